"""Scenarios small enough to work out by hand: no delay but those that a test names."""

from __future__ import annotations

from typing import Any

from audit import problems_in
from harness import Case
from outputs import Outputs, run_twice
from plan import Json


def broker(name: str = "broker-a", **keys: Any) -> Json:
    return {"name": name, "latency": "10ms", "registerPhase": 0, "readTime": 0, **keys}


def sends(count: int, at: Any = "2s", to: str | None = None, **keys: Any) -> Json:
    """A workload that sends one after another; with `to`, to that broker's first queue."""
    queue = {"queue": {"broker": to}} if to else {}
    return {"topic": "orders", "count": count, "from": at, "pause": 0, **queue, **keys}


def at_once(count: int, **keys: Any) -> Json:
    return sends(count, threads=count, **keys)


def producer(*workloads: Json, config: Json | None = None, **keys: Any) -> Json:
    return {"workload": list(workloads), "config": config or {}, "timerOvershoot": "2ms", **keys}


def tiny(
    brokers: Any, producers: Any, *faults: Json, cluster: Json | None = None, **top: Any
) -> Json:
    return {
        "duration": "20s",
        "cluster": {"brokers": brokers, "network": {"rtt": 0}, **(cluster or {})},
        "producers": producers,
        "faults": list(faults),
        **top,
    }


def results(outputs: Outputs) -> list[tuple[str, float]]:
    """For each send: its response code or else its outcome, and how many milliseconds it took."""
    return [(row["code"] or row["outcome"], float(row["elapsed_ms"])) for row in outputs.rows]


def events(outputs: Outputs, name: str) -> list[Json]:
    return [event for event in outputs.events if event["event"] == name]


def times_ms(outputs: Outputs, name: str) -> list[float]:
    return [event["atUs"] / 1000 for event in events(outputs, name)]


class TinyCase(Case):
    def audited(self, source: Json) -> Outputs:
        """Runs it. The figures that the test does not name must add up too."""
        outputs = run_twice(source, self.folder, writes_page=False)
        self.assertEqual(problems_in(source, outputs), [])
        return outputs
