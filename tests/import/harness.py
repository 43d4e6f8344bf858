"""Runs the program under test, which $RMQSIM names, on files that a test makes."""

import gzip
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
RMQSIM = os.environ.get("RMQSIM", ROOT / "build" / "rmqsim")


def rmqsim(*arguments, given=b""):
    command = [RMQSIM, *map(str, arguments)]
    done = subprocess.run(command, input=given, capture_output=True, timeout=120, check=False)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def recorded(name):
    return gzip.decompress((HERE / "logs" / f"{name}.log.gz").read_bytes()).decode()


def sample(name):
    return (HERE / "samples" / name).read_text(encoding="utf-8")


class ImportTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.file_count = 0

    def file(self, content, suffix=".txt"):
        self.file_count += 1
        path = self.folder / f"file{self.file_count}{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def imported(self, *arguments):
        """The scenario, which must also load without a warning about a setting."""
        status, out, err = rmqsim("import", *arguments)
        self.assertEqual(status, 0, err)
        status, said, err = rmqsim("check", "-", given=out.encode())
        self.assertEqual(status, 0, err)
        self.assertNotIn("lacks or ignores", said + err)
        return json.loads(out)

    def from_log(self, text, *arguments):
        return self.imported("--log", self.file(text), "--rate", 20, *arguments)

    def replayed(self, scenario):
        """The report of a run, whose expectations must hold."""
        status, out, err = rmqsim("run", "-", "--json", given=json.dumps(scenario).encode())
        self.assertEqual(status, 0, err or json.loads(out)["expectations"])
        return json.loads(out)

    def assert_refused(self, arguments, *words):
        status, out, err = rmqsim(*arguments)
        self.assertEqual((status, out), (2, ""), err)
        for word in words:
            self.assertIn(word, err)

    def assert_noted(self, scenario, words):
        self.assertIn(words, "\n".join(scenario["notes"]))
