"""Generated scenarios add up, and the generator draws all that a scenario can hold."""

import json
import re
import unittest
from pathlib import Path

from generate import failures, parse_options
from generator import scenario_for
from harness import ROOT

SCHEMA = json.loads((ROOT / "scenarios" / "scenario.schema.json").read_text(encoding="utf-8"))
SUBSCHEMA_KEYS = ["allOf", "anyOf", "oneOf", "then", "else", "items"]


def offered(node, path=""):
    """Each key of the schema as `a.b.c`, and each value that it lists as `a.b.c=value`."""
    if "$ref" in node:
        yield from offered(SCHEMA["definitions"][node["$ref"].split("/")[-1]], path)
    yield from (f"{path}={value}" for value in node.get("enum", []))
    for key, child in node.get("properties", {}).items():
        if "maxProperties" not in node or key in node["required"]:  # else there is no room for it
            yield f"{path}.{key}"
            yield from offered(child, f"{path}.{key}")
    for key in SUBSCHEMA_KEYS:
        children = node.get(key, [])
        for child in children if isinstance(children, list) else [children]:
            yield from offered(child, path)


def drawn(value, path=""):
    if isinstance(value, dict):
        for key, child in value.items():
            yield f"{path}.{key}"
            yield from drawn(child, f"{path}.{key}")
    elif isinstance(value, list):
        for child in value:
            yield from drawn(child, path)
    else:
        yield f"{path}={value}"


def keys_of_kind(kind):
    rules = SCHEMA["definitions"]["fault"]["allOf"]
    (keys,) = (
        rule["then"]["propertyNames"]["enum"]
        for rule in rules
        if "if" in rule and re.match(rule["if"]["properties"]["kind"]["pattern"], kind)
    )
    return keys


class Coverage(unittest.TestCase):
    scenarios = [scenario_for(seed) for seed in range(1, 1501)]
    paths = set(drawn(scenarios))

    def test_every_key_and_listed_value_of_the_schema_is_drawn(self):
        wanted = set(offered(SCHEMA))
        self.assertLessEqual({".faults.kind=crash", ".cluster.brokers.latency.p99"}, wanted)
        self.assertEqual(sorted(wanted - self.paths), [])

    def test_every_fault_kind_is_drawn_with_each_of_its_keys(self):
        kinds = [path.split("=")[1] for path in offered(SCHEMA) if ".faults.kind=" in path]
        wanted = {(kind, key) for kind in kinds for key in keys_of_kind(kind)}
        seen = {(f["kind"], key) for each in self.scenarios for f in each["faults"] for key in f}
        self.assertEqual(seen, wanted)

    def test_every_release_is_drawn_for_clients_brokers_and_name_servers(self):
        table = (ROOT / "core" / "src" / "release" / "release.c").read_text(encoding="utf-8")
        releases = set(re.findall(r'"(\d+\.\d+\.\d+)"', table))
        for key in ".producers.client", ".cluster.brokers.version", ".cluster.nameServers.version":
            seen = {path.split("=")[1] for path in self.paths if path.startswith(f"{key}=")}
            self.assertEqual(seen, releases, key)

    def test_a_seed_gives_one_scenario(self):
        self.assertEqual([scenario_for(seed) for seed in range(1, 51)], self.scenarios[:50])


class Runs(unittest.TestCase):
    def test_the_first_scenarios_run_repeat_and_add_up(self):
        words = [
            "--count=200",
            "--jobs=1",
            "--out-every=4",
            f"--keep={Path('generated').resolve()}",
        ]
        found = list(failures(parse_options(words)))
        self.assertFalse(found, "\n" + "\n".join(found))


if __name__ == "__main__":
    unittest.main()
