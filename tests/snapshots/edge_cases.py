"""Scenarios at the thresholds of the views and the long timers of the model."""

from harness import fault, scenario
from views import Example

STRATEGY = {"sendLatencyFaultEnable": True}
ODD_NAME = '`x` @m "q" \\ \\U+41 &#65; ]]> <b>& 中'


def brokers(count, **keys):
    return [{"name": f"b{index:02}", **keys} for index in range(count)]


def names(count, first=0):
    return [f"b{index:02}" for index in range(first, first + count)]


def of_brokers(count, *faults, cluster=None, pause="200ms", duration="10s", **keys):
    cluster = {"brokers": brokers(count), **(cluster or {})}
    return scenario(*faults, cluster=cluster, duration=duration, workload={"pause": pause}, **keys)


def of_producers(count, *faults):
    workload = {"topic": "orders", "pause": "1s"}
    producers = [{"workload": workload, "instances": 1 + index % 3} for index in range(count)]
    return scenario(*faults, duration="4s", producers=producers)


def all_down(count, client):
    """Every broker is isolated, and then dropped."""
    producer = {"client": client, "config": {**STRATEGY, "retryTimesWhenSendFailed": 12}}
    return of_brokers(count, fault("1s", "crash", names(count), "5s"), producer=producer)


def many_causes(count):
    """Each code is a cause of its own, and no two are the same size."""
    faults = [
        fault(f"{index}s", "respond", "b00", "1s", code=300 + index, count=1 + index % 5)
        for index in range(count)
    ]
    return of_brokers(1, *faults, duration=f"{count}s", pause="150ms")


def many_faults(count, kind="reset", **keys):
    faults = [fault(100 * index + 10, kind, f"b0{index % 2}", **keys) for index in range(count)]
    return of_brokers(2, *faults, duration=100 * count + 500, pause=count * 5)


def list_lengths():
    for count in 3, 4, 5, 6, 7, 8:
        yield f"{count}-brokers-down-4.x", Example(all_down(count, "4.9.8"), [7])
        yield f"{count}-brokers-down-5.x", Example(all_down(count, "5.3.3"), [7])
    for count in 10, 11, 12, 13, 48, 49, 50:
        late = fault("2s", "refuse", names(2, count - 2), "6s")
        bystanders = fault("3s", "pause", ["ns-1", "app"], "1s")
        yield f"{count}-brokers", Example(of_brokers(count, late, pause="40ms"))
        yield f"{count}-brokers-and-others", Example(of_brokers(count, late, bystanders))
        yield f"{count}-brokers-paused", Example(of_brokers(count, fault(9, "pause", names(count))))
    for count in 2, 3, 4, 5, 11, 12:
        yield f"{count}-producers", Example(of_producers(count, fault(900, "crash", "producer-2")))
    for count in 7, 8, 9, 10:
        yield f"{count}-causes", Example(many_causes(count))
    each_its_own = [fault(0, "respond", "b00", code=2000 + n, count=1) for n in range(1002)]
    yield "1002-causes", Example(of_brokers(1, *each_its_own, pause=1, duration="2s"))
    for count in 11, 12, 13, 14, 40, 41, 42, 199, 200, 201, 202, 1001, 1002:
        yield f"{count}-faults", Example(many_faults(count))
    for count in 19, 20, 21, 22:
        repeats = fault(0, "pause", "b00", "10ms", every="100ms", until=100 * count)
        others = [fault(3000 + 100 * index, "latency", "b01", 50, add=1) for index in range(8)]
        yield f"{count}-repeats", Example(of_brokers(2, repeats, *others))
    for count in 7, 8, 9, 399, 400, 401, 801, 1024:
        topics = [{"name": "orders", "queues": count}]
        plan = of_brokers(2, cluster={"topics": topics}, pause="2ms", duration="1s")
        yield f"{count}-queues", Example(plan)
    for count in 6, 7:
        slight = [fault(0, "latency", "b00", add=index + 1) for index in range(count)]
        yield f"{count}-faults-in-force", Example(of_brokers(1, *slight), [2])
    flicker = fault(0, "latency", "b00", "5ms", add=0, every="10ms")
    hung = of_brokers(1, fault("1s", "pause", "b00"), flicker, duration="4s", pause="1s")
    yield "a-story-of-200-steps", Example(hung, [2])


