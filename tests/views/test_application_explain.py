"""`explain` of requests, transactions and automatic batches."""

import re
import unittest

from application_cases import (
    BREAKER,
    CRASH_AFTER_COMMITS,
    NEW_BROKER,
    NEW_CLIENT,
    NO_PRODUCER,
    SECOND_SEND,
    STALL,
    auto_batch,
    failover,
    orders,
    overflow,
    payments,
    promotion,
    refusals,
    reopening,
    storm,
)
from harness import fault, scenario
from workspace import Workspace


class Explaining(Workspace):
    def explain(self, plan, *options):
        return self.rmqsim_json("explain", self.write("case.json", plan), *options)

    def causes(self, plan):
        """As "COUNT HARM SYMPTOM"."""
        found = self.explain(plan, "--no-remedies")["causes"]
        return [f"{c.get('count', c['sends'])} {c['harm']} {c['symptom']}" for c in found]

    def cause(self, plan, harm, *options):
        return next(c for c in self.explain(plan, *options)["causes"] if c["harm"] == harm)

    def assert_story(self, plan, option, number, *parts):
        told = self.explain(plan, option, number)
        text = "\n".join([told["summary"], *(step["text"] for step in told["steps"])])
        self.assertRegex(text, "(?s)" + ".*".join(map(re.escape, parts)))
        times = [step["atMs"] for step in told["steps"]]
        self.assertEqual(times, sorted(times))
        return told


class RequestCauses(Explaining):
    def test_each_trouble_has_its_cause(self):
        retry = {"waitDuration": "1ms"}
        cases = [
            (overflow(), "24 rejected backlogFull"),
            (BREAKER, "29 rejected circuitOpen"),
            (orders(fault("2s", "crash", "app", "3s"), deadline="9s"), "30 rejected noThread"),
            (orders(refusals(3), deadline="1s"), "3 undelivered noRetry"),
            (orders(refusals(6), retry=retry), "2 undelivered retriesUsedUp"),
            (
                orders(refusals(2), retry={"retryExceptions": ["RemotingException"]}),
                "2 undelivered notRetryable",
            ),
            (orders(refusals(3), outbox={"every": "60s"}), "3 undelivered leftInOutbox"),
            (orders(refusals(3), mode="oneway", deadline="1s"), "3 undelivered notStored"),
            (payments(fault(0, "respond", code=12, count=3)), "3 undelivered notRun"),
            (orders(STALL, **SECOND_SEND, retry={}), "1 resent retry"),
            (orders(STALL, **SECOND_SEND, outbox={"every": "7s"}), "1 resent outbox"),
            (orders(refusals(1), retry={}, deadline="400ms"), "1 late retries"),
            (orders(STALL, **SECOND_SEND, timeout="9s", deadline="1s"), "1 late slowSend"),
            (overflow(deadline="1s"), "6 late waitedForThread"),
        ]
        for plan, expected in cases:
            with self.subTest(expected):
                self.assertIn(expected, self.causes(plan))

    def test_a_request_that_dies_with_its_process_blames_that_crash(self):
        faults = fault("1s", "crash", length="8s"), fault("3s", "crash", "app")
        plan = orders(*faults, **SECOND_SEND, retry={"waitDuration": "5s"}, outbox={})
        cause = self.cause(plan, "undelivered")
        self.assertEqual((cause["count"], cause["symptom"]), (1, "noResult"))
        self.assertIn("(faults.1)", cause["text"]["fault"])

    def test_failed_sends_that_were_made_good_are_said_to_be(self):
        for keys, made_good, words in [
            ({"retry": {}}, 3, "3 of 3, by the application's retry"),
            ({"outbox": {}}, 3, "3 of 3, by the application's outbox"),
            ({"outbox": {"limit": 2}}, 2, "2 of 3, by the application's outbox"),
            ({"deadline": "1s"}, 0, ""),
        ]:
            with self.subTest(keys):
                cause = self.cause(orders(refusals(3), **keys), "failed", "--no-remedies")
                self.assertEqual((cause["madeGood"], cause["text"]["madeGood"]), (made_good, words))

    def test_a_storm_is_the_first_cause_and_is_proved_by_a_run_without_the_retry(self):
        cause = self.explain(storm())["causes"][0]
        self.assertEqual((cause["harm"], cause["firstMs"]), ("retryStorm", 5000))
        self.assertIn("still fail when the run ends", cause["text"]["title"])
        plans = storm(), storm(retry={"maxAttempts": 1})
        with_it, without = (self.report(plan)["requests"]["failed"] for plan in plans)
        self.assertEqual(
            cause["text"]["because"],
            f"run again without the retry, {without} requests are not ok instead of {with_it}",
        )
        self.assertTrue(cause["remedies"])
        for remedy in cause["remedies"]:
            changes = [f"--set={change}" for change in remedy["set"]]
            found = self.explain(storm(), "--no-remedies", *changes)["causes"]
            self.assertNotIn("retryStorm", [each["harm"] for each in found])

    def test_a_breaker_that_keeps_reopening_is_told_from_a_lasting_overload(self):
        steady, bursts = (
            self.cause(p, "retryStorm", "--no-remedies") for p in (storm(), reopening())
        )
        self.assertEqual((steady["symptom"], bursts["symptom"]), ("retry", "breakerReopens"))
        self.assertIn("keep them overloaded", steady["text"]["cause"])
        self.assertNotIn("keep them overloaded", bursts["text"]["cause"])
        self.assertRegex(
            bursts["text"]["cause"], r"in \d of 3\d seconds.* \d+ of the sends are retries"
        )
        later = self.report(reopening())["requests"]["circuitOpenings"] - 1
        self.assertIn(f"(openings: {later})", bursts["text"]["cause"])

    def test_what_only_looks_like_a_storm_is_none(self):
        stalled = orders(
            fault("5s", "blackhole", length="55s"),
            duration="120s",
            producer={"config": {"clientCloseSocketIfTimeout": False}},
            rate=2,
            retry={},
        )
        too_small = {**storm(rate=15), "faults": [fault("12s", "pause", length="1s")]}
        for name, plan in (
            ("no retry", storm(retry={"maxAttempts": 1})),
            ("TCP backs off", stalled),
            ("too small", too_small),
        ):
            with self.subTest(name):
                self.assertNotIn("retryStorm", " ".join(self.causes(plan)))
        last_failure_ms = max(
            cause["lastMs"] for cause in self.explain(stalled, "--no-remedies")["causes"]
        )
        self.assertGreater(last_failure_ms, 90_000)


