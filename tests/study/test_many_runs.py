"""--jobs, --shard under GNU Parallel, merge, progress and Ctrl-C."""

import json
import os
import pty
import re
import select
import shlex
import signal
import subprocess
import unittest

from harness import RMQSIM, Case, fault, scenario

PLAN = scenario(
    fault("1s", "respond", length="3s", code="SYSTEM_BUSY", probability=0.05),
    duration="8s",
    workload={"pause": "100ms"},
    producer={"config": {"sendLatencyFaultEnable": True}},
    expect=["sends.failed == 0"],
    seed=9007199254740901,  # needs all 16 digits
)

COMMANDS = {
    "test": ["test", "plan.json", "--seeds", "7"],
    "compare": ["compare", "plan.json", "--vary", "client=4.4.0,5.3.3", "--seeds", "5", "--json"],
    "explore": ["explore", "plan.json", "--runs", "25", "--max-findings", "2", "--out", "found"],
}


class ManyRuns(Case):
    def setUp(self):
        super().setUp()
        (self.folder / "plan.json").write_text(json.dumps(PLAN), encoding="utf-8")

    def shell(self, *words):
        env = {**os.environ, "PARALLEL_HOME": str(self.folder)}
        how = {"capture_output": True, "encoding": "utf-8", "timeout": 120, "check": False}
        return subprocess.run(words, cwd=self.folder, env=env, **how)

    def outcome(self, *words):
        """All that a user gets from a command, with the files that it wrote taken away."""
        done = self.shell(RMQSIM, *words)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        files = {path.name: path.read_bytes() for path in self.folder.glob("found/*")}
        for name in files:
            (self.folder / "found" / name).unlink()
        return done.returncode, done.stdout, files

    def shards(self, words, count, prefix="part"):
        line = f"{shlex.join([RMQSIM, *words])} --shard {{}}/{count} > {prefix}-{{}}.json"
        numbers = [str(n) for n in range(1, count + 1)]
        done = self.shell("parallel", "--jobs", "2", line, ":::", *numbers)
        self.assertEqual(done.returncode, 0, done.stderr)
        return [f"{prefix}-{n}.json" for n in numbers]

    def test_jobs_and_shards_change_nothing(self):
        for name, words in COMMANDS.items():
            with self.subTest(name):
                single = self.outcome(*words, "--jobs", "1")
                self.assertEqual(self.outcome(*words, "--jobs", "5"), single)
                self.assertEqual(self.outcome("merge", *reversed(self.shards(words, 3))), single)

    def test_merge_needs_only_the_parts_and_takes_options(self):
        words = ["compare", "plan.json", "--vary", "client=4.4.0,5.3.3", "--seeds", "1"]
        single = self.outcome(*words, "--json")
        parts = self.shards(words, 3)  # the third has no run to do
        (self.folder / "plan.json").unlink()
        self.assertEqual(self.outcome("merge", "--json", *parts), single)

    def test_merge_refuses_what_does_not_add_up(self):
        one, two = self.shards(COMMANDS["compare"], 2)
        other_seed = self.shards([*COMMANDS["compare"], "--seed", "2"], 2, "seed")[1]
        other_split = self.shards(COMMANDS["compare"], 3, "split")[1]
        other_command = self.shards(COMMANDS["test"], 2, "test")[1]
        text = (self.folder / two).read_text(encoding="utf-8")
        edits = {
            "cut": text[: len(text) // 2],
            "edited": text.replace('"passed":true', '"passed":false', 1),
            "renumbered": text.replace('"shard":2', '"shard":1'),
            "newer": text.replace('{"format":1', '{"format":2'),
            "joined": text + text,
            "empty": "",
        }
        for name, edited in edits.items():
            (self.folder / name).write_text(edited, encoding="utf-8")
        cases = {
            (one,): "1 of 2 parts is missing: 2/2",
            (one, two, two): "shard 2/2 is repeated",
            (one, other_seed): "scenarios, seeds or options differ",
            (one, other_split): "another number of shards",
            (one, other_command): "another command",
            (one, "plan.json"): "is not a part",
            (one, "cut"): "cut short",
            (one, "empty"): "is not a part",
            (one, "edited"): "damaged",
            (two, "renumbered"): "damaged",
            (one, "newer"): "another version",
            (one, "joined"): "a file of its own",
            (one, two, "--junit", "x.xml"): "has no option --junit",
        }
        for words, cause in cases.items():
            with self.subTest(words):
                done = self.shell(RMQSIM, "merge", *words)
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn(cause, done.stderr)

    def test_a_shard_is_counted_from_one(self):
        for share in ("0/2", "3/2", "1", "1/0", "a/b", "1/2/3"):
            done = self.shell(RMQSIM, *COMMANDS["compare"], "--shard", share)
            self.assertEqual(done.returncode, 2)
            self.assertIn("--shard takes I/N", done.stderr)

    def interrupt(self, *words, after_runs=10):
        """Presses Ctrl-C once the terminal shows that many runs and the time left."""
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        how = {"stdout": subprocess.PIPE, "stderr": terminal, "start_new_session": True}
        env = {**os.environ, "TERM": "xterm"}
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, previous)
        with subprocess.Popen([RMQSIM, *words], cwd=self.folder, env=env, **how) as process:
            os.close(terminal)
            try:
                for _ in range(1000):
                    self.assertTrue(select.select([screen], [], [], 60)[0], "no progress is shown")
                    seen = re.search(rb"(\d+) of \d+ runs .* left", os.read(screen, 4096))
                    if seen and int(seen[1]) >= after_runs:
                        break
                os.killpg(process.pid, signal.SIGINT)
                output = process.communicate(timeout=60)[0]
            finally:
                process.kill()
        self.assertEqual(process.returncode, 130)
        return output

    def test_ctrl_c_keeps_a_comparison(self):
        words = ["compare", "plan.json", "--vary", "client=4.4.0,5.3.3", "--json", "--seeds"]
        partial = json.loads(self.interrupt(*words, "1000000", "--jobs", "1"))
        whole = json.loads(self.outcome(*words, str(partial["seeds"]))[1])
        self.assertEqual(partial["variants"], whole["variants"])

    def test_ctrl_c_keeps_the_findings(self):
        words = ["explore", "plan.json", "--runs", "1000000", "--json", "--out", "found"]
        report = json.loads(self.interrupt(*words, after_runs=50))
        self.assertFalse(report["findings"][0]["shrunk"])
        self.assertEqual(self.outcome("run", f"found/{report['findings'][0]['file']}")[0], 1)

    def test_ctrl_c_keeps_the_best_table(self):
        words = ["tune", "plan.json", "--budget", "10000", "--seeds", "40", "--json"]
        also = "sendMsgTimeout,retryTimesWhenSendFailed"
        report = json.loads(self.interrupt(*words, "--also", also, after_runs=600))
        self.assertEqual(report["verdict"], "interrupted")
        self.assertGreater(report["search"]["candidates"], 3)
        self.assertEqual(len(report["recommended"]["latencyMax"]), 7)

    def test_an_interrupted_shard_is_not_merged(self):
        part = self.interrupt("explore", "plan.json", "--runs", "100000", "--shard", "1/1")
        (self.folder / "part.json").write_bytes(part)
        done = self.shell(RMQSIM, "merge", "part.json")
        self.assertEqual(done.returncode, 2)
        self.assertIn("was interrupted", done.stderr)


if __name__ == "__main__":
    unittest.main()
