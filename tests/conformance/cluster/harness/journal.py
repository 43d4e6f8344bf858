"""What the real producers of a group noted of their transactions; see java/Transactions.java."""

import time
from typing import NamedTuple

from .workload import STATUSES


class Entry(NamedTuple):
    at_ms: int
    send: tuple
    detail: str


class Journal:
    def __init__(self, path):
        self.path = path
        path.touch()

    def note_death(self, pid):
        with self.path.open("a") as file:
            file.write(f"{time.time() * 1000:.0f} {pid} 0 died -\n")

    def entries(self, event):
        lines = map(str.split, self.path.read_text().splitlines())
        return [Entry(int(w[0]), (int(w[1]), int(w[2])), w[4]) for w in lines if w[3] == event]

    def committed(self):
        return {each.send for each in self.entries("ended") if each.detail == "COMMIT_MESSAGE"}

    def figures(self):
        """A call that its process did not outlive has failed, and its transaction rolled back."""
        calls, begun = len(self.entries("called")), len(self.entries("began"))
        answered = sum(each.detail in STATUSES for each in self.entries("returned"))
        return {
            "sends.total": calls,
            "sends.failed": calls - answered,
            "transactions.committed": len(self.committed()),
            "transactions.rolledBack": begun - len(self.committed()),
            "transactions.notRun": calls - begun,
            "transactions.checkBacks": len(self.entries("checked")),
        }
