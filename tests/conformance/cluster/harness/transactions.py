"""Transactions whose every count is known beforehand, in `run`, `serve` and `live` alike."""

import contextlib
import json
import signal
import time
from typing import NamedTuple

from . import against_serve, blind_trial, commit_log, half_messages, remoting, workload
from .failovers import fault
from .java import running
from .journal import Journal
from .servers import PUBLISHED, Cluster, milliseconds
from .transaction_scenarios import NEVER_KNOWN, producer, scenario

COUNT, MOST_CHECKS = 4, 3
# A decision is on record well before the next round, so that none is checked by mistake.
CHECKER = {
    "transactionCheckInterval": 2000,
    "transactionTimeOut": 3000,
    "transactionCheckMax": MOST_CHECKS,
}
BATCHED_OPS = {"transactionOpBatchInterval": 200}
# A restarted broker knows the producer again before its first round.
CONFIG = {"heartbeatBrokerInterval": 500, "sendMsgTimeout": 15000}
KEYS = ("committed", "rolledBack", "notRun", "checkBacks", "visible", "duplicates", "discarded")
REPLIES_LEAVE_S = 0.3


class Case(NamedTuple):
    name: str
    transaction: dict
    each_gives: dict
    duration_s: int = 8
    faults: tuple = ()

    def scenario(self, release):
        app = producer(
            release,
            config=CONFIG,
            transaction=self.transaction,
            topic=self.name,
            threads=COUNT,
            count=COUNT,
        )
        producers = [{**app, "group": self.name}]
        return scenario(self.name, producers, self.faults, self.duration_s, **checker(release))

    def differences(self, figures):
        expected = {key: COUNT * self.each_gives.get(key, 0) for key in KEYS}
        return [
            f"{key} is {figures[key]}, not {expected[key]}"
            for key in KEYS
            if key in figures and figures[key] != expected[key]
        ]


DELIVERED = {"committed": 1, "visible": 1}
CHECKED = {"checkBacks": 1}
DISCARDED = {"committed": 1, "checkBacks": MOST_CHECKS, "discarded": 1}
KILL = fault(2, "crash", "a0", 4)
QUICK = Case("check-commits", {"unknown": 1}, {**DELIVERED, **CHECKED})
# The kill comes first: a restarted broker may check the half messages of earlier cases again.
CASES = [
    Case("broker-killed", {"time": "4s"}, {**DELIVERED, **CHECKED}, 14, (KILL,)),
    Case("commit", {}, DELIVERED),
    Case("rollback", {"rollback": 1}, {"rolledBack": 1}),
    QUICK,
    Case("check-rolls-back", {"unknown": 1, "rollback": 1}, {"rolledBack": 1, **CHECKED}),
    Case("never-known", NEVER_KNOWN, DISCARDED, 18),
]


def checker(release):
    return {**CHECKER, **(BATCHED_OPS if release.startswith("5.") else {})}


def in_run(bench, release, cases):
    for case in cases:
        reports = blind_trial.simulate(bench.rmqsim, case.scenario(release))
        problems = set()
        for report in reports:
            problems.update(case.differences({key: report["transactions"][key] for key in KEYS}))
        yield f"{case.name}, {release}: run", sorted(problems)


def problems_at_serve(case, journal, report):
    at_producer = {path.split(".")[1]: n for path, n in journal.figures().items()}
    at_broker = {key: report["transactions"][key] for key in KEYS[3:]}
    problems = [f"at the producer, {text}" for text in case.differences(at_producer)]
    problems += [f"in serve, {text}" for text in case.differences(at_broker)]
    if report["transactions"]["undecided"] or report["stored"]["total"] != at_broker["visible"]:
        problems.append(f"serve reports {report['transactions']} and {report['stored']}")
    return problems


def java_to_serve(bench, release, cases):
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(bench.folder())

        def serve(name, plan):
            path = folder / f"{name}.json"
            return stack.enter_context(against_serve.serving(bench.rmqsim, path, plan))

        _, warm_up = serve("warm-up", against_serve.WARM_UP)
        runs = []
        for case in cases:
            plan, journal = case.scenario(release), Journal(folder / f"{case.name}.journal")
            client = stack.enter_context(
                workload.launch(bench.java, folder, plan, warm_up, journal)
            )
            client.wait_until_warm()
            runs.append((case, journal, client, *serve(case.name, plan)))
        for _, _, client, _, address in runs:
            client.start(address)
        time.sleep(max(case.duration_s for case in cases))
        for case, journal, _, server, _ in runs:
            server.terminate()
            problems = problems_at_serve(case, journal, json.load(server.stdout))
            yield f"{case.name}, {release}: Java to serve", problems


def records_of(case, broker):
    log = commit_log.records(broker.home)
    return [each for each in log if each.properties.get("PGROUP") == case.name]


def restart_during_local_transactions(case, broker):
    time.sleep(REPLIES_LEAVE_S)
    broker.kill()
    time.sleep(milliseconds(case.transaction["time"]) / 1000)
    broker.start()
    remoting.wait_for(broker.is_listening, "the broker")


def run_live(bench, path, cluster, case):
    broker = cluster.brokers["broker-a"]
    port = cluster.name_servers["ns-1"].port
    remoting.wait_for(lambda: remoting.routed_brokers(port, case.name), "the broker to register")
    with running([bench.rmqsim, "live", path, "--namesrv", cluster.address, "--json"]) as live:
        remoting.wait_for(lambda: len(records_of(case, broker)) >= COUNT, "the half messages")
        if case.faults:
            restart_during_local_transactions(case, broker)
        half_messages.wait_until_decided(broker)
        live.send_signal(signal.SIGINT)
        return json.load(live.stdout)


def problems_at_broker(case, log, report):
    at_producer = {key: report["transactions"][key] for key in KEYS[:4]}
    copies = [each.properties["UNIQ_KEY"] for each in log if each.topic == case.name]
    at_broker = {
        "checkBacks": len(half_messages.checks(log)),
        "visible": len(set(copies)),
        "duplicates": len(copies) - len(set(copies)),
        "discarded": sum(each.topic == half_messages.DISCARD_TOPIC for each in log),
    }
    problems = [f"in live, {text}" for text in case.differences(at_producer)]
    return problems + [f"at the broker, {text}" for text in case.differences(at_broker)]


def live_to_broker(bench, version, cases):
    release = PUBLISHED[version]
    description = {
        "brokers": [{"name": "broker-a", "version": version, **checker(release)}],
        "topics": [{"name": case.name, "queues": 4} for case in cases],
    }
    with bench.folder() as folder, Cluster(bench.java, folder, description) as cluster:
        for case in cases:
            path = folder / f"{case.name}.json"
            producers = case.scenario(release)["producers"]
            path.write_text(json.dumps({"duration": "10m", "producers": producers}))
            report = run_live(bench, path, cluster, case)
            log = records_of(case, cluster.brokers["broker-a"])
            yield f"{case.name}, {release}: live to a broker", problems_at_broker(case, log, report)
