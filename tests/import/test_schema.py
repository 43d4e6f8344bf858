"""scenario.schema.json and the loader must agree on what a scenario is."""

import copy
import json
import re
import unittest

import jsonschema
from harness import HERE, ROOT, rmqsim

SCHEMA_FILE = ROOT / "scenarios" / "scenario.schema.json"
SCHEMA = json.loads(SCHEMA_FILE.read_text(encoding="utf-8"))
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
DEFINITIONS = SCHEMA["definitions"]
ABSENT = object()

POOL = {"checkThreadPoolMaxSize": 1024}  # room for any checkThreadPoolMinSize
BASE = {
    "duration": "1s",
    "cluster": {
        "nameServers": [{"name": "ns-1"}],
        "brokers": [{"name": "a", "slaves": 1}],
        "topics": [{"name": "t"}],
        "network": {},
    },
    "producers": [{"name": "p", "client": "5.3.3", "config": POOL, "workload": {"topic": "t"}}],
    "faults": [{"at": 0, "kind": "respond", "target": "a", "code": 2}],
    "expect": [{"that": "sends.failed == 0"}],
}
# It joins BASE where a path names it.
SECOND_PRODUCER = {
    "workload": [
        {"topic": "t", "rate": 1, "retry": {}, "circuitBreaker": {}, "outbox": {}},
        {"topic": "t", "mode": "transaction", "transaction": {}},
    ]
}
MANAGED, PAYMENT = "producers.1.workload.0.", "producers.1.workload.1."
OBJECTS = {
    "": SCHEMA,
    "cluster.": DEFINITIONS["cluster"],
    "cluster.network.": DEFINITIONS["cluster"]["properties"]["network"],
    "cluster.nameServers.0.": DEFINITIONS["nameServer"]["then"],
    "cluster.brokers.0.": DEFINITIONS["broker"]["then"],
    "cluster.topics.0.": DEFINITIONS["topic"]["then"],
    "producers.0.": DEFINITIONS["producer"],
    "producers.0.config.": DEFINITIONS["config"],
    "producers.0.workload.": DEFINITIONS["workload"],
    **{f"{MANAGED}{key}.": DEFINITIONS[key] for key in ("retry", "circuitBreaker", "outbox")},
    f"{PAYMENT}transaction.": DEFINITIONS["transaction"],
    "faults.0.": DEFINITIONS["fault"],
    "expect.0.": DEFINITIONS["expectation"]["then"],
}

