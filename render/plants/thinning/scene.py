"""The thinned tree, in space or as the flat sector, before and after its thinning."""

from ....sim.numerics.arrays import Floats
from ....sim.plants.thinning.plant import ThinnedTree
from ...core.facing import NOWHERE
from ...core.picture import Picture
from ...core.scene import Look, Scene
from . import crown, sector_picture
from .exports import EXPORTS
from .sector import draw_sector
from .shown_tree import legend, trees_to_show


class ThinningScene(Scene[ThinnedTree]):
    """Draws the thinned tree in 3D or as a flat sector."""

    exports = EXPORTS

    def picture(self, plant: ThinnedTree, look: Look) -> Picture:
        shown = trees_to_show(plant, look)
        key = legend(plant, look, shown)
        if look.view["drawing"] == "tree":
            return crown.picture(shown, plant.seed, look.theme, key)
        figures = [draw_sector(tree, look.view, look.theme) for tree in shown]
        return sector_picture.picture(figures, look.theme, key)

    def selected_places(self, plant: ThinnedTree, look: Look, picture: Picture) -> Floats:
        """Points of the selection; none for two trees, which would hide each other if turned."""
        return (
            NOWHERE
            if look.view["moment"] == "both"
            else super().selected_places(plant, look, picture)
        )


SCENE = ThinningScene()
