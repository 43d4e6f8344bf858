"""The failovers of the blind trial. None had shaped the model before its first take."""

CONTROLLER = {"version": "5.3.3", "enableControllerMode": True}
ALL_ACK = {**CONTROLLER, "allAckInSyncStateSet": True}
DLEDGER = {"enableDLegerCommitLog": True, "replicas": ["a0", "a1", "a2"]}
SYNC = {"brokerRole": "SYNC_MASTER"}


def fault(at_s, kind, target, for_s=None, peers=None):
    return {
        "at": f"{at_s}s",
        "kind": kind,
        "target": target,
        **({"for": f"{for_s}s"} if for_s else {}),
        **({"peers": peers} if peers else {}),
    }


def scenario(name, broker, faults, duration_s=40, threads=1, **cluster):
    """Two producers send every 100 ms: `slow` polls for routes every 30 s, and `fast` every 1 s."""
    release = broker["version"]
    workload = {"topic": "orders", "mode": "sync", "pause": "100ms", "threads": threads}
    defaults = {"latency": {"p50": "2ms", "p99": "8ms"}, "sendMessageThreadPoolNums": 2}
    name_server = {"name": "ns-1", "version": release, **cluster.pop("name_server", {})}
    return {
        "format": 1,
        "name": name,
        "duration": f"{duration_s}s",
        "cluster": {
            "nameServers": [name_server],
            "brokers": [{"name": "broker-a", "replicas": ["a0", "a1"], **defaults, **broker}],
            **cluster,
        },
        "producers": [
            {"name": name, "client": release, "config": config, "workload": workload}
            for name, config in (("slow", {}), ("fast", {"pollNameServerInterval": 1000}))
        ],
        "faults": faults,
    }


KILL = fault(10, "crash", "a0")
CUT_FROM_SERVERS = fault(5, "blackhole", "a0", peers=["ns-1", "a1"])
FREEZE_SLAVE = fault(5, "pause", "a1", 10)

FIRST_ROUND = [
    scenario("controller-three-kill", {**ALL_ACK, "replicas": ["a0", "a1", "a2"]}, [KILL]),
    scenario("controller-all-ack-freeze", ALL_ACK, [fault(5, "pause", "a0", 28)]),
    scenario("controller-split-brain", CONTROLLER, [CUT_FROM_SERVERS]),
    scenario("controller-all-ack-partition", ALL_ACK, [CUT_FROM_SERVERS]),
    scenario("controller-all-ack-frozen-slave", ALL_ACK, [fault(5, "pause", "a1")], 35),
    scenario(
        "controller-unclean",
        CONTROLLER,
        [fault(2, "blackhole", "a0", peers=["a1"]), fault(26, "crash", "a0")],
        controller={"enableElectUncleanMaster": True},
    ),
    scenario(
        "controller-dead",
        ALL_ACK,
        [fault(5, "crash", "controller-1"), KILL],
        25,
        controllers=["controller-1"],
    ),
    scenario("controller-stop", CONTROLLER, [fault(10, "stop", "a0")], 35),
    scenario("dledger-freeze", {**DLEDGER, "version": "4.9.7"}, [fault(5, "pause", "a0")]),
    scenario("dledger-kill-533", {**DLEDGER, "version": "5.3.3"}, [KILL], 35),
    scenario(
        "dledger-followers-killed",
        {**DLEDGER, "version": "5.3.3"},
        [fault(5, "crash", "a1"), fault(10, "crash", "a2")],
        35,
    ),
    scenario(
        "dledger-partition",
        {**DLEDGER, "version": "4.9.7"},
        [fault(5, "blackhole", "a0", peers=["a1", "a2"])],
    ),
    scenario("sync-slave-killed", {**SYNC, "version": "4.9.7"}, [fault(10, "crash", "a1")], 20),
    scenario(
        "sync-master-freeze",
        {**SYNC, "version": "5.3.3", "inSyncReplicas": 2},
        [fault(5, "pause", "a0", 10)],
        25,
    ),
    scenario(
        "async-partition-heals",
        {"version": "5.3.3"},
        [fault(2, "blackhole", "a0", 8, ["a1"]), fault(20, "crash", "a0")],
        25,
    ),
    scenario(
        "acting-master-freeze",
        {"version": "5.3.3", "enableSlaveActingMaster": True},
        [fault(5, "pause", "a0")],
        35,
        name_server={"supportActingMaster": True},
    ),
    scenario(
        "slave-waits-492",
        {**SYNC, "version": "4.9.2", "syncFlushTimeout": 1000},
        [FREEZE_SLAVE],
        20,
        threads=4,
    ),
    scenario(
        "slave-waits-497",
        {**SYNC, "version": "4.9.7", "slaveTimeout": 1000},
        [FREEZE_SLAVE],
        20,
        threads=4,
    ),
    scenario(
        "go-away-520",
        {"version": "5.2.0", "enableShutdownGracefully": True},
        [fault(5, "stop", "a0")],
        20,
    ),
]

THREE = {"replicas": ["a0", "a1", "a2"]}
QUORUM = {**SYNC, **THREE, "version": "5.3.3", "inSyncReplicas": 2}

# Its faults fall between two polls of `fast`, where the first round's fell on one.
SECOND_ROUND = [
    scenario("all-ack-stop", {**ALL_ACK, **THREE}, [fault(7.5, "stop", "a0")], 25),
    scenario("all-ack-slave-killed", ALL_ACK, [fault(6.5, "crash", "a1")], 20),
    scenario(
        "all-ack-two-kills",
        {**ALL_ACK, **THREE},
        [fault(4.5, "crash", "a2"), fault(14.5, "crash", "a0")],
        35,
    ),
    scenario("all-ack-short-freeze", ALL_ACK, [fault(5.5, "pause", "a0", 7)], 25),
    scenario(
        "all-ack-replication-cut", ALL_ACK, [fault(3.5, "blackhole", "a0", 11, ["a1"])], 25
    ),
    scenario(
        "controller-cut-then-freeze",
        CONTROLLER,
        [fault(3.5, "blackhole", "a0", peers=["a1"]), fault(8.5, "pause", "a0")],
        36,
    ),
    scenario(
        "controller-three-split-brain",
        {**CONTROLLER, **THREE},
        [fault(7.5, "blackhole", "a0", peers=["ns-1", "a1", "a2"])],
        35,
    ),
    scenario("dledger-kill-520", {**DLEDGER, "version": "5.2.0"}, [fault(6.5, "crash", "a0")], 35),
    scenario(
        "dledger-freeze-533", {**DLEDGER, "version": "5.3.3"}, [fault(6.5, "pause", "a0")], 36
    ),
    scenario(
        "dledger-follower-frozen", {**DLEDGER, "version": "4.9.7"}, [fault(4.5, "pause", "a2")], 20
    ),
    scenario(
        "quorum-slaves-frozen",
        QUORUM,
        [fault(3.5, "pause", "a1"), fault(8.5, "pause", "a2", 8)],
        25,
    ),
    scenario(
        "async-cut-then-stop",
        {"version": "4.9.7"},
        [fault(3.5, "blackhole", "a0", peers=["a1"]), fault(12.5, "stop", "a0")],
        25,
    ),
]

SCENARIOS = FIRST_ROUND + SECOND_ROUND
