"""`test`: verdicts, JUnit XML and baselines."""

import os
import re
import unittest

import junitparser
from harness import ROOT, fault, scenario
from workspace import ODD_NAME, Workspace, odd_scenario

GOOD = scenario(duration="5s", expect=["sends.failed == 0"])
BAD = scenario(fault("1s", "respond", code=2, count=3), duration="5s", expect=["sends.failed == 0"])
# One send in two hundred is refused, so some seeds fail and others do not.
CHANCY = scenario(
    fault(0, "respond", code=2, probability=0.01), duration="5s", expect=["sends.failed == 0"]
)
BASELINE = "base/a.seed-1.baseline.json"


class Verdicts(Workspace):
    def results(self, *words, status=0):
        verdict = self.rmqsim_json("test", *words, status=status)
        return {entry["file"]: entry["result"] for entry in verdict["scenarios"]}

    def test_a_folder_is_searched_in_depth_and_each_file_runs_once(self):
        for name in "s/b.json", "s/deep/er/a.json":
            self.write(name, GOOD)
        for name in "scenario.schema.json", ".hidden/x.json", "notes.txt", "x.seed-1.baseline.json":
            self.write(f"s/{name}", "not a scenario")
        (self.folder / "s/deep/loop").symlink_to("..")
        found = self.results("s", "s/b.json", "s/scenario.schema.json")
        self.assertEqual(found, {"s/b.json": "passed", "s/deep/er/a.json": "passed"})

    def test_what_checks_nothing_is_not_a_pass(self):
        self.write("good/a.json", GOOD)
        self.write("empty/scenario.schema.json", {})
        self.write("unchecked.json", scenario(duration="1s"))
        self.write("silent.json", {**GOOD, "faults": [fault(0, "crash", "app")]})
        for operand, cause in [
            ("empty", "no scenario"),
            ("unchecked.json", "checks nothing"),
            ("silent.json", "no send was made"),
            ("missing", "No such file"),
        ]:
            self.assertIn(cause, self.rmqsim("test", "good", operand, status=2).stderr)
        self.rmqsim("test", "empty/scenario.schema.json", status=2)

    def test_a_bad_file_does_not_keep_the_others_from_running(self):
        self.write("s/a.json", "{")
        self.write("s/b.json", BAD)
        self.write("s/c.json", GOOD)
        self.assertEqual(list(self.results("s", status=2).values()), ["error", "failed", "passed"])

    def test_exactly_the_seeds_that_fail_alone_are_reported(self):
        self.write("a.json", {**CHANCY, "seed": 5})
        alone = {seed: self.call(CHANCY, "--seed", seed).returncode for seed in range(5, 17)}
        self.assertEqual(set(alone.values()), {0, 1})
        verdict = self.rmqsim_json("test", "a.json", "--seeds", 12, status=1)
        (failure,) = verdict["scenarios"][0]["failures"]
        self.assertEqual(failure["seeds"], [seed for seed, status in alone.items() if status])

    def test_the_printed_command_replays_the_failure(self):
        for name in "-it's $(touch ran) here.json", "new\nline.json":
            self.write(name, BAD)
            options = ["--seed", 9, "--client", "4.5.2", "--set", "faults.*.count=7"]
            text = self.rmqsim("test", *options, "--", name, status=1).stdout
            self.assertIn("sends.failed == 0: measured 7 under seed 9", text)
            again = self.start("bash", "-c", re.search("replay: (.*)", text)[1], status=1).stdout
            self.assertRegex(again, r"(?s)seed 9\. app: client 4\.5\.2.*FAILED .* measured 7")
        self.assertFalse((self.folder / "ran").exists())

    def test_an_idle_fault_and_an_empty_window_are_warnings(self):
        plan = scenario(
            fault("4s", "diskFull"),
            duration="5s",
            workload={"to": "2s"},
            expect=[{"that": "sends.failed == 0", "from": "3s"}],
        )
        text = self.rmqsim("test", self.write("a.json", plan)).stdout
        self.assertRegex(text, r"warning: faults\.0: .* never took effect")
        self.assertRegex(text, r"warning: expect\.0: .* checks nothing")

    def test_jobs_and_shards_change_nothing(self):
        for number, plan in enumerate([GOOD, BAD, CHANCY]):
            self.write(f"s/{number}.json", plan)
        words = ["test", "s", "--seeds", 4]
        whole = self.rmqsim(*words, "--jobs", 1, status=1).stdout
        self.assertEqual(self.rmqsim(*words, "--jobs", 5, status=1).stdout, whole)
        parts = [
            self.write(f"part-{i}", self.rmqsim(*words, "--shard", f"{i}/2").stdout) for i in (1, 2)
        ]
        self.assertEqual(self.rmqsim("merge", *parts, status=1).stdout, whole)

    def test_a_broken_invariant_outranks_a_failure(self):
        self.write("a.json", BAD)
        env = {**os.environ, "PLANTED_BUG": "reports-twice"}
        done = self.start(os.environ["RMQSIM_WITH_BUGS"], "test", "a.json", status=3, env=env)
        self.assertRegex(done.stdout, r"(?s)an invariant broke.*replay: .* --seed 1")


