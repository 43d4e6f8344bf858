"""Valid, extreme and small scenarios: `scenario_for(seed)`. The values are in scenario_keys.py."""

from __future__ import annotations

from typing import Any

import scenario_keys as keys
from dice import RELEASES, Dice
from plan import Plan, places_of

Json = dict[str, Any]

FIRST_WITH_ASYNC_BATCH = RELEASES.index("4.8.0")
MODERN_RELEASES = RELEASES[RELEASES.index("5.0.0") :]
BATCHING_RELEASES = RELEASES[RELEASES.index("5.1.4") :]
MODES = [None, "sync", "async", "async", "oneway"]
NOT_IN_A_TRANSACTION = {"batch", "queue", "selector", "timeout", "delayLevel", "outbox"}
NOT_ONEWAY = {"batch", "timeout", "retry", "circuitBreaker", "outbox"}
SENDS_PER_SCENARIO = [10, 25, 40, 80]


def scenario_for(seed: int) -> Json:
    dice = Dice(seed)
    cluster = draw_cluster(dice)
    count = dice.pick([1, 1, 2, 3])
    sends = dice.pick(SENDS_PER_SCENARIO) // count
    producers = [draw_producer(dice, index, sends) for index in range(count)]
    plan = Plan({"duration": 1, "cluster": cluster, "producers": producers})
    note_names(dice, plan, cluster)
    faults = [draw_fault(dice, plan) for _ in range(dice.pick([0, 1, 1, 2, 3, 4, 7]))]
    return {
        **dice.keys(keys.TOP),
        "seed": dice.pick([0, seed, seed, seed, 2**53 - 1 - seed]),
        "duration": dice.spell(dice.duration_ms),
        "cluster": cluster,
        "producers": producers,
        "faults": faults,
        "expect": [draw_expectation(dice, plan, len(faults)) for _ in range(dice.between(0, 3))],
    }


def name_or_object(name: str, own_keys: Json) -> str | Json:
    return {"name": name, **own_keys} if own_keys else name


def draw_broker(dice: Dice, name: str) -> Json:
    broker = {**dice.keys(keys.COMMON_BROKER, 0.5), **dice.keys(keys.BROKER)}
    broker.update(dice.keys(keys.CHECKING_BROKER, 0.9 if dice.style == "transactions" else None))
    if dice.chance(0.4 if dice.style == "transactions" else 0.6):
        return broker
    broker.pop("slaves", None)
    broker.update(dice.pick(keys.MODES), version=dice.pick(MODERN_RELEASES))
    if "enableDLegerCommitLog" in broker:
        broker["version"] = dice.pick(RELEASES)
    listed = []
    for rank in range(dice.pick([1, 2, 2, 3, 3, 5])):
        own = {**dice.keys(keys.PLACED, 0.4), **dice.keys(keys.BROKER, dice.key_chance / 4)}
        own.update(dice.keys({"version": lambda _: broker["version"]}))
        listed.append(name_or_object(f"{name} {rank}", own))
    return {**broker, "replicas": dice.pick([listed, listed, len(listed)])}


def draw_controllers(dice: Dice, name_servers: list[Any]) -> Json:
    versions = [each["version"] for each in name_servers if "version" in each]
    drawn: Json = {"controller": dice.keys(keys.CONTROLLER)}
    if dice.chance(0.4) or not {*versions} <= {*MODERN_RELEASES}:
        table = {**keys.PLACED, "version": lambda _: dice.pick(MODERN_RELEASES)}
        dice.names["controller"] = ["c1", "c2", "c3"][: dice.between(1, 3)]
        drawn["controllers"] = [
            name_or_object(name, dice.keys(table, 0.3)) for name in dice.names["controller"]
        ]
    return drawn


