"""A run as its trace and its CSV tell it: the events by kind, and the events of each send."""

from __future__ import annotations

from collections import defaultdict

from outputs import Outputs
from plan import Json, Plan

OK_OUTCOMES = {"SEND_OK", "SENT"}
NOT_STORE_OK_OUTCOMES = {"FLUSH_DISK_TIMEOUT", "FLUSH_SLAVE_TIMEOUT", "SLAVE_NOT_AVAILABLE"}
STATUSES = OK_OUTCOMES | NOT_STORE_OK_OUTCOMES


def cell_us(text: str) -> int:
    return round(float(text) * 1000)


def unguarded(cell: str) -> str:
    """Without the mark that keeps a spreadsheet from running it."""
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


class Send:
    def __init__(self, row: dict[str, str], events: dict[str, list[Json]]) -> None:
        self.row = row
        self.events = events
        (self.started,), (self.ended,) = events["sendStarted"], events["sendEnded"]
        self.producer = self.started["producer"]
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
            for each in events["attemptStarted"]
            if each["order"] < self.ended["order"]
        ]

    @property
    def messages(self) -> int:
        """A batch that is written has an id for each of its messages."""
        written = self.events["requestWritten"]
        return written[0]["messageId"].count(",") + 1 if written else 1


class History:
    def __init__(self, plan: Plan, outputs: Outputs) -> None:
        self.plan, self.report = plan, outputs.report
        self.events: dict[str, list[Json]] = defaultdict(list)
        of_send: list[dict[str, list[Json]]] = [defaultdict(list) for _ in outputs.rows]
        for order, event in enumerate(outputs.events):
            event["order"] = order  # tells apart the events of one microsecond
            self.events[event["event"]].append(event)
            if "send" in event:
                of_send[event["send"] - 1][event["event"]].append(event)
        self.sends = [Send(row, events) for row, events in zip(outputs.rows, of_send)]
