"""`keys`: which sends took a selector's key to a second broker, or stored it out of order."""

from __future__ import annotations

from collections import Counter, defaultdict

from history import History, Send
from plan import Json, as_list

DEFAULT_KEY_COUNTS = {"hash": 100, "modulo": 100, "random": 0}


def selector_key_count(workload: Json) -> int:
    if "selector" not in workload:
        return 0
    keys = workload.get("keys", DEFAULT_KEY_COUNTS[workload["selector"]])
    return keys if isinstance(keys, int) else len(as_list(keys))


def key_numbers(history: History, producer: str, key_count: int) -> dict[int, int]:
    """By send number. Each instance takes the keys in turn, and a missed arrival uses one up."""
    arrivals = history.events["sendStarted"] + history.events["arrivalMissed"]
    taken: Counter[int] = Counter()
    numbers = {}
    for event in sorted(arrivals, key=lambda event: event["order"]):
        if event["producer"] == producer:
            numbers[event.get("send", 0)] = taken[event["instance"]] % key_count
            taken[event["instance"]] += 1
    return numbers


def sends_that_moved_a_key(history: History, producer: str) -> list[Send] | None:
    """None if it cannot be told: no output says which of several workloads made a send."""
    key_counts = [selector_key_count(each) for each in history.plan.workloads(producer)]
    if not any(key_counts):
        return []
    if len(key_counts) > 1:
        return None
    numbers = key_numbers(history, producer, key_counts[0])
    reached: dict[int | str, set[str]] = defaultdict(set)
    movers = []
    for send in sorted(history.sends, key=lambda send: send.ended["order"]):
        if send.producer == producer and send.broker:
            # A managed request keeps its key through all its sends.
            key = send.row["key"] if "request" in send.started else numbers[send.number]
            brokers = reached[key]
            if len(brokers) == 1 and send.broker not in brokers:
                movers.append(send)
            brokers.add(send.broker)
    return movers


def copies_out_of_order(history: History, producer: str) -> list[Json] | None:
    """None if it cannot be told, as above."""
    key_counts = [selector_key_count(each) for each in history.plan.workloads(producer)]
    if not any(key_counts) or len(key_counts) > 1:
        return None if any(key_counts) else []
    earlier: dict[str, list[Json]] = defaultdict(list)
    found = []
    for copy in history.events["stored"]:
        send = history.sends[copy["send"] - 1]
        if send.producer == producer:
            before = earlier[send.row["key"]]
            queues = {(each["broker"], each["queue"]) for each in [*before[-1:], copy]}
            if len(queues) > 1 or any(each["send"] > copy["send"] for each in before):
                found.append(copy)
            before.append(copy)
    return found
