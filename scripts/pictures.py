"""Remakes the icon and the pictures. Run it with xvfb-run -a python scripts/pictures.py.

To remake only some, name them: icon, gallery, about, window or film.
With --model NAME, gallery and about remake only that model's pictures.
"""

import argparse
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from balga.app.commands.run import run
from balga.app.qt.images import from_qt
from balga.app.qt.opengl import take_photograph
from balga.app.state.opening_plant import opening_experiment
from balga.render.core.compose import compose
from balga.render.core.frame import Still
from balga.render.core.picture import Label
from balga.render.core.pointing import point_at
from balga.render.files.png import Rendering
from balga.sim import load, models
from balga.sim.core.experiment import Camera
from balga.sim.running.result import grow

ROOT = Path(__file__).parents[1]
MANUAL = ROOT / "docs" / "pictures"
GALLERY = ROOT / "resources" / "gallery"
SIDE = 400
ABOUT_SIZE, ABOUT_TYPE = (660, 540), 2.2  # twice the size at which the About page shows them
# For each About page: the plant, the camera's zoom, and the pixel that each label points at.
LABELLED = {
    "bark": (
        load("bark", "vertical"),
        2.6,
        {"Patch": (262, 188), "Crack": (300, 297), "One leaf base": (450, 273)},
    ),
    "grasstree": (
        load("grasstree").with_view(stop="tree"),
        1,
        {
            "Flower spike": (330, 90),
            "Living leaves": (393, 203),
            "Skirt of dead leaves": (299, 297),
            "Bark of leaf bases": (345, 420),
        },
    ),
    "pandanus": (
        load("pandanus"),
        1,
        {"Stalk": (334, 115), "Phalange": (365, 275), "One carpel": (242, 312)},
    ),
    "crust": (
        load("crust", "plates"),
        1,
        {"Base: the trunk": (360, 77), "Patch of crust": (339, 231), "Crack": (269, 401)},
    ),
    "allocation": (
        load("allocation", "open"),
        1,
        {"Trunk": (344, 423), "Fork": (351, 347), "Tips make sugar": (380, 75), "Limb": (245, 318)},
    ),
    "collision": (
        load("collision", "ulam").with_parameters(iterations=6).with_view(dormant=True),
        1,
        {
            "Main branch": (331, 470),
            "New tip": (389, 120),
            "Dormant bud": (184, 233),
            "One segment": (213, 335),
        },
    ),
    "forest": (
        load("forest").with_parameters(years=5).with_view(wind=False),
        1,
        {"Foliage": (490, 300), "Trunk": (334, 462), "Segment": (222, 368)},
    ),
    "greenlab": (
        load("greenlab", "fig1"),
        1,
        {
            "Metamer of age 1": (390, 388),
            "Age 2": (388, 120),
            "Bud": (173, 177),
            "Age 3": (235, 265),
        },
    ),
    "lsystem": (
        load("lsystem", "shrub").with_parameters(steps=4),
        1,
        {
            "F draws a stem": (327, 425),
            "K: a flower": (407, 87),
            "L: a leaf": (253, 115),
            "[ ] makes a branch": (315, 335),
        },
    ),
    "thinning": (
        load("thinning", "sector").with_view(moment="before"),
        1,
        {
            "Trunk": (330, 337),
            "Crowded fork": (270, 149),
            "Buds to be dropped": (475, 139),
            "Buds that stay": (222, 92),
        },
    ),
    "phyllotaxis": (
        load("phyllotaxis").with_view(colour="few"),
        1,
        {
            "New leaf": (327, 260),
            "Old leaf": (500, 345),
            "One spiral": (340, 150),
        },
    ),
}


def icon() -> None:
    """Draw the icon: a grasstree, bold enough to read at 16 pixels."""
    picture = Image.new("RGBA", (1024, 1024))
    draw, crown = ImageDraw.Draw(picture), np.array([512, 500])
    draw.rounded_rectangle((32, 32, 992, 992), 210, "#f1eadb", "#c9bda2", 16)
    draw.polygon([(432, 500), (592, 500), (608, 930), (416, 930)], "#2b2420")
    for row, y in enumerate(range(660, 900, 58)):
        for x in (472, 552) if row % 2 else (512,):
            draw.polygon([(x, y - 44), (x + 32, y), (x, y + 44), (x - 32, y)], "#b4652f")
    for colour, count, reach, spread in (("#2f5d34", 19, 410, 116), ("#6a9a45", 14, 330, 96)):
        for angle in np.radians(np.linspace(-spread, spread, count)):
            along = np.array([np.sin(angle), -np.cos(angle)])
            across, widest = 24 * along[::-1] * (1, -1), crown + 0.35 * reach * along
            corners = (crown, widest + across, crown + reach * along, widest - across)
            draw.polygon([tuple(corner) for corner in corners], colour)
    picture.reduce(4).save(ROOT / "resources" / "icon.png", optimize=True)


