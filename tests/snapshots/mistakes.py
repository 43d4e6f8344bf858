"""Scenarios that are wrong, doubtful, or right by the narrowest margin, as changes to a good one.

A change is a dict from dotted paths to their new values.
"""

import copy
import json

from harness import ROOT, fault, scenario

SCHEMA = json.loads((ROOT / "scenarios" / "scenario.schema.json").read_text(encoding="utf-8"))
ABSENT = "(absent)"
MIB = 1 << 20

BROKER, PRODUCER, FAULT = "cluster.brokers.0", "producers.0", "faults.0"
CONFIG, WORKLOAD = f"{PRODUCER}.config", f"{PRODUCER}.workload"
RETRY, BREAKER = f"{WORKLOAD}.retry", f"{WORKLOAD}.circuitBreaker"
TRANSACTION = f"{WORKLOAD}.transaction"
PAYMENTS = {f"{WORKLOAD}.mode": "transaction", TRANSACTION: {}}

GOOD = scenario(
    fault("1s", "crash"),
    duration="10s",
    cluster={
        "brokers": [{"name": "broker-a", "slaves": 1, "host": "host-1"}, "broker-b"],
        "nameServers": [{"name": "ns-1"}],
        "topics": [{"name": "orders"}],
        "network": {},
    },
    producer={"client": "5.3.3", "config": {}},
    expect=[{"that": "sends.failed == 0"}],
)


def changed(change):
    plan = copy.deepcopy(GOOD)
    for path, value in change.items():
        *steps, key = (int(part) if part.isdigit() else part for part in path.split("."))
        parent = plan
        for step in steps:
            parent = parent[step]
        parent[key] = copy.deepcopy(value)
        if value == ABSENT:
            del parent[key]
    return plan


def keys_of(definition):
    return list(definition.get("then", definition)["properties"])


# What each key of a fault needs beside it, for its value to be judged.
FAULTS_BY_KEY = {
    "direction probability peers port": fault(1, "loss", probability=1),
    "add": fault(1, "latency", add=1),
    "code count": fault(1, "respond", code=2),
    "stage": fault(1, "storeStall"),
    "topic queues perm": fault(1, "updateTopic", queues=1),
    "gap": fault(1, "switchMaster"),
    "every": fault(1, "reset"),
}

# The same for the keys of a workload.
ROOM_BY_KEY = {"backlog": {f"{WORKLOAD}.rate": 1}, "transaction": PAYMENTS}

# Values inside other values: the outer path and value, and the way to the inner one.
RTT = "cluster.network.rtt"
NESTED = [
    (RTT, [1, 1], "1"),
    (RTT, {"samples": [1]}, "samples samples.0"),
    (RTT, {"min": 0, "max": 1}, "min max"),
    (RTT, {"p50": 0.001, "p99": 1}, "p50 p99"),
    (f"{WORKLOAD}.queue", {"broker": "broker-a", "id": 0}, "broker id"),
    (f"{WORKLOAD}.keys", ["a", "b"], "1"),
    (f"{WORKLOAD}.properties", {"a": "b"}, "a"),
    (f"{CONFIG}.latencyMax", [1, 2, 3, 4, 5, 6, 7], "0"),
    (f"{CONFIG}.notAvailableDuration", [1, 2, 3, 4, 5, 6, 7], "0"),
    (f"{CONFIG}.retryResponseCodes", [1, 2], "1"),
    (RETRY, {"retryExceptions": ["Exception", "Throwable"]}, "retryExceptions.1"),
    (f"{FAULT}.target", ["broker-a", "broker-b"], "1"),
    ("cluster.topics.0.brokers", ["broker-a", "broker-b"], "1"),
]


