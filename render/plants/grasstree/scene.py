"""The whole grasstree, from afar or close to its bark.

The view option "stop" says what the camera shows: the "tree", its "crown", its "trunk", the "bark"
from close by, or a "plate", which is the tree with magnified bark on either side.
"""

from dataclasses import replace

import numpy as np

from ....sim.core.declarations.parameters import Values
from ....sim.core.selection import Selection
from ....sim.fracture.declarations import METRES
from ....sim.fracture.lattice import wrapped
from ....sim.numerics.arrays import Floats
from ....sim.plants.grasstree import dome, growth
from ....sim.plants.grasstree.growth import RISE
from ....sim.plants.grasstree.plant import Grasstree
from ...core.colours import DARK
from ...core.picture import Legend, Picture
from ...core.scene import Look, Scene
from ...fracture.leaf_bases import NATURAL, PATCHES
from ...fracture.lens import Magnified
from ...fracture.overlays import Overlay, with_overlays
from ...fracture.sheath import crack_swatch, knife_aim, paint, selected_bases, selected_patches
from ...shapes.base import Hit, Shape
from . import close_ups
from . import crown as foliage
from .char import CHAR, charred_colours
from .painted import paint_bark
from .stem import THICKNESS, Stem

_EXPOSURE = {"trunk": 1.55, "bark": 1.65}  # as bark fills the view, the eye adapts to its darkness
_RING = 0.02  # of the view's height: the least radius of a ring round a selected patch
_EDGE = "#56b4e9"
_CLOSE = 0.12 / METRES  # half the height of the close view


class GrasstreeScene(Scene[Grasstree]):
    """Draws the grasstree at each camera stop, and interprets clicks on its bark."""

    def picture(self, plant: Grasstree, look: Look) -> Picture:
        view = look.view
        stem, (low, high) = Stem(plant, view["unrolled"]), _frame(plant, view)
        natural = charred_colours(plant, stem.tones)
        colours, legend = paint(plant, look, natural, _natural_legend(plant, view))
        leaves = _leaves(plant, look)
        magnified = Magnified.of(plant, view, "leaf base")
        overlays = stem.overlays(_from_afar(look) if _has_close_ups(view) else look, magnified)
        if look.selection and view["stop"] != "bark":
            overlays += stem.selection_rings(look, _RING * float(high[2] - low[2]))
        if view["region"] != "all":
            edges = np.flatnonzero(np.diff(plant.region(view))) * RISE
            label = "edge of what is measured"
            overlays += [Overlay(stem.ring(edge, _EDGE), _EDGE, label) for edge in edges]

        shapes = [_bark(stem, _lit_colours(stem, look, colours), look, low, high), stem.core()]
        shapes += leaves if _shows_leaves(view) or stem.unrolled else [stem.apex()]
        shapes += [overlay.lines for overlay in overlays]
        if _has_close_ups(view):
            near = _lit_colours(stem, replace(look, view={**view, "stop": "bark"}), colours)
            for panel in close_ups.arrange(stem, low, high, view):
                shapes += panel.shapes(stem, near, look.theme)
                on_panel = panel.overlays(look, magnified)
                shapes += close_ups.on_signboards([overlay.lines for overlay in on_panel])
                overlays += on_panel
            shapes += close_ups.tree_scale_bar(low, high, look.theme)
            low, high = close_ups.widen(low, high)
        picture = Picture(
            shapes=shapes,
            low=low,
            high=high,
            reach=plant.height + foliage.SPIKE,
            elevation={"plate": 4, "tree": 6}.get(view["stop"], 10),
            flat=stem.unrolled,
            relief=True,
            shade=0.55 if _shows_leaves(view) else 1.0,
            ground=None if stem.unrolled else 0.0,
            legend=with_overlays(legend, overlays),
            unit="" if _has_close_ups(view) else "m",  # two scales need a bar each
            scale=METRES,
        )
        return magnified.added_to(picture, _has_close_ups(view)) if magnified else picture

    def select(self, plant: Grasstree, view: Values, hit: Hit) -> int:
        """The leaf base under a click, or -1. On painted bark it is the nearest one."""
        if hit.layer == "painted bark" and (aim := self.tool_arguments(plant, view, "knife", hit)):
            angle, height = plant.places()
            across = plant.radius * wrapped(angle - aim["angle"])
            return int(np.hypot(across, height - aim["height"]).argmin())
        return hit.item if hit.layer == close_ups.LAYER or _on_bark(plant, view, hit) else -1

    def selection_for_charts(self, plant: Grasstree, look: Look) -> Selection:
        return selected_patches(plant, look)

    def selected_places(self, plant: Grasstree, look: Look, picture: Picture) -> Floats:
        return Stem(plant, look.view["unrolled"]).selected_places(look)

    def tool_arguments(self, plant: Grasstree, view: Values, tool: str, hit: Hit) -> Values | None:
        if hit.layer == close_ups.LAYER:
            panels = close_ups.arrange(Stem(plant, False), *_frame(plant, view), view)
            return panels[0 if hit.point[0] < 0 else -1].aim(hit)
        return knife_aim(plant, view, hit) if _on_bark(plant, view, hit) else None


