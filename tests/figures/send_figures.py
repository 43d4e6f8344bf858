"""The figures of a set of sends, worked out from the CSV and the trace by docs/reports.md."""

from __future__ import annotations

from collections import Counter

from fates import is_stranded, undecided_halves
from fault_figures import unhealthy_spans
from history import NOT_STORE_OK_OUTCOMES, OK_OUTCOMES, STATUSES, Send
from key_moves import copies_out_of_order, selector_key_count, sends_that_moved_a_key
from plan import Json, Span
from reply_codes import REPLY_CODES
from scope import Between, Scope, latencies, mean_ms, total

WENT_DOWN = -1  # the `code` of a request that a dying broker never answered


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


def stored_counts(scope: Scope) -> Json:
    sends, history = scope.sends, scope.history
    lost, stranded = {}, []
    for send in sends:
        if send.is_promised and not send.copies_left:
            waits = Between(*(min(count, 1) for count in undecided_halves(history, send)))
            lost[send] = Between(1 - waits.high, 1 - waits.low).times(send.messages)
            stranded.append(waits)
        elif send.is_promised and send.outcome != "SENT":
            stranded.append(is_stranded(history, send).times(send.messages))
    return {
        "total": sum(copy["messages"] for copy in scope.copies),
        "duplicates": sum(send.messages * max(send.copies_left - 1, 0) for send in sends),
        "failedButStored": sum(s.messages for s in sends if s.has_failed and s.copies_left),
        "lost": total(lost.values()),
        "lostAfterSendOk": total(lost[send] for send in lost if send.outcome == "SEND_OK"),
        "stranded": total(stranded),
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


def send_figures(scope: Scope) -> Json:
    return {
        **send_counts(scope),
        "attempts": {"total": len(scope.attempts)},
        "stored": stored_counts(scope),
        "keys": {"moved": moved_keys(scope), "outOfOrder": out_of_order(scope)},
        "downtimeMs": downtime_ms(scope),
        "refusals": refusal_counts(scope),
        "latencyMs": latencies([send.elapsed_us for send in scope.sends]),
        "waitMs": waits(scope.sends),
        "brokers": broker_figures(scope),
    }
