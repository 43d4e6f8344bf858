"""The commands that make many runs, on requests, retries, breakers, outboxes and transactions."""

import json
import unittest

from harness import Case, fault, scenario

PAYMENTS = {"mode": "transaction", "transaction": {"time": "20ms"}}
BREAKER = {"slidingWindowSize": 5, "waitDurationInOpenState": "5m"}


def refusing(length="1s", duration="10s", expect=(), **workload):
    """Ten requests a second, of which the only broker refuses those from 2 s on."""
    return scenario(
        fault("2s", "respond", length=length, code="SYSTEM_BUSY"),
        duration=duration,
        cluster={"brokers": ["broker-a"]},
        workload={"rate": 10, "threads": 50, **workload},
        expect=list(expect),
    )


def storm():
    """A small retry-storm: the broker serves 10 a second, and a retry makes 4 into 12."""
    broker = {"name": "broker-a", "latency": "100ms", "sendMessageThreadPoolNums": 1}
    retry = {"maxAttempts": 3, "waitDuration": "100ms"}
    return scenario(
        fault("5s", "pause", length="4s"),
        duration="60s",
        cluster={"brokers": [{**broker, "waitTimeMillsInSendQueue": 60000}]},
        producer={"config": {"sendMsgTimeout": 1000, "retryTimesWhenSendFailed": 0}},
        workload={"rate": 4, "threads": 50, "retry": retry},
        expect=[{"that": "requests.ok == 0", "from": "40s"}],
    )


def flood(**workload):
    """1,200,000 requests in 1.2 s at one thread. An outbox would have to hold them all."""
    keys = {"rate": 1e6, "threads": 1, "backlog": 0, "to": "1200ms", **workload}
    return scenario(duration="2s", workload=keys, expect=["requests.total > 0"])


class Study(Case):
    def study(self, command, plan, *options, status=0):
        done = self.call(plan, "--json", *options, command=command)
        self.assertEqual(done.returncode, status, done.stderr)
        return json.loads(done.stdout)

    def means(self, report, path):
        return [variant["metrics"][path]["mean"] for variant in report["variants"]]


class ShortForms(Study):
    def failed(self, plan, *assignments):
        return self.report(plan, *(f"--set={each}" for each in assignments))["requests"]["failed"]

    def test_a_key_of_the_application_reaches_every_workload_that_can_take_it(self):
        plan = refusing()
        sync = plan["producers"][0]["workload"]
        plan["producers"] = [
            {"name": "one", "workload": [sync, {**sync, "mode": "oneway"}]},
            {"name": "two", "workload": sync},
        ]
        self.assertEqual(self.failed(plan), 20)
        self.assertEqual(self.failed(plan, "retry.maxAttempts=2"), 10)  # 500 ms later
        self.assertEqual(self.failed(plan, "retry.maxAttempts=2", "retry.waitDuration=1s"), 0)
        self.assertEqual(self.failed(plan, "retry={}", "retry=null"), 20)

    def test_removing_a_key_makes_no_retry(self):
        self.assertEqual(self.failed(refusing(), "retry.maxAttempts=null"), 10)

    def test_a_key_that_no_workload_can_take_is_refused_with_the_cause(self):
        cases = {"transaction.time=1s": 'it needs "mode"', "rety.x=1": "did you mean `retry`"}
        for assignment, cause in cases.items():
            done = self.call(refusing(), "--set", assignment)
            self.assertEqual(done.returncode, 2)
            self.assertIn(cause, done.stderr)


