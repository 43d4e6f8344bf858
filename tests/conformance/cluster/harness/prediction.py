"""Whether figures that were measured lie within what `rmqsim run` gives for their scenario."""

import csv
import json
import statistics
import subprocess
import tempfile
from pathlib import Path

from .workload import attempts_at_broker_a

SEEDS = range(1, 8)
SLACK_SHARE, LEAST_SLACK = 0.15, 2


def report_figures(report):
    groups = [group for group in ("sends", "stored", "errors") if group in report]
    return {f"{group}.{key}": n for group in groups for key, n in report[group].items()}


def simulate(rmqsim, scenario):
    with tempfile.TemporaryDirectory() as folder:
        path, sends = Path(folder, "scenario.json"), Path(folder, "sends.csv")
        path.write_text(json.dumps(scenario))
        for seed in SEEDS:
            command = [rmqsim, "run", path, "--seed", str(seed), "--json", "--sends", sends]
            report = json.loads(subprocess.check_output(command, timeout=120))
            with sends.open() as rows:
                attempts = attempts_at_broker_a(csv.DictReader(rows))
            yield {
                **report_figures(report),
                "brokers.broker-a.ok": report["brokers"]["broker-a"]["ok"],
                "attemptsAtBrokerAFrom10s": attempts,
            }


def is_predicted(name, real, simulated):
    if name == "sends.failed" and real == 0:
        return statistics.median(simulated) == 0
    distance = max(min(simulated) - real, real - max(simulated))
    has_occurred = any(simulated) or not name.startswith("errors.")
    return has_occurred and distance <= max(LEAST_SLACK, SLACK_SHARE * real)


def disagreements(rmqsim, case):
    runs = list(simulate(rmqsim, case["scenario"]))
    found = []
    for name, real in case["measured"].items():
        simulated = [run.get(name, 0) for run in runs]
        if not is_predicted(name, real, simulated):
            found.append(f"{name}: real {real}, simulated {min(simulated)} to {max(simulated)}")
    return found
