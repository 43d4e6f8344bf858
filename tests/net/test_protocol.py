"""The servers' replies, field by field, to requests that no workload makes."""

import json
import struct
import time
import unittest

from served import Case, remoting, scenario
from wire import RECORD_OVERHEAD, batch_member, records_in

SEND_V1, QUERY, CREATE, SEARCH, MAX_OFFSET, MIN_OFFSET, VIEW = 10, 12, 17, 29, 30, 31, 33
HEARTBEAT, UNREGISTER_CLIENT, ROUTE, SEND, SEND_BATCH = 34, 35, 105, 310, 320
SYSTEM_ERROR, NOT_SUPPORTED, ILLEGAL, NO_PERMISSION, NO_TOPIC, NOT_FOUND = 1, 3, 13, 16, 17, 22
REPLY_FLAG, ONEWAY_FLAG = 1, 2


def frame(code, fields, body=b"", **header):
    fields = {name: str(value) for name, value in fields.items()}
    usual = {"code": code, "extFields": fields, "flag": 0, "opaque": 77, "version": 409}
    encoded = json.dumps({**usual, "language": "JAVA", **header}).encode()
    return struct.pack(">II", 4 + len(encoded) + len(body), len(encoded)) + encoded + body


def verdict(reply):
    return reply["code"], reply.get("remark")


def log_offsets(reply):
    return [int(each[16:], 16) for each in reply["extFields"]["msgId"].split(",")]


def end_in_order(server):
    """A sanitizer looks for leaks only then."""
    if server.process.poll() is None:
        server.report()


class Conversation(Case):
    def open(self, *faults, **broker):
        self.server = self.serve(scenario(*faults, broker=broker))
        self.addCleanup(end_in_order, self.server)
        self.broker = self.connect(self.server.broker_a)
        self.host = bytes([127, 0, 0, 1]) + struct.pack(">i", self.server.broker_a)

    def ask(self, code, body=b"", **fields):
        self.broker.sendall(frame(code, fields, body))
        return remoting.read_reply(self.broker)

    def put(self, body=b"x", code=SEND, **fields):
        return self.ask(code, body, **{"b": "orders", "c": "TBW102", "d": 4, "e": 0, **fields})

    def stored(self, reply):
        views = (self.ask(VIEW, offset=offset)["body"] for offset in log_offsets(reply))
        return records_in(b"".join(views))

    def offset(self, code, **fields):
        reply = self.ask(code, **{"topic": "orders", **fields})
        self.assertEqual(verdict(reply), (0, None))
        return int(reply["extFields"]["offset"])

    def found(self, **fields):
        reply = self.ask(QUERY, **{"topic": "orders", "key": "k", "maxNum": 99, **fields})
        return [record.body for record in records_in(reply["body"])]

    def route(self, topic, **header):
        connection = self.connect(self.server.name_server)
        connection.sendall(frame(ROUTE, {"topic": topic}, **header))
        return remoting.read_reply(connection)

    def queues_of(self, topic):
        remoting.wait_for(lambda: self.route(topic)["code"] == 0, f"a route of {topic}", 10)
        (queues,) = json.loads(self.route(topic)["body"])["queueDatas"]
        return queues["readQueueNums"], queues["writeQueueNums"], queues["perm"]

    def create(self, topic="new", reads=2, writes=3, perm=6, **fields):
        counts = {"readQueueNums": reads, "writeQueueNums": writes, "perm": perm}
        given = {name: value for name, value in counts.items() if value is not None}
        return verdict(self.ask(CREATE, topic=topic, **given, **fields))


