"""Each figure of `requests`, and of an auto-batch, in a case that can be worked out on paper."""

import unittest

from harness import fault
from tiny_case import TinyCase, at_once, broker, producer, sends, times_ms, tiny

NO_REQUESTS = dict.fromkeys(
    """total ok failed rejected outboxed late duplicates undelivered retries backlogFull circuitOpen
    circuitOpenings outboxPeak outboxLeft""".split(),
    0,
)
ILLEGAL = 13  # a reply that the client does not retry
SLOW = broker(latency=250)


def refusing(count):
    return fault(0, "respond", code=ILLEGAL, count=count)


class RequestCase(TinyCase):
    def assert_requests(self, outputs, **counts):
        """The counts that are not named are 0."""
        requests = outputs.report["requests"]
        self.assertEqual({key: requests[key] for key in NO_REQUESTS}, {**NO_REQUESTS, **counts})


class Requests(RequestCase):
    def test_without_the_applications_keys_each_send_or_missed_arrival_is_a_request(self):
        # Ten arrive, four get the thread, and the first of those is refused.
        plan = tiny(SLOW, producer({"topic": "orders", "rate": 10}), refusing(1), duration="1s")
        outputs = self.audited(plan)
        self.assert_requests(outputs, total=10, ok=3, failed=1, rejected=6, undelivered=7)
        self.assertEqual(outputs.report["requests"]["amplification"], 0.4)
        self.assertEqual(outputs.report["requests"]["notOk"], 7)

    def test_a_batch_is_one_request(self):
        outputs = self.audited(tiny(broker(), producer(sends(2, batch=5, retry={})), refusing(3)))
        self.assert_requests(outputs, total=2, ok=1, failed=1, undelivered=1, retries=2)

    def test_a_full_backlog_rejects_and_the_wait_counts_towards_the_deadline(self):
        # They arrive at 0, 100, 200, 300 and 400 ms. The second waits until 250 and the fourth
        # until 500, and the third and the fifth find them waiting. The answers take 250, 400, 450.
        workload = {"topic": "orders", "rate": 10, "count": 5, "backlog": 1}
        for deadline, late in (450, 0), (449.999, 1), (400, 1), (399.999, 2), (249.999, 3):
            outputs = self.audited(tiny(SLOW, producer({**workload, "deadline": deadline})))
            self.assert_requests(
                outputs, total=5, ok=3, rejected=2, backlogFull=2, undelivered=2, late=late
            )
        latency = outputs.report["requests"]["latencyMs"]
        self.assertEqual((latency["p50"], latency["max"], latency["mean"]), (400, 450, 366.666))
        self.assertEqual(outputs.report["sends"]["notStarted"], 2)


class Retries(RequestCase):
    RETRY = {"maxAttempts": 3, "waitDuration": 100, "exponentialBackoffMultiplier": 2}

    def test_a_sync_retry_holds_its_thread(self):
        # The first request fails at 10, 120 and 330 ms. The second then fails at 340, and is ok
        # at 450.
        outputs = self.audited(tiny(broker(), producer(sends(2, retry=self.RETRY)), refusing(4)))
        self.assertEqual(times_ms(outputs, "sendStarted"), [2000, 2110, 2320, 2330, 2440])
        self.assert_requests(outputs, total=2, ok=1, failed=1, retries=3, undelivered=1)
        requests = outputs.report["requests"]
        self.assertEqual(requests["amplification"], 2.5)
        self.assertEqual((requests["latencyMs"]["max"], requests["latencyMs"]["mean"]), (330, 225))
        self.assertEqual(outputs.report["latencyMs"]["max"], 10)

    def test_an_async_retry_does_not(self):
        workload = sends(2, mode="async", pause=50, retry=self.RETRY)
        config = {"retryTimesWhenSendAsyncFailed": 0}
        outputs = self.audited(tiny(broker(), producer(workload, config=config), refusing(1)))
        self.assertEqual(times_ms(outputs, "sendStarted"), [2000, 2050, 2110])

    def test_each_try_that_timed_out_leaves_a_copy(self):
        outputs = self.audited(tiny(SLOW, producer(sends(1, timeout=100, retry={}))))
        self.assert_requests(outputs, total=1, failed=1, retries=2, duplicates=2)
        stored = outputs.report["stored"]
        self.assertEqual((stored["duplicates"], stored["failedButStored"]), (0, 3))

    def test_an_ok_request_is_undelivered_when_its_only_broker_is_down(self):
        outputs = self.audited(tiny(broker(), producer(sends(3, retry={})), fault("5s", "crash")))
        self.assert_requests(outputs, total=3, ok=3, undelivered=3)


