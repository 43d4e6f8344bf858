"""Sets each value of a report against the one that was worked out for it."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Iterator
from typing import Any

from fault_figures import fault_figures
from history import History
from mishap_figures import mishap_figures
from plan import Json, Span, time_us
from replica_figures import replica_figures
from request_figures import request_figures
from scope import Between, BetweenOrNone, OneOf, Scope
from send_figures import send_figures
from transaction_figures import transaction_figures

NOT_FIGURES = {"scenario", "fingerprint", "warnings", "limits"}
ZERO_IF_ABSENT = re.compile(r"(^|\.)((errors|statuses|refusals)\.\w+|queues\.\d+)$")
EMPTY_QUEUE = re.compile(r"\.queues\.\d+$")
OPERATORS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def flatten(tree: Any, prefix: str = "", into: Json | None = None) -> Json:
    """The leaves by their dotted paths, as an expectation names them."""
    leaves = {} if into is None else into
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        if isinstance(value, (dict, list)):
            flatten(value, f"{prefix}{key}.", leaves)
        else:
            leaves[f"{prefix}{key}"] = value
    return leaves


def agrees(reported: Any, expected: Any) -> bool:
    if isinstance(expected, Between):
        if reported is None:
            return isinstance(expected, BetweenOrNone)
        return bool(expected.low <= reported <= expected.high)
    if isinstance(expected, OneOf):
        return reported in expected
    if isinstance(expected, float) and reported is not None:
        return math.isclose(reported, expected, rel_tol=1e-12)
    return bool(reported == expected)


def scope_figures(scope: Scope) -> Json:
    figures = {**send_figures(scope), "requests": request_figures(scope)}
    if scope.history.plan.has_transactions:
        figures["transactions"] = transaction_figures(scope)
    return figures


def window_figures(history: History, window: Span) -> Json:
    """The top level, `producers` and `topics`."""
    names = [*history.plan.producers]
    producers = {name: scope_figures(Scope(history, [name], window)) for name in names}
    total = producers[names[0]] if len(names) == 1 else scope_figures(Scope(history, names, window))
    senders: dict[str, list[str]] = {}
    for name in names:
        for topic in {*history.plan.topics(name)}:
            senders.setdefault(topic, []).append(name)
    topics = {t: scope_figures(Scope(history, own, window, t)) for t, own in senders.items()}
    return {**total, "producers": producers, "topics": topics}


def window_of(expectation: Json) -> Span:
    to_us = time_us(expectation["to"]) if "to" in expectation else math.inf
    return Span(time_us(expectation.get("from", 0)), to_us)


def expectation_figures(history: History, expectation: Json, figures: Json, measured: Any) -> Json:
    """The verdict is worked out from what was `measured`, which is itself checked."""
    path, test, bound = expectation["that"].rsplit(" ", 2)
    window = window_of(expectation)
    edges = {
        "fromMs": window.from_us / 1000,
        "toMs": min(window.to_us, history.plan.duration_us) / 1000,
    }
    return {
        "that": expectation["that"],
        **({} if window == Span() else edges),
        "measured": 0 if path not in figures and ZERO_IF_ABSENT.search(path) else figures[path],
        "passed": measured is not None and OPERATORS[test](measured, float(bound)),
    }


def expected_report(history: History, report: Json) -> Json:
    """Flattened."""
    plan = history.plan
    faults = [fault_figures(history, index) for index in range(len(plan.faults))]
    whole = {"format": 1, "seed": plan.seed, **window_figures(history, Span()), "faults": faults}
    whole["mishaps"] = mishap_figures(history)
    by_window = {Span(): {**flatten(whole), **flatten(replica_figures(history))}}
    entries = []
    for expectation, reported in zip(plan.expectations, report["expectations"]):
        window = window_of(expectation)
        if window not in by_window:
            by_window[window] = flatten(window_figures(history, window))
        figures = by_window[window]
        entries.append(expectation_figures(history, expectation, figures, reported["measured"]))
    passed = len(entries) == len(plan.expectations) and all(each["passed"] for each in entries)
    return {**by_window[Span()], **flatten({"expectations": entries, "passed": passed})}


def figures_of(report: Json) -> Json:
    return flatten({key: value for key, value in report.items() if key not in NOT_FIGURES})


def differences(reported: Json, expected: Json) -> Iterator[str]:
    for path, value in reported.items():
        if path in expected:
            if value != expected[path] and not agrees(value, expected[path]):
                yield f"{path} is {value}, and should be {expected[path]}"
        elif value != 0 or not EMPTY_QUEUE.search(path):
            yield f"{path} is {value}, and nothing works it out"
    for path in sorted(expected.keys() - reported.keys()):
        yield f"{path} is missing, and should be {expected[path]}"
