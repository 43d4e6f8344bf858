"""What must add up within a report, and between the CSV, the trace and the scenario."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from application_rules import APPLICATION_RULES
from dice import RELEASES
from fault_figures import scheduled_spans
from history import STATUSES, History, Send, unguarded
from outputs import Outputs, Pairs
from plan import DEADLY_KINDS, Json, Span, is_managed
from report_check import flatten
from transaction_rules import TRANSACTION_RULES

COUNT_GROUPS = ["sends", "attempts", "stored", "keys", "errors", "statuses", "refusals"]
COUNT_GROUPS += ["requests", "transactions"]
NO_COUNT = re.compile(r"\.(failureRate|amplification|outboxPeak|(latency|visibleAfter)Ms\.\w+)$")
BROKER_COUNTS = ["attempts", "failedAttempts", "ok", "stored", "queues"]
CODED_EXCEPTIONS = {"MQClientException", "MQBrokerException"}
# Their async retry shares its id with the next request, so a send can get another's reply.
REPLY_CROSSING_RELEASES = RELEASES[: RELEASES.index("4.7.0")]


def counts_in(figures: Json) -> Counter[str]:
    brokers = {name: [at[key] for key in BROKER_COUNTS] for name, at in figures["brokers"].items()}
    counts = flatten([{group: figures.get(group, {}) for group in COUNT_GROUPS}, brokers])
    return +Counter({path: n for path, n in counts.items() if not NO_COUNT.search(path)})


def parts_and_totals(history: History, outputs: Outputs) -> Pairs:
    report = outputs.report
    producers = report["producers"]
    yield "producers' counts", sum(map(counts_in, producers.values()), Counter()), counts_in(report)
    topics = report["topics"]
    yield "topics' counts", sum(map(counts_in, topics.values()), Counter()), counts_in(report)
    gone = [s for s in history.sends if s.copies and not s.copies_left and s.is_promised]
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
        request = row.get("request", "")
        yield f"the request of send {number}", request, str(send.started.get("request", ""))
        yield f"send {number} has a request", bool(request) in map(is_managed, own), True
        fewest = 0 if history.cuts else len(send.copies)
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
        stored = send.half_steps("stored") if send.local else send.copies
        answers = len(stored) + len(events["refused"])
        yield f"copies of send {number}", settled, [len(send.copies)]
        yield (
            f"send {number} is answered more than written",
            answers > len(send.carried["requestWritten"]),
            False,
        )
        if send.outcome != "NO_CALLBACK":
            started, ended = len(events["attemptStarted"]), len(events["attemptEnded"])
            yield f"attempts of send {number}", started, ended
        if send.outcome not in STATUSES - {"SENT"} or may_get_anothers_reply(history, send):
            continue
        if send.local:
            brokers = [half["broker"] for half in stored]
            yield f"send {number} has a half message at {send.broker}", send.broker in brokers, True
        else:
            told = send.broker, send.row["queue"]
            places = [(copy["broker"], str(copy["queue"])) for copy in send.copies]
            yield f"send {number} is stored at {told}", told in places, True


def may_be_held(history: History, send: Send) -> bool:
    is_on = history.plan.producers[send.producer].get("config", {}).get("autoBatch") is True
    own = [each for each in history.plan.workloads(send.producer) if each["topic"] == send.topic]
    return is_on and not send.local and any(not {"timeout", "batch"} & each.keys() for each in own)


def batch_traits(send: Send) -> list[object]:
    copies = [(copy["atUs"], copy["broker"], copy["queue"]) for copy in send.copies]
    return [send.producer, send.started["instance"], send.topic, copies]


def auto_batches(history: History, outputs: Outputs) -> Pairs:
    for send in history.sends:
        left, number = send.events["batchLeft"], send.number
        yield f"send {number} leaves more often than it is held", len(left) > send.is_held, False
        if send.is_held:
            yield f"send {number} may be held", may_be_held(history, send), True
        for carrier in (history.sends[event["carrier"] - 1] for event in left):
            yield f"send {number} and its carrier", batch_traits(send), batch_traits(carrier)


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
    mortal = plan.nodes_hit_by(DEADLY_KINDS)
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
    auto_batches,
    *APPLICATION_RULES,
    *TRANSACTION_RULES,
]


def contradictions(history: History, outputs: Outputs) -> Iterator[str]:
    for rule in RULES:
        for what, one, other in rule(history, outputs):
            if one != other:
                yield f"{what}: {one} against {other}"