def every_key():
    """The path of each key of the schema, with the change that makes room for it."""
    for path, outer, steps in NESTED:
        yield from ((f"{path}.{step}", {path: outer}) for step in steps.split())
    known = SCHEMA["definitions"]
    places = {
        "": SCHEMA,
        "cluster.": known["cluster"],
        "cluster.network.": known["cluster"]["properties"]["network"],
        "cluster.nameServers.0.": known["nameServer"],
        "cluster.topics.0.": known["topic"],
        f"{BROKER}.": known["broker"],
        f"{PRODUCER}.": known["producer"],
        f"{CONFIG}.": known["config"],
        f"{WORKLOAD}.": known["workload"],
        "expect.0.": known["expectation"],
    }
    for place, definition in places.items():
        yield from ((place + key, ROOM_BY_KEY.get(key, {})) for key in keys_of(definition))
    for name in "retry", "circuitBreaker", "outbox", "transaction":
        room = {f"{WORKLOAD}.{name}": {}, **ROOM_BY_KEY.get(name, {})}
        yield from ((f"{WORKLOAD}.{name}.{key}", room) for key in keys_of(known[name]))
    faults = {key: each for keys, each in FAULTS_BY_KEY.items() for key in keys.split()}
    for key in keys_of(known["fault"]):
        yield f"{FAULT}.{key}", {FAULT: faults[key]} if key in faults else {}


ODD_VALUES: list = [
    ABSENT,
    None,
    True,
    "",
    "word",
    [],
    {},
    -1,
    -0.001,
    0,
    0.0005,
    0.001,
    0.999,
    1,
    2,
    1e19,
]


def each(path, *values, beside=None):
    return [{**(beside or {}), path: value} for value in values]


def values():
    yield each(RTT, [1], [2, "x"], [[1]], {"samples": [1]}, {"samples": []}, {"samples": 1})
    yield each(RTT, *({"min": low, "max": 2} for low in (-1, 0, 2, 2.001)), {"min": 1}, {"max": 1})
    yield each(RTT, *({"p50": low, "p99": 2} for low in (0, 0.001, 2, 2.001)), {"p50": 1, "p99": 0})
    yield each(RTT, {"p50": 1, "max": 2}, {"min": 1, "p99": 2}, {"samples": [1], "min": 1})
    yield each(RTT, {"min": 1, "max": 2, "p50": 1}, {"p50": 1, "p99": 2, "max": 3}, {"mn": 1})
    yield each("duration", "8760h", "8761h", 31536000000.001, "1us", "x" * 78, "x" * 79, "1e999s")
    yield each("seed", "7", "7L", "x7", 2**53 - 1, 2**53, "1e999")
    yield each("name", "n" * 255, "n" * 256)
    yield each("notes", ["a", 1])
    yield each(f"{BROKER}.brokerPermission", "none", "r", "W", "rw", "6", 7, 8, "WR")
    yield each(f"{BROKER}.autoCreateTopicEnable", False, "TRUE", "False", "yes")
    yield each(
        f"{FAULT}.code", "system_busy", "2", 32767, 32768, beside={"faults.0.kind": "respond"}
    )
    yield each(f"{CONFIG}.sendMsgTimeout", 2**31 - 1, 2**31, 1.5)
    yield each(f"{CONFIG}.sendMsgMaxTimeoutPerRequest", -1.0004, -0.9996, -2)
    yield each(f"{CONFIG}.retryResponseCodes", [2, "GO_AWAY"], [2, "nope"], [1] * 32, [1] * 33)
    yield each(f"{CONFIG}.compressType", "ZLIB", "ZSTD", "LZ4", "lz4")
    yield each(f"{PRODUCER}.client", "4.3.0", "4.9.99", "5.1.1", "9.0.0", "grpc-5", "gRPC")
    yield each(f"{PRODUCER}.group", "DEFAULT_PRODUCER", "g" * 255)
    yield each(f"{PRODUCER}.config", {"namespace": "a b"}, {"sendMsgTimeOut": 1})
    yield each(f"{WORKLOAD}.keys", ["a", ""], 100_000, 100_001)
    yield each(f"{WORKLOAD}.properties", {"a": 1}, {"a": "b", "KEYS": "c", "d": 1}, {"a": " "})
    queues = [{"broker": "broker-b", "id": number} for number in (-1, 0, 2**31 - 1, 2**31)]
    yield each(f"{WORKLOAD}.queue", *queues, {"broker": "broker-c"}, {"broker": 1}, {"idd": 1})


