"""The figures of a set of sends, worked out from the CSV and the trace by docs/reports.md."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from fault_figures import unhealthy_spans
from history import NOT_STORE_OK_OUTCOMES, OK_OUTCOMES, STATUSES, History, Send
from key_moves import copies_out_of_order, selector_key_count, sends_that_moved_a_key
from plan import Json, Span
from reply_codes import REPLY_CODES

PER_THOUSAND = {"p50": 500, "p90": 900, "p99": 990, "p999": 999}
WENT_DOWN = -1  # the `code` of a request that a dying broker never answered


class Between(NamedTuple):
    """A figure that is known, or promised, only that closely."""

    low: float
    high: float


class Scope:
    """Some producers, in a window of time; or their sends to one topic."""

    def __init__(
        self, history: History, producers: list[str], window: Span, topic: str | None = None
    ) -> None:
        self.history, self.producers, self.window, self.topic = history, producers, window, topic
        self.all_sends = [
            send
            for send in history.sends
            if send.producer in producers and topic in (None, send.topic)
        ]
        self.sends = [send for send in self.all_sends if window.holds(send.start_us)]
        self.attempts = self.events_of_sends("attemptStarted")
        self.copies = self.events_of_sends("stored")

    def events_of_sends(self, name: str) -> list[Json]:
        return [event for send in self.sends for event in send.events[name]]

    def events_of_producers(self, name: str) -> list[Json]:
        return [event for event in self.history.events[name] if event["producer"] in self.producers]


def send_counts(scope: Scope) -> Json:
    outcomes = Counter(send.outcome for send in scope.sends)
    missed = scope.events_of_producers("arrivalMissed")
    missed = [event for event in missed if scope.topic in (None, event["topic"])]
    errors = {name: count for name, count in outcomes.items() if name not in STATUSES}
    return {
        "sends": {
            "total": len(scope.sends),
            "ok": sum(outcomes[name] for name in OK_OUTCOMES),
            "notStoreOk": sum(outcomes[name] for name in NOT_STORE_OK_OUTCOMES),
            "failed": sum(errors.values()),
            "retried": sum(len(send.tried) > 1 for send in scope.sends),
            "notStarted": sum(scope.window.holds(event["sinceUs"]) for event in missed),
            "failureRate": sum(errors.values()) / max(len(scope.sends), 1),
        },
        "errors": errors,
        "statuses": {name: count for name, count in outcomes.items() if name in STATUSES},
    }


def stranded(scope: Scope) -> Between:
    """The outputs do not say which slaves have a copy, nor which of two copies is the lost one."""
    history = scope.history
    dead = {name for name, at in history.report["brokers"].items() if at["master"] is None}
    groups = {name for name, replicas in history.plan.replicas.items() if replicas}
    # One without a master may also be frozen, or still draining.
    lingering = dead if {"pause", "stop"} & {f["kind"] for f in history.plan.faults} else set()
    least = most = 0
    for send in scope.sends:
        if send.outcome in STATUSES - {"SENT"} and send.copies_left:
            brokers = [copy["broker"] for copy in send.copies]
            least += send.messages * ({*brokers} <= dead - groups - lingering)
            most += send.messages * (sum(b in dead | groups for b in brokers) >= send.copies_left)
    return Between(least, most)


def stored_counts(scope: Scope) -> Json:
    sends = scope.sends
    gone = [send for send in sends if not send.has_failed and not send.copies_left]
    return {
        "total": sum(copy["messages"] for copy in scope.copies),
        "duplicates": sum(send.messages * max(send.copies_left - 1, 0) for send in sends),
        "failedButStored": sum(s.messages for s in sends if s.has_failed and s.copies_left),
        "lost": sum(send.messages for send in gone),
        "lostAfterSendOk": sum(send.messages for send in gone if send.outcome == "SEND_OK"),
        "stranded": stranded(scope),
    }


def downtime_ms(scope: Scope) -> float:
    last_failure_us = max((s.ended["atUs"] for s in scope.history.sends if s.has_failed), default=0)
    longest_us = last_ok_us = 0
    starts_us: list[int] = []
    for send in sorted(scope.all_sends, key=lambda send: send.ended["order"]):
        if send.outcome in OK_OUTCOMES:
            last_ok_us = send.ended["atUs"]
            longest_us = max([longest_us, *(last_ok_us - start_us for start_us in starts_us)])
            starts_us = []
        elif send.has_failed and scope.window.holds(send.start_us):
            starts_us.append(max(send.start_us, last_ok_us))
    end_us = max(scope.history.plan.duration_us, last_failure_us)
    return max([longest_us, *(end_us - start_us for start_us in starts_us)]) / 1000


def out_of_order(scope: Scope) -> Between:
    known = unknown = 0
    for producer in scope.producers:
        found = copies_out_of_order(scope.history, producer)
        own = [copy for send in scope.sends if send.producer == producer for copy in send.copies]
        known += sum(copy["messages"] for copy in own if copy in (found or []))
        unknown += sum(copy["messages"] for copy in own) if found is None else 0
    return Between(known, known + unknown)


def refusal_counts(scope: Scope) -> Json:
    codes = [event["code"] for event in scope.events_of_sends("refused")]
    return dict(Counter(REPLY_CODES.get(code, "other") for code in codes if code != WENT_DOWN))


def moved_keys(scope: Scope) -> int | Between:
    known = unknown = 0
    for producer in scope.producers:
        movers = sends_that_moved_a_key(scope.history, producer)
        if movers is None:
            keys = sum(map(selector_key_count, scope.history.plan.workloads(producer)))
            placed = sum(send.producer == producer and not send.has_failed for send in scope.sends)
            unknown += min(keys, placed)
        else:
            known += sum(scope.window.holds(send.start_us) for send in movers)
    return Between(known, known + unknown) if unknown else known


def mean_ms(total_us: float, count: int) -> float:
    """Time is in whole microseconds."""
    return total_us // max(count, 1) / 1000


def latencies(sends: list[Send]) -> Json:
    if not sends:
        return dict.fromkeys([*PER_THOUSAND, "max", "mean"])
    ascending = sorted(send.elapsed_us for send in sends)
    figures: Json = {"max": ascending[-1] / 1000, "mean": mean_ms(sum(ascending), len(sends))}
    for name, per_thousand in PER_THOUSAND.items():
        rank = -(-len(sends) * per_thousand // 1000)  # the nearest rank rounds up
        exact_ms = ascending[rank - 1] / 1000
        figures[name] = Between(exact_ms * 0.99, exact_ms * 1.01)
    return figures


def waits(sends: list[Send]) -> Json:
    waits_us = [send.waited_us for send in sends]
    return {"mean": mean_ms(sum(waits_us), len(sends)), "max": max(waits_us, default=0) / 1000}


def uncovered_us(span: Span, covers: list[Span]) -> float:
    """`covers` are in order of their starts."""
    free_us, reached_us = 0.0, span.from_us
    for cover in covers:
        free_us += Span(reached_us, cover.from_us).within(span).length_us
        reached_us = max(reached_us, cover.to_us)
    return free_us + Span(reached_us, span.to_us).length_us


def isolation(scope: Scope, broker: str) -> Json:
    plan = scope.history.plan
    counted = scope.window.within(Span(0, plan.duration_us))
    spells = [
        Span(event["sinceUs"], event["untilUs"]).within(counted)
        for event in scope.events_of_producers("isolationEnded")
        if event["broker"] == broker
    ]
    unhealthy = unhealthy_spans(scope.history)[broker] if spells else []
    instances = sum(map(plan.isolating_instances, scope.producers))
    return {
        "isolatedMs": mean_ms(sum(spell.length_us for spell in spells), instances),
        "isolatedWhileHealthyMs": mean_ms(
            sum(uncovered_us(spell, unhealthy) for spell in spells), instances
        ),
    }


def broker_figures(scope: Scope) -> Json:
    attempts = Counter(event.get("broker") for event in scope.attempts)
    failures = Counter(
        event.get("broker")
        for event in scope.events_of_sends("attemptEnded")
        if event["outcome"] not in STATUSES
    )
    ok = Counter(send.broker for send in scope.sends if send.outcome in OK_OUTCOMES)
    queues: dict[str, Counter[int]] = {name: Counter() for name in scope.history.plan.brokers}
    for copy in scope.copies:
        queues[copy["broker"]][copy["queue"]] += copy["messages"]
    return {
        name: {
            "attempts": attempts[name],
            "failedAttempts": failures[name],
            "ok": ok[name],
            "share": ok[name] / max(sum(ok.values()), 1),
            "stored": sum(by_queue.values()),
            "queues": dict(by_queue),
            **isolation(scope, name),
        }
        for name, by_queue in queues.items()
    }


def scope_figures(scope: Scope) -> Json:
    return {
        **send_counts(scope),
        "attempts": {"total": len(scope.attempts)},
        "stored": stored_counts(scope),
        "keys": {"moved": moved_keys(scope), "outOfOrder": out_of_order(scope)},
        "downtimeMs": downtime_ms(scope),
        "refusals": refusal_counts(scope),
        "latencyMs": latencies(scope.sends),
        "waitMs": waits(scope.sends),
        "brokers": broker_figures(scope),
    }


def window_figures(history: History, window: Span) -> Json:
    """The top level, `producers` and `topics`."""
    names = [*history.plan.producers]
    producers = {name: scope_figures(Scope(history, [name], window)) for name in names}
    total = producers[names[0]] if len(names) == 1 else scope_figures(Scope(history, names, window))
    senders: dict[str, list[str]] = {}
    for name in names:
        for topic in {*history.plan.topics(name)}:
            senders.setdefault(topic, []).append(name)
    topics = {t: scope_figures(Scope(history, own, window, t)) for t, own in senders.items()}
    return {**total, "producers": producers, "topics": topics}
