"""Remakes docs/claims.md: balga check --full --json | python scripts/verdicts.py"""

import json
import sys
from itertools import groupby
from pathlib import Path

from balga.sim.core.catalogue import model_named
from balga.sim.core.claims import KINDS_EXPLAINED, tally
from balga.sim.core.output.tables import format_value
from balga.sim.core.storage import disk

PAGE = Path(__file__).parents[1] / "docs" / "claims.md"
COLUMNS = {
    "claim": "Claim",
    "published": "Published",
    "measured": "Ours",
    "tolerance": "Agrees if",
    "kind": "Kind",
    "verdict": "Verdict",
}
INTRODUCTION = f"""# The papers' claims, measured again

These are the verdicts of one run of `balga check --full`, which takes about 15 minutes of processor
time on an AMD EPYC. The quick check, in the Paper tab, uses smaller plants and fewer seeds, so some
of its verdicts differ. Both give each claim's source, and a note on how it is measured and on what
was fitted. Another kind of processor grows other forests.

{KINDS_EXPLAINED}
Only a prediction tells for or against a paper, and some of those are the papers' mathematics
checked by simulation. A number that stands as published for a test of our own is what we expected.
"""


def table_row(cells: list[str]) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def main() -> None:
    rows = json.load(sys.stdin)
    lines = [INTRODUCTION, f"In all, **{tally(rows)}**."]
    for name, group in groupby(rows, lambda row: row["model"]):
        model, own = model_named(name), list(group)
        lines += ["", f"## [{model.title}](models/{name}.md)", "", f"{model.source}: {tally(own)}."]
        lines += ["", table_row(list(COLUMNS.values())), "|---" * len(COLUMNS) + "|"]
        lines += [table_row([format_value(row[key]) for key in COLUMNS]) for row in own]
    disk.write(PAGE, "\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