class Sends(Conversation):
    def test_a_reply_says_where_the_message_is(self):
        for code in 0, 10:  # only a plain success is written by the quick way
            self.open({"kind": "respond", "code": code})
            self.put(b"12345", e=3, i="a\1b\2")
            reply = self.put(e=3)
            place = f"{RECORD_OVERHEAD + len('12345' 'orders' 'a.b.'):016X}"
            fields = {"queueId": "3", "queueOffset": "1", "msgId": self.host.hex().upper() + place}
            fields.update(TRACE_ON="true", MSG_REGION="DefaultRegion")
            self.assertEqual(reply["extFields"], fields)
            header = [reply[key] for key in ("code", "flag", "opaque", "version")]
            self.assertEqual(header, [code, REPLY_FLAG, 77, 409])

    def test_a_record_keeps_what_was_sent(self):
        self.open(brokerClusterName="east")
        first_ms = time.time() * 1000
        (plain,) = self.stored(self.put())
        (full,) = self.stored(self.put(b"body", e=2, f=0x73, g=1234, h=-5, i="a\1b"))
        self.assertEqual(plain[3:9], (0, 0, 0, 0, 0, 0))
        self.assertEqual(plain.properties, b"CLUSTER\1east\2")
        self.assertEqual(full[3:9], (2, -5, 0, RECORD_OVERHEAD + 7, 0x43, 1234))
        self.assertEqual(full[-3:], (b"body", b"orders", b"a\1b\2CLUSTER\1east\2"))
        self.assertEqual((full.born_host, full.store_host), (self.host, self.host))
        self.assertAlmostEqual(full.stored_ms, first_ms, delta=60_000)
        for sent, kept in ("a", b"a\2"), ("\2", b"\2"), ("a\1b\2", b"a\1b\2"):
            self.assertEqual(self.stored(self.put(i=sent))[0].properties, kept + plain.properties)

    def test_each_member_of_a_batch_is_a_record(self):
        self.open()
        members = [(b"a", b"k\1one\2", 4), (b"bcd", b"", 5), (b"ef", b"k\1three", 6)]
        body = b"".join(batch_member(*member) for member in members)
        self.put()
        reply = self.put(body, SEND_BATCH, m="true", i="WAIT\1true\2")
        start, each = RECORD_OVERHEAD + 7, RECORD_OVERHEAD + len("orders")
        self.assertEqual(log_offsets(reply), [start, start + each + 7, start + 2 * each + 10])
        shared = b"WAIT\1true\2CLUSTER\1DefaultCluster\2"
        self.assertEqual(
            [(r.queue_offset, r.body, r.flag, r.properties) for r in self.stored(reply)],
            [(1, b"a", 4, b"k\1one\2" + shared), (2, b"bcd", 5, shared)]
            + [(3, b"ef", 6, b"k\1three\2" + shared)],
        )
        self.assertEqual(log_offsets(self.put()), [start + 3 * each + len(body) + 10])
        self.assertEqual(self.offset(MAX_OFFSET), 5)

    def test_the_long_field_names_of_old_clients_are_read(self):
        self.open()
        reply = self.ask(SEND_V1, b"x", topic="orders", queueId=2)
        self.assertEqual((reply["code"], reply["extFields"]["queueId"]), (0, "2"))

    def test_sizes_are_refused_one_past_their_limit(self):
        self.open(maxMessageSize=50)
        too_long = ILLEGAL, "the message is illegal: its body or properties are too long"
        self.assertEqual([self.put(b"x" * size)["code"] for size in (0, 49, 50)], [0, 0, 0])
        self.assertEqual(verdict(self.put(b"x" * 51)), too_long)
        self.assertEqual(len(self.stored(self.put(i="p" * 32767))[0].properties), 32767)
        self.assertEqual(verdict(self.put(i="p" * 32768)), too_long)
        for body in b"", batch_member(b"a", b"") + b"cut":
            self.assertEqual(verdict(self.put(body, m="true")), too_long)

    def test_a_topic_is_checked_before_it_is_made(self):
        self.open()
        for name in "", "a b", "t" * 128, "t" * 129:
            self.assertEqual(verdict(self.put(b=name)), (SYSTEM_ERROR, "The topic name is illegal"))
        forbidden = NO_PERMISSION, "Sending message to this topic is forbidden."
        self.assertEqual(verdict(self.put(b="SCHEDULE_TOPIC_XXXX")), forbidden)
        for model in "orders", "unknown":
            absent = NO_TOPIC, "The topic does not exist"
            self.assertEqual(verdict(self.put(b="new", c=model)), absent)
        self.assertEqual([self.put(b=name)["code"] for name in ("t", "t" * 127)], [0, 0])

    def test_a_made_topic_has_the_queues_asked_for_up_to_the_default(self):
        self.open()
        for asked, made in (-3, 0), (-1, 0), ("", 0), (0, 0), (1, 1), (7, 7), (8, 8), (9, 8):
            self.put(b=f"topic{asked}", d=asked)
            self.assertEqual(self.queues_of(f"topic{asked}"), (made, made, 6))

    def test_a_queue_id_must_be_below_the_read_or_the_write_count(self):
        self.open()
        illegal = SYSTEM_ERROR, "The request's queueId is illegal"
        for topic, reads, writes in ("r", 3, 1), ("w", 1, 3):
            self.create(topic, reads, writes)
            self.assertEqual(self.put(b=topic, e=2)["code"], 0)
            for queue in 3, 4, "":
                self.assertEqual(verdict(self.put(b=topic, e=queue)), illegal)
        for queue in -1, -2:
            drawn = {self.put(b="w", e=queue)["extFields"]["queueId"] for _ in range(40)}
            self.assertEqual(drawn, {"0", "1", "2"})
        self.create("none", 2, 0)
        self.assertEqual(verdict(self.put(b="none", e=-1)), illegal)
        self.assertEqual([self.put(b="none")["code"], self.put(b="r", e=-1)["code"]], [0, 0])

    def test_a_retry_goes_to_the_dead_letters_once_it_reaches_its_limit(self):
        self.open()
        self.create("%RETRY%g", 4, 4)
        tries = [({}, False), ({"j": 15}, False), ({"j": 16}, True), ({"j": 17}, True)]
        tries += [({"l": 1}, False), ({"l": 0}, True), ({"j": 2, "l": 3}, False)]
        for fields, is_dead in tries:
            (record,) = self.stored(self.put(b="%RETRY%g", e=2, **fields))
            place = (b"%DLQ%g", 0) if is_dead else (b"%RETRY%g", 2)
            self.assertEqual((record.topic, record.queue_id), place)
        self.assertEqual(self.queues_of("%DLQ%g"), (1, 1, 6))
        self.assertEqual(self.stored(self.put(j=99))[0].topic, b"orders")
        self.assertEqual(self.put(b="%RETRY%g", e=4, j=99)["code"], SYSTEM_ERROR)
        self.assertEqual(self.put(b="%RETRY%h", c="unknown")["code"], 0)
        self.assertEqual(self.queues_of("%RETRY%h"), (1, 1, 6))
        batch = self.put(batch_member(b"a", b""), b="%RETRY%g", m="true")
        self.assertEqual(verdict(batch), (ILLEGAL, "A batch cannot go to a retry topic"))

    def test_copies_are_known_by_keys_of_any_length(self):
        self.open()
        keys = ["a", "b", "k" * 31, "k" * 32, "k" * 31 + "x", "k" * 33, "k" * 32 + "x"]
        for key in keys + keys[:4]:
            self.put(i=f"UNIQ_KEY\1{key}\2")
        self.assertEqual(self.server.report()["stored"], {"total": 11, "duplicates": 4})


