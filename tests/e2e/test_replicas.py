"""What a group of replicas loses, who leads it, and which of its settings go together."""

import json
import unittest

from harness import Case, fault, scenario

CONTROLLER = {"version": "5.3.3", "enableControllerMode": True}
ALL_ACK = {**CONTROLLER, "allAckInSyncStateSet": True}
DLEDGER = {"version": "4.9.7", "enableDLegerCommitLog": True, "replicas": ["a0", "a1", "a2"]}


def group(keys, *faults, cluster=None, rate=100, **top):
    """broker-a, as a0 and a1 unless `keys` says otherwise, with a message every 10 ms."""
    broker = {"name": "broker-a", "replicas": ["a0", "a1"], **keys}
    top.setdefault("workload", {"rate": rate, "threads": 4})
    return scenario(*faults, cluster={"brokers": [broker], **(cluster or {})}, **top)


def warnings_of(report):
    return "\n".join(warning["text"] for warning in report["warnings"])


class Losses(Case):
    def check_loss(self, report, cause, least, most):
        self.assertEqual([loss["cause"] for loss in report["losses"]], [cause])
        self.assertTrue(least <= report["stored"]["lostAfterSendOk"] <= most, report["stored"])

    def test_a_promotion_loses_what_a_stalled_slave_lacks(self):
        stall, switch = (
            fault("10s", "slaveLag", length="20s"),
            fault("30s", "switchMaster", gap="5s"),
        )
        report = self.report(group({"version": "5.3.3"}, stall, switch, duration="60s"))
        self.check_loss(report, "notReplicated", 2000, 2011)
        lost = report["stored"]["lost"]
        election = {"broker": "broker-a", "atMs": 35000, "from": "a0", "to": "a1", "lost": lost}
        self.assertEqual(report["elections"], [election])

    def test_without_a_promotion_it_is_stranded(self):
        report = self.report(group({}, fault("10s", "slaveLag"), fault("20s", "crash")))
        self.assertEqual(report["stored"]["lost"], 0)
        self.assertAlmostEqual(report["stored"]["stranded"], 1005, delta=6)
        self.assertIsNone(report["brokers"]["broker-a"]["master"])

    def test_a_crash_keeps_the_page_cache_and_a_power_cut_does_not(self):
        def lost(kind, **keys):
            plans = [group({"replicas": 1, **keys}, fault(at, kind, length="1s")) for at in times]
            return max(self.report(plan)["stored"]["lost"] for plan in plans)

        times = "10s", "10.15s", "10.3s"
        self.assertEqual(lost("crash"), 0)
        self.assertEqual(lost("powerLoss", flushDiskType="SYNC_FLUSH"), 0)
        self.assertTrue(10 < lost("powerLoss", flushCommitLogLeastPages=0) <= 51)  # of 500 ms
        self.assertTrue(0 < lost("crash", transientStorePoolEnable=True) <= 41)  # of two commits

    def test_a_new_pod_has_the_old_store_unless_it_is_told_otherwise(self):
        kept, wiped = (
            self.report(group({"replicas": 1}, fault("10s", "replace", gap="5s", keepStore=keeps)))
            for keeps in (True, False)
        )
        self.assertEqual(kept["stored"]["lost"], 0)
        self.check_loss(wiped, "storeWiped", 999, 1000)

    def test_a_dledger_group_with_all_stores_wiped_keeps_what_comes_after(self):
        wipe = fault("10s", "replace", DLEDGER["replicas"], gap="1s", keepStore=False)
        report = self.report(group(DLEDGER, wipe, duration="60s"))
        self.check_loss(report, "storeWiped", 999, 1000)
        self.assertIsNotNone(report["brokers"]["broker-a"]["master"])

    def test_a_deposed_master_goes_on_acknowledging(self):
        cut = fault("5s", "blackhole", "a0", peers=["ns-1", "a1"])
        report = self.report(group(CONTROLLER, cut, duration="40s"))
        causes = [loss["cause"] for loss in report["losses"]]
        self.assertEqual(causes, ["notReplicated", "splitBrain"])
        self.assertAlmostEqual(report["stored"]["lost"], 2500, delta=15)  # until the poll at 30 s
        self.assertEqual(report["sends"]["failed"], 0)
        for safe in ALL_ACK, DLEDGER:
            cut["peers"] = ["ns-1", *safe.get("replicas", ["a0", "a1"])[1:]]
            report = self.report(group(safe, cut, duration="40s"))
            self.assertEqual((report["stored"]["lost"], len(report["elections"])), (0, 1))

    def test_a_master_that_is_back_before_an_election_loses_what_it_had_not_flushed(self):
        for length, causes in ("5s", ["notFlushed"]), ("25s", []):
            plan = group(ALL_ACK, fault("10.3s", "powerLoss", length=length), duration="60s")
            self.assertEqual([loss["cause"] for loss in self.report(plan)["losses"]], causes)

    def test_a_copy_that_was_cut_off_is_no_duplicate(self):
        cut = fault("5s", "blackhole", "a0", peers=["ns-1", "a1"])
        config = {"sendMsgTimeout": 20000, "retryAnotherBrokerWhenNotStoreOK": True}
        plan = group(ALL_ACK, cut, producer={"config": config}, duration="40s")
        report, sends = self.report_and_sends(plan)
        self.assertGreater(report["stored"]["total"], len(sends))
        extra = sum(max(int(row["copies"]) - 1, 0) for row in sends)
        self.assertEqual(report["stored"]["duplicates"], extra)

    def test_a_remedy_goes_to_every_group_that_it_suits(self):
        plan = group(CONTROLLER, fault("5s", "slaveLag"), fault("8s", "crash"))
        plan["cluster"]["brokers"] += ["lone", {"name": "b", "replicas": 2, **CONTROLLER}]
        causes = json.loads(self.call(plan, "--json", command="explain").stdout)["causes"]
        wanted = [f"cluster.brokers.{index}.allAckInSyncStateSet=true" for index in (0, 2)]
        self.assertEqual(causes[0]["remedies"][0]["set"], wanted)

    def test_no_ok_result_lies_within_a_downtime(self):
        plan = scenario(fault("5s", "pause"), workload={"rate": 100, "mode": "async"})
        checks = [
            {"that": that, "to": "20s"} for that in ("downtimeMs < 100", "sends.failed > 100")
        ]
        self.assertTrue(self.report({**plan, "expect": checks})["passed"])

    def test_the_csv_of_a_long_run_has_the_reports_losses(self):
        outage = fault("20s", "crash", length="15s", every="40s")
        lag = fault("18s", "slaveLag", length="3s", every="40s")
        plan = group(CONTROLLER, outage, lag, duration="10m", rate=200)
        report, sends = self.report_and_sends(plan)
        gone = [row for row in sends if row["outcome"] == "SEND_OK" and row["copies"] == "0"]
        self.assertGreater(len(report["losses"]), 5)
        self.assertEqual(len(gone), report["stored"]["lostAfterSendOk"])
        self.assertEqual(report, self.report(plan))


