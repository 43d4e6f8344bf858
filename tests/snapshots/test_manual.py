"""The sample output in the README and the manual is what the program prints."""

import json
import re
import unittest
from statistics import median

from harness import ROOT, Case
from snapshot import output_of


def code_blocks(page, language):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", (ROOT / page).read_text("utf-8"), re.M | re.S)
    return [text for marked, text in blocks if marked == language]


def mode_cell(mode, kind, target):
    changes = "--set", f"faults.0.kind={kind}", "--set", f"faults.0.target={target}"
    words = "run", f"scenarios/replicas/{mode}.json", "--json", "--set", "expect=null", *changes
    reports = [json.loads(output_of(*words, "--seed", str(seed))) for seed in range(1, 6)]
    lost = median(report["stored"]["lostAfterSendOk"] for report in reports)
    down_s = median(report["producers"]["app-2"]["downtimeMs"] for report in reports) / 1000
    p99_ms = median(report["latencyMs"]["p99"] for report in reports)
    return f"{lost:,} / {down_s:.0f} s / {p99_ms:,.0f} ms"


class Samples(Case):
    maxDiff = None

    def test_the_readme_shows_what_its_first_command_prints(self):
        command = code_blocks("README.md", "sh")[0].splitlines()[0].split()
        self.assertEqual(command[:2], ["./dev", "run"])
        self.assertEqual(code_blocks("README.md", "")[0], output_of(*command[1:]))

    def test_the_page_on_explain_shows_what_its_commands_print(self):
        sessions = code_blocks("docs/explain.md", "console")
        self.assertTrue(sessions)
        for session in sessions:
            command, shown = session.split("\n", 1)
            with self.subTest(command):
                self.assertEqual(shown, output_of(*command.split()[2:]))

    def test_the_example_of_replicas_passes(self):
        report = self.report(code_blocks("docs/replicas.md", "json")[0])
        self.assertEqual(report["warnings"], [])

    def test_the_table_of_modes_is_what_their_runs_give(self):
        outages = ("crash", "a0"), ("pause", "a0"), ("powerLoss", "a0"), ("blackhole", "az1")
        rows = re.findall(
            r"^\| `([\w-]+)` \| (\d.*) \|$", (ROOT / "docs/modes.md").read_text(), re.M
        )
        self.assertEqual(len(rows), 6)
        for mode, cells in rows:
            self.assertEqual(cells, " | ".join(mode_cell(mode, *each) for each in outages))


if __name__ == "__main__":
    unittest.main()
