"""A scenario's producer as a real Java client, and the figures of what it saw."""

import collections
import contextlib
import csv

from .java import running
from .servers import milliseconds

STATUSES = ("SEND_OK", "FLUSH_DISK_TIMEOUT", "FLUSH_SLAVE_TIMEOUT", "SLAVE_NOT_AVAILABLE")


class Producer:
    def __init__(self, process):
        self.process = process

    def wait_until(self, word):
        if not any(line == f"{word}\n" for line in self.process.stdout):
            raise RuntimeError(f"the Java client ended before it said {word}")

    def wait_until_warm(self):
        self.wait_until("ready")

    def start(self, name_servers):
        print(name_servers, file=self.process.stdin)

    def sends(self):
        """Waits for the end of the workload."""
        lines = [line for line in self.process.stdout if line.count(",") == 5]
        if self.process.wait() != 0 or len(lines) < 2:
            raise RuntimeError("the Java client failed")
        return list(csv.DictReader(lines))


@contextlib.contextmanager
def launch(java, folder, scenario, warm_up_address, journal=None):
    """A transactional workload needs a `journal`."""
    (producer,) = scenario["producers"]
    workload = dict(producer["workload"])
    if journal:
        workload.update(workload.pop("transaction"), journal=journal.path, group=producer["group"])
    for key in ("pause", "from", "time"):
        workload[f"{key}Ms"] = int(milliseconds(workload.pop(key, "0s")))
    properties = {
        **workload,
        "durationMs": int(milliseconds(scenario["duration"])),
        **{f"config.{name}": value for name, value in producer["config"].items()},
    }
    main = "Transactions" if journal else "Workload"
    command = java.command(producer["client"], main, folder / scenario["name"], properties)
    with running([*command, warm_up_address]) as process:
        yield Producer(process)


def caller_figures(scenario, sends):
    outcomes = collections.Counter(send["outcome"] for send in sends)
    errors = {f"errors.{name}": n for name, n in outcomes.items() if name not in STATUSES}
    figures = {
        "sends.total": len(sends),
        "sends.failed": sum(errors.values()),
        "sends.notStoreOk": sum(outcomes[status] for status in STATUSES[1:]),
        **errors,
        "brokers.broker-a.ok": sum(
            send["outcome"] == "SEND_OK" and send["broker"] == "broker-a" for send in sends
        ),
    }
    if scenario["producers"][0]["workload"]["mode"] == "sync":  # async retries are not seen
        figures["attemptsAtBrokerAFrom10s"] = attempts_at_broker_a(sends)
    return figures


def attempts_at_broker_a(sends):
    return sum(
        send["attempts"].split("|").count("broker-a")
        for send in sends
        if float(send["start_ms"]) >= 10_000
    )


def store_figures(sends, copies):
    """`copies` counts the stored messages by send number."""
    stored = [(send["outcome"], copies[int(send["number"])]) for send in sends]
    return {
        "stored.duplicates": sum(max(0, n - 1) for _, n in stored),
        "stored.failedButStored": sum(n > 0 for outcome, n in stored if outcome not in STATUSES),
        "stored.lost": sum(n == 0 for outcome, n in stored if outcome == "SEND_OK"),
    }
