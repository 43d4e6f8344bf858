"""What a scenario says, with the defaults of docs/scenarios.md filled in."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

Json = dict[str, Any]

US_PER_UNIT = {"us": 1, "ms": 1000, "": 1000, "s": 10**6, "m": 60 * 10**6, "h": 3600 * 10**6}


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
        self.nodes = {**name_servers, **self.brokers, **self.producers}
        self.faults = as_list(source.get("faults", []))
        self.expectations = [
            {"that": each} if isinstance(each, str) else each
            for each in as_list(source.get("expect", []))
        ]

    def nodes_called(self, names: Any) -> set[str]:
        """A host stands for its nodes."""
        wanted = as_list(names)
        return {n for n, node in self.nodes.items() if n in wanted or node.get("host") in wanted}

    def workloads(self, producer: str) -> list[Json]:
        return as_list(self.producers[producer]["workload"])

    def isolating_instances(self, producer: str) -> int:
        spec = self.producers[producer]
        return spec.get("instances", 1) * spec.get("config", {}).get("sendLatencyFaultEnable", 0)
