"""The rules of docs/model.md for brokers, and each broker.conf key, to the millisecond."""

import unittest

from harness import fault
from tiny_case import TinyCase, at_once, broker, events, producer, results, sends, times_ms, tiny

OK = "SEND_OK"
PATIENT = {"sendMsgTimeout": "20s"}


class BrokerCase(TinyCase):
    def run_with(self, workloads, *faults, client="4.9.8", cluster=None, **conf):
        """Each send makes one attempt, so a result is the broker's own answer."""
        config = {**PATIENT, "retryTimesWhenSendFailed": 0}
        app = producer(*workloads, config=config, client=client)
        return self.audited(tiny(broker(**conf), app, *faults, cluster=cluster))

    def answers(self, workload, *faults, **conf):
        return results(self.run_with([workload], *faults, **conf))

    def refusals(self, workloads, *faults, **conf):
        refused = events(self.run_with(workloads, *faults, **conf), "refused")
        return [(e["atUs"] / 1000, e["code"], e["remark"][1:].split("]")[0]) for e in refused]


class SendThreads(BrokerCase):
    def test_there_is_one_before_4_9_1_and_then_four_unless_the_key_says_otherwise(self):
        for conf, times in [
            ({"version": "4.9.0"}, [10, 20, 30, 40, 50]),
            ({"version": "4.9.1"}, [10, 10, 10, 10, 20]),
            ({"sendMessageThreadPoolNums": 2}, [10, 10, 20, 20, 30]),
        ]:
            self.assertEqual(self.answers(at_once(5), **conf), [(OK, ms) for ms in times], conf)

    def test_a_full_queue_refuses_at_once(self):
        conf = {"sendMessageThreadPoolNums": 1, "sendThreadPoolQueueCapacity": 2}
        self.assertEqual(self.answers(at_once(4), **conf), [(OK, 10), (OK, 20), (OK, 30), ("2", 0)])

    def test_the_next_sweep_throws_out_what_has_queued_too_long(self):
        for conf, second in [
            ({}, ("2", 207)),
            ({"waitTimeMillsInSendQueue": 57}, ("2", 57)),
            ({"waitTimeMillsInSendQueue": 58}, ("2", 67)),
            ({"brokerFastFailureEnable": False}, (OK, 1000)),
        ]:
            conf = {"latency": 500, "sendMessageThreadPoolNums": 1, **conf}
            self.assertEqual(self.answers(at_once(2, at=2003), **conf), [(OK, 500), second], conf)

    def test_a_thread_is_free_while_the_slave_is_awaited_from_4_7_0(self):
        lag = fault(0, "slaveLag", add=100)
        for version, second_ms in ("4.6.1", 220), ("4.7.0", 120):
            conf = {"version": version, "brokerRole": "SYNC_MASTER", "slaves": 1}
            self.assertEqual(self.answers(at_once(2), lag, **conf), [(OK, 110), (OK, second_ms)])

    def test_a_backlog_is_read_one_request_at_a_time_after_a_pause(self):
        workloads = [sends(1, at="1s"), at_once(3)]
        outputs = self.run_with(workloads, fault(1500, "pause", length=1500), readTime=7)
        first, second, third = times_ms(outputs, "stored")[1:]
        self.assertEqual((second - first, third - second), (7, 7))


class StalledWrites(BrokerCase):
    """The write of a send at 2 s stalls from 2.01 s to 6 s."""

    STALL = fault("1s", "storeStall", length="5s")

    def test_arrivals_are_rejected_once_the_stall_is_over_its_limit(self):
        for conf, limit_ms in ({}, 1000), ({"osPageCacheBusyTimeOutMills": 300}, 300):
            workloads = [sends(1), sends(1, at=1999 + limit_ms), sends(1, at=2011 + limit_ms)]
            refusals = self.refusals(workloads, self.STALL, **conf)
            self.assertEqual(refusals, [(2011 + limit_ms, 2, "REJECTREQUEST")])

    def test_the_queue_is_emptied_by_the_next_sweep(self):
        workloads = [sends(1), sends(1, at=2900)]
        refusals = self.refusals(workloads, self.STALL, sendMessageThreadPoolNums=1)
        self.assertEqual(refusals, [(3020, 2, "PCBUSY_CLEAN_QUEUE")])

    def test_the_stores_entry_answers_1_and_from_5_3_0_answers_2(self):
        for version, code in ("5.2.0", 1), ("5.3.0", 2):
            refusals = self.refusals([sends(1), sends(1, at=3005)], self.STALL, version=version)
            self.assertEqual(refusals, [(3015, code, "PC_SYNCHRONIZED")])


