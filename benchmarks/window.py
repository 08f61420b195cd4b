"""How quickly the real window answers. Needs a screen: xvfb-run -a python benchmarks/window.py"""

import gc
import time
from itertools import pairwise
from statistics import median

from harness import machine, report

now = time.perf_counter


def slider_and_stalls() -> None:
    from driver import Driver, spin, wait_until
    from PySide6.QtCore import Qt, QTimer

    from balga.app.qt.application import application
    from balga.app.window.launch import keep_gui_thread_responsive
    from balga.sim import load

    keep_gui_thread_responsive(application())
    driver = Driver(load("bark", "reticulate")).wait()
    gc.freeze()
    spin(1000)
    lab, slider = driver.lab, driver.field("f_max").slider
    beats: list[float] = []
    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: beats.append(now()))
    timer.start()
    painted, delays = [], []
    driver.viewport.painted.connect(lambda: painted.append(lab.frame))
    for move in range(21):
        began = now()
        slider.setValue(slider.value() + (7 if move % 2 else -5))
        wait_until(lambda: not lab.busy and painted and painted[-1] is lab.frame)
        delays.append(now() - began)
        spin(600)  # the full picture is painted
    report("A slider's step to the exact picture", 1e3 * median(delays), 150, "ms", most=True)
    stall = max(later - earlier for earlier, later in pairwise(beats))
    report("Longest stall, painting included", 1e3 * stall, 100, "ms", most=True)
    driver.close()


if __name__ == "__main__":
    print(machine())
    slider_and_stalls()
