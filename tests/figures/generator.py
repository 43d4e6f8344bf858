"""Valid, extreme and small scenarios: `scenario_for(seed)`. The values are in scenario_keys.py."""

from __future__ import annotations

from typing import Any

import scenario_keys as keys
from dice import RELEASES, Dice

Json = dict[str, Any]

FIRST_WITH_ASYNC_BATCH = RELEASES.index("4.8.0")
SENDS_PER_SCENARIO = [10, 25, 40, 80]


def scenario_for(seed: int) -> Json:
    dice = Dice(seed)
    cluster = draw_cluster(dice)
    count = dice.pick([1, 1, 2, 3])
    sends = dice.pick(SENDS_PER_SCENARIO) // count
    producers = [draw_producer(dice, index, sends) for index in range(count)]
    note_names(dice, cluster, producers)
    faults = [draw_fault(dice) for _ in range(dice.pick([0, 1, 1, 2, 3, 4, 7]))]
    return {
        **dice.keys(keys.TOP),
        "seed": dice.pick([0, seed, seed, seed, 2**53 - 1 - seed]),
        "duration": dice.spell(dice.duration_ms),
        "cluster": cluster,
        "producers": producers,
        "faults": faults,
        "expect": [draw_expectation(dice, len(faults)) for _ in range(dice.between(0, 3))],
    }


def name_or_object(name: str, own_keys: Json) -> str | Json:
    return {"name": name, **own_keys} if own_keys else name


def draw_cluster(dice: Dice) -> Json:
    dice.names["broker"] = dice.distinct(keys.BROKER_NAMES, dice.pick([1, 2, 2, 3, 4]))
    dice.names["nameServer"] = ["ns-1", "ns-2", "ns-3"][: dice.pick([1, 1, 2, 3])]
    cluster = dice.keys(keys.DESCRIBED)
    cluster["brokers"] = [
        name_or_object(name, {**dice.keys(keys.COMMON_BROKER, 0.5), **dice.keys(keys.BROKER)})
        for name in dice.names["broker"]
    ]
    cluster["network"] = dice.keys(keys.NETWORK)
    name_servers = [
        name_or_object(name, dice.keys(keys.NAME_SERVER, 0.3)) for name in dice.names["nameServer"]
    ]
    if name_servers != ["ns-1"]:
        cluster["nameServers"] = name_servers
    if dice.chance(0.4):
        cluster["topics"] = draw_topics(dice)
    return cluster


def draw_topics(dice: Dice) -> list[str | Json]:
    topics: list[str | Json] = []
    first, *others = dice.names["broker"]
    for name in dice.distinct(["orders", "audit", f"{keys.NAMESPACE}%orders"], dice.between(0, 3)):
        placements: list[Json] = [{"brokers": first}, {"brokers": others}]
        for placement in dice.pick([[{}], [{}], placements[:1], placements]):
            topics.append(name_or_object(name, {**placement, **dice.keys(keys.TOPIC, 0.3)}))
    return topics


