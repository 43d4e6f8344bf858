"""Each workload key does what the scenario reference says."""

import unittest

from harness import Case, fault, scenario

SLOW = {"brokers": [{"name": "broker-a", "latency": "100ms"}], "network": {"rtt": 0}}


class Workloads(Case):
    def test_prefetching_leaves_a_fleet_the_fingerprint_that_3067fdc_gave(self):
        plan = scenario(
            fault("1s", "crash", "app", "1s"),
            fault("2500ms", "pause", "app", "200ms"),
            fault("3s", "switchMaster", gap="500ms"),
            duration="6s",
            workload={"rate": 5, "arrivals": "poisson", "threads": 2, "keys": 20},
            producer={"instances": 120, "config": {"sendLatencyFaultEnable": True}},
        )
        self.assertEqual(self.report(plan)["fingerprint"], "9b42af6f7b06f971")

    def test_a_rate_is_for_each_instance_between_from_and_to(self):
        plan = scenario(workload={"rate": 40, "from": "5s", "to": "15s"}, producer={"instances": 3})
        report, rows = self.report_and_sends(plan)
        self.assertEqual(report["sends"]["total"], 1200)
        self.assertGreaterEqual(float(rows[0]["start_ms"]), 5000)
        self.assertLess(float(rows[-1]["start_ms"]), 15000)

    def test_a_pause_follows_each_return(self):
        report = self.report(scenario(workload={"threads": 2, "pause": "150ms"}, cluster=SLOW))
        self.assertEqual(report["sends"]["total"], 2 * 30 * 4)

    def test_a_wait_for_a_thread_is_measured(self):
        report = self.report(scenario(workload={"rate": 20}, cluster=SLOW))
        self.assertEqual((report["sends"]["total"], report["sends"]["notStarted"]), (300, 300))
        self.assertEqual(report["waitMs"]["max"], 299 * 50)
        self.assertEqual(report["latencyMs"]["max"], 299 * 50 + 100)

    def test_a_producer_that_stays_frozen_is_not_awaited_for_months(self):
        producer = {"timerOvershoot": {"p50": 1, "p99": 2}}
        plan = scenario(
            fault("1010ms", "pause", "app"), cluster=SLOW, producer=producer, workload={"pause": 0}
        )
        last_us = self.events(plan, "sendEnded")[-1]["atUs"]
        self.assertTrue(1200e6 < last_us < 3600e6, last_us)

    def test_a_count_allows_a_burst(self):
        report = self.report(scenario(workload={"mode": "oneway", "pause": 0, "count": 500}))
        self.assertEqual((report["statuses"], report["stored"]["total"]), ({"SENT": 500}, 500))

    def test_the_hash_selector_is_javas(self):
        # "order-7".hashCode() is -1207111304, and so picks the first of eight queues.
        for key, broker, queue in [("order-7", "broker-a", "0"), ("a", "broker-a", "1"),
                                   ("order-9", "broker-b", "2")]:  # fmt: skip
            _, rows = self.report_and_sends(scenario(workload={"selector": "hash", "keys": key}))
            self.assertEqual({(row["broker"], row["queue"]) for row in rows}, {(broker, queue)})

    def test_a_timeout_overrides_the_producers(self):
        plan = scenario(
            fault(0, "latency", ["broker-a", "broker-b"], add="1s"),
            workload={"timeout": "400ms", "count": 3},
            producer={"timerOvershoot": "2ms"},
        )
        report = self.report(plan)
        self.assertEqual(report["errors"], {"RemotingTooMuchRequestException": 3})
        self.assertAlmostEqual(report["latencyMs"]["max"], 402, delta=2)

    def test_an_oversized_body_never_leaves_the_client(self):
        report, rows = self.report_and_sends(scenario(workload={"bodySize": 5 << 20, "count": 2}))
        self.assertEqual(
            [(row["outcome"], row["code"]) for row in rows], [("MQClientException", "13")] * 2
        )
        self.assertEqual(report["attempts"]["total"], 0)

    def test_a_namespace_finds_its_topic(self):
        plan = scenario(
            cluster={"brokers": [{"name": "broker-a", "autoCreateTopicEnable": False}]},
            producer={"config": {"namespace": "shop"}},
        )
        self.assertEqual(self.report(plan)["sends"]["failed"], 0)

    def test_a_crashed_producer_misses_its_arrivals_and_starts_again(self):
        plan = scenario(
            fault("10s", "crash", "app", "5s"), workload={"rate": 20, "threads": 4}, cluster=SLOW
        )
        report = self.report(plan)
        self.assertEqual((report["sends"]["total"], report["sends"]["notStarted"]), (500, 100))
        self.assertEqual(report["errors"], {"NO_CALLBACK": 2})
        self.assertEqual(report["stored"]["failedButStored"], 2)

    def test_a_producer_frozen_to_the_end_breaks_no_invariant(self):
        plan = scenario(fault("10050ms", "pause", "app"), workload={"pause": 0}, cluster=SLOW)
        self.assertEqual(self.report(plan)["errors"], {"NO_CALLBACK": 1})


if __name__ == "__main__":
    unittest.main()
