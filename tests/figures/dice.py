"""Seeded draws of the values that scenarios are made of, leaning to their extremes."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import Any, Callable

RELEASES = """
    4.3.0 4.3.1 4.3.2 4.4.0 4.5.0 4.5.1 4.5.2 4.6.0 4.6.1 4.7.0 4.7.1 4.8.0 4.9.0 4.9.1 4.9.2 4.9.3
    4.9.4 4.9.5 4.9.6 4.9.7 4.9.8 5.0.0 5.1.0 5.1.1 5.1.2 5.1.3 5.1.4 5.2.0 5.3.0 5.3.1 5.3.2 5.3.3
    5.4.0 5.5.0""".split()
INT_MAX = 2**31 - 1
# What a scenario leans to, so that the keys of one mechanism meet each other.
STYLES = [*["bare"] * 3, *["application", "transactions"] * 2, "batches"]


class Dice:
    """One scenario's randomness, and what has been drawn that later keys can name."""

    def __init__(self, seed: int) -> None:
        # Only random() is promised to give the same numbers in every release of Python.
        self.fraction = random.Random(seed).random
        self.duration_ms = self.pick([300, 2_000, 10_000, 10_000, 40_000, 40_000, 150_000])
        # With few keys set, sends get far; with many, the rare keys meet.
        self.key_chance = self.pick([0.05, 0.1, 0.2, 0.4])
        self.style = self.pick(STYLES)
        self.names: dict[str, list[str]] = {}

    def chance(self, probability: float) -> bool:
        return self.fraction() < probability

    def between(self, low: int, high: int) -> int:
        return low + int(self.fraction() * (high - low + 1))

    def pick(self, choices: Sequence[Any]) -> Any:
        return choices[int(self.fraction() * len(choices))]

    def distinct(self, choices: Sequence[Any], count: int) -> list[Any]:
        return sorted(choices, key=lambda _: self.fraction())[:count]

    def one_or_list(self, choices: Sequence[Any]) -> Any:
        return self.pick(choices) if self.chance(0.7) else self.distinct(choices, 2)

    def moment_ms(self) -> int:
        """A time in the run; often a round one, so that things coincide."""
        if self.chance(0.5):
            return self.duration_ms * self.between(0, 7) // 10
        return self.between(0, self.duration_ms - 1)

    def span_ms(self) -> int:
        return max(1, int(self.duration_ms * self.pick([0, 0.01, 0.1, 0.1, 0.2, 0.3, 0.5, 1.2])))

    def spell(self, time_ms: int) -> int | str:
        return self.pick([time_ms, f"{time_ms}ms", f"{time_ms * 1000}us", f"{time_ms / 1000}s"])

    def keys(self, table: Table, chance: float | None = None) -> dict[str, Any]:
        """Some of the table's keys, each with a drawn value."""
        chance = self.key_chance if chance is None else chance
        return {key: draw(self) for key, draw in table.items() if self.fraction() < chance}


Draw = Callable[[Dice], Any]
Table = dict[str, Draw]


def one_of(*choices: Any) -> Draw:
    return lambda dice: dice.pick(choices)


def time_of(*choices_ms: int) -> Draw:
    return lambda dice: dice.spell(dice.pick(choices_ms))


def name_of(*kinds: str) -> Draw:
    """One or two of the names of those kinds that have been drawn."""
    return lambda dice: dice.one_or_list([n for kind in kinds for n in dice.names[kind]])


def latency_of(*choices_ms: float) -> Draw:
    def draw(dice: Dice) -> Any:
        low, high = sorted([dice.pick(choices_ms), dice.pick(choices_ms)])
        log_normal = {"p50": max(low, 0.001), "p99": max(high, 0.001)}
        samples = [high, low, low]
        return dice.pick(
            [low, high, {"min": low, "max": high}, log_normal, samples, {"samples": samples}]
        )

    return draw


def moment(dice: Dice) -> int | str:
    return dice.spell(dice.moment_ms())


def span(dice: Dice) -> int | str:
    return dice.spell(dice.span_ms())


flag = one_of(True, False)
mostly_on = one_of(True, True, True, False)
release = one_of(*RELEASES)
permission = one_of("RW", "RW", "RW", "R", "W", "none", 6, 7, 0)
text = one_of("plain", 'with "quotes", <b> & \\', "订单")
