"""Replays 50 runs of the real Java client against real brokers; docs/fidelity.md has the method."""

import json
import unittest
from pathlib import Path

from harness import Case

SEEDS = range(1, 8)


class RecordedRuns(Case):
    def measure(self, plan, seed):
        report, sends = self.report_and_sends(plan, "--seed", seed)
        late = [row for row in sends if float(row["start_ms"]) >= 10000]
        figures = {
            "okAtBusiestBroker": max(each["ok"] for each in report["brokers"].values()),
            "attemptsAtBrokerAFrom10s": sum(row["attempts"].count("broker-a") for row in late),
        }
        for group in ("sends", "stored", "errors"):
            figures.update({f"{group}.{key}": count for key, count in report[group].items()})
        return figures

    def compare(self, name, real, simulated):
        low, middle, high = simulated[0], simulated[len(simulated) // 2], simulated[-1]
        if name == "sends.failed" and real == 0:
            self.assertEqual(middle, 0, "sends failed, where none did in the recording")
        if name.startswith("errors."):
            self.assertGreater(high, 0, f"{name} never occurred")
        distance = max(low - real, real - high)
        self.assertLessEqual(distance, max(2, real * 0.15), f"{name}: {real} against {simulated}")

    def test_every_recorded_figure_is_reproduced(self):
        lines = Path(__file__).with_name("recorded_runs.jsonl").read_text().splitlines()
        self.assertEqual(len(lines), 50)
        for case in map(json.loads, lines):
            with self.subTest(case["scenario"]["name"]):
                runs = [self.measure(case["scenario"], seed) for seed in SEEDS]
                for name, real in case["measured"].items():
                    self.compare(name, real, sorted(run.get(name, 0) for run in runs))


if __name__ == "__main__":
    unittest.main()