def cluster_rules():
    for key in "slaveTimeout", "inSyncReplicas", "enableShutdownGracefully":
        setting = {f"{BROKER}.{key}": key.startswith("enable") or 1}
        versions = "4.9.2", "4.9.3", "4.9.8", "5.0.0", "5.1.4", "5.2.0"
        yield each(f"{BROKER}.version", *versions, beside=setting)
    for period, longest in (1, 10_000), (20_000, 20_000), (99_000, 60_000):
        setting = {f"{BROKER}.registerNameServerPeriod": period}
        yield each(f"{BROKER}.registerPhase", longest, longest + 0.001, beside=setting)
    yield each("cluster.nameServers", ["broker-a"], ["app"], ["a", {"name": "a"}])
    yield each("cluster.brokers", ["producer-1"], beside={f"{PRODUCER}.name": ABSENT})
    split = [{"name": "orders", "brokers": name} for name in ("broker-a", "broker-b")]
    yield each(
        "cluster.topics", split, [*split, "orders"], split[1:] * 2, ["order"], ["a", "oders"]
    )
    yield each(f"{CONFIG}.namespace", "shop", beside={"cluster.topics": ["shop%order"]})


def producer_rules():
    rows = {f"{CONFIG}.notAvailableDuration": [0, 1, 2], f"{CONFIG}.sendLatencyFaultEnable": True}
    tables = [1, 2, 3], [1, 1, 3], [1, 3, 2], [3, 2, 1], [1, 2], [1, 2, 3, 4]
    yield each(f"{CONFIG}.latencyMax", *tables, beside=rows)
    for key in "latencyMax", "notAvailableDuration":
        yield each(f"{CONFIG}.{key}", [1, 2, 3, 4, 5, 6, 7])
    yield each(f"{PRODUCER}.client", "4.4.0", beside={CONFIG: {"startDetectorEnable": True}})
    yield each(f"{PRODUCER}.start", 9999.999, 10_000, 10_001)
    yield each(f"{WORKLOAD}.from", 9999.999, 10_000, 10_001)
    yield each(f"{WORKLOAD}.to", 4, 5, 5.001, beside={f"{WORKLOAD}.from": 5})
    yield each(f"{WORKLOAD}.rate", 0.0000009, 0.000001, 1_000_000, 1_000_001)
    yield each(f"{WORKLOAD}.bodySize", 4 * MIB, 4 * MIB + 1)
    yield each(f"{WORKLOAD}.bodySize", 32 * MIB, 32 * MIB + 1, beside={f"{WORKLOAD}.batch": 2})
    forms = [
        {"rate": 1, "pause": 1},
        {"rate": 1, "arrivals": "poisson"},
        {"arrivals": "even"},
        {"queue": {"broker": "broker-a"}, "selector": "hash"},
        {"batch": 2, "selector": "random"},
        {"batch": 2},
        {"timeout": 5},
        {"timeout": 1.001},
        {"pause": 0},
        {"pause": 0.001},
        {"pause": 0, "count": 1},
    ]
    for mode in "sync", "async", "oneway":
        yield each(WORKLOAD, *({"topic": "orders", "mode": mode, **form} for form in forms))
        batches = {WORKLOAD: {"topic": "orders", "mode": mode, "batch": 2}}
        yield each(f"{PRODUCER}.client", "4.7.1", "4.8.0", beside=batches)
    for first, second in (0, 0), (0, 0.001), (0.001, 0):
        pair = [{"name": "broker-a", "latency": first}, {"name": "b", "latency": second}]
        eager = {"cluster.brokers": pair, f"{WORKLOAD}.pause": 0}
        yield each(RTT, 0, 0.001, 0.002, beside=eager)