class Masters(Case):
    def master(self, plan):
        return self.report(plan)["brokers"]["broker-a"]["master"]

    def test_nobody_is_promoted_while_every_slave_is_dead(self):
        plan = group({}, fault("5s", "slaveDown"), fault("10s", "switchMaster"), duration="90s")
        report = self.report(plan)
        self.assertEqual((report["elections"], report["brokers"]["broker-a"]["master"]), ([], None))
        self.assertIn("no slave was up to be promoted", warnings_of(report))

    def test_an_election_needs_a_majority_of_controllers(self):
        cluster = {"controllers": ["c1", "c2", "c3"]}
        for dead, master in (["c1"], "a1"), (["c2"], "a1"), (["c1", "c3"], None):
            faults = fault("1s", "crash", dead), fault("20s", "crash")
            plan = group(ALL_ACK, *faults, cluster=cluster, duration="60s")
            self.assertEqual(self.master(plan), master, dead)

    def test_dledger_needs_a_majority_of_replicas(self):
        self.assertIn(self.master(group(DLEDGER, fault("5s", "crash", "a0"))), ["a1", "a2"])
        self.assertIsNone(self.master(group(DLEDGER, fault("5s", "crash", ["a0", "a1"]))))

    def test_from_5_3_0_a_vote_can_wait_for_a_dead_member(self):
        def slowest_election_ms(version):
            plan = group({**DLEDGER, "version": version}, fault("5s", "crash"), rate=10)
            reports = [self.report(plan, "--seed", seed) for seed in range(1, 21)]
            return max(report["elections"][0]["atMs"] for report in reports) - 5000

        self.assertGreater(slowest_election_ms("5.3.0"), slowest_election_ms("5.2.0") + 1000)

    def test_a_master_that_stops_is_replaced_once_its_shutdown_has_slept(self):
        election = self.report(group(CONTROLLER, fault("10s", "stop")))["elections"][0]
        self.assertAlmostEqual(election["atMs"], 10000 + 2000 + 3000, delta=300)

    def test_only_an_unclean_election_takes_a_slave_outside_the_set(self):
        faults = fault("2s", "blackhole", "a0", peers="a1"), fault("27s", "crash", "a0")
        for is_unclean, master in (False, None), (True, "a1"):
            cluster = {"controller": {"enableElectUncleanMaster": is_unclean}}
            plan = group(CONTROLLER, *faults, cluster=cluster, duration="40s")
            self.assertEqual(self.master(plan), master)

    def test_a_slave_that_can_never_rejoin_is_named(self):
        for gap, is_stuck in ("3s", True), ("30s", False):
            report = self.report(group(ALL_ACK, fault("5s", "replace", gap=gap), duration="90s"))
            self.assertEqual("shares no epoch" in warnings_of(report), is_stuck, gap)

    def test_a_frozen_master_counts_until_the_name_server_drops_it(self):
        for duration, master in ("30s", "a0"), ("200s", None):
            self.assertEqual(self.master(group({}, fault(0, "pause"), duration=duration)), master)

    def test_a_new_master_is_on_one_side_of_a_cut(self):
        replicas = [{"name": "a0", "zone": "az1"}, {"name": "a1", "zone": "az2"}]
        name_servers = [{"name": f"ns-{i}", "zone": f"az{i}"} for i in (1, 2)]
        producers = [
            {"name": z + "-app", "zone": z, "workload": {"topic": "t"}} for z in ("az1", "az2")
        ]
        faults = fault("10s", "blackhole", "az1"), fault("10s", "switchMaster", gap="5s")
        plan = group({"replicas": replicas}, *faults, cluster={"nameServers": name_servers})
        _, sends = self.report_and_sends({**plan, "duration": "120s", "producers": producers})
        late = [row for row in sends if float(row["start_ms"]) > 70000]
        self.assertEqual({r["producer"] for r in late if r["outcome"] == "SEND_OK"}, {"az2-app"})

    def test_a_fault_stays_with_the_address_that_it_hit(self):
        faults = fault("10s", "blackhole"), fault("10.1s", "switchMaster", gap="5s")
        text = self.call(scenario(*faults, duration="120s")).stdout
        self.assertRegex(text, r"broker-a +=+[Xx]+[=_.]+=\n")

    def test_a_default_producer_times_out_before_the_wait_for_a_slave_does(self):
        keys = {"version": "5.3.3", "brokerRole": "SYNC_MASTER", "inSyncReplicas": 2}
        report = self.report(group(keys, fault("5s", "pause", "a1"), producer={"client": "5.3.3"}))
        self.assertEqual(report["sends"]["notStoreOk"], 0)
        self.assertGreater(report["sends"]["failed"], 30)


