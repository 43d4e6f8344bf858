"""The socket host's transactions, against `serve`."""

import os
import sys
import unittest
from pathlib import Path

from installed import output_of

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "net"))
from served import ROOT, Case, scenario  # type: ignore  # noqa: E402

PROGRAM = Path(os.environ.get("RMQSIM_BUILD", ROOT / "build")) / "tests" / "package" / "payments"
EXPECTED = """executing p1
COMMIT_MESSAGE
executing p2
ROLLBACK_MESSAGE
executing p3
UNKNOW
checking p3
"""


class Payments(Case):
    def test_a_commit_a_rollback_and_a_check(self):
        quick = {"transactionTimeOut": 1000, "transactionCheckInterval": 500}
        for release in ("4.9.8", "5.3.3"):
            server = self.serve(scenario(broker=quick))
            self.assertEqual(output_of(PROGRAM, server.name_servers, release), EXPECTED)
            self.assertEqual(server.report()["stored"]["total"], 2)


if __name__ == "__main__":
    unittest.main()
