"""An imported log, when run, fails as the real producer did."""

import json
import re

from harness import HERE, ImportTest, recorded

OUTCOMES = json.loads((HERE / "outcomes.json").read_text())


def seconds(time):
    return float(time[:-2]) / 1000 if time.endswith("ms") else float(time[:-1])


class RecordedLogs(ImportTest):
    def scenario(self, name):
        return self.imported("--log", HERE / "logs" / f"{name}.log.gz", "--rate", 20)

    def test_the_same_error_and_a_count_within_a_fifth_or_two(self):
        self.assertEqual({path.name[:-7] for path in (HERE / "logs").glob("*.gz")}, set(OUTCOMES))
        for name, real in OUTCOMES.items():
            with self.subTest(name):
                report = self.replayed(self.scenario(name))
                errors = report["errors"]
                self.assertEqual(max(errors, key=errors.get, default=None), real["error"])
                margin = max(2, real["failed"] / 5)
                self.assertAlmostEqual(report["sends"]["failed"], real["failed"], delta=margin)

    def test_release_mode_strategy_and_count_are_recovered(self):
        for name in (each for each in OUTCOMES if each.startswith("e")):
            with self.subTest(name):
                scenario = self.scenario(name)
                (producer,) = scenario["producers"]
                self.assertEqual(producer["client"], ".".join(re.search(r"-v(\d+)", name)[1]))
                self.assertEqual(
                    producer["workload"]["mode"], "async" if "async" in name else "sync"
                )
                isolates = {"sendLatencyFaultEnable": True} if name.endswith("lf1") else {}
                self.assertEqual(producer["config"], isolates)
                count = OUTCOMES[name]["failed"] or "no"
                self.assertIn(f"shows {count} failed", scenario["description"])

    def test_the_fault_is_recovered(self):
        cases = [
            ("e01-kill-v498-lf0", "crash", None),
            ("e01-kill-v498-lf1", "crash", None),
            ("e07a-async-kill-v533-lf0", "crash", None),
            ("e03-stop-cont-v440-lf1", "pause", 20),
            ("e03-stop-cont-v533-lf0", "pause", 20),
            ("e07b-async-stop-cont-v498-lf1", "pause", 20),
            ("e05-drop-v498-lf0", "blackhole", 20),
            ("e05-drop-v533-lf0", "blackhole", 20),
        ]
        for name, kind, length_s in cases:
            with self.subTest(name):
                (fault,) = self.scenario(name)["faults"]
                self.assertEqual((fault["kind"], fault["target"]), (kind, "broker-a"))
                self.assertAlmostEqual(seconds(fault["at"]), 10, delta=1)
                self.assertAlmostEqual(seconds(fault.get("for", "0s")), length_s or 0, delta=1)

    def test_the_poll_phase_comes_from_a_route_change_when_the_start_is_missing(self):
        text = recorded("e07a-async-kill-v440-lf0")
        scenario = self.from_log(text[text.index("2026-12-21 10:21:59") :], "--client", "4.4.0")
        self.assertAlmostEqual(seconds(scenario["faults"][0]["at"]), 10, delta=1)
        self.assertAlmostEqual(self.replayed(scenario)["sends"]["failed"], 204, delta=12)

    def test_a_frozen_broker_leaves_the_route_at_the_logged_poll_under_any_seed(self):
        scenario = self.scenario("long-pause-v498")
        for seed in range(1, 6):
            report = self.replayed({**scenario, "seed": seed})
            self.assertAlmostEqual(report["sends"]["failed"], 45, delta=4)

    def test_the_expectations_fail_when_the_replay_differs(self):
        scenario = self.scenario("e03-stop-cont-v498-lf0")
        scenario["producers"][0]["config"]["sendLatencyFaultEnable"] = True
        with self.assertRaisesRegex(AssertionError, "sends.failed >= 4"):
            self.replayed(scenario)

    def test_a_producer_that_built_no_backlog_is_replayed_without_one(self):
        report = self.replayed(self.scenario("e03-stop-cont-v498-lf0"))
        self.assertAlmostEqual(report["latencyMs"]["max"], 3012, delta=50)
        self.assertAlmostEqual(report["sends"]["total"], 733, delta=110)

    def test_no_body_is_copied(self):
        text = recorded("e03-stop-cont-v498-lf0").replace("WAIT=true", "token=SECRET")
        self.assertNotRegex(json.dumps(self.from_log(text)), "SECRET|118, 52|UNIQ_KEY")


