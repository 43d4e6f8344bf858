"""Installs a build into a folder, and links programs against it as docs/library.md says."""

import os
import subprocess
from pathlib import Path
from typing import Optional, Union

Word = Union[str, Path]

# A sanitized library needs the sanitizers' runtime in the program that links it.
EXTRA_FLAGS = ["-fsanitize=address,undefined"] if os.environ.get("RMQSIM_SANITIZE") == "1" else []


def output_of(*words: Word, env: Optional[dict[str, str]] = None) -> str:
    done = subprocess.run(
        words, capture_output=True, encoding="utf-8", timeout=300, check=False, env=env
    )
    if done.returncode:
        raise AssertionError(f"failed: {' '.join(map(str, words))}\n{done.stdout}{done.stderr}")
    return done.stdout


class Installed:
    def __init__(self, build: Path, prefix: Path) -> None:
        output_of("cmake", "--install", build, "--prefix", prefix)
        self.prefix = prefix
        self.headers = sorted(prefix.glob("include/rmq/*.h"))

    def pkg_config(self, *words: str) -> list[str]:
        folder = next(self.prefix.rglob("rmq.pc")).parent
        path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PKG_CONFIG_PATH")]))
        return output_of("pkg-config", *words, env={**os.environ, "PKG_CONFIG_PATH": path}).split()

    def link(self, compiler: str, source: Path, program: Path, *flags: str) -> None:
        package = "rmq_host" if "<rmq/client.h>" in source.read_text(encoding="utf-8") else "rmq"
        libraries = self.pkg_config("--cflags", "--libs", package)
        output_of(compiler, source, *libraries, "-o", program, *flags, *EXTRA_FLAGS)
