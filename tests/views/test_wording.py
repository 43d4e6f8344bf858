"""What the views say in cases too long or too wrong for a snapshot, and whom they blame."""

import os
import unittest

from harness import fault, scenario
from workspace import Workspace

ONE_BROKER = {"brokers": ["broker-a"]}


class Refusals(Workspace):
    def refusal(self, command, plan, *options):
        return self.rmqsim(command, self.write("a.json", plan).name, *options, status=2).stderr

    def test_a_send_past_the_last(self):
        said = self.refusal("explain", scenario(workload={"count": 3}), "--send", 4)
        self.assertEqual(said, "rmqsim: there is no send 4: the run has 3, numbered from 1\n")

    def test_a_percentile_of_no_sends(self):
        start = "rmqsim: a.json: expect.0: `latencyMs.p50` is a percentile of no sends"
        for window, end in ({}, "\n"), ({"to": "1s"}, ": none started in that window\n"):
            plan = scenario(
                fault(0, "crash", "app"), expect=[{"that": "latencyMs.p50 < 1", **window}]
            )
            self.assertEqual(self.refusal("run", plan), start + end)


class LongRuns(Workspace):
    def test_the_page_of_over_100000_sends_names_the_command_that_tries_remedies(self):
        workload = {"count": 100_001, "pause": 0, "bodySize": 1}
        plan = scenario(fault(0, "respond", code=13, count=1), duration="5m", workload=workload)
        without_gnuplot = {**os.environ, "PATH": str(self.folder)}
        self.rmqsim("run", self.write("a.json", plan).name, "--out", "out", env=without_gnuplot)
        self.assertIn(
            "<p>This run is long, so no remedies were tried. To try them:</p>\n"
            "<pre>rmqsim explain a.json --seed 1</pre>\n",
            self.contents("out")["report.html"].decode(),
        )


class Blame(Workspace):
    def blamed(self, *faults):
        """For a send at 5 s that gets no reply."""
        workloads = [{"topic": "orders", "count": 1, "from": at} for at in (0, "5s")]
        plan = scenario(*faults, cluster=ONE_BROKER, producer={"workload": workloads})
        answer = self.rmqsim_json("explain", self.write("a.json", plan), "--send", 2)
        return answer["causes"][0]["text"]["fault"].split()[0]

    def test_a_delay_under_200_ms_gives_way_to_another_fault(self):
        for add, kind in (199.999, "pause"), (200, "latency"):
            self.assertEqual(
                self.blamed(fault("2s", "pause"), fault("3s", "latency", add=add)), kind
            )

    def test_a_fault_in_force_outranks_one_that_begins_during_the_attempt(self):
        faults = fault("3s", "latency", add="4s"), fault("6s", "pause")
        self.assertEqual(self.blamed(*faults), "latency")

    def test_a_fault_that_begins_during_the_attempt_outranks_a_slight_delay(self):
        faults = fault("3s", "latency", add=199), fault("5.1s", "blackhole", "app")
        self.assertEqual(self.blamed(*faults, fault("5.00005s", "pause")), "blackhole")

    def test_a_fault_in_force_outranks_a_later_one_that_has_ended(self):
        faults = fault("2s", "pause"), fault("3s", "loss", length="1s", probability=0)
        self.assertEqual(self.blamed(*faults), "pause")

    def test_of_two_in_force_the_later_is_blamed(self):
        self.assertEqual(self.blamed(fault("2s", "pause"), fault("3s", "storeStall")), "storeStall")


if __name__ == "__main__":
    unittest.main()
