"""What a scenario says, with the defaults of docs/scenarios.md filled in."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

Json = dict[str, Any]

US_PER_UNIT = {"us": 1, "ms": 1000, "": 1000, "s": 10**6, "m": 60 * 10**6, "h": 3600 * 10**6}
APPLICATION_KEYS = {"backlog", "deadline", "retry", "circuitBreaker", "outbox"}
DEADLY_KINDS = {"crash", "stop", "powerLoss"}


class Span(NamedTuple):
    from_us: float = 0
    to_us: float = math.inf

    def holds(self, time_us: float) -> bool:
        return self.from_us <= time_us < self.to_us

    def within(self, other: Span) -> Span:
        return Span(max(self.from_us, other.from_us), min(self.to_us, other.to_us))

    @property
    def length_us(self) -> float:
        return max(0, self.to_us - self.from_us)


def time_us(value: Any) -> int:
    number, unit = re.findall(r"([\d.]+)([a-z]*)", str(value))[0]
    return round(float(number) * US_PER_UNIT[unit])


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def by_name(items: Any) -> dict[str, Json]:
    objects = [{"name": each} if isinstance(each, str) else each for each in as_list(items)]
    return {each["name"]: each for each in objects}


def replicas_of(name: str, broker: Json) -> dict[str, Json]:
    """Empty for a broker that lists none."""
    listed = broker.get("replicas", broker.get("slaves", 0) and broker["slaves"] + 1)
    replicas = {}
    for rank, each in enumerate(listed if isinstance(listed, list) else [{}] * listed):
        inherited = {
            key: broker[key] for key in ("zone", "host")[: 2 - bool(rank)] if key in broker
        }
        own = {"name": each} if isinstance(each, str) else each
        replicas[own.get("name", f"{name}-{rank}")] = {**inherited, **own}
    return replicas


def places_of(node: Json) -> set[str]:
    return {*as_list(node.get("zone", [])), *as_list(node.get("host", []))}


def is_transaction(workload: Json) -> bool:
    return workload.get("mode") == "transaction"


def is_managed(workload: Json) -> bool:
    return is_transaction(workload) or bool(APPLICATION_KEYS & workload.keys())


class Plan:
    def __init__(self, source: Json) -> None:
        self.seed = source.get("seed", 1)
        self.duration_us = time_us(source["duration"])
        self.brokers = by_name(source["cluster"]["brokers"])
        self.producers = {
            each.get("name", f"producer-{number}"): each
            for number, each in enumerate(as_list(source["producers"]), 1)
        }
        name_servers = by_name(source["cluster"].get("nameServers", "ns-1"))
        self.replicas = {name: replicas_of(name, spec) for name, spec in self.brokers.items()}
        self.broker_of = {name: name for name in self.brokers}
        self.nodes = {**name_servers, **self.brokers, **self.producers}
        for name, replicas in self.replicas.items():
            self.nodes.update({name: {}, **replicas} if replicas else {})
            self.broker_of.update(dict.fromkeys(replicas, name))
        self.numbered_workloads = [each for name in self.producers for each in self.workloads(name)]
        self.has_transactions = any(map(is_transaction, self.numbered_workloads))
        self.faults = as_list(source.get("faults", []))
        self.expectations = [
            {"that": each} if isinstance(each, str) else each
            for each in as_list(source.get("expect", []))
        ]

    def nodes_called(self, names: Any) -> set[str]:
        """A host or a zone stands for its nodes."""
        wanted = {*as_list(names)}
        return {name for name, node in self.nodes.items() if wanted & {name, *places_of(node)}}

    def nodes_hit_by(self, kinds: set[str]) -> set[str]:
        targets = [each["target"] for each in self.faults if each["kind"] in kinds]
        return {name for target in targets for name in self.nodes_called(target)}

    def replica_settings(self, broker: str) -> list[Json]:
        return [{**self.brokers[broker], **own} for own in self.replicas[broker].values() or [{}]]

    def keeps_its_log(self, broker: str) -> bool:
        """Whether it is one store that nothing can take a record from."""
        pooled = "transientStorePoolEnable" in self.brokers[broker]
        kinds = {"powerLoss", "replace", *(DEADLY_KINDS | {"switchMaster"} if pooled else ())}
        return not self.replicas[broker] and broker not in self.nodes_hit_by(kinds)

    def start_us(self, producer: str, instance: int) -> int:
        spec = self.producers[producer]
        return time_us(spec.get("start", 0)) + instance * time_us(spec.get("stagger", 0))

    def first_master(self, broker: str) -> str:
        return next(iter(self.replicas[broker]), f"{broker}-0")

    def topics(self, producer: str) -> list[str]:
        return [each["topic"] for each in self.workloads(producer)]

    def workloads(self, producer: str) -> list[Json]:
        return as_list(self.producers[producer]["workload"])

    def isolating_instances(self, producer: str) -> int:
        spec = self.producers[producer]
        return spec.get("instances", 1) * spec.get("config", {}).get("sendLatencyFaultEnable", 0)
