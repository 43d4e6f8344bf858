"""The report's `requests`, worked out from the CSV and the trace by docs/application.md."""

from __future__ import annotations

from collections import Counter
from itertools import accumulate

from fates import is_stranded
from history import THREADLESS_REASONS, History, Request
from plan import Json, Span, time_us
from scope import Between, Scope, latencies, total


def is_late(request: Request) -> bool:
    deadline = request.workload.get("deadline")
    return deadline is not None and request.answered_us - request.arrival_us > time_us(deadline)


def is_undelivered(history: History, request: Request) -> Between:
    if any(send.local == "rolledBack" for send in request.sends):
        return Between(0, 0)
    stranded = [is_stranded(history, send) for send in request.sends if send.copies_left]
    return Between(all(each.low for each in stranded), all(each.high for each in stranded))


def circuit_openings(scope: Scope) -> int:
    workloads = scope.history.plan.numbered_workloads
    return sum(
        event["state"] == "OPEN"
        and scope.covers(event["producer"], workloads[event["workload"]]["topic"])
        and scope.window.holds(event["atUs"])
        for event in scope.history.events["circuitChanged"]
    )


def outbox_changes(requests: list[Request]) -> list[Json]:
    changes = [event for each in requests for event in each.events["outboxChanged"]]
    return sorted(changes, key=lambda event: event["order"])


def outbox_peak(requests: list[Request], window: Span) -> int:
    """During the window, whenever those requests arrived."""
    changes = [event for event in outbox_changes(requests) if event["atUs"] < window.to_us]
    levels = [0, *accumulate(event["change"] for event in changes)]
    return max(levels[sum(event["atUs"] < window.from_us for event in changes) :])


def request_figures(scope: Scope) -> Json:
    covered = [each for each in scope.history.requests if scope.covers(each.producer, each.topic)]
    requests = [each for each in covered if scope.window.holds(each.arrival_us)]
    outcomes, reasons = Counter(r.outcome for r in requests), Counter(r.reason for r in requests)
    copies = [sum(send.copies_left for send in each.sends) for each in requests]
    served = [each for each in requests if each.reason not in THREADLESS_REASONS]
    return {
        "total": len(requests),
        **{name: outcomes[name] for name in ("ok", "failed", "rejected", "outboxed")},
        **{name: reasons[name] for name in ("backlogFull", "circuitOpen")},
        "notOk": len(requests) - outcomes["ok"],
        "circuitOpenings": circuit_openings(scope),
        "retries": sum(len(each.events["retryPlanned"]) for each in requests),
        "late": sum(map(is_late, requests)),
        "duplicates": sum(max(count - 1, 0) for count in copies),
        "undelivered": total(is_undelivered(scope.history, each) for each in requests),
        "amplification": len(scope.attempts) / len(requests) if requests else 0,
        "outboxPeak": outbox_peak(covered, scope.window),
        "outboxLeft": sum(event["change"] for event in outbox_changes(requests)),
        "latencyMs": latencies([each.answered_us - each.arrival_us for each in served]),
    }
