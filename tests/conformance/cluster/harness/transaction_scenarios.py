"""The runs of the blind trial of transactions. The model was written without their results."""

from .failovers import fault

OLD, NEW = "4.9.7", "5.3.3"


def producer(release, name="app", config=None, transaction=None, **workload):
    pace = {} if "rate" in workload else {"pause": "200ms"}
    return {
        "name": name,
        "client": release,
        "group": "payments",
        "config": config or {},
        "workload": {
            "topic": "orders",
            "mode": "transaction",
            **pace,
            **workload,
            "transaction": {"time": "10ms", **(transaction or {})},
        },
    }


def scenario(name, producers, faults=(), duration_s=20, **broker):
    """The servers are of the producers' release."""
    release = producers[0]["client"]
    defaults = {
        "name": "broker-a",
        "version": release,
        "replicas": ["a0"],
        "latency": {"p50": "3ms", "p99": "9ms"},
        "sendMessageThreadPoolNums": 2,
        "transactionCheckInterval": 5000,
    }
    return {
        "format": 1,
        "name": f"{name}-{release.replace('.', '')}",
        "duration": f"{duration_s}s",
        "cluster": {
            "nameServers": [{"name": "ns-1", "version": release}],
            "brokers": [{**defaults, **broker}],
        },
        "producers": producers,
        "faults": list(faults),
    }


RESTART = fault(9, "crash", "a0", 10)
LONG = {"threads": 4, "transaction": {"time": "2s"}}
BUSY = {"rate": 400, "threads": 16}
FAILING_OVER = {
    "threads": 4,
    "config": {"pollNameServerInterval": 1000},
    "transaction": {"time": "500ms"},
}
NEVER_KNOWN = {"unknown": 1, "check": "unknown"}
UNSURE = {"unknown": 0.5, "rollback": 0.2}

SCENARIOS = [
    scenario("kill", [producer(OLD)], [RESTART], 35),
    scenario("kill", [producer(NEW)], [RESTART], 35),
    scenario("kill-in-long", [producer(OLD, **LONG)], [RESTART], 35),
    scenario("kill-in-long", [producer(NEW, **LONG)], [RESTART], 35),
    scenario("stop", [producer(NEW)], [fault(9, "stop", "a0", 20)], 45),
    scenario("short-pause", [producer(NEW)], [fault(8, "pause", "a0", 2)]),
    scenario("long-pause", [producer(NEW)], [fault(6, "pause", "a0", 12)], 25),
    scenario("long-pause", [producer(OLD, **LONG)], [fault(6, "pause", "a0", 12)], 25),
    scenario("pause", [producer("5.1.4")], [fault(7, "pause", "a0", 8)]),
    scenario(
        "producer-killed-beside-another",
        [producer(OLD, **LONG), producer(OLD, "other")],
        [fault(10, "crash", "app")],
    ),
    scenario(
        "producer-killed-alone",
        [producer(NEW, **LONG)],
        [fault(10, "crash", "app")],
        transactionCheckMax=3,
    ),
    scenario(
        "never-known",
        [producer(OLD, transaction=NEVER_KNOWN)],
        duration_s=10,
        transactionCheckInterval=2000,
        transactionCheckMax=3,
    ),
    scenario("rollbacks", [producer(NEW, transaction={"rollback": 0.3, "unknown": 0.3})]),
    scenario("busy", [producer(NEW, **BUSY)], duration_s=15),
    scenario("busy-kill", [producer(NEW, **BUSY, count=3600)], [fault(8, "crash", "a0", 10)]),
    scenario(
        "longer-than-timeout",
        [producer(NEW, threads=4, transaction={"time": "11s"})],
        transactionCheckInterval=2000,
    ),
    scenario(
        "controller-kill",
        [producer(NEW, **FAILING_OVER)],
        [fault(12, "crash", "a0")],
        25,
        replicas=["a0", "a1"],
        enableControllerMode=True,
    ),
    scenario(
        "dledger-kill",
        [producer(OLD, **FAILING_OVER)],
        [fault(12, "crash", "a0")],
        30,
        replicas=["a0", "a1", "a2"],
        enableDLegerCommitLog=True,
    ),
    scenario("stop-in-long", [producer(OLD, **LONG)], [fault(7, "stop", "a0", 18)], 35),
    scenario("stop-in-long", [producer(NEW, **LONG)], [fault(7, "stop", "a0", 20)], 35),
    scenario("kill-unsure", [producer(OLD, transaction=UNSURE)], [fault(17, "crash", "a0", 9)], 30),
    scenario("kill-unsure", [producer(NEW, transaction=UNSURE)], [fault(17, "crash", "a0", 9)], 30),
    scenario("busy-pause", [producer(NEW, rate=100, threads=8)], [fault(7, "pause", "a0", 7)]),
    scenario(
        "two-pauses", [producer(OLD)], [fault(4, "pause", "a0", 4), fault(14, "pause", "a0", 7)], 25
    ),
    scenario(
        "unheard-to-the-limit",
        [producer(OLD, transaction={"unknown": 1})],
        [fault(5, "pause", "a0", 4)],
        transactionCheckInterval=2000,
        transactionCheckMax=4,
    ),
    scenario(
        "check-commits-too-soon",
        [producer(OLD, threads=8, transaction={"time": "9s", "rollback": 1, "check": "commit"})],
        duration_s=15,
        transactionCheckInterval=2000,
    ),
    scenario(
        "short-timeout",
        [producer(NEW)],
        transactionCheckInterval=2000,
        transactionTimeOut=1000,
    ),
    scenario(
        "all-ack-kill-unsure",
        [producer(NEW, config=FAILING_OVER["config"], transaction=UNSURE)],
        [fault(18, "crash", "a0")],
        25,
        replicas=["a0", "a1"],
        enableControllerMode=True,
        allAckInSyncStateSet=True,
    ),
]
