"""Each invariant check fires on the bug that it is there for, and only then."""

import os
import unittest

from harness import Case, fault, scenario

BREACHES = {
    "reports-twice": "send 1 ended more than once",
    "never-reports": "send 1 never ended",
    "drops-the-call": "send 1 was left pending",
    "retries-once-more": "made more attempts than its retry limit allows",
    "acknowledges-unstored": "send 1 was reported as stored, and no broker stored it",
}


class PlantedBugs(Case):
    def run_with(self, bug):
        plan = scenario(fault("1s", "crash", ["broker-a", "broker-b"]), duration="2s")
        env = {**os.environ, "PLANTED_BUG": bug}
        return self.call(plan, binary=os.environ["RMQSIM_WITH_BUGS"], env=env)

    def test_no_bug_breaks_nothing(self):
        self.assertEqual(self.run_with("none").returncode, 0)

    def test_each_bug_is_caught(self):
        for bug, message in BREACHES.items():
            with self.subTest(bug):
                done = self.run_with(bug)
                self.assertEqual(done.returncode, 3)
                self.assertIn(message, done.stderr)
                self.assertEqual(done.stdout, "")


if __name__ == "__main__":
    unittest.main()