class Compare(Study):
    def test_a_retry_fails_more_sends_and_delivers_more(self):
        for path in "retry.maxAttempts", "producers.0.workload.retry.maxAttempts":
            options = ("--vary", f"{path}=1,3", "--seeds", 2)
            report = self.study("compare", refusing(), *options)
            self.assertEqual(self.means(report, "sends.failed"), [10, 15])
            self.assertEqual(self.means(report, "requests.undelivered"), [10, 0])
        summary = self.call(refusing(), *options, command="compare").stdout.split("In short")[1]
        self.assertIn("requests.undelivered from 10 to 0", summary)
        self.assertNotIn("sends.failed", summary)

    def test_a_breaker_fails_fewer_sends_and_delivers_less(self):
        options = ("--vary", f"circuitBreaker=null,{json.dumps(BREAKER)}", "--seeds", 2)
        report = self.study("compare", refusing(), *options)
        self.assertEqual(self.means(report, "sends.failed"), [10, 3])
        self.assertEqual(self.means(report, "requests.rejected"), [0, 77])
        self.assertEqual(self.means(report, "requests.undelivered"), [10, 80])

    def test_only_one_variant_has_transactions(self):
        plan = refusing(expect=["transactions.notRun == 10", "sends.total == 100"], **PAYMENTS)
        options = ("--vary", "mode=sync,transaction", "--seeds", 2)
        report = self.study("compare", plan, *options)
        self.assertEqual(self.means(report, "transactions.duplicates"), [None, 0])
        entry = report["variants"][1]["metrics"]["transactions.duplicates"]
        self.assertEqual(entry["difference"]["verdict"], "unpaired")
        self.assertEqual([variant["seedsPassed"] for variant in report["variants"]], [2, 2])
        self.assertIn("`transactions.notRun == 10` is not checked", report["warnings"][0])
        own = ("--metric", "transactions.visible", "--metric", "requests.notOk")
        report = self.study("compare", plan, *options, *own)
        self.assertEqual(self.means(report, "transactions.visible"), [None, 90])
        self.assertEqual(self.means(report, "requests.notOk"), [10, 10])
        done = self.call(refusing(), "--vary", "mode=sync,async", *own, command="compare")
        self.assertIn("the report has no `transactions.visible`", done.stderr)

    def test_a_grave_harm_that_is_not_yet_sure_stands_beside_the_gains(self):
        options = ("--vary", f"circuitBreaker=null,{json.dumps(BREAKER)}", "--seeds")
        for seeds, harms in (1, ["requests.undelivered", "requests.rejected"]), (2, []):
            report = self.study("compare", refusing(), *options, seeds)
            self.assertEqual(report["variants"][1]["possibleHarms"], harms)
        text = self.call(refusing(), *options, 1, command="compare").stdout.split("In short")[1]
        self.assertIn("possibly worse: requests.undelivered from 10 to 80", text)
        self.assertIn("raise --seeds", " ".join(text.split()))

    def test_the_limits_of_any_variant_are_passed_on_once(self):
        plan = refusing(retry={})
        options = ("--client", "5.3.3", "--vary", "autoBatch=false,true", "--seeds", 2)
        limits = self.report(plan, "--client", "5.3.3", "--set", "autoBatch=true")["limits"]
        self.assertEqual(self.study("compare", plan, *options)["limits"], limits)
        text = self.call(plan, *options, command="compare").stdout.split("In short")[1]
        self.assertEqual((text.count("a batch holds"), text.count("retries load")), (1, 1))

    def test_a_codec_brings_its_limit(self):
        options = ("--client", "5.3.3", "--vary", "compressType=ZLIB,LZ4", "--seeds", 1)
        (limit,) = self.study("compare", refusing(), *options)["limits"]
        self.assertIn("compression takes no time", limit["text"])

    def test_a_warning_of_a_run_names_its_variant(self):
        options = ("--vary", "outbox=null,{}", "--seeds", 2)
        (warning,) = self.study("compare", refusing("1h"), *options)["warnings"]
        self.assertIn("with outbox={}: the run ended with 80 requests still in", warning)


