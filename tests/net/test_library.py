"""The socket host library, against `serve`."""

import subprocess
import unittest

from served import PROGRAMS, Case, scenario


def run(program, *arguments):
    words = [PROGRAMS / program, *arguments]
    return subprocess.run(words, capture_output=True, encoding="utf-8", timeout=120, check=False)


class Library(Case):
    def test_the_example_of_the_manual(self):
        server = self.serve(scenario())
        done = run("example", f"localhost:{server.name_server}")
        self.assertRegex(done.stdout, "^blocking: SEND_OK at broker-.\ncallback: SEND_OK at broker")
        self.assertEqual(server.report()["stored"], {"total": 2, "duplicates": 0})
        self.assertLessEqual(len((PROGRAMS / "example.c").read_text().splitlines()), 30)

    def test_a_client_needs_an_address(self):
        done = run("example")
        self.assertEqual(done.returncode, 1)
        self.assertIn("namesrvAddr", done.stderr)

    def test_failures_reach_both_kinds_of_caller(self):
        server = self.serve(scenario({"kind": "crash", "target": "ns-1"}))
        done = run("example", server.name_servers)
        failure = "the route lookup failed\n"
        self.assertEqual(done.stdout, f"blocking: {failure}callback: {failure}")

    def test_every_send_and_query_that_real_brokers_pass(self):
        for version in ("4.9.8", "5.3.3"):
            server = self.serve(scenario(broker={"version": version}))
            for client, header in (("4.4.0", "JSON"), ("4.9.8", "ROCKETMQ"), ("5.3.3", "JSON")):
                done = run(
                    "round_trip", server.name_servers, client, header, header + client[0:3:2]
                )
                self.assertEqual(done.returncode, 0, done.stderr)
            self.assertEqual(server.report()["stored"], {"total": 30, "duplicates": 0})


if __name__ == "__main__":
    unittest.main()
