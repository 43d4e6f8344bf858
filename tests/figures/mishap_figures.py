"""The report's `mishaps[]`: a row may blame only what the trace has evidence of."""

from __future__ import annotations

from typing import Callable

from fates import undecided_halves
from history import History, Send
from plan import Json
from scope import Between, OneOf
from transaction_figures import mishaps_of

IMMUNITY = "CHECK_IMMUNITY_TIME_IN_SECONDS"

# A word of the sentence that each cause must have, by its figure.
TELLING_WORDS = {
    "committedButNotVisible": {
        "halfLost": "half message was lost",
        "copyLost": "committed message was lost",
        "noProducer": "no producer",
        "neverDecided": "verdict",
        "checkRolledBack": "rollback",
        "halfSkipped": "offset",
        "stillUndecided": "undecided",
    },
    "duplicates": {
        "decisionUnread": "late or lost",
        "checkedBeforeEnd": "before",
        "checkedAgain": "older offset",
        "secondHalf": "second half message",
        "immunity": "immunity",
    },
    "visibleWithoutCommit": {"checkCommitted": "with a commit"},
}

Blame = tuple[str, str, str, str]  # figure, cause, broker, producer
BLAME_KEYS = "figure", "cause", "broker", "producer"


def evidence_at(history: History, send: Send, broker: str) -> dict[str, bool]:
    """For each cause, whether it can have struck the send at that broker."""
    plan = history.plan
    steps = [event["step"] for event in send.events["halfMessage"] if event["broker"] == broker]
    copies = [copy["order"] for copy in send.copies if copy["broker"] == broker]
    checks = [each["order"] for each in send.half_steps("checked") if each["broker"] == broker]
    tries = [e["order"] for e in send.half_steps("checked", "noProducer") if e["broker"] == broker]
    rollbacks = [e["order"] for e in send.half_steps("rolledBack") if e["broker"] == broker]
    answers = {event["verdict"] for event in send.events["checkAnswered"]}
    settled = send.events["sendSettled"][0]["order"]
    may_lose = not plan.keeps_its_log(broker)
    is_repeat = bool(copies and checks) and "COMMIT_MESSAGE" in answers
    may_restart = broker in plan.nodes_hit_by({"crash", "stop", "switchMaster"})
    is_sole_half = len(send.half_steps("stored")) == 1
    is_unheard = 2 * len(checks) < len(tries)
    is_immune = IMMUNITY in history.workload_of(send).get("properties", {})
    return {
        "halfLost": may_lose and not copies,
        "copyLost": may_lose and bool(copies),
        "noProducer": {"discarded", "noProducer"} <= {*steps} and (is_unheard or not is_sole_half),
        "neverDecided": "discarded" in steps and not (is_unheard and is_sole_half),
        "checkRolledBack": "rolledBack" in steps and "ROLLBACK_MESSAGE" in answers,
        "halfSkipped": any(c["broker"] == broker and c["order"] < settled for c in history.cuts),
        "stillUndecided": undecided_halves(history, send).high > 0,
        "decisionUnread": is_repeat and min(copies + rollbacks) < checks[-1],
        "checkedBeforeEnd": is_repeat and len(copies) > 1 and tries[0] < copies[-2],
        "checkedAgain": is_repeat and (may_lose or may_restart),
        "secondHalf": not is_sole_half and bool(copies),
        "immunity": is_repeat and is_immune,
        "checkCommitted": is_repeat,
    }


def possible_blames(history: History, send: Send, figure: str) -> set[Blame]:
    return {
        (figure, cause, broker, send.producer)
        for broker in {half["broker"] for half in send.half_steps("stored")}
        for cause, is_possible in evidence_at(history, send, broker).items()
        if is_possible and cause in TELLING_WORDS[figure]
    }


def extreme(pick: Callable[..., float], possible: list[float], sure: list[float]) -> OneOf:
    return OneOf(pick([value, *sure]) for value in possible)


def starts_ms(sends: list[Send]) -> list[float]:
    return [send.start_us / 1000 for send in sends]


def row_figures(row: Json, suspects: list[tuple[Send, set[Blame]]]) -> Json:
    """Where a send has one possible blame it must be in that row, and else it may be."""
    blame = tuple(row.get(key) for key in BLAME_KEYS)
    possible = [send for send, blames in suspects if blame in blames]
    certain = [send for send, blames in suspects if blames == {blame}]
    if not possible:
        return {}
    words = TELLING_WORDS[row["figure"]][row["cause"]]
    return {
        **dict(zip(BLAME_KEYS, blame)),
        "because": row["because"] if words in row.get("because", "") else f"... {words} ...",
        "transactions": Between(max(len(certain), 1), len(possible)),
        "firstSend": extreme(min, [s.number for s in possible], [s.number for s in certain]),
        "fromMs": extreme(min, starts_ms(possible), starts_ms(certain)),
        "toMs": extreme(max, starts_ms(possible), starts_ms(certain)),
    }


def mishap_figures(history: History) -> list[Json]:
    """That the rows leave no transaction out is among the rules of transaction_rules.py."""
    suspects = [
        (send, possible_blames(history, send, figure))
        for send in history.sends
        if send.local
        for figure in mishaps_of(send)
    ]
    return [row_figures(row, suspects) for row in history.report.get("mishaps", [])]
