"""The rules of docs/application.md, which hold in every run of a managed workload."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple, Optional

from fault_figures import scheduled_spans
from history import THREADLESS_REASONS, History, Request, Send, arrival_of
from outputs import Outputs, Pairs
from plan import DEADLY_KINDS, Json, Plan, Span, as_list, time_us

REFUSAL = "CallNotPermittedException"
UNCHECKED = {REFUSAL, "IllegalStateException", "NullPointerException"}

End = tuple[str, Optional[str]]  # a request's outcome, and its reason


class Lane(NamedTuple):
    """One workload in one instance."""

    name: str
    workload: Json
    requests: list[Request]
    breaker_changes: list[Json]
    is_mortal: bool
    pauses: list[Span]


def lane_of(event: Json) -> tuple[str, int, int]:
    return event["producer"], event["instance"], event["workload"]


def fault_spans(plan: Plan, kind: str, producer: str) -> list[Span]:
    own = [fault for fault in plan.faults if producer in plan.nodes_called(fault["target"])]
    return [span for fault in own if fault["kind"] == kind for span in scheduled_spans(plan, fault)]


def ends_in_a_wait(request: Request) -> bool:
    sends, waits = request.direct_sends, request.events["retryPlanned"]
    return bool(waits) and not (sends and waits[-1]["order"] < sends[-1].started["order"])


def may_be_cut_short(history: History, request: Request) -> bool:
    """A `stop` ends a retry's wait, and the last exception is thrown."""
    stops = fault_spans(history.plan, "stop", request.producer)
    return any(span.from_us <= request.answered_us <= span.to_us for span in stops)


def lanes(history: History, key: str | None = None) -> Iterator[Lane]:
    """Those whose workload has that key."""
    requests = defaultdict(list)
    for request in history.managed.values():
        if key is None or key in request.workload:
            requests[lane_of(request.ended)].append(request)
    mortal = history.plan.nodes_hit_by(DEADLY_KINDS)
    for lane, own in requests.items():
        changes = [event for event in history.events["circuitChanged"] if lane_of(event) == lane]
        pauses = fault_spans(history.plan, "pause", lane[0])
        yield Lane(str(lane), own[0].workload, own, changes, lane[0] in mortal, pauses)


def first_step(request: Request) -> Json:
    """When it got its thread, if it got one."""
    steps = [*request.events["sendStarted"], *request.events["retryPlanned"], request.ended]
    return min(steps, key=lambda event: event["order"])


def most_at_once(spans: list[Span]) -> int:
    edges = sorted(edge for span in spans for edge in ((span.from_us, 1), (span.to_us, -1)))
    return max(accumulate(change for _, change in edges), default=0)


def possible_ends(history: History, request: Request) -> set[End]:
    """By what its sends and its waits show."""
    sends, waits = request.direct_sends, request.events["retryPlanned"]
    sent_last = sends and not ends_in_a_wait(request)
    failed, rejected = ("outboxed",) * 2 if "outbox" in request.workload else ("failed", "rejected")
    if sent_last and not sends[-1].has_failed:
        return {("ok", None)}
    if sent_last and sends[-1].outcome != "NO_CALLBACK":
        return {(failed, "exception")}
    if sent_last:
        return {("failed", "noResult")}
    ends: set[End] = {("failed", "noResult") if waits else ("rejected", "noThread")}
    if waits and may_be_cut_short(history, request):
        ends.add((failed, "exception"))
    if "circuitBreaker" in request.workload:
        ends.add((rejected, "circuitOpen"))
    if "backlog" in request.workload and not waits:
        ends.add((rejected, "backlogFull"))
    return ends


