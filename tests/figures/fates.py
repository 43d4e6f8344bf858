"""What became of a send's copies and half messages, as far as the outputs tell."""

from __future__ import annotations

from collections import Counter

from history import History, Send
from plan import Json
from scope import Between, total


def is_stranded(history: History, send: Send) -> Between:
    """Of a send with a copy that is kept: whether all of those are on replicas that are down.

    The outputs do not say which slaves have a copy, nor which of two copies is the lost one.
    """
    dead = {name for name, at in history.report["brokers"].items() if at["master"] is None}
    groups = {name for name, replicas in history.plan.replicas.items() if replicas}
    # One without a master may also be frozen, or still draining.
    lingering = dead if {"pause", "stop"} & {f["kind"] for f in history.plan.faults} else set()
    brokers = [copy["broker"] for copy in send.copies]
    return Between(
        int({*brokers} <= dead - groups - lingering),
        int(sum(name in dead | groups for name in brokers) >= send.copies_left),
    )


def by_broker(events: list[Json]) -> Counter[str]:
    return Counter(event["broker"] for event in events)


def discarded_halves(send: Send) -> Between:
    """A round that is repeated discards the same one again."""
    halves, discards = by_broker(send.half_steps("stored")), by_broker(send.half_steps("discarded"))
    return Between(len(discards), sum((halves & discards).values()))


def undecided_halves(history: History, send: Send) -> Between:
    """The trace does not say which of a send's half messages is decided, nor which is lost."""
    decided = by_broker(send.copies + send.half_steps("rolledBack", "discarded"))
    return total(
        Between(max(0, halves - decided[broker]), halves - (broker in decided))
        if history.plan.keeps_its_log(broker)
        else Between(0, halves)
        for broker, halves in by_broker(send.half_steps("stored")).items()
    )
