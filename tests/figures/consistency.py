"""What must add up within a report, and between the CSV, the trace and the scenario."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from dice import RELEASES
from fault_figures import scheduled_spans
from history import STATUSES, History, Send, unguarded
from outputs import Outputs
from plan import Json, Span
from report_check import flatten

Pairs = Iterator[tuple[str, Any, Any]]  # what is compared, and two values that must be equal

COUNT_GROUPS = ["sends", "attempts", "stored", "keys", "errors", "statuses", "refusals"]
BROKER_COUNTS = ["attempts", "failedAttempts", "ok", "stored", "queues"]
CODED_EXCEPTIONS = {"MQClientException", "MQBrokerException"}
# Their async retry shares its id with the next request, so a send can get another's reply.
REPLY_CROSSING_RELEASES = RELEASES[: RELEASES.index("4.7.0")]
DEADLY_KINDS = {"crash", "stop", "powerLoss"}


def counts_in(figures: Json) -> Counter[str]:
    brokers = {name: [at[key] for key in BROKER_COUNTS] for name, at in figures["brokers"].items()}
    counts = flatten([[figures[group] for group in COUNT_GROUPS], brokers])
    return +Counter({path: count for path, count in counts.items() if "failureRate" not in path})


def parts_and_totals(history: History, outputs: Outputs) -> Pairs:
    report = outputs.report
    producers = report["producers"]
    yield "producers' counts", sum(map(counts_in, producers.values()), Counter()), counts_in(report)
    topics = report["topics"]
    yield "topics' counts", sum(map(counts_in, topics.values()), Counter()), counts_in(report)
    gone = [s for s in history.sends if s.copies and not s.copies_left and not s.has_failed]
    told_ok = [send for send in gone if send.outcome == "SEND_OK"]
    for key, lost in ("lost", gone), ("lostAfterSendOk", told_ok):
        in_losses = sum(loss[key] for loss in report["losses"])
        yield f"`{key}` of the losses", in_losses, sum(send.messages for send in lost)
    for name, figures in {"the run": report, **producers}.items():
        sends, brokers = figures["sends"], figures["brokers"].values()
        returned = sends["ok"] + sends["notStoreOk"]
        yield f"sends of {name}", returned + sends["failed"], sends["total"]
        yield f"errors of {name}", sum(figures["errors"].values()), sends["failed"]
        yield f"statuses of {name}", sum(figures["statuses"].values()), returned
        yield f"ok sends of {name}", sum(at["ok"] for at in brokers), sends["ok"]
        yield (
            f"attempts of {name}",
            sum(at["attempts"] for at in brokers),
            figures["attempts"]["total"],
        )
        yield f"copies of {name}", sum(at["stored"] for at in brokers), figures["stored"]["total"]
        yield (
            f"queues of {name}",
            [sum(at["queues"]) for at in brokers],
            [at["stored"] for at in brokers],
        )


def status_and_verdict(history: History, outputs: Outputs) -> Pairs:
    yield "the exit status", outputs.status, 0 if outputs.report["passed"] else 1


def csv_and_trace(history: History, outputs: Outputs) -> Pairs:
    for number, send in enumerate(history.sends, 1):
        ended, row = send.ended, send.row
        end_us = send.start_us + send.elapsed_us
        in_csv = end_us, send.outcome, row["code"], unguarded(row["attempts"]), send.broker
        in_trace = (
            ended["atUs"],
            ended["outcome"],
            str(ended["code"]) if ended["outcome"] in CODED_EXCEPTIONS else "",
            "|".join(send.tried),
            ended.get("broker", ""),
        )
        yield f"send {number} in the CSV and the trace", in_csv, in_trace
        sender = unguarded(row["producer"]), int(row["instance"])
        yield f"the sender of send {number}", sender, (send.producer, send.started["instance"])
        own = [w for w in history.plan.workloads(send.producer) if w["topic"] == send.topic]
        has_keys = {"keys" in w or w.get("selector") in ("hash", "modulo") for w in own}
        yield f"send {number} is of a workload", bool(row["key"]) in has_keys, True
        cuts = history.events["logCut"] + history.events["elected"] + history.events["roleChanged"]
        fewest = 0 if cuts else len(send.copies)
        yield f"copies left of send {number}", fewest <= send.copies_left <= len(send.copies), True
        yield (
            f"send {number} has a place",
            (bool(send.broker), bool(row["queue"])),
            (not send.has_failed,) * 2,
        )


def may_get_anothers_reply(history: History, send: Send) -> bool:
    modes = [each.get("mode") for each in history.plan.workloads(send.producer)]
    client = history.plan.producers[send.producer].get("client")
    return client in REPLY_CROSSING_RELEASES and "async" in modes


def stored_and_told(history: History, outputs: Outputs) -> Pairs:
    for name in "stored", "refused":
        yield f"`{name}` of no send", [e for e in history.events[name] if "send" not in e], []
    for number, send in enumerate(history.sends, 1):
        events = send.events
        settled = [each["copies"] for each in events["sendSettled"]]
        answers = len(send.copies) + len(events["refused"])
        yield f"copies of send {number}", settled, [len(send.copies)]
        yield (
            f"send {number} is answered more than written",
            answers > len(events["requestWritten"]),
            False,
        )
        if send.outcome != "NO_CALLBACK":
            started, ended = len(events["attemptStarted"]), len(events["attemptEnded"])
            yield f"attempts of send {number}", started, ended
        if send.outcome in STATUSES - {"SENT"} and not may_get_anothers_reply(history, send):
            told = send.broker, int(send.row["queue"])
            places = [(copy["broker"], copy["queue"]) for copy in send.copies]
            yield f"send {number} is stored at {told}", told in places, True


def faults_and_schedule(history: History, outputs: Outputs) -> Pairs:
    last_us = max((event["atUs"] for event in outputs.events), default=0)
    for index, fault in enumerate(history.plan.faults):
        spans = scheduled_spans(history.plan, fault)
        began, ended = (
            [event["atUs"] for event in history.events[name] if event["fault"] == index]
            for name in ("faultBegan", "faultEnded")
        )
        due = [span.to_us for span in spans]
        yield f"starts of fault {index}", began, [span.from_us for span in spans]
        yield f"ends of fault {index}", ended, due[: max(len(ended), sum(t < last_us for t in due))]


def isolated_us_by_fault_table(history: History) -> Counter[tuple[str, int, str]]:
    """Each entry of a client's table holds until its time is up or the next one replaces it."""
    changes = history.events["faultUpdated"] + history.events["faultRemoved"]
    replaced_us: dict[tuple[str, int, str], int] = defaultdict(lambda: history.plan.duration_us)
    total: Counter[tuple[str, int, str]] = Counter()
    for event in sorted(changes, key=lambda event: -event["order"]):
        key = event["producer"], event["instance"], event.get("broker", "")
        if event["event"] == "faultUpdated":
            total[key] += max(0, min(event.get("untilUs", 0), replaced_us[key]) - event["atUs"])
        replaced_us[key] = min(replaced_us[key], event["atUs"])
    return total