class TransactionCauses(Explaining):
    def test_each_mishap_has_its_cause_and_its_example_has_it_too(self):
        capped = {**NEW_CLIENT, "config": {"sendMsgMaxTimeoutPerRequest": 2000}}
        cases = [
            (NO_PRODUCER, "10 neverVisible noProducer", "crash on app"),
            (payments(unknown=1, check="unknown"), "10 neverVisible neverDecided", ""),
            (payments(unknown=1, check="rollback"), "10 neverVisible checkRolledBack", ""),
            (failover(), "10 neverVisible copyLost", "crash on a0"),
            (failover(time="3s"), "10 neverVisible halfLost", "crash on a0"),
            (payments(fault("5s", "crash"), unknown=1), "10 neverVisible stillUndecided", "crash"),
            (CRASH_AFTER_COMMITS, "10 visibleTwice decisionUnread", "crash on broker-a"),
            (
                payments(
                    fault("1s", "pause", length="3500ms"), workload=SECOND_SEND, producer=capped
                ),
                "1 visibleTwice secondHalf",
                "pause",
            ),
            (
                payments(rollback=1, unknown=1, check="commit"),
                "10 visibleWithoutCommit checkCommitted",
                "",
            ),
        ]
        for plan, expected, blamed in cases:
            with self.subTest(expected):
                self.assertEqual(self.causes(plan), [expected])
                (cause,) = self.explain(plan, "--no-remedies")["causes"]
                self.assertTrue(cause["text"]["fault"].startswith(blamed))
                self.assertEqual(bool(cause["text"]["fault"]), bool(blamed))
                (own,) = self.explain(plan, "--send", cause["example"])["causes"]
                self.assertEqual((own["harm"], own["symptom"]), (cause["harm"], cause["symptom"]))

    def test_the_sentence_for_a_payment_that_never_appeared(self):
        (cause,) = self.explain(failover(time="3s"), "--send", 1)["causes"]
        self.assertRegex(
            cause["text"]["cause"],
            "^this transaction committed and its message never appeared, because its half message",
        )
        self.assertIn("a1 became master", cause["text"]["because"])

    def test_a_rollback_is_no_loss(self):
        answer = self.explain(payments(rollback=1))
        self.assertEqual((answer["causes"], answer["harmed"]["lost"]), ([], 0))

    def test_the_harmed_are_those_of_the_report(self):
        for plan in NO_PRODUCER, failover(), failover(time="3s"), CRASH_AFTER_COMMITS:
            harmed, stored = (
                self.explain(plan, "--no-remedies")["harmed"],
                self.report(plan)["stored"],
            )
            self.assertEqual(
                (harmed["lost"], harmed["duplicated"]), (stored["lost"], stored["duplicates"])
            )

    def test_the_wrapped_exception_is_named_and_decides_the_symptom(self):
        cause = self.cause(payments(refusals(2, 0)), "failed", "--no-remedies")
        self.assertEqual(
            cause["text"]["title"], "2 sends failed with MQClientException around MQBrokerException"
        )
        plan = payments(
            fault(0, "latency", "ns-1", add="1s"),
            count=1,
            producer={"config": {"sendMsgTimeout": 500}},
        )
        self.assertEqual(self.cause(plan, "failed", "--no-remedies")["symptom"], "slowLookup")


