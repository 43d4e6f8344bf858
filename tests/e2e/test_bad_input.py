"""Bad input gets exit 2 and one line with the file, the place, the cause and what to do."""

import unittest

from harness import Case, fault, scenario


def configured(**config):
    return scenario(producer={"config": config})


def with_broker(**keys):
    return scenario(cluster={"brokers": [{"name": "broker-a", **keys}]})


MISTAKES = [
    ("", "case.json"),
    ("[]", "expected an object"),
    ('{"duration": 1,\n "duration": 2}', "case.json:2:"),
    ({}, "`duration` is missing"),
    (scenario(format=2), "format: this rmqsim reads format 1"),
    (scenario(durration=1), "unknown key `durration`; did you mean `duration`?"),
    (scenario(duration="10 parsecs"), "duration: expected milliseconds, or a time"),
    (scenario(duration=-1), "duration: the time must be at least"),
    (scenario(duration="1e9h"), "at most 365 days"),
    (scenario(seed=1.5), "seed: expected a whole number"),
    (scenario(seed=None), "null is not a value"),
    (scenario(producers=[]), "give at least one producer"),
    (scenario(cluster={"brokers": []}), "name at least one broker"),
    (scenario(cluster={"brokers": ["a", "a"]}), "cluster.brokers.1: the name `a` is used twice"),
    (scenario(cluster={"brokers": [7]}), "cluster.brokers.0: expected text in quotes"),
    (scenario(cluster={"topics": ["t", "t"]}), "listed twice"),
    (scenario(cluster={"topics": [{"name": "t", "brokers": ["broker-c"]}]}), "no broker"),
    (with_broker(latency={"p50": "5ms", "p99": "1ms"}), "`p50` is above `p99`"),
    (with_broker(latency={"p50": "5ms", "max": "9ms"}), "give `min` and `max`, or"),
    (with_broker(brokerRole="SYNC_MASTR"), "did you mean `SYNC_MASTER`?"),
    (with_broker(version="3.2.6"), "not a release from 4.3.0 on"),
    (configured(latencyMaxx=[1]), "config.latencyMaxx: unknown setting `latencyMaxx`; did you"),
    (configured(latencyMax=[50, 100]), "`latencyMax` has 2 rows and `notAvailableDuration` has 7"),
    (configured(sendMsgTimeout="1500us"), "whole milliseconds"),
    (configured(sendLatencyFaultEnable=1), "expected true or false"),
    (configured(checkThreadPoolMinSize=2), "it is above `checkThreadPoolMaxSize`"),
    (configured(compressType="SNAPPY"), "`SNAPPY` is not a value that `compressType` takes"),
    (scenario(workload={"mode": "transaction", "batch": 2}), "cannot be a `batch`"),
    (scenario(workload={"mode": "transaction", "outbox": {}}), "takes the place of a transaction"),
    (scenario(workload={"mode": "transaction", "selector": "hash"}), "takes no selector"),
    (scenario(workload={"transaction": {"time": 5}}), 'it needs "mode": "transaction"'),
    (
        scenario(workload={"backlog": 5}),
        "workload.backlog: a `backlog` holds arrivals, so it needs",
    ),
    (scenario(workload={"mode": "oneway", "retry": {}}), "never learns whether it arrived"),
    (scenario(producer={"client": "4.2.0"}), "producers.0.client: `4.2.0` is not a client"),
    (scenario(producer={"client": "grpc"}), "the gRPC client"),
    (scenario(producer={"group": "a b"}), "the client would not start"),
    (scenario(workload={"mode": "oneway", "pause": 0}), "never advances time"),
    (scenario(workload={"mode": "async", "pause": 0}), "never advances time"),
    (scenario(workload={"rate": 5, "pause": 1}), "`rate` or `pause`, not both"),
    (scenario(workload={"rate": 0}), "above 0"),
    (scenario(workload={"from": 9, "to": 3}), "`to` must come after `from`"),
    (scenario(workload={"batch": 2, "mode": "oneway"}), "no batch send that is oneway"),
    (scenario(workload={"properties": {"TAGS": "x"}}), "properties.TAGS: Java refuses it"),
    (scenario(workload={"threads": 4000}, producer={"instances": 100}), "the limit is 200000"),
    (scenario(workload={"rate": 1e6}, duration="300h"), "sends and other requests"),
    (scenario(fault(1, "crash", "brokr-a")), "faults.0.target: no broker, NameServer, producer"),
    (scenario(fault(1, "crahs")), "did you mean `crash`?"),
    (scenario(fault(1, "crash", add=5)), "crash takes no `add`"),
    (scenario(fault(1, "latency")), "latency needs `add`"),
    (scenario(fault(1, "respond", code="SYSTEM_BUZY")), "did you mean `SYSTEM_BUSY`?"),
    (scenario(fault(1, "loss", probability=5)), "a number from 0 to 1"),
    (scenario(fault(1, "diskFull", "ns-1")), "diskFull needs a broker"),
    (scenario(fault(1, "slaveDown")), "`broker-a` has no slave"),
    (scenario(fault(1, "pause", length=20, every=10)), "repeats only once it has ended"),
    (scenario(expect=["sends.faild == 0"]), "no `sends.faild`; did you mean `failed`?"),
    (scenario(expect=["errors.MQBrokerExeption == 0"]), "did you mean `MQBrokerException`?"),
    (scenario(expect=["brokers.broker-c.ok > 0"]), "the report has no"),
    (scenario(expect=["sends.failed = 0"]), "needs one of == !="),
    (scenario(expect=["sends.failed == few"]), "must end in a number"),
    (scenario(expect=["sends == 0"]), "is not a number"),
    (scenario(expect=[{"that": "sends.ok == 0", "from": "1h"}]), "would check nothing"),
]


