"""Audits generated scenarios. A failure prints its seed, and its scenario is kept."""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from audit import problems_of
from generator import scenario_for
from plan import Json
from shrink import shrunk

SEEDS_PER_TASK = 50
PROBLEMS_SHOWN = 5


def keep(source: Json, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(source, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def failure_of(seed: int, options: argparse.Namespace, folder: Path) -> str | None:
    source = scenario_for(seed)
    problems = problems_of(source, folder, writes_page=seed % options.out_every == 0)
    if not problems:
        return None
    if options.shrink:
        source = shrunk(source, folder)
        problems = problems_of(source, folder)
    path = options.keep / f"seed-{seed}.json"
    keep(source, path)
    return "\n  ".join([f"seed {seed}: {path}", *problems[:PROBLEMS_SHOWN]])


def failures_among(seeds: range, options: argparse.Namespace) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        return [text for seed in seeds if (text := failure_of(seed, options, Path(folder)))]


def failures(options: argparse.Namespace) -> Iterator[str]:
    seeds = range(options.seed, options.seed + options.count)
    shares = [seeds[at : at + SEEDS_PER_TASK] for at in range(0, len(seeds), SEEDS_PER_TASK)]
    with ProcessPoolExecutor(options.jobs) as pool:
        for found in pool.map(failures_among, shares, [options] * len(shares)):
            yield from found


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_options(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev generate", description=__doc__)
    parser.add_argument("--count", type=positive, default=2000, help="scenarios (2000)")
    parser.add_argument("--seed", type=positive, default=1, help="the first scenario's seed (1)")
    parser.add_argument("--jobs", type=positive, help="processes (one for each core)")
    parser.add_argument(
        "--out-every", type=positive, default=1, metavar="N", help="use --out on every Nth seed (1)"
    )
    parser.add_argument("--shrink", action="store_true", help="cut each failing scenario down")
    parser.add_argument(
        "--keep", type=Path, default="build/generated", metavar="DIR", help="where failures go"
    )
    return parser.parse_args(words)


def main() -> int:
    options = parse_options(sys.argv[1:])
    started = time.monotonic()
    failed = 0
    for failure in failures(options):
        print(failure, flush=True)
        failed += 1
    seconds = time.monotonic() - started
    print(f"{failed} of {options.count} scenarios failed, in {seconds:.0f} s")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
