"""What `check` says of each scenario of mistakes.py is what is kept in messages/."""

import json
import re
import tempfile
import unittest
from collections import defaultdict
from pathlib import Path

from mistakes import ODD_VALUES, RULES, changed, every_key
from snapshot import SnapshotCase, call

FILES_PER_CALL = 500


def answers_to(changes):
    """For each change, "ok" and any warnings, or the error."""
    answers = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for number, change in enumerate(changes):
            (Path(folder) / str(number)).write_text(json.dumps(changed(change)), encoding="utf-8")
        for first in range(0, len(changes), FILES_PER_CALL):
            numbers = range(len(changes))[first : first + FILES_PER_CALL]
            done = call("check", *numbers, cwd=Path(folder), statuses=(0, 2))
            for line in (done.stdout + done.stderr).splitlines():
                number, answer = re.fullmatch(r"(?:rmqsim: )?(\d+): (.*)", line).groups()
                answers[int(number)].append(answer)
    return [" | ".join(answers[number]) for number in range(len(changes))]


def brief(value):
    if isinstance(value, list) and len(value) > 8:
        return f"[{brief(value[0])}, ... {len(value)} in all]"
    text = json.dumps(value)
    return text if len(text) <= 110 else f"{text[:70]}... {len(text)} long"


def answers_by_rule(changes):
    shown = (", ".join(f"{path}={brief(to)}" for path, to in each.items()) for each in changes)
    return "".join(f"{asked}\n  {said}\n" for asked, said in zip(shown, answers_to(changes)))


def answers_by_key():
    """Values that get the same answer, but for their own text, share a line."""
    trials = [(path, room, value) for path, room in every_key() for value in ODD_VALUES]
    answers = answers_to([{**room, path: value} for path, room, value in trials])
    grouped = defaultdict(lambda: defaultdict(list))
    for (path, _, value), answer in zip(trials, answers):
        words = {"[]": "a list", "{}": "an object"}.get(brief(value), brief(value))
        answer = answer.removeprefix(f"{path}: ").replace(f", not {words}", ", not it")
        grouped[path][answer].append(brief(value))
    return "".join(
        f"{path}\n" + "".join(f"  {' '.join(values)}: {said}\n" for said, values in groups.items())
        for path, groups in grouped.items()
    )


class Messages(SnapshotCase):
    def test_no_message_has_moved(self):
        texts = {"every_key.txt": answers_by_key()}
        for rule in RULES:
            texts[f"{rule.__name__}.txt"] = answers_by_rule([c for group in rule() for c in group])
        self.assert_folder_holds("messages", texts)


if __name__ == "__main__":
    unittest.main()
