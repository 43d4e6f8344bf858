"""`explain` against what `run` reports of the same scenario."""

import json
import os
import re
import unittest

from harness import ROOT, fault, scenario
from workspace import ODD_BROKER, Workspace, odd_scenario

PAUSE = fault("5s", "pause", length="10s")
CRASH = fault("5s", "crash", length="10s")
BUSY = fault("5s", "respond", code="SYSTEM_BUSY", count=5)
STRATEGY = {"config": {"sendLatencyFaultEnable": True}}
CAPPED = {"client": "5.3.3", "config": {"sendMsgMaxTimeoutPerRequest": 1000}}
ONEWAY = {"mode": "oneway"}
FIGURES = {
    "failed": ("sends", "failed"),
    "lost": ("stored", "lost"),
    "duplicated": ("stored", "duplicates"),
    "notStoreOk": ("sends", "notStoreOk"),
}


def shipped(name):
    """Without its expectations, which demand the failures that a remedy removes."""
    plan = json.loads((ROOT / "scenarios" / f"{name}.json").read_text(encoding="utf-8"))
    return {**plan, "expect": []}


# A scenario; its largest cause as harm, symptom and rule; and words that its text must have.
CAUSES = [
    (scenario(PAUSE), "failed noReply noTimeLeft", "one budget for all attempts"),
    (scenario(BUSY), "failed errorReply codeNotRetryable", "SYSTEM_BUSY (2)"),
    (
        scenario(BUSY, workload={"mode": "async"}, producer={"client": "5.3.3"}),
        "failed errorReply asyncReply",
        "never retried",
    ),
    (
        scenario(PAUSE, workload={"mode": "async"}),
        "failed noReply noRetriesLeft",
        "after a timeout nothing is",
    ),
    (
        scenario(CRASH, workload={"mode": "async"}, producer={"client": "4.5.2"}),
        "failed connectRefused asyncNotStarted",
        "before 4.9.3",
    ),
    (
        scenario(CRASH, workload={"selector": "random"}),
        "failed connectRefused fixedQueue",
        "bypasses the retry loop",
    ),
    (
        scenario(CRASH, cluster={"brokers": ["broker-a"]}),
        "failed connectRefused noRetriesLeft",
        "Every attempt went to the same broker",
    ),
    (
        scenario(fault("5s", "blackhole")),
        "failed connectTimeout noTimeLeft",
        "blackhole on broker-a",
    ),
    (
        scenario(
            cluster={"brokers": [{"name": "a", "autoCreateTopicEnable": False}], "topics": []}
        ),
        "failed noRoute none",
        "TBW102",
    ),
    (
        shipped("topic-never-created"),
        "failed noRoute none",
        "does not ask for that of TBW102 again",
    ),
    (
        shipped("master-address-lost"),
        "failed noAddress noRetriesLeft",
        "even after the master is back",
    ),
    (
        scenario(producer={"config": {"maxMessageSize": 10}}),
        "failed invalid none",
        "over maxMessageSize",
    ),
    (
        scenario(
            fault("5s", "pause", ["broker-a", "broker-b"], "1s"), fault("5500ms", "crash", "app")
        ),
        "failed abandoned none",
        "never heard",
    ),
    (scenario(PAUSE, producer=CAPPED), "duplicated noReply remotingError", "keep every copy"),
    (
        scenario(BUSY, workload=ONEWAY),
        "lost discarded none",
        "dropped the message with SYSTEM_BUSY",
    ),
    (
        scenario(CRASH, workload=ONEWAY, producer={"client": "5.3.3"}),
        "lost neverWritten none",
        "crash on broker-a",
    ),
    (
        scenario(fault("5s", "respond", code=10, count=3)),
        "notStoreOk notStoreOk statusAccepted",
        "retryAnotherBrokerWhenNotStoreOK is false",
    ),
]


