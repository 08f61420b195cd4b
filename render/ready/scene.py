"""The scene of every plug-in: it draws what the plant describes."""

import numpy as np

from ...sim.hosting.hosted_plant import HostedPlant
from ...sim.hosting.scenes import CrackedScene, OrganScene, TreeScene
from ...sim.numerics.arrays import Floats
from ..core.colours import rgb
from ..core.picture import Picture
from ..core.scene import Look, Scene


class ReadyScene(Scene[HostedPlant]):
    """Draws the tree, cracked surface or organs that a plug-in's plant describes."""

    def picture(self, plant: HostedPlant, look: Look) -> Picture:
        scene = plant.scene(look.view)

        def paint(natural: Floats) -> Floats:
            """The parts' colours: the plug-in's or the natural ones, with the selection marked."""
            chosen = natural if scene.colours is None else scene.colours
            colours = np.array(np.broadcast_to(chosen, (scene.count, 3)), np.float32)
            colours[look.selection.holds(np.arange(scene.count))] = rgb(look.theme.mark)
            return colours

        if scene.count and isinstance(scene, TreeScene):
            from .tree import branches_picture  # which loads numba

            return branches_picture(scene, plant.seed, look.theme, paint)
        if isinstance(scene, CrackedScene):
            from .cracked import cracked_picture

            return cracked_picture(scene, paint)
        if scene.count and isinstance(scene, OrganScene):
            from .organs import organs_picture

            return organs_picture(scene, paint)
        return Picture(shapes=[], low=-np.ones(3), high=np.ones(3))


SCENE = ReadyScene()