class Workloads(Conversation):
    def first_message_of(self, **workload):
        self.open()
        queue = {"broker": "broker-a"}
        self.live(scenario(workload={"count": 1, "queue": queue, **workload}), self.server)
        (record,) = records_in(self.ask(VIEW, offset=0)["body"])
        pairs = (pair.split("\1") for pair in record.properties.decode().split("\2") if pair)
        return record, {name: value for name, value in pairs if name not in ("UNIQ_KEY", "CLUSTER")}

    def test_a_plain_message_is_128_letters_and_waits_for_the_store(self):
        record, properties = self.first_message_of()
        self.assertEqual((len(record.body), record.flag, properties), (128, 0, {"WAIT": "true"}))

    def test_a_message_carries_what_its_workload_gives(self):
        keys = {"bodySize": 2000, "flag": -7, "tags": "t", "delayLevel": 3, "waitStoreMsgOK": False}
        record, properties = self.first_message_of(keys=5, properties={"a": "b", "c": "d"}, **keys)
        self.assertEqual((len(record.body), record.flag), (2000, -7))
        self.assertEqual(bytes(sorted({*record.body})), b"abcdefghijklmnopqrstuvwxyz")
        expected = {"TAGS": "t", "DELAY": "3", "WAIT": "false", "KEYS": "key-0", "a": "b", "c": "d"}
        self.assertEqual(properties, expected)

    def test_a_live_report_has_only_the_columns_that_a_producer_can_see(self):
        self.open({"kind": "respond", "code": 14, "count": 2})
        plan = scenario(workload={"count": 10, "queue": {"broker": "broker-a"}})
        text, _ = self.call("live", plan, "--namesrv", self.server.name_servers)
        table = [
            "  Broker    attempts  failed  ok   share  isolated",
            "  broker-a        10       2   8  100.0%         -",
            "  broker-b         0       0   0    0.0%         -",
        ]
        self.assertIn("\n".join(table), text)
        self.assertNotIn("  stored  ", text)


