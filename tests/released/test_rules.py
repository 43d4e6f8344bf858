"""What counts as a break with a release, and what does not."""

import subprocess
import tempfile
import unittest
from pathlib import Path

from answer import ABSENT, Answer, differences, read_csv
from api_program import ApiProgram

REPORT = {"total": 3, "passed": True, "errors": {"Busy": 1}, "faults": [{"atMs": 5, "endMs": None}]}
HEADER = """
#define RMQ_LIMIT 5
typedef enum rmq_kind { RMQ_A, RMQ_B } rmq_kind;
typedef struct rmq_inner { int x; } rmq_inner;
typedef struct rmq_outer { rmq_inner inner; int low; int high; void (*done)(int code); } rmq_outer;
int rmq_add(int count);
"""


def answer_of(document, source="stdout"):
    answer = Answer()
    answer.add("status", 0)
    answer.add(source, document)
    return answer


def breaks(changes, pins=("stdout:*",), corrected=None):
    then = answer_of(REPORT).pinned(list(pins))
    return list(differences(then, answer_of({**REPORT, **changes}), corrected or {}))


class Answers(unittest.TestCase):
    def test_added_keys_are_no_break(self):
        self.assertEqual(breaks({"new": 1, "faults": [{"atMs": 5, "endMs": None, "new": 2}]}), [])

    def test_a_pinned_value_must_stay(self):
        self.assertEqual(breaks({"total": 4}), ["stdout:total should be 3, and is 4"])
        self.assertEqual(breaks({"total": 4}, pins=[]), [])

    def test_a_pinned_list_must_not_grow(self):
        found = breaks({"faults": REPORT["faults"] * 2})
        self.assertEqual(found, ["stdout:faults.length should be 1, and is 2"])

    def test_every_key_must_stay_with_its_type(self):
        self.assertEqual(breaks({"errors": {}}, pins=[]), ["stdout:errors.Busy is gone"])
        self.assertEqual(breaks({"passed": 1}), ["stdout:passed was boolean, and is number"])
        self.assertEqual(breaks({"total": None}, []), ["stdout:total was number, and is null"])
        self.assertEqual(breaks({"faults": [{"atMs": 5, "endMs": 9}]}, pins=[]), [])

    def test_columns_may_only_be_appended(self):
        then = answer_of(read_csv("a,b\n1,2\n"), "x.csv").pinned([])
        for text, count in ("a,b,c\n1,2,3\n", 0), ("a,c,b\n1,3,2\n", 1):
            self.assertEqual(
                len([*differences(then, answer_of(read_csv(text), "x.csv"), {})]), count
            )

    def test_a_correction_replaces_one_value(self):
        corrected = {"stdout:total": 4, "stdout:errors.Busy": ABSENT}
        self.assertEqual(breaks({"total": 4, "errors": {}}, corrected=corrected), [])
        self.assertEqual(len(breaks({"total": 5, "errors": {}}, corrected=corrected)), 1)

    def test_a_correction_must_correct_something(self):
        for path, value in ("stdout:total", 3), ("stdout:typo", 1), ("stdout:faults", ABSENT):
            found = breaks({}, corrected={path: value})
            self.assertEqual(found, [f"the correction of {path} corrects nothing"])


class Headers(unittest.TestCase):
    def accepts(self, old, new):
        self.assertIn(old, HEADER)
        with tempfile.TemporaryDirectory() as folder:
            header = Path(folder, "rmq", "sample.h")
            header.parent.mkdir()
            header.write_text(HEADER)
            body = "int rmq_add(int count) { return count; }"
            Path(folder, "api.c").write_text(ApiProgram(header).text() + body)
            header.write_text(HEADER.replace(old, new))
            command = "cc -I. api.c -o api && ./api"
            done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, check=False)
            return done.returncode == 0

    def test_growth_at_the_end_is_no_break(self):
        for old, new in [
            ("RMQ_B }", "RMQ_B, RMQ_C }"),
            ("; } rmq_outer", "; int more; } rmq_outer"),
            ("int rmq_add", "void rmq_new(void); int rmq_add"),
        ]:
            self.assertTrue(self.accepts(old, new), new)

    def test_any_other_change_is_a_break(self):
        for old, new in [
            ("LIMIT 5", "LIMIT 6"),
            ("RMQ_A,", "RMQ_A, RMQ_C,"),
            ("int low; int high;", "int high; int low;"),
            ("int high;", "int more; int high;"),
            ("int high;", "long high;"),
            ("int x;", "int x; int y;"),
            ("(int code)", "(long code)"),
            ("int rmq_add(int count);", ""),
        ]:
            self.assertFalse(self.accepts(old, new), new or old)


if __name__ == "__main__":
    unittest.main()
