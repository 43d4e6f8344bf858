"""Each row of the servers' release table, on both sides of the release that brought it."""

import unittest

from harness import Case, fault, scenario


def brokers(version, **keys):
    return {"brokers": [{"name": name, "version": version, **keys} for name in ("broker-a", "b")]}


def lone(version, **keys):
    return {"brokers": brokers(version, **keys)["brokers"][:1]}


class ServerReleases(Case):
    def slave_timeouts_s(self, version, **keys):
        """When the broker gave up on each of four sends that began together at 5 s."""
        plan = scenario(
            fault("4s", "slaveLag"),
            cluster=lone(version, brokerRole="SYNC_MASTER", slaves=1, latency="1ms", **keys),
            workload={"threads": 4, "from": "5s", "count": 4, "timeout": "20s"},
        )
        _, sends = self.report_and_sends(plan)
        self.assertEqual({row["outcome"] for row in sends}, {"FLUSH_SLAVE_TIMEOUT"})
        return sorted(round(float(row["elapsed_ms"]) / 1000) for row in sends)

    def test_waits_for_a_slave_time_out_in_turn_up_to_4_9_2(self):
        self.assertEqual(self.slave_timeouts_s("4.9.2", syncFlushTimeout=1000), [1, 2, 3, 4])
        self.assertEqual(self.slave_timeouts_s("4.9.3", slaveTimeout=1000), [1, 1, 1, 1])

    def test_4_7_0_to_4_9_2_have_no_flush_timer(self):
        for version, has_timer in (
            ("4.6.1", True),
            ("4.7.0", False),
            ("4.9.2", False),
            ("4.9.3", True),
        ):
            cluster = lone(version, flushDiskType="SYNC_FLUSH", syncFlushTimeout=1000)
            report = self.report(scenario(fault("5s", "storeStall", length="8s"), cluster=cluster))
            self.assertEqual("FLUSH_DISK_TIMEOUT" in report["statuses"], has_timer, version)

    def test_which_clients_are_told_to_go_away(self):
        for broker, client, is_told in [
            ("5.2.0", "5.1.4", False),
            ("5.2.0", "5.2.0", True),
            ("5.3.1", "5.3.1", True),
            ("5.3.2", "5.3.1", False),
            ("5.3.2", "5.3.2", True),
        ]:
            cluster = brokers(broker, enableShutdownGracefully=True)
            plan = scenario(fault("5s", "stop"), cluster=cluster, producer={"client": client})
            self.assertEqual("GO_AWAY" in self.report(plan)["refusals"], is_told, (broker, client))

    def test_an_update_of_one_topic_leaves_another_wiped(self):
        faults = fault(0, "wipeWritePerm"), fault("10s", "updateTopic", topic="other", queues=8)
        plan = scenario(*faults, duration="120s", cluster={"topics": ["orders", "other"]})
        self.assertEqual(self.report(plan)["brokers"]["broker-a"]["attempts"], 0)

    def test_a_5_x_name_server_takes_the_topics_from_a_slave(self):
        for version, has_route in ("4.9.7", False), ("5.3.3", True):
            cluster = {
                **lone(version, slaves=1),
                "nameServers": [{"name": "ns-1", "version": version}],
            }
            faults = fault("5s", "crash", "ns-1", "2s"), fault("5s", "crash")
            plan = scenario(*faults, duration="120s", cluster=cluster)
            late = [each for each in self.events(plan, "routeChanged") if each["atUs"] > 30e6]
            self.assertEqual(bool(late), has_route, version)

    def test_only_a_5_x_slave_hangs_up_on_a_silent_master(self):
        for version, recovers in ("4.9.7", False), ("5.3.3", True):
            cluster = lone(version, brokerRole="SYNC_MASTER", slaves=1, inSyncReplicas=2)
            plan = scenario(fault("5s", "replace", gap="1s"), cluster=cluster, duration="120s")
            _, sends = self.report_and_sends(plan)
            self.assertEqual(sends[-1]["outcome"] == "SEND_OK", recovers, version)

    def test_linux_6_5_resends_a_syn_each_second_at_first(self):
        for linear_timeouts, connected_s in (0, 3), (4, 2):
            cluster = {**lone("4.9.8"), "network": {"synLinearTimeouts": linear_timeouts}}
            plan = scenario(
                fault(0, "blackhole", length="1500ms", peers="app"),
                cluster=cluster,
                workload={"count": 1, "timeout": "9s"},
                producer={"config": {"connectTimeoutMillis": 9000}},
            )
            self.assertEqual(round(self.report(plan)["latencyMs"]["max"] / 1000), connected_s)


if __name__ == "__main__":
    unittest.main()
