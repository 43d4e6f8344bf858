"""Runs the rmqsim binary on scenarios that a test builds."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RMQSIM = os.environ.get("RMQSIM", str(ROOT / "build" / "rmqsim"))


def scenario(*faults, duration="30s", workload=None, producer=None, cluster=None, **top):
    """Two brokers and one producer called app, changed as the arguments say."""
    return {
        "duration": duration,
        "cluster": {"brokers": ["broker-a", "broker-b"], **(cluster or {})},
        "producers": [
            {"name": "app", "workload": {"topic": "orders", **(workload or {})}, **(producer or {})}
        ],
        "faults": list(faults),
        **top,
    }


def fault(at, kind, target="broker-a", length=None, **keys):
    return {"at": at, "kind": kind, "target": target, **({"for": length} if length else {}), **keys}


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def call(self, plan, *options, command="run", binary=RMQSIM, env=None):
        path = self.folder / "case.json"
        path.write_text(plan if isinstance(plan, str) else json.dumps(plan), encoding="utf-8")
        words = [binary, command, str(path), *map(str, options)]
        return subprocess.run(
            words, capture_output=True, encoding="utf-8", timeout=120, check=False, env=env
        )

    def report(self, plan, *options, status=0):
        done = self.call(plan, "--json", *options)
        self.assertEqual(done.returncode, status, done.stderr)
        return json.loads(done.stdout)

    def report_and_sends(self, plan, *options):
        path = self.folder / "sends.csv"
        report = self.report(plan, "--sends", path, *options)
        with path.open(encoding="utf-8", newline="") as rows:
            return report, list(csv.DictReader(rows))

    def events(self, plan, *names):
        path = self.folder / "trace.jsonl"
        self.report(plan, "--trace", path)
        lines = map(json.loads, path.read_text(encoding="utf-8").splitlines())
        return [line for line in lines if line["event"] in names]