def application_rules():
    forms = [{key: {}} for key in ("retry", "circuitBreaker", "outbox", "transaction")]
    forms += [{"backlog": 1}, {"backlog": 1, "rate": 1}, {"deadline": 1}]
    for mode in "sync", "async", "oneway", "transaction":
        yield each(WORKLOAD, *({"topic": "orders", "mode": mode, **form} for form in forms))
    yield each(f"{WORKLOAD}.backlog", 10**6, 10**6 + 1, beside=ROOM_BY_KEY["backlog"])
    yield each(f"{WORKLOAD}.outbox", {"limit": 10**6}, {"limit": 10**6 + 1}, {"evry": 1})
    for key, limit in ("maxAttempts", 10_000), ("exponentialBackoffMultiplier", 1000):
        yield each(RETRY, {key: limit}, {key: limit + 1})
    breaker_limits = {
        "failureRateThreshold": 100,
        "slowCallRateThreshold": 100,
        "slidingWindowSize": 10_000,
        "minimumNumberOfCalls": 10**9,
        "permittedNumberOfCallsInHalfOpenState": 10_000,
    }
    for key, limit in breaker_limits.items():
        yield each(BREAKER, {key: limit}, {key: limit + 1})
    yield each(RETRY, {"baseConfig": "default"}, {"maxAttempt": 1}, {"max-attempts": 0})
    yield each(BREAKER, {"initialState": "OPEN"}, {"randomizedWaitFactor": 0.5})
    backoff, multiplier = {"enableExponentialBackoff": True}, {"exponentialBackoffMultiplier": 2}
    jitter, factor = {"enableRandomizedWait": True}, {"randomizedWaitFactor": 0.1}
    cap = {"exponentialMaxWaitDuration": 5}
    for grows in {}, backoff, multiplier, {**multiplier, "enableExponentialBackoff": False}:
        for varies in {}, jitter, factor:
            waits = {}, {"waitDuration": 0.999}, {"waitDuration": 1}, {"waitDuration": 1, **cap}
            yield each(RETRY, *({**grows, **varies, **wait} for wait in waits))
    classes = """Error IOException RemotingExeption java.lang.Exception java.Exception
        RuntimeException MessagingException remotingexception""".split()
    lists = *classes, ["Exception"] * 64, ["Exception"] * 65
    yield each(f"{RETRY}.ignoreExceptions", *lists, beside={RETRY: {}})


def transaction_rules():
    forms = {"batch": 1, "queue": {"broker": "broker-a"}, "selector": "hash", "timeout": 5}
    for key, value in forms.items():
        yield each(f"{WORKLOAD}.{key}", value, beside=PAYMENTS)
    yield each(f"{WORKLOAD}.delayLevel", 0, 1, beside=PAYMENTS)
    for key in "time", "checkTime":
        for time in 3_600_000, 3_600_000.001:
            shapes = time, [1, time], {"min": 1, "max": time}, {"p50": time, "p99": "2h"}
            yield each(f"{TRANSACTION}.{key}", *shapes, beside=PAYMENTS)
    payer = {"workload": {"topic": "orders", "mode": "transaction"}, "group": "shop"}
    others = ({"workload": workloads(1), "group": group} for group in ("shop", "other"))
    yield each("producers", *([payer, other] for other in others))
    periods = "transactionCheckInterval transactionOpBatchInterval flushConsumerOffsetInterval"
    for key in periods.split():
        yield each(f"{BROKER}.{key}", 9.999, 10, beside={f"{BROKER}.version": "5.3.3"})
    broker_limits = {
        "transactionCheckMax": 2**31 - 1,
        "transactionOpMsgMaxSize": 65536,
        "endTransactionThreadPoolNums": 4096,
        "endTransactionPoolQueueCapacity": 2**31 - 1,
    }
    for key, limit in broker_limits.items():
        yield each(f"{BROKER}.{key}", limit, limit + 1, beside={f"{BROKER}.version": "5.3.3"})
    for key in "transactionOpBatchInterval", "transactionOpMsgMaxSize":
        yield each(f"{BROKER}.version", "5.0.0", "5.1.0", beside={f"{BROKER}.{key}": 100})


