"""What rmqsim gives to gnuplot, and makes of each way in which it can end, with a stand-in."""

import os
import re
import unittest

from harness import scenario
from workspace import Workspace

PLOTS = ["timeline", "queues", "latency", "isolation"]
DRAWING = '<svg width="9"\n xmlns="http://w3/svg"\n xmlns:xlink="http://w3/xlink"\n>'
DRAWING += '<title>t</title><desc>d</desc><g>a xmlns="b/svg" <title></g></svg>\n'
CUT_SHORT = "gnuplot could not write all of timeline; is the disk full?"
REFUSED = "gnuplot could not draw timeline: "

# What the stand-in does, what rmqsim then says, and whether the report is kept.
ENDINGS = [
    ("printf 'one\\n  two\\n\\n' >&2; exit 1", REFUSED + "two", True),
    ("printf 'one\\ntwo' >&2; exit 126", REFUSED + "two", True),
    ("printf 'x\\n' >&2; exit 128", REFUSED + "x", True),
    ("printf '\\n' >&2; exit 2", REFUSED + "it gave no reason", True),
    ("printf '</svg>'; exit 1", REFUSED + "it gave no reason", True),
    ("printf '</svg>'; kill -9 $$", "gnuplot was stopped while it drew timeline: Killed", False),
    ("exit 0", CUT_SHORT, False),
    ("printf '<svg></sv'", CUT_SHORT, False),
    ("printf '<svg></svx IENx'", CUT_SHORT, False),
    ("printf '/svg1234567890123'", CUT_SHORT, False),
]


class Gnuplot(Workspace):
    def draw(self, script, *options, out="out", status=0, mode=0o755):
        self.write("bin/gnuplot", f"#!/bin/sh\n{script}\n").chmod(mode)
        plan = self.write("case.json", scenario(duration="1s"))
        env = {**os.environ, "PATH": str(self.folder / "bin")}
        return self.rmqsim("run", plan, "--out", out, *options, status=status, env=env).stderr

    def test_it_gets_the_saved_data_and_script_of_each_plot_in_each_format(self):
        self.draw('echo "$*"; /bin/cat; printf IEND', "--png")
        files = {name: data.decode() for name, data in self.contents("out").items()}
        for plot in PLOTS:
            for kind in "svg", "png":
                data = f'$data << END\n{files[f"{plot}.dat"]}END\ndata = "$data"\n'
                script = f'format = "{kind}"\n{files[f"{plot}.gp"]}'
                self.assertEqual(files[f"{plot}.{kind}"], f"--default-settings\n{data}{script}IEND")

    def test_the_page_holds_each_drawing_without_its_titles_and_namespaces(self):
        self.write("drawing", f"<?xml?>\n{DRAWING}")
        self.assertEqual(self.draw("/bin/cat drawing", "--png"), "")
        page = self.contents("out")["report.html"].decode()
        figures = re.findall(
            r"(?s)<figure>\n(.*?)<figcaption>(.*?)</figcaption>\n</figure>\n", page
        )
        drawing = '<svg width="9"\n\n\n><g>a xmlns="b/svg" <title></g></svg>\n'
        self.assertEqual([each for each, _ in figures], [drawing] * 4)
        captions = [
            "Sends are counted .* started. A paler bar holds for only some of .* the time.",
            "When a 4.x client skips an isolated broker, .* takes its whole share.",
            "Both axes are logarithmic, .*",
            "After each attempt .* latencyMax, and avoids the broker for that long.",
        ]
        for (_, caption), pattern in zip(figures, captions):
            self.assertRegex(caption, f"^{pattern}$")
        self.assertIn("<h2>Load, latency and isolation</h2>\n<figure>", page)
        self.assertNotIn('<pre class="chart">', page)

    def test_an_image_is_whole_if_its_end_mark_is_in_its_last_16_bytes(self):
        for image in "/svg", "IEND", "IEND123456789012":
            self.assertEqual(self.draw(f"printf {image}"), "")
            self.assertEqual(self.contents("out")["latency.svg"], image.encode())

    def test_each_failure_is_named(self):
        for number, (script, message, is_kept) in enumerate(ENDINGS):
            with self.subTest(script):
                said = self.draw(script, out=f"out{number}", status=4)
                self.assertEqual(said, f"rmqsim: {message}\n")
                files = self.contents(f"out{number}")
                self.assertEqual("report.html" in files, is_kept)
                self.assertNotIn("timeline.svg", files)

    def test_one_that_cannot_be_started_counts_as_missing(self):
        missing = "rmqsim: the plots were not drawn because gnuplot is missing; install it with "
        missing += "`apt-get install gnuplot-nox` or `brew install gnuplot`\n"
        self.assertEqual(self.draw("echo >> calls; exit 127"), missing)
        self.assertEqual((self.folder / "calls").read_text(), "\n")
        self.assertEqual(self.draw("printf /svg", mode=0o644), missing)

    def test_it_is_not_called_again_after_a_failure_that_loses_the_report(self):
        self.draw("echo >> calls", status=4)
        self.assertEqual((self.folder / "calls").read_text(), "\n")


if __name__ == "__main__":
    unittest.main()
