"""Telling whether a database's rows plainly come from other settings than those to be added.

Hellström's (2017) program, the original, records no settings. So its rows are judged by the file's
name, their number of levels and their last count. `width` is the table's number of level columns.
"""

import math
import sqlite3
from pathlib import Path

import numpy as np

from ....core.declarations.parameters import Values
from ....core.errors import InputError
from ....core.storage.disk import SettingsMismatch
from ....numerics.arrays import Floats
from .sample_files import recorded_settings, settings_in_name, summarise
from .sampling import Sampling

_MOST_ROWS, _FEWEST_ROWS = 2000, 3  # of the database, that are compared
_TRIAL_TREES, _FEWEST_TREES, _TRIAL_WORK = 40, 5, 100_000_000
# Branches of one tree are not independent, so a difference must be large as well as significant.
_STANDARD_ERRORS, _RATIO = 5, 1.25


def require_same_source(
    database: sqlite3.Connection, path: Path, width: int, sampling: Sampling, settings: Values
) -> None:
    """Raise an error if the database's rows plainly come from other parameters than `settings`.

    Nothing is checked for an age whose settings Balga has recorded.
    """
    query = "SELECT DISTINCT a6e FROM br4nches WHERE typeof(a6e) = 'integer' LIMIT 1000"
    ages, recorded = [row[0] for row in database.execute(query)], recorded_settings(database)
    age = sampling.grower.age
    if not ages or (age in ages and age in recorded):
        return
    recorded_values = [recorded[row_age] for row_age in ages if row_age in recorded]
    if recorded_values and settings not in recorded_values:
        raise _mismatch("its rows were sampled with", recorded_values[0], settings)
    named = dict(settings_in_name(path))
    if mu := named.pop("mu", 0):
        named["offspring"] = [0] * (min(int(mu), 99) - 1) + [1]
    if any(settings.get(key) != value for key, value in named.items()):
        raise _mismatch("its name says that it was sampled with", named, settings)
    if unrecorded := [row_age for row_age in ages if row_age not in recorded]:
        _compare_rows(database, width, sampling, min(unrecorded, key=lambda a: abs(a - age)))


def _mismatch(why: str, theirs: Values, ours: Values) -> InputError:
    """Return the error that lists the settings in which the database differs from ours."""
    keys = [key for key in theirs if theirs[key] != ours.get(key)] or ours.keys() - theirs.keys()
    old, new = (", ".join(f"{key} = {side.get(key)}" for key in keys) for side in (theirs, ours))
    return SettingsMismatch(
        f"{why} {old[:300]}, and these would have {new[:300]}. Use another file"
    )


def _compare_rows(database: sqlite3.Connection, width: int, sampling: Sampling, age: int) -> None:
    """Raise an error if the rows of this age differ in length or size from trees grown now."""
    levels = "".join(f", g{level}" for level in range(width))
    query = f"SELECT a6e{levels} FROM br4nches WHERE a6e = ? LIMIT {_MOST_ROWS}"
    rows = database.execute(query, [age]).fetchall()
    groups = summarise(rows)
    length = len(groups[0]["mean"])
    if age == sampling.grower.age:
        if len(groups) > 1 or length != min(width, sampling.width):
            raise InputError(
                f"its rows of age {age} have {length} levels, and these would have "
                f"{sampling.width}. Set the harvest depth as it was, or use another file"
            )
        trials = [sampling]
    elif age >= sampling.grower.first_age:
        # The original's rows may lack their last level, so there are two depths to try.
        grower = sampling.grower.aged(age)
        trials = [Sampling(grower, depth, 1) for depth in {max(age - length, 0), age - length + 1}]
    else:
        return
    theirs = np.array([row[length] for row in rows if row[length] is not None], float)
    if len(theirs) < _FEWEST_ROWS:
        return
    grown = [_grow_counts(trial, length - 1) for trial in trials]
    if all(len(ours) and _plainly_differ(theirs, ours) for ours in grown):
        raise InputError(
            f"its rows of age {age} end with {theirs.mean():,.1f} branches on average, and these "
            f"settings give {grown[0].mean():,.1f}. They come from other settings; use another file"
        )


def _grow_counts(sampling: Sampling, level: int) -> Floats:
    """Grow some trees, and return the count at this level in each of their sampled branches.

    The result is empty if enough trees would take too long.
    """
    counts, work = [], 0
    while len(counts) < _TRIAL_TREES and work < _TRIAL_WORK:
        if (grown := sampling.grower.grow_tree(len(counts), _TRIAL_WORK)) is None:
            break
        counts.append(sampling.harvest(grown[0])[:, level])
        work += grown[1]
    return np.concatenate(counts).astype(float) if len(counts) >= _FEWEST_TREES else np.empty(0)


def _plainly_differ(theirs: Floats, ours: Floats) -> bool:
    """Whether two samples of counts differ both significantly and by much.

    Counts are skewed, so their logarithms are compared.
    """
    old, new = np.log(theirs), np.log(ours)
    error = math.sqrt(max(old.var(), new.var()) * (1 / len(old) + 1 / len(new)))
    return abs(old.mean() - new.mean()) > max(_STANDARD_ERRORS * error, math.log(_RATIO))
