"""Finds what a release offers and the plan never uses, so that `freeze` can refuse to miss it."""

import json
import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from programs import output_of

BRANCHES = ("allOf", "anyOf", "oneOf", "then", "else")


def unused_flags(rmqsim: Path, lines: list[str]) -> Iterator[str]:
    calls = [shlex.split(line) for line in lines]
    for command in re.findall(r"^  (\w+)  +[A-Z]", output_of(rmqsim, "--help"), flags=re.M):
        used = {word for words in calls if words[:2] == ["rmqsim", command] for word in words}
        flags = re.findall(r"^  (--[\w-]+)", output_of(rmqsim, command, "--help"), flags=re.M)
        yield from (f"rmqsim {command} {flag}" for flag in ["--help", *flags] if flag not in used)


def uncalled_functions(functions: set[str], programs: list[Path]) -> list[str]:
    code = "".join(path.read_text(encoding="utf-8") for path in programs)
    return sorted(functions - set(re.findall(r"(\w+)\(", code)))


def branches(node: Any, place: str) -> Iterator[tuple[Any, str]]:
    for word in BRANCHES:
        found = node.get(word, [])
        for index, branch in enumerate(found if isinstance(found, list) else [found]):
            yield branch, f"{place}/{word}{index}"


def offered(node: Any, place: str) -> Iterator[str]:
    """Each key and each listed value of a schema, by its place."""
    yield from (f"{place} = {json.dumps(value)}" for value in node.get("enum", []))
    for key, member in node.get("properties", {}).items():
        if key != "description" or "maxProperties" not in node:  # which leaves no room for it
            yield f"{place}.{key}"
        yield from offered(member, f"{place}.{key}")
    if "items" in node:
        yield from offered(node["items"], f"{place}[]")
    for branch in branches(node, place):
        yield from offered(*branch)


def taken(node: Any, place: str, value: Any, definitions: Any) -> Iterator[str]:
    """Those of them that `value` uses."""
    if "$ref" in node:
        name = node["$ref"].rpartition("/")[2]
        yield from taken(definitions[name], name, value, definitions)
    if "enum" in node:
        yield f"{place} = {json.dumps(value)}"
    for key, member in node.get("properties", {}).items():
        if isinstance(value, dict) and key in value:
            yield f"{place}.{key}"
            yield from taken(member, f"{place}.{key}", value[key], definitions)
    for item in value if isinstance(value, list) and "items" in node else []:
        yield from taken(node["items"], f"{place}[]", item, definitions)
    for branch, inner_place in branches(node, place):
        yield from taken(branch, inner_place, value, definitions)


def unused_scenario_keys(schema_file: Path, scenarios: list[Path]) -> list[str]:
    schema = json.loads(schema_file.read_text(encoding="utf-8"))
    parts = {"scenario": schema, **schema["definitions"]}
    unused = {each for name, node in parts.items() for each in offered(node, name)}
    for path in scenarios:
        scenario = json.loads(path.read_text(encoding="utf-8"))
        unused -= set(taken(schema, "scenario", scenario, schema["definitions"]))
    return sorted(re.sub(r"/[a-zA-Z]+\d+", "", each) for each in unused)