def durations():
    """Each step of the time axis, as a slice, a tick of the plot and a tick of the text."""
    steps_s = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 20, 30, 60]
    steps_s += [120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400]
    lengths_ms = {round(step * 6000) for step in steps_s} | {0.001, 1, 72, 73, 144, 145, 150, 151}
    for length_ms in sorted({*lengths_ms, 7 * 86_400_000, 365 * 86_400_000}):
        yield f"{length_ms}ms-long", Example(rarely_polled(length_ms))


def rarely_polled(length_ms):
    """The servers stop early, so that days of registrations need not be simulated."""
    config = {**STRATEGY, "pollNameServerInterval": "500h", "heartbeatBrokerInterval": "500h"}
    return scenario(
        fault(length_ms / 3, "pause", "b00", max(length_ms / 5, 0.001)),
        fault("10m", "crash", ["ns-1", "b01"]),
        fault("20m", "crash", ["b00", "app"]),
        duration=length_ms,
        cluster={"brokers": brokers(2)},
        producer={"client": "5.3.3", "config": config},
        workload={"pause": max(length_ms / 20, 0.001)},
    )


def traffic_densities():
    """Thin traffic gets wider bars."""
    for seconds, sends in (29, 6), (30, 6), (59, 14), (60, 14), (60, 15), (149, 5), (150, 5):
        plan = scenario(duration=seconds, workload={"rate": sends * 1000})
        yield f"{seconds}-slices-of-{sends}", Example(plan)
    for sends in 6, 29, 30:
        yield f"150-slices-of-{sends}", Example(scenario(duration=150, workload=threads(sends)))


def threads(sends_per_ms):
    return {"rate": sends_per_ms * 1000, "mode": "oneway", "bodySize": 1}


def long_timers():
    for version in "4.9.8", "5.3.3":
        for kind in "pause", "blackhole":
            cluster = {"brokers": brokers(2, version=version, slaves=1)}
            cluster["nameServers"] = [{"name": "ns-1", "version": version}, "ns-2"]
            for target in "b00", "ns-1", "app":
                silence = fault("10s", kind, target, "200s")
                plan = of_brokers(2, silence, cluster=cluster, duration="6m", pause="7s")
                yield f"{version}-{kind}-{target}-200s", Example(plan, [4, 22])


def blame():
    """How long a fault is remembered, and which of two is blamed."""
    rare_polls = {"config": {"pollNameServerInterval": "1h"}}
    for late_ms in -0.001, 0, 0.001:
        for others in [], [fault(182_000 + late_ms, "diskFull", "b00")]:
            moved = fault("1s", "switchMaster", "b00", gap="1s")
            plan = of_brokers(1, moved, *others, producer=rare_polls, duration="200s")
            sends = [{"topic": "orders", "count": 1, "from": at} for at in (0, 182_000 + late_ms)]
            plan["producers"][0]["workload"] = sends
            yield f"{1 + len(others)}-faults-180s-and-{late_ms}ms-ago", Example(plan, [2])
        faults = fault(0, "pause", "b00", "9s"), fault(1, "latency", "b00", add=200 + late_ms)
        yield f"a-delay-of-200-and-{late_ms}ms", Example(of_brokers(1, *faults, pause="1s"), [1, 2])
    for timeout_ms in 10_000, 11_000:
        healed = fault("1s", "latency", "b00", "1s", add=0)
        cut = fault("1s", "blackhole", "late", peers="b00")
        plan = of_brokers(1, healed, cut, duration="20s")
        workload = {"topic": "orders", "count": 2, "pause": 1500, "timeout": timeout_ms}
        config = {"clientCloseSocketIfTimeout": False, "retryTimesWhenSendFailed": 0}
        plan["producers"].append({"name": "late", "workload": workload, "config": config})
        yield f"failing-after-recovery-in-{timeout_ms}ms", Example(plan)


