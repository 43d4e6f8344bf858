"""Which files `rmqsim test` takes from its operands, in what order, and under what names."""

import os
import unittest

from harness import scenario
from workspace import Workspace

GOOD = scenario(duration="100ms", expect=["sends.failed == 0"])


class FolderSearch(Workspace):
    def found(self, *operands, status=0):
        answer = self.rmqsim_json("test", *operands, status=status)
        return [each["file"] for each in answer["scenarios"]]

    def test_names_are_taken_in_the_order_of_their_bytes_and_suffixes_in_any_case(self):
        names = ["s/-.json", "s/B.JSON", "s/a/z.json", "s/a.json", "s/é.json"]
        for name in [*reversed(names), "s/.json", "s/json", "s/x.SCHEMA.json"]:
            self.write(name, GOOD)
        self.assertEqual(self.found("s"), names)
        self.assertEqual(self.found("s/"), names)

    def test_a_file_is_taken_once_by_the_first_path_that_reaches_it(self):
        for name in "s/a.json", "s/b.json", "s/c.json", "t/d.json":
            self.write(name, GOOD)
        os.link(self.folder / "s/a.json", self.folder / "t/hard.json")
        (self.folder / "s/other").symlink_to("../t")
        (self.folder / "t/back").symlink_to("../s")
        expected = ["s/c.json", "s/a.json", "s/b.json", "s/other/d.json"]
        self.assertEqual(self.found("s/c.json", "s", "t", "s/b.json"), expected)

    def test_a_pipe_is_passed_over_and_each_broken_link_is_an_error(self):
        self.write("s/a.json", GOOD)
        os.mkfifo(self.folder / "s/pipe.json")
        self.assertEqual(self.found("s"), ["s/a.json"])
        for name in "s/b.json", "s/c.json":
            (self.folder / name).symlink_to("nowhere")
        self.assertEqual(self.found("s", status=2), ["s/a.json", "s/b.json", "s/c.json"])

    def test_a_folder_without_scenarios_is_named(self):
        self.write("a.json", GOOD)
        self.write("s/notes.txt", "")
        said = self.rmqsim("test", "a.json", "s", status=2).stderr
        self.assertEqual(said, "rmqsim: there is no scenario (*.json) in or below s\n")

    def test_a_bad_file_is_named_by_its_path_below_the_operand(self):
        self.write("s/deep/a.json", "{")
        places = {"s": "deep/a.json", "s/": "deep/a.json", "s/deep/a.json": "a.json"}
        for operand, place in places.items():
            (entry,) = self.rmqsim_json("test", operand, status=2)["scenarios"]
            self.assertEqual(entry["name"], place)
        self.write("b.json", "{")
        self.assertEqual(
            self.rmqsim_json("test", "b.json", status=2)["scenarios"][0]["name"], "b.json"
        )

    def test_a_scenario_is_named_by_its_file_less_the_last_suffix(self):
        names = {"a.b.json": "a.b", "s.d/plain": "plain", "s/.hidden": ".hidden", "s/x.json": "x"}
        for file, name in names.items():
            self.write(file, GOOD)
            self.assertEqual(self.rmqsim_json("run", file)["scenario"], name)


if __name__ == "__main__":
    unittest.main()