def client_setting_rules():
    setting_limits = {
        "checkThreadPoolMinSize": 1024,
        "checkThreadPoolMaxSize": 1024,
        "checkRequestHoldMax": 2**31 - 1,
        "batchMaxDelayMs": 30_000,
        "batchMaxBytes": 2 * MIB,
        "totalBatchMaxBytes": 2**31 - 1,
    }
    for key, limit in setting_limits.items():
        yield each(CONFIG, *({"checkThreadPoolMaxSize": 1024, key: n} for n in (limit, limit + 1)))
    pools = ({"checkThreadPoolMinSize": size, "checkThreadPoolMaxSize": 2} for size in (2, 3))
    yield each(CONFIG, *pools, beside=PAYMENTS)
    for setting in {"autoBatch": True}, {"autoBatch": False}, {"batchMaxBytes": 1}:
        yield each(f"{PRODUCER}.client", "5.1.3", "5.1.4", beside={CONFIG: setting})
    for codec in "ZLIB", "LZ4":
        yield each(f"{PRODUCER}.client", "4.9.3", "4.9.4", beside={CONFIG: {"compressType": codec}})
    yield each(f"{PRODUCER}.client", "4.3.0", "4.3.1", beside={CONFIG: {"checkRequestHoldMax": 1}})


def fault_rules():
    needs = {"latency": {"add": 1}, "loss": {"probability": 1}, "respond": {"code": 2}}
    needs["updateTopic"] = {"queues": 0}
    for kind in SCHEMA["definitions"]["fault"]["properties"]["kind"]["anyOf"][0]["enum"]:
        plain = {FAULT: fault(1, kind, **needs.get(kind, {}))}
        yield each(f"{FAULT}.target", "broker-a", "broker-b", "ns-1", "app", "host-1", beside=plain)
        target = "app" if kind == "interrupt" else "broker-a"
        yield each(FAULT, fault(1, kind, target), fault(1, kind, target, stage="write", gap=1))
        yield each(f"{FAULT}.every", 5, beside={**plain, f"{FAULT}.target": target})
    yield each(f"{FAULT}.target", "host-2", "brokr-b", ["broker-a", "nobody"], ["app", 1])
    yield each(f"{FAULT}.for", 4.999, 5, 5.001, beside={f"{FAULT}.every": 5})
    yield each(FAULT, fault(1, "respond", code=2, count=1, every=5))
    yield each(FAULT, fault(1, "switchMaster", length=1, gap=1), fault(1, "switchMaster", length=1))
    yield each(FAULT, fault(1, "updateTopic", perm="R"), fault(1, "updateTopic", topic="t"))
    yield each(FAULT, *(fault(1, "wipeWritePerm", peers=peer) for peer in ("ns-1", "app", "ns-2")))
    for port in "main", "vip":
        yield each(FAULT, *(fault(1, "reset", to, port=port) for to in ("ns-1", "app", "broker-b")))
    yield each(FAULT, fault(1, "slaveDown", ["broker-a", "broker-b"]))


def expectation_rules():
    paths = """
        sends sends. sends.totl sends.total.x send.total scenario passed fingerprint seed format
        errors errors.X errors.NO_CALLBACK statuses.SENT statuses.SEND refusals.other refusals.BUSY
        refusals.GO_AWAY refusals.SUCCESS refusals.zzzzzzzzzzzzzzzzzzzz statuses.zzzzzzzzzzzzzzzzzz
        brokers.broker-a.queues brokers.broker-a.queues.3 brokers.broker-a.queues.4 brokers.broker
        faults faults.0 faults.0.kind faults.0.atMs faults[0].atMs faults[0 faults[0]x faults[]
        faults.1.atMs faults.0x faults.x faults[0).atMs faults.4294967296.atMs faults.2147483647
        producers.app.latencyMs.p50 producers.ap.sends.ok""".split()
    yield each("expect", *(f"{path} == 0" for path in paths))
    texts = "", "==", "== 1", "seed", "seed <", "seed => 1", "seed ! 1", "seed<1", "seed == 1s"
    yield each("expect", *texts, "latencyMs.max < 1s", "latencyMs.max < soon", "seed === 1")
    yield each("expect.0.from", 9999.999, 10_000, 10_001)
    yield each("expect.0.to", 4, 5, 5.001, beside={"expect.0.from": 5})
    yield each("expect.0.that", "faults.0.atMs == 1", "faultz == 1", beside={"expect.0.from": 1})
    for queues in 3, 5, 9:
        wanted = {"expect": [f"brokers.broker-a.queues.{queue} == 0" for queue in range(10)]}
        yield each(FAULT, fault(1, "updateTopic", queues=queues), beside=wanted)
        unlisted = {**wanted, "cluster.topics": []}
        yield each(f"{CONFIG}.defaultTopicQueueNums", queues, beside=unlisted)