def gallery(chosen: list[str]) -> None:
    """Render these models' gallery pictures, and the sheet of all models for the manual."""
    for model in chosen:
        experiment = load(model, opening_experiment(model).preset)
        frame = compose(experiment, grow(experiment))
        picture = take_photograph(Rendering(frame, (SIDE, SIDE), labels=False))
        picture.save(GALLERY / f"{model}.png", optimize=True)
    columns, short_by = (len(models()) + 1) // 2, len(models()) % 2
    sheet = Image.new("RGB", (columns * SIDE, 2 * SIDE), "#f1eadb")
    for place, model in enumerate(models()):
        row, column = divmod(place, columns)
        corner = (column * SIDE + row * short_by * SIDE // 2, row * SIDE)
        sheet.paste(Image.open(GALLERY / f"{model}.png"), corner)
    sheet.save(MANUAL / "models.jpg", quality=90)


def about(chosen: list[str]) -> None:
    """Render the labelled picture of these models' About pages."""
    for model in chosen:
        experiment, zoom, places = LABELLED[model]
        frame, camera, labels = compose(experiment, grow(experiment)), Camera(zoom=zoom), []
        picture = replace(frame.picture, makes_room=False, inset=None)
        for text, (x, y) in places.items():
            if (point := point_at(picture, camera, ABOUT_SIZE, x, y)) is None:
                raise SystemExit(f"The label {text!r} of {model} points at nothing.")
            labels.append(Label(text, point))
        still = Still(picture.with_labels(labels), camera, frame.theme)
        image = take_photograph(Rendering(still, ABOUT_SIZE, labels=False, type_scale=ABOUT_TYPE))
        rows = np.flatnonzero(np.ptp(np.asarray(image), axis=1).any(axis=1))  # that are not blank
        image = image.crop((0, max(rows[0] - 16, 0), image.width, min(rows[-1] + 16, image.height)))
        small = image.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        small.save(ROOT / "resources" / "about" / f"{model}.png", optimize=True)


def window() -> None:
    """Take the manual's screenshot of the window."""
    from driver import Driver, spin

    driver = Driver(load("grasstree"), size=(1360, 800)).wait()
    spin(300)
    from_qt(driver.window.screenshot().toImage()).save(MANUAL / "window.png", optimize=True)
    driver.close()


def film() -> None:
    """Make the manual's GIF of the opening trunk, as `--film cracking` records it."""
    with tempfile.TemporaryDirectory() as folder:
        opening_experiment("bark").save(start := Path(folder, "start.toml"))
        frames = Path(folder, "a.frames.png")
        run(str(start), output=[frames], size="720x540", film="cracking", seconds=16, fps=10)
        images = [Image.open(path).convert("RGB") for path in sorted(Path(folder).glob("*/*.png"))]
    samples = Image.fromarray(np.vstack([np.asarray(image) for image in images[10::20]]))
    palette = samples.quantize(96, Image.Quantize.FASTOCTREE)
    first, *others = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    delays = [100] * len(others) + [1500]
    first.save(
        MANUAL / "cracking.gif", save_all=True, append_images=others, duration=delays, loop=0
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", nargs="*")
    parser.add_argument("--model", action="append", choices=list(models()))
    options = parser.parse_args()
    chosen = options.model or list(models())
    makers = {
        "icon": icon,
        "gallery": partial(gallery, chosen),
        "about": partial(about, chosen),
        "window": window,
        "film": film,
    }
    if unknown := set(options.pictures) - set(makers):
        parser.error(f"no such pictures: {', '.join(sorted(unknown))}")
    sys.path.insert(0, str(ROOT / "tests" / "support"))
    MANUAL.mkdir(exist_ok=True)
    for name in options.pictures or makers:
        makers[name]()


if __name__ == "__main__":
    main()
