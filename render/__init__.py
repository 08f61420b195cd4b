"""From a plant to geometry, and from geometry to pixels or mesh files. No Qt widgets.

The names in `__all__` are public. They load what draws only when they are called.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from ..sim.running.result import Result, grown_plant

if TYPE_CHECKING:
    from PIL.Image import Image
    from trimesh import Trimesh

__all__ = ["mesh", "picture"]


def picture(
    result: Result,
    size: tuple[int, int] = (1600, 1200),
    *,
    view: Mapping[str, Any] | None = None,
    transparent: bool = False,
    theme: Literal["light", "dark"] = "light",
) -> "Image":
    """The result's plant as a Pillow image, as in an exported PNG. It needs no screen."""
    from .core.arguments import size_from, theme_from, with_view
    from .core.compose import picture_of
    from .core.frame import Still
    from .core.painting.offscreen import paint
    from .files.png import Rendering

    grown = grown_plant(result, "picture")
    experiment, pixels = with_view(grown.experiment, view), size_from(size)
    colours = theme_from(theme)
    still = Still(picture_of(experiment, grown.plant, colours), experiment.camera, colours)
    return paint(Rendering(still, pixels, transparent))


def mesh(result: Result, *, view: Mapping[str, Any] | None = None) -> "Trimesh":
    """The result's plant as a coloured trimesh with z up, as in an exported PLY."""
    import numpy as np

    from .core.arguments import with_view
    from .core.compose import compose
    from .files.mesh import meshes_of, to_trimesh

    grown = grown_plant(result, "mesh")
    frame = compose(with_view(grown.experiment, view), grown.plant)
    return to_trimesh(meshes_of(frame), np.eye(3) * frame.picture.scale)
