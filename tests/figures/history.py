"""A run as its trace and its CSV tell it: the events by kind, by send and by request."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from outputs import Outputs
from plan import Json, Plan

OK_OUTCOMES = {"SEND_OK", "SENT"}
NOT_STORE_OK_OUTCOMES = {"FLUSH_DISK_TIMEOUT", "FLUSH_SLAVE_TIMEOUT", "SLAVE_NOT_AVAILABLE"}
STATUSES = OK_OUTCOMES | NOT_STORE_OK_OUTCOMES
THREADLESS_REASONS = {"backlogFull", "noThread"}


def cell_us(text: str) -> int:
    return round(float(text) * 1000)


def unguarded(cell: str) -> str:
    """Without the mark that keeps a spreadsheet from running it."""
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


Events = dict[str, list[Json]]  # by their names


class Send:
    """`carried` are the events of its frames: its own, or those of its auto-batch's first send."""

    def __init__(self, row: dict[str, str], events: Events, carried: Events) -> None:
        self.row = row
        self.events, self.carried = events, carried
        (self.started,), (self.ended,) = events["sendStarted"], events["sendEnded"]
        self.number, self.producer = self.started["send"], self.started["producer"]
        self.local = row.get("transaction", "")  # how its local transaction ended, if it is one
        self.start_us = cell_us(row["start_ms"])
        self.elapsed_us = cell_us(row["elapsed_ms"])
        self.waited_us = self.started["atUs"] - self.start_us
        self.outcome = row["outcome"]
        self.has_failed = self.outcome not in STATUSES
        self.broker = unguarded(row["broker"])
        self.topic = unguarded(row["topic"])
        self.copies = events["stored"]
        self.copies_left = int(row["copies"])
        # A client that calls back more than once goes on trying after the caller has its result.
        self.tried = [
            each.get("broker", "")
            for each in carried["attemptStarted"]
            if each["order"] < self.ended["order"]
        ]

    @property
    def messages(self) -> int:
        """A batch that is written has an id for each of its messages."""
        written = self.events["requestWritten"]
        return written[0]["messageId"].count(",") + 1 if written and not self.is_held else 1

    @property
    def is_held(self) -> bool:
        """For an auto-batch."""
        return bool(self.events["sendHeld"])

    @property
    def is_promised(self) -> bool:
        """Whether its application takes it that consumers will get it."""
        return self.local == "committed" if self.local else not self.has_failed

    def half_steps(self, *steps: str) -> list[Json]:
        return [event for event in self.events["halfMessage"] if event["step"] in steps]


@dataclass
class Request:
    """In a workload without the application's keys it is a send, or a missed arrival."""

    producer: str
    topic: str
    arrival_us: int
    answered_us: int
    outcome: str
    reason: str | None
    sends: list[Send] = field(default_factory=list)
    workload: Json = field(default_factory=dict)
    events: Events = field(default_factory=lambda: defaultdict(list))

    @property
    def ended(self) -> Json:
        return self.events["requestEnded"][0]

    @property
    def direct_sends(self) -> list[Send]:
        """Those that its outbox did not make."""
        return [send for send in self.sends if send.started["order"] < self.ended["order"]]


def bare_request(send: Send) -> Request:
    outcome, end_us = "failed" if send.has_failed else "ok", send.start_us + send.elapsed_us
    return Request(send.producer, send.topic, send.start_us, end_us, outcome, None, [send])


def arrival_of(event: Json) -> tuple[str, int, str, int]:
    return event["producer"], event["instance"], event["topic"], event["sinceUs"]


class History:
    def __init__(self, plan: Plan, outputs: Outputs) -> None:
        self.plan, self.report = plan, outputs.report
        self.events: Events = defaultdict(list)
        of_send: list[Events] = [defaultdict(list) for _ in outputs.rows]
        of_request: dict[int, Events] = defaultdict(lambda: defaultdict(list))
        for order, event in enumerate(outputs.events):
            event["order"] = order  # tells apart the events of one microsecond
            self.events[event["event"]].append(event)
            if "send" in event:
                of_send[event["send"] - 1][event["event"]].append(event)
            if "request" in event:
                of_request[event["request"]][event["event"]].append(event)
        # Whatever can take a copy away.
        self.cuts = [e for name in ("logCut", "elected", "roleChanged") for e in self.events[name]]
        carriers = {each["send"]: each["carrier"] for each in self.events["batchLeft"]}
        self.sends = [
            Send(row, of_send[number - 1], of_send[carriers.get(number, number) - 1])
            for number, row in enumerate(outputs.rows, 1)
        ]
        self.managed = {number: self.managed_request(own) for number, own in of_request.items()}
        bare = [bare_request(send) for send in self.sends if "request" not in send.started]
        self.requests = [*self.managed.values(), *bare, *self.bare_missed_arrivals()]

    def managed_request(self, events: Events) -> Request:
        (ended,) = events["requestEnded"]
        return Request(
            producer=ended["producer"],
            topic=ended["topic"],
            arrival_us=ended["sinceUs"],
            answered_us=ended["untilUs"],
            outcome=ended["outcome"],
            reason=ended.get("reason"),
            sends=[self.sends[started["send"] - 1] for started in events["sendStarted"]],
            workload=self.plan.numbered_workloads[ended["workload"]],
            events=events,
        )

    def threadless_arrivals(self) -> Counter[tuple[str, int, str, int]]:
        ends = self.events["requestEnded"]
        return Counter(arrival_of(end) for end in ends if end.get("reason") in THREADLESS_REASONS)

    def bare_missed_arrivals(self) -> list[Request]:
        missed = Counter(map(arrival_of, self.events["arrivalMissed"])) - self.threadless_arrivals()
        return [
            Request(producer, topic, since_us, since_us, "rejected", "noThread")
            for producer, _, topic, since_us in missed.elements()
        ]

    def workload_of(self, send: Send) -> Json:
        """Empty unless it is managed: no output says which of several made any other send."""
        return self.managed[send.started["request"]].workload if "request" in send.started else {}
