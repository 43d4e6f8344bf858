"""The report's masters, `elections[]` and `losses[]`, worked out from the trace."""

from __future__ import annotations

from history import History
from plan import Json
from scope import Between


def master_of(history: History, broker: str) -> str | None:
    """The trace has no roles of a lone broker, which is without a master only while it is down."""
    elected = [each["replica"] for each in history.events["elected"] if each["broker"] == broker]
    last = [history.plan.first_master(broker), *elected][-1]
    is_none = history.report["brokers"][broker]["master"] is None
    if not history.plan.replicas[broker]:
        return None if is_none and history.plan.faults else last
    if is_none and any(fault["kind"] in ("pause", "stop") for fault in history.plan.faults):
        return None  # the trace has routes, but not which replica a NameServer takes for master
    roles = [each["role"] for each in history.events["roleChanged"] if each["replica"] == last]
    return last if ["master", *roles][-1] == "master" else None


def loss_figures(history: History, event: Json, reported: Json) -> Json:
    """Of the election that it names, the trace shows only that it is the same broker's."""
    elections = history.events["elected"]
    own = [None, *(i for i, each in enumerate(elections) if each["broker"] == event["broker"])]
    return {
        **{key: event[key] for key in ("broker", "replica", "cause")},
        "atMs": event["sinceUs"] / 1000,
        "election": reported.get("election") if reported.get("election") in own else None,
        "lost": event["messages"],
        "lostAfterSendOk": Between(0, event["messages"]),
    }


def replica_figures(history: History) -> Json:
    reported = history.report["losses"] + [{}] * len(history.events["lost"])
    losses = [loss_figures(history, *pair) for pair in zip(history.events["lost"], reported)]
    elections = [
        {
            "broker": event["broker"],
            "atMs": event["atUs"] / 1000,
            "from": event["from"],
            "to": event["replica"],
            "lost": sum(loss["lost"] for loss in losses if loss["election"] == index),
        }
        for index, event in enumerate(history.events["elected"])
    ]
    masters = {name: {"master": master_of(history, name)} for name in history.plan.brokers}
    return {"brokers": masters, "elections": elections, "losses": losses}
