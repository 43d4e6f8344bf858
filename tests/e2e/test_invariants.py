"""Each invariant check fires on the bug that it is there for, and only then."""

import os
import re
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
    def run_with(self, bug, *faults, **keys):
        outage = fault("1s", "crash", ["broker-a", "broker-b"])
        plan = scenario(outage, *faults, duration="2s", **keys)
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

    def test_each_kind_of_send_has_its_own_limit_of_attempts(self):
        config = {"retryTimesWhenSendFailed": 1, "retryTimesWhenSendAsyncFailed": 3}
        for bug, workload in [
            ("retries-once-more", {"mode": "async"}),
            ("forgets-the-queue", {"queue": {"broker": "broker-a"}}),
            ("forgets-the-queue", {"selector": "random"}),
            ("waits-for-oneway", {"mode": "oneway"}),
        ]:
            done = self.run_with(bug, workload=workload, producer={"config": config})
            self.assertIn(BREACHES["retries-once-more"], done.stderr, workload)

    def test_a_false_success_is_excused_only_after_an_async_retry_of_an_old_client(self):
        for client in "4.4.0", "5.3.3":
            for mode in "sync", "async":
                keys = {"workload": {"mode": mode}, "producer": {"client": client}}
                done = self.run_with("acknowledges-unstored", **keys)
                self.assertIn(BREACHES["acknowledges-unstored"], done.stderr, keys)

    def test_a_send_is_called_pending_only_after_every_timeout_could_have_passed(self):
        config = {"sendMsgTimeout": 1000, "connectTimeoutMillis": 2000, "mqClientApiTimeout": 4000}
        config.update(retryTimesWhenSendFailed=1, retryTimesWhenSendAsyncFailed=5)
        config["pollNameServerInterval"] = 100  # keeps the clock moving in small steps
        workloads = [{"topic": "orders", "timeout": "8s"}, {"topic": "orders", "timeout": "3s"}]
        slow = {"client": "5.3.3", "config": config, "workload": workloads, "timerOvershoot": 50}
        producers = [{"workload": {"topic": "orders"}}, slow, {"workload": {"topic": "orders"}}]
        last_fault = fault(0, "diskFull", length="7s")
        for order in producers[1:], producers[:2]:
            said = self.run_with("drops-the-call", last_fault, producers=order).stderr
            step_s, steps, rounds = 1 + 2 + 4 + 8 + 3 + 0.05, 4 + 1 + 5, 1 + 1
            at_s = float(re.search(r"was left pending, at ([\d.]+) s\. This is a bug", said)[1])
            self.assertAlmostEqual(at_s, 7 + 1200 + step_s * steps * rounds, delta=0.25)


class PlantedReplicaBugs(Case):
    CONTROLLER = {"enableControllerMode": True, "allAckInSyncStateSet": True}
    DLEDGER = {"enableDLegerCommitLog": True}

    def check(self, bug, mode, message):
        """The master is cut off from its slaves, dies, and comes back."""
        broker = {"name": "broker-a", "version": "5.3.3", "replicas": ["a0", "a1", "a2"], **mode}
        cut = fault("1s", "blackhole", "a0", "3s", peers=["a1", "a2"])
        faults = cut, fault("3s", "crash", "a0", "20s")
        plan = scenario(*faults, duration="60s", cluster={"brokers": [broker]})
        for planted, status in ("none", 0), (bug, 3):
            env = {**os.environ, "PLANTED_BUG": planted}
            done = self.call(plan, binary=os.environ["RMQSIM_WITH_BUGS"], env=env)
            self.assertEqual(done.returncode, status, (planted, mode, done.stderr))
        self.assertIn(message, done.stderr)

    def test_two_masters_in_one_epoch(self):
        for mode in self.CONTROLLER, self.DLEDGER:
            self.check("keeps-the-epoch", mode, "had two masters in one epoch")

    def test_logs_that_differ(self):
        self.check("never-truncates", self.CONTROLLER, "had two logs that differ within an epoch")

    def test_a_loss_that_the_mode_rules_out(self):
        for mode in self.CONTROLLER, self.DLEDGER:
            self.check("waits-for-nobody", mode, "SEND_OK")


if __name__ == "__main__":
    unittest.main()
