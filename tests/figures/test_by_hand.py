"""Each figure of the report, in a case whose value can be worked out on paper."""

import unittest

from harness import fault
from tiny_case import TinyCase, broker, producer, sends, tiny

A_AND_B = [broker("a"), broker("b")]
NONE_STORED = dict.fromkeys(
    ["total", "duplicates", "failedButStored", "lost", "lostAfterSendOk", "stranded"], 0
)
NO_RETRY = {"retryTimesWhenSendFailed": 0}


def measured(outputs):
    return [entry["measured"] for entry in outputs.report["expectations"]]


class Latency(TinyCase):
    def latency_of(self, sends_by_latency_ms):
        brokers = [broker(f"b{ms}", latency=ms) for ms in sends_by_latency_ms]
        producers = [producer(sends(n, to=f"b{ms}")) for ms, n in sends_by_latency_ms.items()]
        return self.audited(tiny(brokers, producers)).report["latencyMs"]

    def test_each_percentile_is_the_last_send_of_its_rank(self):
        self.assertEqual(
            self.latency_of({10: 500, 20: 400, 40: 90, 80: 9, 160: 1}),
            {"p50": 10, "p90": 20, "p99": 40, "p999": 80, "max": 160, "mean": 17.48},
        )

    def test_one_more_slow_send_moves_every_percentile_up(self):
        self.assertEqual(
            self.latency_of({10: 500, 20: 400, 40: 90, 80: 9, 160: 1, 320: 1}),
            {"p50": 20, "p90": 40, "p99": 80, "p999": 160, "max": 320, "mean": 17.782},
        )

    def test_a_percentile_tells_apart_latencies_just_over_1_percent_apart(self):
        self.assertEqual(self.latency_of({131.072: 1, 132.4: 1})["p50"], 131.072)

    def test_arrivals_wait_for_the_one_thread_and_the_rest_never_start(self):
        # Ten arrive 100 ms apart and four are served, 250 ms apart: they wait 0, 150, 300, 450 ms.
        workload = {"topic": "orders", "rate": 10}
        report = self.audited(tiny(broker(latency=250), producer(workload), duration="1s")).report
        self.assertEqual((report["sends"]["total"], report["sends"]["notStarted"]), (4, 6))
        self.assertEqual(report["waitMs"], {"mean": 225, "max": 450})
        self.assertEqual((report["latencyMs"]["mean"], report["latencyMs"]["max"]), (475, 700))

    def test_no_sends_have_no_latency_and_no_share(self):
        report = self.audited(tiny(broker(), producer(sends(1, at="1h")))).report
        self.assertEqual(set(report["latencyMs"].values()), {None})
        self.assertEqual(report["waitMs"], {"mean": 0, "max": 0})
        self.assertEqual(report["brokers"]["broker-a"]["share"], 0)


