"""Each figure of `transactions`, and each mishap, in a case that can be worked out on paper."""

import unittest

from harness import fault
from tiny_case import TinyCase, broker, producer, sends, tiny

NO_TRANSACTIONS = dict.fromkeys(
    """committed rolledBack notRun checkBacks checksWithoutProducer visible committedButNotVisible
    visibleWithoutCommit duplicates discarded undecided""".split(),
    0,
)
# A half message is checked in each of three rounds, of which the first comes 1 to 2 s after it.
BROKER = broker(transactionCheckInterval="1s", transactionTimeOut="1s", transactionCheckMax=3)
ABSENT = "committedButNotVisible"


def payer(count=2, config=None, **transaction):
    """Its half messages are stored from 2010 ms on."""
    workload = sends(count, mode="transaction", transaction=transaction)
    return producer(workload, name="app", config={"heartbeatBrokerInterval": 500, **(config or {})})


class TransactionCase(TinyCase):
    def report_with(self, plan, *mishaps, **counts):
        """The counts that are not named are 0. A mishap is its figure, cause and transactions."""
        report = self.audited(plan).report
        found = {key: report["transactions"][key] for key in NO_TRANSACTIONS}
        self.assertEqual(found, {**NO_TRANSACTIONS, **counts})
        rows = [(row["figure"], row["cause"], row["transactions"]) for row in report["mishaps"]]
        self.assertEqual(rows, list(mishaps))
        return report


class Outcomes(TransactionCase):
    def test_a_commit_is_visible_after_the_half_message_the_local_one_and_its_own_write(self):
        report = self.report_with(tiny(BROKER, payer(time=100)), committed=2, visible=2)
        self.assertEqual(set(report["transactions"]["visibleAfterMs"].values()), {120})
        self.assertEqual((report["latencyMs"]["max"], report["stored"]["total"]), (110, 2))

    def test_a_rollback_is_neither_lost_nor_undelivered(self):
        report = self.report_with(tiny(BROKER, payer(rollback=1)), rolledBack=2)
        self.assertEqual(set(report["stored"].values()), {0})
        self.assertEqual((report["requests"]["ok"], report["requests"]["undelivered"]), (2, 0))

    def test_a_refused_half_message_runs_nothing(self):
        refusal = fault(0, "respond", code=13, count=1)
        self.report_with(tiny(BROKER, payer(), refusal), notRun=1, committed=1, visible=1)

    def test_one_that_is_stored_but_not_ok_is_not_run_either(self):
        alone = {**BROKER, "brokerRole": "SYNC_MASTER"}
        report = self.report_with(tiny(alone, payer()), notRun=2)
        self.assertEqual(report["statuses"], {"SLAVE_NOT_AVAILABLE": 2})
        self.assertEqual((report["stored"]["lost"], report["requests"]["undelivered"]), (0, 2))

    def test_one_check_settles_what_the_listener_left_open(self):
        self.report_with(tiny(BROKER, payer(unknown=1)), committed=2, checkBacks=2, visible=2)

    def test_one_whose_process_dies_is_rolled_back_by_a_check(self):
        patient = {**BROKER, "transactionTimeOut": "10s"}
        plan = tiny(patient, payer(1, time=500), fault(2100, "crash", "app", 100))
        report = self.report_with(plan, rolledBack=1, checkBacks=1)
        self.assertEqual(report["requests"]["undelivered"], 1)


