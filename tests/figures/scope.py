"""What a group of figures is about, and the forms in which a figure is expected."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from history import History
from plan import Json, Span

PER_THOUSAND = {"p50": 500, "p90": 900, "p99": 990, "p999": 999}


class Between(NamedTuple):
    """A figure that is known, or promised, only that closely."""

    low: float
    high: float

    def times(self, factor: int) -> Between:
        return Between(self.low * factor, self.high * factor)


class OneOf(frozenset[Any]):
    """A value of which the outputs only give the candidates."""


def total(parts: Iterable[Between]) -> Between:
    listed = list(parts)
    return Between(sum(part.low for part in listed), sum(part.high for part in listed))


class Scope:
    """Some producers, in a window of time; or their sends to one topic."""

    def __init__(
        self, history: History, producers: list[str], window: Span, topic: str | None = None
    ) -> None:
        self.history, self.producers, self.window, self.topic = history, producers, window, topic
        self.all_sends = [send for send in history.sends if self.covers(send.producer, send.topic)]
        self.sends = [send for send in self.all_sends if window.holds(send.start_us)]
        self.attempts = self.events_of_sends("attemptStarted")
        self.copies = self.events_of_sends("stored")

    def covers(self, producer: str, topic: str) -> bool:
        return producer in self.producers and self.topic in (None, topic)

    def events_of_sends(self, name: str) -> list[Json]:
        return [event for send in self.sends for event in send.events[name]]

    def events_of_producers(self, name: str) -> list[Json]:
        return [event for event in self.history.events[name] if event["producer"] in self.producers]


def mean_ms(total_us: float, count: int) -> float:
    """Time is in whole microseconds."""
    return total_us // max(count, 1) / 1000


def latencies(times_us: list[int], longest_us: list[int] | None = None) -> Json:
    """With `longest_us`, each time lies between the two."""
    if not times_us:
        return dict.fromkeys([*PER_THOUSAND, "max", "mean"])
    low, high, count = sorted(times_us), sorted(longest_us or times_us), len(times_us)
    figures = {
        "max": Between(low[-1] / 1000, high[-1] / 1000),
        "mean": Between(mean_ms(sum(low), count), mean_ms(sum(high), count)),
    }
    for name, per_thousand in PER_THOUSAND.items():
        rank = -(-count * per_thousand // 1000)  # the nearest rank rounds up
        figures[name] = Between(low[rank - 1] / 1000 * 0.99, high[rank - 1] / 1000 * 1.01)
    return figures