class Breaker(RequestCase):
    BREAKER = {
        "slidingWindowSize": 2,
        "waitDurationInOpenState": 250,
        "permittedNumberOfCallsInHalfOpenState": 1,
    }

    def test_it_opens_on_two_failures_and_again_on_a_failed_trial(self):
        # Calls come 100 ms after each answer. It opens at 120 ms and refuses those at 220 and 320.
        # The trial at 420 fails, so those at 530 and 630 are refused. The one at 730 closes it.
        workload = sends(9, pause=100, circuitBreaker=self.BREAKER)
        outputs = self.audited(tiny(broker(), producer(workload), refusing(3)))
        self.assertEqual(times_ms(outputs, "sendStarted"), [2000, 2110, 2420, 2730, 2840])
        counts = {"rejected": 4, "circuitOpen": 4, "circuitOpenings": 2, "undelivered": 7}
        self.assert_requests(outputs, total=9, ok=2, failed=3, **counts)

    def test_a_refusal_uses_up_an_attempt(self):
        # Sends fail at 10 and 120 ms, calls are refused at 220 and 320, and the fifth gets through.
        for attempts, counts in (
            (4, {"rejected": 1, "circuitOpen": 1, "undelivered": 1, "retries": 3}),
            (5, {"ok": 1, "retries": 4}),
        ):
            retry = {"maxAttempts": attempts, "waitDuration": 100}
            workload = sends(1, retry=retry, circuitBreaker=self.BREAKER)
            outputs = self.audited(tiny(broker(), producer(workload), refusing(2)))
            self.assert_requests(outputs, total=1, circuitOpenings=1, **counts)


class Outbox(RequestCase):
    def test_each_pass_sends_the_oldest_and_what_fails_goes_to_the_back(self):
        # All five fail, and the first once more. Passes at 5 and 10 s send two each.
        workload = sends(5, outbox={"every": "5s", "limit": 2})
        outputs = self.audited(tiny(broker(), producer(workload), refusing(6), duration="15s"))
        self.assertEqual([row["request"] for row in outputs.rows[5:]], [*"1234"])
        self.assertEqual(times_ms(outputs, "sendStarted")[5:], [5000, 5010, 10_000, 10_010])
        counts = {"outboxed": 5, "outboxPeak": 5, "outboxLeft": 2, "undelivered": 2}
        self.assert_requests(outputs, total=5, **counts)

    def test_it_survives_a_crash_and_a_request_in_memory_does_not(self):
        # The first is in the outbox from 2250 ms, and the second in its call at the crash.
        faults = refusing(2), fault(2300, "crash", "app", "1s")
        app = producer(sends(2, outbox={"every": "5s"}), name="app")
        outputs = self.audited(tiny(SLOW, app, *faults))
        self.assertEqual(times_ms(outputs, "sendStarted"), [2000, 2250, 8300])
        self.assert_requests(outputs, total=2, outboxed=1, outboxPeak=1, failed=1, undelivered=1)

    def test_the_peak_is_of_one_moment_and_not_a_sum_of_peaks(self):
        producers = [
            producer(sends(count, at=at, outbox={"every": "5s"}), name=name)
            for name, count, at in (("p", 2, "2s"), ("q", 3, "7s"))
        ]
        faults = (fault(at, "respond", length="1s", code=ILLEGAL) for at in ("2s", "7s"))
        report = self.audited(tiny(broker(), producers, *faults)).report
        scopes = report, report["producers"]["p"], report["producers"]["q"]
        self.assertEqual([scope["requests"]["outboxPeak"] for scope in scopes], [3, 2, 3])

    def test_a_window_has_the_peak_of_its_own_time_and_what_its_own_arrivals_left(self):
        # Five enter at 2 s, and two leave at each of 5 and 10 s.
        expect = [{"that": f"requests.outbox{key} > 0", "from": "6s"} for key in ("Peak", "Left")]
        app = producer(sends(5, outbox={"every": "5s", "limit": 2}))
        plan = tiny(broker(), app, refusing(5), duration="15s", expect=expect)
        entries = self.audited(plan).report["expectations"]
        self.assertEqual([entry["measured"] for entry in entries], [3, 0])


class AutoBatch(RequestCase):
    def batched(self, *faults, **keys):
        app = producer(at_once(4, **keys), client="5.3.3", config={"autoBatch": True})
        return self.audited(tiny(broker(), app, *faults))

    def test_four_sends_share_one_attempt(self):
        outputs = self.batched()
        self.assert_requests(outputs, total=4, ok=4)
        report = outputs.report
        counts = [report[group]["total"] for group in ("sends", "attempts", "stored")]
        self.assertEqual((counts, report["requests"]["amplification"]), ([4, 1, 4], 0.25))

    def test_one_refusal_fails_all_four_and_one_caller_learns_why(self):
        report = self.batched(refusing(1)).report
        self.assertEqual(report["errors"], {"MQBrokerException": 1, "NullPointerException": 3})
        self.assertEqual(report["brokers"]["broker-a"]["failedAttempts"], 1)

    def test_a_send_with_a_timeout_goes_by_itself(self):
        self.assertEqual(self.batched(timeout="1s").report["attempts"]["total"], 4)


if __name__ == "__main__":
    unittest.main()
