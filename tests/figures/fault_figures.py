"""The report's `faults[]`, worked out from the scenario and the trace by docs/reports.md."""

from __future__ import annotations

import math
from typing import NamedTuple

from history import History, Send
from plan import Json, Plan, Span, as_list, places_of, time_us
from scenario_keys import FAULT_KINDS

NETWORK_KINDS = {"blackhole", "loss", "latency", "reset"}
OPERATOR_KINDS = {"wipeWritePerm", "updateTopic"}  # they leave a broker healthy
DEFAULT_LENGTHS = {"reset": 0, "interrupt": 0, "switchMaster": "10s", "replace": "10s"}
MOVING_KINDS = {"switchMaster", "replace"}
AFTERMATH_US = 10_000_000
NEVER = {"order": math.inf, "atUs": math.inf}


class Occurrence(NamedTuple):
    """Its fields are events, or NEVER."""

    began: Json
    ended: Json
    returned: Json  # the result with which traffic was back
    next_began: Json
    stale_us: int = 0  # how long producers may go on with an old address


def nodes_hit(plan: Plan, fault: Json) -> set[str]:
    """A host or a zone stands only for those of its nodes that the kind can hit."""
    nodes = plan.nodes_called(fault["target"])
    if fault.get("port") == "replication":
        return {n for n in nodes if len(plan.replicas.get(plan.broker_of.get(n, ""), {})) > 1}
    return nodes if "producer" in FAULT_KINDS[fault["kind"]].targets else nodes - {*plan.producers}


def peers_of_producer(plan: Plan, fault: Json, name: str) -> set[str]:
    """Instances that are hit by their host or zone still reach the others there."""
    producer, targets = plan.producers[name], as_list(fault["target"])
    processes = {node for node in plan.nodes if not plan.replicas.get(node)}
    peers = plan.nodes_called(fault["peers"]) if "peers" in fault else processes
    reached: set[str] = set()
    for zone in as_list(producer.get("zone", [[]])):
        places = [each for each in targets if each in places_of({**producer, "zone": zone})]
        if places or name in targets:
            reached |= peers - plan.nodes_called(places[-1:])
    return reached


def brokers_hit(plan: Plan, fault: Json) -> set[str]:
    """Its own targets, and the brokers at the other end of a producer's faulty network."""
    hit = nodes_hit(plan, fault)
    for producer in hit & {*plan.producers} if fault["kind"] in NETWORK_KINDS else ():
        hit = hit | peers_of_producer(plan, fault, producer)
    return {plan.broker_of[node] for node in hit if node in plan.broker_of}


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


def departures(history: History, index: int) -> list[Json]:
    return [event for event in history.events["faultLeft"] if event["fault"] == index]


def unhealthy_spans(history: History) -> dict[str, list[Span]]:
    """For each broker, in order of their starts. They may overlap, and a new master ends one."""
    plan = history.plan
    spans: dict[str, list[Span]] = {broker: [] for broker in plan.brokers}
    for index, fault in enumerate(plan.faults):
        begins = [event for event in history.events["faultBegan"] if event["fault"] == index]
        for broker in brokers_hit(plan, fault) if fault["kind"] not in OPERATOR_KINDS else ():
            left = [event for event in departures(history, index) if event["broker"] == broker]
            for span, began in zip(scheduled_spans(plan, fault), begins):
                ends_us = [event["atUs"] for event in between(left, began, NEVER)]
                spans[broker].append(Span(span.from_us, min([span.to_us, *ends_us])))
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
    plan, fault = history.plan, history.plan.faults[index]
    configs = [each.get("config", {}) for each in plan.producers.values()]
    poll_us = max(time_us(config.get("pollNameServerInterval", "30s")) for config in configs)
    found = []
    for began, ended, next_began in zip(begins, ends, begins[1:]):
        left = between(departures(history, index), began, ended)
        has_moved = left or (fault["kind"] in MOVING_KINDS and ended is not NEVER)
        firsts = {event["broker"]: event for event in reversed(left)}
        if left and {*firsts} == brokers and not nodes_hit(plan, fault) & {*plan.producers}:
            ended = max(firsts.values(), key=lambda event: event["order"])
        returned = traffic_return(history, brokers, ended, next_began)
        found.append(Occurrence(began, ended, returned, next_began, poll_us if has_moved else 0))
    return found


def is_charged(send: Send, occurrence: Occurrence) -> bool:
    order, back_us = send.ended["order"], occurrence.returned["atUs"] + occurrence.stale_us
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
        "recoveredMs": max(
            (send.ended["atUs"] / 1000 for send in failed if is_charged(send, first)), default=None
        ),
    }
