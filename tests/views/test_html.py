"""report.html as a file."""

import os
import unittest
from pathlib import Path

from harness import RMQSIM, fault, scenario
from html_reader import Page
from workspace import Workspace

PLAN = scenario(fault("5s", "pause", length="10s"), expect=["sends.failed == 0"])


class ReportPage(Workspace):
    def page(self, plan, *options):
        self.write("case.json", plan)
        self.rmqsim("run", "case.json", "--out", "out", *options, status=1)
        self.html = (self.folder / "out/report.html").read_text(encoding="utf-8")
        return Page(self.html)

    def test_it_has_the_verdict_plots_tables_and_causes_and_needs_no_other_file(self):
        page = self.page(PLAN)
        failed = self.read_json("out/report.json")["sends"]["failed"]
        self.assertIn("FAILED, 0 of 1 expectations hold", page.texts["p"])
        self.assertEqual(page.tags["svg"], 4)
        self.assertIn(f"measured {failed}", page.texts["td"])
        self.assertIn("after A", page.texts["td"])
        self.assertEqual(
            page.texts["h3"], [f"{failed} sends failed with RemotingTooMuchRequestException"]
        )
        self.assertEqual([link for link in page.links if link[0] != "#"], ["data:,"])
        self.assertNotRegex(self.html, r"https?:|url\((?!#)|@import|<script")

    def test_both_its_command_and_its_scenario_replay_the_run(self):
        page = self.page(PLAN, "--seed", 4, "--client", "5.3.3", "--set", "faults.*.for=7s")
        report = (self.folder / "out/report.json").read_text(encoding="utf-8")
        env = {**os.environ, "PATH": f"{Path(RMQSIM).parent}:{os.environ['PATH']}"}
        again = self.start("sh", "-c", page.texts["replay"][0] + " --json", status=1, env=env)
        self.assertEqual(again.stdout, report)
        saved = self.write("saved/case.json", page.texts["scenario"][0])
        self.assertEqual(self.rmqsim("run", saved, "--json", status=1).stdout, report)

    def test_a_long_run_has_causes_and_leaves_remedies_to_explain(self):
        busy = {"topic": "orders", "rate": 4000, "threads": 16}
        page = self.page({**PLAN, "producers": [{"workload": busy}]})
        self.assertTrue(page.texts["h3"])
        self.assertNotIn("after A", page.texts["td"])
        self.assertRegex(page.texts["pre"][0], "^rmqsim explain case.json")


if __name__ == "__main__":
    unittest.main()