def every_kind_of_fault():
    """Without retries, whatever each mode runs into is a cause, and some fault gets the blame."""
    own_keys = {"latency": {"add": "4s"}, "loss": {"probability": 0.9}, "respond": {"code": 10}}
    own_keys["updateTopic"] = {"queues": 0}
    anywhere = ["crash", "stop", "pause", "blackhole", "loss", "latency", "reset"]
    at_brokers = ["refuse", "respond", "storeStall", "diskFull", "slaveDown", "slaveLag"]
    at_brokers += ["wipeWritePerm", "updateTopic", "switchMaster"]
    kinds = {"b00": anywhere + at_brokers, "ns-1": anywhere, "app": [*anywhere, "interrupt"]}
    config = {"retryTimesWhenSendFailed": 0, "retryTimesWhenSendAsyncFailed": 0}
    config["pollNameServerInterval"] = "5s"
    workloads = [{"topic": "orders", "mode": m, "pause": "1s"} for m in ("sync", "async", "oneway")]
    workloads.append({"topic": "late", "from": "4s", "pause": "3s"})
    cluster = {"brokers": brokers(1, slaves=1, brokerRole="SYNC_MASTER", slaveTimeout=900)}
    cluster["network"] = {"rtt": 4}
    for target, client in ("b00", "4.9.8"), ("b00", "5.3.3"), ("ns-1", "4.9.8"), ("app", "5.3.3"):
        for kind in kinds[target]:
            length = None if kind in ("reset", "interrupt") else "9s"
            trouble = fault(2005, kind, target, length, **own_keys.get(kind, {}))
            producer = {"client": client, "config": config, "workload": workloads}
            plan = scenario(trouble, duration="16s", cluster=cluster, producer=producer)
            yield f"{kind}-of-{target}-{client}", Example(plan, [7, 11])


def rare_stories():
    stall = fault(0, "storeStall", "b00", "9s")
    late_in_service = {"brokers": brokers(1, latency="2s")}
    workload = {"mode": "async", "pause": "1.5s", "count": 2}
    plan = scenario(stall, duration="2s", cluster=late_in_service, workload=workload)
    yield "busy-at-the-store", Example(plan, [2])

    draining = {"brokers": brokers(1, version="5.3.3", enableShutdownGracefully=True)}
    keys = {"cluster": draining, "producer": {"client": "5.3.3"}, "pause": "1s", "duration": "3s"}
    yield "told-to-go-away", Example(of_brokers(1, fault(500, "stop", "b00"), **keys), [2])

    for client in "4.9.8", "5.3.3":
        faults = fault(500, "pause", "b00"), fault(1500, "stop", "app")
        plan = of_brokers(1, *faults, producer={"client": client}, pause="1s", duration="3s")
        yield f"shut-down-in-a-call-{client}", Example(plan, [2])

    masterless = {"brokers": brokers(1), "topics": [{"name": "orders", "ordered": True}]}
    masterless["brokers"][0]["slaves"] = 1
    producer = {"start": "1s", "config": {"retryTimesWhenSendFailed": 1}}
    plan = of_brokers(1, fault(0, "crash", "b00"), cluster=masterless, producer=producer)
    yield "no-address-for-the-broker", Example(plan, [1])


def applications():
    """Each way in which a request can end, with its process alive or not."""
    breaker = {"slidingWindowSize": 2, "waitDurationInOpenState": "2s"}
    keys = {"rate": 10, "backlog": 1, "deadline": 300, "circuitBreaker": breaker}
    keys["retry"] = {"maxAttempts": 2, "waitDuration": 250}
    refusal = fault("1s", "respond", "b00", "3s", code=13)
    for mode in "sync", "async":
        for name, outbox in ("bare", {}), ("outbox", {"outbox": {"every": "2s", "limit": 5}}):
            for kind in "pause", "stop", "crash":
                plan = scenario(
                    refusal,
                    fault(1200, kind, "app", "1s"),
                    duration="8s",
                    cluster={"brokers": brokers(1)},
                    workload={**keys, **outbox, "mode": mode},
                )
                yield f"{mode}-{name}-and-a-{kind}", Example(plan, [11, 13])
    for mode in "sync", "async":
        plan = scenario(
            fault(0, "respond", "b00", code=13, count=1),
            duration="1s",
            cluster={"brokers": brokers(1)},
            producer={"client": "5.3.3", "config": {"autoBatch": True}},
            workload={"mode": mode, "threads": 3, "pause": "300ms"},
        )
        yield f"a-refused-{mode}-auto-batch", Example(plan, [1, 2, 5])


