"""How each kind of fault looks from a real socket. No test needs the machine to be quick."""

import json
import socket
import time
import unittest

from served import Case, port_of, remoting, scenario, send_fields

SYSTEM_BUSY, FLUSH_DISK_TIMEOUT, SLAVE_NOT_AVAILABLE, FLUSH_SLAVE_TIMEOUT = 2, 10, 11, 12


def accepts(port):
    with socket.socket() as probe:
        probe.settimeout(0.2)
        return probe.connect_ex((remoting.HOST, port)) == 0


def route(server):
    return json.loads(remoting.ask(server.name_server, remoting.ROUTE, {"topic": "orders"})["body"])


class Faults(Case):
    def test_connections_end_and_ports_refuse_until_the_fault_is_over(self):
        for kind, ending in (("crash", b""), ("stop", b""), ("refuse", None)):
            server = self.serve(scenario({"kind": kind, "at": "200ms"}))
            try:
                self.assertEqual(self.connect(server.broker_a).recv(1), ending)
            except ConnectionResetError:
                self.assertIsNone(ending)
            for port in (server.broker_a, server.broker_a - 2):
                self.assertRaises(ConnectionRefusedError, self.connect, port)
            server = self.serve(scenario({"kind": kind, "for": "200ms"}))
            self.send(server.broker_b)
            time.sleep(0.3)
            remoting.wait_for(lambda port=server.broker_a: accepts(port), "the restart", 10)
            self.assertEqual(self.send(server.broker_a)["code"], 0)

    def test_a_client_lives_through_an_election(self):
        group = {"version": "5.3.3", "replicas": 2, "enableControllerMode": True}
        plan = scenario(
            {"kind": "crash", "at": "1s"},
            broker={**group, "allAckInSyncStateSet": True},
            config={"pollNameServerInterval": 100},
            workload={"count": 60, "pause": "50ms", "queue": {"broker": "broker-a"}},
        )
        server = self.serve(plan)
        sends = self.live({**plan, "faults": []}, server)["sends"]
        (data,) = [
            each for each in route(server)["brokerDatas"] if each["brokerName"] == "broker-a"
        ]
        new_master = port_of(data["brokerAddrs"]["0"])
        self.assertNotEqual(new_master, server.broker_a)
        self.assertEqual(self.send(new_master)["code"], 0)
        report = server.report()
        self.assertEqual([(e["to"], e["lost"]) for e in report["elections"]], [("broker-a-1", 0)])
        self.assertGreater(sends["ok"], 25)
        self.assertGreater(report["stored"]["total"], sends["ok"])

    def test_a_fault_at_0_is_in_force_before_the_first_client(self):
        server = self.serve(scenario({"kind": "refuse", "port": "vip"}))
        self.assertRaises(ConnectionRefusedError, self.connect, server.broker_a - 2)
        self.assertEqual(self.send(server.broker_a)["code"], 0)

    def test_reset(self):
        server = self.serve(scenario({"kind": "reset", "at": "200ms"}))
        self.assertRaises(ConnectionResetError, self.connect(server.broker_a).recv, 1)
        self.assertEqual(self.send(server.broker_a)["code"], 0)

    def test_a_blackhole_leaves_a_connect_unanswered(self):
        for target in ("broker-a", "app"):
            server = self.serve(scenario({"kind": "blackhole", "target": target}))
            self.assertRaises(socket.timeout, remoting.connect, server.broker_a, 0.3)
            self.assertEqual(accepts(server.broker_b), target == "broker-a")

    def test_work_is_done_late(self):
        for fault in (
            {"kind": "pause", "for": "400ms"},
            {"kind": "storeStall", "for": "400ms"},
            {"kind": "latency", "add": "400ms"},
            {"kind": "latency", "add": "400ms", "target": "app"},
        ):
            server = self.serve(scenario(fault))
            started = time.monotonic()
            self.assertEqual(self.send(server.broker_a)["code"], 0)
            self.assertGreater(time.monotonic() - started, 0.39, fault)

    def test_bytes_written_into_a_blackhole_arrive_after_it_heals(self):
        server = self.serve(scenario({"kind": "blackhole", "at": "200ms", "for": "600ms"}))
        started = time.monotonic()
        connection = self.connect(server.broker_a)
        time.sleep(0.3)
        connection.sendall(remoting.frame(remoting.SEND, send_fields(), b"x"))
        self.assertEqual(remoting.read_reply(connection)["code"], 0)
        self.assertGreater(time.monotonic() - started, 0.79)

    def test_reply_codes(self):
        sync = {"brokerRole": "SYNC_MASTER", "slaves": 1, "slaveTimeout": 50}
        flush = {"flushDiskType": "SYNC_FLUSH", "syncFlushTimeout": 50}
        for fault, broker, code in (
            ({"kind": "respond", "code": "SYSTEM_BUSY"}, {}, SYSTEM_BUSY),
            ({"kind": "storeStall"}, flush, FLUSH_DISK_TIMEOUT),
            ({"kind": "slaveDown"}, sync, SLAVE_NOT_AVAILABLE),
            ({"kind": "slaveLag"}, sync, FLUSH_SLAVE_TIMEOUT),
        ):
            server = self.serve(scenario(fault, broker=broker))
            codes = [self.send(port)["code"] for port in (server.broker_a, server.broker_b)]
            self.assertEqual(codes, [code, 0], fault)

    def test_operators_change_the_route(self):
        wipe, grow = {"kind": "wipeWritePerm"}, {"kind": "updateTopic", "queues": 6}
        server = self.serve(scenario(wipe, {**grow, "target": "broker-b"}))
        remoting.wait_for(lambda: '"writeQueueNums": 6' in json.dumps(route(server)), "queues", 10)
        queues = {each["brokerName"]: each["perm"] for each in route(server)["queueDatas"]}
        self.assertEqual(queues, {"broker-a": 4, "broker-b": 6})

    def test_a_new_master_has_a_new_port_and_the_same_store(self):
        server = self.serve(scenario({"kind": "switchMaster", "at": "500ms", "gap": "100ms"}))
        self.send(server.broker_a)

        def master():
            found = [
                each for each in route(server)["brokerDatas"] if each["brokerName"] == "broker-a"
            ]
            return port_of(found[0]["brokerAddrs"]["0"]) if found else server.broker_a

        remoting.wait_for(lambda: master() != server.broker_a, "the new master", 10)
        self.assertEqual(self.send(master())["extFields"]["queueOffset"], "1")
        self.assertFalse(accepts(server.broker_a))

    def test_the_core_meets_faults_on_sockets_as_in_the_simulation(self):
        for fault, config in (
            ({"kind": "respond", "code": "SYSTEM_BUSY", "count": 3}, {}),
            ({"kind": "refuse"}, {"sendLatencyFaultEnable": True}),
        ):
            plan = scenario(fault, config=config)
            simulated = json.loads(self.call("run", plan, "--json")[0])
            real = self.live(plan, self.serve(plan))
            self.assertGreater(real["brokers"]["broker-a"]["failedAttempts"], 0)
            self.assertEqual(
                (real["sends"], real["errors"]), (simulated["sends"], simulated["errors"])
            )


if __name__ == "__main__":
    unittest.main()