def requests_and_sends(history: History, outputs: Outputs) -> Pairs:
    missed = Counter(map(arrival_of, history.events["arrivalMissed"]))
    yield "threadless requests that are not missed", history.threadless_arrivals() - missed, {}
    for number, request in history.managed.items():
        end, sends = (request.outcome, request.reason), request.direct_sends
        yield f"request {number} can end as {end}", end in possible_ends(history, request), True
        (settled,) = request.events["requestSettled"]
        copies = sum(len(send.copies) for send in request.sends)
        yield f"copies of request {number}", settled["copies"], copies
        senders = {(s.producer, s.started["instance"], s.topic) for s in request.sends}
        yield f"strangers in request {number}", senders - {arrival_of(request.ended)[:3]}, set()
        yield f"request {number} has one key", len({s.row["key"] for s in request.sends}) <= 1, True
        if request.reason in (None, "exception") and sends and not ends_in_a_wait(request):
            yield f"the answer to request {number}", request.answered_us, sends[-1].ended["atUs"]
        if request.reason not in THREADLESS_REASONS:
            allowed = Span(request.arrival_us, history.plan.duration_us)
            began_us = first_step(request)["atUs"]
            yield f"request {number} starts in time", allowed.holds(began_us), True


def is_among(failure: str, classes: list[str]) -> bool:
    own = {failure, "Exception", "Throwable"}
    own |= {"RemotingException"} if failure.startswith("Remoting") else set()
    own |= {"RuntimeException"} if failure in UNCHECKED else set()
    own |= {"MessagingException"} if failure != REFUSAL else set()
    return any(name.split(".")[-1] in own for name in classes)


def is_retried(failure: str, retry: Json) -> bool:
    wanted, ignored = (as_list(retry.get(f"{key}Exceptions", [])) for key in ("retry", "ignore"))
    return is_among(failure, wanted or ["Exception"]) and not is_among(failure, ignored)


def retries(history: History, outputs: Outputs) -> Pairs:
    """How long a wait is that grows or varies is checked against Resilience4j's jars instead."""
    for number, request in history.managed.items():
        retry = request.workload.get("retry", {"maxAttempts": 1})
        waits, sends = request.events["retryPlanned"], request.direct_sends
        attempts_left = retry.get("maxAttempts", 3) - 1 - len(waits)
        yield f"request {number} is within maxAttempts", attempts_left >= 0, True
        if attempts_left and not may_be_cut_short(history, request):
            yield f"request {number} gave up too early", retry_is_due(request), False
        refusals = sum(wait["failure"] == REFUSAL for wait in waits)
        thrown = [wait["failure"] for wait in waits if wait["failure"] != REFUSAL]
        yield f"what request {number} retried", thrown, [s.outcome for s in sends[: len(thrown)]]
        yield f"sends of request {number}", len(sends) + refusals - len(waits) in (0, 1), True
        for wait in waits:
            yield f"request {number} may retry", is_retried(wait["failure"], retry), True
            later = [send.started for send in sends if send.started["order"] > wait["order"]]
            early = [started for started in later if started["atUs"] < wait["untilUs"]]
            yield f"request {number} sends while it waits", early, []
            if not any("Backoff" in key or "andomized" in key for key in retry):
                wait_us = time_us(retry.get("waitDuration", 500))
                yield f"a wait of request {number}", wait["untilUs"] - wait["atUs"], wait_us


def retry_is_due(request: Request) -> bool:
    if request.reason not in ("exception", "circuitOpen"):
        return False
    failure = REFUSAL if request.reason == "circuitOpen" else request.direct_sends[-1].outcome
    return is_retried(failure, request.workload["retry"])


def threads(history: History, outputs: Outputs) -> Pairs:
    """A sync request holds its thread through its waits and its local transaction."""
    for lane in lanes(history):
        if lane.workload.get("mode") != "async":
            served = [each for each in lane.requests if each.reason not in THREADLESS_REASONS]
            most = most_at_once([Span(first_step(r)["order"], r.ended["order"]) for r in served])
            yield f"{most} threads of {lane.name}", most <= lane.workload.get("threads", 1), True


def backlogs(history: History, outputs: Outputs) -> Pairs:
    for lane in lanes(history, "backlog"):
        limit = lane.workload["backlog"]
        waits = [
            Span(r.arrival_us, r.answered_us if r.reason == "noThread" else first_step(r)["atUs"])
            for r in lane.requests
            if r.reason != "backlogFull"
        ]
        # What arrives at a frozen process lies in its sockets.
        taken = [w for w in waits if not any(pause.holds(w.from_us) for pause in lane.pauses)]
        most = most_at_once([wait for wait in taken if wait.length_us])
        yield f"{most} in the backlog of {lane.name}", most <= limit, True
        for at_us in (each.ended["atUs"] for each in lane.requests if each.reason == "backlogFull"):
            waiting = sum(wait.from_us <= at_us <= wait.to_us for wait in waits)
            yield f"the backlog of {lane.name} is full at {at_us}", waiting >= limit, True


