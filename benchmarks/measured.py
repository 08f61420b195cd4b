"""Measured trees: reading a million cylinders, each format's linearity, and the live wind."""

import itertools
import resource
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from harness import best_of, machine, report

from balga.render.measured.scene import SpecimenScene
from balga.sim.core.errors import InputError
from balga.sim.measured.mechanics.wind import Wind
from balga.sim.measured.specimen import read
from balga.sim.measured.tables.grids import MAX_ROWS


def other_formats(count: int) -> dict[str, str]:
    """A binary tree of so many nodes, by the name of its file."""
    nodes = [(i, (i - 1) // 2, f"{i % 97}.5 {i % 89}.5 {i}.5 0.1") for i in range(count)]
    ply = f"ply\nformat ascii 1.0\nelement vertex {count}\n"
    ply += "".join(f"property float {name}\n" for name in ("x", "y", "z", "radius"))
    ply += f"element edge {count - 1}\nproperty list uchar int vertex_indices\nend_header\n"
    rays = (f"{place.replace(' ', ',')},{parent}" for _, parent, place in nodes)
    mtg = "CODE:\tFORM-A\nCLASSES:\nP\t1\nS\t2\nMTG:\nTOPO\t\tXX\tYY\tZZ\tTopDia\n/P1/S0\n"
    codes = (f"^<S{i} " if i % 2 else f" +S{i}" for i in range(count))
    lines = (f"{code} {node[2]}\n" for code, node in zip(codes, nodes, strict=True))
    return {
        "a.swc": "".join(f"{i} 0 {place} {parent}\n" for i, parent, place in nodes),
        "a.ply": ply
        + "".join(f"{place}\n" for _, _, place in nodes)
        + "".join(f"2 {i} {parent}\n" for i, parent, _ in nodes[1:]),
        "a_trees.txt": "x,y,z,radius,parent_id\n" + ", ".join(rays),
        "a.mtg": mtg + "".join(lines).replace(" ", "\t"),
    }


def time_formats(folder: Path) -> None:
    counts = (10_000, 100_000)
    for count in counts:
        for name, text in other_formats(count).items():
            (folder / f"{count}{name}").write_text(text)
    for name in other_formats(1):
        tasks = {str(count): partial(read, folder / f"{count}{name}") for count in counts}
        few, many = best_of(tasks, rounds=2).values()
        report(f"{name}: cost of a node, against a tenth as many", many / few / 10, 1.5, most=True)


def time_wind(path: Path) -> None:
    """The work of one move of a slider, against drawing the same tree out of the wind."""
    scene, areas = SpecimenScene(read(path)), itertools.count(1)

    def draw(wind: Wind | None) -> None:
        picture = scene.view(blowing=wind).picture
        _ = picture and picture.drawings

    seconds = best_of(
        {
            "calm": lambda: draw(None),
            "speed or direction": lambda: draw(Wind(30, 40)),
            "leaf area": lambda: draw(Wind(30, leaf_area=next(areas), rough=True)),
        },
        rounds=3,
    )
    calm = seconds.pop("calm")
    for name, spent in seconds.items():
        print(
            f"a new {name} on 100,000 cylinders: {1000 * spent:.0f} ms, {spent / calm:.1f} × calm"
        )


def time_bending(folder: Path) -> None:
    """One move of the speed's slider on a flexible tree, and the searches once it is let go."""
    from measured_files import crown_table

    scenes, moduli = {}, itertools.count(9500)
    header, _, rows = crown_table(10_000).partition("\n")
    for count in (10_000, 100_000):  # copies of one tree, which take as many rounds to settle
        copies = [rows] * (count // 10_000)
        (path := folder / f"crown{count}.csv").write_text("\n".join([header, *copies]))
        scenes[count] = SpecimenScene(read(path))

    def draw(count: int, wind: Wind | None) -> None:
        picture = scenes[count].view(blowing=wind).picture
        _ = picture and picture.drawings

    dragged = Wind(30, rough=True, modulus=9.5)
    tasks = {f"drag {count}": partial(draw, count, dragged) for count in scenes}
    tasks["calm"] = partial(draw, 10_000, None)
    tasks["search"] = lambda: draw(10_000, Wind(30, modulus=next(moduli) / 1000))
    few, many, calm, search = best_of(tasks, rounds=3).values()
    print(f"bending 10,000 cylinders: {1000 * few:.0f} ms a move, {few / calm:.1f} × calm")
    print(f"its worst direction and breaking winds: {search:.2f} s, {search / few:.0f} moves")
    report("bending: cost of a cylinder, against a tenth as many", many / few / 10, 1.5, most=True)


def main() -> None:
    from measured_files import cylinder_table

    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        small, large, excess = (Path(folder, f"{name}.csv") for name in ("a", "b", "c"))
        small.write_text(cylinder_table(100_000))
        time_wind(small)
        time_bending(Path(folder))
        time_formats(Path(folder))
        large.write_text(text := cylinder_table(1_000_000))
        excess.write_text(text + text.partition("\n")[2] * (MAX_ROWS // 1_000_000))
        del text
        seconds = best_of(
            {
                "small": lambda: read(small),
                "large": lambda: read(large),
                "numpy": lambda: np.loadtxt(large, delimiter=",", skiprows=1),
            },
            rounds=1,
        )
        began = time.process_time()
        with suppress(InputError):
            read(excess)
            raise SystemExit("The file past the limit was read.")
        refusal = time.process_time() - began
    print(
        f"a million cylinders, read and analysed: {seconds['large']:.1f} s, "
        f"{seconds['large'] / seconds['numpy']:.1f} times numpy.loadtxt"
    )
    linearity = seconds["large"] / seconds["small"] / 10
    report("cost of a cylinder, against a tenth as many", linearity, 1.5, most=True)
    report("refusal of three million", refusal, 2, "s", most=True)
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:,.0f} MB")


if __name__ == "__main__":
    main()