def mishaps():
    checking = {"transactionCheckInterval": "1s", "transactionTimeOut": 500}
    checking["transactionCheckMax"] = 3
    wipe = fault(700, "replace", "b00", gap="1s", keepStore=False)
    cases = {
        "never-decided": ("4.9.8", {"unknown": 1, "check": "unknown"}),
        "no-producer": ("4.9.8", {"unknown": 1}, fault(700, "crash", "app")),
        "check-rolled-back": ("4.9.8", {"unknown": 1, "check": "rollback"}),
        "still-undecided": ("4.9.8", {"unknown": 1}, fault(400, "crash", "b00")),
        "half-and-copy-lost": ("4.9.8", {"unknown": 0.5}, wipe),
        "check-committed": ("4.9.8", {"rollback": 1, "unknown": 1, "check": "commit"}),
        "checked-before-end": ("4.9.8", {"time": "3s", "check": "commit"}),
        "decision-unread": ("5.3.3", {}),
        "died-in-the-local-one": ("4.9.8", {"time": "1s"}, fault(700, "crash", "app", 100)),
    }
    for name, (version, transaction, *faults) in cases.items():
        plan = scenario(
            *faults,
            duration="2s",
            cluster={"brokers": brokers(1, version=version, **checking)},
            workload={"mode": "transaction", "transaction": transaction, "count": 4},
        )
        yield f"a-transaction-{name}", Example(plan, [1])


def odd_names():
    for width in 18, 19, 20, 21, 24, 25, 101:
        name = "n" * width
        cluster = {"brokers": [name, *names(4 if width < 20 else 3)]}
        plan = scenario(duration="1s", cluster=cluster, name=name, producer={"name": "p" * width})
        yield f"names-of-{width}", Example(plan)
    listed = [ODD_NAME, "+a", "-b", "@c", "=d", "e,f", 'g"h', "\ti", "\rj", "k\nl"]
    plan = scenario(
        fault("1s", "crash", listed[:3], "1s"),
        duration="3s",
        cluster={"brokers": listed, "topics": [{"name": "orders", "queues": 1}]},
        name=ODD_NAME,
        description=ODD_NAME,
    )
    yield "names-with-markup", Example(plan, [21])


def expectations():
    that = [f"sends.total {test} {n}" for test in "== != < <= > >=".split() for n in (3, 4, 5)]
    that += ["brokers.b.share < 1", "brokers.b.a.share == 0.5", "brokers.b.queues[1] == 1"]
    that += ["faults[0].endMs > 1s", "faults.0.atMs == 1.5s", " \tseed\t == 1", "format == 1"]
    that += ["refusals.other == 0", "errors.NO_CALLBACK == 0", "statuses.SENT == 0"]
    figures = ["sends.failed", "sends.total", "sends.notStarted", "brokers.b.isolatedMs"]
    that += [{"that": f"{figure} == 0", "from": 1, "to": 2} for figure in figures]
    that += [{"that": "sends.total == 1", "from": n, "to": n + 1000} for n in (0, 1000, 3999)]
    plan = scenario(
        fault("1.5s", "latency", "b", add=0),
        duration="4s",
        cluster={"brokers": [{"name": n, "latency": 0} for n in ("b.a", "b", "c")]},
        workload={"pause": "1s"},
        expect=that,
    )
    plan["cluster"]["network"] = {"rtt": 0}
    yield "every-comparison", Example(plan)


GROUPS = [list_lengths, durations, traffic_densities, long_timers, blame]
GROUPS += [every_kind_of_fault, rare_stories, odd_names, expectations, applications, mishaps]
EDGE_CASES = {name: example for group in GROUPS for name, example in group()}