def breakers(history: History, outputs: Outputs) -> Pairs:
    for lane in lanes(history, "circuitBreaker"):
        calls = [send.started for each in lane.requests for send in each.direct_sends]
        waits = [wait for each in lane.requests for wait in each.events["retryPlanned"]]
        refusals = [wait for wait in waits if wait["failure"] == REFUSAL]
        refusals += [each.ended for each in lane.requests if each.reason == "circuitOpen"]
        spec = lane.workload["circuitBreaker"]
        open_us = time_us(spec.get("waitDurationInOpenState", "60s"))
        state, since_us, trials = "CLOSED", 0, 0
        for event in sorted(calls + refusals + lane.breaker_changes, key=lambda e: e["order"]):
            where = f"the breaker of {lane.name} at {event['atUs']}"
            if event["event"] == "circuitChanged":
                if event["state"] == "HALF_OPEN":
                    # Its clock counts milliseconds.
                    yield f"{where} has waited", event["atUs"] - since_us > open_us - 1000, True
                state, since_us, trials = event["state"], event["atUs"], 0
            elif event["event"] == "sendStarted":
                trials += state == "HALF_OPEN" and not spec.get("ignoreExceptions")
                yield f"{where} lets a send through while open", state == "OPEN", False
                permitted = spec.get("permittedNumberOfCallsInHalfOpenState", 10)
                yield f"{where} keeps to its trial calls", trials <= permitted, True
            else:
                yield f"{where} refuses a call while closed", state == "CLOSED", False


def outbox_order(history: History, outputs: Outputs) -> Pairs:
    for number, request in history.managed.items():
        relayed = request.sends[len(request.direct_sends) :]
        delivered = [not send.has_failed for send in relayed]
        changes = [event["change"] for event in request.events["outboxChanged"]]
        expected = [1] * (request.outcome == "outboxed") + [-1] * sum(delivered)
        yield f"request {number} in its outbox", changes, expected
        yield f"request {number} is sent again after it left", any(delivered[:-1]), False
    for lane in lanes(history, "outbox"):
        kept = [request.ended for request in lane.requests if request.outcome == "outboxed"]
        entries = [(ended["order"], ended["request"]) for ended in kept]
        relayed = relayed_sends(lane)
        entries += [(s.ended["order"], s.started["request"]) for s in relayed if s.has_failed]
        taken = [send.started["request"] for send in relayed]
        oldest_first = [request for _, request in sorted(entries)]
        yield f"the order of the outbox of {lane.name}", taken, oldest_first[: len(taken)]


def relayed_sends(lane: Lane) -> list[Send]:
    sends = [send for each in lane.requests for send in each.sends[len(each.direct_sends) :]]
    return sorted(sends, key=lambda send: send.number)


def outbox_passes(history: History, outputs: Outputs) -> Pairs:
    """The trace does not say when a process starts again, so the phase is known without that."""
    for lane in lanes(history, "outbox"):
        outbox, ended = lane.workload["outbox"], lane.requests[0].ended
        starts_us = [send.started["atUs"] for send in relayed_sends(lane)]
        is_in_time = max(starts_us, default=0) < history.plan.duration_us
        yield f"the outbox of {lane.name} stops in time", is_in_time, True
        if not lane.is_mortal:
            born_us = history.plan.start_us(ended["producer"], ended["instance"])
            every_us, limit = time_us(outbox.get("every", "5s")), outbox.get("limit", 500)
            passes = Counter((at_us - born_us) // every_us for at_us in starts_us)
            wrong = {n: count for n, count in passes.items() if n < 1 or count > limit}
            yield f"passes of the outbox of {lane.name}", wrong, {}


APPLICATION_RULES = [
    requests_and_sends,
    retries,
    threads,
    backlogs,
    breakers,
    outbox_order,
    outbox_passes,
]