class Causes(Workspace):
    def causes(self, plan, *options):
        return self.rmqsim_json("explain", self.write("case.json", plan), *options)["causes"]

    def test_each_kind_of_harm_gets_its_cause_and_an_example_that_has_it(self):
        for plan, expected, words in CAUSES:
            with self.subTest(expected):
                cause = self.causes(plan, "--no-remedies")[0]
                self.assertEqual(f"{cause['harm']} {cause['symptom']} {cause['rule']}", expected)
                self.assertIn(words, " ".join(cause["text"].values()))
                of_example = self.causes(plan, "--send", cause["example"])
                self.assertIn(cause["text"]["retry"], [c["text"]["retry"] for c in of_example])

    def test_the_causes_add_up_to_the_report_largest_first(self):
        for name in ["store-stall", "oneway-loss", "flush-timeout", "replies-lost", "overload"]:
            with self.subTest(name):
                path = ROOT / "scenarios" / f"{name}.json"
                report = self.rmqsim_json("run", path)
                causes = self.rmqsim_json("explain", path, "--no-remedies")["causes"]
                sizes = [cause["sends"] for cause in causes]
                self.assertEqual(sizes, sorted(sizes, reverse=True))
                for harm, (group, key) in FIGURES.items():
                    total = sum(cause["sends"] for cause in causes if cause["harm"] == harm)
                    self.assertEqual(total, report[group][key], harm)
                stored = sum(cause["storedSends"] for cause in causes if cause["harm"] == "failed")
                self.assertEqual(stored, report["stored"]["failedButStored"])

    def test_the_fault_in_force_is_named_and_not_a_bystander(self):
        plan = scenario(
            fault("1s", "latency", add="1ms"),
            fault("4s", "crash", "ns-1", "20s"),
            fault("5s", "pause", length="2s"),
            fault("6s", "crash", length="1s"),
            workload=ONEWAY,
        )
        lost = [cause for cause in self.causes(plan, "--no-remedies") if cause["harm"] == "lost"]
        self.assertIn("(faults.2)", lost[0]["text"]["fault"])

    def test_a_status_and_an_error_in_one_send_are_told_apart(self):
        plan = scenario(
            fault("5s", "respond", code=10, count=1),
            fault("5s", "respond", code=17, count=2),
            cluster={"brokers": ["broker-a"]},
            producer={"config": {"retryAnotherBrokerWhenNotStoreOK": True}},
        )
        (cause,) = self.causes(plan, "--no-remedies")
        self.assertEqual(cause["text"]["title"], "1 send returned FLUSH_DISK_TIMEOUT")
        self.assertIn("(faults.0)", cause["text"]["fault"])

    def test_a_shared_connect_that_times_out_is_not_called_refused(self):
        plan = scenario(
            fault(0, "blackhole"),
            workload={"rate": 100, "threads": 400, "selector": "random"},
            duration="5s",
        )
        symptoms = {cause["symptom"] for cause in self.causes(plan, "--no-remedies")}
        self.assertEqual(symptoms, {"connectTimeout"})

    def test_a_remedy_gives_the_figures_shown_and_they_are_better(self):
        checked = 0
        for plan, expected, _ in CAUSES:
            cause = self.causes(plan)[0]
            group, key = FIGURES[cause["harm"]]
            before = self.report(plan)
            for remedy in cause["remedies"]:
                with self.subTest(expected, remedy=remedy["set"]):
                    after = self.report(plan, *(f"--set={change}" for change in remedy["set"]))
                    self.assertEqual(remedy["after"], {key: after[key] for key in remedy["after"]})
                    self.assertLess(after[group][key], before[group][key])
                    self.assertLessEqual(after["stored"]["lost"], before["stored"]["lost"])
                    checked += 1
        self.assertGreater(checked, 15)

    def test_what_does_not_help_is_not_offered(self):
        hopeless = scenario(fault("5s", "blackhole"), cluster={"brokers": ["broker-a"]})
        for cause in self.causes(hopeless):
            self.assertEqual(cause["remedies"], [])
            self.assertIn(["sendMsgTimeout=9000"], [idea["set"] for idea in cause["didNotHelp"]])
        self.assertNotIn("--set", self.rmqsim("explain", "case.json").stdout)

    def test_turning_failures_into_silent_losses_is_no_remedy(self):
        cause = self.causes(scenario(CRASH, workload=ONEWAY))[0]
        self.assertIn(["client=5.3.3"], [idea["set"] for idea in cause["didNotHelp"]])

    def test_the_text_has_figures_before_and_after_and_an_example_to_paste(self):
        self.write("it's.json", scenario(BUSY))
        words = ["explain", "it's.json", "--seed", 7, "--set", "faults.*.count=4"]
        text = self.rmqsim(*words).stdout
        self.assertRegex(text, r"before +\d+ +4 ")
        self.assertRegex(text, r"after A +\d+ +0 ")
        self.assertEqual(self.rmqsim(*words, "--jobs", 1).stdout, text)
        example = re.search(r"example +(.*)", text)[1]
        self.assertIn("failed with MQBrokerException", self.start("sh", "-c", example).stdout)

    def test_a_healthy_run_has_no_causes(self):
        text = self.rmqsim("explain", self.write("case.json", scenario())).stdout
        self.assertIn("none failed, was duplicated or was lost", text)


