"""Which segment stands on which, from ids or from the numbers of rows."""

import numpy as np

from ...core.errors import InputError
from ...numerics.arrays import Array, Bools, Floats, Ints
from ...trees.tree import parents_first
from .column import Column, is_missing
from .sheet import rows_in_words

Places = tuple[Floats, Floats]  # where each segment starts and ends


def by_id(ids: Column, parents: Column, notes: list[str], trees: Ints | None = None) -> Ints:
    """Return each row's parent as an index, or -1, from columns of ids and of parents' ids.

    Ids may start again with each of the numbered `trees`, or else at each root.
    """
    own, theirs, blank, mark = _comparable_ids(ids, parents)
    if len(np.unique(own)) < len(own):
        roots = blank | (mark & ~np.isin(theirs, own))
        if trees is None and roots[0] and roots.sum() > 1:
            trees = np.cumsum(roots, dtype=np.int64)
            notes.append(f"The ids start again in {rows_in_words(ids.rows[roots][1:])}.")
        if trees is not None:
            values, codes = np.unique(np.concatenate([own, theirs]), return_inverse=True)
            own, theirs = trees * len(values) + codes.reshape(2, -1)
    parent = look_up(ids, own, theirs)
    has_parent = parent >= 0
    if (orphan := ~(has_parent | blank | mark)).any():
        raise parents.refusal(int(orphan.argmax()), "is the id of no row, so this is an orphan.")
    if (~has_parent & blank).any() and (~has_parent & mark).any():
        raise parents.refusal(int(blank.argmax()), "is missing, though roots are marked otherwise.")
    return _mark_own_parents_as_roots(parent)


def look_up(ids: Column, own: Array, wanted: Array) -> Ints:
    """The index of each `wanted` id in `own`, or -1.

    `own` is the values of the column `ids`, whose rows are named if an id is repeated.
    """
    order = np.argsort(own, kind="stable")
    ranked = own[order]
    if len(again := np.flatnonzero(ranked[1:] == ranked[:-1])):
        first = again[order[again + 1].argmin()]
        raise ids.refusal(int(order[first + 1]), f"repeats the id of row {ids.rows[order[first]]}.")
    place = order[np.searchsorted(ranked, wanted).clip(max=len(own) - 1)]
    return np.where(own[place] == wanted, place, -1)


def form_a_tree(ids: Floats, parents: Floats) -> bool:
    """Whether two columns of numbers would serve as ids and parents."""
    order = np.argsort(ids)
    if not (np.diff(ids[order]) > 0).all():
        return False
    place = order[np.searchsorted(ids[order], parents).clip(max=len(ids) - 1)]
    has_parent = ids[place] == parents
    marked = np.isnan(parents) | np.isin(parents, (0, -1))
    valid = has_parent.any() and (has_parent | marked).all()
    return bool(valid) and len(parents_first(np.where(has_parent, place, -1))) == len(ids)


def by_number(
    given: Floats,
    rows: Ints,
    notes: list[str],
    word: str = "row",
    trees: Ints | None = None,
    places: Places | None = None,
) -> Ints:
    """Return each row's parent as an index, or -1, from parents that are `given` as row numbers.

    The numbers count from 1, with 0 for a root; or from 0, with -1 or NaN for a root. They may
    start again with each tree, which `trees` (each row's) or `places` help to tell. `rows` and
    `word` name the rows in messages.
    """
    marked = np.isnan(given) | (given == -1)
    zero = bool((given == 0).any())
    from_zero = marked.any() and len(given) not in given and (zero or not marked[0])
    if np.isnan(given).any() and not np.isnan(given[0]) and given[0] <= 0:
        where = rows_in_words(rows[np.isnan(given)], word)
        raise InputError(f"the parent is missing in {where}, though roots are marked otherwise.")
    parent = np.where(marked, -1, given - (not from_zero))
    if (orphan := (parent < -1) | (parent >= len(given)) | (parent % 1 != 0)).any():
        place = orphan.argmax()
        raise InputError(
            f"{word} {rows[place]} is an orphan: there is no segment {given[place]:.15g} "
            f"among the {len(given):,}."
        )
    parent = parent.astype(np.int64)
    stacked = _unstack(parent, rows, word, trees, places)
    notes.append(
        f"Parents are taken to number the segments in order, from {int(not from_zero)}"
        + ("." if stacked is None else ", starting again with each tree.")
    )
    return _mark_own_parents_as_roots(parent if stacked is None else stacked)


def _unstack(
    parent: Ints, rows: Ints, word: str, trees: Ints | None, places: Places | None
) -> Ints | None:
    """The parents if each tree numbers its own rows; None if the numbers run through the file."""
    borne = parent >= 0
    tree = np.cumsum(~borne) if trees is None else trees
    if not (crossing := borne & (tree[parent] != tree)).any():
        return None
    order, sizes = np.argsort(tree, kind="stable"), np.bincount(tree)
    within = (parent < sizes[tree]).all()
    own = order[((np.cumsum(sizes) - sizes)[tree] + parent).clip(0, len(parent) - 1)]
    own = np.where(borne, own, -1)
    if trees is not None:
        if not within:
            raise InputError(f"the parent of {word} {rows[crossing][0]} is in another tree.")
        return own
    if borne[0] or not within or len(parents_first(own)) < len(own):
        return None
    if places is not None:
        apart, through = (
            np.linalg.norm(places[0] - places[1][candidate], axis=1)[borne].sum()
            for candidate in (own, parent)
        )
        return own if apart <= through else None
    if not borne[1]:  # the roots are listed first
        return None
    raise InputError(
        f"the numbering seems to start again in {word} {rows[~borne][1]}, with a second tree. "
        "Give it a file of its own, or add a column 'tree' or 'id'."
    )


def _comparable_ids(ids: Column, parents: Column) -> tuple[Array, Array, Bools, Bools]:
    """Ids and parents in comparable form; which parents are blank, and which may mark a root."""
    numeric = not ids.fault() and np.nanmax(np.abs(ids.numbers)) < 2**53
    if numeric and not parents.fault():
        own, theirs = ids.numbers, parents.numbers
        nameless, blank, mark = np.isnan(own), np.isnan(theirs), np.isin(theirs, (0, -1))
    else:
        names, given = ([cell.strip() for cell in column.cells()] for column in (ids, parents))
        numbered = {name: number for number, name in enumerate(names)}
        own, theirs = (
            np.array([numbered.get(cell, -1) for cell in cells]) for cells in (names, given)
        )
        nameless, blank = (np.array(list(map(is_missing, cells))) for cells in (names, given))
        mark = np.array([cell.lower() in ("0", "-1", "root") for cell in given])
    if nameless.any():
        raise ids.refusal(int(nameless.argmax()), "is missing, and every row needs an id.")
    return own, theirs, blank, mark


def _mark_own_parents_as_roots(parent: Ints) -> Ints:
    """Make a root of each segment that is its own parent, unless there is a root already."""
    if parent.min() >= 0:
        parent[parent == np.arange(len(parent))] = -1
    return parent
