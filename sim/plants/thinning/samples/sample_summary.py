"""The summary of a file of samples, which an experiment keeps in place of the file's name."""

from dataclasses import dataclass
from typing import Any

from ....core.declarations.parameters import Parameter
from ..limits import MAX_AGE

MOST_GROUPS, MOST_LEVELS = 200, 15_000  # of a summary; its levels are counted over all groups
_LARGEST = 1e15


@dataclass(frozen=True, kw_only=True)
class SampleSummary(Parameter):
    """The parameter for a file's samples: a table for each group of rows of one age and length."""

    def allowed(self) -> str:
        return (
            "a list of tables, each with an age, its rows, and their mean and sd at each level; "
            "to use a file, open it"
        )

    def check(self, value: object) -> list[dict[str, Any]]:
        if not isinstance(value, list | tuple) or len(value) > MOST_GROUPS:
            raise self.refusal(value)
        if (
            not all(map(_is_group, value))
            or sum(len(group["mean"]) for group in value) > MOST_LEVELS
        ):
            raise self.refusal(value)
        return [{**group, "mean": list(group["mean"]), "sd": list(group["sd"])} for group in value]

    def parse(self, text: str) -> list[dict[str, Any]]:
        return super().parse(text.strip() or "[]")

    def write(self, value: list[dict[str, Any]]) -> str:
        ages = ", ".join(dict.fromkeys(str(group["age"]) for group in value))
        return f"{sum(group['rows'] for group in value):,} rows of age {ages}" if value else ""


def _is_group(group: object) -> bool:
    """Whether a stored value is a valid summary of one age: its rows, means and deviations."""
    if not isinstance(group, dict) or group.keys() != {"age", "rows", "mean", "sd"}:
        return False
    age, rows, mean, sd = (group[key] for key in ("age", "rows", "mean", "sd"))
    return (
        type(age) is type(rows) is int
        and 0 <= age <= MAX_AGE
        and 0 < rows < _LARGEST
        and isinstance(mean, list | tuple)
        and isinstance(sd, list | tuple)
        and 0 < len(mean) == len(sd) <= age + 1
        and all(type(value) in (int, float) and 0 <= value < _LARGEST for value in (*mean, *sd))
        and min(mean) >= 1
    )
