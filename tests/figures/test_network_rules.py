"""The rules of docs/model.md for the network and for timers, to the millisecond."""

import unittest

from harness import fault
from tiny_case import TinyCase, broker, events, producer, results, sends, times_ms, tiny

APP = "producer-1"
OK = "SEND_OK"
WARM_UP = sends(1, at="1s")
# It neither gives up on a connection nor writes to it unasked.
QUIET = {
    "sendMsgTimeout": "1h",
    "retryTimesWhenSendFailed": 0,
    "heartbeatBrokerInterval": "10h",
    "clientChannelMaxIdleTimeSeconds": 36_000,
}


def cut(length, **keys):
    return fault("2s", "blackhole", length=length, peers=APP, **keys)


class NetworkCase(TinyCase):
    def run_with(self, workloads, *faults, network=None, **config):
        app = producer(*workloads, config={**QUIET, **config})
        return self.audited(
            tiny(broker(), app, *faults, cluster={"network": {"rtt": 0, **(network or {})}})
        )

    def answer(self, *faults, **keys):
        """To a send at 2 s on an open connection. The broker takes 10 ms."""
        return results(self.run_with([WARM_UP, sends(1)], *faults, **keys))[1]


class Delays(NetworkCase):
    def test_a_send_takes_one_round_trip_and_the_first_also_a_lookup_and_a_handshake(self):
        outputs = self.run_with([sends(2, at=500)], network={"rtt": 6})
        self.assertEqual(results(outputs), [(OK, 3 * 6 + 10), (OK, 6 + 10)])
        self.assertEqual(times_ms(outputs, "stored")[1], 528 + 3 + 10)

    def test_added_latencies_sum_and_delay_the_reply_alone(self):
        faults = fault(1500, "latency", add=300), fault(1500, "latency", APP, add=40)
        outputs = self.run_with([WARM_UP, sends(1)], *faults)
        self.assertEqual((results(outputs)[1], times_ms(outputs, "stored")[1]), ((OK, 350), 2010))

    def test_a_fault_on_one_port_spares_the_other(self):
        for port, is_vip, elapsed_ms in [
            ("vip", True, 310),
            ("vip", False, 10),
            ("main", True, 10),
            ("main", False, 310),
        ]:
            slow = fault(1500, "latency", add=300, port=port)
            self.assertEqual(self.answer(slow, vipChannelEnabled=is_vip), (OK, elapsed_ms))


class Retransmission(NetworkCase):
    def test_a_lost_packet_is_sent_again_at_1_2_4_and_8_times_208_ms(self):
        for length_ms, resent_ms in (207, 208), (209, 416), (417, 832), (833, 1664):
            self.assertEqual(self.answer(cut(length_ms)), (OK, resent_ms + 10))

    def test_min_rto_sets_the_first_wait(self):
        self.assertEqual(self.answer(cut(60), network={"minRto": 50}), (OK, 2 * 58 + 10))

    def test_a_blackhole_of_the_replies_delays_a_stored_send(self):
        outputs = self.run_with([WARM_UP, sends(1)], cut(100, direction="out"))
        self.assertEqual((results(outputs)[1], times_ms(outputs, "stored")[1]), ((OK, 218), 2010))

    def test_a_blackhole_of_the_replies_stalls_later_requests_too(self):
        outputs = self.run_with([WARM_UP, sends(1), sends(1, at=2300)], cut(500, direction="out"))
        self.assertEqual(times_ms(outputs, "stored")[1:], [2010, 2842])

    def test_a_later_packet_that_gets_through_brings_a_fast_retransmit(self):
        outputs = self.run_with([WARM_UP, sends(1), sends(1, at=2050)], cut(10), network={"rtt": 6})
        self.assertEqual(times_ms(outputs, "stored")[1:], [2050 + 6 + 3 + 10] * 2)

    def test_the_connection_breaks_after_15_retries_at_most_120_s_apart(self):
        # The loss probe and ten doublings end at 2^10 times 208 ms; five more retries and the
        # wait for the last one's answer take 120 s each.
        outputs = self.run_with([WARM_UP, sends(1)], cut(None))
        (closed,) = (e for e in events(outputs, "channelClosed") if e["reason"] == "socketError")
        self.assertEqual(closed["atUs"] / 1000, 2000 + 1024 * 208 + 6 * 120_000)

    def test_a_closed_socket_gives_up_after_8_retries(self):
        # The send's timeout closes it. The last retry is at 2^8 times 208 ms, and is given 2^9.
        for length_ms, stored_ms in (256 * 208 - 1, [2010 + 256 * 208]), (512 * 208 + 1, []):
            outputs = self.run_with([WARM_UP, sends(1, timeout="3s")], cut(length_ms))
            self.assertEqual(times_ms(outputs, "stored")[1:], stored_ms)

    def test_a_lost_syn_is_sent_again_after_1_3_and_7_s(self):
        for length_ms, connected_s in (900, 1), (1100, 3), (3100, 7):
            silence = fault(0, "blackhole", length=length_ms, peers=APP)
            outputs = self.run_with([sends(1, at=0)], silence, connectTimeoutMillis="20s")
            self.assertEqual(round(results(outputs)[0][1] / 1000), connected_s)


class Connections(NetworkCase):
    def test_a_reset_costs_one_handshake_and_a_refusal_fails_the_send(self):
        network = {"rtt": 6}
        self.assertEqual(self.answer(fault(1500, "reset"), network=network), (OK, 6 + 6 + 10))
        refused = self.run_with([WARM_UP, sends(1)], fault(1500, "refuse"), network=network)
        attempt = events(refused, "attemptEnded")[1]
        self.assertEqual(
            (attempt["outcome"], attempt["latencyMs"]), ("RemotingConnectException", 6)
        )

    def test_a_frozen_broker_accepts_a_connection_and_does_the_work_late(self):
        outputs = self.run_with([sends(1, at=100)], fault(0, "pause", length=900))
        self.assertEqual(times_ms(outputs, "requestWritten"), [100])
        self.assertEqual(results(outputs), [(OK, 810)])

    def test_a_new_master_has_a_new_address_after_its_gap(self):
        switch = fault(1500, "switchMaster", gap="2s")
        outputs = self.run_with([WARM_UP, sends(1, at="5s")], switch, pollNameServerInterval="1s")
        before, after = (event["address"] for event in events(outputs, "requestWritten"))
        self.assertNotEqual(before, after)
        self.assertEqual(times_ms(outputs, "brokerListed"), [3500])
        self.assertEqual(results(outputs), [(OK, 10)] * 2)


class Timers(TinyCase):
    def test_only_a_timeout_that_lands_on_its_millisecond_is_retried(self):
        for overshoot, attempts, elapsed_ms in (0, 3, 3000), (2, 1, 3002):
            app = producer(WARM_UP, sends(1), timerOvershoot=overshoot)
            row = self.audited(tiny(broker(), app, fault(1500, "pause"))).rows[1]
            told = len(row["attempts"].split("|")), float(row["elapsed_ms"])
            self.assertEqual(told, (attempts, elapsed_ms))

    def test_the_run_goes_on_until_a_written_request_is_stored(self):
        app = producer(WARM_UP, sends(1))
        outputs = self.audited(tiny(broker(), app, fault(1500, "pause", length="100s")))
        self.assertEqual(times_ms(outputs, "stored"), [1010, 101_510])
        self.assertEqual(outputs.report["stored"]["failedButStored"], 1)


if __name__ == "__main__":
    unittest.main()