def line(at_s, text):
    return f"2026-01-05 10:{at_s // 60:02.0f}:{at_s % 60:06.3f} WARN RocketmqClient - {text}\n"


def route(address):
    names = [("a", address), ("b", "10.0.0.2:10911")]
    queues = (f"QueueData [brokerName={n}, writeQueueNums=4, perm=6]" for n, _ in names)
    brokers = (f"BrokerData [brokerName={n}, brokerAddrs={{0={at}}}]" for n, at in names)
    return f"TopicRouteData [{', '.join([*queues, *brokers])}, filterServerTable={{}}]"


def attempt(at_s, error, broker="a", took_ms=1, send=None):
    queue = f"MessageQueue [topic=t, brokerName={broker}, queueId=0]"
    text = f"resend at once, InvokeID: {send or int(at_s * 1000)}, RT: {took_ms}ms, Broker: {queue}"
    return line(at_s, f"sendKernelImpl exception, {text}") + f"org.apache.rocketmq.{error}\n"


def steps(first_s, last_s, step_s):
    return [first_s + n * step_s for n in range(round((last_s - first_s) / step_s) + 1)]


ROUTE = route("10.0.0.1:10911")
START = line(0.1, "the client factory [x] start OK") + line(
    0.2, f"the topic[t] route info changed, old[null] ,new[{ROUTE}]"
)
REFUSED = "RemotingConnectException: connect to 10.0.0.1:{} failed"
TIMEOUT = "RemotingTimeoutException: wait response on the channel <10.0.0.{}:10911> timeout, {}(ms)"
CODE = "MQBrokerException: CODE: {}  DESC: remark"