class FlushAndSlaves(BrokerCase):
    def test_a_stalled_flush_is_awaited_until_it_ends_or_its_timeout(self):
        for length, conf, answer in [
            ("3s", {}, (OK, 2000)),
            ("9s", {}, ("FLUSH_DISK_TIMEOUT", 5010)),
            ("9s", {"syncFlushTimeout": 700}, ("FLUSH_DISK_TIMEOUT", 710)),
            ("9s", {"flushDiskType": "ASYNC_FLUSH"}, (OK, 10)),
        ]:
            stall = fault("1s", "storeStall", length=length, stage="flush")
            conf = {"flushDiskType": "SYNC_FLUSH", **conf}
            self.assertEqual(self.answers(sends(1), stall, **conf), [answer], conf)

    def test_a_late_slave_is_awaited_for_the_timeout_that_the_release_has(self):
        timeouts = {"syncFlushTimeout": 1700, "slaveTimeout": 400}
        look_ms = 1004.5  # 4.x looks at the time once a second
        exact = {"version": "5.0.0", "inSyncReplicas": 2, **timeouts}
        for lag, conf, answer in [
            ({}, {}, ("FLUSH_SLAVE_TIMEOUT", 10 + 3 * look_ms)),
            ({}, {"version": "4.9.2", **timeouts}, ("FLUSH_SLAVE_TIMEOUT", 10 + 2 * look_ms)),
            ({}, {"version": "4.9.3", **timeouts}, ("FLUSH_SLAVE_TIMEOUT", 10 + look_ms)),
            ({"add": 900}, timeouts, (OK, 910)),
            ({"add": 399}, exact, (OK, 409)),
            ({"add": 401}, exact, ("FLUSH_SLAVE_TIMEOUT", 410)),
            ({}, {"brokerRole": "ASYNC_MASTER"}, (OK, 10)),
        ]:
            conf = {"brokerRole": "SYNC_MASTER", "slaves": 1, **conf}
            self.assertEqual(self.answers(sends(1), fault(0, "slaveLag", **lag), **conf), [answer])

    def test_an_absent_slave_gives_11_only_before_5_0_0(self):
        for version, answer in ("4.9.8", ("SLAVE_NOT_AVAILABLE", 10)), ("5.0.0", (OK, 10)):
            self.assertEqual(
                self.answers(sends(1), version=version, brokerRole="SYNC_MASTER"), [answer]
            )

    def test_in_sync_replicas_counts_the_master_and_needs_that_many(self):
        late = "FLUSH_SLAVE_TIMEOUT", 3010
        for replicas, slaves, answer in [
            (2, 0, late),
            (2, 1, (OK, 10)),
            (3, 1, late),
            (3, 2, (OK, 10)),
            (4, 2, late),
            (3, 3, (OK, 10)),
        ]:
            conf = {"inSyncReplicas": replicas, "slaves": slaves, "brokerRole": "SYNC_MASTER"}
            self.assertEqual(self.answers(sends(1), version="5.3.3", **conf), [answer], conf)


class Checks(BrokerCase):
    def codes(self, workloads, *faults, **conf):
        return [code for _, code, _ in self.refusals(workloads, *faults, **conf)]

    def test_a_queue_id_out_of_range_is_29_from_5_3_2(self):
        last, beyond = (sends(1, queue={"broker": "broker-a", "id": id}) for id in (3, 4))
        for version, code in ("5.3.1", 1), ("5.3.2", 29):
            self.assertEqual(self.codes([last, beyond], version=version), [code])

    def test_a_topic_that_only_an_old_client_lets_through_is_refused(self):
        for topic, code in ("SCHEDULE_TOPIC_XXXX", 16), ("t" * 128, 1):
            workloads = [sends(1, topic=topic)]
            self.assertEqual(self.codes(workloads, client="4.4.0", cluster={"topics": []}), [code])

    def test_a_body_may_be_as_long_as_max_message_size(self):
        workloads = [sends(1, bodySize=size) for size in (500, 501)]
        self.assertEqual(
            results(self.run_with(workloads, maxMessageSize=500)), [(OK, 10), ("13", 10)]
        )

    def test_properties_of_over_32767_bytes_are_illegal(self):
        workloads = [sends(1, properties={"p": "v" * size}) for size in (32_000, 32_768)]
        self.assertEqual(results(self.run_with(workloads)), [(OK, 10), ("13", 10)])

    def test_a_broker_that_creates_no_topic_answers_17(self):
        brokers = [broker("a"), broker("b", autoCreateTopicEnable=False)]
        topics = [{"name": "other"}]
        app = producer(sends(1, to="b", topic="other", at="1s"), sends(1, to="a"), sends(1, to="b"))
        outputs = self.audited(tiny(brokers, app, cluster={"topics": topics}))
        self.assertEqual(results(outputs), [(OK, 10), (OK, 10), ("17", 10)])

    def test_a_created_topic_has_the_fewer_of_the_clients_and_the_brokers_queues(self):
        for conf, queues in ({}, [3, 3, 3, 3]), ({"defaultTopicQueueNums": 3}, [4, 4, 4]):
            outputs = self.run_with([sends(12)], cluster={"topics": []}, **conf)
            self.assertEqual(outputs.report["brokers"]["broker-a"]["queues"], queues)

    def test_an_unwritable_broker_is_not_in_the_route(self):
        brokers = [broker("a", brokerPermission="R"), broker("b")]
        outputs = self.audited(tiny(brokers, producer(sends(8))))
        self.assertEqual([row["attempts"] for row in outputs.rows], ["b"] * 8)

    def test_a_full_disk_and_its_end_are_noticed_at_the_checks_every_10_s(self):
        workloads = [sends(1, at=at) for at in (9_900, 10_000, 19_900, 20_000)]
        app = producer(*workloads, config={"retryTimesWhenSendFailed": 0})
        source = tiny(broker(), app, fault("3s", "diskFull", length="9s"), duration="21s")
        self.assertEqual([code for code, _ in results(self.audited(source))], [OK, "14", "14", OK])

    def test_a_forced_reply_stores_the_message_only_if_its_code_says_so(self):
        for code, stored in {0: 1, 9: 0, 10: 1, 11: 1, 12: 1, 13: 0}.items():
            outputs = self.run_with([sends(1)], fault(0, "respond", code=code))
            self.assertEqual(outputs.report["stored"]["total"], stored, code)


