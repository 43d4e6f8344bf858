"""What a call answered, flattened so that a later answer can be held against it."""

import csv
import gzip
import io
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, Callable
from xml.etree import ElementTree

ABSENT = "(absent)"
ALWAYS_PINNED = ["*status", "*.csv:columns.*"]
# A release may reword or add warnings, report further events, and append columns.
NEVER_PINNED = ["*fingerprint", "*warnings.*", "*.csv:columns.length"]
TYPE_NAMES = {dict: "object", list: "list", str: "string", bool: "boolean", type(None): "null"}


def type_name(value: Any) -> str:
    return TYPE_NAMES.get(type(value), "number")


def matches(path: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(path, pattern) for pattern in patterns)


@dataclass
class Answer:
    types: dict[str, list[str]] = field(default_factory=dict)  # by key: "stdout:faults[].atMs"
    values: dict[str, Any] = field(default_factory=dict)  # by path: "stdout:faults.0.atMs"

    def add(self, source: str, document: Any) -> None:
        self._add(source, source, document, ":")

    def _add(self, key: str, path: str, value: Any, joint: str = ".") -> None:
        types = self.types.setdefault(key, [])
        if type_name(value) not in types:
            types.append(type_name(value))
        if isinstance(value, dict):
            for name, member in value.items():
                self._add(key + joint + name, path + joint + name, member)
        elif isinstance(value, list):
            self.values[f"{path}.length"] = len(value)
            for index, item in enumerate(value):
                self._add(f"{key}[]", f"{path}.{index}", item)
        else:
            self.values[path] = value

    def pinned(self, patterns: list[str]) -> "Answer":
        """Every key, but only the values that a later release must repeat."""
        for pattern in patterns:
            if not any(fnmatchcase(path, pattern) for path in self.values):
                raise ValueError(f"no value matches {pattern}")
        values = {
            path: value
            for path, value in self.values.items()
            if matches(path, ALWAYS_PINNED + patterns) and not matches(path, NEVER_PINNED)
        }
        return Answer(self.types, values)


def keeps_type(then: list[str], now: list[str]) -> bool:
    """Null stands for "never happened", so a key that was only null may take any type."""
    real = set(then) - {"null"}
    return not real or real == set(now) - {"null"}


def moved_values(then: Answer, now: Answer, corrected: dict[str, Any]) -> dict[str, Any]:
    found = {path: now.values.get(path, ABSENT) for path in then.values}
    wanted = {**then.values, **corrected}
    return {path: value for path, value in found.items() if value != wanted[path]}


def changed_keys(then: Answer, now: Answer, corrected: dict[str, Any]) -> Iterator[str]:
    for key, types in then.types.items():
        if key not in now.types:
            if corrected.get(key) != ABSENT:
                yield f"{key} is gone"
        elif not keeps_type(types, now.types[key]) and corrected.get(key, ABSENT) is not None:
            yield f"{key} was {' or '.join(types)}, and is {' or '.join(now.types[key])}"


def differences(then: Answer, now: Answer, corrected: dict[str, Any]) -> Iterator[str]:
    """Each way in which `now` breaks with `then`. What it adds is no break."""
    for path, value in moved_values(then, now, corrected).items():
        wanted = corrected.get(path, then.values[path])
        yield f"{path} should be {json.dumps(wanted)}, and is {json.dumps(value)}"
    yield from changed_keys(then, now, corrected)
    for path, value in corrected.items():
        if not corrects_something(then, now, path, value):
            yield f"the correction of {path} corrects nothing"


def corrects_something(then: Answer, now: Answer, path: str, value: Any) -> bool:
    if path in then.values:
        return bool(then.values[path] != value)
    return path in then.types and now.types.get(path) == (["null"] if value is None else None)


def read_csv(text: str) -> Any:
    rows = csv.DictReader(io.StringIO(text))
    return {"columns": rows.fieldnames, "rows": list(rows)}


def read_trace(text: str) -> Any:
    """Lines by event, because each event has keys of its own."""
    events: dict[str, list[Any]] = {}
    for line in map(json.loads, text.splitlines()):
        events.setdefault(line["event"], []).append(line)
    return events


def read_xml(text: str) -> Any:
    def members(element: ElementTree.Element) -> Any:
        found: dict[str, Any] = {f"@{name}": value for name, value in element.attrib.items()}
        for child in element:
            found.setdefault(child.tag, []).append(members(child))
        return found

    root = ElementTree.fromstring(text)
    return {root.tag: members(root)}


READERS: dict[str, Callable[[str], Any]] = {
    ".json": json.loads,
    ".jsonl": read_trace,
    ".csv": read_csv,
    ".xml": read_xml,
}


def read_file(path: Path) -> Any:
    """A file that is meant for people only has to be there."""
    content = path.read_bytes()
    if path.suffix == ".gz":
        content, path = gzip.decompress(content), path.with_suffix("")
    if path.suffix in READERS:
        return READERS[path.suffix](content.decode("utf-8"))
    return "" if content else None


def read_stdout(text: str) -> Any:
    """Likewise for text."""
    if text.startswith("{"):
        return json.loads(text)
    return "" if text else None
