"""Runs a scenario twice, plainly and with every output on, and reads what the program wrote."""

from __future__ import annotations

import csv
import io
import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import RMQSIM

Json = dict[str, Any]
Pairs = Iterator[tuple[str, Any, Any]]  # what is compared, and two values that must be equal

PROGRAM = shutil.which(RMQSIM) or RMQSIM
# gnuplot would take a hundred times as long as the run.
WITHOUT_GNUPLOT = {**os.environ, "PATH": str(Path(__file__).parent)}
TIME_LIMIT_S = 60


class RunFailed(Exception):
    """The program gave no report, or two different ones."""


@dataclass
class Outputs:
    status: int
    report: Json
    rows: list[dict[str, str]]  # of the CSV
    events: list[Json]  # of the trace


def call(path: Path, *options: str | Path) -> tuple[int, bytes]:
    words = [PROGRAM, "run", str(path), "--json", *map(str, options)]
    try:
        done = subprocess.run(words, capture_output=True, env=WITHOUT_GNUPLOT, timeout=TIME_LIMIT_S)
    except subprocess.TimeoutExpired:
        raise RunFailed(f"no end after {TIME_LIMIT_S} s") from None
    if done.returncode not in (0, 1):
        how = " with the outputs on" if options else ""
        raise RunFailed(f"exit {done.returncode}{how}: {done.stderr.decode(errors='replace')}")
    return done.returncode, done.stdout


def take(path: Path) -> bytes:
    """Removes the file, so that it cannot pass for a later run's."""
    content = path.read_bytes()
    path.unlink()
    return content


def run_twice(source: Json, folder: Path, writes_page: bool = True) -> Outputs:
    """The page of `--out` is optional, because its remedies take many further runs."""
    path, sends, trace, out = (folder / name for name in ("case.json", "sends", "trace", "out"))
    path.write_text(json.dumps(source), encoding="utf-8")
    status, report = call(path)
    page: list[str | Path] = ["--out", out] if writes_page else []
    if call(path, "--sends", sends, "--trace", trace, *page) != (status, report):
        raise RunFailed("a second run, with the outputs on, gave another report")
    if writes_page and take(out / "report.json") != report:
        raise RunFailed("report.json is not the report that was printed")
    rows = list(csv.DictReader(io.StringIO(take(sends).decode(), newline="")))
    events = json.loads(b"[" + b",".join(take(trace).splitlines()) + b"]")
    return Outputs(status, json.loads(report), rows, events)
