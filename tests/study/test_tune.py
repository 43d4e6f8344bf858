"""`tune` on small scenarios whose right answer is known."""

import json
import os
import unittest
from xml.etree import ElementTree

from harness import ROOT, Case, fault, scenario

DEFAULT_THRESHOLDS = [50, 100, 550, 1000, 2000, 3000, 15000]
DEFAULT_DURATIONS = [0, 0, 30000, 60000, 120000, 180000, 600000]
FRONT = ("sends.failed", "latencyMs.p99", "isolatedWhileHealthyMs")
SMALL = ("--budget", 16, "--seeds", 2)


def hang(**top):
    """broker-a hangs for 12 s: too short an isolation fails more sends, and 600 s is needless."""
    return scenario(
        fault("5s", "pause", length="12s"),
        duration="150s",
        workload={"pause": "500ms"},
        producer={"config": {"sendLatencyFaultEnable": True}},
        **top,
    )


class Tune(Case):
    def tune(self, plan, *options, status=0):
        done = self.call(plan, "--json", *options, command="tune")
        self.assertEqual(done.returncode, status, done.stderr)
        return json.loads(done.stdout)

    def replay(self, plan, advice, *options):
        settings = [f"--set={key}={json.dumps(value)}" for key, value in advice.items()]
        return self.report(plan, *settings, *options)

    def test_the_advice_holds_under_run(self):
        report = self.tune(hang(), *SMALL, "--out", self.folder / "out")
        self.assertEqual(report["verdict"], "better")
        before = self.report(hang(), "--seed", 1000)
        after = self.replay(hang(), report["recommended"], "--seed", 1000)
        self.assertEqual(after["sends"]["failed"], before["sends"]["failed"])
        needless = [r["brokers"]["broker-a"]["isolatedWhileHealthyMs"] for r in (before, after)]
        self.assertLess(5 * needless[1], needless[0])
        durations = ", ".join(f"{n}L" for n in report["recommended"]["notAvailableDuration"])
        self.assertIn(
            f"producer.setNotAvailableDuration(new long[] {{{durations}}});", report["java"]
        )
        plot = ElementTree.parse(self.folder / "out/tune.svg")
        self.assertIn("recommended", "".join(plot.getroot().itertext()))

    def test_every_table_is_valid_and_keeps_the_rows_not_reached(self):
        report = self.tune(hang(), *SMALL)
        kept = [i for i, row in enumerate(report["rows"]) if not row["reached"]]
        self.assertLessEqual({0, 1, 5}, set(kept))
        for config in [report["recommended"], *(point["config"] for point in report["front"])]:
            self.assertEqual(config["latencyMax"], sorted(set(config["latencyMax"])))
            self.assertTrue(all(n % 500 == 0 for n in config["notAvailableDuration"]))
            for i in kept:
                self.assertEqual(config["latencyMax"][i], DEFAULT_THRESHOLDS[i])
                self.assertEqual(config["notAvailableDuration"][i], DEFAULT_DURATIONS[i])

    def test_a_threshold_moves_only_where_it_decides_something(self):
        uneven = {"name": "broker-b", "latency": {"p50": "100ms", "p99": "2s"}}
        plan = {**hang(cluster={"brokers": ["broker-a", uneven]}), "faults": []}
        report = self.tune(plan, "--budget", 40, "--seeds", 1, "--search", "random")
        moved = 0
        for config in (point["config"] for point in report["front"]):
            durations = [0, *config["notAvailableDuration"]]
            for row, threshold in enumerate(config["latencyMax"]):
                if threshold != DEFAULT_THRESHOLDS[row]:
                    moved += 1
                    self.assertNotEqual(durations[row], durations[row + 1], config)
        self.assertGreater(moved, 0)

    def test_the_front_is_what_nothing_tried_beats(self):
        report = self.tune(hang(), "--budget", 30, "--seeds", 4)
        tried = {tuple(p["figures"][key] for key in FRONT) for p in report["search"]["tried"]}
        beaten = {a for a in tried for b in tried if a != b and all(y <= x for x, y in zip(a, b))}
        front = [tuple(point["figures"][key] for key in FRONT) for point in report["front"]]
        self.assertEqual(sorted(front), sorted(tried - beaten))
        self.assertGreater(len(front), 2)

    def test_the_row_that_errors_look_up(self):
        for client, row, lookup in (("5.1.3", 6, 30000), ("5.1.4", 5, 10000)):
            rows = self.tune(hang(), "--budget", 2, "--seeds", 1, "--client", client)["rows"]
            marked = {
                i: each["errorsLookUp"] for i, each in enumerate(rows) if "errorsLookUp" in each
            }
            self.assertEqual(marked, {row: lookup})

    def test_the_judging_seeds_are_new_and_their_faults_vary(self):
        judged = self.tune(hang(), *SMALL)["judged"]
        self.assertEqual((judged["firstSeedOffset"], judged["seeds"]), (6, 10))
        spread = judged["strategyOff"]["differences"]["isolatedWhileHealthyMs"]
        self.assertGreater(spread["high"] - spread["low"], 1000)

    def test_expectations_are_constraints(self):
        plan = hang(expect=[{"that": "brokers.broker-a.attempts == 0", "from": "9s", "to": "80s"}])
        report = self.tune(plan, *SMALL)
        self.assertGreaterEqual(report["recommended"]["notAvailableDuration"][6], 90000)
        self.replay(plan, report["recommended"])

    def test_the_expectation_that_rules_out_every_gain_is_named(self):
        shunned = "brokers.broker-a.attempts == 0"
        plan = hang(expect=["sends.total > 10", {"that": shunned, "from": "30s"}])
        plan["faults"][0]["kind"] = "crash"
        report = self.tune(plan, *SMALL)
        self.assertEqual((report["verdict"], report["binding"]), ("noGain", [f"case: {shunned}"]))
        text = self.call(plan, *SMALL, command="tune").stdout
        self.assertIn(f"ruled out by\n  - case: {shunned}\n", text)
        freed = self.tune(plan, *SMALL, "--set", "expect.1=null")
        self.assertEqual((freed["verdict"], freed["binding"]), ("better", []))

    def test_an_expectation_that_nothing_meets(self):
        report = self.tune(hang(expect=["sends.failed == 0"]), *SMALL, status=1)
        self.assertEqual((report["unmet"], report["binding"]), (["case: sends.failed == 0"], []))

    def test_the_failures_that_a_replay_expects_are_no_constraint(self):
        plan = hang(expect=["sends.failed >= 3"])
        plan["faults"][0]["for"] = "30s"
        report = self.tune(plan, *SMALL, "--set", "sendLatencyFaultEnable=false")
        self.assertLess(report["judged"]["best"]["figures"]["sends.failed"], 3)
        self.assertIn("is no constraint", " ".join(report["warnings"]))

    def test_the_users_objective_and_constraint(self):
        options = ("--objective", "isolatedWhileHealthyMs", "--constraint", "sends.failed <= 100")
        report = self.tune(hang(), *SMALL, *options)
        self.assertEqual(report["constraints"], ["sends.failed <= 100"])
        self.assertEqual(report["judged"]["best"]["figures"]["isolatedWhileHealthyMs"], 0)

    def test_a_shorter_timeout_on_request(self):
        options = ("--also", "sendMsgTimeout", "--objective", "latencyMs.max")
        self.assertLess(self.tune(hang(), *SMALL, *options)["recommended"]["sendMsgTimeout"], 3000)

    def test_nothing_is_better_without_faults(self):
        plan = {**hang(), "faults": []}
        report = self.tune(plan, *SMALL)
        self.assertEqual((report["verdict"], report["changed"]), ("noGain", False))
        self.assertEqual(report["recommended"]["notAvailableDuration"], DEFAULT_DURATIONS)
        self.assertIn("Nothing better was found", self.call(plan, *SMALL, command="tune").stdout)

    def test_any_number_of_jobs_gives_the_same(self):
        self.assertEqual(*(self.tune(hang(), *SMALL, "--jobs", n) for n in (1, 3)))

    def test_a_run_that_breaks_is_printed(self):
        how = {
            "binary": os.environ["RMQSIM_WITH_BUGS"],
            "env": {**os.environ, "PLANTED_BUG": "reports-twice"},
        }
        done = self.call(hang(), command="tune", **how)
        self.assertEqual(done.returncode, 3)
        self.assertEqual(self.call(done.stderr.splitlines()[1], **how).returncode, 3)

    def test_the_shipped_scenarios_pass_as_written(self):
        paths = sorted((ROOT / "scenarios/tuning").glob("*.json"))
        self.assertEqual(len(paths), 5)
        for path in paths:
            report = self.report(path.read_text(encoding="utf-8"))
            self.assertNotIn("never took effect", json.dumps(report["warnings"]))

    def test_bad_input_names_its_cause(self):
        cases = {
            ("--objective", "sends.faild"): "did you mean `failed`",
            ("--objective", "sends.failed=much"): "weight",
            ("--constraint", "sends.failed"): "--constraint takes",
            ("--constraint", "sends.failed == 0"): "--constraint takes",
            ("--constraint", "sends.failed <= 2*past"): "--constraint takes",
            ("--also", "sendMsgTimeut"): "did you mean `sendMsgTimeout`",
            ("--also", "sendMsgMaxTimeoutPerRequest"): "client 4.9.8 has no",
            ("--set", "latencyMax=7,6,5,4,3,2,1"): "must ascend",
        }
        for options, cause in cases.items():
            with self.subTest(options):
                done = self.call(hang(), *options, command="tune")
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn(cause, done.stderr)


if __name__ == "__main__":
    unittest.main()
