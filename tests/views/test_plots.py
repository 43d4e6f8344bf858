"""`run --out`: the plots, their data, and the timeline of the text report."""

import os
import re
import unittest
from xml.etree import ElementTree

from harness import fault, scenario
from workspace import ODD_BROKER, ODD_NAME, Workspace, odd_scenario

PLOTS = ["timeline", "queues", "latency", "isolation"]
WORD_JOINER = "\u2060"

# broker-a is refused once, so isolated for 10 s, and is out of the route from one poll to the next.
FAILOVER = scenario(
    fault("10s", "crash", length="25s"),
    fault("70s", "respond", "broker-b", "5s", code=13, count=1),
    duration="120s",
    producer={"client": "5.3.3", "config": {"sendLatencyFaultEnable": True}},
)


class Plots(Workspace):
    def draw(self, plan, *options, **how):
        return self.rmqsim("run", self.write("case.json", plan), "--out", "out", *options, **how)

    def texts(self, plot):
        root = ElementTree.parse(self.folder / "out" / f"{plot}.svg").getroot()
        labels = root.iter("{http://www.w3.org/2000/svg}text")
        return ["".join(label.itertext()).replace(WORD_JOINER, "").strip() for label in labels]

    def test_the_data_adds_up_to_the_report(self):
        self.draw(FAILOVER)
        report = self.read_json("out/report.json")
        self.assertEqual(report, self.report(FAILOVER))
        sends = self.plot_table("timeline", "sends")
        for key in "total", "failed", "retried":
            self.assertEqual(sum(row[key] for row in sends), report["sends"][key])
        self.assertEqual(max(row["max_ms"] for row in sends), report["latencyMs"]["max"])
        for lane, broker in enumerate(report["brokers"].values(), 1):
            rows = [row for row in self.plot_table("timeline", "traffic") if row["lane"] == lane]
            ok = sum(row["ok_per_second"] * (row["to"] - row["from"]) for row in rows)
            self.assertAlmostEqual(ok, broker["ok"], places=3)
        queues = [count for broker in report["brokers"].values() for count in broker["queues"]]
        self.assertEqual([row["stored"] for row in self.plot_table("queues", "queues")], queues)
        binned = {
            plot: sum(row["count"] for row in self.plot_table(plot, "bins")) for plot in PLOTS[2:]
        }
        self.assertEqual(
            binned, {"latency": report["sends"]["total"], "isolation": report["sends"]["ok"]}
        )

    def test_the_lanes_show_the_fault_the_route_and_the_isolation(self):
        self.draw(FAILOVER)

        def spans(name):
            return [
                (r["from"], r["to"]) for r in self.plot_table("timeline", name) if r["lane"] == 1
            ]

        self.assertEqual(spans("faults"), [(10, 35)])
        self.assertEqual(spans("routed"), [(0, 30), (60.1, 120)])
        isolated_s = self.read_json("out/report.json")["brokers"]["broker-a"]["isolatedMs"] / 1000
        self.assertAlmostEqual(sum(to - at for at, to in spans("isolated")), isolated_s, delta=0.5)
        self.assertLessEqual({"broker-a", "broker-b", "crash", "120 s"}, {*self.texts("timeline")})

    def test_overlapping_faults_each_show_their_start(self):
        self.draw(scenario(fault("10s", "pause", length="5s"), fault("14s", "crash", length="6s")))
        spans = [(row["from"], row["to"]) for row in self.plot_table("timeline", "faults")]
        self.assertEqual(spans, [(10, 14), (14, 20)])

    def test_a_second_of_trouble_shows_in_a_day_of_32_brokers(self):
        names = [f"broker-{i:02}" for i in range(32)]
        plan = scenario(
            fault("12h", "crash", names[30], "1s"),
            duration="24h",
            cluster={"brokers": names},
            workload={"pause": "10s"},
        )
        text = self.draw(plan).stdout
        self.assertRegex(text, r"broker-30 +[=.]{36}[xX][=._]{35}\n")
        self.assertEqual([row["from"] for row in self.plot_table("timeline", "faults")], [12])
        self.assertLessEqual(len(self.plot_table("timeline", "sends")), 150)
        self.assertLessEqual({*names, "24 h"}, {*self.texts("timeline")})

    def test_the_text_timeline_tells_the_same(self):
        text = self.call(FAILOVER).stdout
        self.assertRegex(text, r"broker-a  ={5}X[Xx]{12}_{12,13}={29,30}\n")
        self.assertRegex(text, r"broker-b  ={35}Xxxi+=+\n")
        self.assertRegex(text, r"sends {10}r[ r]{29}F\n")

    def test_runs_with_nothing_to_show_are_drawn(self):
        no_topic = {"brokers": [{"name": "a", "autoCreateTopicEnable": False}], "topics": []}
        plans = scenario(fault(0, "crash", "app")), scenario(duration=1), scenario(cluster=no_topic)
        for plan in plans:
            self.assertEqual(self.draw(plan).stderr, "")
            self.assertIn("Sends by latency", self.texts("latency"))

    def test_a_saved_script_draws_the_same_again_and_names_stay_text(self):
        self.draw(odd_scenario(), "--png")
        first = self.contents("out")
        for plot in PLOTS:
            self.assertTrue(first[f"{plot}.png"].startswith(b"\x89PNG"))
            (self.folder / "out" / f"{plot}.svg").unlink()
            self.start("sh", "-c", f"cd out && gnuplot -d {plot}.gp")
        self.assertEqual(self.contents("out"), first)
        self.assertIn(f"{ODD_NAME}, seed 1", self.texts("timeline"))
        self.assertIn(ODD_BROKER, self.texts("timeline"))
        self.assertIn(ODD_BROKER, self.texts("queues"))
        self.assertEqual(list(self.folder.rglob("ran")), [])

    def test_a_folder_name_reaches_no_shell(self):
        self.rmqsim("run", self.write("case.json", scenario()), "--out", "a b/`touch ran`'")
        self.assertIn("timeline.svg", self.contents("a b/`touch ran`'"))
        self.assertEqual(list(self.folder.rglob("ran")), [])

    def test_without_gnuplot_all_else_is_written(self):
        done = self.draw(FAILOVER, env={**os.environ, "PATH": str(self.folder)})
        self.assertRegex(done.stderr, r"^rmqsim: .*apt-get install gnuplot.*\n$")
        files = self.contents("out")
        rest = {f"{plot}.{extension}" for plot in PLOTS for extension in ("gp", "dat")}
        self.assertEqual({*files}, {"report.json", "report.html", *rest})
        self.assertRegex(files["report.html"], rb"broker-a  =+X")

    def test_images_that_are_not_drawn_again_are_kept_and_named(self):
        def named(**how):
            stderr = self.draw(FAILOVER, "--seed", 2, **how).stderr
            return re.search(r"left from an earlier run: (.*)", stderr)[1].split(", ")

        self.assertEqual(self.draw(FAILOVER, "--png").stderr, "")
        earlier = self.contents("out")["timeline.png"]
        self.assertEqual(named(), [f"out/{plot}.png" for plot in PLOTS])
        self.assertEqual(
            named(env={**os.environ, "PATH": str(self.folder)}),
            [f"out/{plot}.{kind}" for plot in PLOTS for kind in ("svg", "png")],
        )
        self.assertEqual(self.contents("out")["timeline.png"], earlier)

    def test_a_gnuplot_that_fails_is_reported_and_the_report_is_kept(self):
        self.write("bin/gnuplot", "#!/bin/sh\necho 'no such terminal' >&2\nexit 1\n").chmod(0o755)
        done = self.draw(FAILOVER, status=4, env={**os.environ, "PATH": str(self.folder / "bin")})
        self.assertIn("no such terminal", done.stderr)
        self.assertIn("report.html", self.contents("out"))

    def test_a_disk_that_fills_at_any_point_leaves_the_earlier_folder_intact(self):
        self.draw(FAILOVER)
        earlier = self.contents("out")
        sizes = {name: len(content) for name, content in earlier.items()}
        for room in 100, 20000, sizes["timeline.svg"] - 5000, sizes["report.html"] - 5000:
            self.draw(FAILOVER, "--seed", 2, status=4, room=room)
            self.assertEqual(self.contents("out"), earlier)

    def test_bad_options_are_refused_before_the_run(self):
        self.write("out", "a file")
        self.assertEqual(self.draw(FAILOVER, status=4).stdout, "")
        self.assertIn("--out", self.rmqsim("run", "case.json", "--png", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