class Queries(Conversation):
    def test_offsets_are_by_topic_and_queue(self):
        self.open()
        self.assertEqual([self.offset(code) for code in (MIN_OFFSET, MAX_OFFSET, SEARCH)], [0] * 3)
        for topic, queue in [("other", 1)] * 4 + [("orders", 0)] + [("orders", 1)] * 2:
            self.put(b=topic, e=queue)
        ends = [self.offset(MAX_OFFSET, queueId=queue) for queue in (-1, 0, 1, 2, 99, "")]
        self.assertEqual(ends, [0, 1, 2, 0, 0, 1])
        self.assertEqual(self.offset(MAX_OFFSET, topic="unknown"), 0)
        self.assertEqual(self.offset(MIN_OFFSET, queueId=1), 0)

    def spaced_in_time(self):
        """The times of three messages in queue 1, between those of other queues and topics."""
        times = []
        for body in b"a", b"b", b"c":
            for other in {"e": 0}, {"e": 2}, {"e": 1, "b": "other"}, {"e": 0}:
                self.put(**other)
            time.sleep(0.01)
            times.append(self.stored(self.put(body, e=1, i="KEYS\1k\2"))[0].stored_ms)
        return times

    def test_a_search_finds_the_nearest_message_and_from_5_1_1_the_next(self):
        for version, nearest in ("5.1.0", True), ("5.1.1", False):
            self.open(version=version)
            times = self.spaced_in_time()
            middles = [(times[0] + times[1]) // 2, (times[1] + times[2]) // 2]
            for wanted in [at + shift for at in times + middles for shift in (-1, 0, 1)]:
                distances = [abs(at - wanted) for at in times]
                earlier = sum(at < wanted for at in times)
                expected = distances.index(min(distances)) if nearest else earlier
                self.assertEqual(self.offset(SEARCH, queueId=1, timestamp=wanted), expected)

    def test_a_key_is_found_between_two_times_inclusive(self):
        self.open()
        _, second, third = self.spaced_in_time()
        self.assertEqual(self.found(), [b"a", b"b", b"c"])
        self.assertEqual(self.found(beginTimestamp=second, endTimestamp=third), [b"b", b"c"])
        self.assertEqual(self.found(beginTimestamp=second + 1), [b"c"])
        self.assertEqual(self.found(endTimestamp=third - 1), [b"a", b"b"])

    def test_a_query_gives_the_newest_of_its_topic_and_key(self):
        self.open()
        bodies = [b"%d" % number for number in range(70)]
        for body in bodies:
            self.put(body, i="KEYS\1j k\2")
        self.put(b"unique", i="UNIQ_KEY\1u\2")
        self.put(b="other", i="KEYS\1k\2")
        for most, count in (1, 1), (63, 63), (64, 64), (65, 64), (0, 0), (-1, 0), ("", 0):
            self.assertEqual(self.found(maxNum=most), bodies[70 - count :])
        self.assertEqual(self.found(maxNum=1, _UNIQUE_KEY_QUERY="true"), bodies[-32:])
        self.assertEqual(self.found(key="u"), [b"unique"])
        self.assertEqual(self.found(key="") + self.found(topic="unknown"), [])

    def test_a_query_holds_8_mib_or_one_message(self):
        self.open(maxMessageSize=9 << 20)
        half = (4 << 20) - self.stored(self.put(b"", b="sizing", i="KEYS\1k\2"))[0].size
        for size, count in (half, 2), (half, 2), (half + 1, 1), (9 << 20, 1):
            self.put(b"x" * size, i="KEYS\1k\2")
            self.assertEqual(len(self.found()), min(count, self.offset(MAX_OFFSET)))

    def test_a_query_says_how_far_the_index_reaches(self):
        def answer(key):
            reply = self.ask(QUERY, topic="orders", key=key, maxNum=1)
            index = (reply["extFields"][f"indexLastUpdate{e}"] for e in ("Timestamp", "Phyoffset"))
            return (*verdict(reply), *map(int, index))

        self.open()
        nothing = NOT_FOUND, "no message has that key in that time"
        self.assertEqual(answer("k"), (*nothing, 0, 0))
        self.put(i="KEYS\1k\2")
        (last,) = self.stored(self.put())
        self.assertEqual(answer("k"), (0, None, last.stored_ms, last.log_offset))
        self.assertEqual(answer("j"), (*nothing, last.stored_ms, last.log_offset))

    def test_a_view_needs_the_exact_offset(self):
        self.open()
        self.put()
        self.put()
        self.assertEqual(verdict(self.ask(VIEW, offset=0)), (0, None))
        for offset in -1, 1, 999, "":
            absent = SYSTEM_ERROR, "no message is stored at that offset"
            self.assertEqual(verdict(self.ask(VIEW, offset=offset)), absent)

    def test_a_topic_is_created_within_the_limits(self):
        self.open(brokerPermission="RW")
        for name, *config in ("a", 2, 3, 4), ("b" * 127, 1024, 0, 7), ("c", 0, 1024, 0):
            self.assertEqual(self.create(name, *config), (0, None))
            self.assertEqual(self.queues_of(name), tuple(config))
        for name in "a b", "t" * 128, "t" * 129, "SCHEDULE_TOPIC_XXXX":
            refusal = SYSTEM_ERROR, "The topic name is illegal or reserved"
            self.assertEqual(self.create(name), refusal)
        for key, most in ("reads", 1024), ("writes", 1024), ("perm", 7):
            for value in None, -1, -2, most + 1:
                refusal = SYSTEM_ERROR, "rmqsim takes up to 1024 queues, and a perm up to 7"
                self.assertEqual(self.create("bad", **{key: value}), refusal)
        self.assertEqual(self.put(b="bad", c="unknown")["code"], NO_TOPIC)

    def test_a_broker_with_512_topics_makes_no_more(self):
        self.open()
        made = [self.create("%RETRY%g" if n == 0 else f"t{n}")[0] for n in range(511)]
        self.assertEqual(made, [0] * 510 + [SYSTEM_ERROR])  # beside orders and TBW102
        self.assertEqual(
            self.create(), (SYSTEM_ERROR, "rmqsim holds no more topics on this broker")
        )
        self.assertEqual(self.create("t1"), (0, None))
        self.assertEqual(self.put(b="new")["code"], NO_TOPIC)
        self.assertEqual(self.stored(self.put(b="%RETRY%g", j=16))[0].topic, b"%RETRY%g")

    def test_a_read_only_broker_refuses_a_topic_that_was_created_as_ordered(self):
        self.open(brokerPermission="R")
        forbidden = NO_PERMISSION, "Sending messages to this broker is forbidden"
        for order, expected in ("true", forbidden), ("false", (0, None)):
            self.create(order=order)
            self.assertEqual(verdict(self.put(b="new")), expected)
        self.assertEqual(self.queues_of("new"), (2, 3, 4))


class Requests(Conversation):
    def test_only_a_request_that_is_not_oneway_gets_a_reply(self):
        self.open()
        for flag in REPLY_FLAG, ONEWAY_FLAG:
            self.broker.sendall(frame(999, {}, flag=flag))
        for code in HEARTBEAT, UNREGISTER_CLIENT:
            self.assertEqual(verdict(self.ask(code)), (0, None))
        for code in 1, 11, 999:
            reply = self.ask(code)
            self.assertEqual(verdict(reply), (NOT_SUPPORTED, f" request type {code} not supported"))
            self.assertEqual((reply["flag"], reply["opaque"], reply["version"]), (1, 77, 409))

    def test_a_name_server_ignores_an_unknown_request_before_5_0(self):
        for version, first_code in ("4.9.8", 0), ("5.0.0", NOT_SUPPORTED):
            plan = scenario()
            plan["cluster"]["nameServers"] = [{"name": "ns-1", "version": version}]
            connection = self.connect(self.serve(plan).name_server)
            connection.sendall(frame(1, {}) + frame(ROUTE, {"topic": "orders"}))
            self.assertEqual(remoting.read_reply(connection)["code"], first_code)

    def test_a_route_lists_every_replica_and_quotes_their_ids_from_4_9_4(self):
        self.open(slaves=2, brokerClusterName="east")
        body = self.route("orders", version=401)["body"]
        route = json.loads(body)
        self.assertEqual(list(route), ["brokerDatas", "filterServerTable", "queueDatas"])
        group = next(each for each in route["brokerDatas"] if each["brokerName"] == "broker-a")
        addresses = group.pop("brokerAddrs")
        self.assertEqual(group, {"brokerName": "broker-a", "cluster": "east"})
        self.assertEqual(list(addresses), ["0", "1", "2"])
        self.assertEqual(addresses["0"], f"127.0.0.1:{self.server.broker_a}")
        queues = {"perm": 6, "readQueueNums": 4, "topicSysFlag": 0, "writeQueueNums": 4}
        self.assertIn({"brokerName": "broker-a", **queues}, route["queueDatas"])
        bare = body.replace(b'"0":', b"0:").replace(b'"1":', b"1:").replace(b'"2":', b"2:")
        for version, expected in (400, bare), (402, body), (300, bare):
            self.assertEqual(self.route("orders", version=version)["body"], expected)

    def test_the_default_topic_can_be_inherited(self):
        self.open(defaultTopicQueueNums=5)
        queues = json.loads(self.route("TBW102")["body"])["queueDatas"][0]
        self.assertEqual(
            [queues[k] for k in ("readQueueNums", "writeQueueNums", "perm")], [5, 5, 7]
        )

    def test_an_unknown_topic_has_no_route(self):
        self.open()
        for topic in "one", "two", "one":
            remark = f"No topic route info in name server for the topic: {topic}"
            self.assertEqual(verdict(self.route(topic)), (NO_TOPIC, remark))


if __name__ == "__main__":
    unittest.main()
