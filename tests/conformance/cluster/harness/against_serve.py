"""Real Java clients meet a scenario's faults in `rmqsim serve`, each in a cluster of its own."""

import contextlib
import functools
import json
import subprocess

from . import prediction, quiet, remoting, workload
from .java import running

AT_ONCE = 5
WARM_UP = {"duration": "1h", "cluster": {"brokers": ["broker-a"], "topics": [{"name": "warm-up"}]}}


@contextlib.contextmanager
def serving(rmqsim, path, scenario):
    """Gives the process and its namesrvAddr. It outlasts the scenario, for the sends in flight."""
    path.write_text(json.dumps({**scenario, "duration": "1h"}))
    ready = path.with_suffix(".ready")
    command = [rmqsim, "serve", path, "--port", "0", "--wait-for-client", "--json"]
    with running([*command, "--ready-file", ready], stderr=subprocess.DEVNULL) as process:
        remoting.wait_for(ready.exists, "serve", timeout_s=10)
        yield process, json.loads(ready.read_text())["namesrvAddr"]


def measure(bench, scenarios):
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(bench.folder())
        _, warm_up = stack.enter_context(serving(bench.rmqsim, folder / "warm-up.json", WARM_UP))
        runs = [
            (
                scenario,
                *stack.enter_context(serving(bench.rmqsim, folder / f"{index}.json", scenario)),
                stack.enter_context(workload.launch(bench.java, folder, scenario, warm_up)),
            )
            for index, scenario in enumerate(scenarios)
        ]
        for *_, producer in runs:
            producer.wait_until_warm()
        hiccups, cases = stack.enter_context(quiet.Hiccups()), []
        for _, _, address, producer in runs:
            producer.start(address)
        for scenario, server, _, producer in runs:
            sends = producer.sends()
            server.terminate()
            stored = prediction.report_figures(json.load(server.stdout))
            hiccups.occurred |= quiet.has_stalled(sends)
            bench.keep(scenario["name"], sends, folder)
            figures = {**workload.caller_figures(scenario, sends), **stored}
            cases.append({"scenario": scenario, "measured": figures})
    return [] if hiccups.occurred else cases


def check(bench, experiment):
    scenarios = list(experiment.scenarios())
    for first in range(0, len(scenarios), AT_ONCE):
        batch = functools.partial(measure, bench, scenarios[first : first + AT_ONCE])
        for case in quiet.undisturbed(experiment.name, batch):
            counts = case["measured"]
            summary = f"{counts['sends.total']} sends, {counts['sends.failed']} failed"
            name = f"{case['scenario']['name']}: {summary}"
            yield name, prediction.disagreements(bench.rmqsim, case)
