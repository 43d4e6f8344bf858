"""The simulator against the runs that `run --record` took of real clients and servers."""

import json
import sys
import unittest
from pathlib import Path

from harness import experiments, prediction

RMQSIM = sys.argv.pop()
CASES = list(
    map(json.loads, Path(__file__).with_name("recorded_runs.jsonl").read_text().splitlines())
)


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


if __name__ == "__main__":
    unittest.main()
