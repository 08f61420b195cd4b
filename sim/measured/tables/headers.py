"""What a column's header means, however it is spelled, and its unit.

A role is something that a column may hold, such as "diameter" or "start x": a key of `ROLES`.
"""

import re
import unicodedata
from functools import lru_cache

METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "μm": 1e-6, "um": 1e-6}
METRES |= {"in": 0.0254, "ft": 0.3048}
KILOGRAMS = {"mg": 1e-6, "g": 0.001, "kg": 1.0, "t": 1000.0, "Mg": 1000.0, "lb": 0.45359237}
UNITS = {*METRES, *KILOGRAMS, "px"}
_SPELLED = {
    "m": "met(er|re)s?",
    "cm": "centimet(er|re)s?",
    "mm": "millimet(er|re)s?",
    "in": "inch(es)?",
    "ft": "feet|foot",
    "g": "grams?",
    "kg": "kilograms?",
    "t": "tonnes?",
    "px": "pixels?",
}

_MASS = "(dry|fresh|oven)*(biomass|mass|weight|masse|masa|gewicht)"
_DIAMETER = "(diameter|diam|dia|diametre|diametro|durchmesser)"
_PLACE = "(coord|coordinate|pos|position)"
_BASE = "(base|basal|ground|groundlevel|collar|rootcollar)"


def _vector(*names: str) -> dict[str, tuple[str, ...]]:
    """A role for each axis, such as "start x": startX, x_start, start.1 or start_point_x."""
    either = f"({'|'.join(names)})(point|pos|position|direction|vector)?"
    return {
        f"{names[0]} {axis}": (f"{either}({axis}|{number})|{axis}{either}",)
        for number, axis in enumerate("xyz", 1)
    }


# For each role, patterns for a header's bare letters and digits, the surest first.
ROLES: dict[str, tuple[str, ...]] = {
    **{
        axis: (axis, f"{axis}{axis}|{axis}{_PLACE}|({_PLACE}|node){axis}", f"{axis}m")
        for axis in "xyz"
    },
    **{f"{axis}{end}": (f"{axis}{end}",) for axis in "xyz" for end in "012"},
    **_vector("start", "begin", "base", "bottom", "from", "origin", "s"),
    **_vector("end", "top", "tip", "to", "stop", "e"),
    **_vector("axis", "direction", "dir", "a"),
    "patch": ("patch(id|no|number|name|label)?", "(group|cluster|region|counter)(id|no|number)?"),
    "photograph": (
        "(image|img|photo|photograph|picture|slice|frame)(id|no|number|name|index|file)?",
        "file(name)?",
    ),
    "id": (
        "(cyl|cylinder)(id|index|no|number)|idcyl|cylinder|cyl",
        "id",
        "node(id)?|child(id)?",
    ),
    "maybe id": ("(segment|seg)(id)?", "index|idx|no|number", "branch(id)?", "name|ncyl"),
    "tree": ("(tree|plant|specimen|individual)(id|no|number|name|label)?",),
    "parent": (
        "(parent|father|mother)(cyl|cylinder|node)?(id|index|idx|no|number|row)?|idparent|pid|cpar",
        "parent(segment|seg|branch)(id)?|parents",
        "parent[a-z]*(id|index|idx|number|node|vertex|point)|(node|vertex)parent(id)?",
    ),
    "length": ("(cyl|cylinder|segment)?(length|len)(cyl)?",),
    "radius": ("(cyl|cylinder|segment)?(radius|rad)(cyl)?|r", "(mean|raw|unmod|start|base)radius"),
    "diameter": (
        f"dbh|bhd|dap|dhp|d130|{_DIAMETER}atbreastheight",
        f"(stem|trunk|tree|cyl|cylinder|segment)?{_DIAMETER}",
        f"(basal|base|mean|top){_DIAMETER}|d",
        f"bottom{_DIAMETER}|dbh[0-9]+",
        f"(stem|trunk)?({_BASE}(stem)?{_DIAMETER}|{_DIAMETER}(at)?(the)?(stem)?{_BASE})"
        f"|d(ba|{_BASE})|rcd",
    ),
    "height": ("(tree|total|plant)*(height|ht|hohe|hoehe|hauteur|altura)", "h|height[0-9]+"),
    "crown radius": ("crownradius",),
    "mass": (
        f"(stem|trunk|wood){_MASS}|mst",
        f"(total|tree|aboveground)*{_MASS}|agb",
        "mso",
        "mto",
    ),
    "leaf mass": (f"(total)?(leaf|leaves|foliage){_MASS}|mlf",),
}
_PATTERNS = [
    (role, rank, re.compile(pattern))
    for role, patterns in ROLES.items()
    for rank, pattern in enumerate(patterns)
]
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)
_SUFFIXED = re.compile(r"(.*?[^\W_])(?:\s+in\s+|[\s_.,/-]+)([^\W\d_]+)\.?", re.DOTALL | re.I)
_LONGEST = 120  # characters; more is a sentence, not a header


def unit_of(text: str) -> str:
    """A unit in its usual spelling, or else the text itself."""
    text = unicodedata.normalize("NFKC", text).strip("()[] .")
    if text in UNITS or text == "MG":  # in capitals, milligrams and tonnes look alike
        return text
    spelled = (unit for unit, name in _SPELLED.items() if re.fullmatch(name, text, re.I))
    return text.lower() if text.lower() in UNITS else next(spelled, text)


def bare_name(text: str) -> str:
    """The text's letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


@lru_cache(4096)
def split_unit(header: str) -> tuple[str, str]:
    """The bare name and the unit of "Height (m)", "height_m" or "height in m"."""
    header = unicodedata.normalize("NFKC", header[:_LONGEST]).strip()
    if (match := _BRACKETED.fullmatch(header)) and bare_name(match[1]):
        return bare_name(match[1]), unit_of(match[2])
    # "h.t" is a total height, not one in tonnes.
    if (match := _SUFFIXED.fullmatch(header)) and unit_of(match[2]) in UNITS - {"t"}:
        return bare_name(match[1]), unit_of(match[2])
    return bare_name(header), ""


@lru_cache(4096)
def roles(header: str) -> dict[str, int]:
    """What a header may mean, each with its rank: 0 is the surest."""
    name = split_unit(header)[0]
    return {role: rank for role, rank, pattern in reversed(_PATTERNS) if pattern.fullmatch(name)}


def count_known(row: list[str]) -> int:
    """How many different cells of a row are headers with a role."""
    return sum(bool(roles(cell)) for cell in set(row))


def tidy(header: str) -> str:
    """A header on one line, cut to a length to show, and without control characters."""
    return "".join(filter(str.isprintable, " ".join(header[:_LONGEST].split())))