class JUnit(Workspace):
    def test_a_parser_reads_every_outcome_and_odd_names(self):
        self.write("s/a.json", GOOD)
        self.write("s/b.json", odd_scenario(expect=["sends.failed < 1"]))
        self.write("s/c\x01<.json", "[")
        self.rmqsim("test", "s", "--junit", "new/results.xml", status=2)
        (suite,) = junitparser.JUnitXml.fromfile(str(self.folder / "new/results.xml"))
        self.assertEqual((suite.tests, suite.failures, suite.errors, suite.skipped), (3, 1, 1, 0))
        passed, failed, broken = suite
        self.assertEqual((passed.classname, passed.name, passed.result), ("s.a", "a", []))
        self.assertEqual(failed.name, ODD_NAME)
        self.assertIsInstance(failed.result[0], junitparser.Failure)
        self.assertRegex(failed.result[0].message, r"^sends.failed < 1: measured \d under seed 1$")
        self.assertIn("run s/b.json --seed 1", failed.result[0].text)
        self.assertIsInstance(broken.result[0], junitparser.Error)

    def test_a_full_disk_keeps_the_earlier_file(self):
        self.write("a.json", GOOD)
        self.write("out/results.xml", "earlier")
        self.rmqsim("test", "a.json", "--junit", "out/results.xml", status=4, room=100)
        self.assertEqual(self.contents("out"), {"results.xml": b"earlier"})


class Baselines(Workspace):
    def setUp(self):
        super().setUp()
        self.write("s/a.json", scenario(duration="5s"))
        self.rmqsim("test", "s", "--baseline", "base", "--update")

    def moved(self, *options, status=1):
        verdict = self.rmqsim_json("test", "s", "--baseline", "base", *options, status=status)
        return {m["path"]: (m["before"], m["after"]) for m in verdict["scenarios"][0]["moved"]}

    def test_a_baseline_is_the_report_and_is_found_however_the_file_is_reached(self):
        self.assertEqual(self.read_json(BASELINE), self.rmqsim_json("run", "s/a.json"))
        for operand in "s", ".", self.folder / "s/a.json":
            done = self.rmqsim("test", operand, "--baseline", "base")
            self.assertIn("no figure moved", done.stdout)

    def test_each_figure_that_moved_is_named_and_no_other(self):
        stored = self.read_json(BASELINE)
        queue = stored["brokers"]["broker-b"]["queues"][2]
        stored["brokers"]["broker-b"]["queues"][2] += 1
        stored["errors"]["MQClientException"] = 4
        stored["fingerprint"] = "0"
        del stored["waitMs"]
        self.write(BASELINE, stored)
        self.assertEqual(
            self.moved(),
            {"brokers.broker-b.queues.2": (queue + 1, queue), "errors.MQClientException": (4, 0)},
        )

    def test_a_change_fails_until_it_is_stored(self):
        self.write("s/a.json", {**BAD, "expect": []})
        earlier = self.contents("base")
        moved = self.moved()
        self.assertEqual(moved["sends.failed"], (0, 3))
        self.assertEqual(moved["errors.MQBrokerException"], (0, 3))
        self.assertEqual(moved["faults.0"], ("absent", "present"))
        self.assertEqual(self.contents("base"), earlier)
        self.assertEqual(self.moved("--update", status=0), moved)
        self.assertEqual(self.moved(status=0), {})

    def test_a_missing_damaged_or_newer_baseline_is_not_a_pass(self):
        words = ["test", "s", "--baseline", "base"]
        self.assertIn("a.seed-2.baseline.json", self.rmqsim(*words, "--seeds", 2, status=1).stdout)
        newer = {**self.read_json(BASELINE), "format": 2}
        for content, cause in [("{", BASELINE), ({}, "not a report"), (newer, "upgrade rmqsim")]:
            self.write(BASELINE, content)
            self.assertIn(cause, self.rmqsim(*words, status=2).stderr)
        self.rmqsim("test", "s", "--update", status=2)

    def test_a_baseline_of_format_1_stays_readable(self):
        kept = ROOT / "tests/views/format-1.baseline.json"
        self.write(BASELINE, kept.read_text(encoding="utf-8"))
        self.assertEqual(self.moved()["sends.failed"], (3, 0))

    def test_names_neither_collide_nor_leave_the_folder(self):
        self.write("t/x/same.json", GOOD)
        self.write("t/y/same.json", {**BAD, "expect": []})
        self.write("t/up.json", {**GOOD, "name": "../" + "中" * 80})
        self.rmqsim("test", "t", "--baseline", "other", "--update")
        self.assertEqual(len(self.contents("other")), 3)
        self.rmqsim("test", "t", "--baseline", "other")
        done = self.rmqsim("test", "t/x", "t/y", "--baseline", "other", "--update", status=2)
        self.assertIn("would share its baseline", done.stderr)

    def test_a_full_disk_leaves_every_baseline_as_it_was(self):
        self.write("s/z.json", scenario(cluster={"brokers": [f"b{i}" for i in range(20)]}))
        earlier = self.contents("base")
        words = ["test", "s", "--baseline", "base", "--update", "--set", "duration=6s"]
        self.assertIn("cannot write", self.rmqsim(*words, status=4, room=6000).stderr)
        self.assertEqual(self.contents("base"), earlier)


if __name__ == "__main__":
    unittest.main()
