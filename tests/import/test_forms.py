"""Logs as they reach an engineer: any layout, encoding, order or state of repair."""

import gzip
import json
import re
import resource
import subprocess
from pathlib import Path

from harness import RMQSIM, ImportTest, recorded, rmqsim, sample

HANG = recorded("e03-stop-cont-v498-lf0")
PREFIX = re.compile(r"^(\S+) (\d\d:\d\d:\d\d),(\d{3}) (\w+) (\S+) - (.*)$", re.MULTILINE)
LAYOUTS = {
    "5.x file": "{d} {t}.{ms} {level:5} [71] [main] [{logger}#send:12] - {text}",
    "console": "\x1b[33m{d} {t}.{ms}\x1b[0;39m \x1b[1;31m{level}\x1b[0;39m [main] - {text}\x1b[m",
    "Spring Boot": "{d} {t}.{ms} {level:>5} 71 --- [           main] {logger:40} : {text}",
    "Spring Boot 3": "{d}T{t}.{ms}+08:00 {level} 71 --- [shop] [main] {logger} : {text}",
    "trace ids": "{d} {t}.{ms} [main] {level} {logger} [Log.java:9] [5f:22:10:01] - {text}",
    "thread in braces": "{d} {t}.{ms} {{main}} {level} {logger}-9 - {text}",
    "logger first": "{d} {t}.{ms} {logger} [{level}] {text}",
    "two-digit year": "26-12-21 {t},{ms} {level} {logger}(9) - {text}",
    "Go": 'time="{d}T{t}.{ms}+08:00" level=warning msg="{text}"',
    "C++": "2026-Dec-21 {t}.{ms}000:{text}",
    "C++ in brackets": "[{d} {t}.{ms}] [{level}] [thread@7] - {text} [send:9]",
}
REFUSAL = (
    "2026-01-05 {time} WARN RocketmqClient - sendKernelImpl exception, resend at once, "
    "InvokeID: {id}, RT: 2ms, Broker: MessageQueue [topic=t, brokerName={broker}, queueId=5]\n"
    "{package}.remoting.exception.RemotingConnectException: connect to <{address}> failed\n"
)


def laid_out(layout):
    names = ("d", "t", "ms", "level", "logger", "text")
    return PREFIX.sub(lambda found: layout.format(**dict(zip(names, found.groups()))), HANG)


def refusal(time, number=1, broker="b-1", address="10.0.0.1:10911", package="org.apache.rocketmq"):
    return REFUSAL.format(time=time, id=number, broker=broker, address=address, package=package)


def substance(scenario):
    return {key: scenario[key] for key in ("duration", "cluster", "producers", "faults", "expect")}


class Layouts(ImportTest):
    def test_every_layout_gives_the_same_scenario(self):
        clean = self.from_log(HANG)
        for name, layout in LAYOUTS.items():
            with self.subTest(name):
                self.assertEqual(self.from_log(laid_out(layout)), clean)

    def test_a_collector_may_stamp_every_line(self):
        lines, stamp = [], ""
        for line in HANG.splitlines():
            found = PREFIX.match(line)
            stamp = f"{found[1]}T{found[2]}.{found[3]}000000Z" if found else stamp
            lines.append(f"{stamp} stdout F {line}")
        self.assertEqual(self.from_log("\n".join(lines)), self.from_log(HANG))

    def test_times_without_a_date_cross_midnight(self):
        text = laid_out("{t}.{ms} [main] {level} {logger} - [send,9] - {text}")
        text = text.replace("10:06:0", "23:59:4").replace("10:06:1", "23:59:5")
        for old, new in zip("2345", "0123"):
            text = text.replace(f"10:06:{old}", f"00:00:{new}")
        text = text.replace("10:07:0", "00:00:4")
        self.assertEqual(substance(self.from_log(text)), substance(self.from_log(HANG)))

    def test_false_milliseconds_count_as_none(self):
        false = recorded("e05-drop-v440-lf0")
        scenario = self.from_log(false)
        self.assertEqual(scenario, self.from_log(re.sub(r"(:\d\d),\d{3} ", r"\1 ", false)))
        self.assert_noted(scenario, "exact only to the second")


