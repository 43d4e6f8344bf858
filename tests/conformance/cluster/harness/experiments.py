"""What is done to real clients: each experiment is a cluster, its faults, and who meets them."""

import dataclasses

HEALTHY = {"p50": "1500us", "p99": "12ms"}
# Pauses and service times are long, so that the counts hardly depend on how fast the machine is.
SYNC = {"mode": "sync", "threads": 1, "pause": "200ms"}
ASYNC = {"mode": "async", "rate": 20}
CROWD = {"mode": "sync", "threads": 16, "pause": "200ms"}
FLOOD = {"mode": "async", "rate": 40}
ISOLATES = {"sendLatencyFaultEnable": True}
# Light workloads share one run of the cluster. A heavy one changes it, and so runs alone.
LIGHT = [
    ("4.4.0", SYNC, {}),
    ("4.9.8", SYNC, {}),
    ("4.9.8", SYNC, ISOLATES),
    ("4.9.8", ASYNC, {}),
    ("5.3.3", SYNC, ISOLATES),
    ("5.3.3", ASYNC, {}),
]
# A send right after start() races the first route poll for its lock.
LATE = [(client, {**workload, "from": "1s"}, config) for client, workload, config in LIGHT]


# Between two async sends: whether one is in flight at a crash would otherwise be a toss-up.
def fault(kind, target, at="10025ms", lasting=None, **details):
    return {
        "at": at,
        "kind": kind,
        "target": target,
        **({"for": lasting} if lasting else {}),
        **details,
    }


@dataclasses.dataclass
class Experiment:
    name: str
    clients: list
    faults: list = dataclasses.field(default_factory=list)
    duration: str = "45s"
    version: str = "4.9.8"
    broker_a: dict = dataclasses.field(default_factory=dict)
    name_servers: tuple = ("ns-1",)

    def cluster(self):
        # The default number of threads follows the machine.
        common = {"version": self.version, "latency": HEALTHY, "sendMessageThreadPoolNums": 2}
        return {
            "nameServers": [{"name": name, "version": self.version} for name in self.name_servers],
            "brokers": [
                {"name": "broker-a", **common, **self.broker_a},
                {"name": "broker-b", **common},
            ],
            "topics": [{"name": "orders", "queues": 4}],
        }

    def scenarios(self):
        for client, workload, config in self.clients:
            label = f"v{client.replace('.', '')}-{workload['mode']}-lf{int(config == ISOLATES)}"
            producer = {
                "name": "app",
                "client": client,
                "config": config,
                "workload": {"topic": "orders", "bodySize": 128, **workload},
            }
            yield {
                "format": 1,
                "name": f"{self.name}-{label}",
                "duration": self.duration,
                "cluster": self.cluster(),
                "producers": [producer],
                "faults": self.faults,
            }


SLOW = {"latency": "80ms", "sendMessageThreadPoolNums": 1}
SHORT_QUEUE = {**SLOW, "sendThreadPoolQueueCapacity": 1}
TWO = ("ns-1", "ns-2")
CRASH = fault("crash", "broker-a")
STALL = fault("storeStall", "broker-a", lasting="5s")
FREEZE = fault("pause", "broker-a", lasting="20s")
STOP = fault("stop", "broker-a", lasting="15s")
WIPE = fault("wipeWritePerm", "broker-a")
STEADY = {"mode": "sync", "threads": 8, "pause": "200ms"}
NO_SLAVE = {"brokerRole": "SYNC_MASTER"}

AT_REAL_BROKERS = [
    Experiment("overload", [("4.9.8", CROWD, {})], duration="25s", broker_a=SLOW),
    Experiment("overload", [("4.9.8", CROWD, ISOLATES)], duration="25s", broker_a=SLOW),
    Experiment("overload", [("4.9.8", FLOOD, {})], duration="25s", broker_a=SLOW),
    Experiment("overload-5x", [("5.3.3", CROWD, {})], [], "25s", "5.3.3", SLOW),
    Experiment("overload-5x", [("5.3.3", CROWD, ISOLATES)], [], "25s", "5.3.3", SLOW),
    Experiment("full-queue", [("4.9.8", FLOOD, {})], duration="25s", broker_a=SHORT_QUEUE),
    Experiment("stall", [("4.9.8", STEADY, {})], [STALL], "25s"),
    Experiment("stall", [("4.9.8", ASYNC, {})], [STALL], "25s"),
    Experiment("stall-5x", [("4.9.8", STEADY, {})], [STALL], "25s", "5.3.3"),
    Experiment("stall-5x", [("5.3.3", STEADY, {})], [STALL], "25s", "5.3.3"),
    Experiment("wipe", LIGHT, [WIPE], "100s"),
    Experiment("wipe-5x", LIGHT, [WIPE], "100s", "5.3.3"),
    Experiment("ns-frozen", LIGHT, [fault("pause", "ns-1", "5s"), CRASH], "75s", name_servers=TWO),
    Experiment("ns-frozen-first", LATE, [fault("pause", "ns-1", "0s")], name_servers=TWO),
    Experiment("ns-crash", LIGHT, [fault("crash", "ns-1", "5s"), CRASH]),
    Experiment("ns-restart", LIGHT, [fault("crash", "ns-1", lasting="10s")], "75s"),
    Experiment("restart", LIGHT, [fault("crash", "broker-a", lasting="15s")], "75s"),
    Experiment("stop", LIGHT, [STOP], "75s"),
    Experiment("no-slave", LIGHT, [], "20s", broker_a=NO_SLAVE),
    Experiment("no-slave-5x", LIGHT, [], "20s", "5.3.3", NO_SLAVE),
    Experiment("crash-5x", LIGHT, [CRASH], version="5.3.3"),
    Experiment("stop-5x", LIGHT, [STOP], "75s", "5.3.3"),
    Experiment("pause-5x", LIGHT, [FREEZE], version="5.3.3"),
]

# What a plain `./dev conformance` records afresh; `--record` does them all.
SAMPLE = ("overload", "wipe", "ns-frozen", "stop-5x")

CLIENTS_OF_SERVE = [
    (client, workload, config)
    for client in ("4.4.0", "4.9.8", "5.5.0")
    for workload, config in ((SYNC, {}), (SYNC, ISOLATES), (ASYNC, {}))
]
BUSY = fault("respond", "broker-a", lasting="10s", code="SYSTEM_BUSY")
AT_SERVE = [
    Experiment(name, CLIENTS_OF_SERVE, [each])
    for name, each in {
        "crash": fault("crash", "broker-a", lasting="25s"),
        "pause": FREEZE,
        "latency": fault("latency", "broker-a", lasting="10s", add="600ms"),
        "busy": BUSY,
    }.items()
] + [
    # What was held up arrives all at once, and would take just about the default 200 ms to store.
    Experiment(
        "blackhole",
        CLIENTS_OF_SERVE,
        [fault("blackhole", "broker-a", lasting="20s")],
        broker_a={"waitTimeMillsInSendQueue": 2000},
    )
]
QUICK_AT_SERVE = Experiment(
    "crash-busy-pause",
    [("4.9.8", {"mode": "sync", "threads": 1, "rate": 10}, {})],
    [
        fault("crash", "broker-a", "3050ms", "4s"),
        {**BUSY, "for": "4s"},
        fault("pause", "broker-a", "16s", "5s"),
    ],
    "25s",
)