class BadInput(Case):
    def assert_refused(self, done, message):
        self.assertEqual(done.returncode, 2, done.stdout)
        self.assertIn(message, done.stderr)
        self.assertEqual(len(done.stderr.splitlines()), 1)
        self.assertEqual(done.stdout, "")

    def test_run_and_check_refuse_each_mistake(self):
        for plan, message in MISTAKES:
            for command in ("run", "check"):
                with self.subTest(command=command, message=message):
                    done = self.call(plan, command=command)
                    self.assert_refused(done, message)
                    self.assertIn("case.json", done.stderr)

    def test_a_percentile_of_no_sends_is_not_a_pass(self):
        late = {"that": "latencyMs.p99 < 9", "from": "20s"}
        plan = scenario(workload={"to": "5s"}, expect=[late])
        self.assert_refused(self.call(plan), "a percentile of no sends")

    def test_bad_options_are_refused(self):
        for options, message in [
            (["--sed", 1], "--seed"),
            (["--seed", "x"], "seed"),
            (["--set", "nonsense"], "PATH=VALUE"),
            (["--set", "sendMsgTimout=1"], "did you mean `sendMsgTimeout`?"),
            (["--set", "faults.3.for=1s"], "the list has 0 items"),
            (["--set", "duration.x=1"], "has no keys"),
        ]:
            with self.subTest(message):
                self.assert_refused(self.call(scenario(), *options), message)

    def test_a_setting_that_the_release_lacks_warns_and_changes_nothing(self):
        plain = self.report(scenario(fault("1s", "pause")))
        capped = self.report(
            scenario(fault("1s", "pause")), "--set", "sendMsgMaxTimeoutPerRequest=500"
        )
        self.assertEqual(capped["fingerprint"], plain["fingerprint"])
        self.assertIn("client 4.9.8 lacks or ignores", str(capped["warnings"]))

    def test_a_file_that_cannot_be_written_is_exit_4(self):
        done = self.call(scenario(), "--sends", self.folder / "absent" / "sends.csv")
        self.assertEqual(done.returncode, 4)
        self.assertIn("sends.csv", done.stderr)


if __name__ == "__main__":
    unittest.main()
