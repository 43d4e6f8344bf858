"""Each rule of the mechanism notices a run that breaks it.

Such a run is made by reading true outputs against a scenario that allows less, or by taking events
out of the trace.
"""

import copy
import dataclasses
import tempfile
import unittest
from pathlib import Path

from audit import problems_in
from busy_application import APPLICATION
from outputs import run_twice

ORDERS, PAYMENTS = "producers.0.workload", "producers.1.workload"
BROKER = "cluster.brokers.0"

# A key of the scenario, its new value, and the words of what must be noticed.
STRICTER = [
    (f"{ORDERS}.threads", 1, "2 threads of"),
    (f"{ORDERS}.backlog", 1, "2 in the backlog"),
    (f"{ORDERS}.backlog", 3, "is full at"),
    (f"{ORDERS}.retry.maxAttempts", 2, "is within maxAttempts"),
    (f"{ORDERS}.retry.maxAttempts", 4, "gave up too early"),
    (f"{ORDERS}.retry.waitDuration", 201, "a wait of request"),
    (f"{ORDERS}.retry.ignoreExceptions", ["RuntimeException"], "may retry"),
    (f"{ORDERS}.circuitBreaker.waitDurationInOpenState", "2s", "has waited"),
    (f"{ORDERS}.circuitBreaker.permittedNumberOfCallsInHalfOpenState", 1, "its trial calls"),
    (f"{ORDERS}.outbox.limit", 2, "passes of the outbox"),
    ("duration", "13s", "stops in time"),
    ("duration", "13s", "starts in time"),
    (f"{PAYMENTS}.0.transaction.rollback", 0, "rolls back by chance"),
    (f"{PAYMENTS}.0.transaction.unknown", 1, "says UNKNOW by chance"),
    (f"{PAYMENTS}.0.transaction.check", "unknown", "answer 1 on send"),
    (f"{PAYMENTS}.1.transaction.check", "truth", "without a local commit"),
    (f"{BROKER}.transactionTimeOut", "2s", "is old enough"),
    (f"{BROKER}.transactionCheckMax", 3, "had all its checks"),
    ("producers.2.workload.timeout", 1, "may be held"),
]

# What the events have that are taken out, and the words again.
WITHHELD = [
    ({"event": "circuitChanged", "state": "HALF_OPEN"}, "lets a send through while open"),
    ({"event": "circuitChanged", "state": "OPEN"}, "refuses a call while closed"),
    ({"event": "retryPlanned"}, "sends of request"),
    ({"event": "outboxChanged", "change": -1}, "in its outbox"),
    ({"event": "arrivalMissed"}, "that are not missed"),
    ({"event": "halfEnded"}, "states of transaction"),
    ({"event": "transactionEnded"}, "COMMIT_MESSAGE 1 of send"),
    ({"event": "transactionEnded"}, "ROLLBACK_MESSAGE 1 of send"),
    ({"event": "halfMessage", "step": "checked"}, "was asked for"),
    ({"event": "halfMessage", "step": "stored"}, "has a half message"),
    ({"event": "halfMessage", "step": "discarded"}, "mishaps."),
    ({"event": "requestSettled"}, "not one `requestSettled`"),
    ({"event": "sendHeld"}, "leaves more often"),
]


def changed(path, value):
    source = part = copy.deepcopy(APPLICATION)
    *steps, key = path.split(".")
    for step in steps:
        part = part[int(step) if step.isdigit() else step]
    part[key] = value
    return source


class Rules(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        with tempfile.TemporaryDirectory() as folder:
            cls.outputs = run_twice(APPLICATION, Path(folder), writes_page=False)

    def assert_noticed(self, words, source=APPLICATION, **outputs):
        problems = problems_in(source, dataclasses.replace(self.outputs, **outputs))
        self.assertTrue(any(words in problem for problem in problems), problems[:3])

    def test_a_run_that_its_scenario_forbids(self):
        for path, value, words in STRICTER:
            with self.subTest(words):
                self.assert_noticed(words, changed(path, value))

    def test_more_checks_than_a_broker_that_never_restarts_may_make(self):
        source = changed(f"{BROKER}.transactionCheckMax", 1)
        source["faults"][-1]["kind"] = "pause"
        self.assert_noticed("2 checks of", source)

    def test_a_deed_without_its_reason(self):
        for traits, words in WITHHELD:
            with self.subTest(words):
                events = [e for e in self.outputs.events if not traits.items() <= e.items()]
                self.assert_noticed(words, events=events)

    def test_a_mishap_that_is_left_out_or_blamed_on_the_wrong_cause(self):
        first, *rest = self.outputs.report["mishaps"]
        self.assert_noticed("the transactions in", report={**self.outputs.report, "mishaps": rest})
        wrong = [{**first, "cause": "halfLost"}, *rest]
        self.assert_noticed("mishaps.0.cause", report={**self.outputs.report, "mishaps": wrong})


if __name__ == "__main__":
    unittest.main()