class Tune(Study):
    def tune(self, plan, *options):
        return self.study("tune", plan, "--budget", 16, "--seeds", 2, *options)

    def replay(self, plan, report):
        options = (f"--set={each}" for each in report["set"][0])
        return self.report(plan, *options, "--seed", 1000)

    def test_the_advice_ends_a_storm(self):
        self.report(storm(), "--seed", 1000)
        report = self.tune(storm(), "--also", "maxAttempts")
        self.assertEqual(report["verdict"], "better")
        tries = report["recommended"]["retry.maxAttempts"]
        self.assertEqual(
            report["resilience4j"], [f"resilience4j.retry.instances.NAME.maxAttempts={tries}"]
        )
        calm = {**storm(), "expect": [{"that": "requests.failed == 0", "from": "40s"}]}
        self.assertEqual(self.replay(calm, report)["requests"]["undelivered"], 0)

    def test_a_back_off_comes_with_the_keys_that_it_needs(self):
        retry = {"waitDuration": "300ms", "enableExponentialBackoff": False}
        plan = refusing(retry=retry)
        goal = ("--objective", "requests.undelivered")
        report = self.tune(plan, "--also", "retry.exponentialBackoffMultiplier", *goal)
        self.assertIs(report["recommended"]["retry.enableExponentialBackoff"], True)
        after = self.replay(plan, report)
        self.assertEqual((after["requests"]["undelivered"], after["warnings"]), (0, []))
        self.assertEqual(self.report(plan)["requests"]["undelivered"], 4)

    def test_a_workload_without_a_retry_gets_none(self):
        plan = refusing(retry={"maxAttempts": 1, "waitDuration": "1s"})
        plan["producers"].append({"name": "bare", "workload": {"topic": "orders", "rate": 10}})
        report = self.tune(plan, "--also", "maxAttempts", "--objective", "requests.failed")
        producers = self.replay(plan, report)["producers"]
        self.assertEqual([each["requests"]["failed"] for each in producers.values()], [0, 10])

    def test_it_cannot_win_by_rejecting_requests(self):
        plan = refusing("5s", "20s", circuitBreaker={**BREAKER, "waitDurationInOpenState": "500ms"})
        options = ("--also", "waitDurationInOpenState", "--objective", "sends.failed")
        report = self.tune(plan, *options)
        self.assertIn("requests.undelivered <= present", report["binding"])
        judged = report["judged"]["best" if report["changed"] else "present"]["figures"]
        present = report["judged"]["present"]["figures"]
        self.assertLessEqual(judged["requests.undelivered"], present["requests.undelivered"])

    def test_the_strategy_stays_off_unless_it_gains_beyond_noise(self):
        """Two requests a second are too few to show a gain in 1 s of refusals, but not in 3 s."""
        retry = {"maxAttempts": 1, "waitDuration": "1s"}
        goal = ("--objective", "requests.undelivered,requests.latencyMs.p99=0.1")
        options = ("--also", "maxAttempts", "--budget", 8, "--seeds", 2, "--client", "4.9.8", *goal)
        for length, is_on in ("1s", False), ("3s", True):
            plan = refusing(length, retry=retry, arrivals="poisson", rate=2)
            plan["cluster"] = {"brokers": ["broker-a", "broker-b"]}
            report = self.study("tune", plan, *options, "--seed", 1)
            self.assertIs(report["judged"]["best"]["config"]["sendLatencyFaultEnable"], is_on)
            self.assertEqual("bestStrategyOff" in report["judged"], is_on)
            self.assertNotIn("tables have no effect", str(report["warnings"]))

    def test_rows_that_come_into_force_untested_are_named(self):
        plan = refusing("5s", retry={"maxAttempts": 1})
        plan["cluster"] = {"brokers": ["broker-a", "broker-b"]}
        options = ("--also", "waitDuration", "--objective", "requests.failed", "--client", "4.9.8")
        report = self.tune(plan, *options)
        self.assertEqual(report["untestedRows"], [2, 3, 4, 5])  # nothing is slow
        on, off = (report["judged"][key] for key in ("best", "bestStrategyOff"))
        self.assertLess(on["objective"], off["objective"])
        self.assertEqual(report["resilience4j"], [])  # one attempt never waits
        text = self.call(plan, *options, "--budget", 16, "--seeds", 2, command="tune").stdout
        self.assertIn("a reply that takes 550ms isolates its broker for 30s", text)

    def test_a_warning_of_a_run_names_its_scenario(self):
        plan = {**refusing("1h", outbox={}), "name": "stuck"}
        (warning,) = self.study("tune", plan, "--budget", 2, "--seeds", 1)["warnings"]
        self.assertIn("stuck, in one run with the advice: the run ended with 80 requests", warning)

    def test_one_attempt_comes_without_waits(self):
        plan = refusing(retry={"maxAttempts": 3, "waitDuration": "10ms"})
        options = ("--also", "maxAttempts,randomizedWaitFactor", "--objective", "sends.total")
        report = self.tune(
            plan,
            *options,
            "--constraint",
            "requests.notOk <= 100",
            "--constraint",
            "requests.undelivered <= 100",
        )
        self.assertEqual(
            report["resilience4j"], ["resilience4j.retry.instances.NAME.maxAttempts=1"]
        )

    def test_it_says_when_no_breaker_is_better_than_the_advice(self):
        plan = refusing(circuitBreaker=BREAKER, retry={"waitDuration": "1s"})
        options = ("--also", "maxAttempts", "--objective", "requests.undelivered")
        report = self.tune(plan, *options)
        self.assertEqual(report["judged"]["noBreaker"]["figures"]["requests.undelivered"], 0)
        rival = report["rivals"][0]
        self.assertEqual((rival["settings"], rival["betterByAim"]), ("noBreaker", True))
        text = self.call(plan, *options, "--budget", 16, "--seeds", 2, command="tune").stdout
        self.assertIn('"no breaker" is better than the advice.', text)
        self.assertIn("tried only on the faults given", text)
        self.assertEqual(text.count("retries load a broker"), 1)
        self.assertRegex(text, "notAvailableDuration +attempts")

    def test_a_removal_is_judged_only_where_it_applies(self):
        removals = {"noBreaker", "noRetry", "noRetryOfRejections"}
        passing = {"ignoreExceptions": ["CallNotPermittedException"]}
        cases = [
            ({"retry": {}}, {"noRetry"}),
            ({"circuitBreaker": {}}, {"noBreaker"}),
            ({"retry": passing, "circuitBreaker": {}}, {"noBreaker", "noRetry"}),
            ({"retry": {}, "circuitBreaker": {}}, removals),
        ]
        for keys, expected in cases:
            report = self.study("tune", refusing(**keys), "--budget", 2, "--seeds", 1)
            self.assertEqual(removals & set(report["judged"]), expected)

    def test_a_retry_that_ignores_rejections_still_ignores_what_it_did(self):
        retry = {"ignoreExceptions": ["MQBrokerException", "MQClientException"]}
        plan = refusing(retry=retry, circuitBreaker={})  # which never opens
        judged = self.tune(plan)["judged"]
        self.assertEqual(judged["noRetryOfRejections"]["figures"], judged["present"]["figures"])

    def test_a_goal_can_name_transactions(self):
        goal = ("--objective", "transactions.notRun", "--constraint", "transactions.duplicates<=0")
        plan = refusing(retry={"maxAttempts": 3}, **PAYMENTS)
        report = self.tune(plan, "--also", "waitDuration", *goal)
        self.assertGreater(report["recommended"]["retry.waitDuration"], 500)

    def test_a_setting_needs_its_retry_or_breaker(self):
        cases = {
            "maxAttempts": "the application's `retry`, and no workload has one",
            "circuitBreaker.slidingWindowSize": "`circuitBreaker`, and no workload has one",
            "retry.maxAttempt": "did you mean `retry.maxAttempts`",
        }
        for name, cause in cases.items():
            done = self.call(refusing(), "--also", name, command="tune")
            self.assertEqual((done.returncode, done.stdout), (2, ""))
            self.assertIn(cause, done.stderr)