class WrittenLogs(ImportTest):
    """Faults that were not recorded, in the words of the client's source."""

    def replay(self, lines, *arguments):
        scenario = self.from_log(START + "".join(lines), *arguments)
        self.report = self.replayed(scenario)
        self.config = scenario["producers"][0]["config"]
        self.faults = scenario["faults"]
        return [(fault["kind"], fault["target"]) for fault in self.faults]

    def test_a_master_switch(self):
        lines = [attempt(at, REFUSED.format(10911)) for at in steps(12, 30, 0.2)]
        new = route("10.0.0.9:10911")
        lines.append(line(30.11, f"the topic[t] route info changed, old[{ROUTE}] ,new[{new}]"))
        self.assertEqual(self.replay(lines), [("switchMaster", "a")])
        self.assertAlmostEqual(self.report["sends"]["retried"], 91, delta=5)

    def test_a_closed_vip_port(self):
        lines = [attempt(at, REFUSED.format(10909)) for at in steps(5, 100, 0.2)]
        self.assertEqual(self.replay(lines), [("refuse", "a"), ("reset", "a")])
        self.assertEqual(
            (self.faults[0]["port"], self.config), ("vip", {"vipChannelEnabled": True})
        )
        self.assertAlmostEqual(self.report["sends"]["retried"], 476, delta=10)

    def test_full_disks_everywhere(self):
        lines = [
            attempt(at + n / 500, CODE.format(14), broker, send=int(at * 1000))
            for at in steps(5, 15, 0.05)
            for n, broker in enumerate("aba")
        ]
        self.assertEqual(self.replay(lines), [("respond", "a"), ("respond", "b")])
        self.assertAlmostEqual(self.report["errors"]["MQClientException"], 201, delta=8)

    def test_a_broken_lookup_is_an_event_even_at_the_start(self):
        lookup = line(0.1, "updateTopicRouteInfoFromNameServer Exception") + (
            "RemotingSendRequestException: send request to <10.0.0.9:9876> failed\n"
            "\tat DefaultMQProducerImpl.tryToFindTopicPublishInfo\n"
        )
        (fault,) = self.from_log(lookup)["faults"]
        self.assertEqual(
            (fault["kind"], fault["target"], fault.get("for")), ("reset", "ns-1", None)
        )

    def test_busy_replies_during_a_hang_mean_a_stalled_store(self):
        lines = [attempt(13 + n / 100, TIMEOUT.format(1, 3000), "a", 3002) for n in range(2)]
        lines += [attempt(at, CODE.format(2)) for at in steps(11.1, 15, 0.1)]
        (fault,) = self.from_log(START + "".join(sorted(lines)))["faults"]
        self.assertEqual((fault["kind"], fault["target"]), ("storeStall", "a"))
        self.assertAlmostEqual(seconds(fault["at"]) + seconds(fault["for"]), 15, delta=0.2)

    def test_a_request_lost_in_a_crash_does_not_suggest_the_strategy(self):
        text = recorded("e07a-async-kill-v533-lf0")
        lost = "2026-12-21 18:22:03.900 remove timeout request, R:/127.0.0.1:10911], "
        lost += "timeoutMillis=3000"
        scenario = self.from_log(f"{text}{lost}\n", "--client", "4.9.8")
        self.assertEqual(scenario["producers"][0]["config"], {})

    def test_a_route_of_years_later_does_not_stretch_the_replay(self):
        later = f"the topic[t] route info changed, old[{ROUTE.replace('perm=6', 'perm=4', 1)}]"
        later = line(1, f"{later} ,new[{ROUTE}]").replace("2026", "2029")
        scenario = self.from_log(attempt(5, CODE.format(2), "b") + later)
        self.assertLess(seconds(scenario["duration"]), 120)

    def test_scattered_busy_replies(self):
        self.replay([attempt(at, CODE.format(2)) for at in (5, 5.6, 6.2, 20, 41)])
        self.assertEqual(self.report["errors"], {"MQBrokerException": 5})

    def test_a_retried_busy_reply_shows_the_added_code(self):
        self.replay([attempt(5 + n / 500, CODE.format(2), b, send=1) for n, b in enumerate("aba")])
        self.assertEqual(self.config, {"retryResponseCodes": [2]})

    def test_a_retry_with_no_time_left_does_not_blame_its_broker(self):
        lines = [
            attempt(8, TIMEOUT.format(1, 3000), "a", 3000, send=1),
            attempt(8.001, TIMEOUT.format(2, 0), "b", 1, send=1),
        ]
        self.assertEqual(self.replay(lines), [("pause", "a")])
        self.assertEqual(self.report["errors"], {"RemotingTooMuchRequestException": 1})
        lines.append(attempt(8.002, TIMEOUT.format(1, 0), "a", 1, send=1))
        self.assertEqual(self.replay(lines), [("pause", "a")])
        self.assertEqual(self.report["errors"], {"MQClientException": 1})

    def test_late_replies_between_timeouts_mean_a_slow_broker(self):
        late = "receive response, but not matched any request, 10.0.0.1:10911"
        lines = [attempt(at, TIMEOUT.format(1, 3000), "a", 3002) for at in steps(8, 24, 3.2)]
        lines += [line(at + 2, late) for at in steps(8, 24, 3.2)]
        self.assertEqual(self.replay(sorted(lines), "--client", "4.8.0"), [("latency", "a")])
        self.assertAlmostEqual(seconds(self.faults[0]["add"]), 5, delta=0.1)

    def test_isolation_lines_alone_show_a_slow_broker(self):
        lines = [line(at, "a will be isolated for 2000 ms.") for at in steps(5, 13, 2.7)]
        self.assertEqual(self.replay(lines), [("latency", "a")])
        self.assertAlmostEqual(self.report["brokers"]["a"]["isolatedMs"], 8000, delta=2000)

    def test_store_statuses_from_an_application(self):
        queue = "messageQueue=MessageQueue [topic=t, brokerName=a, queueId=1]"
        result = f"SendResult [sendStatus=SLAVE_NOT_AVAILABLE, msgId=1, {queue}, queueOffset=1]"
        self.assertEqual(
            self.replay([line(at, result) for at in steps(5, 9, 0.1)]), [("respond", "a")]
        )
        self.assertAlmostEqual(self.report["sends"]["notStoreOk"], 41, delta=3)
