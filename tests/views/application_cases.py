"""Small scenarios of requests and transactions, whose figures can be worked out on paper."""

from harness import fault, scenario

ONE_BROKER = {"brokers": ["broker-a"]}
NEW_BROKER = {"brokers": [{"name": "broker-a", "version": "5.3.3"}]}
NEW_CLIENT = {"client": "5.3.3"}
ILLEGAL = 13  # a reply code that no client retries


def orders(*faults, duration="10s", cluster=ONE_BROKER, producer=None, **keys):
    """Ten requests a second, evenly."""
    workload = {"rate": 10, "threads": 50, **keys}
    return scenario(
        *faults, duration=duration, cluster=cluster, producer=producer, workload=workload
    )


def payments(*faults, count=10, workload=None, cluster=ONE_BROKER, producer=None, **transaction):
    keys = {"mode": "transaction", "count": count, "transaction": transaction, **(workload or {})}
    return orders(*faults, duration="20s", cluster=cluster, producer=producer, **keys)


def refusals(count, at="2s"):
    return fault(at, "respond", code=ILLEGAL, count=count)


# For 3 s one request holds the thread, 5 wait, and the other 24 that arrive meanwhile find no room.
def overflow(**keys):
    return orders(
        fault("2s", "pause", length="3s"), **{"threads": 1, "backlog": 5, "timeout": "9s", **keys}
    )


# Four failures open it, for the next 29 arrivals.
BREAKER = orders(
    refusals(4),
    circuitBreaker={
        "slidingWindowSize": 4,
        "failureRateThreshold": 100,
        "waitDurationInOpenState": "2950ms",
    },
)

# The one send times out at 3 s, and is stored when the broker wakes.
STALL = fault("1s", "pause", length="4200ms")
SECOND_SEND = {"from": "2s", "count": 1}

NO_PRODUCER = payments(fault("5s", "crash", "app"), unknown=1)
CRASH_AFTER_COMMITS = payments(
    fault("1100ms", "crash", length="2s"), cluster=NEW_BROKER, producer=NEW_CLIENT
)


def failover(**transaction):
    """The ten payments from 5 s on reach only a master that then dies."""
    group = {"version": "5.3.3", "enableControllerMode": True, "replicas": ["a0", "a1"]}
    return payments(
        fault("4s", "blackhole", "a0", port="replication"),
        fault("7s", "crash", "a0"),
        workload={"from": "5s"},
        cluster={"brokers": [{"name": "broker-a", **group}]},
        producer=NEW_CLIENT,
        **transaction,
    )


def storm(**keys):
    """The broker can take 10 sends a second, and holds them for longer than their callers wait."""
    broker = {"latency": "100ms", "sendMessageThreadPoolNums": 1, "waitTimeMillsInSendQueue": 2000}
    return orders(
        fault("2s", "pause", length="3s"),
        duration="40s",
        cluster={"brokers": [{"name": "broker-a", **broker}]},
        producer={"config": {"sendMsgTimeout": 1000, "clientCloseSocketIfTimeout": False}},
        **{"rate": 5, "retry": {"waitDuration": "100ms"}, **keys},
    )


def reopening(**retry):
    """The broker can take 50 sends a second. 40 come, and retries too as the breaker closes."""
    broker = {"name": "broker-a", "latency": "20ms", "sendMessageThreadPoolNums": 1}
    return orders(
        fault("2s", "respond", code=ILLEGAL, length="1s"),
        duration="40s",
        cluster={"brokers": [broker]},
        rate=40,
        threads=200,
        retry={"waitDuration": "1s", **retry},
        circuitBreaker={"slidingWindowSize": 10, "waitDurationInOpenState": "8s"},
    )


def promotion(version="4.9.7", rate=10, **broker):
    """Payments go on while the master dies at 5 s, and its slave takes over at 6 s."""
    return orders(
        fault("5s", "switchMaster", gap="1s"),
        duration="60s",
        mode="transaction",
        rate=rate,
        cluster={"brokers": [{"name": "broker-a", "version": version, **broker}]},
        producer={"config": {"pollNameServerInterval": 1000}},
    )


def auto_batch(*faults, **keys):
    """Four threads send once, at one time."""
    return scenario(
        *faults,
        duration="1s",
        cluster=NEW_BROKER,
        producer={**NEW_CLIENT, "config": {"autoBatch": True}},
        workload={"threads": 4, "count": 4, **keys},
    )
