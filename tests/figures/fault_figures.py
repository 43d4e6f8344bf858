"""The report's `faults[]`, worked out from the scenario and the trace by docs/reports.md."""

from __future__ import annotations

import math
from typing import NamedTuple

from history import History, Send
from plan import Json, Plan, Span, as_list, time_us
from scenario_keys import FAULT_KINDS

NETWORK_KINDS = {"blackhole", "loss", "latency", "reset"}
OPERATOR_KINDS = {"wipeWritePerm", "updateTopic"}  # they leave a broker healthy
DEFAULT_LENGTHS = {"reset": 0, "interrupt": 0, "switchMaster": "10s"}
AFTERMATH_US = 10_000_000
NEVER = {"order": math.inf, "atUs": math.inf}


class Occurrence(NamedTuple):
    """Its fields are events, or NEVER."""

    began: Json
    ended: Json
    returned: Json  # the result with which traffic was back
    next_began: Json


def nodes_hit(plan: Plan, fault: Json) -> set[str]:
    """A host stands only for those of its nodes that the kind can hit."""
    nodes = plan.nodes_called(fault["target"])
    return nodes if "producer" in FAULT_KINDS[fault["kind"]].targets else nodes - {*plan.producers}


def brokers_hit(plan: Plan, fault: Json) -> set[str]:
    """Its own targets, and the brokers at the other end of a producer's faulty network."""
    targets = nodes_hit(plan, fault)
    hit = set(targets)
    for producer in targets & {*plan.producers} if fault["kind"] in NETWORK_KINDS else ():
        peers = plan.nodes_called(fault.get("peers", [*plan.brokers]))
        host = plan.producers[producer].get("host")
        hit |= peers - plan.nodes_called(host) if host in as_list(fault["target"]) else peers
    return hit & {*plan.brokers}


def length_us(fault: Json) -> int | None:
    length = fault.get("for", fault.get("gap", DEFAULT_LENGTHS.get(fault["kind"])))
    length = fault.get("every") if length is None else length
    return None if length is None else time_us(length)


def scheduled_starts_us(plan: Plan, fault: Json) -> range:
    until_us = min(time_us(fault.get("until", "1000h")), plan.duration_us)
    return range(time_us(fault["at"]), until_us, time_us(fault.get("every", "1000h")))


def scheduled_spans(plan: Plan, fault: Json) -> list[Span]:
    length = length_us(fault)
    lasts_us = math.inf if length is None else length
    return [Span(at_us, at_us + lasts_us) for at_us in scheduled_starts_us(plan, fault)]


def unhealthy_spans(plan: Plan) -> dict[str, list[Span]]:
    """For each broker, in order of their starts. They may overlap."""
    spans: dict[str, list[Span]] = {broker: [] for broker in plan.brokers}
    for fault in plan.faults:
        for broker in brokers_hit(plan, fault) if fault["kind"] not in OPERATOR_KINDS else ():
            spans[broker] += scheduled_spans(plan, fault)
    return {broker: sorted(its_spans) for broker, its_spans in spans.items()}


def between(events: list[Json], first: Json, last: Json) -> list[Json]:
    return [event for event in events if first["order"] < event["order"] < last["order"]]


def traffic_return(history: History, brokers: set[str], ended: Json, next_began: Json) -> Json:
    awaited = set(brokers)
    for result in between(history.events["sendEnded"], ended, next_began):
        send = history.sends[result["send"] - 1]
        awaited.discard(send.broker)
        if not send.has_failed and not awaited:
            return result
    return NEVER


def occurrences_of(history: History, index: int, brokers: set[str]) -> list[Occurrence]:
    begins, ends = (
        [event for event in history.events[name] if event["fault"] == index] + [NEVER]
        for name in ("faultBegan", "faultEnded")
    )
    return [
        Occurrence(began, ended, traffic_return(history, brokers, ended, next_began), next_began)
        for began, ended, next_began in zip(begins, ends, begins[1:])
    ]


def is_charged(send: Send, occurrence: Occurrence) -> bool:
    order, back_us = send.ended["order"], occurrence.returned["atUs"]
    is_straggler = send.start_us < back_us and send.ended["atUs"] <= back_us + AFTERMATH_US
    return occurrence.began["order"] < order < occurrence.next_began["order"] and (
        order < occurrence.returned["order"] or is_straggler
    )


def time_ms(events: list[Json], index: int) -> float | None:
    return events[index]["atUs"] / 1000 if events and events[index] is not NEVER else None


def fault_figures(history: History, index: int) -> Json:
    plan, fault = history.plan, history.plan.faults[index]
    targets, brokers = nodes_hit(plan, fault), brokers_hit(plan, fault)
    occurrences = occurrences_of(history, index, brokers)
    first = occurrences[0] if occurrences else Occurrence(NEVER, NEVER, NEVER, NEVER)
    settled = min(first.returned, first.next_began, key=lambda event: event["order"])
    attempts, unlistings, route_losses = (
        [event for event in history.events[name] if event.get("broker") in brokers]
        for name in ("attemptStarted", "brokerUnlisted", "routeLost")
    )
    failed = [
        send
        for send in history.sends
        if send.has_failed
        and (not send.tried or send.producer in targets or brokers & {*send.tried})
    ]
    at_us, length = time_us(fault["at"]), length_us(fault)
    return {
        "kind": fault["kind"],
        "target": ", ".join(as_list(fault["target"])),
        "atMs": at_us / 1000,
        "endMs": None if length is None else (at_us + length) / 1000,
        "occurrences": len(scheduled_starts_us(plan, fault)),
        "failedSends": sum(is_charged(send, each) for send in failed for each in occurrences),
        "attempts": sum(len(between(attempts, each.began, each.ended)) for each in occurrences),
        "lastAttemptMs": time_ms(between(attempts, first.began, first.ended), -1),
        "nameServerDroppedMs": time_ms(between(unlistings, first.began, settled), 0),
        "routeDroppedMs": time_ms(between(route_losses, first.began, settled), -1),
        "trafficReturnedMs": time_ms([first.returned], 0),
    }