class CommittedButNotVisible(TransactionCase):
    def test_three_checks_without_a_verdict(self):
        plan = tiny(BROKER, payer(unknown=1, check="unknown"))
        counts = {"committed": 2, "checkBacks": 6, "discarded": 2, ABSENT: 2}
        report = self.report_with(plan, (ABSENT, "neverDecided", 2), **counts)
        self.assertEqual((report["stored"]["lost"], report["stored"]["lostAfterSendOk"]), (2, 2))
        (row,) = report["mishaps"]
        place = [row[key] for key in ("broker", "producer", "firstSend", "fromMs", "toMs")]
        self.assertEqual(place, ["broker-a", "app", 1, 2000, 2010])

    def test_three_checks_without_a_producer(self):
        plan = tiny(BROKER, payer(unknown=1), fault(2500, "crash", "app"))
        counts = {"committed": 2, "checksWithoutProducer": 6, "discarded": 2, ABSENT: 2}
        self.report_with(plan, (ABSENT, "noProducer", 2), **counts)

    def test_a_check_that_is_answered_with_a_rollback(self):
        plan = tiny(BROKER, payer(unknown=1, check="rollback"))
        counts = {"committed": 2, "checkBacks": 2, ABSENT: 2}
        self.report_with(plan, (ABSENT, "checkRolledBack", 2), **counts)

    def test_a_broker_that_stays_down_strands_them(self):
        plan = tiny(BROKER, payer(unknown=1), fault(2500, "crash"))
        counts = {"committed": 2, "undecided": 2, ABSENT: 2}
        stored = self.report_with(plan, (ABSENT, "stillUndecided", 2), **counts)["stored"]
        self.assertEqual((stored["lost"], stored["stranded"]), (0, 2))

    def test_a_wiped_store_takes_the_half_message_or_the_committed_one(self):
        wipe = fault(2500, "replace", gap="1s", keepStore=False)
        for unknown, cause in (1, "halfLost"), (0, "copyLost"):
            plan = tiny(BROKER, payer(unknown=unknown), wipe)
            report = self.report_with(plan, (ABSENT, cause, 2), committed=2, **{ABSENT: 2})
            self.assertEqual(report["stored"]["lost"], 2)

    def test_a_copy_is_still_timed_if_it_is_lost_after_its_half_message_is_done_with(self):
        for at, visible_after_ms in ("2100ms", None), ("15s", 20):
            plan = tiny(BROKER, payer(1), fault(at, "replace", gap="1s", keepStore=False))
            report = self.report_with(plan, (ABSENT, "copyLost", 1), committed=1, **{ABSENT: 1})
            self.assertEqual(report["transactions"]["visibleAfterMs"]["max"], visible_after_ms)


class VisibleTooOften(TransactionCase):
    def test_a_check_that_commits_what_was_rolled_back(self):
        plan = tiny(BROKER, payer(rollback=1, unknown=1, check="commit"))
        counts = {"rolledBack": 2, "checkBacks": 2, "visible": 2, "visibleWithoutCommit": 2}
        self.report_with(plan, ("visibleWithoutCommit", "checkCommitted", 2), **counts)

    def test_a_check_that_commits_before_the_local_transaction_does(self):
        plan = tiny(BROKER, payer(1, time="5s", check="commit"))
        counts = {"committed": 1, "checkBacks": 1, "visible": 1, "duplicates": 1}
        report = self.report_with(plan, ("duplicates", "checkedBeforeEnd", 1), **counts)
        self.assertEqual((report["stored"]["duplicates"], report["requests"]["duplicates"]), (1, 1))

    def test_an_op_record_that_waits_in_memory_through_every_check(self):
        batching = {**BROKER, "version": "5.3.3", "transactionOpBatchInterval": "1h"}
        counts = {"committed": 1, "checkBacks": 3, "visible": 1, "duplicates": 3, "discarded": 1}
        self.report_with(tiny(batching, payer(1)), ("duplicates", "decisionUnread", 1), **counts)

    def test_a_retry_of_the_client_that_stores_a_second_half_message(self):
        # The first is answered FLUSH_DISK_TIMEOUT, and committed by a check.
        app = payer(1, config={"retryAnotherBrokerWhenNotStoreOK": True})
        plan = tiny(BROKER, app, fault(0, "respond", code=10, count=1))
        counts = {"committed": 1, "checkBacks": 1, "visible": 1, "duplicates": 1}
        self.report_with(plan, ("duplicates", "secondHalf", 1), **counts)


if __name__ == "__main__":
    unittest.main()
