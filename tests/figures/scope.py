"""What a group of figures is about, and the forms in which a figure is expected."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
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


class BetweenOrNone(Between):
    """A time that may also be of nothing."""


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


def latencies(times_us: Sequence[float]) -> Json:
    if not times_us:
        return dict.fromkeys([*PER_THOUSAND, "max", "mean"])
    ascending = sorted(times_us)
    exact = {"max": ascending[-1] / 1000, "mean": mean_ms(sum(ascending), len(ascending))}
    figures = {name: Between(value, value) for name, value in exact.items()}
    for name, per_thousand in PER_THOUSAND.items():
        rank = -(-len(ascending) * per_thousand // 1000)  # the nearest rank rounds up
        exact_ms = ascending[rank - 1] / 1000
        figures[name] = Between(exact_ms * 0.99, exact_ms * 1.01)
    return figures


def latencies_between(sure_us: list[Between], unsure_us: list[Between]) -> Json:
    """Of all the sure times, and any of the others."""
    if not sure_us and not unsure_us:
        return latencies([])
    shortest = sorted(each.low for each in unsure_us)
    longest = sorted((each.high for each in unsure_us), reverse=True)
    counts = range(0 if sure_us else 1, len(unsure_us) + 1)
    lows = [latencies([each.low for each in sure_us] + shortest[:count]) for count in counts]
    highs = [latencies([each.high for each in sure_us] + longest[:count]) for count in counts]
    form = Between if sure_us else BetweenOrNone
    return {
        key: form(min(each[key].low for each in lows), max(each[key].high for each in highs))
        for key in lows[0]
    }
