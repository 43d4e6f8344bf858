"""`compare` against the same runs made one by one."""

import json
import math
import statistics
import unittest
from xml.etree import ElementTree

from harness import Case, fault, scenario

# Student's t at 97.5%, by degrees of freedom, from printed tables.
T_LIMITS = {1: 12.7062, 2: 4.3027, 5: 2.5706, 8: 2.3060}

BUSY = scenario(
    fault("1s", "respond", length="3s", code="SYSTEM_BUSY", probability=0.5),
    duration="5s",
    workload={"pause": "10ms"},
    expect=["sends.failed == 0"],
)


class Compare(Case):
    def compare(self, plan, *options):
        done = self.call(plan, "--json", *options, command="compare")
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def failed(self, seed, chance):
        setting = f"faults.0.probability={chance}"
        return self.report(BUSY, "--seed", seed, "--set", setting, status=1)["sends"]["failed"]

    def test_intervals_are_of_the_paired_differences(self):
        pairs = [self.failed(seed, 0.8) - self.failed(seed, 0.5) for seed in range(1, 10)]
        for degrees, limit in T_LIMITS.items():
            with self.subTest(degrees):
                values = pairs[: degrees + 1]
                mean = statistics.mean(values)
                margin = limit * statistics.stdev(values) / math.sqrt(len(values))
                report = self.compare(
                    BUSY, "--vary", "faults.0.probability=0.5,0.8", "--seeds", len(values)
                )
                found = report["variants"][1]["metrics"]["sends.failed"]["difference"]
                self.assertAlmostEqual(found["mean"], mean)
                self.assertAlmostEqual(found["low"], mean - margin, places=2)
                self.assertAlmostEqual(found["high"], mean + margin, places=2)

    def test_an_upgrade_that_retries_busy_replies(self):
        report = self.compare(BUSY, "--vary", "client=4.9.8,5.3.3", "--seeds", 8)
        old, new = report["variants"]
        self.assertEqual((old["seedsPassed"], new["seedsPassed"]), (0, 8))
        verdicts = {name: each["difference"]["verdict"] for name, each in new["metrics"].items()}
        self.assertEqual(verdicts["sends.failed"], "lower")
        self.assertEqual(verdicts["sends.retried"], "higher")
        self.assertEqual(verdicts["stored.lost"], "same")

    def test_other_draws_from_the_same_odds_are_noise(self):
        options = ("--vary", "producers.0.name=one,two,three", "--metric", "sends.failed")
        report = self.compare(BUSY, *options)
        for variant in report["variants"][1:]:
            self.assertEqual(variant["metrics"]["sends.failed"]["difference"]["verdict"], "noise")
        text = self.call(BUSY, *options, command="compare").stdout
        self.assertEqual(text.count("no difference beyond noise"), 2)

    def test_needless_isolation_goes_by_its_short_name_too(self):
        names = ("isolatedWhileHealthyMs", "brokers.*.isolatedWhileHealthyMs")
        options = ("--vary", "sendLatencyFaultEnable=false,true", "--seeds", 2)
        report = self.compare(BUSY, *options, *(f"--metric={name}" for name in names))
        short, full = (report["variants"][1]["metrics"][name]["mean"] for name in names)
        self.assertEqual(short, full)
        self.assertGreater(short, 0)

    def test_one_seed_settles_nothing(self):
        report = self.compare(BUSY, "--vary", "client=4.9.8,5.3.3", "--seeds", 1)
        found = report["variants"][1]["metrics"]["sends.failed"]["difference"]
        self.assertEqual((found["verdict"], found["low"]), ("unsure", None))

    def test_a_grid_with_lists_as_values(self):
        tables = "latencyMax=[1,2,3,4,5,6,7],[10,20,30,40,50,60,70]"
        report = self.compare(BUSY, "--vary", "faults.0.for=1s,2s", "--vary", tables, "--seeds", 2)
        sets = [(v["set"]["faults.0.for"], v["set"]["latencyMax"][0]) for v in report["variants"]]
        self.assertEqual(sets, [("1s", 1), ("1s", 10), ("2s", 1), ("2s", 10)])
        self.assertEqual([v["identical"] for v in report["variants"][1:]], [True, False, False])
        self.assertTrue(any("have no effect" in text for text in report["warnings"]))

    def test_a_run_without_sends_has_no_percentile(self):
        plan = scenario(duration="2s")
        report = self.compare(plan, "--vary", "producers.0.start=0,1h", "--seeds", 2)
        self.assertIsNone(report["variants"][1]["metrics"]["latencyMs.p99"]["mean"])

    def test_the_plot_shows_values_as_text(self):
        names = "producers.0.name=`date`,<b>"
        self.compare(BUSY, "--vary", names, "--seeds", 3, "--out", self.folder / "out")
        text = "".join(ElementTree.parse(self.folder / "out/compare.svg").getroot().itertext())
        for wanted in ("`date`", "<b>", "sends.failed"):
            self.assertIn(wanted, text)

    def test_bad_input_names_its_cause(self):
        many = ",".join(map(str, range(1, 18)))
        cases = {
            (): "two variants or more",
            ("--vary", "client"): "PATH=A,B",
            ("--vary", "client=4.9.8,"): "empty value",
            ("--vary", "clint=4.4.0,4.9.8"): "did you mean `client`",
            ("--vary", "client=4.9.8,banana"): "with client=banana",
            ("--vary", "seed=1,2"): "--seeds",
            ("--vary", "duration=1,2", "--vary", "duration=3,4"): "varied twice",
            ("--vary", f"duration={many}", "--vary", f"sendMsgTimeout={many}"): "256 variants",
            ("--vary", "duration=1,2", "--metric", "sends.faild"): "did you mean `failed`",
        }
        for options, cause in cases.items():
            with self.subTest(options):
                done = self.call(BUSY, *options, command="compare")
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn(cause, done.stderr)


if __name__ == "__main__":
    unittest.main()
