"""The timers of TCP and of the servers, to the microsecond, against the values of docs/model.md."""

import unittest

from harness import Case, fault, scenario

SECOND_US = 1_000_000
RTO_US, LONGEST_RTO_US, SYN_TIMEOUT_US = 208_000, 120 * SECOND_US, 1_016_000
SEND_AT_US = 5 * SECOND_US
# Nothing but the test's own sends touches the connection, and only TCP gives up on it.
QUIET = {
    "pollNameServerInterval": "9h",
    "heartbeatBrokerInterval": "9h",
    "clientChannelMaxIdleTimeSeconds": 99999,
    "retryTimesWhenSendFailed": 0,
    "sendMsgTimeout": "2h",
    "connectTimeoutMillis": "2h",
}


def instant(*faults, config=None, broker=None, network=None, duration="6s", **workload):
    """Sends at 0 s and 5 s, where neither the network nor the broker takes any time."""
    brokers = [{"name": "broker-a", "latency": 0, "registerPhase": 0, **(broker or {})}]
    return scenario(
        *faults,
        duration=duration,
        cluster={"brokers": brokers, "network": {"rtt": 0, **(network or {})}},
        producer={"config": {**QUIET, **(config or {})}, "timerOvershoot": 0},
        workload={"pause": "5s", **workload},
    )


def cut_off(until_us=None):
    length = until_us and f"{until_us - 4 * SECOND_US}us"
    return fault("4s", "blackhole", length=length, peers="app")


def retransmissions_us(count, rto_us=RTO_US):
    """After the write: 1, 2, 4, ... timeouts, with gaps of at most 120 s."""
    times = [rto_us]
    while len(times) < count:
        times.append(times[-1] + min(times[-1], LONGEST_RTO_US))
    return times


class Timers(Case):
    def times_us(self, plan, *names):
        return [event["atUs"] for event in self.events(plan, *names)]


