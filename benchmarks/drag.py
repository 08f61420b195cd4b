"""Pictures a second under a real pointer, against an earlier release. Needs Xvfb and xdotool.

    python benchmarks/drag.py BASELINE_VENV [MODEL[:PRESET][@SLIDER] | all]... [--only MOTIONS]

Each release has a window of its own, and the two take turns at every case. A drag moves the first
slider, unless one is named by its label. The motions are drag, play, orbit and start.
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import median

from harness import machine, report
from screen import Screen

from balga.sim import load, models

SECONDS, MOVES_A_SECOND = 3.0, 60
SMOOTH = 30  # pictures a second, which is enough for playing and orbiting
_REACH = 45  # pixels each way, so that every move of the pointer gives a new value
# The share of the rate of release 351cb9a that a drag must keep. That one showed slow plants
# younger than they were, and so sooner.
CASES = {
    "bark": 0.75,
    "pandanus": 0.75,
    "lsystem": 0.75,
    "thinning": 0.75,
    "grasstree": 0.6,
    "greenlab": 0.5,
    "allocation": 0.4,
    "forest": 0.4,
    "forest:island": 0.25,
}

Rate = tuple[float, float]  # pictures a second, and CPU seconds a picture


def swing(reach: float) -> list[int]:
    """Offsets in pixels: to one side, across to the other and back, at a steady speed."""
    count = round(SECONDS * MOVES_A_SECOND)
    turns = (2 * math.pi * move / count for move in range(count))
    return [round(reach * math.asin(math.sin(turn)) * 2 / math.pi) for turn in turns]


def drag(screen: Screen, case: str) -> Rate:
    """Drag the case's slider to and fro, and return the rate of pictures."""
    where = screen.ask("find", case.partition("@")[2])
    x, y, width, height = where["slider"]
    home = round(x + 8 + where["share"] * (width - 16))
    points = [(min(max(home + dx, x), x + width), y + height // 2) for dx in swing(_REACH)]
    return screen.count_pictures(where["view"], screen.drag_pointer(points, 1 / MOVES_A_SECOND))


def orbit(screen: Screen, case: str) -> Rate:
    """Drag the camera to and fro, and return the rate of pictures."""
    view = x, y, width, height = screen.ask()["view"]
    # Along the foot of the view, or the moving pointer would count as a new picture.
    points = [(x + width // 2 + dx, y + height - 40) for dx in swing(90)]
    return screen.count_pictures(view, screen.drag_pointer(points, 1 / MOVES_A_SECOND))


def play(screen: Screen, case: str) -> Rate:
    """Play the plant's last seconds, when it is largest, and return the rate of pictures."""
    experiment = load(*case.split(":"))
    speed = experiment.declaration.steps_per_second
    steps = min(math.ceil(SECONDS * speed), math.ceil(experiment.last_step))
    screen.ask("rewind", steps)
    screen.wait_until_idle()
    view, end = screen.ask("trigger", "Play")["view"], time.perf_counter() + steps / speed
    rate = screen.count_pictures(view, lambda: time.perf_counter() < end)
    screen.ask("trigger", "Pause")
    return rate


def measure(screen: Screen, motion: Callable[[Screen, str], Rate], case: str, file: Path) -> Rate:
    screen.ask("open", str(file))
    screen.wait_until_idle()
    rate = motion(screen, case)
    screen.wait_until_idle()
    return rate


def write_experiment(baseline: Path, case: str, file: Path) -> bool:
    """Write the case's preset as the baseline has it.

    If it has none, write ours and return False.
    """
    model, _, preset = case.partition("@")[0].partition(":")
    command = [baseline / "bin" / "balga", "run", model, *["--preset", preset] * bool(preset)]
    if subprocess.run(
        [*command, "--until", "0", "-o", file], check=False, capture_output=True
    ).returncode:
        load(model, preset or None).save(file)
        return False
    lines = file.read_text().splitlines()
    file.write_text("\n".join(line for line in lines if not line.startswith("step = 0")))
    return True


def compare(screens: list[Screen], cases: list[str], motions: list[str], folder: Path) -> None:
    baseline, ours = screens
    for number, case in enumerate(cases):
        file = folder / f"{number}.toml"
        shared = write_experiment(baseline.venv, case, file)
        for motion in (kind for kind in (drag, orbit, play) if kind.__name__ in motions):
            if "@" in case and motion is not drag:
                continue
            old = measure(baseline, motion, case, file)[0] if shared else math.nan
            new, cpu = measure(ours, motion, case, file)
            what = f"{case}, {motion.__name__}: {new:.1f} a second ({1e3 * cpu:.0f} ms of CPU each)"
            if not shared:
                print(f"{what}; the baseline has no such preset")
                continue
            what, target = f"{what} against {old:.1f}", min(0.75, SMOOTH / max(old, 0.1))
            if motion is drag:
                target = CASES.get(case, 0.4)
            report(what, new / max(old, 0.1), round(target, 2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", type=Path, help="the virtual environment of a release")
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--only", default="drag,play,orbit,start")
    options = parser.parse_intermixed_args()
    cases, motions = options.cases, options.only.split(",")
    if cases == ["all"]:
        cases = [f"{m}:{p}" if n else m for m, ps in models().items() for n, p in enumerate(ps)]
    print(machine())
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        venvs = {"old": options.baseline.absolute(), "new": Path(sys.prefix)}
        screens = [
            stack.enter_context(closing(Screen(v, Path(folder, n)))) for n, v in venvs.items()
        ]

        def start(screen: Screen) -> float:
            seconds = screen.start()
            screen.ask("trigger", "Pause")
            screen.wait_until_idle()
            return seconds

        starts = [
            [start(screen) for screen in screens] for _ in range(6 if "start" in motions else 1)
        ]
        if "start" in motions:
            old, new = map(median, zip(*starts[1:], strict=True))
            what = f"Warm start: {new:.2f} s against {old:.2f}"
            report(what, 100 * new / old, 100, "%", most=True)
        if motions != ["start"]:
            compare(screens, cases, motions, Path(folder))
        old, new = (screen.peak_megabytes() for screen in screens)
        report(f"Peak memory: {new:.0f} MB against {old:.0f}", 100 * new / old, 100, "%", most=True)


if __name__ == "__main__":
    main()
