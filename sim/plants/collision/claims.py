"""What Appendix B of Dale (2014) reports, measured again. All of it is in whole numbers."""

from functools import cache, partial

import numpy as np

from ...core.claims import EXACTLY, Claim
from . import analysis
from .figure import Figure

_THESIS_FIGURES = [(n, buds) for n in range(2, 10) for buds in ("dead", "dormant")]
# Cells of the Ulam-Warburton pattern (A147562) from its second stage, less the central one.
_ULAM = [4, 8, 20, 24, 36, 48, 84, 88, 100, 112, 148, 160, 196, 232, 340]
_RULER = [0, 1, 0, 3, 0, 1, 0, 7, 0, 1, 0, 3, 0, 1, 0, 15]
_BUDS_NOTE = (
    "At iteration 15; the thesis does not say how far it grew them. Neither reading of dormant "
    "buds gives its list. "
)


@cache
def _grow(n: int, buds: str, last: int, rule: str = "continuous", angle: float = 60) -> Figure:
    """The figure with n main branches, grown to iteration `last`."""
    figure = Figure(n, angle)
    for _ in range(last):
        figure.extend(figure.judge_tips(rule, buds))
    return figure


def _last(full: bool) -> int:
    """The last iteration that the full or the quick check grows."""
    return 127 if full else 31


def _gasket_faults(figure: Figure, sector: int = 0) -> int:
    """Count the places at which a sector's gasket differs from Pascal's triangle modulo 2."""
    inside, steps = analysis.gasket_steps(figure, sector)
    rows = len(figure.totals) + 1
    present = np.zeros((rows, rows), bool)
    present[*steps[inside].T] = True
    i, j = np.indices(present.shape)
    return int((present != ((i & j == 0) & (i + j < rows))).sum())


def _two_branch_faults(angles: tuple[float, ...], full: bool) -> int:
    return sum(_gasket_faults(_grow(2, "dead", _last(full), "exact", angle)) for angle in angles)


def _hidden_gasket_faults(full: bool) -> int:
    """Nodes out of place in the gaskets of all sectors of all the thesis's figures."""
    figures = [_grow(n, buds, _last(full)) for n, buds in _THESIS_FIGURES]
    return sum(_gasket_faults(figure, sector) for figure in figures for sector in range(figure.n))


def _ruler_mismatches(full: bool) -> int:
    """Count the side branches whose length differs from the ruler sequence."""
    count = (_last(full) + 1) // 2  # the runs further out are still growing
    expected = analysis.ruler(np.arange(1, count + 1))
    figures = [_grow(n, buds, _last(full)) for n, buds in _THESIS_FIGURES]
    return sum(
        int((analysis.secondary_lengths(figure, count) != expected).sum()) for figure in figures
    )


def _changed_by(buds: str, full: bool) -> list[int]:
    """The values of n whose figure with this kind of bud differs from that with dead buds."""

    def shoots(n: int, kind: str) -> bytes:
        figure = _grow(n, kind, 15)
        return figure.grown[: figure.nodes].tobytes()

    return [n for n in range(2, 10) if shoots(n, buds) != shoots(n, "dead")]


CLAIMS = (
    Claim(
        "Two branches make the Sierpinski gasket: nodes out of place",
        "Fig. B.7",
        0,
        partial(_two_branch_faults, (60,)),
        EXACTLY,
        "Against Pascal's triangle modulo 2, to iteration 31, or 127 in the full check.",
    ),
    Claim(
        "The gasket does not depend on the angle: nodes out of place",
        "Fig. B.8",
        0,
        partial(_two_branch_faults, (1, 45, 90, 120, 179)),
        EXACTLY,
        "At the thesis's 45°, 90° and 120°, and at 1° and 179°.",
    ),
    Claim(
        "Every figure has a gasket between neighbouring main branches: nodes out of place",
        "Sec. B.7",
        0,
        _hidden_gasket_faults,
        EXACTLY,
        "All sectors of 2 to 9 branches, with dead and with dormant buds.",
    ),
    Claim(
        "Four branches with dormant buds make Ulam's pattern: segments by iteration",
        "Sec. B.4",
        _ULAM,
        lambda full: _grow(4, "dormant", len(_ULAM) - 1).totals,
        EXACTLY,
        "The thesis gives pictures only. The counts are those of the Ulam-Warburton pattern "
        "(A147562) less its central cell, which we picked from three patterns of Ulam's because "
        "it fits. His Maltese crosses replace each of its cells by a cross.",
        kind="fitted",
    ),
    Claim(
        "In Ulam's pattern only the four main branches grow just before each power of 2: tips",
        "Sec. B.9",
        [4, 4, 4, 4],
        lambda full: [_grow(4, "dormant", last).tips for last in (3, 7, 15, 31)],
        EXACTLY,
        "At iterations 3, 7, 15 and 31, when the main branches reach a length of 4, 8, 16 and 32.",
    ),
    Claim(
        "Under the exact rule more than five branches stall: which n, up to 12",
        "Fig. B.14",
        list(range(6, 13)),
        lambda full: [n for n in range(2, 13) if _grow(n, "dead", 15, "exact").totals[-1] == n],
        EXACTLY,
        "A figure has stalled if it never adds to its first star. The thesis does not say whether "
        "a removed shoot still removes others; we chose that it does, so that n = 6 stalls.",
        kind="fitted",
    ),
    Claim(
        "Secondary lengths are 1 less than the highest power of 2 dividing the distance (A006519)",
        "Eq. B.1",
        _RULER,
        lambda full: analysis.secondary_lengths(_grow(2, "dead", 31), len(_RULER)),
        EXACTLY,
        "The first 16 side branches of the two-branch figure.",
    ),
    Claim(
        "Every figure has those secondary lengths: branches that do not",
        "Sec. B.6",
        0,
        _ruler_mismatches,
        EXACTLY,
        "From 2 to 9 branches, with dead and with dormant buds.",
    ),
    Claim(
        "Dormant buds change the figure: which n, up to 9 (a bud keeps its end point)",
        "Fig. B.19",
        [3, 4, 6, 7],
        partial(_changed_by, "dormant"),
        EXACTLY,
        _BUDS_NOTE + "This is the nearer: up to iteration 9 it differs only for n = 7.",
    ),
    Claim(
        "Dormant buds change the figure: which n, up to 9 (a bud keeps its whole segment)",
        "Fig. B.19",
        [3, 4, 6, 7],
        partial(_changed_by, "dormant_segment"),
        EXACTLY,
        _BUDS_NOTE + "This one is nearer to its words, and changes every figure but the gasket.",
    ),
)
