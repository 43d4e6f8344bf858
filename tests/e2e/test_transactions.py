"""Transactions, from the half message to the last check-back, and what faults make of them."""

import itertools
import json
import os
import unittest

from harness import ROOT, Case, fault, scenario

WITH_BUGS = os.environ.get(
    "RMQSIM_WITH_BUGS", ROOT / "build" / "tests" / "e2e" / "rmqsim_with_bugs"
)
PAIR = {"version": "5.3.3", "enableControllerMode": True, "replicas": ["a0", "a1"]}


def plan(*faults, broker=None, producer=None, workload=None, duration="60s", **transaction):
    """One payment at 1 s, unless the workload says otherwise."""
    keys = {
        "name": "broker-a",
        "latency": "1ms",
        "transactionCheckInterval": "5s",
        **(broker or {}),
    }
    sends = workload or {"from": "1s", "count": 1}
    return scenario(
        *faults,
        duration=duration,
        cluster={"brokers": [keys], "network": {"rtt": 0}},
        producer={"timerOvershoot": "2ms", **(producer or {})},
        workload={"mode": "transaction", "transaction": {"time": 10, **transaction}, **sends},
    )


class Transactions(Case):
    def assert_outcome(self, case, *causes, **wanted):
        report = self.report(case)
        self.assertEqual({key: report["transactions"][key] for key in wanted}, wanted)
        self.assertEqual([each["cause"] for each in report["mishaps"]], list(causes))
        return report

    def test_a_commit_is_visible_after_the_half_the_local_transaction_and_the_end(self):
        report = self.assert_outcome(plan(), committed=1, visible=1, checkBacks=0)
        self.assertEqual(report["transactions"]["visibleAfterMs"]["max"], 1 + 10 + 1)
        self.assertEqual((report["latencyMs"]["max"], report["stored"]["total"]), (11, 1))

    def test_a_rollback_is_neither_stored_nor_lost_nor_undelivered(self):
        report = self.assert_outcome(plan(rollback=1), rolledBack=1, visible=0, checkBacks=0)
        self.assertEqual(set(report["stored"].values()), {0})
        self.assertEqual(report["requests"]["undelivered"], 0)

    def test_a_half_that_is_not_send_ok_is_rolled_back_without_an_exception(self):
        case = plan(fault(0, "respond", code="FLUSH_SLAVE_TIMEOUT"))
        report = self.assert_outcome(case, notRun=1, visible=0, checkBacks=0)
        self.assertEqual((report["requests"]["ok"], report["requests"]["undelivered"]), (1, 1))

    def test_an_unknown_is_checked_by_the_first_round_after_the_timeout(self):
        for seed in range(1, 6):
            figures = self.report(plan(unknown=1), "--seed", seed)["transactions"]
            self.assertEqual((figures["checkBacks"], figures["visible"]), (1, 1))
            self.assertTrue(6000 < figures["visibleAfterMs"]["max"] < 11010, figures)

    def test_the_run_goes_on_until_the_last_check_and_the_discard(self):
        for version, checks in ("4.3.0", 5), ("4.9.8", 15), ("5.3.3", 15):
            broker = {"version": version, "transactionCheckInterval": "60s"}
            case = plan(broker=broker, duration="2s", unknown=1, check="unknown")
            report = self.assert_outcome(case, "neverDecided", checkBacks=checks, discarded=1)
            self.assertEqual(report["stored"]["lostAfterSendOk"], 1)

    def test_checks_count_although_no_producer_is_there(self):
        case = plan(fault("2s", "crash", "app"), broker={"transactionCheckMax": 3}, unknown=1)
        self.assert_outcome(case, "noProducer", checkBacks=0, checksWithoutProducer=3, discarded=1)

    def test_another_producer_of_the_group_answers_and_one_of_another_group_does_not(self):
        for group, causes in ("payments", []), ("other", ["noProducer"]):
            case = plan(fault("2s", "crash", "app"), producer={"group": "payments"}, unknown=1)
            other = {"topic": "orders", "mode": "transaction", "count": 1}
            case["producers"].append({"name": "spare", "group": group, "workload": other})
            self.assert_outcome(case, *causes, committed=2, visible=2 - len(causes))

    def test_a_plain_producer_in_the_group_wastes_checks_and_is_warned_of(self):
        case = plan(
            broker={"transactionCheckMax": 4},
            producer={"group": "shop"},
            unknown=1,
            check="unknown",
        )
        case["producers"].append({"group": "shop", "workload": {"topic": "orders", "count": 1}})
        report = self.assert_outcome(case, "neverDecided", checkBacks=2, checksWithoutProducer=0)
        self.assertIn("check-backs that reach it go unanswered", report["warnings"][0]["text"])

    def test_a_producer_that_dies_in_its_local_transaction_has_it_rolled_back(self):
        crash = fault("2s", "crash", "app", "1s")
        again = {"from": "1s", "count": 2}
        self.assert_outcome(
            plan(crash, workload=again, time="2s"), rolledBack=1, committed=1, visible=1
        )
        case = plan(crash, workload=again, time="2s", check="commit")
        self.assert_outcome(case, "checkCommitted", visibleWithoutCommit=1, visible=2)

    def test_a_broker_that_is_killed_before_the_end_checks_back_after_its_restart(self):
        case = plan(fault("1005ms", "crash", length="10s"))
        self.assert_outcome(case, committed=1, checkBacks=1, visible=1)
        case = plan(fault("1005ms", "crash", length="10s"), check="rollback")
        self.assert_outcome(case, "checkRolledBack", committedButNotVisible=1)

    def test_a_half_on_a_broker_that_stays_down_is_stranded_and_not_lost(self):
        report = self.assert_outcome(plan(fault("1005ms", "crash")), "stillUndecided", undecided=1)
        self.assertEqual((report["stored"]["stranded"], report["stored"]["lost"]), (1, 0))

    def test_a_power_cut_takes_the_half_that_was_not_flushed(self):
        cut = fault("1005ms", "powerLoss", length="5s")
        self.assert_outcome(plan(cut), "halfLost", committedButNotVisible=1, checkBacks=0)
        self.assert_outcome(plan(cut, broker={"flushDiskType": "SYNC_FLUSH"}), visible=1)

    def test_what_is_in_a_live_brokers_transient_pool_at_the_end_is_kept(self):
        pool = {"transientStorePoolEnable": True, "commitCommitLogThoroughInterval": "24h"}
        case = plan(fault("30s", "stop", "app"), broker=pool)
        report = self.assert_outcome(case, visible=1, undecided=0)
        self.assertEqual(report["transactions"]["visibleAfterMs"]["max"], 12)

    def test_only_a_broker_that_batches_its_ops_repeats_after_a_kill(self):
        kill = fault("1100ms", "crash", length="1s")
        self.assert_outcome(plan(kill, broker={"version": "5.0.0"}), duplicates=0, checkBacks=0)
        case = plan(kill, broker={"version": "5.1.0"})
        self.assert_outcome(case, "decisionUnread", duplicates=1, checkBacks=1)

    def test_a_check_that_commits_a_running_transaction_repeats_it(self):
        self.assert_outcome(plan(time="13s", check="commit"), "checkedBeforeEnd", duplicates=1)

    def test_a_late_verdict_leaves_the_rewritten_half_to_be_checked_and_committed_again(self):
        self.assert_outcome(plan(time="13s"), "checkedBeforeEnd", duplicates=1)

    def test_an_immune_message_is_repeated_if_a_round_meets_it_undecided(self):
        sends = {"count": 1, "properties": {"CHECK_IMMUNITY_TIME_IN_SECONDS": "20"}}
        self.assert_outcome(plan(workload=sends, time="6s"), "immunity", checkBacks=1, duplicates=1)

    def test_from_511_a_verdict_after_the_immunity_time_is_refused(self):
        sends = {"count": 1, "properties": {"CHECK_IMMUNITY_TIME_IN_SECONDS": "7"}}
        for version, refusals in ("5.1.0", 0), ("5.1.1", 1):
            case = plan(broker={"version": version}, workload=sends, time="8s")
            steps = [event["step"] for event in self.events(case, "halfMessage")]
            self.assertEqual(steps.count("endRefused"), refusals)

    def test_the_clients_retry_can_store_a_second_half(self):
        case = plan(
            fault(0, "respond", code=10, count=1),
            producer={"config": {"retryAnotherBrokerWhenNotStoreOK": True}},
        )
        self.assert_outcome(case, "secondHalf", committed=1, duplicates=1)

    def test_a_full_check_executor_drops_checks(self):
        producer = {"config": {"checkRequestHoldMax": 2}}
        burst = {"count": 10, "threads": 10}
        case = plan(producer=producer, workload=burst, unknown=1, checkTime="100ms")
        self.assertEqual(len(self.events(case, "checkDropped")), 7 + 4 + 1)
        self.assert_outcome(case, visible=10, checkBacks=10)

    def test_a_failover_loses_commits_unless_all_acknowledge(self):
        faults = fault("5s", "blackhole", "a0", port="replication"), fault("8s", "crash", "a0")
        sends = {"rate": 10, "threads": 40, "to": "8s"}
        lossy = self.report(plan(*faults, broker=PAIR, workload=sends))["transactions"]
        self.assertIn(lossy["committedButNotVisible"], (29, 30, 31))
        safe = self.report(
            plan(*faults, broker={**PAIR, "allAckInSyncStateSet": True}, workload=sends)
        )
        self.assertEqual(safe["transactions"]["committedButNotVisible"], 0)

    def test_a_new_master_checks_again_what_its_offsets_have_not_passed(self):
        group = {"enableDLegerCommitLog": True, "replicas": 3, "transactionCheckInterval": "1s"}
        case = plan(fault("20s", "crash"), broker=group, workload={"rate": 10}, unknown=1)
        report = self.assert_outcome(case, "checkedAgain", committedButNotVisible=0)
        self.assertLessEqual(report["transactions"]["duplicates"], 10 * 11)

    def test_so_does_one_that_has_copied_them_and_not_yet_asked_for_the_offsets(self):
        faults = fault("1s", "crash", "a1", "39s"), fault("49s", "crash", "a0")
        case = plan(
            *faults, broker=PAIR, workload={"from": "5s", "count": 7}, duration="2m", unknown=1
        )
        self.assert_outcome(case, "checkedAgain", visible=7, checkBacks=14, duplicates=7)

    def test_a_slave_that_has_the_offsets_and_not_the_log_skips_a_half_but_not_under_dledger(self):
        faults = fault("6s", "blackhole", "a0", port="replication"), fault("20500ms", "crash", "a0")
        rounds = {"transactionCheckInterval": "1s", "transactionCheckMax": 100}
        all_ack = {**PAIR, **rounds, "allAckInSyncStateSet": True}
        self.assert_outcome(plan(*faults, broker=all_ack, unknown=1), "halfSkipped", visible=0)
        dledger = {**rounds, "enableDLegerCommitLog": True, "replicas": ["a0", "a1", "a2"]}
        for seed in range(1, 11):
            report = self.report(plan(*faults, broker=dledger, unknown=1), "--seed", seed)
            self.assertEqual(report["transactions"]["visible"], 1)

    def assert_same_untrimmed(self, case):
        never_trims = {**os.environ, "PLANTED_BUG": "never-trims"}
        whole = json.loads(self.call(case, "--json", binary=WITH_BUGS, env=never_trims).stdout)
        trimmed = self.report(case)
        self.assertEqual(trimmed["transactions"], whole["transactions"])
        self.assertEqual(trimmed["mishaps"], whole["mishaps"])

    def test_forgetting_decided_halves_changes_no_figure(self):
        brokers = {}, {"version": "5.3.3"}, PAIR, {"enableDLegerCommitLog": True, "replicas": 3}
        outages = (
            [fault("20s", "blackhole", length="5s")],
            [fault("10s", "crash", length="20s"), fault("37s", "crash", length="5s")],
            [fault("15s", "powerLoss", length="5s")],
        )
        times = 10, {"p50": 50, "p99": 9000}
        for broker, faults, time in itertools.product(brokers, outages, times):
            case = plan(*faults, broker=broker, workload={"rate": 20, "threads": 20}, time=time)
            with self.subTest(case):
                self.assert_same_untrimmed(case)

    def test_nor_does_it_where_a_last_check_is_discarded_before_its_op_is_read(self):
        local = {"time": {"p50": 50, "p99": 9000}, "unknown": 0.2, "rollback": 0.1}
        broker = {"name": "b", "transactionCheckInterval": "5s", "transactionCheckMax": 3}
        case = scenario(
            fault(51214, "crash", "b", "20s"),
            seed=760,
            duration="90s",
            cluster={"brokers": [broker]},
            producer={"name": "p"},
            workload={"mode": "transaction", "rate": 20, "threads": 20, "transaction": local},
        )
        self.assert_same_untrimmed(case)


if __name__ == "__main__":
    unittest.main()
