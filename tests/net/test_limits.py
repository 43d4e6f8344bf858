"""A client that misbehaves loses its connection, and nobody else loses anything."""

import contextlib
import os
import random
import re
import resource
import socket
import struct
import unittest
from pathlib import Path

from served import Case, remoting, scenario, send_fields

MIB = 1 << 20
VIEW_MESSAGE, REGISTER_BROKER = 33, 103


class Limits(Case):
    def assert_ends(self, connection):
        with contextlib.suppress(ConnectionError):
            for _ in range(2000):
                if not connection.recv(MIB):
                    return
            self.fail("the connection goes on")

    def finish(self, server):
        """Checks that others are still served, and within the stated memory. Gives the report."""
        self.assertEqual(self.send(server.broker_b)["code"], 0)
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        if os.environ.get("RMQSIM_SANITIZE") != "ON":  # which holds on to freed memory
            self.assertLess(int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024, 256 * MIB)
        return server.report()

    def test_bad_frames(self):
        server = self.serve(scenario())
        bystander = self.connect(server.broker_a)
        whole = remoting.frame(remoting.SEND, send_fields(), b"x")
        bad = [
            struct.pack(">I", 16 * MIB + 1),
            b"\xff" * 8,
            bytes(4),
            struct.pack(">II", 8, 100) + b"{}  ",
            whole.replace(b'{"code"', b'["code"'),
            b"GET / HTTP/1.1\r\n\r\n",
            remoting.frame(REGISTER_BROKER, {}),
        ]
        for data in bad:
            for port in (server.broker_a, server.name_server):
                connection = self.connect(port)
                connection.sendall(data)
                self.assert_ends(connection)
        truncated = self.connect(server.broker_a)
        truncated.sendall(whole[:-1])
        truncated.shutdown(socket.SHUT_WR)
        self.assert_ends(truncated)
        for byte in whole:
            bystander.sendall(bytes([byte]))
        self.assertEqual(remoting.read_reply(bystander)["code"], 0)
        report = self.finish(server)
        self.assertEqual(report["connections"]["dropped"]["badFrame"], 2 * len(bad) + 1)
        self.assertEqual(report["stored"]["total"], 2)

    def test_odd_fields_get_an_answer(self):
        server = self.serve(scenario())
        connection, chance = self.connect(server.broker_a), random.Random(1)
        names = [*"abcdefghijklmn", "topic", "queueId", "key", "offset", "maxNum", "timestamp"]
        names += ["readQueueNums", "writeQueueNums", "perm", "beginTimestamp"]
        values = [
            "",
            "-1",
            "0",
            "3",
            2**31 - 1,
            2**63 - 1,
            -(2**63),
            "true",
            "orders",
            "%RETRY%g",
            "\1\2",
        ]
        for _ in range(3000):
            fields = {
                **send_fields(),
                "topic": "orders",
                "readQueueNums": 4,
                "writeQueueNums": 4,
                "perm": 6,
            }
            fields.update({chance.choice(names): chance.choice(values) for _ in range(4)})
            fields.pop(chance.choice(names), None)
            code = chance.choice([10, 12, 17, 29, 30, 31, 33, 34, 310, 310, 320, 999])
            connection.sendall(remoting.frame(code, fields, chance.randbytes(chance.randrange(40))))
            self.assertEqual(remoting.read_reply(connection)["opaque"], 1)
        self.assertGreater(self.finish(server)["stored"]["total"], 100)

    def test_unfinished_frames_are_bounded_together(self):
        server = self.serve(scenario())
        for _ in range(24):
            with contextlib.suppress(ConnectionError):
                self.connect(server.broker_a).sendall(struct.pack(">I", 15 * MIB) + bytes(14 * MIB))
        self.assertGreaterEqual(self.finish(server)["connections"]["dropped"]["tooMuchHeld"], 19)

    def test_clients_that_never_read(self):
        server = self.serve(scenario())
        self.send(server.broker_a, bytes(MIB))
        view = remoting.frame(VIEW_MESSAGE, {"offset": 0})
        at_once, bit_by_bit = self.connect(server.broker_a), self.connect(server.broker_a)
        at_once.sendall(view * 400)
        with self.assertRaises(ConnectionError):
            for _ in range(400):
                bit_by_bit.sendall(view)
                self.send(server.broker_b)
        self.assert_ends(at_once)
        self.assertEqual(self.finish(server)["connections"]["dropped"]["tooMuchHeld"], 2)

    def test_a_frozen_broker_holds_its_clients_back(self):
        server = self.serve(scenario({"kind": "pause"}))
        large = remoting.frame(remoting.SEND, send_fields(), bytes(MIB))
        for _ in range(80):
            with contextlib.suppress(OSError), remoting.connect(server.broker_a, 1) as connection:
                connection.sendall(large * 4)
        self.assertGreater(self.finish(server)["connections"]["dropped"]["noRoom"], 0)

    def test_connections_are_bounded(self):
        most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        if most < 2048:
            self.skipTest("too few files may be open")
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
        server = self.serve(scenario())
        held = [self.connect(server.broker_a) for _ in range(1025)]
        self.assert_ends(held.pop())
        held[0].sendall(remoting.frame(remoting.SEND, send_fields(), b"x"))
        self.assertEqual(remoting.read_reply(held[0])["code"], 0)
        held[0].sendall(bytes(4))
        self.assert_ends(held[0])
        self.assertEqual(self.finish(server)["connections"]["dropped"]["noRoom"], 1)

    def test_topics_are_bounded(self):
        server = self.serve(scenario())
        codes = [self.send(server.broker_a, b=f"topic-{n}")["code"] for n in range(520)]
        self.assertEqual(codes, [0] * 510 + [17] * 10)  # beside orders and TBW102


if __name__ == "__main__":
    unittest.main()
