"""State files of format 1, translated to the names of format 2.

Format 1 lists the objects of Balga 0.1 as nodes, each after those that it refers to and the plant
last. The attribute names and memory layouts below are that release's, and so never change. Only
the paths that are needed are followed, as plain data; the plant then checks what was found.

Each function in `_MODELS` gives the values that its model's `restore` reads.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.state import State, generator_words
from ..numerics.arrays import Array


class _Node:
    """A value in the graph. Dividing it by a name, or names joined by dots, gives an attribute."""

    def __init__(
        self, nodes: list[Any], read_array: Callable[[str], Array], reference: Any
    ) -> None:
        self._nodes, self._read_array = nodes, read_array
        self._kind, self._content = "plain", reference
        if isinstance(reference, list):
            (number,) = reference
            if type(number) is not int or number < 0:
                raise ValueError("not the number of a node")
            self._kind, self._content = nodes[number]

    def __truediv__(self, path: str) -> "_Node":
        name, _, rest = path.partition(".")
        reference = self._content[int(name)] if self._kind == "tuple" else self._content[1][name]
        node = _Node(self._nodes, self._read_array, reference)
        return node / rest if rest else node

    def __getitem__(self, path: str) -> Any:
        """The number, text, array or generator state at a path."""
        node = self / path
        if node._kind in ("plain", "generator"):
            return node._content
        if node._kind not in ("array", "frozen", "scalar"):
            raise ValueError("not a value")
        array = self._read_array(str(node._content))
        return array.item() if node._kind == "scalar" else array

    def has(self, name: str) -> bool:
        """Whether this attribute holds anything but None."""
        return (self / name)._content is not None

    def renamed(self, prefix: str, *same: str, **old_names: str) -> State:
        """The attributes as state, with prefixed names: `same` keep theirs, others are new=old."""
        names = {**{name: name for name in same}, **old_names}
        return {prefix + new: self[old] for new, old in names.items()}


def translate(model: str, nodes: list[Any], read_array: Callable[[str], Array]) -> State:
    """Turn the nodes of a format 1 file into a state. Damaged nodes may raise any error."""
    plant = _Node(nodes, read_array, [len(nodes) - 1])
    return {
        "time": plant["time"],
        "stopped": plant["stopped"] or "",
        "generator": generator_words(plant["rng"]),
        **_MODELS[model](plant),
    }


def _bark(plant: _Node) -> State:
    sheet = plant["sheet"][:, : plant["bases"]]
    return {
        "displacement": sheet[0:2],
        "velocity": sheet[2:4],
        "holds": sheet[10:12] > 0,
        "held_until": sheet[6:8],
        "cut": plant["cut"][:, : plant["bases"]],
    }


def _grasstree(plant: _Node) -> State:
    bases = plant["bases"]
    return {
        **_bark(plant),
        **plant.renamed("", "radius", "swelling", "last_fire"),
        "rest_length": plant["sheet"][4:6, :bases].astype(float) / 1.5,
        "set_radius": plant["set_radii"][:bases],
    }


def _pandanus(plant: _Node) -> State:
    network = plant / "network"
    motion = network["_motion"][:, : network["masses"]]
    blocks, slots = network["_blocks"].ravel(), network["_slots"]
    return {
        "displacement": motion[:3],
        "velocity": motion[3:],
        "holds": blocks[slots + 16] > 0,
        "held_until": blocks[slots + 24],
        "lift": network["lift"],
        "cut": plant["cut"],
        "history_time": plant["_history"][:, 0],
    }


def _allocation(plant: _Node) -> State:
    counts = plant["counts"][: plant["generation"]]
    state = {
        **plant.renamed("", "tallest", "born", "died", branch_generations="work"),
        "history_branches": counts[:, 0],
        "history_tips": counts[:, 1],
        "branch_former": plant["branches.row"],
    }
    columns = ("parent", "place", "brood", "height", "born", "volume", "name", "reserve")
    for prefix, old in (("branch_", "branches"), ("former_", "before"), ("prime_", "prime")):
        if plant.has(old):
            state |= (plant / old).renamed(prefix, *columns)
    return state


def _collision(plant: _Node) -> State:
    return {"shoots": plant["figure.grown"][1 : plant["figure.bounds"][-2]]}


def _forest(plant: _Node) -> State:
    """Translate a forest of format 1 into the named values of format 2."""
    trees, segments = plant / "stand.trees", plant / "stand.segments"
    back = segments["back"].ravel()
    census = ("trees", "species", "segments", "effective_number", "effective_biomass", "storm")
    state = {
        **plant.renamed("", "sown", "lineages", "segment_years", "snapped"),
        **trees.renamed("tree_", "number", "lineage", "born", "place", "reserve", "genes"),
        **segments.renamed("segment_", "diameter", "fresh"),
        **_frames("segment_", segments["frame"]),
        **(plant / "storm").renamed("storm_", "speed", "direction"),
        **{f"history_{key}": row for key, row in zip(census, plant["history"].T, strict=True)},
        "segment_parent": np.where(back, np.arange(len(back)) - back, -1),
        "storm_was_called": plant["was_called"],
    }
    if plant.has("called"):
        state |= (plant / "called").renamed("called_storm_", "speed", "direction")
    if plant.has("fallen"):
        state |= (plant / "fallen").renamed("fallen_", "diameter", "twig", "pivot")
        state |= _frames("fallen_", plant["fallen.frame"])
    return state


def _frames(prefix: str, frame: Array) -> State:
    """Split the three vectors that format 1 kept for each segment into an array for each."""
    return {prefix + name: frame[:, row] for row, name in enumerate(("tip", "axis", "normal"))}


def _branching(plant: _Node, body: Callable[[_Node, str], State]) -> State:
    """The state that GreenLab and L-systems share.

    `body` translates the plant's organs or letters, given their node and a prefix for the names.
    """
    state = plant.renamed("", "outgrown", "history", grown_step="body_step", small_step="_small.1")
    state |= body(plant / "body", "")
    if plant["_small.1"] != plant["body_step"]:
        state |= body(plant / "_small.0", "small_")
    return state


def _greenlab(plant: _Node) -> State:
    def organs(body: _Node, prefix: str) -> State:
        kinds = {kind: body[f"{kind}s"] for kind in ("bud", "metamer", "flower")}
        columns = ("key", "bearer", "age", "rank", "place", "whorl", "spent", "born")
        return {f"{prefix}{kind}_{key}": kinds[kind][key] for kind in kinds for key in columns}

    return {**_branching(plant, organs), "largest_mean": plant["largest"]}


def _lsystem(plant: _Node) -> State:
    return _branching(plant, lambda word, prefix: word.renamed(prefix, "letters", "keys"))


def _thinning(plant: _Node) -> State:
    return {
        **plant.renamed("", "litters", "kept", "cuts"),
        **(plant / "former").renamed("former_", "splits", "births"),
        "dice": plant["dice"][0].item(),
        "history_sprouted": plant["record"][:, 0],
        "history_kept": plant["record"][:, 1],
    }


_MODELS = {
    "bark": _bark,
    "grasstree": _grasstree,
    "pandanus": _pandanus,
    "allocation": _allocation,
    "collision": _collision,
    "forest": _forest,
    "greenlab": _greenlab,
    "lsystem": _lsystem,
    "thinning": _thinning,
}