GOOD = [
    ("$schema", "scenario.schema.json"),
    ("duration", "10 s"),
    ("duration", "1500"),
    ("seed", "7"),
    ("notes", ["seen", "assumed"]),
    ("cluster.brokers", ["a", "订单"]),
    ("cluster.brokers.0.latency", {"p50": "1ms", "p99": "5ms"}),
    ("cluster.brokers.0.latency", {"min": 1, "max": "2ms"}),
    ("cluster.brokers.0.latency", [1, "2ms"]),
    ("cluster.brokers.0.brokerRole", "sync_master"),
    ("cluster.topics", []),
    ("producers.0.config.latencyMax", [50, 100, "550L", 1000, 2000, 3000, "15s"]),
    ("producers.0.config.sendMsgMaxTimeoutPerRequest", -1),
    ("producers.0.config.sendLatencyFaultEnable", "True"),
    ("producers.0.workload", [{"topic": "t", "mode": "ASYNC", "rate": "5"}, {"topic": "t"}]),
    ("producers.0.workload.keys", ["k"]),
    *(("producers.0.config.compressType", codec) for codec in ("ZLIB", "LZ4", "ZSTD")),
    ("producers.0.config.autoBatch", "true"),
    (f"{MANAGED}backlog", 0),
    (f"{MANAGED}backlog", 1_000_000),
    (f"{MANAGED}deadline", "1us"),
    (f"{MANAGED}retry.exponentialBackoffMultiplier", 0.001),
    (f"{MANAGED}retry.exponentialBackoffMultiplier", 1000),
    (f"{MANAGED}retry.randomizedWaitFactor", 0),
    (f"{MANAGED}retry.randomizedWaitFactor", 0.999),
    (f"{MANAGED}retry.retryExceptions", []),
    (f"{MANAGED}retry.retryExceptions", ["IOException", "com.shop.OrderException"]),
    (f"{MANAGED}retry.max-attempts", 2),
    (f"{MANAGED}circuitBreaker.wait-duration-in-open-state", "5s"),
    (f"{MANAGED}retry.retryExceptions", ["Exception"] * 64),
    (f"{MANAGED}circuitBreaker.slidingWindowType", "time-based"),
    (f"{PAYMENT}mode", "Transaction"),
    (f"{PAYMENT}transaction.check", "COMMIT"),
    (f"{PAYMENT}transaction.time", {"p50": "1h", "p99": "2h"}),
    ("faults.0.kind", "Respond"),
    ("faults.0.code", "system_busy"),
    ("faults.0.target", ["a"]),
    ("expect", ["latencyMs.p99 < 1s"]),
]
BAD = [
    *((key, ABSENT) for key in ("duration", "cluster", "cluster.brokers", "producers")),
    *((f"faults.0.{key}", ABSENT) for key in ("at", "kind", "target", "code")),
    *((f"{prefix}misspelt", 1) for prefix in OBJECTS),
    ("producers.0.workload", ABSENT),
    ("producers.0.workload.topic", ABSENT),
    ("duration", 0),
    ("duration", "0s"),
    ("duration", "-5s"),
    ("duration", "ten seconds"),
    ("duration", "10 parsecs"),
    ("seed", 1.5),
    ("seed", None),
    ("cluster.brokers", []),
    ("cluster.brokers", [5]),
    ("cluster.brokers.0.name", ""),
    ("cluster.brokers.0.latency", {"p50": 1}),
    ("cluster.brokers.0.latency", {"min": 1, "p99": 2}),
    ("producers", []),
    ("producers.0.client", "4.2.0"),
    ("producers.0.client", 4.9),
    ("producers.0.config.sendLatencyFaultEnable", "maybe"),
    ("producers.0.config.latencyMax", []),
    ("producers.0.workload.mode", "batch"),
    ("producers.0.workload.arrivals", "even"),
    ("producers.0.workload.rate", 0),
    ("producers.0.workload", {"topic": "t", "rate": 1, "pause": 1}),
    ("producers.0.config.compressType", "GZIP"),
    ("producers.0.config.compressType", "lz4"),
    (f"{MANAGED}backlog", -1),
    (f"{MANAGED}backlog", 1_000_001),
    (f"{MANAGED}deadline", 0),
    (f"{MANAGED}retry", True),
    (f"{MANAGED}retry.baseConfig", "default"),
    (f"{MANAGED}retry.exponentialBackoffMultiplier", 0),
    (f"{MANAGED}retry.exponentialBackoffMultiplier", 1000.1),
    (f"{MANAGED}retry.randomizedWaitFactor", -0.001),
    (f"{MANAGED}retry.randomizedWaitFactor", 1),
    (f"{MANAGED}retry.retryExceptions", [""]),
    (f"{MANAGED}retry.max-attempts", 0),
    (f"{MANAGED}retry.max-tries", 1),
    (f"{MANAGED}retry.retryExceptions", ["Exception"] * 65),
    (f"{MANAGED}circuitBreaker.slidingWindowType", "CALL_BASED"),
    (f"{PAYMENT}transaction.check", "maybe"),
    ("faults.0.kind", "explode"),
    ("faults.0.code", "SYSTEM_BUZY"),
    ("faults.0.target", []),
    ("expect", ["sends.failed"]),
    ("expect", ["sends.failed = 0"]),
    ("expect", ["sends.failed == none"]),
]
WORKLOAD_KEYS = [
    {"batch": 2},
    {"queue": {"broker": "a"}},
    {"selector": "hash"},
    {"timeout": 5},
    *({"delayLevel": level} for level in (0, "0", 1, "10")),
    {"backlog": 1},
    {"backlog": 1, "rate": 1},
    {"deadline": 1},
    *({key: {}} for key in ("retry", "circuitBreaker", "outbox", "transaction")),
]
WAIT_FORMS = [
    {"enableExponentialBackoff": "True"},
    {"enableRandomizedWait": True},
    {"exponentialBackoffMultiplier": 2},
    {"randomizedWaitFactor": 0},
    {"exponentialBackoffMultiplier": 2, "enableExponentialBackoff": False},
    {"randomizedWaitFactor": 0.5, "enableRandomizedWait": "false"},
]
FAULT_VALUES = {
    "for": "1s",
    "gap": "1s",
    "peers": ["ns-1"],
    "direction": "in",
    "port": "main",
    "add": 5,
    "probability": 0.5,
    "code": 2,
    "count": 1,
    "stage": "flush",
    "topic": "t",
    "queues": 2,
    "perm": "R",
}


def changed(path, value):
    scenario = place = copy.deepcopy(BASE)
    if path.startswith("producers.1."):
        scenario["producers"].append(copy.deepcopy(SECOND_PRODUCER))
    *parents, key = path.split(".")
    for parent in parents:
        place = place[int(parent) if parent.isdigit() else parent]
    if value is ABSENT:
        del place[key]
    else:
        place[key] = value
    return scenario


def key_needed_by(kind):
    """A key without which the schema refuses a fault of this kind, or None."""
    for rule in DEFINITIONS["fault"]["allOf"]:
        if "if" in rule and re.match(rule["if"]["properties"]["kind"]["pattern"], kind):
            return rule["then"].get("anyOf", [rule["then"]])[0].get("required", [None])[0]
    return None


def loader_says(scenario):
    status, out, err = rmqsim("check", "-", given=json.dumps(scenario).encode())
    return status == 0, out + err