class Explore(Study):
    def explore(self, plan, *options, status):
        return self.study("explore", plan, "--runs", 20, *options, status=status)

    def test_recovery_allows_for_an_open_breaker_and_notices_one(self):
        plan = refusing(circuitBreaker=BREAKER)
        self.explore(plan, "--kinds", "crash", status=0)
        report = self.explore(plan, "--kinds", "crash", "--recover-within", "100s", status=1)
        measured = {each["that"]: each["measured"] for each in report["findings"]}
        self.assertEqual(measured["requests.rejected == 0"], 300)

    def test_an_outbox_is_given_time_to_empty(self):
        plan = refusing(expect=["requests.undelivered == 0"], outbox={"limit": 2})
        options = ("--kinds", "crash", "--targets", "broker-a")
        self.explore(plan, *options, "--set", "outbox.limit=5", status=0)
        report = self.explore(plan, *options, "--recover-within", "40s", status=1)
        self.assertIn("requests.outboxLeft == 0", [each["that"] for each in report["findings"]])

    def test_a_producer_with_an_outbox_is_crashed_too(self):
        plan = refusing(expect=["requests.undelivered == 0"], outbox={})
        (finding,) = self.explore(plan, "--kinds", "crash", status=1)["findings"]
        self.assertEqual([each["target"] for each in finding["scenario"]["faults"]], ["app"])
        self.assertEqual(finding["figures"]["requests"]["undelivered"], finding["measured"])

    def test_it_finds_the_payment_that_a_blind_check_makes_visible(self):
        plan = refusing(mode="transaction", transaction={"time": "200ms"})
        report = self.explore(plan, "--kinds", "crash", status=0)
        self.assertEqual(len(report["expectationChecks"]), 2)
        options = ("--kinds", "crash", "--set", "transaction.check=commit")
        finding = self.explore(plan, *options, status=1)["findings"][0]
        self.assertEqual(finding["that"], "transactions.visibleWithoutCommit == 0")
        self.assertEqual(finding["figures"]["mishaps"][0]["cause"], "checkCommitted")
        replayed = self.report(finding["scenario"], status=1)["transactions"]
        self.assertEqual(replayed["visibleWithoutCommit"], finding["measured"])


