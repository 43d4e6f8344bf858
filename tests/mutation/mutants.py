"""The mutants that universalmutator makes of the model and the views, in a seeded order."""

from __future__ import annotations

import contextlib
import io
import random
from dataclasses import dataclass
from pathlib import Path

from universalmutator import mutator

FOLDERS = ["sim/model", "sim/views"]
# What the tool's own command takes for a C file.
RULES = ["universal.rules", "c.rules", "c_like.rules"]


@dataclass(frozen=True)
class Mutant:
    file: str
    line: int
    before: str
    after: str

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"

    @property
    def diff(self) -> str:
        added = [f"    + {line.strip()}" for line in self.after.splitlines()]
        return "\n".join([f"    - {self.before.strip()}", *added])

    def applied_to(self, text: str) -> str:
        """If lines have moved since it was drawn, it takes the nearest that reads the same."""
        lines = text.splitlines(keepends=True)
        alike = [index for index, line in enumerate(lines) if line == self.before]
        if not alike:
            raise LookupError(f"{self.place} has changed since the mutant was drawn")
        lines[min(alike, key=lambda index: abs(index + 1 - self.line))] = self.after
        return "".join(lines)


def source_files(root: Path) -> list[str]:
    paths = (path for folder in FOLDERS for path in (root / folder).rglob("*.c"))
    return sorted(str(path.relative_to(root)) for path in paths)


def mutants_of(root: Path, file: str) -> list[Mutant]:
    lines = (root / file).read_text(encoding="utf-8").splitlines(keepends=True)
    with contextlib.redirect_stdout(io.StringIO()):
        made = mutator.mutants_regexp(lines, RULES, ignorePatterns=[], ignoreStringOnly=True)
    return [Mutant(file, line, lines[line - 1], after) for line, after, *_ in made]


def shuffled_mutants(root: Path, seed: int) -> list[Mutant]:
    """The first N of these that pass a filter are a uniform sample of all that pass it."""
    everyone = [mutant for file in source_files(root) for mutant in mutants_of(root, file)]
    random.Random(seed).shuffle(everyone)
    return everyone