class Schema(unittest.TestCase):
    def assert_both(self, verdict, scenario):
        loads, message = loader_says(scenario)
        self.assertEqual((VALIDATOR.is_valid(scenario), loads), (verdict, verdict), message)

    def test_is_a_schema(self):
        jsonschema.Draft7Validator.check_schema(SCHEMA)

    def test_shipped_scenarios_pass_both(self):
        paths = sorted(set((ROOT / "scenarios").rglob("*.json")) - {SCHEMA_FILE})
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(path.name):
                self.assert_both(True, json.loads(path.read_text(encoding="utf-8")))

    def test_imported_scenarios_pass_both(self):
        for path in sorted((HERE / "logs").glob("*.gz")):
            with self.subTest(path.name):
                self.assert_both(True, json.loads(rmqsim("import", "--log", path)[1]))

    def test_other_spellings_pass_both(self):
        for path, value in GOOD:
            with self.subTest(path=path, value=value):
                self.assert_both(True, changed(path, value))

    def test_bad_scenarios_fail_both(self):
        for path, value in BAD:
            with self.subTest(path=path, value=value):
                self.assert_both(False, changed(path, value))

    def test_numbers_have_the_same_ranges(self):
        needs_other_keys = {"faults.0.queues", "producers.0.workload.backlog"}
        for prefix, shape in OBJECTS.items():
            for key, rule in shape["properties"].items():
                if not {"minimum", "maximum"} <= rule.keys() or prefix + key in needs_other_keys:
                    continue
                with self.subTest(prefix + key):
                    self.assert_both(True, changed(prefix + key, rule["minimum"]))
                    self.assert_both(False, changed(prefix + key, rule["minimum"] - 1))
                    self.assert_both(False, changed(prefix + key, rule["maximum"] + 1))
                    self.assert_both(True, changed(prefix + key, rule["maximum"]))

    def test_each_fault_takes_the_same_keys(self):
        for kind in DEFINITIONS["fault"]["properties"]["kind"]["anyOf"][0]["enum"]:
            fault = {"at": 0, "kind": kind, "target": "p" if kind == "interrupt" else "a"}
            if needed := key_needed_by(kind):
                self.assert_both(False, changed("faults", [fault]))
                fault[needed] = FAULT_VALUES[needed]
            self.assert_both(True, changed("faults", [fault]))
            for key, value in FAULT_VALUES.items():
                with self.subTest(kind=kind, key=key):
                    scenario = changed("faults", [{**fault, key: value}])
                    self.assert_both(VALIDATOR.is_valid(scenario), scenario)

    def test_each_mode_takes_the_same_keys(self):
        modes = DEFINITIONS["workload"]["properties"]["mode"]["anyOf"][0]["enum"]
        for mode in {}, *({"mode": name} for name in modes):
            for keys in WORKLOAD_KEYS:
                with self.subTest(**mode, **keys):
                    scenario = changed("producers.0.workload", {"topic": "t", **mode, **keys})
                    self.assert_both(VALIDATOR.is_valid(scenario), scenario)

    def test_the_same_waits_must_last_a_millisecond(self):
        for keys in WAIT_FORMS:
            for wait in 0, "0s", 0.999, 1:
                with self.subTest(**keys, wait=wait):
                    scenario = changed(f"{MANAGED}retry", {**keys, "waitDuration": wait})
                    self.assert_both(VALIDATOR.is_valid(scenario), scenario)

    def test_both_know_the_same_exceptions(self):
        code = (ROOT / "sim/model/scenario/read_resilience.c").read_text(encoding="utf-8")
        packages = dict(re.findall(r'#define (\w+) "([\w.]+)"', code))
        rows = re.findall(r'\{(\w*) ?"([\w.]*(?:Exception|Error|Throwable))",', code)
        names = [packages.get(package, "") + name for package, name in rows]
        short = [name.split(".")[-1] for name in names]
        self.assertCountEqual(short, DEFINITIONS["exception"]["examples"])
        self.assert_both(True, changed(f"{MANAGED}retry.ignoreExceptions", names + short))

    def test_the_loader_knows_every_key_of_the_schema(self):
        for prefix, shape in OBJECTS.items():
            for key in shape["properties"]:
                with self.subTest(prefix + key):
                    message = loader_says(changed(prefix + key, 1))[1]
                    self.assertNotRegex(message, "unknown (key|setting)")

    def test_the_schema_knows_every_key_kind_and_code_of_the_loader(self):
        sources = [*(ROOT / "sim/model/scenario").glob("*.c"), ROOT / "core/src/release/config.c"]
        code = "".join(path.read_text(encoding="utf-8") for path in sources)
        tables = re.findall(
            r"const (?:field|setting_row|fault_traits|reply_code) [^;(]*=[^;]*", code
        )
        words = set(re.findall(r'(?:[{(]|\{\w+, )"([$\w]+)"', "".join(tables)))
        constants = re.findall(r'const char (\w+)\[\] = "(\w+)"', code)
        words |= {word for name, word in constants if f"{{{name}," in "".join(tables)}
        self.assertLessEqual(
            {"sendMsgTimeout", "storeStall", "SYSTEM_BUSY", "rtt", "waitDuration"}, words
        )
        text = json.dumps(SCHEMA)
        self.assertEqual({word for word in words if f'"{word}"' not in text}, set())
