"""Makes one call, written as a command line, in a folder of a release's files.

`rmqsim` is the program under test, and any other first word a program in the folder. What a call
writes under out/ is part of its answer. `> FILE` at the end keeps its standard output. {namesrv}
is a `serve` on loopback that lasts for the call, and {port} begins a range of free ports.
"""

import contextlib
import json
import os
import shlex
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from answer import Answer, read_file, read_stdout

SERVER = (
    "rmqsim serve inputs/served.json --port 0 --wait-for-client --ready-file out/ready.json --json"
)
PORT_COUNT = 8
TIMEOUT_S = 120


def free_ports() -> int:
    """Below the range from which the kernel picks, and apart from those of a check beside this."""
    start = 20000 + os.getpid() % 1000 * PORT_COUNT
    for first in range(start, start + 100 * PORT_COUNT, PORT_COUNT):
        with contextlib.suppress(OSError), contextlib.ExitStack() as held:
            for port in range(first, first + PORT_COUNT):
                held.enter_context(socket.socket()).bind(("127.0.0.1", port))
            return first
    raise OSError("no range of loopback ports is free")


class Caller:
    def __init__(self, rmqsim: Path, folder: Path) -> None:
        self.rmqsim = rmqsim
        self.folder = folder
        self.out = folder / "out"
        self.errors = ""  # of the last call

    def call(self, line: str) -> Answer:
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir()
        self.errors = ""
        answer = Answer()
        with contextlib.ExitStack() as servers:
            if "{namesrv}" in line:
                line = line.replace("{namesrv}", servers.enter_context(self._served(answer)))
            if "{port}" in line:
                line = line.replace("{port}", str(free_ports()))
            self._run(line, answer)
        for path in sorted(self.out.rglob("*")):
            if path.is_file():
                answer.add(str(path.relative_to(self.folder)), read_file(path))
        return answer

    def _start(self, line: str) -> "subprocess.Popen[str]":
        name, *arguments = shlex.split(line)
        program = self.rmqsim if name == "rmqsim" else self.folder / name
        return subprocess.Popen(
            [str(program), *arguments],
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def _finish(self, process: "subprocess.Popen[str]") -> str:
        try:
            output, errors = process.communicate(timeout=TIMEOUT_S)
        finally:
            process.kill()
        self.errors += errors
        return output

    def _run(self, line: str, answer: Answer) -> None:
        line, _, kept_as = line.partition(" > ")
        process = self._start(line)
        output = self._finish(process)
        answer.add("status", process.returncode)
        if kept_as:
            (self.folder / kept_as).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / kept_as).write_text(output, encoding="utf-8")
        elif line.startswith("rmqsim"):
            answer.add("stdout", read_stdout(output))
        else:  # The C programs print `NAME: VALUE` lines.
            answer.add("stdout", dict(each.partition(": ")[::2] for each in output.splitlines()))

    @contextlib.contextmanager
    def _served(self, answer: Answer) -> Iterator[str]:
        server, ready = self._start(SERVER), self.out / "ready.json"
        try:
            deadline = time.monotonic() + TIMEOUT_S
            while not ready.exists() and server.poll() is None and time.monotonic() < deadline:
                time.sleep(0.01)
            yield json.loads(ready.read_text(encoding="utf-8"))["namesrvAddr"]
        finally:
            server.terminate()
            answer.add("server", read_stdout(self._finish(server)))
            answer.add("server status", server.returncode)
