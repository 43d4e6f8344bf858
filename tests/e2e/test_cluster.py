"""The network's and the servers' own rules, seen through runs."""

import unittest

from harness import Case, fault, scenario

WATCHFUL = {"config": {"pollNameServerInterval": "1s"}}


def one_broker(**keys):
    return {"brokers": [{"name": "broker-a", "latency": "1ms", "registerPhase": 0, **keys}]}


def seconds(events):
    return [round(event["atUs"] / 1e6, 1) for event in events]


class Network(Case):
    def test_a_reconnect_loop_takes_time_on_a_network_that_takes_none(self):
        draining = {
            "version": "5.3.3",
            "enableShutdownGracefully": True,
            "shutdownWaitTimeSeconds": 2,
        }
        plan = scenario(
            fault("1s", "stop"),
            duration="4s",
            cluster={"brokers": [{"name": "broker-a", **draining}], "network": {"rtt": 0}},
            producer={"client": "5.3.2"},
            workload={"pause": "1500ms"},
        )
        opened_us = [line["atUs"] for line in self.events(plan, "channelOpened")]
        self.assertEqual([opened_us[-1] - opened_us[-2], opened_us[-1] // 1000], [100, 2999])

    def test_a_closed_socket_still_delivers_after_its_back_off(self):
        plan = scenario(
            fault("10s", "blackhole", length="20s", direction="in", peers="app"),
            workload={"from": "9s", "pause": "1s", "count": 2},
            cluster=one_broker(),
        )
        self.assertEqual(seconds(self.events(plan, "stored")), [9.0, 36.6])

    def test_a_lost_syn_is_sent_again_after_one_second(self):
        plan = scenario(fault(0, "blackhole", length="500ms", peers="app"), cluster=one_broker())
        self.assertEqual(seconds(self.events(plan, "stored"))[0], 1.0)

    def test_a_half_open_socket_is_reset_by_its_next_write(self):
        plan = scenario(
            fault("2s", "blackhole", length="100s"),
            fault("3s", "crash", length="1s"),
            duration="110s",
            workload={"pause": "103s"},
            producer={"config": {"heartbeatBrokerInterval": "1h", "pollNameServerInterval": "1h"}},
            cluster=one_broker(),
        )
        closes = self.events(plan, "channelClosed")
        self.assertEqual([(103.0, "socketError")], [(seconds([e])[0], e["reason"]) for e in closes])

    def test_a_lost_reset_comes_again_with_a_retransmission(self):
        plan = scenario(
            fault("2s", "blackhole", length="1s", direction="out"),
            fault("2s", "crash", length="100ms"),
            workload={"pause": "2500ms", "count": 2},
            cluster=one_broker(),
        )
        close = self.events(plan, "channelClosed")[0]
        self.assertEqual((seconds([close]), close["reason"]), ([3.3], "socketError"))

    def test_a_sender_with_a_full_buffer_probes_until_it_is_reset(self):
        plan = scenario(
            fault("1s", "pause", length="2050ms"),
            fault("3s", "blackhole", length="1s"),
            fault("3s", "crash", length="100ms"),
            duration="10s",
            workload={"mode": "oneway", "rate": 100},
            producer={"config": {"clientCloseSocketIfTimeout": False}},
            cluster={**one_broker(), "network": {"socketBuffer": 4096}},
        )
        self.assertEqual(seconds(self.events(plan, "channelClosed")), [4.7])
        self.assertEqual(seconds(self.events(plan, "stored"))[-1], 10.0)

    def test_a_full_socket_buffer_holds_writes_back_until_the_reader_thaws(self):
        plan = scenario(
            fault("2s", "pause", length="2s"),
            duration="5s",
            workload={"mode": "oneway", "rate": 100},
            producer={"config": {"clientOnewaySemaphoreValue": 5}},
            cluster={**one_broker(), "network": {"socketBuffer": 4096}},
        )
        report = self.report(plan)
        self.assertGreater(report["waitMs"]["max"], 1500)
        self.assertEqual(report["stored"]["total"], 500)

    def test_a_hosts_own_processes_still_reach_each_other(self):
        plan = scenario(
            fault("1s", "blackhole", "host-1"),
            cluster={**one_broker(host="host-1"), "nameServers": [{"name": "n", "host": "host-1"}]},
            producer={"host": "host-1"},
        )
        report = self.report(plan)
        self.assertEqual(report["sends"]["failed"], 0)
        self.assertIn("never took effect", str(report["warnings"]))


class NameServers(Case):
    def test_a_frozen_broker_expires_120_s_after_it_last_registered(self):
        plan = scenario(fault("35s", "pause", length="200s"), duration="240s", cluster=one_broker())
        dropped, listed = seconds(self.events(plan, "brokerUnlisted", "brokerListed"))[:2]
        self.assertEqual(dropped, 150.0)
        self.assertEqual(listed, 235.0)

    def test_a_restarted_name_server_waits_for_the_next_registration(self):
        plan = scenario(fault("1s", "crash", "ns-1", "1s"), cluster=one_broker(registerPhase="12s"))
        self.assertEqual(seconds(self.events(plan, "brokerListed")), [18.0])

    def test_a_master_that_dies_leaves_its_slave_and_no_queue_to_send_to(self):
        cluster = {"brokers": [{"name": "broker-a", "slaves": 1}]}
        _, rows = self.report_and_sends(
            scenario(fault("5s", "crash"), duration="40s", cluster=cluster)
        )
        self.assertEqual((rows[-1]["outcome"], rows[-1]["attempts"]), ("MQClientException", ""))

    def test_a_wipe_at_one_name_server_is_undone_by_a_topic_change(self):
        plan = scenario(
            fault("5s", "wipeWritePerm"), fault("35s", "updateTopic", queues=4), duration="70s"
        )
        changes = self.events(plan, "routeLost", "routeGained")[2:]
        self.assertEqual([e["event"] for e in changes], ["routeLost", "routeGained"])
        self.assertEqual(seconds(changes), [30.0, 60.0])

    def test_overlapping_wipes_end_with_the_last(self):
        wipes = fault("2s", "wipeWritePerm", length="5s"), fault("4s", "wipeWritePerm", length="9s")
        plan = scenario(*wipes, producer=WATCHFUL)
        self.assertEqual(seconds(self.events(plan, "routeGained"))[2:], [13.0])

    def test_a_wipe_at_another_name_server_does_not_prolong_one(self):
        for first, second in ("ns-1", "ns-2"), ("ns-2", "ns-1"):
            plan = scenario(
                fault("2s", "wipeWritePerm", length="5s", peers=first),
                fault("4s", "wipeWritePerm", length="9s", peers=second),
                cluster={"nameServers": ["ns-1", "ns-2"]},
                producer={**WATCHFUL, "instances": 8},
            )
            self.assertEqual({*seconds(self.events(plan, "routeGained"))}, {0.0, 7.0, 13.0})

    def test_an_ordered_topic_keeps_a_dead_brokers_queues(self):
        cluster = {"topics": [{"name": "orders", "ordered": True}]}
        plan = scenario(fault("5s", "crash"), duration="70s", cluster=cluster)
        self.assertGreater(self.report(plan)["faults"][0]["lastAttemptMs"], 69000)


class Brokers(Case):
    def refusals(self, plan):
        return {(e["code"], e["remark"].split("]")[0]) for e in self.events(plan, "refused")}

    def test_a_long_stall_brings_each_kind_of_busy_reply(self):
        plan = scenario(
            fault("2s", "storeStall", length="2s"),
            duration="5s",
            workload={"mode": "async", "rate": 1000},
            cluster=one_broker(sendThreadPoolQueueCapacity=150),
        )
        tags = ["[OVERLOAD", "[TIMEOUT_CLEAN_QUEUE", "[PCBUSY_CLEAN_QUEUE", "[REJECTREQUEST"]
        self.assertEqual(self.refusals(plan), {(2, tag) for tag in tags})

    def test_busy_at_the_store_is_an_error_in_4_and_busy_in_5(self):
        for version, code in [("4.9.8", 1), ("5.3.3", 2)]:
            plan = scenario(
                fault("2s", "storeStall", length="3s"),
                workload={"mode": "async", "rate": 2},
                cluster=one_broker(version=version, latency="700ms"),
            )
            self.assertIn((code, "[PC_SYNCHRONIZED"), self.refusals(plan))

    def test_a_queue_id_out_of_range_is_1_in_4_and_29_in_5(self):
        for version, code in [("4.9.8", "1"), ("5.3.3", "29")]:
            workload = {"queue": {"broker": "broker-a", "id": 4}, "count": 1}
            plan = scenario(workload=workload, cluster=one_broker(version=version))
            _, rows = self.report_and_sends(plan)
            self.assertEqual((rows[0]["outcome"], rows[0]["code"]), ("MQBrokerException", code))

    def test_a_read_only_broker_refuses_only_ordered_topics(self):
        topics = [{"name": "orders", "ordered": True}]
        plan = scenario(cluster={**one_broker(brokerPermission="R"), "topics": topics})
        self.assertEqual({code for code, _ in self.refusals(plan)}, {16})

    def test_a_5x_master_waits_for_its_slave_only_when_told_to(self):
        for replicas, statuses in [(1, {"SEND_OK"}), (2, {"SEND_OK", "FLUSH_SLAVE_TIMEOUT"})]:
            broker = one_broker(
                version="5.3.3", brokerRole="SYNC_MASTER", slaves=1, inSyncReplicas=replicas
            )
            plan = scenario(fault("5s", "slaveDown"), workload={"timeout": "9s"}, cluster=broker)
            self.assertEqual(set(self.report(plan)["statuses"]), statuses)

    def test_a_send_that_does_not_wait_for_the_store_ignores_a_stalled_flush(self):
        plan = scenario(
            fault("5s", "storeStall"),
            workload={"waitStoreMsgOK": False},
            cluster=one_broker(flushDiskType="SYNC_FLUSH"),
        )
        self.assertLess(self.report(plan)["latencyMs"]["max"], 5)

    def test_overlapping_outages_end_with_the_last(self):
        plan = scenario(fault("2s", "crash", length="5s"), fault("4s", "stop", length="9s"))
        self.assertEqual(seconds(self.events(plan, "brokerListed")), [13.0])

    def queues_in_use(self, faults, start_s):
        """The queues of broker-a that take sends in the two seconds from `start_s`."""
        _, rows = self.report_and_sends(scenario(*faults, producer=WATCHFUL))
        return {
            int(row["queue"])
            for row in rows
            if row["broker"] == "broker-a" and 0 <= float(row["start_ms"]) / 1000 - start_s < 2
        }

    def test_a_topic_update_that_ends_undoes_only_its_own_change(self):
        read_only = fault("2s", "updateTopic", length="8s", perm="R")
        for other, counts in [
            (fault("4s", "updateTopic", length="12s", queues=6), [0, 6, 4]),
            (fault("4s", "updateTopic", length="1s", queues=6), [0, 4, 4]),
            (fault("4s", "updateTopic", queues=6, topic="orders"), [0, 6, 6]),
            (fault("4s", "updateTopic", length="12s", perm="R"), [0, 0, 4]),
        ]:
            used = [self.queues_in_use([read_only, other], start_s) for start_s in (7, 12, 20)]
            self.assertEqual(used, [{*range(count)} for count in counts], other)

    def test_a_topic_update_is_undone_at_the_master_of_the_day(self):
        faults = (
            fault("2s", "updateTopic", length="8s", queues=2),
            fault("4s", "switchMaster", gap="1s"),
        )
        self.assertEqual(self.queues_in_use(faults, 7), {0, 1})
        self.assertEqual(self.queues_in_use(faults, 12), {0, 1, 2, 3})

    def test_a_fault_repeats_until_told(self):
        plan = scenario(fault("2s", "respond", code=2, count=3, every="5s", until="20s"))
        report = self.report(plan)
        self.assertEqual((report["faults"][0]["occurrences"], report["sends"]["failed"]), (4, 12))


if __name__ == "__main__":
    unittest.main()