class Files(ImportTest):
    def test_encodings_and_line_ends(self):
        text = HANG.replace("broker-a", "华东-a").replace("orders", "订单")
        clean = self.from_log(text)
        self.assertEqual(clean["faults"][0]["target"], "华东-a")
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "gbk"):
            for line_end in ("\r\n", "\r"):
                with self.subTest(encoding=encoding, line_end=line_end):
                    saved = text.replace("\n", line_end).encode(encoding)
                    self.assertEqual(self.from_log(saved), clean)
        western = self.from_log(HANG.replace("broker-a", "größe-é").encode("cp1252"))
        self.assertEqual(western["faults"][0]["target"], "größe-é")

    def test_gzip_in_several_members_and_on_standard_input(self):
        data = HANG.encode()
        packed = gzip.compress(data[:9000]) + gzip.compress(data[9000:])
        out = rmqsim("import", "--log", "-", "--rate", 20, given=packed)[1]
        self.assertEqual(json.loads(out), self.from_log(HANG))

    def test_rotated_files_may_overlap_and_come_in_any_order(self):
        whole = recorded("e07b-async-stop-cont-v498-lf0")
        cuts = [whole.index(f"2026-12-21 10:12:{second}") for second in (36, 40)]
        early, late = self.file(whole[: cuts[1]]), self.file(whole[cuts[0] :])
        scenario = self.imported("--log", late, "--log", early, "--rate", 20)
        self.assertEqual(scenario, self.from_log(whole))

    def test_a_log_joined_to_itself_counts_once(self):
        self.assertEqual(self.from_log(HANG * 3), self.from_log(HANG))

    def test_a_log_truncated_while_open_starts_with_zeros(self):
        self.assertEqual(self.from_log(bytes(70000) + HANG.encode()), self.from_log(HANG))

    def test_unreadable_files_are_named(self):
        packed = gzip.compress(HANG.encode())
        cases = [
            (self.folder / "absent.log", "No such file"),
            (self.folder, "Is a directory"),
            (self.file(packed[:-200]), "cut short"),
            (self.file(b"PK\3\4" + bytes(40)), "zip"),
        ]
        for path, cause in cases:
            self.assert_refused(["import", "--log", path], path.name, cause)

    def test_memory_does_not_grow_with_the_log(self):
        """600,000 failed attempts are three times as many as are kept singly."""
        command = [RMQSIM, "import", "--log", "-", "--rate", "100", "--client", "4.9.8"]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process:
            for second in range(6000):
                time = f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
                lines = (refusal(f"{time},{n:02}7", second * 100 + n) for n in range(100))
                process.stdin.write("".join(lines).encode())
            scenario = json.loads(process.communicate()[0])
        self.assertIn("600000 retried", scenario["description"])
        if b"__asan_init" not in Path(RMQSIM).read_bytes():
            self.assertLess(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, 64 * 1024)


