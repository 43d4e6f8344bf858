"""`--set` changes exactly what its path names."""

import copy
import html
import json
import os
import re
import unittest

from harness import Case

PLAN = {
    "duration": "10ms",
    "cluster": {"brokers": ["a", {"name": "b"}, "c"]},
    "producers": [{"name": "p", "workload": {"topic": "t"}}, {"workload": [{"topic": "t"}]}],
    "notes": ["one", "two"],
}
SLOW_A, SLOW_B, SLOW_C = ({"name": name, "latency": 9} for name in "abc")

# An assignment, the place where the scenario then differs, and what is there.
CHANGES = [
    ("seed=7", ["seed"], 7),
    ("format=1", ["format"], 1),
    ("name=a=b", ["name"], "a=b"),
    ("description=a, b", ["description"], "a, b"),
    ('description="a,b"', ["description"], "a,b"),
    ("description={a,b", ["description"], "{a,b"),
    ("duration=1s", ["duration"], "1s"),
    ("faults=[]", ["faults"], []),
    ("expect.0=seed == 1", ["expect"], ["seed == 1"]),
    ("notes=a,b,c", ["notes"], ["a", "b", "c"]),
    ("notes=[a,b]", ["notes"], ["a", "b"]),
    ("notes=[a,b", ["notes"], ["[a", "b"]),
    ("notes=a,b]", ["notes"], ["a", "b]"]),
    ("notes=_a,b]", ["notes"], ["_a", "b]"]),
    ("notes=[a,B", ["notes"], ["[a", "B"]),
    ("notes.0=x", ["notes"], ["x", "two"]),
    ("notes.1=x", ["notes"], ["one", "x"]),
    ("notes.2=x", ["notes"], ["one", "two", "x"]),
    ("notes.*=x", ["notes"], ["x", "x"]),
    ("notes.one=null", ["notes"], ["two"]),
    ("notes.*=null", ["notes"], []),
    ("cluster.brokers.0.latency=9", ["cluster", "brokers", 0], SLOW_A),
    ("cluster.brokers.b.latency=9", ["cluster", "brokers", 1], SLOW_B),
    ("cluster.brokers.c.latency=9", ["cluster", "brokers", 2], SLOW_C),
    ("cluster.brokers.*.latency=9", ["cluster", "brokers"], [SLOW_A, SLOW_B, SLOW_C]),
    ("cluster.network.rtt=1,2ms", ["cluster", "network"], {"rtt": [1, "2ms"]}),
    ("cluster.network.rtt.0=1", ["cluster", "network"], {"rtt": [1]}),
    ("producers.p.name=null", ["producers", 0], {"workload": {"topic": "t"}}),
    ("producers.0.workload.0.topic=u", ["producers", 0, "workload"], {"topic": "u"}),
    ("producers.0.workload.*.topic=u", ["producers", 0, "workload"], {"topic": "u"}),
    ("producers.1.workload.0.topic=u", ["producers", 1, "workload"], [{"topic": "u"}]),
    ("producers.0.workload.properties./=v", ["producers", 0, "workload", "properties"], {"/": "v"}),
    ("producers.0.workload.properties.:=v", ["producers", 0, "workload", "properties"], {":": "v"}),
]

EMPTY_LIST = "the list has 0 items, counted from 0, and none is"
REFUSALS = [
    ("seed", "`seed` is not PATH=VALUE, as in faults.0.for=30s"),
    ("notes.3=x", "cannot set `notes.3`: the list has 2 items, counted from 0, and none is `3`"),
    ("notes.-1=x", "cannot set `notes.-1`: the list has 2 items, counted from 0, and none is `-1`"),
    ("faults.0.at=1", f"cannot set `faults.0.at`: {EMPTY_LIST} `0`"),
    ("faults.9.at=1", f"cannot set `faults.9.at`: {EMPTY_LIST} `9`"),
    (
        "notes.six=x",
        "cannot set `notes.six`: the list has 2 items, counted from 0, and none is `six`",
    ),
    ("duration.x=1", "cannot set `duration.x`: what comes before `x` has no keys"),
    ("cluster..x=1", "cannot set `cluster..x`: what comes before `` has no keys"),
    ("faults.=1", "cannot set `faults.`: what comes before `` has no keys"),
    ("producers.*.workload.topic.x=1", "what comes before `x` has no keys"),
    ("cluster.0=1", "cluster.0: unknown key `0`"),
    ("sede=1", "cannot set `sede`: `sede` is no scenario key or setting; did you mean `seed`?"),
    ("clint.x=1", "`clint` is no scenario key or setting; did you mean `client`?"),
    ("sendMsgTimout=1", "did you mean `sendMsgTimeout`?"),
    ("x" * 400 + "=1", "is no scenario key or setting"),
    ("x" * 401 + "=1", "a path has at most 400 bytes"),
    ("x" * 402 + "=1", "a path has at most 400 bytes"),
]


class Overrides(Case):
    def as_it_ran(self, assignment):
        without_gnuplot = {**os.environ, "PATH": str(self.folder)}
        done = self.call(PLAN, "--set", assignment, "--out", self.folder, env=without_gnuplot)
        self.assertEqual(done.returncode, 0, done.stderr)
        page = (self.folder / "report.html").read_text(encoding="utf-8")
        return json.loads(html.unescape(re.search(r'(?s)<pre id="scenario">(.*?)</pre>', page)[1]))

    def test_only_the_named_place_changes(self):
        for assignment, (*steps, key), value in CHANGES:
            expected = parent = copy.deepcopy(PLAN)
            for step in steps:
                parent = parent[step]
            parent[key] = value
            with self.subTest(assignment):
                self.assertEqual(self.as_it_ran(assignment), expected)

    def test_a_client_or_a_setting_applies_to_every_producer(self):
        added = {
            "client=5.3.3": {"client": "5.3.3"},
            "unitMode=true": {"config": {"unitMode": True}},
        }
        added["sendMsgTimeout=5"] = {"config": {"sendMsgTimeout": 5}}
        for assignment, keys in added.items():
            expected = [{**producer, **keys} for producer in PLAN["producers"]]
            self.assertEqual(self.as_it_ran(assignment)["producers"], expected)

    def test_a_path_that_names_nothing_is_refused(self):
        for assignment, message in REFUSALS:
            with self.subTest(assignment):
                done = self.call(PLAN, "--set", assignment)
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn(message, done.stderr)


if __name__ == "__main__":
    unittest.main()
