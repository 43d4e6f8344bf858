"""A fault kind's facts live in its row, and no step of adding a kind has been left out."""

import json
import re
import unittest

from harness import ROOT

ENUM = "sim/model/scenario/fault_kinds.h"
ROWS = "sim/model/scenario/fault_kinds.c"
EFFECTS = "sim/model/faults/"
SCHEMA = "scenarios/scenario.schema.json"
REFERENCE = "docs/scenarios.md"


def text_of(path):
    return (ROOT / path).read_text(encoding="utf-8")


CONSTANTS = re.findall(r"^ +(FAULT_\w+),", text_of(ENUM), re.MULTILINE)
NAMES = dict(re.findall(r'\[(FAULT_\w+)\] = \{\s*"(\w+)"', text_of(ROWS)))


class FaultKinds(unittest.TestCase):
    def assert_each(self, kinds, is_done, advice):
        self.assertTrue(kinds, f"no kind was found in {ENUM} or {ROWS}")
        missing = [kind for kind in kinds if not is_done(kind)]
        if missing:
            self.fail(f"{', '.join(missing)}: {advice}")

    def test_only_its_row_and_its_effect_name_a_kind(self):
        paths = (str(path.relative_to(ROOT)) for path in (ROOT / "sim").rglob("*.[ch]"))
        constant = re.compile(rf"\b({'|'.join(CONSTANTS)})\b")
        self.assert_each(
            [path for path in paths if not path.startswith((ENUM, ROWS, EFFECTS))],
            lambda path: not constant.search(text_of(path)),
            f"do not name a fault kind here; ask its keys, or a trait of its row in {ROWS}",
        )

    def test_each_has_a_row(self):
        self.assert_each(CONSTANTS, NAMES.get, f"give it a row in {ROWS}")

    def test_each_has_an_effect(self):
        code = "".join(map(text_of, (ROOT / EFFECTS).glob("*.c")))
        self.assert_each(
            CONSTANTS,
            lambda constant: f"[{constant}] =" in code,
            f"write its effect in {EFFECTS}, and add it to the table EFFECTS there",
        )

    def test_each_is_in_the_schema(self):
        fault = json.loads(text_of(SCHEMA))["definitions"]["fault"]
        listed, loosely = fault["properties"]["kind"]["anyOf"]
        rules = [rule["if"]["properties"]["kind"] for rule in fault["allOf"] if "if" in rule]
        self.assert_each(
            NAMES.values(),
            lambda name: name in listed["enum"] and re.match(loosely["pattern"], name.upper()),
            f"add it to the `enum` and the `pattern` of definitions.fault's `kind` in {SCHEMA}",
        )
        self.assert_each(
            NAMES.values(),
            lambda name: any(re.match(rule["pattern"], name) for rule in rules),
            f"add a rule for its keys to definitions.fault.allOf in {SCHEMA}",
        )

    def test_each_is_in_the_reference(self):
        section = text_of(REFERENCE).split("\n## Faults\n")[1].split("\n## ")[0]
        self.assert_each(
            NAMES.values(),
            lambda name: f"\n| `{name}` |" in section,
            f"give it a row in the table of kinds, under Faults in {REFERENCE}",
        )

    def test_each_is_in_the_library(self):
        library = "".join(map(text_of, (ROOT / "scenarios").glob("*.json")))
        self.assert_each(
            NAMES.values(),
            lambda name: f'"kind": "{name}"' in library,
            "add a scenario to scenarios/ whose expectations tell its story",
        )


if __name__ == "__main__":
    unittest.main()
