"""What `serve` prints, refuses and stores."""

import json
import socket
import struct
import unittest

from served import ROOT, Case, remoting, scenario

MIN_OFFSET, SEARCH_OFFSET, VIEW_MESSAGE, QUERY_MESSAGE, PULL_MESSAGE = 31, 29, 33, 12, 11
STORED_MS_AT = 56


def offset(port, code, **fields):
    reply = remoting.ask(port, code, {"topic": "orders", "queueId": 0, **fields})
    return int(reply["extFields"]["offset"])


def view(port, sent):
    return remoting.ask(port, VIEW_MESSAGE, {"offset": int(sent["extFields"]["msgId"][16:], 16)})


class Serve(Case):
    def test_it_prints_its_addresses_and_ends_with_the_scenario(self):
        plan = {"duration": "200ms", "cluster": {"brokers": ["broker-a"]}}
        text, _ = self.call("serve", plan, "--port", 0)
        self.assertRegex(text, r"^namesrvAddr=127\.0\.0\.1:\d+\n")
        self.assertRegex(text, r"broker-a +127\.0\.0\.1:\d+\nReady")
        self.assertRegex(text, r"served +200 ms\n +stored +0")
        self.assertNotIn("Warnings", text)

    def test_it_listens_on_one_address_only(self):
        server = self.serve(scenario())
        for port in (server.name_server, server.broker_a, server.broker_a - 2):
            self.connect(port)
            with self.assertRaises(ConnectionRefusedError):
                socket.create_connection(("127.0.0.2", port), 5)

    def test_routes_carry_the_advertised_address(self):
        server = self.serve(scenario(), "--advertise", "127.0.0.9")
        route = remoting.ask(server.name_server, remoting.ROUTE, {"topic": "orders"})
        self.assertIn(f'"127.0.0.9:{server.broker_a}"'.encode(), route["body"])
        self.assertEqual(self.send(server.broker_a)["extFields"]["msgId"][:8], "7F000009")

    def test_a_port_that_is_taken(self):
        taken = self.serve(scenario()).name_server
        for options in (["--port", taken], ["--port", 0, "--ports-from", taken]):
            errors = self.call("serve", scenario(), *options, status=4)[1]
            self.assertIn(f"cannot listen on 127.0.0.1:{taken}", errors)

    def test_faults_that_sockets_cannot_show_are_refused_by_name(self):
        two = scenario({"kind": "blackhole", "peers": "app"})
        two["producers"].append({"name": "other", "workload": {"topic": "orders"}})
        for plan, words in (
            (scenario({"kind": "interrupt", "target": "app"}), "`interrupt` on app"),
            (scenario({"kind": "pause", "target": "app"}), "`pause` on app"),
            (two, "`blackhole` on broker-a: it cannot tell"),
        ):
            errors = self.call("serve", plan, "--port", 0, status=2)[1]
            self.assertIn(f"faults.0: serve cannot render {words}", errors)

    def test_the_scenario_library_can_be_served(self):
        for path in sorted((ROOT / "scenarios").glob("*.json")):
            plan = json.loads(path.read_text())
            if "cluster" in plan:
                process = self.start("serve", plan, "--port", 0)
                is_ready = process.stdout.readline().startswith("namesrvAddr=")
                process.terminate()
                errors = process.communicate(timeout=30)[1]
                self.assertTrue(is_ready or "serve cannot render" in errors, f"{path}: {errors}")
                self.assertIn(process.returncode, (0, 1) if is_ready else (2,), path)

    def test_expectations_about_the_brokers_are_checked(self):
        expect = ["stored.total == 3", "stored.duplicates == 0", "sends.failed == 0"]
        server = self.serve(scenario(expect=expect))
        self.send(server.broker_a, key="first")
        self.send(server.broker_b, key="first")
        self.send(server.broker_b, key="second", e=3)
        report = server.report(status=1)
        self.assertEqual([each["measured"] for each in report["expectations"]], [3, 1])
        self.assertEqual(
            report["brokers"]["broker-b"],
            {"stored": 2, "queues": [1, 0, 0, 1], "master": "broker-b-0"},
        )
        self.assertIn("`sends.failed == 0` is not checked", report["warnings"][0]["text"])
        self.assertNotIn("sends", report)

    def test_a_fault_is_called_idle_only_if_no_client_could_have_met_it(self):
        faults = {"kind": "diskFull"}, {"kind": "diskFull", "at": "90s"}
        report = self.serve(scenario(*faults)).report()
        self.assertEqual(
            [each["text"] for each in report["warnings"]],
            ["faults.1: diskFull of broker-a never took effect: the run ended before it began"],
        )

    def test_the_store_forgets_its_oldest_messages(self):
        port = self.serve(scenario()).broker_a
        sent = [self.send(port, bytes([n]) * 4_000_000) for n in range(10)]
        self.assertEqual((offset(port, MIN_OFFSET), offset(port, remoting.MAX_OFFSET)), (2, 10))
        self.assertEqual(view(port, sent[1])["code"], 1)
        self.assertIn(b"\2" * 4_000_000, view(port, sent[2])["body"])
        found = remoting.ask(port, QUERY_MESSAGE, {"topic": "orders", "key": "k", "maxNum": 32})
        self.assertEqual(found["body"][1000::4_000_000], bytes([8, 9]))  # the newest, in order

    def test_a_search_past_the_end_follows_the_release(self):
        for version, expected in (("4.9.8", 0), ("5.3.3", 1)):
            port = self.serve(scenario(broker={"version": version})).broker_a
            (stored_ms,) = struct.unpack_from(
                ">q", view(port, self.send(port))["body"], STORED_MS_AT
            )
            self.assertEqual(offset(port, SEARCH_OFFSET, timestamp=stored_ms + 1), expected)

    def test_consumers_are_told_that_they_are_not_served(self):
        self.assertEqual(remoting.ask(self.serve(scenario()).broker_a, PULL_MESSAGE, {})["code"], 3)


if __name__ == "__main__":
    unittest.main()
