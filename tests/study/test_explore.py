"""`explore` finds what is there, shrinks it, and saves files that replay."""

import json
import os
import unittest

from harness import RMQSIM, ROOT, Case, fault, scenario

SPARSE = {"pause": "200ms"}
NO_FAILURES = scenario(duration="20s", workload=SPARSE, expect=["sends.failed == 0"])


class Explore(Case):
    def explore(self, plan, *options, status=1, **how):
        out = self.folder / "out"
        done = self.call(plan, "--json", "--out", out, *options, command="explore", **how)
        self.assertEqual(done.returncode, status, done.stderr)
        report = json.loads(done.stdout)
        for finding in report["findings"]:
            saved = json.loads((out / finding["file"]).read_text(encoding="utf-8"))
            self.assertEqual(saved, finding["scenario"])
        return report

    def test_each_finding_fails_under_run_and_needs_all_its_faults(self):
        findings = self.explore(NO_FAILURES, "--runs", 150, "--max-findings", 6)["findings"]
        self.assertEqual(len(findings), 6)
        for finding in findings:
            plan = finding["scenario"]
            measured = self.report(plan, status=1)["expectations"][0]["measured"]
            self.assertEqual(measured, finding["measured"])
            for index in range(len(plan["faults"])):
                self.report(plan, "--set", f"faults.{index}=null")
        kinds = [sorted(f["kind"] for f in each["scenario"]["faults"]) for each in findings]
        self.assertEqual(len({tuple(each) for each in kinds}), len(kinds))

    def test_a_pause_shrinks_to_just_beyond_the_timeout(self):
        options = ("--kinds", "pause", "--targets", "broker-a", "--runs", 30)
        (finding,) = self.explore(NO_FAILURES, *options)["findings"]
        (only,) = finding["scenario"]["faults"]
        self.assertEqual((only["kind"], only["for"]), ("pause", "4s"))
        self.assertIn(finding["scenario"]["duration"], ("2s", "3s", "4s"))

    def test_the_findings_of_an_earlier_run_are_kept_and_named(self):
        out = self.folder / "out"
        options = ("--runs", 30, "--out", out, "--kinds")
        self.assertEqual(self.call(NO_FAILURES, *options, "pause", command="explore").stderr, "")
        earlier = sorted(map(str, out.iterdir()))
        (out / "notes.json").write_text("{}")
        for _ in range(2):
            done = self.call(NO_FAILURES, *options, "crash", command="explore")
            self.assertEqual(
                done.stderr, f"rmqsim: left from an earlier run: {', '.join(earlier)}\n"
            )
        self.assertTrue((out / "01-pause.json").exists())

    def test_two_crashes_are_needed_and_found(self):
        (finding,) = self.explore(NO_FAILURES, "--kinds", "crash", "--runs", 40)["findings"]
        targets = sorted(each["target"] for each in finding["scenario"]["faults"])
        self.assertEqual(targets, ["broker-a", "broker-b"])

    def test_what_the_retries_cover_is_no_finding(self):
        options = ("--kinds", "refuse", "--targets", "ns-1", "--runs", 20)
        plan = {**NO_FAILURES, "expect": [{"that": "sends.failed == 0", "from": "19s"}]}
        report = self.explore(plan, *options, "--max-faults", 1, status=0)
        self.assertEqual((report["runs"], report["findings"]), (20, []))

    def test_a_count_is_not_missed_by_shortening_the_run(self):
        plan = {**NO_FAILURES, "expect": ["sends.ok >= 80"]}
        finding = self.explore(plan, "--kinds", "pause", "--runs", 20)["findings"][0]
        self.report(finding["scenario"], "--set", "faults=[]")

    def test_a_failure_without_faults_is_said_to_be_one(self):
        plan = {**NO_FAILURES, "expect": ["latencyMs.p50 < 0.001"]}
        (finding,) = self.explore(plan, "--runs", 5)["findings"]
        self.assertEqual((finding["file"], finding["runs"]), ("01-no-fault.json", 5))

    def test_recovery_that_never_comes(self):
        """4.4.0 overwrites its queue list, and so can lose a broker until the route changes."""
        config = {"sendLatencyFaultEnable": True, "notAvailableDuration": [0] * 6 + [2000]}
        cluster = {"topics": [{"name": "orders", "queues": 1}]}
        plan = scenario(duration="10s", producer={"config": config}, cluster=cluster)
        options = ("--kinds", "respond", "--runs", 20)
        finding = self.explore(plan, *options, "--client", "4.4.0")["findings"][0]
        self.assertEqual((finding["kind"], finding["measured"]), ("recovery", 0))
        self.report(finding["scenario"], status=1)
        self.explore(plan, *options, "--client", "5.3.3", status=0)

    def test_one_release_that_always_fails_blunts_no_check_for_the_others(self):
        """4.3.0 cannot create a topic. Any release can lose a master's address for good."""
        plan = json.loads((ROOT / "scenarios/master-address-lost.json").read_text())
        plan.update(duration="20s", faults=[], expect=[])
        del plan["producers"][0]["workload"][1]["to"]
        options = ("--clients", "4.3.0,4.9.8", "--kinds", "crash", "--targets", "broker-a")
        report = self.explore(plan, *options, "--runs", 40)
        found = {(each["client"], each["that"]) for each in report["findings"]}
        checks = "sends.failed == 0", "brokers.broker-a.stored > 0"
        self.assertEqual(found, {("4.9.8", that) for that in checks})
        self.assertIn("by `sends.failed == 0` for client 4.3.0: even", " ".join(report["notes"]))

    def test_expectations_about_the_scenarios_own_faults_are_set_aside(self):
        expect = ["sends.retried > 0", "faults.0.failedSends == 0", "stored.lost == 0"]
        plan = scenario(fault("1s", "crash", length="2s"), duration="5s", expect=expect)
        report = self.explore(plan, "--runs", 3, status=0)
        self.assertEqual(report["expectationChecks"], ["stored.lost == 0"])
        self.assertEqual(sum("is not checked" in note for note in report["notes"]), 2)

    def test_a_broken_invariant_or_a_crash_comes_with_its_scenario(self):
        bugs = {"retries-once-more": "retry limit", "crashes-on-failure": "crashed"}
        for bug, message in bugs.items():
            with self.subTest(bug):
                env = {**os.environ, "PLANTED_BUG": bug}
                how = {"binary": os.environ["RMQSIM_WITH_BUGS"], "env": env}
                plan = scenario(duration="10s", workload=SPARSE)
                options = ("--kinds", "crash", "--runs", 30)
                report = self.explore(plan, *options, status=3, **how)
                finding = report["findings"][0]
                self.assertEqual((report["runs"], finding["kind"]), (30, "invariant"))
                self.assertIn(message, finding["that"])
                self.assertEqual(len(finding["scenario"]["faults"]), 2)
                self.assertNotIn(self.call(finding["scenario"], **how).returncode, (0, 1, 2))
                self.assertEqual(self.call(finding["scenario"], binary=RMQSIM).returncode, 0)
                self.assertIn(
                    '"faults"', self.call(plan, *options, command="explore", **how).stdout
                )

    def test_no_invariant_breaks_in_any_release(self):
        clusters = sorted((ROOT / "tests/study/clusters").glob("*.json"))
        self.assertTrue(clusters)
        for path in clusters:
            with self.subTest(path.name):
                options = ("--clients", "all", "--targets", "all", "--max-faults", 6, "--runs", 102)
                text = path.read_text(encoding="utf-8")
                done = self.call(text, "--json", "--max-findings", 1, *options, command="explore")
                self.assertIn(done.returncode, (0, 1), done.stdout + done.stderr)
                report = json.loads(done.stdout)
                self.assertEqual((report["runs"], report["brokenRuns"]), (102, 0))

    def test_no_invariant_breaks_in_any_kind_of_group(self):
        groups = sorted((ROOT / "tests/study/groups").glob("*.json"))
        self.assertTrue(groups)
        for path in groups:
            with self.subTest(path.name):
                options = ("--targets", "all", "--max-faults", 6, "--recover-within", "10s")
                options += ("--runs", 100, "--max-findings", 1, "--json")
                done = self.call(path.read_text(encoding="utf-8"), *options, command="explore")
                report = json.loads(done.stdout)
                self.assertEqual((report["runs"], report["brokenRuns"]), (100, 0))

    def test_it_finds_the_loss_that_a_mode_allows(self):
        for name, is_found in ("controller", True), ("dledger", False):
            text = (ROOT / f"scenarios/replicas/{name}.json").read_text(encoding="utf-8")
            options = ("--kinds", "crash", "--runs", 20, "--recover-within", "10s", "--json")
            done = self.call(text, "--set", "expect=null", *options, command="explore")
            checks = [finding.get("that") for finding in json.loads(done.stdout)["findings"]]
            self.assertEqual("stored.lostAfterSendOk == 0" in checks, is_found, name)

    def test_the_simulator_leaves_no_fault_behind(self):
        text = (ROOT / "tests/study/clusters/must-recover.json").read_text(encoding="utf-8")
        options = ("--clients", "4.7.1,4.9.8,5.1.4,5.3.3,5.5.0", "--targets", "all")
        # The other kinds leave their mark in RocketMQ too: lost writes, or a slave that is gone.
        kinds = "crash,stop,pause,blackhole,loss,latency,refuse,reset,respond,storeStall,diskFull"
        options += ("--kinds", kinds + ",slaveDown,slaveLag,wipeWritePerm,updateTopic,interrupt")
        report = self.explore(text, *options, "--max-faults", 16, "--runs", 500, status=0)
        (note,) = report["notes"]  # so no check was left out
        self.assertEqual(report["runs"], 500)
        self.assertIn("`stored.lostAfterSendOk == 0` is checked too", note)

    def test_bad_input_names_its_cause(self):
        cases = {
            ("--kinds", "crsh"): "did you mean `crash`",
            ("--kinds", "slaveDown"): "slaves",
            ("--kinds", "interrupt"): "name a producer",
            ("--targets", "broker-x"): "there is no `broker-x`",
            ("--clients", "4.9.8,new"): "`new`",
            ("--recover-within", "soon"): "takes a time",
            ("--runs", "0"): "--runs takes",
        }
        for options, cause in cases.items():
            with self.subTest(options):
                done = self.call(NO_FAILURES, *options, command="explore")
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn(cause, done.stderr)


if __name__ == "__main__":
    unittest.main()