def draw_producer(dice: Dice, index: int, sends: int) -> Json:
    producer = {**dice.keys(keys.COMMON_PRODUCER, 0.5), **dice.keys(keys.PRODUCER)}
    if dice.chance(0.5):
        producer["name"] = f"app.{index}"
    producer["client"] = dice.pick(RELEASES)
    producer["config"] = draw_config(dice)
    count = dice.pick([1, 1, 1, 2, 3])
    sends = max(2, sends // (count * producer.get("instances", 1)))
    workloads = [draw_workload(dice, producer["client"], sends) for _ in range(count)]
    producer["workload"] = workloads if count > 1 else workloads[0]
    return producer


def draw_config(dice: Dice) -> Json:
    config = {**dice.keys(keys.COMMON_CONFIG, 0.6), **dice.keys(keys.CONFIG)}
    if dice.chance(0.3):
        rows = dice.pick([1, 2, 4, 32])
        config["latencyMax"] = sorted(dice.pick([0, 1, 50, 550, 3000]) for _ in range(rows))
        config["notAvailableDuration"] = [dice.pick([0, dice.span_ms()]) for _ in range(rows)]
    return config


def draw_workload(dice: Dice, client: str, sends: int) -> Json:
    workload = {"topic": keys.topic_name(dice), **dice.keys(keys.WORKLOAD, dice.key_chance + 0.1)}
    mode = dice.pick([None, "sync", "async", "async", "oneway"])
    if mode:
        workload["mode"] = mode
    lacks_async_batch = RELEASES.index(client) < FIRST_WITH_ASYNC_BATCH
    not_in_java = {
        "queue": "selector" in workload,
        "batch": "selector" in workload
        or mode == "oneway"
        or (mode == "async" and lacks_async_batch),
        "timeout": mode == "oneway",
    }
    workload = {key: value for key, value in workload.items() if not not_in_java.get(key)}
    return {**workload, **draw_pace(dice, sends, workload.get("threads", 1))}


def draw_pace(dice: Dice, sends: int, threads: int) -> Json:
    """About that many sends, spread over the run or in a burst."""
    window = draw_window(dice) if dice.chance(0.3) else {}
    arrivals = dice.pick([{}, {"arrivals": "even"}, {"arrivals": "poisson"}])
    spread = [
        {"pause": dice.spell(dice.duration_ms * threads // sends)},
        {"rate": sends * 1000 / dice.duration_ms, **arrivals},
    ]
    bursts = [
        {"count": sends},
        {"count": sends, "pause": 0},
        {"count": sends, "rate": dice.pick([50, 1000, 1_000_000]), **arrivals},
    ]
    return {**window, **dice.pick(bursts if dice.chance(0.25) else spread)}


def draw_window(dice: Dice) -> Json:
    from_ms = dice.moment_ms()
    start, end = {"from": dice.spell(from_ms)}, {"to": dice.spell(from_ms + dice.span_ms())}
    return dice.pick([start, end, {**start, **end}])


def note_names(dice: Dice, cluster: Json, producers: list[Json]) -> None:
    """Keeps what faults can name, by kind."""
    brokers = [each for each in cluster["brokers"] if isinstance(each, dict)]
    nodes = [*brokers, *cluster.get("nameServers", []), *producers]
    dice.names.update(
        producer=[each.get("name", f"producer-{n}") for n, each in enumerate(producers, 1)],
        brokerWithSlave=[each["name"] for each in brokers if each.get("slaves")],
        brokerHost=hosts_of(brokers),
        host=hosts_of(nodes),
        nameServerHost=hosts_of(cluster.get("nameServers", [])),
    )


def hosts_of(nodes: list[Any]) -> list[str]:
    return sorted({each["host"] for each in nodes if isinstance(each, dict) and "host" in each})


def draw_fault(dice: Dice) -> Json:
    name = dice.pick(list(keys.FAULT_KINDS))
    kind = keys.FAULT_KINDS[name]
    candidates = [each for of in kind.targets for each in dice.names[of]]
    if not candidates:
        return draw_fault(dice)
    targets = list(dict.fromkeys(dice.distinct(candidates, dice.pick([1, 1, 1, 2, 3]))))
    fault = {
        "kind": name,
        "target": targets if len(targets) > 1 else targets[0],
        **draw_schedule(dice, kind),
        **dice.keys(keys.DESCRIBED),
        **dice.keys(kind.required, 1),
        **dice.keys(kind.optional, 0.35),
    }
    return fault if is_valid(dice, fault, targets) else draw_fault(dice)


def is_valid(dice: Dice, fault: Json, targets: list[str]) -> bool:
    hits_name_server = {*targets} & {*dice.names["nameServer"], *dice.names["nameServerHost"]}
    if fault.get("port") == "vip" and hits_name_server:
        return False
    return fault["kind"] != "updateTopic" or bool({"topic", "queues", "perm"} & {*fault})


def draw_schedule(dice: Dice, kind: keys.FaultKind) -> Json:
    schedule = {"at": dice.spell(dice.duration_ms if dice.chance(0.02) else dice.moment_ms())}
    repeats = dice.chance(0.2)
    length_ms = dice.span_ms()
    if kind.length_key and (repeats or dice.chance(0.8)):
        schedule[dice.pick([kind.length_key, kind.length_key, "for"])] = dice.spell(length_ms)
    if repeats:
        rest_ms = dice.pick([0, dice.span_ms()])
        schedule["every"] = dice.spell(max(length_ms + rest_ms, dice.duration_ms // 10))
        schedule.update(dice.keys({"until": keys.moment}, 0.3))
    return schedule


def draw_expectation(dice: Dice, fault_count: int) -> str | Json:
    comparison = f"{dice.pick(['==', '!=', '<', '<=', '>', '>='])} {dice.pick([0, 0, 1, 0.5, 10])}"
    if fault_count and dice.chance(0.2):
        index = dice.between(0, fault_count - 1)
        return f"faults.{index}.{dice.pick(keys.FAULT_FIGURES)} {comparison}"
    of_broker = f"brokers.{dice.pick(dice.names['broker'])}.{dice.pick(keys.BROKER_FIGURES)}"
    scope = dice.pick(["", f"producers.{dice.pick(dice.names['producer'])}."])
    that = f"{scope}{dice.pick([of_broker, dice.pick(keys.FIGURES)])} {comparison}"
    if dice.chance(0.2):
        return that
    return {"that": that, **draw_window(dice), **dice.keys(keys.DESCRIBED)}
