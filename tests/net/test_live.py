"""`live` against `serve`."""

import csv
import json
import signal
import unittest

from served import Case, remoting, scenario

ENDLESS = {"count": 10**9}


class Live(Case):
    def test_both_ends_count_the_same(self):
        for workload, messages in (
            ({}, 40),
            ({"mode": "async"}, 40),
            ({"mode": "oneway"}, 40),
            ({"batch": 3, "threads": 4}, 120),
            ({"bodySize": 1_000_000, "count": 4}, 4),
        ):
            with self.subTest(workload):
                plan = scenario(workload=workload)
                server = self.serve(plan)
                callers, brokers = self.live(plan, server), server.report()
                self.assertEqual(callers["sends"]["ok"], workload.get("count", 40))
                self.assertEqual(brokers["stored"], {"total": messages, "duplicates": 0})
                for name, seen in callers["brokers"].items():
                    stored = brokers["brokers"][name]["stored"]
                    self.assertEqual(seen["attempts"] * workload.get("batch", 1), stored)

    def test_only_committed_transactions_are_stored(self):
        quick = {
            "transactionCheckInterval": 100,
            "transactionTimeOut": 1500,
            "transactionCheckMax": 2,
        }
        for transaction, local, wanted in (
            ({}, "committed", {"visible": 5, "discarded": 0}),
            ({"rollback": 1}, "rolledBack", {"visible": 0, "discarded": 0}),
            (
                {"unknown": 1, "check": "unknown"},
                "committed",
                {"visible": 0, "checkBacks": 10, "discarded": 5},
            ),
        ):
            with self.subTest(transaction):
                workload = {"mode": "transaction", "count": 5, "transaction": transaction}
                broker = quick if "check" in transaction else {}
                plan = scenario(
                    workload=workload, broker=broker, config={"heartbeatBrokerInterval": 100}
                )
                server = self.serve(plan)
                callers, brokers = (
                    self.live({**plan, "duration": "4s" if broker else "1s"}, server),
                    server.report(),
                )
                self.assertEqual(callers["transactions"][local], 5)
                self.assertEqual({key: brokers["transactions"][key] for key in wanted}, wanted)
                self.assertEqual(brokers["stored"]["total"], wanted["visible"])

    def test_the_report_is_that_of_run_less_the_brokers_side(self):
        plan = scenario()
        simulated = json.loads(self.call("run", plan, "--json")[0])
        real = self.live(plan, self.serve(plan))
        self.assertEqual(
            set(simulated) - set(real),
            {"fingerprint", "stored", "refusals", "elections", "losses", "limits"},
        )
        self.assertEqual(real["sends"], simulated["sends"])
        self.assertNotIn("queues", real["producers"]["app"]["brokers"]["broker-a"])

    def test_it_says_what_it_writes_and_takes_brokers_from_the_route(self):
        server = self.serve(scenario())
        plan = scenario(workload={"topic": "fresh"})
        del plan["cluster"]
        sends = self.folder / "sends.csv"
        text, said = self.call("live", plan, "--namesrv", server.name_servers, "--sends", sends)
        self.assertIn(f"writing real messages to `fresh` at {server.name_servers}", said)
        self.assertRegex(
            text, r"sends +40: 40 ok(.|\n)* share +isolated\n +broker-a .*\n +broker-b "
        )
        with sends.open() as rows:
            self.assertEqual([row["outcome"] for row in csv.DictReader(rows)], ["SEND_OK"] * 40)

    def test_it_injects_no_faults_and_says_what_it_cannot_check(self):
        plan = scenario({"kind": "crash"}, expect=["stored.lost == 0", "sends.retried > 0"])
        report = self.live(plan, self.serve(scenario()), status=1)
        self.assertEqual([each["measured"] for each in report["expectations"]], [0])
        warnings = " ".join(each["text"] for each in report["warnings"])
        self.assertIn("live injects none", warnings)
        self.assertIn("`stored.lost == 0` is not checked", warnings)

    def test_nothing_is_written_after_bad_input(self):
        server = self.serve(scenario())
        there = ["--namesrv", server.name_servers]
        for plan, options, message in (
            (scenario(), [], "--namesrv HOST:PORT"),
            (scenario(), ["--namesrv", "127.0.0.1"], "takes HOST:PORT"),
            (scenario(expect=["sends.faild == 0"]), there, "did you mean `failed`"),
        ):
            self.assertIn(message, self.call("live", plan, *options, status=2)[1])
        self.assertEqual(server.report()["stored"]["total"], 0)

    def test_a_cluster_that_cannot_take_the_workload_is_named(self):
        for served, message in (
            (scenario({"kind": "crash", "target": "ns-1"}), "no NameServer answers at 127.0.0.1"),
            (scenario(broker={"autoCreateTopicEnable": False}), "the topic `other`"),
        ):
            plan, address = scenario(workload={"topic": "other"}), self.serve(served).name_servers
            self.assertIn(message, self.call("live", plan, "--namesrv", address, status=4)[1])

    def test_one_name_server_of_two_is_enough(self):
        plan = scenario({"kind": "crash", "target": "ns-1"})
        plan["cluster"]["nameServers"] = ["ns-1", "ns-2"]
        self.assertEqual(self.live(plan, self.serve(plan))["sends"]["ok"], 40)

    def test_a_broker_that_joins_later_is_listed_or_warned_of(self):
        plan = scenario(workload={"pause": "40ms"}, config={"pollNameServerInterval": 50})
        served = scenario({"kind": "wipeWritePerm", "for": "800ms"})
        self.assertGreater(self.live(plan, self.serve(served))["brokers"]["broker-a"]["ok"], 0)
        plan["cluster"] = {"brokers": ["elsewhere"]}
        report = self.live(plan, self.serve(served))
        self.assertEqual(list(report["brokers"]), ["broker-b"])
        self.assertIn("joined the route after the start", report["warnings"][-1]["text"])

    def test_two_runs_under_one_seed_write_different_keys(self):
        server = self.serve(scenario())
        prefixes = set()
        for _ in range(2):
            self.live(scenario(), server, "--trace", self.folder / "trace.jsonl")
            events = map(json.loads, (self.folder / "trace.jsonl").read_text().splitlines())
            prefixes |= {each["messageId"][12:20] for each in events if "messageId" in each}
        self.assertEqual(len(prefixes), 2)

    def test_ctrl_c_ends_the_workload_and_still_reports(self):
        server = self.serve(scenario())
        live = self.start(
            "live", scenario(workload=ENDLESS), "--namesrv", server.name_servers, "--json"
        )
        queue = {"topic": "orders", "queueId": 0}
        remoting.wait_for(
            lambda: remoting.ask(server.broker_a, remoting.MAX_OFFSET, queue)["extFields"]["offset"]
            != "0",
            "a message",
        )
        live.send_signal(signal.SIGINT)
        sends = json.loads(live.communicate(timeout=30)[0])["sends"]
        self.assertEqual((live.returncode, sends["failed"]), (130, 0))
        self.assertEqual(server.report()["stored"]["total"], sends["total"])

    def test_the_duration_ends_a_workload_without_a_count(self):
        plan = scenario(workload={**ENDLESS, "pause": "100ms"}, duration="500ms")
        self.assertIn(self.live(plan, self.serve(scenario()))["sends"]["ok"], range(1, 6))


if __name__ == "__main__":
    unittest.main()