def numbered(count, make=str):
    return [make(f"n{index}") for index in range(count)]


def workloads(count, **keys):
    return [{"topic": "orders", **keys}] * count


def of_many_topics(count):
    topics = numbered(count, lambda name: {"topic": name})
    return [{"workload": topics[first : first + 64]} for first in range(0, count, 64)]


def limits():
    """Each limit of the manual, at its value and one beyond."""
    for more in 0, 1:
        alone = {"faults": []}
        yield [{"cluster.nameServers": numbered(32 + more)}]
        yield [{**alone, "cluster.brokers": numbered(512 + more)}]
        yield [{"cluster.topics": numbered(256 + more)}]
        yield [{"cluster.topics": ABSENT, "producers": of_many_topics(256 + more)}]
        yield [{"producers": [{"workload": workloads(1)}] * (256 + more)}]
        yield [{WORKLOAD: workloads(64 + more)}]
        yield [{"faults": [fault(1, "reset")] * (10_000 + more)}]
        yield [{"expect": ["seed == 1"] * (1000 + more)}]
        yield [{"expect": [{"that": "sends.ok > 0", "to": n + 1} for n in range(64 + more)] * 2}]
        yield [{RTT: [1] * (100_000 + more)}]
        yield [
            {"producers": [{"instances": n + more, "workload": workloads(1)} for n in (1, 9999)]}
        ]
        yield [{f"{PRODUCER}.instances": 100, WORKLOAD: workloads(2, threads=1000 + more)}]
        yield [{**alone, "cluster.brokers": numbered(500), f"{PRODUCER}.instances": 2000 + more}]
        routes = {"cluster.topics.0.queues": 1000, WORKLOAD: workloads(2)}
        yield [{**routes, f"{PRODUCER}.instances": 5000 + more}]
        yield [
            {WORKLOAD: workloads(8, bodySize=32 * MIB + more), f"{CONFIG}.maxMessageSize": 2**30}
        ]
        yield [{"duration": "1h", FAULT: fault(7, "reset", every=2, until=2_000_007 + 2 * more)}]
        yield [{FAULT: fault(7, "switchMaster", gap=1, every=2, until=2007 + 2 * more)}]
    yield [{WORKLOAD: workloads(11, keys=91_000)}]


def estimates():
    """The refusal of too long a run shows how its size is worked out."""
    large = {
        "duration": "8000h",
        f"{PRODUCER}.instances": 3000,
        "cluster.nameServers": ["ns-1", "ns-2", "ns-3"],
        f"{BROKER}.latency": {"min": 1, "max": 4},
    }
    paces = {}, {"mode": "async"}, {"rate": 7}, {"count": 10**9}, {"threads": 3, "pause": 0}
    paces += {"from": "100h", "to": "7000h"}, {"from": "8500h"}, {"rate": 0.5}
    paces += ({"mode": "oneway", "pause": 0, "count": 10**11, "to": "1h"},)
    pairs = ([{"topic": "orders", **pace}, *workloads(1)] for pace in paces)
    yield each(WORKLOAD, *pairs, beside=large)


RULES = [values, cluster_rules, producer_rules, fault_rules, expectation_rules, limits, estimates]
RULES += [application_rules, transaction_rules, client_setting_rules]
