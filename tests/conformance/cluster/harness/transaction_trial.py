"""Runs a transactional scenario once on real producers and servers, and judges its prediction."""

import collections
import contextlib
import os
import shutil
import time

from . import blind_trial, commit_log, half_messages, quiet, recording, remoting, workload
from .journal import Journal
from .real_group import TOPICS, Group

SLACK_SHARE, LEAST_SLACK, LEAST_SLACK_MS = 0.15, 3, 1500
LONGEST_WAIT = "transactions.visibleAfterMs.max"
MISHAPS = [
    f"transactions.{key}"
    for key in ("duplicates", "committedButNotVisible", "visibleWithoutCommit", "discarded")
]


class Processes:
    """Takes a fault to a producer or to a server."""

    def __init__(self, group, producers, journal):
        self.group, self.producers, self.journal = group, producers, journal
        self.end = group.end

    def begin(self, fault):
        if fault["target"] not in self.producers:
            self.group.begin(fault)
            return
        process = self.producers.pop(fault["target"]).process
        process.kill()
        self.journal.note_death(process.pid)


def log_figures(log, journal):
    called_ms = {each.send: each.at_ms for each in journal.entries("called")}
    copies = [record for record in log if record.topic == TOPICS[0]]
    first_ms = {record.sender(): record.stored_ms for record in reversed(copies)}
    return {
        "transactions.visible": len(first_ms),
        "transactions.duplicates": len(copies) - len(first_ms),
        "transactions.committedButNotVisible": len(journal.committed() - set(first_ms)),
        "transactions.visibleWithoutCommit": len(set(first_ms) - journal.committed()),
        "transactions.discarded": sum(each.topic == half_messages.DISCARD_TOPIC for each in log),
        LONGEST_WAIT: max((ms - called_ms[send] for send, ms in first_ms.items()), default=0),
    }


def timeline(group, log, journal, zero_ms):
    """Not compared, but kept to explain a miss. Times are seconds, and checks [time, count]."""

    def seconds(at_ms):
        return round((at_ms - zero_ms) / 1000, 1)

    def tally(times_ms):
        return sorted(map(list, collections.Counter(map(seconds, times_ms)).items()))

    return {
        "launches": {n: list(map(seconds, group.servers[n].launches_ms)) for n in group.replicas},
        "checksBegun": tally(each.stored_ms for each in half_messages.checks(log)),
        "checksHeard": tally(each.at_ms for each in journal.entries("checked")),
    }


def keep_files(bench, name, folder, log, zero_ms):
    kept = bench.java.cache / "runs" / name
    shutil.rmtree(kept, ignore_errors=True)
    shutil.copytree(folder, kept, ignore=shutil.ignore_patterns("store", "DledgerController"))
    lines = [f"time 0 is {zero_ms:.0f}", *map(str, log)]
    (kept / "commit-log.txt").write_text("\n".join(lines))


def take(bench, scenario):
    """The scenario comes back with the true length of each fault, which a restart cannot keep."""
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(bench.folder())
        group = stack.enter_context(Group(bench.java, folder, scenario["cluster"]))
        journal, producers = Journal(folder / "journal"), {}
        for each in scenario["producers"]:
            alone = {**scenario, "name": each["name"], "producers": [each]}
            launched = workload.launch(bench.java, folder, alone, group.address, journal)
            producers[each["name"]] = stack.enter_context(launched)
        for producer in producers.values():
            producer.wait_until_warm()
        remoting.wait_for(group.is_in_sync, "the slaves")
        hiccups, zero_ms = stack.enter_context(quiet.Hiccups()), time.time() * 1000
        for producer in producers.values():
            producer.start(group.address)
        processes = Processes(group, producers, journal)
        faults = recording.play(processes, scenario["faults"], time.monotonic())
        for producer in producers.values():
            producer.wait_until("sent")
        load = round(os.getloadavg()[0], 1)
        remoting.wait_for(group.master, "a master")
        master = group.servers[group.master()]
        half_messages.wait_until_decided(master)
        log = list(commit_log.records(master.home))
        keep_files(bench, scenario["name"], folder, log, zero_ms)
        return {
            "scenario": {**scenario, "faults": faults},
            "measured": {**journal.figures(), **log_figures(log, journal)},
            "timeline": timeline(group, log, journal, zero_ms),
            "load": load,
            "busy": hiccups.occurred,
        }


def predict(rmqsim, case):
    """The least and the most of each measured figure, over the seeds."""
    reports = blind_trial.simulate(rmqsim, case["scenario"])
    predicted = {}
    for path in case["measured"]:
        values = [round(blind_trial.figure(report, path) or 0) for report in reports]
        predicted[path] = [min(values), max(values)]
    return predicted


def described(path, predicted, measured):
    return f"{path}: real {measured[path]}, predicted {predicted[path][0]} to {predicted[path][1]}"


def wrong_outcomes(predicted, measured):
    """Some seed must have each mishap that occurred, and some seed must lack each that did not."""
    return [
        described(path, predicted, measured)
        for path in MISHAPS
        if (predicted[path][1] == 0 if measured[path] else predicted[path][0] > 0)
    ]


def wrong_amounts(predicted, measured):
    return [
        described(path, predicted, measured)
        for path, real in measured.items()
        if max(predicted[path][0] - real, real - predicted[path][1])
        > max(SLACK_SHARE * real, LEAST_SLACK_MS if path == LONGEST_WAIT else LEAST_SLACK)
    ]


def run(bench, scenario):
    """A first take, which is never repeated: a busy machine is only noted."""
    case = take(bench, scenario)
    return {**case, "predicted": predict(bench.rmqsim, case)}