class Tcp(Timers):
    def test_a_lost_packet_arrives_with_the_first_retransmission_after_the_fault(self):
        for due_us in retransmissions_us(10):
            plan = instant(cut_off(SEND_AT_US + due_us - 1))
            self.assertEqual(self.times_us(plan, "stored"), [0, SEND_AT_US + due_us])

    def test_the_timeout_grows_with_the_round_trip_in_jiffies(self):
        for rtt_us, rto_us in (3998, 58_000), (4000, 62_000), (12_000, 70_000):
            network = {"rtt": f"{rtt_us}us", "minRto": "50ms"}
            plan = instant(cut_off(SEND_AT_US + 50_000), network=network)
            written_us, stored_us = self.times_us(plan, "requestWritten", "stored")[-2:]
            self.assertEqual(stored_us - written_us, rto_us + rtt_us // 2)

    def test_a_syn_is_sent_again_after_1_3_7_seconds_and_given_up_after_127(self):
        closed = fault("3s", "reset", peers="app")
        for retry in range(1, 8):
            due_us = SEND_AT_US + (2**retry - 1) * SYN_TIMEOUT_US
            plan = instant(closed, cut_off(due_us - 1))
            self.assertEqual(self.times_us(plan, "stored"), [0, due_us])
        ends_us = self.times_us(instant(closed, cut_off()), "sendEnded")
        self.assertEqual(ends_us, [0, SEND_AT_US + 127 * SYN_TIMEOUT_US])


class Servers(Timers):
    def test_a_broker_closes_a_connection_that_idles_for_120_s(self):
        events = self.events(instant(duration="200s", count=2), "channelClosed")
        closed_us = [each["atUs"] for each in events if each["address"].endswith(":10911")]
        self.assertEqual(closed_us, [SEND_AT_US + 120 * SECOND_US])

    def test_a_full_disk_is_noticed_and_forgotten_at_checks_10_s_apart(self):
        restart = fault("1s", "crash", length="1.5s")
        full = fault("14s", "diskFull", length="20s")
        plan = instant(restart, full, duration="50s", pause="1s", **{"from": "3s"})
        self.assertEqual(self.times_us(plan, "refused"), [s * SECOND_US for s in range(23, 43)])

    def test_a_queued_request_is_thrown_out_by_the_first_sweep_after_its_time(self):
        for wait_us, swept_us in (200_000, 200_000), (200_001, 210_000), (209_999, 210_000):
            broker = {"latency": "1s", "sendMessageThreadPoolNums": 1}
            broker["waitTimeMillsInSendQueue"] = f"{wait_us}us"
            plan = instant(broker=broker, threads=2, count=2)
            self.assertEqual(self.times_us(plan, "refused"), [swept_us])

    def test_the_first_sweep_comes_a_second_after_the_start(self):
        broker = {"latency": "2s", "sendMessageThreadPoolNums": 1}
        restart = fault("1s", "crash", length="3.9s")
        plan = instant(restart, broker=broker, threads=2, count=2, **{"from": "5s"})
        self.assertEqual(self.times_us(plan, "refused"), [5_900_000])

    def test_a_stalled_write_turns_arrivals_away_only_after_a_full_second(self):
        stall = fault(0, "storeStall", length="3s")
        for pause_us, refusals in (SECOND_US, {}), (SECOND_US + 1, {"SYSTEM_BUSY": 1}):
            broker = {"latency": 0, "osPageCacheBusyTimeOutMills": 1000}
            plan = instant(stall, broker=broker, mode="async", count=2, pause=f"{pause_us}us")
            self.assertEqual(self.report(plan)["refusals"], refusals)

    def test_a_slave_is_in_time_until_the_deadline(self):
        broker = {"brokerRole": "SYNC_MASTER", "slaves": 1, "syncFlushTimeout": "2s"}
        broker["inSyncReplicas"] = 2
        for version, deadline_ms in ("4.9.2", 2 * 1004.5), ("4.9.3", 3 * 1004.5), ("5.0.0", 3000):
            for late_ms, status in (-0.001, "SEND_OK"), (0.001, "FLUSH_SLAVE_TIMEOUT"):
                lag = fault(0, "slaveLag", add=deadline_ms + late_ms)
                report = self.report(instant(lag, broker={**broker, "version": version}, count=1))
                self.assertEqual(report["statuses"], {status: 1})
                self.assertEqual(report["latencyMs"]["max"], deadline_ms + min(late_ms, 0))

    def test_a_stopping_broker_waits_3_s_for_each_silent_name_server(self):
        for version, unlisted_s in ("4.9.8", 2 + 1 + 3), ("5.3.3", 2 + 3):
            faults = fault("1s", "pause", "ns-1"), fault("2s", "stop")
            plan = instant(*faults, broker={"version": version}, duration="10s", count=1)
            plan["cluster"]["nameServers"] = ["ns-1", "ns-2"]
            self.assertEqual(self.times_us(plan, "brokerUnlisted"), [unlisted_s * SECOND_US])

    def test_a_thawed_broker_reads_its_backlog_one_request_at_a_time(self):
        frozen = fault("4s", "pause", length="2s")
        brokers = [({"readTime": "7ms"}, 7000), ({"latency": "1.2ms"}, 100), ({"latency": 9}, 300)]
        for broker, gap_us in brokers:
            plan = instant(frozen, broker=broker, threads=3)
            first, second, third = self.times_us(plan, "stored")[-3:]
            self.assertEqual((second - first, third - second), (gap_us, gap_us))


class EndOfTheRun(Timers):
    def end_s(self, *faults):
        """A frozen broker holds a oneway send. The run ends in the second after its last poll."""
        config = {"pollNameServerInterval": 1000}
        plan = instant(*faults, config=config, mode="oneway")
        return self.times_us(plan, "sendSettled")[-1] // SECOND_US + 1

    def test_a_written_request_is_awaited_for_130_s_after_the_last_fault_ends(self):
        frozen = fault("4s", "pause")
        self.assertEqual(self.end_s(frozen), 6 + 130)
        self.assertEqual(self.end_s(frozen, fault(0, "diskFull", length="50s")), 50 + 130)

    def test_the_end_of_a_fault_is_awaited_for_an_hour_at_most(self):
        self.assertEqual(self.end_s(fault("4s", "pause", length="9h")), 6 + 3600 + 130)


if __name__ == "__main__":
    unittest.main()
