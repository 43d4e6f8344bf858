"""Everything that is checked of one scenario."""

from __future__ import annotations

import traceback
from collections import Counter
from pathlib import Path

from consistency import contradictions
from history import History
from outputs import Outputs, RunFailed, run_twice
from plan import Json, Plan
from report_check import differences, expected_report, figures_of


def problems_in(source: Json, outputs: Outputs) -> list[str]:
    once_each = Counter(range(1, len(outputs.rows) + 1))
    for name in "sendStarted", "sendEnded":
        if Counter(e["send"] for e in outputs.events if e["event"] == name) != once_each:
            return [f"the trace has not one `{name}` for each row of the CSV"]
    requests = Counter({event["request"] for event in outputs.events if "request" in event})
    for name in "requestEnded", "requestSettled":
        if Counter(e["request"] for e in outputs.events if e["event"] == name) != requests:
            return [f"the trace has not one `{name}` for each request"]
    history = History(Plan(source), outputs)
    expected = expected_report(history, outputs.report)
    return [*differences(figures_of(outputs.report), expected), *contradictions(history, outputs)]


def problems_of(source: Json, folder: Path, writes_page: bool = True) -> list[str]:
    """Runs it, with `folder` for its files."""
    try:
        return problems_in(source, run_twice(source, folder, writes_page))
    except RunFailed as failure:
        return [str(failure).strip()]
    except (LookupError, OSError, TypeError, ValueError):
        return [f"the outputs could not be read: {traceback.format_exc()}"]
