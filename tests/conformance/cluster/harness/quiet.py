"""A run counts only if the machine kept up, which is judged without looking at the result."""

import collections
import statistics
import threading
import time

TRIES = 3
SPELL_MS, SLOW_MS = 10_000, 12
LONGEST_HICCUP_S = 0.5


class Hiccups(threading.Thread):
    """Notices when the whole machine stands still, or its clock is set."""

    def __init__(self):
        super().__init__(daemon=True)
        self.is_over = threading.Event()
        self.occurred = False

    def run(self):
        before = time.time()
        while not self.is_over.wait(0.02):
            now = time.time()
            self.occurred |= abs(now - before) > LONGEST_HICCUP_S
            before = now

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.is_over.set()
        self.join()


def was_slow(sends):
    """Whether the broker with no fault turned busy, or its median send was slow for a spell."""
    spells = collections.defaultdict(list)
    for send in sends:
        if send["attempts"] == "broker-b":
            if send["outcome"] == "MQBrokerException":
                return True
            spells[float(send["start_ms"]) // SPELL_MS].append(float(send["elapsed_ms"]))
    return any(len(times) > 10 and statistics.median(times) > SLOW_MS for times in spells.values())


def has_stalled(sends):
    """Whether one send to the broker with no fault took long enough to have it isolated."""
    healthy = (send for send in sends if send["attempts"] == "broker-b")
    return any(float(send["elapsed_ms"]) > LONGEST_HICCUP_S * 1000 for send in healthy)


def undisturbed(name, measure):
    """Repeats `measure`, which gives nothing for a run that does not count."""
    for _ in range(TRIES):
        cases = measure()
        if cases:
            return cases
        print(f"note: the machine was too busy during {name}", flush=True)
    raise RuntimeError(f"{name} needs a quieter machine")
