"""Runs rmqsim as a user would, from inside a folder of the test's own."""

import json
import re
import resource
import subprocess

from harness import RMQSIM, Case, fault, scenario

# What gnuplot, a shell, a browser, an XML parser or a spreadsheet would each act on.
ODD_NAME = "=`touch ran` $(touch ran) <script>document.title=1</script> \"' &#x; ]]> @m %s_{x}\\ 中"
ODD_BROKER = '=`>ran`<b>&"%s'


def odd_scenario(**top):
    return scenario(
        fault("2s", "pause", ODD_BROKER, "4s"),
        duration="8s",
        cluster={"brokers": [ODD_BROKER, "b"]},
        producer={"name": "<i>`>ran`"},
        name=ODD_NAME,
        description=ODD_NAME + "\x1b[31m\x01\nsecond line",
        **top,
    )


class Workspace(Case):
    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str) else json.dumps(content)
        path.write_text(text, encoding="utf-8")
        return path

    def read_json(self, name):
        return json.loads((self.folder / name).read_text(encoding="utf-8"))

    def start(self, *words, status=0, room=None, env=None):
        """`room` is the size, in bytes, past which a write fails as on a full disk."""

        def limit_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

        done = subprocess.run(
            [*map(str, words)],
            cwd=self.folder,
            env=env,
            preexec_fn=None if room is None else limit_files,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
            check=False,
        )
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def rmqsim(self, *words, **how):
        return self.start(RMQSIM, *words, **how)

    def rmqsim_json(self, *words, **how):
        return json.loads(self.rmqsim(*words, "--json", **how).stdout)

    def plot_table(self, plot, name):
        data = (self.folder / "out" / f"{plot}.dat").read_text()
        block = re.search(rf"(?s)# {name}\n# columns: (.*?)\n(.*?)(\n\n|$)", data)
        rows = [line.split() for line in block[2].splitlines() if line != "NaN"]
        return [dict(zip(block[1].split(), map(float, row))) for row in rows]

    def contents(self, name):
        return {path.name: path.read_bytes() for path in (self.folder / name).iterdir()}
