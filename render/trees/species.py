"""The look of each model's tree. It tells the models apart, and is no claim about a species."""

from dataclasses import dataclass

from ..shapes.sprays import BROAD, NARROW, NEEDLES, Spray


@dataclass(frozen=True)
class Species:
    """The leaf spray and the colours with which a tree is drawn."""

    spray: Spray
    greens: tuple[str, ...]
    bark: tuple[str, ...]  # from twig to trunk


LIME = Species(BROAD, ("#4d7535", "#68913d", "#93ab4e"), ("#8c7a4a", "#7d6244", "#6e5540"))
WILLOW = Species(NARROW, ("#5b845a", "#7ba368", "#a9c083"), ("#7d7048", "#857860", "#9c927e"))
PINE = Species(NEEDLES, ("#3c6438", "#52793c", "#759445"), ("#9c7a4a", "#ad7448", "#926447"))
