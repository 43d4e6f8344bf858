"""Predicts each failover, then runs it once on real servers, and sets the two side by side."""

import contextlib
import json
import subprocess
import tempfile
import time

from . import commit_log, quiet, recording, remoting, workload
from .real_group import TOPICS, Group
from .servers import milliseconds

SEEDS = range(1, 16)
SLACK_SHARE = 0.15
MASTER, LOST = "brokers.broker-a.master", "stored.lostAfterSendOk"
OF_EACH_PRODUCER = ("sends.failed", "sends.notStoreOk", "downtimeMs")


def figure(report, path):
    for key in path.split("."):
        report = report[key]
    return report


def simulate(rmqsim, scenario):
    """The report of each seed."""
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(scenario, file)
        file.flush()
        command = [rmqsim, "run", file.name, "--json", "--seed"]
        return [json.loads(subprocess.check_output([*command, str(seed)])) for seed in SEEDS]


def predict(rmqsim, scenario):
    """Each figure's values over the seeds: the masters, or else the least and the most."""
    reports = simulate(rmqsim, scenario)
    paths = [LOST, "stored.stranded"]
    for producer in scenario["producers"]:
        paths += [f"producers.{producer['name']}.{key}" for key in OF_EACH_PRODUCER]
    predicted = {MASTER: sorted({figure(report, MASTER) for report in reports}, key=str)}
    for path in paths:
        values = [round(figure(report, path)) for report in reports]
        predicted[path] = [min(values), max(values)]
    return predicted


def downtime_ms(sends, duration_ms):
    longest, since, end = 0, None, 0
    for send in sorted(sends, key=lambda each: float(each["start_ms"]) + float(each["elapsed_ms"])):
        start, end = float(send["start_ms"]), float(send["start_ms"]) + float(send["elapsed_ms"])
        if send["outcome"] not in workload.STATUSES:
            since = start if since is None else min(since, start)
        elif send["outcome"] == "SEND_OK" and since is not None:
            longest, since = max(longest, end - since), None
    return round(max(longest, 0 if since is None else max(end, duration_ms) - since))


def log_figures(group, told):
    """`told` has each send's outcome, by its producer's process id and its number."""
    master = group.master()
    homes = {name: group.servers[name].home for name in group.replicas}
    logs = {name: set(commit_log.senders(home, TOPICS[0])) for name, home in homes.items()}
    everywhere = set().union(*logs.values())
    living = set().union(*(log for name, log in logs.items() if group.is_alive(name)))
    kept = logs[master] if master else everywhere
    acknowledged = {key for key, outcome in told.items() if outcome in workload.STATUSES}
    return {
        MASTER: master,
        LOST: sum(told[key] == "SEND_OK" for key in acknowledged - kept),
        "stored.stranded": len(acknowledged & kept - living),
    }


def take(bench, scenario):
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(bench.folder())
        group = stack.enter_context(Group(bench.java, folder, scenario["cluster"]))
        producers = {}
        for each in scenario["producers"]:
            alone = {**scenario, "name": each["name"], "producers": [each]}
            launched = workload.launch(bench.java, folder, alone, group.address)
            producers[each["name"]] = stack.enter_context(launched)
        for producer in producers.values():
            producer.wait_until_warm()
        remoting.wait_for(group.is_in_sync, "the slaves")
        hiccups = stack.enter_context(quiet.Hiccups())
        for producer in producers.values():
            producer.start(group.address)
        recording.play(group, scenario["faults"], time.monotonic())
        measured, told = {}, {}
        for name, producer in producers.items():
            sends = producer.sends()
            bench.keep(f"{scenario['name']}-{name}", sends, folder)
            told.update({(producer.process.pid, int(s["number"])): s["outcome"] for s in sends})
            figures = workload.caller_figures(scenario, sends)
            figures["downtimeMs"] = downtime_ms(sends, milliseconds(scenario["duration"]))
            measured.update({f"producers.{name}.{key}": figures[key] for key in OF_EACH_PRODUCER})
        return {**log_figures(group, told), **measured}, hiccups.occurred


def wrong_outcomes(predicted, measured):
    """Who is master, and whether anything is lost."""
    least, most = predicted[LOST]
    is_right = {
        MASTER: measured[MASTER] in predicted[MASTER],
        LOST: most > 0 if measured[LOST] else least == 0,
    }
    return [
        f"{path}: real {measured[path]}, predicted {predicted[path]}"
        for path in is_right
        if not is_right[path]
    ]


def wrong_amounts(predicted, measured):
    return [
        f"{path}: real {real}, predicted {predicted[path][0]} to {predicted[path][1]}"
        for path, real in measured.items()
        if path != MASTER
        and max(predicted[path][0] - real, real - predicted[path][1]) > SLACK_SHARE * real
    ]


def run(bench, scenario):
    """A first take, which is never repeated: a busy machine is only noted."""
    predicted = predict(bench.rmqsim, scenario)
    measured, was_busy = take(bench, scenario)
    return {"scenario": scenario, "predicted": predicted, "measured": measured, "busy": was_busy}
