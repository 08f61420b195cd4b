"""One branch's accounts for a generation, in words."""

from ...core.declarations.parameters import Values
from ...core.declarations.wording import write_count
from .branches import Branches
from .dynamics import Ledger


def describe_budget(branches: Branches, ledger: Ledger, row: int, p: Values) -> str:
    """Describe the sugar that the branch of a ledger row sent, received and spent.

    `branches` are those that entered the generation.
    """
    sent = [f"Sent down {ledger.contribution[row]:,.0f}."]
    if ledger.held[row]:
        sent.append(f"Held back {ledger.held[row]:,.0f}.")
    sent.append(f"Needed {ledger.need[row]:,.0f} and received {ledger.income[row]:,.0f}.")
    if row and (given := (1 - p["stored"]) * ledger.rest[branches.parent[row]]) > 0:
        sent.append(f"That is {ledger.income[row] / given:.0%} of what its parent gave out.")
    wood = p["Cv"] * (ledger.volume[row] - branches.volume[row])
    used = f"Used {ledger.bill[row] - wood:,.0f} for maintenance and {wood:,.0f} for new wood."
    return f"{' '.join(sent)}\n{used} {_describe_rest(ledger, row, p)}"


def _describe_rest(ledger: Ledger, row: int, p: Values) -> str:
    """Describe what a branch did with the sugar that was left after its bill."""
    rest, sprouts = ledger.rest[row], int(ledger.sprouts[row])
    if ledger.children[row]:
        if stored := p["stored"] * rest:
            return f"Passed on {rest - stored:,.0f} and stored {stored:,.0f}."
        return f"Passed on {rest:,.0f}."
    spent = sprouts * p["C"]
    twigs = write_count(
        sprouts, "Used {spent:,.0f} for {n} twig.", "Used {spent:,.0f} for {n} twigs.", spent=spent
    )
    left = max(rest - spent, 0)
    return twigs + (f" Kept {left:,.0f}." if p["leftover"] == "kept" else f" Lost {left:,.0f}.")
