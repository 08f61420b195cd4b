"""The options of the pictures, of the original's flat figure, and of sampling."""

import re
from dataclasses import dataclass

from ...core.declarations.parameters import Choice, Number, Parameter, Switch
from .limits import MAX_AGE

_FIGURE = "Hellström 2017, Sec. 5.3"
_MOST_AGES = 20
# MetaPost's own colours.
_COLOURS = {
    "red": "#ff0000", "green": "#00ff00", "blue": "#0000ff", "black": "#000000", "white": "#ffffff"
}  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Colour(Parameter):
    """A parameter for a colour, as #rrggbb; empty for the usual one."""

    def allowed(self) -> str:
        return f"a colour such as #b8641f, one of {', '.join(_COLOURS)}, or empty"

    def check(self, value: object) -> str:
        code = _COLOURS.get(value.lower(), value.lower()) if isinstance(value, str) else None
        if code is None or not re.fullmatch("(#[0-9a-f]{6})?", code):
            raise self.refusal(value)
        return code


@dataclass(frozen=True, kw_only=True)
class Ages(Parameter):
    """A parameter for a list of ages of trees, kept with the oldest first."""

    def allowed(self) -> str:
        return f"a list of up to {_MOST_AGES} ages from 0 to {MAX_AGE:,}, such as [100, 50, 20]"

    def check(self, value: object) -> list[int]:
        if not isinstance(value, list | tuple) or len(value) > _MOST_AGES:
            raise self.refusal(value)
        if not all(type(age) is int and 0 <= age <= MAX_AGE for age in value):
            raise self.refusal(value)
        return sorted(set(value), reverse=True)

    def parse(self, text: str) -> list[int]:
        """Read a list, bare numbers, or the original's {100 50 20}."""
        words = text.strip(" []{}").replace(",", " ").split()
        if not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
            raise self.refusal(text)
        return self.check([int(word) for word in words])


VIEWS = (
    Choice(
        key="drawing",
        name="Draw",
        meaning="A tree in space, or the original's flat sector. The rules know no geometry.",
        default="tree",
        options={"tree": "3-D", "sector": "Sector"},
        main=True,
    ),
    Choice(
        key="moment",
        name="Thinning",
        meaning="Show this cycle's tree after its thinning, or before it. Before it, the limbs "
        "that will be dropped are marked.",
        default="after",
        options={"after": "After", "before": "Before", "both": "Both"},
        main=True,
    ),
    Choice(
        key="marks",
        name="Mark",
        meaning="Stress marks forks with more buds than their limit. Survivors marks forks that "
        "will still be forks some cycles later. Harvest marks the branches at the harvest depth.",
        default="none",
        options={
            "none": "Nothing",
            "stress": "Stress",
            "survivors": "Survivors",
            "harvest": "Harvest",
        },
        main=True,
    ),
    Number(
        key="foliage",
        name="Foliage depth",
        unit="cycles",
        meaning="Growth this young is drawn as foliage. It is raised if there is too much to draw.",
        default=1,
        slider=(0, 12),
        limits=(0, MAX_AGE),
        whole=True,
    ),
    Number(
        key="sector",
        name="Sector angle",
        unit="degrees",
        meaning="How wide the flat drawing opens.",
        default=60.0,
        limits=(10, 180),
        source=_FIGURE,
    ),
    Number(
        key="heading",
        name="Sector's direction",
        unit="degrees",
        meaning="Where the flat drawing points: 90 is up, and 0 to the right.",
        default=90.0,
        slider=(0, 180),
        limits=(-360, 360),
        source=_FIGURE,
    ),
    Number(
        key="stem",
        name="Stem's radius",
        unit="metamers",
        meaning="The flat branch grows from a stem. A metamer is one cycle's length of wood.",
        default=5.0,
        slider=(1, 20),
        limits=(0.01, 1000),
        source=_FIGURE,
    ),
    Switch(
        key="stem_filled",
        name="Fill the stem",
        meaning="Colour the slice of the stem in the flat drawing.",
        default=True,
        source=_FIGURE,
    ),
    *(
        Number(
            key=f"{part}_pen",
            name=name,
            unit="metamers",
            meaning=f"The width of this line in the flat drawing. {at_zero}",
            default=0.0,
            slider=(0, 0.5),
            limits=(0, 10),
            source=_FIGURE,
        )
        for part, name, at_zero in (
            ("branch", "Branches' width", "At 0, a limb with more buds is thicker."),
            ("stem", "Stem's outline", "At 0 there is no line."),
        )
    ),
    *(
        Colour(
            key=f"{part}_colour",
            name=name,
            meaning=f"{meaning} Type a colour such as blue or #b8641f. Empty means the usual one.",
            default="",
            source=_FIGURE,
        )
        for part, name, meaning in (
            ("mark", "Colour of the marks", "The colour of marked forks."),
            ("foliage", "Colour of the foliage", "The colour of foliage in the flat drawing."),
            ("stem", "Colour of the stem", "The colour of the stem in the flat drawing."),
        )
    ),
    Number(
        key="metamer",
        name="Metamer on paper",
        unit="cm",
        meaning="The scale of MetaPost figures. 0 gives 0.2 cm, or less if a figure would pass "
        "24 cm.",
        default=0.0,
        slider=(0, 1),
        limits=(0, 10),
        source=_FIGURE,
    ),
    Number(
        key="levels",
        name="Level curves every",
        unit="cycles",
        meaning="In the sector, curves join wood of the same age. 0 draws none.",
        default=0,
        slider=(0, 20),
        limits=(0, MAX_AGE),
        whole=True,
    ),
    Number(
        key="ahead",
        name="Survivors after",
        unit="cycles",
        meaning="A survivor is still a fork this much later, if the parameters stay as they are.",
        default=3,
        limits=(1, 20),
        whole=True,
        source="Hellström 2017, Sec. 8.1",
    ),
    Number(
        key="harvest",
        name="Harvest depth",
        unit="levels",
        meaning="Where branches are cut off to be counted and sampled. 0 takes the whole tree.",
        default=0,
        slider=(0, 100),
        limits=(0, MAX_AGE),
        whole=True,
    ),
    Number(
        key="goal",
        name="Sampling goal",
        unit="rows",
        meaning="The CSV rows and the database get at least this many harvested branches.",
        default=100,
        slider=(1, 10_000),
        limits=(1, 10_000_000),
        log=True,
        whole=True,
    ),
    Ages(
        key="ages",
        name="Ages to sample",
        meaning="The rows and the database get trees of each of these ages. Their branches are as "
        "long as those harvested here. Empty means the age that you see.",
        default=[],
        source="Hellström 2017, Sec. 7",
    ),
    Number(
        key="listed",
        name="Deepest level listed",
        meaning="The exported lists of the tree's parts leave out what lies deeper.",
        default=MAX_AGE,
        slider=(1, MAX_AGE),
        limits=(0, MAX_AGE),
        log=True,
        whole=True,
    ),
    Number(
        key="beta",
        name="Constant of the theory",
        symbol="β",
        meaning="In theory a branch of age n has β(n+1)^d tips. 0 fits β to the mean bud count.",
        default=0.0,
        slider=(0, 6),
        limits=(0, 1e6),
    ),
)
