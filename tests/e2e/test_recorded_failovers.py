"""Replays real failovers and transactions; docs/fidelity.md has the method."""

import json
import statistics
import unittest
from pathlib import Path

from harness import Case

SEEDS = range(1, 16)


def figure(report, path):
    for key in path.split("."):
        is_list = isinstance(report, list)
        report = report[key] if not is_list else len(report) if key == "count" else report[int(key)]
    return report


class RecordedFailovers(Case):
    def compare(self, path, measured, simulated):
        if "always" in measured:
            self.assertEqual(set(simulated), {measured["always"]}, path)
            return
        real, slack = measured["real"], measured["slack"]
        if real == slack == 0:
            self.assertEqual(statistics.median(simulated), 0, path)
        if real > 0 and path.startswith(("stored.", "transactions.")):
            self.assertGreater(max(simulated), 0, f"{path} never occurred")
        distance = max(min(simulated) - real, real - max(simulated))
        self.assertLessEqual(distance, slack, f"{path}: {real} against {simulated}")

    def test_failovers_are_reproduced(self):
        self.replay("recorded_failovers.jsonl", 10)

    def test_transactions_are_reproduced(self):
        self.replay("recorded_transactions.jsonl", 4)

    def replay(self, name, count):
        lines = Path(__file__).with_name(name).read_text().splitlines()
        self.assertEqual(len(lines), count)
        for case in map(json.loads, lines):
            with self.subTest(case["scenario"]["name"]):
                reports = [self.report(case["scenario"], "--seed", seed) for seed in SEEDS]
                for path, measured in case["measured"].items():
                    self.compare(path, measured, [figure(report, path) for report in reports])


if __name__ == "__main__":
    unittest.main()