class Zones(Case):
    def test_a_wait_for_a_slave_crosses_the_zones(self):
        def median_ms(slaves_zone):
            replicas = [{"name": "a0", "zone": "az1"}, {"name": "a1", "zone": slaves_zone}]
            network = {"network": {"rtt": "1ms", "zoneRtt": "20ms"}}
            keys = {**ALL_ACK, "replicas": replicas, "latency": "1ms"}
            plan = group(keys, cluster=network, producer={"zone": "az1"}, rate=10)
            return self.report(plan)["latencyMs"]["p50"]

        self.assertAlmostEqual(median_ms("az1"), 3, delta=0.05)
        self.assertAlmostEqual(median_ms("az2"), 22, delta=0.25)


class Settings(Case):
    def test_what_no_broker_starts_with_is_an_error(self):
        for plan, words in [
            (group({**CONTROLLER, "enableDLegerCommitLog": True}), "does not start with both"),
            (group({"enableElectUncleanMaster": True}), "set it in `cluster.controller`"),
            (group({"slaves": 1}), "leave `slaves` out"),
            (group({"brokerRole": "SLAVE"}), "list its slaves in `replicas`"),
            (group({"replicas": [{"name": "a0", **CONTROLLER}]}), "the whole group's"),
            (group({"zone": "az1"}, fault(0, "crash", "az2")), "zone is called `az2`"),
            (
                group(CONTROLLER, cluster={"nameServers": [{"name": "n", "version": "4.9.7"}]}),
                "5.0.0 or later",
            ),
        ]:
            done = self.call(plan, command="check")
            self.assertEqual(done.returncode, 2, json.dumps(plan))
            self.assertIn(words, done.stderr + done.stdout)

    def test_what_a_broker_starts_with_is_a_warning(self):
        for keys, words in [
            ({"version": "5.3.3", "inSyncReplicas": 3}, "above the number of replicas"),
            ({**CONTROLLER, "minInSyncReplicas": 3}, "above the number of replicas"),
            ({**CONTROLLER, "minInSyncReplicas": 2}, "no send waits for a slave"),
            ({**CONTROLLER, "brokerRole": "SYNC_MASTER"}, "inSyncReplicas is above 1"),
            ({"zone": "eu-a", "replicas": ["a0", {"zone": "eu_a"}]}, "is another zone than"),
            ({**CONTROLLER, "enableSlaveActingMaster": True}, "two modes at once"),
            ({**CONTROLLER, "version": "4.9.7"}, "lacks the mode"),
            ({**DLEDGER, "version": "4.4.0"}, "lacks the mode"),
            ({**DLEDGER, "version": "4.7.1"}, "older DLedger is not modelled"),
            ({**DLEDGER, "replicas": 2}, "a majority of two replicas is both"),
            ({**ALL_ACK, "enableControllerMode": False}, "no effect without enableControllerMode"),
            ({"version": "5.3.3", "brokerRole": "SYNC_MASTER"}, "inSyncReplicas is above 1"),
        ]:
            self.assertIn(words, warnings_of(self.report(group(keys, duration="1s"))), keys)
        for keys in {}, CONTROLLER, ALL_ACK, DLEDGER:
            self.assertEqual(warnings_of(self.report(group(keys, duration="1s"))), "")


if __name__ == "__main__":
    unittest.main()