class Story(Workspace):
    def story(self, plan, wanted):
        """The first send whose CSV row is wanted, and its steps as one text."""
        _, rows = self.report_and_sends(plan)
        number = next(n for n, row in enumerate(rows, 1) if wanted(row))
        told = self.rmqsim_json("explain", "case.json", "--send", number)
        self.assertEqual(told["steps"][0]["atMs"], float(rows[number - 1]["start_ms"]))
        self.assertIn(rows[number - 1]["outcome"], told["summary"])
        return "\n".join([told["summary"], *(f"{s['about']}: {s['text']}" for s in told["steps"])])

    def assert_in_order(self, text, *parts):
        self.assertRegex(text, "(?s)" + ".*".join(map(re.escape, parts)))

    def test_a_timeout_that_is_not_retried_and_is_stored_later(self):
        self.assert_in_order(
            self.story(scenario(PAUSE), lambda row: row["outcome"] != "SEND_OK"),
            "It was stored all the same",
            "pause on broker-a",
            "4 on broker-a, 4 on broker-b",
            "No fault table is kept",
            "3000 ms left of 3000 (sendMsgTimeout)",
            "broker-a did not reply in time",
            "Not retried: the send's time (sendMsgTimeout) is used up",
            "RemotingTooMuchRequestException",
            "broker-a stores it",
        )

    def test_a_retry_from_a_stale_route_isolates_and_skips(self):
        self.assert_in_order(
            self.story(scenario(CRASH, producer=STRATEGY), lambda row: "|" in row["attempts"]),
            "A NameServer dropped broker-a",
            "The fault table isolates no broker",
            "broker-a refused the connection",
            "broker-a is isolated for 600.0 s",
            "Retried: ",
            "retryTimesWhenSendFailed = 2",
            "choose: broker-b",
            "Attempt 2 goes to broker-b",
            "returns SEND_OK",
        )

    def test_a_later_send_sees_the_fault_table_and_the_age_of_the_route(self):
        plan = scenario(CRASH, producer=STRATEGY)
        text = self.story(plan, lambda row: float(row["start_ms"]) > 20000)
        self.assertIn("The route is 20.0 s old", text)
        self.assertRegex(text, r"table: broker-a is isolated until 605\.\d s, after an error")

    def test_a_restarted_producer_has_forgotten_its_fault_table(self):
        plan = scenario(CRASH, fault("16s", "crash", "app", "1s"), producer=STRATEGY)
        text = self.story(plan, lambda row: float(row["start_ms"]) > 20000)
        self.assertIn("The fault table isolates no broker", text)

    def test_a_duplicate_shows_the_cap_and_both_copies(self):
        self.assert_in_order(
            self.story(scenario(PAUSE, producer=CAPPED), lambda row: "|" in row["attempts"]),
            "stored 2 times",
            "1000 ms (sendMsgMaxTimeoutPerRequest)",
            "broker-b stores it",
            "broker-a stores another copy",
        )

    def test_an_async_hand_off_erases_isolation_in_4_x(self):
        plan = scenario(CRASH, producer=STRATEGY, workload={"mode": "async"})
        text = self.story(plan, lambda row: "|" in row["attempts"])
        self.assertIn("erases the isolation of broker-a", text)

    def test_a_send_that_does_not_exist_is_refused_with_the_range(self):
        total = self.report(scenario())["sends"]["total"]
        self.rmqsim("explain", "case.json", "--send", total)
        done = self.rmqsim("explain", "case.json", "--send", total + 1, status=2)
        self.assertIn(f"the run has {total}", done.stderr)
        self.rmqsim("explain", "case.json", "--send", 0, status=2)

    def test_names_stay_text(self):
        self.write("case.json", odd_scenario())
        example = self.rmqsim_json("explain", "case.json")["causes"][0]["example"]
        for options in [], ["--send", example]:
            self.assertIn(ODD_BROKER, self.rmqsim("explain", "case.json", *options).stdout)

    def test_a_broken_invariant_is_not_explained_away(self):
        self.write("case.json", scenario())
        env = {**os.environ, "PLANTED_BUG": "reports-twice"}
        self.start(os.environ["RMQSIM_WITH_BUGS"], "explain", "case.json", status=3, env=env)


if __name__ == "__main__":
    unittest.main()
