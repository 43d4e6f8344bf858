"""The rules of docs/transactions.md, which hold in every run with transactions."""

from __future__ import annotations

from collections import Counter
from typing import Any

from dice import RELEASES
from history import History, Send
from mishap_figures import BLAME_KEYS, IMMUNITY
from outputs import Outputs, Pairs
from plan import DEADLY_KINDS, Json, Plan, is_transaction, time_us
from transaction_figures import mishaps_of

COMMIT, ROLLBACK, UNKNOW = "COMMIT_MESSAGE", "ROLLBACK_MESSAGE", "UNKNOW"
FIXED_ANSWERS = {"commit": COMMIT, "rollback": ROLLBACK, "unknown": UNKNOW}
TRUE_ANSWERS = {"committed": COMMIT, "running": UNKNOW}
OLDEST_DEFAULTS = {"transactionTimeOut": 3000, "transactionCheckMax": 5}
DEFAULTS = {"transactionTimeOut": 6000, "transactionCheckMax": 15}


def transactions(history: History) -> list[tuple[Send, Json]]:
    """Each with its workload's `transaction`."""
    sends = [send for send in history.sends if send.local]
    return [(send, history.workload_of(send).get("transaction", {})) for send in sends]


def settings_of(plan: Plan, broker: str, key: str) -> list[Any]:
    """As each of its replicas has it."""
    return [
        own.get(key, (OLDEST_DEFAULTS if own.get("version") == RELEASES[0] else DEFAULTS)[key])
        for own in plan.replica_settings(broker)
    ]


def local_transactions(history: History, outputs: Outputs) -> Pairs:
    for send in history.sends:
        workload = history.workload_of(send)
        yield f"send {send.number} is a transaction", bool(send.local), is_transaction(workload)
    for send, spec in transactions(history):
        changes, name = send.events["localTransaction"], f"transaction {send.number}"
        is_acknowledged = [each["outcome"] for each in send.events["halfEnded"]] == ["SEND_OK"]
        states = ["running", send.local] if is_acknowledged else []
        yield f"states of {name}", [each["state"] for each in changes], states
        yield f"{name} is not run", send.local == "notRun", not is_acknowledged
        if send.local in ("committed", "rolledBack"):
            rolls_back, said = send.local == "rolledBack", changes[-1]["verdict"]
            yield f"{name} rolls back by chance", spec.get("rollback", 0) == (not rolls_back), False
            yield f"{name} says UNKNOW by chance", spec.get("unknown", 0) == (said != UNKNOW), False
            yield f"{name} says {said}", said in (UNKNOW, ROLLBACK if rolls_back else COMMIT), True
            yield f"{name} holds its send", changes[-1]["order"] < send.ended["order"], True


def verdicts(history: History, outputs: Outputs) -> Pairs:
    """A broker does nothing to a half message that nobody has asked for."""
    for send, spec in transactions(history):
        said = send.events["transactionEnded"] + send.events["checkAnswered"]
        for verdict, deeds in (COMMIT, send.copies), (ROLLBACK, send.half_steps("rolledBack")):
            for count, deed in enumerate(deeds, 1):
                given = sum(e["verdict"] == verdict and e["order"] < deed["order"] for e in said)
                yield f"{verdict} {count} of send {send.number} was asked for", given >= count, True
        if spec.get("check", "truth") != "commit":
            is_unfounded = bool(send.copies) and send.local != "committed"
            yield f"send {send.number} is stored without a local commit", is_unfounded, False


def group_of(plan: Plan, producer: str) -> str | None:
    has_any = any(map(is_transaction, plan.workloads(producer)))
    return plan.producers[producer].get("group", "rmqsim-transactions" if has_any else None)


def answers(history: History, outputs: Outputs) -> Pairs:
    for send, spec in transactions(history):
        for count, answer in enumerate(send.events["checkAnswered"], 1):
            name = f"answer {count} on send {send.number}"
            asked = sum(check["order"] < answer["order"] for check in send.half_steps("checked"))
            yield f"{name} was asked for", asked >= count, True
            group = group_of(history.plan, answer["producer"])
            yield f"the group of {name}", group, group_of(history.plan, send.producer)
            changes = send.events["localTransaction"]
            states = ["notRun", *(e["state"] for e in changes if e["order"] < answer["order"])]
            truth = TRUE_ANSWERS.get(states[-1], ROLLBACK)
            yield name, answer["verdict"], FIXED_ANSWERS.get(spec.get("check", "truth"), truth)


def least_age_us(history: History, send: Send, broker: str) -> int:
    immunity = history.workload_of(send).get("properties", {}).get(IMMUNITY, "")
    timeouts = settings_of(history.plan, broker, "transactionTimeOut")
    return int(immunity) * 10**6 if immunity.isdigit() else min(map(time_us, timeouts))


def checks(history: History, outputs: Outputs) -> Pairs:
    plan = history.plan
    restarted = plan.nodes_hit_by({*DEADLY_KINDS, "switchMaster"})
    for send, _ in transactions(history):
        for broker, halves in Counter(half["broker"] for half in send.half_steps("stored")).items():
            name = f"send {send.number} at {broker}"
            made = [e for e in send.half_steps("checked", "noProducer") if e["broker"] == broker]
            limits = settings_of(plan, broker, "transactionCheckMax")
            if made:
                # The broker reads the age off clocks that count milliseconds.
                age_us = made[0]["atUs"] - send.events["attemptStarted"][0]["atUs"] + 1000
                yield f"{name} is old enough", age_us > least_age_us(history, send, broker), True
            if plan.keeps_its_log(broker) and broker not in restarted:  # else a round can repeat
                yield f"{len(made)} checks of {name}", len(made) <= halves * max(limits), True
            # A round that finds it immune uses up a check too, of which the trace says nothing.
            is_discarded = any(event["broker"] == broker for event in send.half_steps("discarded"))
            if is_discarded and IMMUNITY not in history.workload_of(send).get("properties", {}):
                yield f"{name} had all its checks", len(made) >= min(limits), True


def mishap_rows(history: History, outputs: Outputs) -> Pairs:
    rows = outputs.report.get("mishaps", [])
    listed: Counter[tuple[str, str]] = Counter()
    for row in rows:
        listed[row["figure"], row["producer"]] += row["transactions"]
    sends = [send for send, _ in transactions(history)]
    found = Counter((figure, send.producer) for send in sends for figure in mishaps_of(send))
    yield "the transactions in `mishaps`", listed, found
    blames = {tuple(row[key] for key in BLAME_KEYS) for row in rows}
    yield "rows of `mishaps`", len(rows), len(blames)


TRANSACTION_RULES = [local_transactions, verdicts, answers, checks, mishap_rows]
