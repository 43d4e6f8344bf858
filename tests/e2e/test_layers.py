"""The build keeps the layers of docs/architecture.md apart."""

import json
import re
import shlex
import subprocess
import unittest
from pathlib import Path

from harness import RMQSIM, ROOT

# A file of a layer, a header that it may include, and some that it may not.
RULES = [
    ("support/text.c", "wire/frame.h", ["model/engine/clock.h", "producer/send.h"]),
    ("model/engine/clock.c", "support/text.h", ["model/scenario/scenario.h", "reactor.h"]),
    ("model/record/ledger.c", "model/scenario/scenario.h", ["model/servers/broker.h"]),
    ("model/servers/broker.c", "wire/stencil.h", ["model/record/recorder.h", "remoting/call.h"]),
    ("model/app/driver.c", "model/clients/client.h", ["model/servers/broker.h"]),
    ("model/world.c", "model/faults/fault.h", ["views/report/report.h", "tools/jobs/pool.h"]),
    ("views/explain/findings.c", "model/record/outcome.h", ["model/world.h", "tools/jobs/pool.h"]),
    ("tools/tune/search.c", "model/world.h", ["tools/explore/shrink.h", "cli/command.h"]),
    ("tools/import/evidence/scan.c", "support/text.h", ["tools/import/infer/replay.h"]),
]


def compiler_of(source):
    """The command that compiles the file for its layer's library, without its input and output."""
    entries = json.loads((Path(RMQSIM).parent / "compile_commands.json").read_text())
    (command,) = [
        entry["command"]
        for entry in entries
        if entry["file"].endswith(f"/sim/{source}") and "CMakeFiles/sim_" in entry["command"]
    ]
    words = shlex.split(command)
    return words[: words.index("-o")]


def finds(source, header):
    words = [*compiler_of(source), "-E", "-x", "c", "-"]
    text = f'#include "{header}"\n'.encode()
    return subprocess.run(words, input=text, capture_output=True, check=False).returncode == 0


def files_under(folder):
    return {path: path.read_text("utf-8") for path in (ROOT / folder).rglob("*.[ch]")}


class Layers(unittest.TestCase):
    def test_a_layer_finds_only_the_headers_below_it(self):
        every_header = [
            path.as_posix() for folder in ("sim", "core") for path in files_under(folder)
        ]
        for source, allowed, forbidden in RULES:
            self.assertTrue(finds(source, allowed), f"{source} lacks {allowed}")
            for header in forbidden:
                self.assertTrue(any(path.endswith(f"/{header}") for path in every_header), header)
                self.assertFalse(finds(source, header), f"{source} can include {header}")

    def test_no_include_climbs_out_of_its_folder(self):
        for path, text in {**files_under("sim"), **files_under("core")}.items():
            self.assertNotRegex(text, r'#\s*include\s*["<][^">]*\.\./', str(path))

    def test_the_model_calls_no_library_of_the_tools_and_never_forks(self):
        for path, text in files_under("sim/model").items():
            self.assertNotRegex(text, r"#\s*include <(uv|nlopt|yaml|unistd|spawn)\.h>", str(path))

    def test_the_model_reaches_the_client_through_one_header(self):
        for path, text in files_under("sim").items():
            if path.parent.name != "clients":
                headers = set(re.findall(r'"model/clients/(\w+\.h)"', text))
                self.assertLessEqual(headers, {"client.h"}, str(path))

    def test_the_architecture_page_names_every_layer(self):
        page = (ROOT / "docs/architecture.md").read_text("utf-8")
        layers = re.findall(r"^add_layer\((\S+)", (ROOT / "sim/CMakeLists.txt").read_text(), re.M)
        self.assertGreater(len(layers), 20)
        for layer in layers:
            self.assertIn(f"`{layer}`", page)


if __name__ == "__main__":
    unittest.main()
