"""The report's `transactions`, worked out from the CSV and the trace by docs/transactions.md."""

from __future__ import annotations

from collections import Counter

from fates import discarded_halves, undecided_halves
from history import Send
from plan import Json
from scope import Scope, latencies, total


def mishaps_of(send: Send) -> list[str]:
    """The figures that count a transaction as gone wrong."""
    applies = {
        "committedButNotVisible": send.is_promised and not send.copies_left,
        "visibleWithoutCommit": not send.is_promised and send.copies_left > 0,
        "duplicates": send.copies_left > 1,
    }
    return [figure for figure in applies if applies[figure]]


def visible_after(visible: list[Send]) -> Json:
    """The outputs say how many copies are lost, but not which."""
    return latencies(
        [send.copies[0]["atUs"] - send.start_us for send in visible],
        [send.copies[-send.copies_left]["atUs"] - send.start_us for send in visible],
    )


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
        "visibleAfterMs": visible_after(visible),
    }
