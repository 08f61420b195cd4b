"""How each kind of crust is drawn. None of this changes where the cracks are."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Finish:
    """The colours, relief and grain of one kind of crust.

    Lengths are in cell spacings, and heights in depths of a crack.
    """

    name: str  # in the legend
    breaking_strain: float  # which sets how wide the cracks are
    depth: float  # of a crack, for a thickness of 4
    tops: tuple[str, ...]  # a scale of colours, one for each patch
    lip: str  # the top of a crack's wall
    floor: str  # its bottom
    rim: float = 0.0  # how far the edge of a patch stands above its middle
    uneven: float = 0.0  # how much the height varies from patch to patch
    rugged: float = 0.0  # and from cell to cell
    smoothing: int = 2  # rounds, which take the cells' zigzag out of a crack
    slope: float = 0.9  # how far a wall's foot spreads towards the middle of the crack
    # The grain: spots to a cell spacing across and along, their relief, and their contrast.
    grain: tuple[float, float, float, float] = (1, 1, 0, 0)
    layers: float = 0.0  # of flakes, in the grain's relief
    patina: tuple[float, float, float] = (1, 1, 1)  # what the grain's high spots are tinted by


FINISHES = {
    "oak": Finish(
        name="oak bark",
        breaking_strain=0.36,
        depth=2.3,
        tops=("#83735f", "#968873", "#a39783"),
        lip="#7a5f45",
        floor="#1d120b",
        rim=-0.3,
        uneven=0.12,
        rugged=0.16,
        smoothing=3,
        grain=(0.8, 0.3, 0.9, 0.6),
        layers=5,
        patina=(1.1, 1.17, 1.13),
    ),
    "pine": Finish(
        name="pine bark",
        breaking_strain=0.15,
        depth=1.6,
        tops=("#9c6444", "#ac7450", "#b88562", "#ab8468"),
        lip="#74472e",
        floor="#150c08",
        rim=-0.1,
        uneven=0.3,
        rugged=0.05,
        smoothing=3,
        slope=0.7,
        grain=(0.4, 0.2, 1.1, 0.5),
        layers=7,
        patina=(1.05, 1.14, 1.26),
    ),
    "mud": Finish(
        name="dry mud",
        breaking_strain=0.1,
        depth=1.3,
        tops=("#a98e6e", "#b49a7a", "#bca485"),
        lip="#8d6e4c",
        floor="#2b1c10",
        rim=0.3,
        uneven=0.08,
        smoothing=4,
        slope=0.25,
        grain=(0.7, 0.7, 0.2, 0.18),
    ),
    "melon": Finish(
        name="skin",
        breaking_strain=0.05,
        depth=0.25,
        tops=("#75854f", "#7f8d57", "#8a955f"),
        lip="#a9a36c",
        floor="#e2d3a6",
        smoothing=3,
        grain=(0.2, 0.2, 0.02, 0.2),
    ),
}
