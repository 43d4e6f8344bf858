"""The story, the timelines and the page of runs with requests and transactions."""

import re
import unittest

from application_cases import (
    BREAKER,
    CRASH_AFTER_COMMITS,
    NEW_BROKER,
    NO_PRODUCER,
    orders,
    overflow,
    payments,
    refusals,
)
from harness import fault, scenario
from workspace import Workspace

# The last request is tried again at about 11 s and 12 s.
RETRIED_AFTER_THE_END = orders(refusals(2, "9900ms"), retry={"waitDuration": "1s"})


class TextReport(Workspace):
    def text(self, plan):
        return self.rmqsim("run", self.write("case.json", plan)).stdout

    def row(self, text, name):
        """Of a run of 10 s, each character is 200 ms."""
        chart = text[text.index("\nTimeline\n") : text.index("\nOutcome\n")]
        found = re.search(rf"(?m)^  {name:<10}(.*)$", chart)
        return found[1] if found else None

    def test_a_breaker_opens_and_closes(self):
        text = self.text(BREAKER)
        self.assertRegex(text, r"2\.3\d\d s  app's breaker opens\n")
        self.assertRegex(text, r"6\.2\d\d s  app's breaker closes\n")  # after its 10 trial calls
        self.assertEqual(self.row(text, "requests"), " " * 10 + "FF" + "R" * 15)
        self.assertEqual(self.row(text, "breaker"), " " * 11 + "O" * 16)

    def test_a_backlog_overflows_into_an_outbox(self):
        text = self.text(overflow(deadline="1s", outbox={"every": "3s", "limit": 16}))
        self.assertRegex(text, r"2\.6\d\d s  app's backlog overflows \(24 times")
        self.assertRegex(text, r"2\.6\d\d s  app's outbox begins to fill\n")
        self.assertRegex(text, r"9\.0\d\d s  app's outbox is empty again\n")
        self.assertEqual(self.row(text, "requests"), " " * 10 + "lll" + "o" * 12)
        self.assertRegex(self.row(text, "outbox"), r"^ {13}1[2-9]{11}9[89]{5}2{15}$")
        self.assertIn("in ninths of 24\n", text)

    def test_checks_after_the_end_stand_beyond_the_axis(self):
        text = self.text(NO_PRODUCER)
        self.assertIn("broker-a finds no producer to check back with (150 times, the last", text)
        self.assertRegex(text, r"broker-a discards a half message.* \(10 times[,)]")
        self.assertRegex(self.row(text, "checks"), r"^ +>D$")
        self.assertRegex(text, r"Beyond the axis, .*: 150 checks with no producer, 10 discarded\.")

    def test_a_repeated_commit_is_drawn_when_it_happens(self):
        text = self.text({**CRASH_AFTER_COMMITS, "duration": "60s"})
        at_s = re.search(r"(\d+)\.\d+ s  broker-a commits a transaction again \(10 times\)", text)
        self.assertIn("broker-a checks back a half message (10 times)", text)
        self.assertEqual(self.row(text, "checks"), " " * int(at_s[1]) + "A")
        self.assertNotIn("Beyond", text)

    def test_a_refused_verdict_and_a_wrapped_exception(self):
        immune = {"properties": {"CHECK_IMMUNITY_TIME_IN_SECONDS": "1"}}
        text = self.text(payments(refusals(1, 0), time="7s", workload=immune, cluster=NEW_BROKER))
        self.assertIn("fails: MQClientException around MQBrokerException\n", text)
        self.assertIn("refuses a verdict: it came after the message's immunity time (9 times", text)

    def test_retries_after_the_end_are_counted_beside_the_chart(self):
        self.assertRegex(
            self.text(RETRIED_AFTER_THE_END),
            r"Beyond the axis, up to 1[12]\.\d s: 2 retried sends, 1 of them failed\.",
        )

    def test_a_plain_run_has_none_of_the_rows(self):
        text = self.text(scenario(fault("2s", "pause", length="5s"), workload={"rate": 100}))
        self.assertIsNotNone(self.row(text, "sends"))
        for name in "requests", "breaker", "outbox", "checks":
            self.assertIsNone(self.row(text, name))


class Page(Workspace):
    def draw(self, plan):
        self.rmqsim("run", self.write("case.json", plan), "--out", "out")
        return self.contents("out")

    def total(self, table, column):
        rows = self.plot_table("timeline", table)
        is_rate = column.endswith("_per_second")
        return round(sum(r[column] * (r["to"] - r["from"] if is_rate else 1) for r in rows))

    def test_requests_and_the_outbox(self):
        files = self.draw(overflow(deadline="1s", outbox={}))
        ends = [
            self.total("application", f"{end}_per_second")
            for end in ("in_time", "late", "outboxed", "rejected")
        ]
        self.assertEqual(ends, [70, 6, 24, 0])
        self.assertEqual(max(r["most_held"] for r in self.plot_table("timeline", "outbox")), 24)
        self.assertIn(b"Requests in the outbox", files["timeline.svg"])
        self.assertNotIn(b"Check-backs", files["timeline.svg"])
        self.assertIn(b"<li><b>6</b> late</li>", files["report.html"])
        self.assertIn(b"<h3>6 requests were past the deadline</h3>", files["report.html"])

    def test_the_time_that_a_breaker_is_open(self):
        self.assertIn(b"breaker open", self.draw(BREAKER)["timeline.svg"])
        (span,) = self.plot_table("timeline", "breakers")
        self.assertAlmostEqual(span["to"] - span["from"], 3, delta=0.02)

    def test_check_backs_and_repeated_commits(self):
        files = self.draw({**CRASH_AFTER_COMMITS, "duration": "60s"})
        self.assertEqual(
            [self.total("application", c) for c in ("checked", "committed_again")], [10, 10]
        )
        self.assertIn(b"Check-backs per", files["timeline.svg"])
        self.assertIn(b"<li><b>10</b> visible again</li>", files["report.html"])

    def test_retries_after_the_end_do_not_pile_up_in_the_last_bar(self):
        files = self.draw(RETRIED_AFTER_THE_END)
        self.assertEqual((self.total("sends", "total"), self.total("sends", "failed")), (100, 1))
        self.assertIn(b"2 retried sends", files["timeline.svg"])


if __name__ == "__main__":
    unittest.main()
