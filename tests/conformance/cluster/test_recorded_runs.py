"""The simulator against the runs that `run --record` took of real clients and servers."""

import json
import sys
import unittest
from pathlib import Path

from harness import (
    blind_trial,
    experiments,
    failovers,
    prediction,
    transaction_scenarios,
    transaction_trial,
)

RMQSIM = sys.argv.pop()


def lines_of(name):
    return list(map(json.loads, Path(__file__).with_name(name).read_text().splitlines()))


CASES, FIRST_TAKES = lines_of("recorded_runs.jsonl"), lines_of("first_takes.jsonl")
TRANSACTION_TAKES = lines_of("transaction_takes.jsonl")


class RecordedRuns(unittest.TestCase):
    def test_every_experiment_is_recorded(self):
        planned = [
            plan["name"] for each in experiments.AT_REAL_BROKERS for plan in each.scenarios()
        ]
        self.assertEqual([case["scenario"]["name"] for case in CASES], sorted(planned))

    def test_every_figure_is_reproduced(self):
        for case in CASES:
            with self.subTest(case["scenario"]["name"]):
                self.assertEqual(prediction.disagreements(RMQSIM, case), [])

    def test_a_run_without_its_fault_is_not(self):
        case = next(each for each in CASES if each["scenario"]["name"] == "wipe-v498-sync-lf0")
        healthy = {**case, "scenario": {**case["scenario"], "faults": []}}
        self.assertEqual(len(prediction.disagreements(RMQSIM, healthy)), 2)


class FirstTakes(unittest.TestCase):
    # docs/fidelity.md says by how much.
    KNOWN_MISSES = {
        "all-ack-two-kills",
        "controller-stop",
        "controller-three-kill",
        "controller-unclean",
        "slave-waits-497",
    }

    def test_every_failover_has_its_take(self):
        self.assertEqual([take["scenario"] for take in FIRST_TAKES], failovers.SCENARIOS)

    def test_every_outcome_is_right_and_no_further_amount_is_off(self):
        misses = set()
        for take in FIRST_TAKES:
            name, predicted = (
                take["scenario"]["name"],
                blind_trial.predict(RMQSIM, take["scenario"]),
            )
            self.assertEqual(blind_trial.wrong_outcomes(predicted, take["measured"]), [], name)
            misses |= {name} if blind_trial.wrong_amounts(predicted, take["measured"]) else set()
        self.assertEqual(misses, self.KNOWN_MISSES)


def without_lengths(scenario):
    """A take has the true length of each fault."""
    return {**scenario, "faults": [{**fault, "for": None} for fault in scenario["faults"]]}


class TransactionTakes(unittest.TestCase):
    # docs/fidelity.md says by how much.
    KNOWN_MISSES = {
        "all-ack-kill-unsure-533",
        "controller-kill-533",
        "kill-unsure-533",
        "short-timeout-533",
    }

    def test_every_scenario_has_its_take(self):
        self.assertEqual(
            [without_lengths(take["scenario"]) for take in TRANSACTION_TAKES],
            list(map(without_lengths, transaction_scenarios.SCENARIOS)),
        )

    def test_every_outcome_is_right_and_no_further_amount_is_off(self):
        misses = set()
        for take in TRANSACTION_TAKES:
            name, measured = take["scenario"]["name"], take["measured"]
            predicted = transaction_trial.predict(RMQSIM, take)
            self.assertEqual(transaction_trial.wrong_outcomes(predicted, measured), [], name)
            misses |= {name} if transaction_trial.wrong_amounts(predicted, measured) else set()
        self.assertEqual(misses, self.KNOWN_MISSES)

    def test_a_run_without_its_fault_has_the_wrong_outcome(self):
        take = next(each for each in TRANSACTION_TAKES if each["scenario"]["name"] == "pause-514")
        healthy = {**take, "scenario": {**take["scenario"], "faults": []}}
        predicted = transaction_trial.predict(RMQSIM, healthy)
        self.assertEqual(
            transaction_trial.wrong_outcomes(predicted, take["measured"]),
            ["transactions.duplicates: real 12, predicted 0 to 0"],
        )


if __name__ == "__main__":
    unittest.main()
