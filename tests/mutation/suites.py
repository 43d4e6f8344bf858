"""Runs a build's CTest tests one by one, the likeliest quick killer first, until one fails."""

from __future__ import annotations

import contextlib
import json
import os
import re
import resource
import signal
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

# Tests of other layers, and slow ones that the snapshots repeat. Each would cost every survivor.
LEFT_OUT = re.compile(
    r"(unit\.core|oracle|package|import|released|scenario)\.|.*\.(recorded_runs|browser|many_runs)$"
)
# Any other test may wait on real time, so it must fail three times running to count.
DETERMINISTIC = re.compile(r"(snapshots|figures|e2e|unit)\.")
TRIES_IN_REAL_TIME = 3

# A mutant may loop, or fill the memory or the disk. CPU time does not grow with the machine's load.
CPU_FACTOR, SPARE_CPU_SECONDS, WALL_SECONDS = 3, 3, 900
MEMORY_MB, FILE_MB = 2048, 512
SANITIZER_OPTIONS = {
    "ASAN_OPTIONS": f"exitcode=99:hard_rss_limit_mb={MEMORY_MB}",
    "UBSAN_OPTIONS": "exitcode=99",
}
SKIPPED = 77


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Suite:
    name: str
    command: list[str]
    folder: str
    environment: dict[str, str]
    is_sanitized: bool
    cpu_seconds: float = WALL_SECONDS  # of the unmutated build, once that has run

    def set_limits(self) -> None:
        limits = {
            resource.RLIMIT_CPU: int(CPU_FACTOR * self.cpu_seconds + SPARE_CPU_SECONDS),
            resource.RLIMIT_FSIZE: FILE_MB << 20,
            resource.RLIMIT_CORE: 0,
        }
        if not self.is_sanitized:  # ASan maps terabytes, and has its own limit
            limits[resource.RLIMIT_DATA] = MEMORY_MB << 20
        for kind, limit in limits.items():
            resource.setrlimit(kind, (limit, limit))

    def passes_once(self, log: Path) -> bool:
        with tempfile.TemporaryDirectory() as litter, log.open("wb") as output:
            process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env={**self.environment, "TMPDIR": litter},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                preexec_fn=self.set_limits,
                start_new_session=True,
            )
            try:
                return process.wait(WALL_SECONDS) in (0, SKIPPED)
            except subprocess.TimeoutExpired:
                return False
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()

    def passes(self, log: Path) -> bool:
        tries = 1 if DETERMINISTIC.match(self.name) else TRIES_IN_REAL_TIME
        return any(self.passes_once(log) for _ in range(tries))


def suite_of(test: dict, is_sanitized: bool) -> Suite:
    properties = {each["name"]: each["value"] for each in test["properties"]}
    own = dict(setting.split("=", 1) for setting in properties.get("ENVIRONMENT", []))
    environment = {**os.environ, **own, **SANITIZER_OPTIONS, "UPDATE_SNAPSHOTS": "0"}
    stop_early = ["--failfast"] if re.search(r"/test_\w+\.py$", test["command"][-1]) else []
    folder = properties["WORKING_DIRECTORY"]
    return Suite(test["name"], test["command"] + stop_early, folder, environment, is_sanitized)


class Suites:
    def __init__(self, build: Path, is_sanitized: bool, chosen: str = "") -> None:
        listing = subprocess.check_output(["ctest", "--show-only=json-v1"], cwd=build)
        tests = [test for test in json.loads(listing)["tests"] if re.match(chosen, test["name"])]
        self.all = [suite_of(t, is_sanitized) for t in tests if not LEFT_OUT.match(t["name"])]
        self.log = build / "last-test.log"
        self.kills: Counter[tuple[str, str]] = Counter()

    def measure(self) -> None:
        """Runs them all on the unmutated build, where a failure would pass for a kill."""
        for suite in self.all:
            start = children_cpu_seconds()
            if not suite.passes(self.log):
                raise SystemExit(f"mutate: {suite.name} fails without a mutant; see {self.log}")
            suite.cpu_seconds = children_cpu_seconds() - start

    def first_to_fail(self, file: str) -> str | None:
        """The order changes only the cost. It goes by CPU seconds for a kill in that folder."""
        folder = os.path.dirname(file)

        def rank(suite: Suite) -> tuple[bool, float]:
            promise = self.kills[folder, suite.name] + (1 if "snapshots" in suite.name else 0.1)
            return not DETERMINISTIC.match(suite.name), suite.cpu_seconds / promise

        for suite in sorted(self.all, key=rank):
            if not suite.passes(self.log):
                self.kills[folder, suite.name] += 1
                return suite.name
        return None
