"""Where the programs under test are, and where a run leaves its files."""

import contextlib
import csv
import shutil
import tempfile
from pathlib import Path

from .java import Java


class Bench:
    def __init__(self, build):
        self.build = build.resolve()
        self.rmqsim = self.build / "rmqsim"
        self.java = Java(self.build / "cluster-conformance")

    @contextlib.contextmanager
    def folder(self):
        with tempfile.TemporaryDirectory(prefix="rmqsim-cluster-") as name:
            yield Path(name)

    def keep(self, name, sends, folder):
        """Leaves the real client's sends and log behind, to set beside a simulated run."""
        path = self.java.cache / "runs" / f"{name}.csv"
        path.parent.mkdir(exist_ok=True)
        for log in (folder / name).rglob("rocketmq_client.log"):
            shutil.copy(log, path.with_suffix(".log"))
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(sends[0]))
            writer.writeheader()
            writer.writerows(sends)