class Counts(TinyCase):
    def test_share_is_of_ok_sends_alone_and_of_the_producers_own(self):
        # Of p's ten sends to a, three fail and one is not store-ok.
        producers = [
            producer(sends(10, to="a"), sends(2, to="b"), name="p"),
            producer(sends(2, to="b"), name="q"),
        ]
        faults = (
            fault(0, "respond", "a", code=13, count=3),
            fault(0, "respond", "a", code=10, count=1),
        )
        report = self.audited(tiny(A_AND_B, producers, *faults)).report
        scopes = [report, report["producers"]["p"], report["producers"]["q"]]
        shares = [[at["share"] for at in scope["brokers"].values()] for scope in scopes]
        self.assertEqual(shares, [[0.6, 0.4], [0.75, 0.25], [0, 1]])
        self.assertEqual(
            report["sends"],
            {"total": 14, "ok": 10, "notStoreOk": 1, "failed": 3, "retried": 0, "notStarted": 0}
            | {"failureRate": 3 / 14},
        )
        self.assertEqual(report["errors"], {"MQBrokerException": 3})
        self.assertEqual(report["statuses"], {"SEND_OK": 10, "FLUSH_DISK_TIMEOUT": 1})
        a = report["brokers"]["a"]
        self.assertEqual((a["attempts"], a["failedAttempts"], a["ok"], a["stored"]), (10, 3, 6, 7))

    def test_refusals_count_attempts_and_retried_counts_sends(self):
        # The first send meets 14 thrice; the second 14, and then 999, which is not retried.
        faults = fault(0, "respond", code=14, count=4), fault(0, "respond", code=999, count=1)
        report = self.audited(tiny(broker(), producer(sends(3)), *faults)).report
        self.assertEqual(report["refusals"], {"SERVICE_NOT_AVAILABLE": 4, "other": 1})
        self.assertEqual((report["sends"]["retried"], report["attempts"]["total"]), (2, 6))
        self.assertEqual(report["errors"], {"MQClientException": 1, "MQBrokerException": 1})

    def test_attempts_after_the_result_are_in_the_total_and_not_in_the_csv(self):
        # 5.3.1 fails a retry that has no time left twice, and goes on after the first failure.
        config = {"retryTimesWhenSendAsyncFailed": 9}
        app = producer(sends(1, mode="async"), config=config, client="5.3.1")
        outputs = self.audited(tiny(broker(), app, fault("1500ms", "latency", add="20s")))
        in_csv = len(outputs.rows[0]["attempts"].split("|"))
        self.assertLess(in_csv, outputs.report["attempts"]["total"])

    def test_the_largest_seeds_are_reported_exactly(self):
        report = self.audited(tiny(broker(), producer(sends(1)), seed=2**53 - 13)).report
        self.assertEqual(report["seed"], 2**53 - 13)

    def test_queues_count_messages_and_list_the_empty_ones(self):
        workloads = sends(2, batch=3, queue={"broker": "a", "id": 1}), sends(1, to="a")
        topics = [{"name": "orders", "queues": 3, "brokers": "a"}]
        report = self.audited(
            tiny(A_AND_B, producer(*workloads), cluster={"topics": topics})
        ).report
        self.assertEqual([at["queues"] for at in report["brokers"].values()], [[1, 6, 0], []])

    def test_a_key_moves_once_however_often_it_changes_broker(self):
        # Keys 0 to 5 lie on a0-a3, b0, b1. Without a, 0 to 3 go to b, and later they return.
        workload = sends(18, selector="modulo", keys=6, pause="990ms", at="500ms")
        source = tiny(
            A_AND_B,
            producer(workload, config={"pollNameServerInterval": 100}),
            fault("6s", "wipeWritePerm", "a", "6s"),
            expect={"that": "keys.moved == 0", "from": "8s"},
        )
        outputs = self.audited(source)
        self.assertEqual("".join(row["broker"] for row in outputs.rows), "aaaabbbbbbbbaaaabb")
        self.assertEqual((outputs.report["keys"]["moved"], measured(outputs)), (4, [2]))


class Stored(TinyCase):
    def stored(self, workload, *faults, **config):
        return self.audited(tiny(broker(), producer(workload, config=config), *faults)).report[
            "stored"
        ]

    def test_each_copy_of_a_batch_beyond_the_first_is_duplicates(self):
        late_flush = fault(0, "respond", code=10, count=2)
        stored = self.stored(sends(2, batch=5), late_flush, retryAnotherBrokerWhenNotStoreOK=True)
        self.assertEqual(stored, NONE_STORED | {"total": 20, "duplicates": 10})

    def test_a_batch_whose_reply_is_late_has_failed_but_is_stored(self):
        stored = self.stored(sends(2, batch=3), fault("1s", "latency", add="4s"), **NO_RETRY)
        self.assertEqual(stored, NONE_STORED | {"total": 6, "failedButStored": 6})

    def test_a_refused_oneway_send_is_lost_and_a_refused_sync_send_is_not(self):
        for mode, lost in ("oneway", 2), ("sync", 0):
            stored = self.stored(sends(5, mode=mode), fault(0, "respond", code=13, count=2))
            self.assertEqual(stored, NONE_STORED | {"total": 3, "lost": lost})

    def test_an_async_batch_in_a_namespace_is_its_producers(self):
        workload = {"topic": "orders", "mode": "async", "batch": 2}
        source = tiny(broker(), producer(workload, config={"namespace": "shop"}), duration="1s")
        report = self.audited(source).report
        for figures in report, report["producers"]["producer-1"]:
            self.assertEqual(figures["statuses"], {"SEND_OK": 20})
            self.assertEqual(figures["stored"], NONE_STORED | {"total": 40})


