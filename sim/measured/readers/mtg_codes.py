"""The codes of an MTG (FORM-A), followed to the segments of one scale.

A code that starts with ^ goes on from the last entity in its own column, one that starts with an
alias in brackets from that entity, and any other from the last in the column to its left.
/ opens an entity's components, < is a successor and + a branch.

An MTG is a multiscale tree graph, and an entity is a part of its plant. Each class of entity has a
scale, and a higher scale is finer. A bearer is the entity on which another stands.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.errors import InputError, quote
from ..tables import grids

_ENTITY = re.compile(r"(<\.?<|\+\.?\+|[/<+])([A-Za-z_]+|\$)(\d{0,9})")
_CODE = re.compile(rf"(\^?)(?:\(([^()]+)\))?((?:{_ENTITY.pattern})*+)")


class Entity(NamedTuple):
    """One item of a code, such as +A2: its relation, class symbol, scale and index."""

    relation: str
    symbol: str
    scale: int
    rank: int  # its index


class MtgLine(NamedTuple):
    """One parsed line of an MTG's codes."""

    number: int
    column: int
    goes_on: bool  # it starts with ^
    origin: str  # the alias from which it starts, if any
    entities: list[Entity]
    features: list[str]  # of its last entity


def is_code(text: str) -> bool:
    match = _CODE.fullmatch(text.replace(" ", ""))
    return bool(match and (match[2] or match[3]))


def parse(
    number: int, column: int, code: str, features: list[str], scales: dict[str, int]
) -> MtgLine:
    """Parse the code that stands in `column` of line `number`. `scales` has each class's scale."""
    match = _CODE.fullmatch(code.replace(" ", ""))
    if not match or not (match[2] or match[3]):
        raise InputError(f"line {number}: {quote(code)} is not one MTG code.")
    parts = _ENTITY.findall(match[3])
    if unknown := [symbol for _, symbol, _ in parts if symbol not in scales]:
        raise InputError(f"line {number}: the class {quote(unknown[0])} is not among CLASSES.")
    entities = [Entity(tie, symbol, scales[symbol], int(rank or 0)) for tie, symbol, rank in parts]
    return MtgLine(number, column, bool(match[1]), match[2] or "", entities, features)


def first_class(code: str) -> str:
    match = _ENTITY.search(code)
    return match[2] if match else ""


@dataclass(slots=True)
class Whole:
    """An entity of a coarser scale than the segments'."""

    entity: int  # its place among all the entities
    scale: int
    label: str
    line: int
    lateral: bool  # it is a branch, joined by +
    described: bool = False  # the features of its line are its own
    has_parts: bool = False
    top: int = -1  # the last segment of its axis


@dataclass(slots=True)
class Segment:
    """An entity that becomes a segment of the tree."""

    parent: int  # its index among the segments, or -1
    line: int
    symbol: str
    begins: tuple[Whole, ...]  # the coarser entities of which it is the first part
    features: int = 0  # the line that describes it, if any


class _Cursor(NamedTuple):
    """The position in the plant that the codes read so far have reached."""

    wholes: tuple[Whole, ...] = ()  # the coarser entities round it
    segment: int = -1  # the one that the next would stand on
    inside: bool = False  # the last entity was that segment
    entity: int = -1  # the last one
    rank: int = 0  # and its index
    # Some programs put a side axis in its bearer's column, as ^+, and then go on with the bearer.
    bearer: "_Cursor | None" = None