class Fragments(ImportTest):
    def assert_replays_failures(self, scenario, count):
        self.assertIn(f"shows {count} failed", scenario["description"])
        self.assertEqual(
            list(self.replayed(scenario)["errors"]), ["RemotingTooMuchRequestException"]
        )

    def test_a_paste_that_starts_in_the_middle_of_a_line(self):
        start = HANG.index("sendKernelImpl exception")
        scenario = self.from_log(HANG[start + 30 : HANG.index("unregister client")])
        self.assertEqual(scenario["cluster"]["brokers"][0], "broker-a")
        self.assert_noted(scenario, "Assumed: client 4.9.8")
        self.assert_replays_failures(scenario, 6)

    def test_a_paste_without_prefixes(self):
        scenario = self.from_log(laid_out("{text}"))
        self.assert_noted(scenario, "no times")
        self.assert_replays_failures(scenario, 6)

    def test_only_the_lines_that_grep_found(self):
        lines = [line for line in HANG.splitlines() if "sendKernelImpl exception" in line]
        scenario = self.from_log("\n".join(lines))
        self.assertEqual(scenario["cluster"]["brokers"], ["broker-a", "other-broker"])
        self.assert_replays_failures(scenario, 6)

    def test_masked_addresses(self):
        scenario = self.from_log(HANG.replace("127.0.0.1", "10.*.xx.*"))
        self.assertEqual(substance(scenario), substance(self.from_log(HANG)))

    def test_a_broker_known_only_by_its_address_is_named_after_it(self):
        error = (
            "10:00:00.120 ERROR Orders - MQBrokerException: CODE: 2  DESC: busy BROKER: {}:10911"
        )
        for host, name in [("10.0.0.1", "broker-10-0-0-1-10911"), ("h" * 248, "broker-a")]:
            self.assertEqual(self.from_log(error.format(host))["faults"][0]["target"], name)

    def test_an_old_client_on_the_vip_port(self):
        package = "com.aliyun.openservices.shade.com.alibaba.rocketmq"
        scenario = self.from_log(refusal("10:00:00,120", 1, "b-1", "mq/10.0.0.1:10909", package))
        self.assertEqual(scenario["producers"][0]["client"], "4.3.0")
        self.assertEqual(scenario["cluster"]["topics"], [{"name": "t", "queues": 8}])

    def test_a_spring_log_counts_each_failure_once_and_copies_no_payload(self):
        scenario = self.from_log(sample("app.log"))
        self.assertEqual(scenario["producers"][0]["client"], "4.8.0")
        self.assertEqual(scenario["producers"][0]["workload"]["topic"], "shop%orders")
        self.assertEqual([fault["kind"] for fault in scenario["faults"]], ["pause"])
        self.assertNotIn("SECRET", json.dumps(scenario))
        self.assert_replays_failures(scenario, 2)

    def test_an_application_log_in_another_zone_is_aligned(self):
        times = re.findall(r"10(:\d\d:\d\d,\d+) WARN RocketmqClient - sendKernelImpl", HANG)
        error = "ERROR Orders - RemotingTooMuchRequestException: sendDefaultImpl call timeout"
        own = self.file("".join(f"2026-12-21 02{time} {error}\n" for time in times))
        scenario = self.from_log(HANG, "--log", own)
        self.assert_noted(scenario, "8 h behind")
        self.assertEqual(substance(scenario), substance(self.from_log(HANG)))


class Choices(ImportTest):
    TWO = refusal("03:00:00,120", 1, "night") + "".join(
        refusal(f"15:00:0{n},120", n + 2, "day", "10.0.0.2:10911") for n in range(3)
    )

    def test_the_worst_incident_is_replayed_unless_told_otherwise(self):
        scenario = self.from_log(self.TWO)
        self.assertEqual([fault["target"] for fault in scenario["faults"]], ["day"])
        self.assert_noted(scenario, "2 incidents")
        for bound in ("04:00", "2026-01-05 04:00:00"):
            self.assertEqual(self.from_log(self.TWO, "--to", bound)["faults"][0]["target"], "night")
        self.assert_refused(["import", "--log", self.file(self.TWO), "--from", "16:00"], "--from")

    def test_a_given_release_overrides_the_log(self):
        scenario = self.from_log(HANG, "--client", "5.3.3")
        self.assertEqual(scenario["producers"][0]["client"], "5.3.3")
        self.assert_noted(scenario, "although the log shows 4.9.8")

    def test_nothing_to_replay(self):
        healthy = HANG[: HANG.index("2026-12-21 10:06:22")]
        noise = "".join(
            f"2026-12-21 10:06:2{n},100 WARN RocketmqClient - updateTopicRouteInfoFromNameServer "
            "Exception\norg.apache.rocketmq.client.exception.MQClientException: CODE: 17  DESC: "
            f"No topic route info in name server for the topic: {topic}\n"
            for n, topic in enumerate(["TBW102", "RMQ_SYS_TRACE_TOPIC"] * 2)
        )
        pull = (
            "2026-12-21 10:06:30,100 WARN RocketmqClient - execute the pull request exception\n"
            "org.apache.rocketmq.client.exception.MQBrokerException: CODE: 24  DESC: no group\n"
        )
        go = 'time="2026-01-05T10:00:00+08:00" level=error msg="request timeout"\n'
        cases = [
            (healthy + noise + pull, "no failed send"),
            ("", "no line of a"),
            (go, "Go client"),
        ]
        for text, words in cases:
            self.assert_refused(["import", "--log", self.file(text)], "nothing to replay", words)

    def test_bad_options(self):
        log = ["import", "--log", self.file(HANG)]
        self.assert_refused(["import"], "--log, --route or --config")
        for name, value in [
            ("rate", 0),
            ("rate", "x"),
            ("client", "4"),
            ("to", "9"),
            ("topic", "a b"),
        ]:
            self.assert_refused([*log, f"--{name}", value], f"--{name} takes", f"`{value}`")