class Isolation(TinyCase):
    def isolated(self, producers, *faults, **top):
        """A send at 2 s takes 100 ms, and so isolates the broker from 2.1 s to 8.1 s."""
        return self.audited(tiny(broker(latency=100), producers, *faults, **top))

    def watchful(self, **keys):
        table = {"latencyMax": [0, 50], "notAvailableDuration": [0, "6s"]}
        return producer(sends(1), config={"sendLatencyFaultEnable": True, **table}, **keys)

    def times(self, figures):
        at = figures["brokers"]["broker-a"]
        return at["isolatedMs"], at["isolatedWhileHealthyMs"]

    def test_overlapping_faults_are_taken_off_once_and_an_operators_action_not_at_all(self):
        faults = [
            fault("3s", "pause", length="1s"),
            fault("3500ms", "diskFull", length="1s"),
            fault("5s", "wipeWritePerm", length="1s"),
            fault("8s", "crash"),
        ]
        self.assertEqual(self.times(self.isolated(self.watchful(), *faults).report), (6000, 4400))

    def test_it_is_the_mean_over_the_instances_with_the_strategy_on(self):
        producers = [
            self.watchful(name="pair", instances=2, stagger="1h"),  # the second never starts
            self.watchful(name="single"),
            producer(sends(1), name="off"),
        ]
        report = self.isolated(producers).report
        scopes = [report, *report["producers"].values()]
        self.assertEqual([self.times(scope)[0] for scope in scopes], [4000, 3000, 6000, 0])

    def test_it_is_cut_to_the_run_and_to_the_window(self):
        that = "brokers.broker-a.isolatedMs > 0"
        expect = [that, {"that": that, "from": "4s", "to": "5s"}, {"that": that, "from": "6500ms"}]
        outputs = self.isolated(self.watchful(), duration="7s", expect=expect)
        self.assertEqual(measured(outputs), [4900, 1000, 500])


class Faults(TinyCase):
    def figures(self, *faults):
        """A send to a at each whole second; routes are polled at 10 ms and each 2.5 s after."""
        ticks = [sends(1, at=f"{second}s", to="a") for second in range(1, 20)]
        lookup = sends(1, at=0)  # a send to a fixed queue does not ask for its topic's route
        app = producer(lookup, *ticks, config={"pollNameServerInterval": 2500}, timerOvershoot=0)
        return self.audited(tiny(A_AND_B, app, *faults)).report["faults"]

    def test_the_course_of_a_crash(self):
        # The sends of 4 to 8 s are refused, and that of 9 s is taken.
        self.assertEqual(
            self.figures(fault("3500ms", "crash", "a", "5s")),
            [
                {
                    "kind": "crash",
                    "target": "a",
                    "atMs": 3500,
                    "endMs": 8500,
                    "occurrences": 1,
                    "failedSends": 5,
                    "attempts": 5,
                    "lastAttemptMs": 8000,
                    "nameServerDroppedMs": 3500,
                    "routeDroppedMs": 5010,
                    "trafficReturnedMs": 9010,
                    "recoveredMs": 8000,
                }
            ],
        )

    def test_a_repeating_fault_has_the_counts_of_all_and_the_times_of_the_first(self):
        repeated = fault("1500ms", "respond", "a", "2s", code=13, every="5s", until="15s")
        (figures,) = self.figures(repeated)
        keys = [
            "occurrences",
            "failedSends",
            "attempts",
            "endMs",
            "lastAttemptMs",
            "trafficReturnedMs",
        ]
        self.assertEqual([figures[key] for key in keys], [3, 6, 6, 3500, 3000, 4010])

    def test_overlapping_faults_each_count_a_send_and_a_bystander_counts_none(self):
        faults = [
            fault("1500ms", "respond", "a", "3s", code=13),  # the sends of 2, 3 and 4 s
            fault("3500ms", "respond", "a", "2s", code=13),  # those of 4 and 5 s
            fault("1500ms", "pause", "b", "5s"),
        ]
        figures = [(f["failedSends"], f["trafficReturnedMs"]) for f in self.figures(*faults)]
        self.assertEqual(figures, [(4, 6010), (2, 6010), (0, None)])


class Expectations(TinyCase):
    def outputs(self, *expect):
        """Sends start at 2, 3, 4 and 5 s."""
        return self.audited(tiny(broker(), producer(sends(4, pause="990ms")), expect=list(expect)))

    def test_a_window_holds_the_sends_that_start_in_it_without_its_end(self):
        windows = [("3s", "5s"), ("3000001us", "5s"), ("3s", "5000001us"), ("2005ms", "3005ms")]
        expect = [{"that": "stored.total > 0", "from": start, "to": end} for start, end in windows]
        self.assertEqual(measured(self.outputs(*expect)), [2, 1, 3, 1])

    def test_each_operator_below_at_and_above_its_bound(self):
        verdicts = {"==": "-+-", "!=": "+-+", "<": "--+", "<=": "-++", ">": "+--", ">=": "++-"}
        for test, wanted in verdicts.items():
            outputs = self.outputs(*(f"sends.total {test} {bound}" for bound in (3, 4, 5)))
            passed = ["-+"[entry["passed"]] for entry in outputs.report["expectations"]]
            self.assertEqual(("".join(passed), outputs.status), (wanted, 1), test)


if __name__ == "__main__":
    unittest.main()
