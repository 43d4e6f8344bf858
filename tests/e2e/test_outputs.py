"""The report, the CSV and the trace tell one story, and the same one every time."""

import gzip
import json
import unittest
from collections import Counter

from harness import ROOT, Case, fault, scenario

STORMY = scenario(
    fault("5s", "pause", length="8s"),
    fault("15s", "crash", "broker-b", "5s"),
    workload={"mode": "async", "rate": 50, "arrivals": "poisson"},
)


class Outputs(Case):
    def test_a_seed_of_sixteen_digits_is_printed_as_it_is(self):
        seed = 9007199254740979
        plan = scenario(duration="1s", seed=seed)
        for command in ("run", "explain"):
            self.assertEqual(
                json.loads(self.call(plan, "--json", command=command).stdout)["seed"], seed
            )
        self.report(plan, "--out", self.folder / "out")
        self.assertIn(f"seed&quot;: {seed}", (self.folder / "out/report.html").read_text("utf-8"))

    def test_a_file_on_the_path_is_no_gnuplot(self):
        done = self.call(scenario(), "--out", self.folder / "out", env={"PATH": "/dev/null"})
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertTrue((self.folder / "out/report.html").exists())

    def test_the_csv_adds_up_to_the_report(self):
        report, rows = self.report_and_sends(STORMY)
        outcomes = Counter(row["outcome"] for row in rows)
        tries = Counter(name for row in rows for name in row["attempts"].split("|"))
        starts = [float(row["start_ms"]) for row in rows]
        elapsed = sorted(float(row["elapsed_ms"]) for row in rows)
        self.assertGreater(report["sends"]["failed"], 0)
        self.assertEqual(outcomes, {**report["errors"], **report["statuses"]})
        self.assertEqual(tries, {name: at["attempts"] for name, at in report["brokers"].items()})
        self.assertEqual(starts, sorted(starts))
        self.assertEqual(elapsed[-1], report["latencyMs"]["max"])
        self.assertAlmostEqual(report["latencyMs"]["p50"] / elapsed[len(rows) // 2], 1, delta=0.01)

    def test_the_trace_adds_up_to_the_report(self):
        path = self.folder / "trace.jsonl.gz"
        report = self.report(STORMY, "--trace", path)
        events = [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]
        names = Counter(event["event"] for event in events)
        self.assertEqual(names["sendEnded"], report["sends"]["total"])
        self.assertEqual(names["attemptStarted"], report["attempts"]["total"])
        self.assertEqual(names["stored"], report["stored"]["total"])
        self.assertEqual([e["atUs"] for e in events], sorted(e["atUs"] for e in events))

    def test_a_seed_decides_the_run_and_outputs_do_not(self):
        first = self.report(STORMY)
        self.assertEqual(self.report(STORMY, "--trace", self.folder / "t"), first)
        self.assertNotEqual(self.report(STORMY, "--seed", 2)["fingerprint"], first["fingerprint"])

    def test_two_settings_face_the_same_arrivals(self):
        _, plain = self.report_and_sends(STORMY)
        _, changed = self.report_and_sends(STORMY, "--set", "sendLatencyFaultEnable=true")
        self.assertNotEqual(plain, changed)
        self.assertEqual([row["start_ms"] for row in plain], [row["start_ms"] for row in changed])

    def test_a_window_counts_the_sends_that_started_in_it(self):
        _, rows = self.report_and_sends(STORMY)
        inside = [row for row in rows if 6000 <= float(row["start_ms"]) < 7000]
        wanted = {"that": "sends.failed == 0", "from": "6s", "to": "7s"}
        report = self.report({**STORMY, "expect": [wanted, "sends.total > 0"]}, status=1)
        self.assertEqual([each["passed"] for each in report["expectations"]], [False, True])
        self.assertEqual(
            report["expectations"][0]["measured"], sum(r["outcome"] != "SEND_OK" for r in inside)
        )
        self.assertFalse(report["passed"])

    def test_what_never_happened_fails_an_expectation_and_an_absent_error_is_zero(self):
        expect = ["faults.0.trafficReturnedMs < 1h", "errors.MQBrokerException == 0"]
        report = self.report(scenario(fault("1s", "crash"), expect=expect), status=1)
        self.assertEqual([each["measured"] for each in report["expectations"]], [None, 0])

    def test_isolation_is_split_at_the_end_of_the_fault(self):
        plan = scenario(
            fault("10s", "crash", length="15s"),
            duration="120s",
            producer={"config": {"sendLatencyFaultEnable": True}},
        )
        report = self.report(plan)
        broker, tried_ms = report["brokers"]["broker-a"], report["faults"][0]["lastAttemptMs"]
        self.assertEqual(broker["isolatedWhileHealthyMs"], 95000)
        self.assertAlmostEqual(broker["isolatedMs"], 120000 - tried_ms, delta=1)

    def test_overrides_equal_an_edited_file(self):
        edited = scenario(
            fault("5s", "pause", length="2s"),
            cluster={"brokers": ["broker-a", {"name": "broker-b", "latency": "9ms"}]},
            workload={"threads": 3},
            producer={"client": "5.3.3", "config": {"retryResponseCodes": [3, 13]}},
        )
        changes = [
            "faults.0.for=2s",
            "cluster.brokers.broker-b.latency=9ms",
            "producers.0.workload.threads=3",
            "retryResponseCodes=3,13",
        ]
        options = [word for change in changes for word in ("--set", change)]
        overridden = self.report(scenario(fault("5s", "pause")), "--client", "5.3.3", *options)
        self.assertEqual(overridden, self.report(edited))

    def test_odd_names_stay_text(self):
        names = ['=a,"b"', "订单.一\x1b[31m"]
        plan = scenario(cluster={"brokers": names}, expect=[f"brokers.{names[1]}.ok > 0"])
        report, rows = self.report_and_sends(plan)
        self.assertEqual(list(report["brokers"]), names)
        self.assertEqual({row["broker"] for row in rows}, {"'" + names[0], names[1]})
        self.assertNotIn("\x1b", self.call(plan).stdout)

    def test_the_text_report_tells_the_story_within_a_screen(self):
        text = self.call((ROOT / "scenarios" / "broker-crash.json").read_text()).stdout
        for phrase in ("PASSED", "ns-1 drops broker-a", "isolates broker-a for 600", "measured 0"):
            self.assertIn(phrase, text)
        self.assertLessEqual(len(text.splitlines()), 45)
        self.assertLessEqual(max(map(len, text.splitlines())), 100)

    def test_the_library_covers_every_mode(self):
        paths = (ROOT / "scenarios").glob("*.json")
        text = "".join(path.read_text() for path in paths if ".schema" not in path.name)
        for mode in ("sync", "async", "oneway"):
            self.assertIn(f'"mode": "{mode}"', text)


if __name__ == "__main__":
    unittest.main()