class OpenRequestLimit(Study):
    CAUSE = "more than 1000000 requests were open at once"

    def test_it_is_neither_a_pass_nor_a_bug(self):
        calls = {"test": (), "compare": ("--vary", "outbox=null,{}", "--seeds", 1), "tune": ()}
        for command, options in calls.items():
            with self.subTest(command):
                done = self.call(flood(outbox={}), *options, command=command)
                self.assertEqual(done.returncode, 2)
                self.assertIn(self.CAUSE, done.stdout + done.stderr)


class Baselines(Study):
    def test_one_without_the_applications_figures_still_passes(self):
        plan = refusing(**PAYMENTS)
        folder = self.folder / "baseline"
        self.study("test", plan, "--baseline", folder, "--update")
        (path,) = folder.iterdir()
        stored = json.loads(path.read_text())
        stored["transactions"]["visible"] = 89
        path.write_text(json.dumps(stored))
        (entry,) = self.study("test", plan, "--baseline", folder, status=1)["scenarios"]
        self.assertEqual([each["path"] for each in entry["moved"]], ["transactions.visible"])
        for scope in stored, stored["producers"]["app"], stored["topics"]["orders"]:
            del scope["requests"], scope["transactions"]
        del stored["mishaps"]
        path.write_text(json.dumps(stored))
        self.study("test", plan, "--baseline", folder)


if __name__ == "__main__":
    unittest.main()
