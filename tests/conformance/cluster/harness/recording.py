"""Runs an experiment with real clients against real servers, and gives its cases."""

import collections
import contextlib
import copy
import time

from . import quiet, workload
from .servers import Cluster, milliseconds

# A restarting server is launched this long before it is due, and its true downtime is recorded.
BOOT_MS = 4000


def play(cluster, faults, started):
    """Applies the faults on schedule. Returns them as they happened."""
    faults = copy.deepcopy(faults)
    steps = [(milliseconds(each["at"]), False, each) for each in faults if each["at"] != "0s"]
    for each in faults:
        if "for" in each:
            early_ms = BOOT_MS if each["kind"] in ("crash", "stop") else 0
            steps.append(
                (milliseconds(each["at"]) + milliseconds(each["for"]) - early_ms, True, each)
            )
    for due_ms, is_end, each in sorted(steps, key=lambda step: step[0]):
        time.sleep(max(0, started + due_ms / 1000 - time.monotonic()))
        if is_end:
            cluster.end(each)
            each["for"] = f"{(time.monotonic() - started) * 1000 - milliseconds(each['at']):.0f}ms"
        else:
            cluster.begin(each)
    return faults


def record(bench, experiment):
    return quiet.undisturbed(experiment.name, lambda: record_once(bench, experiment))


def record_once(bench, experiment):
    scenarios = list(experiment.scenarios())
    can_stall = any(each["kind"] == "storeStall" for each in experiment.faults)
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(bench.folder())
        cluster = stack.enter_context(
            Cluster(bench.java, folder, experiment.cluster(), can_stall=can_stall)
        )
        producers = [
            stack.enter_context(workload.launch(bench.java, folder, scenario, cluster.address))
            for scenario in scenarios
        ]
        for producer in producers:
            producer.wait_until_warm()
        for each in experiment.faults:
            if each["at"] == "0s":
                cluster.begin(each)
        hiccups = stack.enter_context(quiet.Hiccups())
        for producer in producers:
            producer.start(cluster.address)
        faults = play(cluster, experiment.faults, time.monotonic())
        all_sends = [producer.sends() for producer in producers]
        stored = list(cluster.stored("orders"))
        for scenario, sends in zip(scenarios, all_sends):
            bench.keep(scenario["name"], sends, folder)
    if hiccups.occurred or any(map(quiet.was_slow, all_sends)):
        return []
    cases = []
    for scenario, producer, sends in zip(scenarios, producers, all_sends):
        copies = collections.Counter(n for pid, n in stored if pid == producer.process.pid)
        figures = {
            **workload.caller_figures(scenario, sends),
            **workload.store_figures(sends, copies),
        }
        cases.append({"scenario": {**scenario, "faults": faults}, "measured": figures})
    return cases