def _bark(stem: Stem, colours: Floats, look: Look, low: Floats, high: Floats) -> Shape:
    """All the leaf bases. While things move they are painted on, or only the near ones drawn."""
    if look.view["stop"] == "bark":
        near = np.flatnonzero(np.abs(stem.height - (low[2] + high[2]) / 2) < 2 * _CLOSE)
        stand_in = stem.stubs(near, colours)
    else:
        stand_in = paint_bark(stem, colours)
    if look.moving:
        return stand_in
    whole = stem.stubs(np.arange(len(colours)), colours)
    return replace(whole, stand_in=stand_in, relief=None if stem.unrolled else stem.relief)


def _leaves(tree: Grasstree, look: Look) -> list[Shape]:
    if not _shows_leaves(look.view):
        return []
    spike = foliage.spike(tree) if look.view["spike"] else None
    leaves: list[Shape] = [foliage.crown(tree, look.moving)]
    selected = np.flatnonzero(selected_bases(tree, look))
    if not len(selected) or selected[0] * RISE <= foliage.hem(tree):  # or it would hide them all
        leaves.append(foliage.skirt(tree, look.moving))
    return [*leaves, spike] if spike else leaves


def _natural_legend(tree: Grasstree, view: Values) -> Legend:
    leafy, unburnt = _shows_leaves(view), tree.burnt < tree.bases
    rows = (
        (foliage.GREEN[2], "living leaf", leafy),
        (foliage.DEAD[2], "dead leaf", leafy and unburnt),
        (NATURAL[2], "unburnt bark", unburnt and not leafy),
        (CHAR[2], f"burnt {PATCHES}", tree.burnt > 0),
    )
    shown = ((colour, label) for colour, label, present in rows if present)
    return Legend(swatches=(*shown, *crack_swatch(tree)))


def _from_afar(look: Look) -> Look:
    """The look without the overlays that would hide a distant trunk. The close-ups have them."""
    return replace(look, view={**look.view, "axes": False, "springs": False}, midway=False)


def _has_close_ups(view: Values) -> bool:
    return view["stop"] == "plate" and not view["unrolled"]


def _shows_leaves(view: Values) -> bool:
    """Whether leaves are drawn. The close view has none, since the skirt would often hide it."""
    return view["leaves"] and not view["unrolled"] and view["stop"] != "bark"


def _on_bark(tree: Grasstree, view: Values, hit: Hit) -> bool:
    top = foliage.hem(tree) if _shows_leaves(view) else tree.height
    return hit.layer in ("leaf bases", "painted bark", "trunk") and hit.point[2] <= top


def _lit_colours(stem: Stem, look: Look, colours: Floats) -> Floats:
    """The natural colours, brightened for this view and darkened under the skirt."""
    view, tree = look.view, stem.tree
    if view["colour"] != "natural":
        return colours
    light = np.ones(tree.bases, np.float32)
    light[: tree.burnt] = _EXPOSURE.get("bark" if stem.unrolled else view["stop"], 1.25)
    if look.theme == DARK:  # or the trunk would melt into the paper
        light[: tree.burnt] *= 1.15 if stem.unrolled or view["stop"] in _EXPOSURE else 1.6
    if _shows_leaves(view):
        light *= np.interp(foliage.hem(tree) - stem.height, (-0.3, 1.0), (0.7, 1))
    return colours * light[:, None]


def _frame(tree: Grasstree, view: Values) -> tuple[Floats, Floats]:
    """The low and high corners of the box that the camera keeps in view at this stop.

    Views of the whole trunk frame its final size, so that the tree is seen to grow.
    """
    p, stop = tree.parameters, view["stop"]
    if stop == "bark":
        middles: dict[str, float] = {
            "straight": growth.bulge_middle(p, 0.5),
            "bulges": growth.bulge_middle(p, 0),
        }
        middles["young"] = p["initial_bases"] * RISE + 0.8 * _CLOSE
        z = min(middles.get(view["region"], float(view["band_height"]) / METRES), tree.height)
        y = 0 if view["unrolled"] else -tree.radius_at(np.array(z)) - THICKNESS
        centre, half = np.array([0, y, z]), np.array([_CLOSE, 0, _CLOSE])
        return centre - half, centre + half
    years = max(p["years"], tree.time)
    top = growth.bases_after(p, years) * RISE
    girth = max(p["r_i"] + growth.rates(p)[0] * np.sqrt(years), tree.radii().max())
    if view["unrolled"]:
        return np.array([-np.pi * girth, 0, 0]), np.array([np.pi * girth, 0, top])
    leaf, bottom, wide = foliage.LEAF * view["leaves"], 0.0, 1.2 * girth
    if stop == "crown":
        wide = tree.rim_radius * 1.1 + 0.85 * leaf
        bottom, top = tree.height - 0.8 * wide, tree.height + wide
    elif stop in ("tree", "plate"):
        wide += 0.8 * leaf
        top += dome.TALL * girth + (0.92 * foliage.SPIKE if leaf and view["spike"] else 0.9 * leaf)
    elif leaf:
        top = max(top - 0.5 * leaf, top / 2)
    return np.array([-wide, -wide, bottom]), np.array([wide, wide, top])


SCENE = GrasstreeScene()
