"""What `run` and `explain` print for each shipped scenario is what is kept in texts/."""

import re
import unittest

from snapshot import SnapshotCase, output_of, shipped_scenarios

# Trying their remedies takes seconds.
LONG_RUNS = ("broker-drain", "fleet", "incidents/4838", "tuning/")


def transcript(name, path):
    def session(*words):
        return f"$ rmqsim {' '.join(words)}\n{output_of(*words)}"

    causes = session("explain", path, *(["--no-remedies"] if name.startswith(LONG_RUNS) else []))
    example = re.search(r"--send (\d+)", causes)[1]
    return "\n".join([session("run", path), causes, session("explain", path, "--send", example)])


class Texts(SnapshotCase):
    def test_no_text_has_moved(self):
        texts = {f"{name}.txt": transcript(name, at) for name, at in shipped_scenarios().items()}
        self.assert_folder_holds("texts", texts)


if __name__ == "__main__":
    unittest.main()
