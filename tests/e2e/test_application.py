"""The backlog, deadline, retry, breaker and outbox, with figures worked out on paper."""

import unittest

from harness import ROOT, Case, fault, scenario

ONE_BROKER = {"brokers": [{"name": "broker-a", "latency": "10ms"}], "network": {"rtt": 0}}
SLOW = {"brokers": [{"name": "broker-a", "latency": "100ms"}], "network": {"rtt": 0}}


def plan(*faults, cluster=ONE_BROKER, duration="30s", config=None, **workload):
    producer = {"config": config or {}, "timerOvershoot": "2ms"}
    return scenario(
        *faults, duration=duration, cluster=cluster, producer=producer, workload=workload
    )


def refusal(at=0, length=None, **keys):
    """Code 13 is one that the client itself does not retry."""
    return fault(at, "respond", length=length, code=13, **keys)


class Application(Case):
    def assert_requests(self, report, **wanted):
        self.assertEqual({key: report["requests"][key] for key in wanted}, wanted)

    def starts(self, case):
        return [float(row["start_ms"]) for row in self.report_and_sends(case)[1]]

    def test_a_plain_workload_has_one_request_for_each_arrival(self):
        report = self.report(plan(refusal(count=2), cluster=SLOW, rate=20))
        self.assert_requests(report, total=600, ok=298, failed=2, rejected=300, undelivered=302)

    def test_a_retry_backs_off_from_the_end_of_each_send(self):
        retry = {"maxAttempts": 4, "waitDuration": 100, "exponentialBackoffMultiplier": 2}
        for mode in "sync", "async":
            case = plan(refusal(), mode=mode, count=1, retry=retry)
            self.assertEqual(self.starts(case), [0, 110, 320, 730])
            self.assert_requests(self.report(case), total=1, failed=1, retries=3, amplification=4)

    def test_only_a_sync_retry_holds_its_thread(self):
        for mode, second_request_ms in ("sync", 1070), ("async", 50):
            case = plan(refusal(count=1), mode=mode, count=2, retry={"waitDuration": "1s"})
            rows = self.report_and_sends(case)[1]
            second = next(row for row in rows if row["request"] == "2")
            self.assertEqual(float(second["start_ms"]), second_request_ms)

    def test_a_retry_after_a_timeout_is_a_second_copy_of_the_request_and_not_of_the_send(self):
        case = plan(fault("1200ms", "pause", length="3500ms"), pause="1500ms", count=2, retry={})
        report = self.report(case)
        self.assert_requests(report, total=2, ok=2, duplicates=1, undelivered=0)
        self.assertEqual(
            (report["stored"]["duplicates"], report["stored"]["failedButStored"]), (0, 1)
        )

    def test_a_request_finishes_its_retries_after_the_end(self):
        report = self.report(
            plan(refusal(count=2), duration="1s", count=1, retry={"waitDuration": "1m"})
        )
        self.assert_requests(report, ok=1, retries=2)
        self.assertEqual(report["requests"]["latencyMs"]["max"], 120030)

    def test_a_retry_beyond_an_hour_after_the_end_is_given_up(self):
        case = plan(refusal(), count=1, retry={"maxAttempts": 9, "waitDuration": "25m"})
        self.assert_requests(self.report(case), failed=1, retries=2)

    def test_a_full_backlog_rejects_and_bounds_the_wait(self):
        report = self.report(plan(cluster=SLOW, rate=25, backlog=2, deadline="150ms", count=100))
        self.assert_requests(report, total=100, ok=42, rejected=58, backlogFull=58, late=41)
        self.assertLessEqual(report["requests"]["latencyMs"]["max"], 300)

    def test_a_backlog_is_worked_off_after_its_workload_has_ended(self):
        report = self.report(plan(cluster=SLOW, rate=100, to="1s", backlog=100))
        self.assert_requests(report, total=100, ok=100, rejected=0)

    def test_an_open_breaker_makes_no_send_until_its_wait_is_over(self):
        breaker = {"slidingWindowSize": 4, "waitDurationInOpenState": "10s"}
        case = plan(refusal(length="5s"), rate=10, threads=2, circuitBreaker=breaker)
        starts = self.starts(case)
        self.assertEqual(round(starts[4] - starts[3]), 10100)
        report = self.report(case)
        self.assert_requests(
            report, failed=4, rejected=100, circuitOpen=100, circuitOpenings=1, ok=196
        )

    def test_the_retry_stands_outside_the_breaker(self):
        breaker = {"slidingWindowSize": 1, "waitDurationInOpenState": "1200ms"}
        case = plan(refusal(count=1), count=1, circuitBreaker=breaker, retry={"maxAttempts": 4})
        self.assertEqual(self.starts(case), [0, 1510])
        self.assert_requests(self.report(case), ok=1, retries=3)

    def test_an_outbox_sends_its_limit_at_each_interval(self):
        for mode, gap_ms in ("sync", 10), ("async", 0):
            case = plan(refusal(count=5), mode=mode, count=5, outbox={"every": "2s", "limit": 2})
            self.assertEqual(
                self.starts(case)[5:], [2000, 2000 + gap_ms, 4000, 4000 + gap_ms, 6000]
            )
            report = self.report(case)
            self.assert_requests(
                report, outboxed=5, failed=0, outboxPeak=5, outboxLeft=0, undelivered=0
            )

    def test_an_outbox_survives_its_producer_and_a_waiting_retry_does_not(self):
        faults = refusal(length="2s"), fault("1s", "crash", "app", "4s")
        kept = self.report(plan(*faults, count=3, outbox={}))
        self.assert_requests(kept, outboxed=3, undelivered=0)
        waiting = self.report(plan(*faults, count=1, outbox={}, retry={"waitDuration": "2s"}))
        self.assert_requests(waiting, outboxed=0, failed=1, undelivered=1)

    def test_what_is_left_in_an_outbox_is_undelivered_and_said_to_be(self):
        report = self.report(plan(refusal(), count=3, outbox={}))
        self.assert_requests(report, outboxed=3, outboxLeft=3, undelivered=3)
        self.assertIn("3 requests still in an outbox", report["warnings"][0]["text"])

    def test_an_outbox_that_grows_without_end_meets_the_limit(self):
        case = plan(fault(0, "pause"), duration="1h", rate=100000, backlog=0, outbox={})
        done = self.call(case, "--json")
        self.assertEqual(done.returncode, 2)
        self.assertIn("more than 1000000 requests were open at once", done.stderr)
        self.assertIn("its outbox fills faster than it is sent", done.stderr)

    def test_the_storm_is_the_retrys_doing(self):
        text = (ROOT / "scenarios/application/retry-storm.json").read_text(encoding="utf-8")
        late = 'expect={"that": "requests.failed == 0", "from": "50s"}'
        self.report(text, "--set", late, status=1)
        self.report(text, "--set", late, "--set", "producers.0.workload.retry=null")

    def test_what_spring_would_do_otherwise_is_said(self):
        for switch, notes in ({}, 1), ({"enableExponentialBackoff": True}, 0):
            retry = {"waitDuration": 100, "exponentialBackoffMultiplier": 2, **switch}
            self.assertEqual(len(self.report(plan(retry=retry))["limits"]), notes)

    def test_auto_batching_that_cannot_happen_is_warned_of(self):
        case = plan(count=5, timeout="1s", config={"autoBatch": True})
        report = self.report(case, "--client", "5.3.3")
        self.assertEqual(report["attempts"]["total"], 5)
        self.assertIn("`autoBatch` has no effect on it", report["warnings"][0]["text"])

    def test_a_batch_is_held_for_its_delay_and_at_most_one_sleep_of_its_guard(self):
        case = scenario(
            cluster=ONE_BROKER,
            producer={"client": "5.3.3", "config": {"autoBatch": True}},
            workload={"rate": 7},
        )
        latency = self.report(case)["latencyMs"]
        self.assertTrue(9 + 10 <= latency["p50"] <= latency["max"] <= 15 + 10, latency)

    def test_each_member_of_an_automatic_batch_is_a_send_with_its_own_copy(self):
        case = plan(count=12, threads=4, config={"autoBatch": True})
        report, rows = self.report_and_sends(case, "--client", "5.3.3")
        self.assertEqual((report["attempts"]["total"], report["stored"]["total"]), (3, 12))
        self.assertEqual(
            [(row["attempts"], row["copies"]) for row in rows], [("broker-a", "1")] * 12
        )


if __name__ == "__main__":
    unittest.main()
