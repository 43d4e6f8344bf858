"""`./dev mutate`: how many of a seeded sample of small bugs the tests notice."""

from __future__ import annotations

import argparse
import fcntl
import json
import os
import subprocess
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from mutants import Mutant, shuffled_mutants
from scratch import PLAIN, SANITIZED, Build, copy_checkout, planted
from suites import Suites, children_cpu_seconds

CHECKOUT = Path(__file__).resolve().parents[2]
WORK = CHECKOUT / "build-mutate"
SOURCE = WORK / "source"
# A sanitizer adds only leaks and overruns, which these reach at a fraction of the cost of all.
SANITIZED_SUITES = (
    r"unit\.sim\.|.*\.(corpus|edge_cases|messages|overrides|protocol|gnuplot|folder_search)$"
)


def say(text: str) -> None:
    print(text, flush=True)


def prepare(name: str, options: list[str], jobs: int, chosen: str = "") -> tuple[Build, Suites]:
    say(f"Building and testing the {name} program without a mutant")
    build = Build(SOURCE, WORK / name, options, jobs)
    done = build.update()
    if done.returncode != 0:
        raise SystemExit(done.stdout + done.stderr)
    suites = Suites(build.folder, options == SANITIZED, chosen)
    suites.measure()
    return build, suites


def why_no_mutant(mutant: Mutant, build: Build, originals: dict[str, bytes | None]) -> str | None:
    with planted(mutant, SOURCE, will_build=False):
        code = build.object_code(mutant.file)
    if code is None:
        return "did not compile"
    if mutant.file not in originals:
        originals[mutant.file] = build.object_code(mutant.file)
    return "gave the same object code" if code == originals[mutant.file] else None


def try_sample(candidates: Iterable[Mutant], size: int, jobs: int) -> dict[Mutant, str | None]:
    """The test that killed each mutant of the sample, or None."""
    build, suites = prepare("plain", PLAIN, jobs)
    killers: dict[Mutant, str | None] = {}
    originals: dict[str, bytes | None] = {}
    passed_over: Counter[str] = Counter()
    for mutant in candidates:
        if len(killers) == size:
            break
        if reason := why_no_mutant(mutant, build, originals):
            passed_over[reason] += 1
            continue
        with planted(mutant, SOURCE, will_build=True):
            if build.update().returncode != 0:
                passed_over["did not link"] += 1
                continue
            killers[mutant] = suites.first_to_fail(mutant.file)
        say(f"{len(killers):4}  {mutant.place:52} {killers[mutant] or 'alive'}")
        if not killers[mutant]:
            say(mutant.diff)
    for reason, count in passed_over.items():
        say(f"Passed over: {count} {reason}")
    return killers


def try_under_sanitizers(alive: list[Mutant], jobs: int) -> dict[Mutant, str | None]:
    build, suites = prepare("sanitized", SANITIZED, jobs, SANITIZED_SUITES)
    killers: dict[Mutant, str | None] = {}
    for mutant in alive:
        with planted(mutant, SOURCE, will_build=True):
            killer = build.update().returncode == 0 and suites.first_to_fail(mutant.file)
        killers[mutant] = f"{killer}, sanitized" if killer else None
        say(f"      {mutant.place:52} {killers[mutant] or 'alive'}")
    return killers


def survivors_in(record: Path) -> list[Mutant]:
    rows = json.loads(record.read_text(encoding="utf-8"))
    return [Mutant(**row["mutant"]) for row in rows if not row["killer"]]


def save(killers: dict[Mutant, str | None], record: Path) -> None:
    rows = [{"mutant": asdict(mutant), "killer": killer} for mutant, killer in killers.items()]
    record.write_text(json.dumps(rows, indent=1) + "\n", encoding="utf-8")


def conclude(killers: dict[Mutant, str | None], title: str, record: Path) -> None:
    survivors = survivors_in(record)
    for mutant in survivors:
        say(f"\nSurvived: {mutant.place}\n{mutant.diff}")
    killed = len(killers) - len(survivors)
    say(f"\n{title}: {killed} of {len(killers)} killed ({killed / max(len(killers), 1):.1%})")
    say(f"It took {children_cpu_seconds():.0f} CPU seconds. Every mutant is in {record}")


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev mutate", description=__doc__)
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--seed", type=int, help="draw the sample of this seed")
    which.add_argument("--retry", type=Path, metavar="RECORD", help="try its survivors again")
    parser.add_argument("--size", type=int, default=60, help="mutants in the sample (60)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="for the builds")
    return parser.parse_args()


def main() -> None:
    given = read_arguments()
    describe = ["git", "describe", "--always", "--dirty"]
    commit = subprocess.check_output(describe, cwd=CHECKOUT, encoding="utf-8").strip()
    copy_checkout(CHECKOUT, SOURCE)
    if given.retry:
        candidates = survivors_in(given.retry)
        title, record = f"Earlier survivors at {commit}", WORK / "retried.json"
    else:
        candidates = shuffled_mutants(SOURCE, given.seed)
        title, record = f"Seed {given.seed} at {commit}", WORK / f"seed-{given.seed}.json"
    say(f"{title}: {len(candidates)} candidates")
    killers = try_sample(candidates, given.size, given.jobs)
    save(killers, record)
    if alive := [mutant for mutant, killer in killers.items() if not killer]:
        killers.update(try_under_sanitizers(alive, given.jobs))
        save(killers, record)
    conclude(killers, title, record)


if __name__ == "__main__":
    WORK.mkdir(exist_ok=True)
    with (WORK / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two runs would plant their mutants in one copy
        main()
