"""Every shipped scenario gives the JSON report that is kept in reports/."""

import json
import unittest

from snapshot import SnapshotCase, compact_json, output_of, shipped_scenarios


class Reports(SnapshotCase):
    def test_no_report_has_moved(self):
        reports = {
            f"{name}.json": compact_json(json.loads(output_of("run", path, "--json"))) + "\n"
            for name, path in shipped_scenarios().items()
        }
        self.assert_folder_holds("reports", reports)


if __name__ == "__main__":
    unittest.main()