class Remedies(Explaining):
    def remedy(self, plan, harm, words):
        """It gives the figures that are shown with it."""
        (found,) = [r for r in self.cause(plan, harm)["remedies"] if words in " ".join(r["set"])]
        after = self.report(plan, *(f"--set={change}" for change in found["set"]))
        self.assertEqual(found["after"]["requests"], after["requests"])
        return found

    def test_those_of_transactions_end_their_mishap(self):
        lying = payments(unknown=1, check="rollback")
        for plan, words in (NO_PRODUCER, '"name":"standby-1"'), (lying, "transaction.check=truth"):
            with self.subTest(words):
                after = self.remedy(plan, "neverVisible", words)["after"]
                self.assertEqual(after["transactions"]["committedButNotVisible"], 0)

    def test_op_records_that_are_written_sooner_leave_at_most_the_last_commit_exposed(self):
        found = self.remedy(CRASH_AFTER_COMMITS, "visibleTwice", "transactionOpBatchInterval=100")
        self.assertLessEqual(found["after"]["transactions"]["duplicates"], 1)

    def test_waiting_for_the_replicas_keeps_a_payment_from_committing_in_vain(self):
        best = self.cause(failover(), "neverVisible")["remedies"][0]
        self.assertEqual(best["set"], ["cluster.brokers.0.allAckInSyncStateSet=true"])
        self.assertEqual(best["after"]["transactions"]["committedButNotVisible"], 0)

    def test_a_small_loss_has_only_remedies_that_end_it_under_further_seeds(self):
        plan = promotion(version="5.1.3", rate=40, slaves=1)
        cause = self.cause(plan, "neverVisible")
        self.assertLess(cause["count"], 10)
        wanted = ["brokerRole=SYNC_MASTER", "inSyncReplicas=2", "slaves=2"]
        offered = [remedy["set"] for remedy in cause["remedies"]]
        self.assertEqual(offered[0], [f"cluster.brokers.0.{change}" for change in wanted])
        self.assertIn("second group", " ".join(idea["text"] for idea in cause["didNotHelp"]))
        for changes in offered:
            for seed in range(1, 6):
                after = self.report(plan, f"--seed={seed}", *(f"--set={each}" for each in changes))
                self.assertEqual(after["transactions"]["committedButNotVisible"], 0)

    def test_a_master_without_a_slave_gets_another_or_stops_waiting(self):
        for group, further in [
            ({"slaves": 1}, "slaves=2"),
            ({"replicas": 2}, "replicas=3"),
            ({"replicas": ["a0", "a1"]}, "replicas.2={}"),
        ]:
            with self.subTest(further):
                plan = promotion(brokerRole="SYNC_MASTER", **group)
                self.remedy(plan, "undelivered", further)
        self.assertIn("can then lose", self.remedy(plan, "notStoreOk", "ASYNC_MASTER")["text"])

    def test_a_breaker_s_refusals_are_added_to_what_the_retry_ignores(self):
        for ignored, value in [
            ([], "CallNotPermittedException"),
            (["InterruptedException"], '["InterruptedException","CallNotPermittedException"]'),
        ]:
            found = self.remedy(
                reopening(ignoreExceptions=ignored), "retryStorm", "ignoreExceptions"
            )
            self.assertEqual(found["set"], [f"producers.0.workload.retry.ignoreExceptions={value}"])
        self.remedy(reopening(), "retryStorm", "circuitBreaker=null")

    def test_back_off_comes_with_the_switches_that_spring_needs(self):
        found = self.remedy(orders(refusals(3), deadline="9s"), "undelivered", "BackoffMultiplier")
        for switch in "enableExponentialBackoff", "enableRandomizedWait":
            self.assertIn(f"producers.0.workload.retry.{switch}=true", found["set"])

    def test_one_that_harms_another_figure_says_so(self):
        plan = overflow(deadline="1s")
        harmless, harmful = (self.remedy(plan, "rejected", key) for key in ("outbox", "backlog"))
        self.assertEqual(harmless["after"]["requests"]["undelivered"], 0)
        self.assertNotIn("worsens", harmless)
        self.assertEqual(harmful["worsens"], ["requests.late"])
        text = self.rmqsim("explain", "case.json").stdout
        self.assertRegex(text, r"backlog=100\n  but +late requests rise from 6 to 2[01]\n")

    def test_a_breaker_alone_does_not_hide_one_with_an_outbox_that_delivers_more(self):
        plan = storm(rate=8)
        offered = {" ".join(r["set"]): r for r in self.cause(plan, "retryStorm")["remedies"]}
        (both,) = [
            r for words, r in offered.items() if "circuitBreaker" in words and "outbox" in words
        ]
        alone = self.report(plan, f"--set={both['set'][0]}")["requests"]
        self.assertLess(both["after"]["requests"]["undelivered"], alone["undelivered"])

    def test_it_goes_to_the_workload_that_has_the_trouble(self):
        plan = overflow()
        producer = plan["producers"][0]
        producer["workload"] = [{"topic": "audit", "count": 1}, producer["workload"]]
        found = self.remedy(plan, "rejected", "outbox")
        self.assertEqual(found["set"], ["producers.0.workload.1.outbox.every=5s"])

    def test_fewer_failed_sends_alone_are_no_remedy(self):
        plan = orders(fault("2s", "respond", code="SYSTEM_BUSY", count=3), cluster={}, retry={})
        cause = self.cause(plan, "failed")
        self.assertEqual(self.report(plan, "--set=retryResponseCodes=2")["sends"]["failed"], 0)
        self.assertIn(["retryResponseCodes=2"], [idea["set"] for idea in cause["didNotHelp"]])
        self.assertIn("made each of them good", self.rmqsim("explain", "case.json").stdout)


