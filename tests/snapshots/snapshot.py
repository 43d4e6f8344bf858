"""Compares what the program gives today with the files that are kept in this folder."""

from __future__ import annotations

import difflib
import itertools
import json
import os
import subprocess
import unittest
from pathlib import Path

from harness import RMQSIM, ROOT

SNAPSHOTS = Path(__file__).resolve().parent
HOW_TO_UPDATE = "If this is meant, run: UPDATE_SNAPSHOTS=1 ./dev test -R snapshots"
DIFF_LINES_SHOWN = 200


def shipped_scenarios() -> dict[str, str]:
    """Each scenario's path from the project's root, by a name such as incidents/569-keys-move."""
    folder = ROOT / "scenarios"
    return {
        str(path.relative_to(folder).with_suffix("")): str(path.relative_to(ROOT))
        for path in sorted(folder.rglob("*.json"))
        if not path.name.endswith(".schema.json")
    }


def call(
    *words: object,
    cwd: Path = ROOT,
    env: dict[str, str] | None = None,
    statuses: tuple[int, ...] = (0, 1),
) -> subprocess.CompletedProcess[str]:
    """By default an expectation may fail, since the output says so."""
    command = ["rmqsim", *map(str, words)]  # the output repeats the name that it was called by
    done = subprocess.run(
        command,
        executable=os.path.abspath(RMQSIM),
        cwd=cwd,
        env=env,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        check=False,
    )
    if done.returncode not in statuses:
        raise AssertionError(f"{' '.join(command)} ended with {done.returncode}:\n{done.stderr}")
    return done


def output_of(*words: object) -> str:
    return call(*words).stdout


def compact_json(value: object, indent: str = "") -> str:
    """JSON with each innermost object on one line, so that a diff shows a figure in its place."""
    inner = indent + " "
    if isinstance(value, dict) and any(map(holds_objects, value.values())):
        rows = [f"{inner}{json.dumps(key)}: {compact_json(value[key], inner)}" for key in value]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if isinstance(value, list) and holds_objects(value):
        rows = [inner + compact_json(row, inner) for row in value]
        return "[\n" + ",\n".join(rows) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def holds_objects(value: object) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(map(holds_objects, value)))


def difference(name: str, kept: str | None, now: str | None) -> list[str]:
    if kept is None:
        return [f"{name} is missing"]
    if now is None:
        return [f"{name} is kept, but nothing gives it any more"]
    sides = kept.split("\n"), now.split("\n")
    return list(difflib.unified_diff(*sides, f"{name} (kept)", f"{name} (now)", n=2, lineterm=""))


def files_in(folder: Path) -> dict[str, str]:
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_text(encoding="utf-8") for path in paths}


def rewrite(folder: Path, texts: dict[str, str]) -> None:
    for name in files_in(folder).keys() - texts.keys():
        (folder / name).unlink()
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


class SnapshotCase(unittest.TestCase):
    def assert_folder_holds(self, folder_name: str, texts: dict[str, str]) -> None:
        """The folder has exactly these files, with exactly these texts."""
        self.assertTrue(texts, "there is nothing to compare")
        folder = SNAPSHOTS / folder_name
        if os.environ.get("UPDATE_SNAPSHOTS") == "1":
            rewrite(folder, texts)
        kept = files_in(folder)
        moved = [name for name in sorted({*kept, *texts}) if kept.get(name) != texts.get(name)]
        if moved:
            diffs = (difference(name, kept.get(name), texts.get(name)) for name in moved)
            lines = itertools.islice(itertools.chain.from_iterable(diffs), DIFF_LINES_SHOWN)
            heading = f"{len(moved)} of the snapshots in {folder.relative_to(ROOT)} differ:"
            self.fail("\n".join([heading, *lines, HOW_TO_UPDATE]))
