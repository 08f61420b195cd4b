"""The `balga check` command, which measures the published claims."""

import json
import sys
from contextlib import redirect_stdout
from typing import Annotated

from cyclopts import Parameter

from ...sim.core.claims import KINDS_EXPLAINED, tally, verdicts
from ...sim.core.output.tables import format_value
from .common import AsJson, print_table, progress_bar


def check(
    model: str | None = None,
    /,
    *,
    full: bool = False,
    as_json: AsJson = False,
    stream: Annotated[bool, Parameter(show=False)] = False,  # JSON lines, for the Paper tab
) -> None:
    """Measure the published claims again, and say whether we agree.

    Parameters
    ----------
    model
        The model to check; all of them if not given.
    full
        Use the papers' sizes and more seeds. This is slow.
    """
    if stream:
        rows_out = sys.stdout
        with redirect_stdout(sys.stderr):  # where a plug-in's own `print` goes
            for row in verdicts(model, full):
                print(json.dumps(row), file=rows_out, flush=True)
        return
    with progress_bar("Measuring"):
        rows = list(verdicts(model, full))
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    for name in dict.fromkeys(row["model"] for row in rows):
        model_rows = [row for row in rows if row["model"] == name]
        notes = dict.fromkeys(row["note"] for row in model_rows if row["note"])
        footnotes = {note: f" [{n}]" for n, note in enumerate(notes, 1)}
        cells = [
            (
                row["claim"],
                row["source"],
                format_value(row["published"]),
                format_value(row["measured"]),
                row["tolerance"],
                row["kind"],
                row["verdict"] + footnotes.get(row["note"], ""),
            )
            for row in model_rows
        ]
        headings = ("Claim", "Source", "Published", "Ours", "Agrees if", "Kind", "Verdict")
        print_table(f"{name}: {tally(model_rows)}", headings, cells)
        for note, mark in footnotes.items():
            print(mark, note)
    print(f"\n{tally(rows)}.\n{KINDS_EXPLAINED}")
