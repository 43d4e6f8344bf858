"""No view of the scenarios in corpus.jsonl has moved."""

import json
import unittest

from snapshot import SNAPSHOTS
from views import DigestCase, Example


class Corpus(DigestCase):
    def test_no_view_has_moved(self):
        rows = (SNAPSHOTS / "corpus.jsonl").read_text(encoding="utf-8").splitlines()
        examples = {f"line-{n}": Example(**json.loads(row)) for n, row in enumerate(rows, 1)}
        self.assert_digests("corpus", examples)


if __name__ == "__main__":
    unittest.main()
