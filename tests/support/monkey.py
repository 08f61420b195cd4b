"""Uses the window at random, then closes it in mid-run: python monkey.py SEED ROUNDS [MODEL...]

After each round it goes back to the first plant and prints the memory in use.
It ends with an error on any fault.
"""

import ctypes
import faulthandler
import gc
import random
import sys
import tempfile
import time
from pathlib import Path

import psutil
from driver import Driver, spin, wait_until

from balga.app.export.films.film import Film
from balga.app.export.formats import Options, formats
from balga.app.qt.application import application
from balga.app.widgets.fields import NumberField
from balga.app.window.launch import keep_gui_thread_responsive
from balga.sim import load, models

HANG = 240  # seconds without an action ending
PATIENCE = 5  # seconds before an export is cancelled: a film of 3,000 years takes minutes
ACTIONS_A_ROUND = 30
LAP = 20  # rounds, after which they repeat: what grows from lap to lap is a leak, not a cache
COMMANDS = ("play", "back", "on", "start", "undo", "redo", "compare", "dark", "note", "defaults")


class Monkey:
    def __init__(self, seed, names, folder):
        self.rng, self.names, self.folder = random.Random(seed), names, folder
        self.driver = Driver(load(names[0]), play=True)
        self.window, self.lab = self.driver.window, self.driver.lab

    def act(self):
        kinds = {self.slide: 8, self.switch: 2, self.scrub: 3, self.command: 3}
        kinds |= {self.look: 2, self.poke: 2, self.export: 1}
        self.rng.choices(list(kinds), list(kinds.values()))[0]()
        spin(self.rng.choice((0, 5, 40, 200)))

    def slide(self):
        self.lab.from_now_on = self.rng.random() < 0.3
        fields = self.window.controls.parameters.fields.values()
        slider = self.rng.choice(
            [field for field in fields if isinstance(field, NumberField)]
        ).slider
        slider.setValue(
            self.rng.choice((0, slider.maximum(), self.rng.randint(0, slider.maximum())))
        )

    def switch(self):
        model = self.rng.choice(self.names)
        self.window.player.play_from_start(load(model, self.rng.choice(models()[model])))

    def scrub(self):
        slider = self.window.timeline.slider
        slider.setValue(self.rng.randint(0, slider.maximum()))

    def command(self):
        self.window.commands[self.rng.choice(COMMANDS)].trigger()

    def look(self):
        option = self.rng.choice(self.lab.experiment.declaration.views)
        values = getattr(option, "options", None) or getattr(option, "span", (True, False))
        self.lab.set_view(option.key, self.rng.choice(list(values)))

    def poke(self):
        tool = self.rng.choice([None, *self.lab.experiment.declaration.tools])
        if tool and not tool.aim:
            self.lab.use_tool(tool.key)
        elif projector := self.driver.viewport.projector:
            self.lab.choose_tool(tool and tool.key)
            self.lab.click(
                projector.ray(*(side * self.rng.uniform(0.3, 0.7) for side in projector.size))
            )

    def export(self):
        if self.lab.frame and not self.window.export_queue.unfinished:
            kind = self.rng.choice(
                [candidate for candidate in formats(self.lab.frame) if not candidate.extends]
            )
            options = Options((160, 120), film=Film(seconds=0.2, fps=10))
            self.window.export_menu.export(kind, self.folder / f"a{kind.suffix}", options)

    def rest(self):
        self.window.comparison.end()
        self.lab.open(load(self.names[0]))
        queue, deadline = self.window.export_queue, time.monotonic() + PATIENCE
        wait_until(lambda: not queue.unfinished or time.monotonic() > deadline)
        queue.cancel()
        wait_until(lambda: not (self.lab.busy or queue.unfinished))
        queue.drain()
        spin(100)
        gc.collect()
        ctypes.CDLL(None).malloc_trim(0)


def main(seed, rounds, *names):
    faults = []
    sys.excepthook = lambda *error: (faults.append(error), sys.__excepthook__(*error))
    keep_gui_thread_responsive(application())
    with tempfile.TemporaryDirectory() as folder:
        monkey = Monkey(int(seed), names or tuple(models()), Path(folder))
        for signal in (monkey.lab.refused, monkey.window.export_queue.failed):
            signal.connect(lambda text: faults.append(text) if "went wrong" in text else None)
        for number in range(int(rounds)):
            monkey.rng.seed(1000 * int(seed) + number % LAP)
            for _ in range(ACTIONS_A_ROUND):
                faulthandler.dump_traceback_later(HANG, exit=True)
                monkey.act()
            monkey.rest()
            print(psutil.Process().memory_info().rss // 2**20, flush=True)
        monkey.switch()
        monkey.slide()
        monkey.driver.close()
    sys.exit(f"{len(faults)} faults: {faults[:3]}" if faults else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
