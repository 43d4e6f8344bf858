"""Starts `rmqsim serve` on free loopback ports, for a test to talk to."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests" / "conformance" / "cluster"))
from harness import remoting  # type: ignore  # noqa: E402

RMQSIM = os.environ.get("RMQSIM", str(ROOT / "build" / "rmqsim"))
PROGRAMS = Path(os.environ.get("RMQSIM_NET_PROGRAMS", ROOT / "build" / "tests" / "net"))
# A busy test machine must not turn into busy replies.
PATIENT = {"latency": "100us", "waitTimeMillsInSendQueue": 30000}


def scenario(*faults, workload=None, config=None, broker=None, **top):
    brokers = [{"name": name, **PATIENT, **(broker or {})} for name in ("broker-a", "broker-b")]
    workload = {"topic": "orders", "count": 40, "pause": "1ms", **(workload or {})}
    return {
        "duration": "2m",
        "cluster": {"brokers": brokers},
        "producers": [{"name": "app", "config": config or {}, "workload": workload}],
        "faults": [{"at": 0, "target": "broker-a", **each} for each in faults],
        **top,
    }


def port_of(address):
    return int(address.split(";")[0].rsplit(":", 1)[1])


def send_fields(key="k", **changes):
    properties = f"UNIQ_KEY\1{key}\2KEYS\1{key}\2"
    return {"a": "app", "b": "orders", "c": "TBW102", "d": 4, "e": 0, "i": properties, **changes}


class Served:
    def __init__(self, process, addresses):
        self.process = process
        self.name_servers = addresses["namesrvAddr"]
        self.name_server = port_of(self.name_servers)
        self.broker_a = port_of(addresses["brokers"]["broker-a"])
        self.broker_b = port_of(addresses["brokers"]["broker-b"])

    def report(self, status=0):
        self.process.terminate()
        output, errors = self.process.communicate(timeout=30)
        assert self.process.returncode == status, errors
        return json.loads(output)


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.file_count = 0

    def start(self, command, plan, *options):
        self.file_count += 1
        path = self.folder / f"{self.file_count}.json"
        path.write_text(json.dumps(plan))
        words = [RMQSIM, command, path, *map(str, options)]
        process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def call(self, command, plan, *options, status=0):
        """Standard output and standard error."""
        process = self.start(command, plan, *options)
        output, errors = process.communicate(timeout=60)
        self.assertEqual(process.returncode, status, errors)
        return output, errors

    def serve(self, plan, *options):
        ready = self.folder / f"ready-{self.file_count}.json"
        fixed = ["--port", 0, "--json", "--wait-for-client", "--ready-file", ready]
        process = self.start("serve", plan, *fixed, *options)
        remoting.wait_for(lambda: ready.exists() or process.poll() is not None, "serve", 30)
        self.assertTrue(ready.exists(), process.poll() and process.stderr.read())
        return Served(process, json.loads(ready.read_text()))

    def live(self, plan, server, *options, status=0):
        words = ["--namesrv", server.name_servers, "--json", *options]
        return json.loads(self.call("live", plan, *words, status=status)[0])

    def connect(self, port):
        connection = remoting.connect(port)
        self.addCleanup(connection.close)
        return connection

    def send(self, port, body=b"x", **fields):
        return remoting.ask(port, remoting.SEND, send_fields(**fields), body)
