"""The sample output in the README and the manual is what the program prints."""

import re
import unittest

from harness import ROOT
from snapshot import output_of


def code_blocks(page, language):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", (ROOT / page).read_text("utf-8"), re.M | re.S)
    return [text for marked, text in blocks if marked == language]


class Samples(unittest.TestCase):
    maxDiff = None

    def test_the_readme_shows_what_its_first_command_prints(self):
        command = code_blocks("README.md", "sh")[0].splitlines()[0].split()
        self.assertEqual(command[:2], ["./dev", "run"])
        self.assertEqual(code_blocks("README.md", "")[0], output_of(*command[1:]))

    def test_the_page_on_explain_shows_what_its_commands_print(self):
        sessions = code_blocks("docs/explain.md", "console")
        self.assertTrue(sessions)
        for session in sessions:
            command, shown = session.split("\n", 1)
            with self.subTest(command):
                self.assertEqual(shown, output_of(*command.split()[2:]))


if __name__ == "__main__":
    unittest.main()