class Stories(Explaining):
    def test_a_transaction_that_is_committed_twice(self):
        self.assert_story(
            CRASH_AFTER_COMMITS, "--send", 1,
            "Its local transaction committed, but its message is visible 2 times.",
            "calls sendMessageInTransaction",
            "broker-a stores the half message",
            "The local transaction commits, and the listener returns COMMIT_MESSAGE",
            "END_TRANSACTION with COMMIT_MESSAGE is written",
            "broker-a commits it:",
            "Begins: crash",
            "broker-a checks back: check 1",
            "app answers COMMIT_MESSAGE",
            "broker-a commits it again",
        )  # fmt: skip

    def test_a_transaction_that_is_discarded(self):
        told = self.assert_story(
            NO_PRODUCER, "--send", 1,
            "committed, but its message never appeared",
            "but the listener returns UNKNOW",
            "leaves the half message undecided",
            "discards the half message",
        )  # fmt: skip
        self.assertEqual(sum("knows no producer" in step["text"] for step in told["steps"]), 15)

    def test_the_instance_that_answers_is_named(self):
        plan = payments(count=1, unknown=1, rollback=1, producer={"instances": 2})
        told = [self.explain(plan, "--send", number) for number in (1, 2)]
        answers = {s["text"] for each in told for s in each["steps"] if s["about"] == "check"}
        rest = "answers ROLLBACK_MESSAGE. The local transaction has rolled back."
        self.assertEqual(answers, {f"app instance {number} {rest}" for number in (0, 1)})

    def test_a_verdict_that_is_not_written_and_one_that_is_refused(self):
        down = payments(fault("500ms", "crash", length="2s"), count=1, time="1s")
        self.assert_story(down, "--send", 1, "visible once", "is not written", "checks back")
        immune = {"properties": {"CHECK_IMMUNITY_TIME_IN_SECONDS": "1"}}
        late = payments(count=1, time="7s", workload=immune, cluster=NEW_BROKER)
        self.assert_story(late, "--send", 1, "refuses the END_TRANSACTION: it came after the")

    def test_a_managed_send_names_its_try_and_what_came_next(self):
        plan = orders(refusals(2, 0), count=1, retry={"maxAttempts": 2}, outbox={})
        self.assert_story(
            plan, "--send", 1,
            "Request 1 went to the outbox. It is delivered once.",
            "It is try 1 of 2 for request 1",
            "retry waits 500 ms, holding the thread",
            "Send 2 is try 2 of 2",
        )  # fmt: skip
        self.assert_story(plan, "--send", 2, "used up maxAttempts = 2", "Send 3 is a try by the")
        self.assert_story(
            plan, "--send", 3, "a try by the outbox for request 1", "leaves the outbox"
        )
        self.assert_story(
            plan, "--request", 1,
            "Send 1 fails with MQBrokerException",
            "Send 2 fails",
            "goes to the outbox",
            "stores the message of send 3",
        )  # fmt: skip

    def test_a_rejected_request_has_a_story_without_a_send(self):
        for plan, number, words in [
            (overflow(), 27, "No thread is free (threads = 1), and the backlog of 5 is full"),
            (BREAKER, 25, "The breaker refuses try 1"),
        ]:
            cause = self.cause(plan, "rejected", "--no-remedies")
            self.assertEqual((cause["exampleRequest"], cause["example"]), (number, 0))
            self.assert_story(plan, "--request", number, "was rejected", "is undelivered", words)

    def test_a_request_that_does_not_exist_is_refused(self):
        for plan, options, words in [
            (BREAKER, [101], "there is no request 101: the run has 100"),
            (scenario(), [1], "use --send"),
            (BREAKER, [1, "--send", 1], "not both"),
        ]:
            path = self.write("case.json", plan)
            self.assertIn(
                words, self.rmqsim("explain", path, "--request", *options, status=2).stderr
            )

    def test_a_compress_type_is_told_for_a_body_that_is_large_enough(self):
        producer = {**NEW_CLIENT, "config": {"compressType": "LZ4"}}
        for size, count in (4095, 0), (4096, 1):
            told = self.explain(orders(producer=producer, count=1, bodySize=size), "--send", 1)
            self.assertEqual(sum("compressed with LZ4" in s["text"] for s in told["steps"]), count)


class Batches(Explaining):
    def test_riders_have_the_cause_of_their_batch(self):
        plan = auto_batch(refusals(1, 0))
        self.assertEqual(self.causes(plan), ["3 failed errorReply", "1 failed errorReply"])
        cause = self.cause(plan, "failed", "--no-remedies")
        self.assertEqual(cause["text"]["title"], "3 sends failed with NullPointerException")
        self.assertEqual(cause["rule"], "codeNotRetryable")
        self.assertIn("only the thread that sent it", cause["text"]["batch"])

    def test_a_rider_is_told_through_its_carrier(self):
        self.assert_story(
            auto_batch(), "--send", 3,
            "1 attempt. It was stored once.",
            "joins an automatic batch",
            "Its first member is send 1",
            "Attempt 1 goes to broker-a",
            "The batch is written",
            "broker-a stores it",
            "The call returns SEND_OK",
        )  # fmt: skip

    def test_why_a_send_is_not_batched(self):
        for keys, words in (
            ({"timeout": "1s"}, "timeout of its own"),
            ({"delayLevel": 1}, "delayed"),
        ):
            self.assert_story(auto_batch(**keys), "--send", 1, "It goes by itself", words)


if __name__ == "__main__":
    unittest.main()
