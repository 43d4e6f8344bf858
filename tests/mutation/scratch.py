"""A copy of the checkout and its builds, in which one mutant at a time is planted."""

from __future__ import annotations

import contextlib
import json
import os
import shlex
import subprocess
from collections.abc import Iterator
from pathlib import Path

from mutants import Mutant

# What ISO C forbids does not compile, even where gcc would only warn.
PLAIN = ["-DRMQSIM_LTO=OFF", "-DCMAKE_C_FLAGS_RELEASE=-O2 -pedantic-errors"]
SANITIZED = ["-DRMQSIM_SANITIZE=ON", "-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_C_FLAGS_DEBUG=-O1"]


def copy_checkout(checkout: Path, copy: Path) -> None:
    """Files that are the same already are left alone, so that they are not built again."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(listing, cwd=checkout, encoding="utf-8").split("\0")
    wanted = {copy / name: checkout / name for name in names if (checkout / name).is_file()}
    for path in list(copy.rglob("*")):
        if path.is_file() and path not in wanted:
            path.unlink()
    for path, original in wanted.items():
        if not path.exists() or path.read_bytes() != original.read_bytes():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(original.read_bytes())
        path.chmod(original.stat().st_mode)


@contextlib.contextmanager
def planted(mutant: Mutant, source: Path, *, will_build: bool) -> Iterator[None]:
    """Unless a build saw the mutant, the file gets its old date back and is not compiled again."""
    path = source / mutant.file
    text, dates = path.read_text(encoding="utf-8"), path.stat()
    path.write_text(mutant.applied_to(text), encoding="utf-8")
    try:
        yield
    finally:
        path.write_text(text, encoding="utf-8")
        if not will_build:
            os.utime(path, ns=(dates.st_atime_ns, dates.st_mtime_ns))


class Build:
    def __init__(self, source: Path, folder: Path, options: list[str], jobs: int) -> None:
        self.source, self.folder, self.jobs = source, folder, jobs
        configure = ["cmake", "-G", "Ninja", "-S", str(source), "-B", str(folder), *options]
        subprocess.run(configure, stdout=subprocess.DEVNULL, check=True)
        entries = json.loads((folder / "compile_commands.json").read_text(encoding="utf-8"))
        self.commands = {entry["file"]: shlex.split(entry["command"]) for entry in entries}

    def update(self) -> subprocess.CompletedProcess[str]:
        words = ["cmake", "--build", str(self.folder), "--parallel", str(self.jobs)]
        return subprocess.run(words, capture_output=True, encoding="utf-8", check=False)

    def object_code(self, file: str) -> bytes | None:
        """Compiles the file as it stands, beside the build. None if it does not compile."""
        words = list(self.commands[str(self.source / file)])
        output = self.folder / "candidate.o"
        words[words.index("-o") + 1] = str(output)
        done = subprocess.run(words, cwd=self.folder, capture_output=True, check=False)
        return output.read_bytes() if done.returncode == 0 else None
