"""Cuts a failing scenario down to what the failure needs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from audit import problems_of
from plan import Json

KEPT_KEYS = {"pause", "rate", "count"}  # without them a run can have many more sends


def with_one_part_less(tree: Any) -> Iterator[Any]:
    if isinstance(tree, dict):
        for key, part in tree.items():
            if key not in KEPT_KEYS:
                yield {other: value for other, value in tree.items() if other != key}
            yield from ({**tree, key: less} for less in with_one_part_less(part))
    elif isinstance(tree, list):
        for index, part in enumerate(tree):
            before, after = tree[:index], tree[index + 1 :]
            yield before + after
            yield from ([*before, less, *after] for less in with_one_part_less(part))


def kind_of(problem: str) -> str:
    """Its words before the first value, and the exit status if it has one."""
    return problem[:6] if problem.startswith("exit") else re.sub(r"\d+|( is |:).*", "", problem)


def after_one_pass(source: Json, kind: str, folder: Path) -> Json:
    refused = 0
    while (smaller := next(islice(with_one_part_less(source), refused, None), None)) is not None:
        if kind in map(kind_of, problems_of(smaller, folder)):
            source = smaller
        else:
            refused += 1
    return source


def shrunk(source: Json, folder: Path) -> Json:
    kind = kind_of(problems_of(source, folder)[0])
    while (smaller := after_one_pass(source, kind, folder)) != source:
        source = smaller
    return source
