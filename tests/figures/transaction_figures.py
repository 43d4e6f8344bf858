"""The report's `transactions`, worked out from the CSV and the trace by docs/transactions.md."""

from __future__ import annotations

from collections import Counter

from fates import discarded_halves, undecided_halves
from history import History, Send
from plan import Json
from scope import Between, Scope, latencies_between, total


def mishaps_of(send: Send) -> list[str]:
    """The figures that count a transaction as gone wrong."""
    applies = {
        "committedButNotVisible": send.is_promised and not send.copies_left,
        "visibleWithoutCommit": not send.is_promised and send.copies_left > 0,
        "duplicates": send.copies_left > 1,
    }
    return [figure for figure in applies if applies[figure]]


def times_us(send: Send) -> Between:
    """To its first copy that is kept. The outputs say how many are lost, but not which."""
    first, last = send.copies[0], send.copies[-max(send.copies_left, 1)]
    return Between(first["atUs"] - send.start_us, last["atUs"] - send.start_us)


def visible_after(history: History, sends: list[Send]) -> Json:
    """One whose last copy is lost only after it has settled is still timed."""
    sure, unsure = [], []
    for send in (each for each in sends if each.copies):
        settled = send.events["sendSettled"][0]["order"]
        brokers = {copy["broker"] for copy in send.copies}
        is_later = {cut["order"] > settled for cut in history.cuts if cut["broker"] in brokers}
        if send.copies_left or is_later == {True}:
            sure.append(times_us(send))
        elif True in is_later:
            unsure.append(times_us(send))
    return latencies_between(sure, unsure)


def transaction_figures(scope: Scope) -> Json:
    sends = [send for send in scope.sends if send.local]
    visible = [send for send in sends if send.copies_left]
    states = Counter(send.local for send in sends)
    steps = Counter(event["step"] for event in scope.events_of_sends("halfMessage"))
    mishaps = Counter(figure for send in sends for figure in mishaps_of(send))
    return {
        "committed": states["committed"],
        "rolledBack": states["rolledBack"] + states["aborted"],
        "notRun": states["notRun"],
        "checkBacks": len(scope.events_of_sends("checkAnswered")),
        "checksWithoutProducer": steps["noProducer"],
        "visible": len(visible),
        "committedButNotVisible": mishaps["committedButNotVisible"],
        "visibleWithoutCommit": mishaps["visibleWithoutCommit"],
        "duplicates": sum(send.copies_left - 1 for send in visible),
        "discarded": total(map(discarded_halves, sends)),
        "undecided": total(undecided_halves(scope.history, send) for send in sends),
        "visibleAfterMs": visible_after(scope.history, sends),
    }
