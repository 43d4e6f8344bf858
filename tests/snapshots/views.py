"""Everything that the program shows of one scenario, view by view."""

from __future__ import annotations

import hashlib
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from harness import ROOT
from snapshot import SNAPSHOTS, SnapshotCase, call, files_in

PLOTS = ["timeline", "queues", "latency", "isolation"]
# The program builds these in as they are, so a change of style moves no snapshot.
ASSETS = {path.name: path.read_text("utf-8") for path in sorted((ROOT / "plots").glob("*.*"))}
# With no gnuplot to find, its version cannot matter.
NO_GNUPLOT = {**os.environ, "PATH": "/nonexistent"}


class Example(NamedTuple):
    scenario: dict
    sends: Iterable[int] = ()  # those whose story is told


def without_assets(text: str) -> str:
    for name, asset in ASSETS.items():
        text = text.replace(asset, f"[{name}]")
    return re.sub(r"(?<=<footer>rmqsim )[\d.]+", "[version]", text)


def views_of(example: Example) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.json").write_text(json.dumps(example.scenario), encoding="utf-8")

        def printed(command: str, *options: object) -> str:
            done = call(command, "case.json", *options, cwd=folder, env=NO_GNUPLOT)
            return f"{done.stdout}{done.stderr}status {done.returncode}\n"

        def written(*files: str) -> str:
            return "".join((folder / file).read_bytes().decode() for file in files)

        sends = list(example.sends)
        stories = [printed("explain", "--send", number) for number in sends]
        stories += [printed("explain", "--send", number, "--json") for number in sends[:1]]
        causes = printed("explain", "--no-remedies") + printed("explain", "--json", "--jobs", 1)
        return {
            "text": printed("run", "--sends", "csv", "--trace", "trace", "--out", "."),
            "json": written("report.json"),
            "csv": written("csv"),
            "trace": written("trace"),
            "plots": without_assets(written(*(p + end for p in PLOTS for end in (".gp", ".dat")))),
            "html": without_assets(written("report.html")),
            "explain": causes,
            "stories": "".join(stories),
        }


def keep_for_reading(name: str, views: dict[str, str]) -> None:
    if folder := os.environ.get("SNAPSHOT_VIEWS"):
        (Path(folder) / name).mkdir(parents=True, exist_ok=True)
        for view, text in views.items():
            (Path(folder) / name / view).write_text(text, encoding="utf-8")


def digest_line(name: str, example: Example) -> str:
    views = views_of(example)
    keep_for_reading(name, views)
    digests = {view: hashlib.sha256(text.encode()).hexdigest()[:6] for view, text in views.items()}
    return " ".join([name, *(f"{view}:{digest}" for view, digest in digests.items())]) + "\n"


class DigestCase(SnapshotCase):
    def assert_digests(self, folder: str, examples: dict[str, Example]) -> None:
        """With unittest's --failfast, it stops at the first example that has moved."""
        kept = files_in(SNAPSHOTS / folder).get("digests.txt", "")
        lines = []
        for name, example in examples.items():
            lines.append(digest_line(name, example))
            if "--failfast" in sys.argv:
                self.assertTrue(lines[-1] in kept, f"{lines[-1]} is not what is kept")
        self.assert_folder_holds(folder, {"digests.txt": "".join(lines)})