class Shutdown(BrokerCase):
    STOP = fault("3s", "stop")

    def test_4_closes_its_ports_a_second_before_it_unregisters_and_5_unregisters_first(self):
        for version, unlisted_ms in ("4.9.8", 4000), ("5.0.0", 3000):
            outputs = self.run_with([sends(1), sends(1, at=3001)], self.STOP, version=version)
            self.assertEqual(times_ms(outputs, "brokerUnlisted"), [unlisted_ms])
            self.assertEqual([row["outcome"] == OK for row in outputs.rows], [True, False])

    def test_a_graceful_broker_serves_an_old_client_for_its_wait_from_5_2_0(self):
        for conf, ok_count in [
            ({"version": "5.1.4"}, 1),
            ({"version": "5.2.0"}, 3),
            ({"version": "5.2.0", "shutdownWaitTimeSeconds": 2}, 2),
        ]:
            workloads = [sends(1, at=at) for at in (2000, 4900, 5001)]
            outputs = self.run_with(workloads, self.STOP, enableShutdownGracefully=True, **conf)
            self.assertEqual(outputs.report["sends"]["ok"], ok_count, conf)

    def test_a_graceful_broker_tells_clients_after_5_3_1_to_go_away(self):
        for client, refusals in ("5.3.1", set()), ("5.3.2", {"GO_AWAY"}):
            conf = {"version": "5.3.3", "enableShutdownGracefully": True, "client": client}
            workloads, cluster = [sends(1), sends(1, at="4s")], {"network": {"rtt": 10}}
            outputs = self.run_with(workloads, self.STOP, cluster=cluster, **conf)
            self.assertEqual(set(outputs.report["refusals"]), refusals)

    def test_a_crash_keeps_what_was_stored_and_drops_what_was_not(self):
        outputs = self.run_with([sends(3)], fault(2025, "crash", length="1s"))
        self.assertEqual(times_ms(outputs, "stored"), [2010, 2020])
        self.assertEqual((outputs.report["stored"]["lost"], outputs.report["refusals"]), (0, {}))


class Registration(TinyCase):
    def run_with(self, *faults, name_server="4.9.8", **conf):
        cluster = {"nameServers": [{"name": "ns-1", "version": name_server}]}
        app = producer(sends(1))
        return self.audited(tiny(broker(**conf), app, *faults, cluster=cluster, duration="200s"))

    def test_the_period_is_kept_between_10_and_60_s(self):
        restart = fault("1s", "crash", "ns-1", "1s")
        for conf, listed_ms in [
            ({}, 30_000),
            ({"registerNameServerPeriod": 15_000}, 15_000),
            ({"registerNameServerPeriod": 5_000}, 10_000),
            ({"registerNameServerPeriod": 90_000}, 60_000),
        ]:
            self.assertEqual(times_ms(self.run_with(restart, **conf), "brokerListed"), [listed_ms])

    def test_a_broker_registers_at_its_start_10_s_later_and_then_every_30_s(self):
        restarts = [fault(at, "crash", "ns-1", "1s") for at in ("6s", "16s", "46s")]
        outputs = self.run_with(fault("3s", "crash", length="2s"), *restarts)
        self.assertEqual(times_ms(outputs, "brokerListed"), [5000, 15_000, 45_000, 75_000])

    def test_a_registration_that_times_out_closes_its_connection(self):
        slow_replies = fault("29s", "latency", "ns-1", "2s", add="40s", peers="broker-a")
        for conf, closed_ms in [
            ({}, 36_000),
            ({"version": "5.0.0"}, 54_000),
            ({"registerBrokerTimeoutMills": 1500}, 31_500),
        ]:
            outputs = self.run_with(slow_replies, **conf)
            self.assertEqual(times_ms(outputs, "brokerUnlisted"), [closed_ms], conf)

    def test_a_silent_broker_is_dropped_120_s_after_it_last_registered(self):
        outputs = self.run_with(fault("1s", "pause"), registerPhase="7s")
        self.assertEqual(times_ms(outputs, "brokerUnlisted"), [113_000])


if __name__ == "__main__":
    unittest.main()
