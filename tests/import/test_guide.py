"""Follows docs/incident-guide.md: its commands, with its edits to the scenario between them."""

import json
import re

from harness import ROOT, ImportTest, rmqsim

GUIDE = (ROOT / "docs" / "incident-guide.md").read_text(encoding="utf-8")
# What a search finds, and what chance does, may change without the guide being wrong.
STEADY = re.compile(r"Replay on|incident-|1\. |PASS|FAIL")


class Guide(ImportTest):
    def edit(self, path, snippet):
        scenario = json.loads(path.read_text())
        for key, value in json.loads(f"{{{snippet}}}").items():
            (scenario if key in scenario else scenario["producers"][0])[key] = value
        path.write_text(json.dumps(scenario))

    def follow(self, path, command, shown):
        words = command.split(" > ")[0].split()[2:]
        places = {word: ROOT / word for word in words if "/" in word} | {path.name: path}
        status, out, err = rmqsim(*(places.get(word, word) for word in words))
        self.assertEqual(status, int(shown[0].startswith("FAIL")), err)
        for line in filter(STEADY.match, shown):
            self.assertIn(line, (out + err).replace(str(path), path.name))
        if " > " in command:
            path.write_text(out)
        return words[0]

    def test_every_step_works(self):
        path = self.folder / "incident.json"
        commands = []
        for language, block in re.findall(r"```(\w+)\n(.*?)```", GUIDE, re.DOTALL):
            first, *rest = block.splitlines()
            if language == "console":
                commands.append(self.follow(path, first, rest))
            elif re.match(r'"\w+":', first):
                self.edit(path, block)
            else:
                self.assertLessEqual(
                    set(json.loads(f"[{block}]")), set(json.loads(path.read_text())["notes"])
                )
        self.assertEqual(commands, ["import", "run", "explain", "compare", "tune", "test", "test"])