def isolation_and_fault_table(history: History, outputs: Outputs) -> Pairs:
    """A producer that dies takes its table with it, at a moment that the trace does not give."""
    plan = history.plan
    deadly = [plan.nodes_called(f["target"]) for f in plan.faults if f["kind"] in DEADLY_KINDS]
    mortal = set().union(*deadly)
    in_spells: dict[tuple[str, int, str], float] = defaultdict(int)
    for event in history.events["isolationEnded"]:
        spell = Span(event["sinceUs"], event["untilUs"]).within(Span(0, plan.duration_us))
        in_spells[event["producer"], event["instance"], event["broker"]] += spell.length_us
    in_table = isolated_us_by_fault_table(history)
    for key in sorted({*in_spells, *in_table}):
        at_most = min(in_spells[key], in_table[key]) if key[0] in mortal else in_table[key]
        yield f"isolation by {key}", in_spells[key], at_most


def trace_order(history: History, outputs: Outputs) -> Pairs:
    times_us = [event["atUs"] for event in outputs.events]
    yield "the trace is in order of time", times_us == sorted(times_us), True


RULES = [
    parts_and_totals,
    status_and_verdict,
    csv_and_trace,
    stored_and_told,
    faults_and_schedule,
    isolation_and_fault_table,
    trace_order,
]


def contradictions(history: History, outputs: Outputs) -> Iterator[str]:
    for rule in RULES:
        for what, one, other in rule(history, outputs):
            if one != other:
                yield f"{what}: {one} against {other}"