@dataclass
class Graph:
    """Builds the segments of one scale from an MTG's lines.

    The coarser entities in `bare` count as one segment each.
    """

    scale: int
    joined: int  # the coarsest scale at which entities are joined; coarser ones are whole plants
    bare: frozenset[int] = frozenset()
    segments: list[Segment] = field(default_factory=list)
    wholes: list[Whole] = field(default_factory=list)
    unjoined: list[int] = field(default_factory=list)  # lines of parts that follow no other part
    _met: dict[tuple[int, Entity], _Cursor] = field(default_factory=dict)

    def follow(self, lines: list[MtgLine], aliases: dict[int, str]) -> None:
        """Add the entities of all the lines.

        `aliases` are the names that lines, by their numbers, give to their last entities.
        """
        places, named = {-1: _Cursor()}, {}
        for line in lines:
            place = places.get(line.column if line.goes_on else line.column - 1)
            if line.origin and (place := named.get(line.origin)) is None:
                alias = quote(line.origin)
                raise InputError(f"line {line.number}: no earlier line has the alias {alias}.")
            if place is None:
                raise InputError(
                    f"line {line.number} is an orphan: its column has nothing to go on from."
                )
            place = self._follow_line(place, line) if line.entities else place
            if line.number in aliases:
                named[aliases[line.number]] = place
            places = {left: cursor for left, cursor in places.items() if left < line.column}
            places[line.column] = place

    def _follow_line(self, place: _Cursor, line: MtgLine) -> _Cursor:
        """Add one line's entities, starting from a position, and return the position after them."""
        first, last, bearer = line.entities[0], line.entities[-1], None
        if line.goes_on and place.bearer and (first.relation == "+" or first.scale == self.scale):
            place = place if first.relation == "/" else place.bearer
        if line.goes_on and place.inside and first.relation == "+" and last.scale < self.scale:
            bearer = place
        in_full = bool(line.origin) or not (line.goes_on or line.column)
        for entity in line.entities:
            if not 0 < entity.scale <= self.scale:
                continue
            # A name may lead through entities that are known already. Side branches often share
            # a label, so a + does so only in a name that is written in full.
            key = (place.entity, entity)
            if entity is not last and (in_full or entity.relation != "+") and key in self._met:
                place = self._met[key]
                continue
            # << and ++ stand for all the entities from the last index up to this one.
            repeats = entity.rank - place.rank if len(entity.relation) > 1 else 1
            if not 0 < repeats <= grids.MAX_ROWS:
                raise InputError(
                    f"line {line.number}: {entity.relation} cannot run from {place.rank} to "
                    f"{entity.rank}."
                )
            shared = entity is last and "." in entity.relation
            if shared and place.inside and self.segments[place.segment].line == line.number:
                self.segments[place.segment].features = line.number
            for left in reversed(range(repeats)):
                place = self._add(
                    place, entity, line.number, shared or (entity is last and not left)
                )
            self._met[key] = place
        return place._replace(bearer=bearer)

    def _add(self, place: _Cursor, entity: Entity, line: int, described: bool) -> _Cursor:
        """Add one entity, and return the position after it.

        It is `described` if the features on its `line` are its own.
        """
        number = len(self.segments) + len(self.wholes)
        if number > grids.MAX_ROWS:
            raise grids.too_many_error("entities")
        relation, scale, segment = entity.relation[0], entity.scale, place.segment
        if relation != "/" and not place.inside:
            # It stands on the top of what came before, whose parts may be in another column.
            before = [whole for whole in place.wholes if whole.scale >= scale] or place.wholes[-1:]
            segment = next((whole.top for whole in before if whole.top >= 0), segment)
        wholes = tuple(whole for whole in place.wholes if whole.scale < scale)
        if wholes:
            if relation == "/" and scale == self.scale and wholes[-1].has_parts:
                self.unjoined.append(line)
            wholes[-1].has_parts = True
        if relation == "/" and (scale < self.joined or not wholes):
            segment = -1  # a new plant
        if scale < self.scale and number not in self.bare:
            label = f"{entity.symbol}{entity.rank}"
            self.wholes.append(Whole(number, scale, label, line, relation == "+", described))
            return _Cursor((*wholes, self.wholes[-1]), segment, False, number, entity.rank)
        begins = tuple(whole for whole in wholes if whole.top < 0)
        for whole in wholes:
            if whole.top < 0 or (whole.top == segment and relation != "+"):
                whole.top = len(self.segments)
        self.segments.append(Segment(segment, line, entity.symbol, begins, line * described))
        return _Cursor(wholes, len(self.segments) - 1, True, number, entity.rank)