def draw_cluster(dice: Dice) -> Json:
    dice.names["broker"] = dice.distinct(keys.BROKER_NAMES, dice.pick([1, 2, 2, 3, 4]))
    dice.names["nameServer"] = ["ns-1", "ns-2", "ns-3"][: dice.pick([1, 1, 2, 3])]
    cluster = dice.keys(keys.DESCRIBED)
    brokers = [draw_broker(dice, name) for name in dice.names["broker"]]
    cluster["brokers"] = [name_or_object(*pair) for pair in zip(dice.names["broker"], brokers)]
    cluster["network"] = dice.keys(keys.NETWORK)
    name_servers = [
        name_or_object(name, dice.keys(keys.NAME_SERVER, 0.3)) for name in dice.names["nameServer"]
    ]
    if name_servers != ["ns-1"]:
        cluster["nameServers"] = name_servers
    if any("enableControllerMode" in each for each in brokers):
        cluster.update(draw_controllers(dice, name_servers))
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
    producer["client"] = dice.pick(BATCHING_RELEASES if dice.style == "batches" else RELEASES)
    producer["config"] = draw_config(dice)
    count = dice.pick([1, 1, 1, 2, 3])
    sends = max(2, sends // (count * producer.get("instances", 1)))
    workloads = [draw_workload(dice, producer["client"], sends) for _ in range(count)]
    producer["workload"] = workloads if count > 1 else workloads[0]
    return producer


def draw_config(dice: Dice) -> Json:
    config = {**dice.keys(keys.COMMON_CONFIG, 0.6), **dice.keys(keys.CONFIG)}
    if dice.style == "batches":
        config.update(dice.keys(keys.AUTO_BATCH, 0.5), autoBatch=True)
    if dice.chance(0.3):
        rows = dice.pick([1, 2, 4, 32])
        config["latencyMax"] = sorted(dice.pick([0, 1, 50, 550, 3000]) for _ in range(rows))
        config["notAvailableDuration"] = [dice.pick([0, dice.span_ms()]) for _ in range(rows)]
    return config


def draw_workload(dice: Dice, client: str, sends: int) -> Json:
    workload = {"topic": keys.topic_name(dice), **dice.keys(keys.WORKLOAD, dice.key_chance + 0.1)}
    mode = "transaction" if dice.style == "transactions" and dice.chance(0.8) else dice.pick(MODES)
    if mode:
        workload["mode"] = mode
    if mode == "transaction":
        workload["transaction"] = dice.keys(keys.TRANSACTION, 0.55)
        workload.update(dice.keys({"properties": keys.immunity}, 0.2))
    if dice.style == "batches" and dice.chance(0.7):
        workload["threads"] = 4
    chance = {"bare": 0, "application": 0.6}.get(dice.style, 0.15)
    workload.update(dice.keys(keys.APPLICATION, chance))
    workload.update(draw_pace(dice, sends, workload.get("threads", 1)))
    refused = keys_refused_in(workload, client)
    return {key: value for key, value in workload.items() if key not in refused}


def keys_refused_in(workload: Json, client: str) -> set[str]:
    mode = workload.get("mode")
    lacks_async_batch = RELEASES.index(client) < FIRST_WITH_ASYNC_BATCH
    rules = [
        ("selector" in workload, {"queue", "batch"}),
        (mode == "async" and lacks_async_batch, {"batch"}),
        (mode == "oneway", NOT_ONEWAY),
        (mode == "transaction", NOT_IN_A_TRANSACTION),
        ("rate" not in workload, {"backlog"}),
    ]
    return {key for applies, refused in rules if applies for key in refused}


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


def note_names(dice: Dice, plan: Plan, cluster: Json) -> None:
    """Keeps what faults can name, by kind. Zones count among the hosts."""
    controllers = [each for each in cluster.get("controllers", []) if isinstance(each, dict)]
    name_servers = [plan.nodes[name] for name in dice.names["nameServer"]]
    dice.names.setdefault("controller", [])
    dice.names.update(
        producer=[*plan.producers],
        replica=[name for replicas in plan.replicas.values() for name in replicas],
        brokerWithSlave=[name for name, replicas in plan.replicas.items() if len(replicas) > 1],
        brokerHost=hosts_of([plan.nodes[name] for name in plan.broker_of]),
        host=hosts_of([*plan.nodes.values(), *controllers]),
        nameServerHost=hosts_of([*name_servers, *controllers]),
    )


def hosts_of(nodes: list[Json]) -> list[str]:
    return sorted({place for node in nodes for place in places_of(node)})


def draw_fault(dice: Dice, plan: Plan) -> Json:
    favoured = keys.FAVOURED_KINDS.get(dice.style)
    name = dice.pick(favoured if favoured and dice.chance(0.5) else list(keys.FAULT_KINDS))
    kind = keys.FAULT_KINDS[name]
    candidates = [each for of in kind.targets for each in dice.names[of]]
    if not candidates:
        return draw_fault(dice, plan)
    targets = list(dict.fromkeys(dice.distinct(candidates, dice.pick([1, 1, 1, 2, 3]))))
    fault = {
        "kind": name,
        "target": targets if len(targets) > 1 else targets[0],
        **draw_schedule(dice, kind),
        **dice.keys(keys.DESCRIBED),
        **dice.keys(kind.required, 1),
        **dice.keys(kind.optional, 0.35),
    }
    return fault if is_valid(dice, plan, fault, targets) else draw_fault(dice, plan)


def is_valid(dice: Dice, plan: Plan, fault: Json, targets: list[str]) -> bool:
    without_vip = {*dice.names["nameServer"], *dice.names["controller"]}
    if fault.get("port") == "vip" and {*targets} & {*without_vip, *dice.names["nameServerHost"]}:
        return False
    brokers = [{plan.broker_of.get(n, "") for n in plan.nodes_called(t)} - {""} for t in targets]
    if fault.get("port") == "replication":
        return all(each & {*dice.names["brokerWithSlave"]} for each in brokers)
    if fault["kind"] == "switchMaster":
        keys_set = {key for each in brokers for name in each for key in plan.brokers[name]}
        return not keys_set & {"enableControllerMode", "enableDLegerCommitLog"}
    return fault["kind"] != "updateTopic" or bool({"topic", "queues", "perm"} & {*fault})


def draw_schedule(dice: Dice, kind: keys.FaultKind) -> Json:
    schedule = {"at": dice.spell(dice.duration_ms if dice.chance(0.02) else dice.moment_ms())}
    repeats = dice.chance(0.2)
    length_ms = dice.span_ms()
    if kind.length_key and (repeats or dice.chance(0.8)):
        schedule[dice.pick([kind.length_key, kind.length_key, kind.other_length_key])] = dice.spell(
            length_ms
        )
    if repeats:
        rest_ms = dice.pick([0, dice.span_ms()])
        schedule["every"] = dice.spell(max(length_ms + rest_ms, dice.duration_ms // 10))
        schedule.update(dice.keys({"until": keys.moment}, 0.3))
    return schedule


def draw_expectation(dice: Dice, plan: Plan, fault_count: int) -> str | Json:
    comparison = f"{dice.pick(['==', '!=', '<', '<=', '>', '>='])} {dice.pick([0, 0, 1, 0.5, 10])}"
    if fault_count and dice.chance(0.2):
        index = dice.between(0, fault_count - 1)
        return f"faults.{index}.{dice.pick(keys.FAULT_FIGURES)} {comparison}"
    of_broker = f"brokers.{dice.pick(dice.names['broker'])}.{dice.pick(keys.BROKER_FIGURES)}"
    scope = dice.pick(["", f"producers.{dice.pick(dice.names['producer'])}."])
    figures = [of_broker, dice.pick(keys.FIGURES), f"requests.{dice.pick(keys.REQUEST_FIGURES)}"]
    if plan.has_transactions:
        figures.append(f"transactions.{dice.pick(keys.TRANSACTION_FIGURES)}")
    that = f"{scope}{dice.pick(figures)} {comparison}"
    if dice.chance(0.2):
        return that
    return {"that": that, **draw_window(dice), **dice.keys(keys.DESCRIBED)}
