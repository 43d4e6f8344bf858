"""Two busy runs in which every figure is worked out again, and no wrong one would pass."""

import copy
import dataclasses
import functools
import tempfile
import unittest
from pathlib import Path

from audit import problems_in
from busy_application import APPLICATION
from harness import fault
from history import History
from outputs import run_twice
from plan import Plan
from report_check import differences, expected_report, figures_of
from tiny_case import TinyCase, sends

TABLE = {"latencyMax": [0, 300], "notAvailableDuration": [0, "4s"], "sendLatencyFaultEnable": True}
POLLING = {"pollNameServerInterval": "1s", "sendMsgTimeout": "1s"}
BUSY = {
    "duration": "16s",
    "cluster": {
        "brokers": [
            {"name": "a", "latency": {"p50": "2ms", "p99": "30ms"}},
            {"name": "b", "replicas": ["b0", "b1"]},
        ]
    },
    "producers": [
        {
            "name": "web",
            "instances": 2,
            "config": {**TABLE, **POLLING, "retryAnotherBrokerWhenNotStoreOK": True},
            "workload": {"topic": "orders", "rate": 25, "arrivals": "poisson", "batch": 2},
        },
        {
            "name": "log",
            "config": POLLING,
            "workload": {
                "topic": "audit",
                "rate": 25,
                "mode": "oneway",
                "selector": "hash",
                "keys": 9,
            },
        },
        {
            "name": "slowest",
            "workload": [sends(1, at=at, to="a") for at in ("5s", "9100ms", "12s")],
        },
    ],
    "faults": [
        fault("2s", "crash", "a", "2s"),
        fault("6s", "respond", "b", "3s", code=10, probability=0.3),
        fault("7s", "respond", "b", "500ms", code=2, every="2s"),
        fault("9s", "latency", "a", "1s", add="1500ms"),
        fault("13s", "respond", ["a", "b"], "200ms", code=11),
        fault("14s", "crash", "web", "500ms"),
        fault("10s", "slaveLag", "b", "1s"),
        fault("10500ms", "switchMaster", "b", gap="1s"),
        fault("15500ms", "crash", "a"),
    ],
}


SOURCES = {"busy": BUSY, "application": APPLICATION}


@functools.cache
def outputs_of(name):
    with tempfile.TemporaryDirectory() as folder:
        return run_twice(SOURCES[name], Path(folder), writes_page=name == "busy")


def kind_of(path):
    *parents, key = path.split(".")
    return *{"requests", "transactions", "mishaps"}.intersection(parents), key


class BothRuns(unittest.TestCase):
    def test_each_kind_of_figure_is_above_zero_somewhere(self):
        figures = [pair for name in SOURCES for pair in figures_of(outputs_of(name).report).items()]
        kinds = {kind_of(path) for path, _ in figures}
        above_zero = {kind_of(path) for path, value in figures if value}
        self.assertEqual(kinds - above_zero, {("election",)})  # the index of the first

    def test_the_percentiles_are_further_apart_than_their_tolerance(self):
        latency = outputs_of("busy").report["latencyMs"]
        ascending = [latency[key] for key in ("p50", "p90", "p99", "p999", "max")]
        for lower, higher in zip(ascending, ascending[1:]):
            self.assertGreater(higher, lower * 1.02, latency)


class EveryFigure(TinyCase):
    NAME = "busy"

    @staticmethod
    def is_own(path):
        """The two runs share the figures between them."""
        return len(kind_of(path)) == 1

    @classmethod
    def setUpClass(cls):
        cls.source, cls.outputs = SOURCES[cls.NAME], outputs_of(cls.NAME)
        cls.figures = figures_of(cls.outputs.report)
        cls.own_figures = {path: cls.figures[path] for path in cls.figures if cls.is_own(path)}
        cls.expected = expected_report(History(Plan(cls.source), cls.outputs), cls.outputs.report)

    def test_each_is_what_the_csv_and_the_trace_give(self):
        self.assertEqual(problems_in(self.source, self.outputs), [])

    def test_each_can_be_measured_in_a_window(self):
        whole = {"faults", "elections", "losses", "mishaps", "master", "format", "seed", "passed"}
        paths = [path for path in self.own_figures if not whole & set(path.split("."))]
        windows = [{"to": "8s"}, {"from": "2500ms", "to": "9300ms"}, {"from": "9300ms"}]
        expect = [{"that": f"{path} > 1", **window} for path in paths for window in windows]
        report = self.audited({**self.source, "expect": expect}).report
        self.assertEqual(len(report["expectations"]), len(expect))

    def test_a_wrong_value_of_any_is_noticed(self):
        for path, value in self.own_figures.items():
            if not isinstance(value, str):
                # The outputs only bound what a group strands; test_replicas.py has its value.
                factor = 100 if path.endswith("stranded") else 1
                wrong = {**self.figures, path: ((value or 0) * 1.03 + 1) * factor}
                self.assertEqual(len(list(differences(wrong, self.expected))), 1, path)

    def test_a_figure_that_nothing_works_out_is_noticed_and_so_is_a_missing_one(self):
        for place in [], ["requests"], ["brokers", "a"], ["producers", "web"], ["faults", 0]:
            report = part = copy.deepcopy(self.outputs.report)
            for key in place:
                part = part[key]
            part["novelty"] = 0
            (problem,) = differences(figures_of(report), self.expected)
            self.assertIn("novelty is 0, and nothing works it out", problem)
        fewer = {path: value for path, value in self.figures.items() if path != "stored.lost"}
        self.assertIn("stored.lost is missing", *differences(fewer, self.expected))

    def test_a_wrong_cell_of_the_csv_is_noticed(self):
        first, *rest = self.outputs.rows
        wrong_cells = {"start_ms": "9", "elapsed_ms": "9", "outcome": "NO_CALLBACK", "code": "9"}
        wrong_cells.update(attempts="a|b|a", broker="", queue="")
        wrong_cells.update(
            producer="x", instance="9", topic="x", key="" if first["key"] else "x", copies="9"
        )
        if self.source is APPLICATION:
            wrong_cells.update(request="99", transaction="aborted")
        self.assertEqual(wrong_cells.keys(), first.keys())
        for column, cell in wrong_cells.items():
            outputs = dataclasses.replace(self.outputs, rows=[{**first, column: cell}, *rest])
            self.assertNotEqual(problems_in(self.source, outputs), [], column)


class EveryFigureOfTheApplication(EveryFigure):
    NAME = "application"

    @staticmethod
    def is_own(path):
        return len(kind_of(path)) > 1 or "stored." in path


if __name__ == "__main__":
    unittest.main()
