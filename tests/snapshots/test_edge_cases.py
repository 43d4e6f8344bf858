"""No view of the scenarios in edge_cases.py has moved."""

import unittest

from edge_cases import EDGE_CASES
from views import DigestCase


class EdgeCases(DigestCase):
    def test_no_view_has_moved(self):
        self.assert_digests("edge-cases", EDGE_CASES)


if __name__ == "__main__":
    unittest.main()
