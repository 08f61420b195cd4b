"""The words that say what an exported figure shows."""

import re
from textwrap import shorten

from ...render.core.frame import Frame
from ...sim.core.declarations.parameter_kinds import RulesText
from ...sim.core.declarations.parameters import Number, Parameter, Values
from ...sim.core.declarations.wording import write_labelled
from ...sim.core.experiment import SET, Experiment
from ...sim.core.output.charts import Chart
from ...sim.core.version import balga_version

_OPEN_CHARTS = 3  # of a model that marks none as main
_LONGEST_VALUE = 240  # characters
_DIMENSION = re.compile(r"\b(force|length|mass|time|share)\b")  # given in place of a real unit


def main_charts(frame: Frame) -> list[Chart]:
    return [chart for chart in frame.charts if chart.main] or frame.charts[:_OPEN_CHARTS]


def parameters_caption(experiment: Experiment, swept: str = "") -> str:
    """Return a caption of the main parameters, others not at default, the seed and the events.

    The parameter whose key is `swept` is left out, since a film varies it.
    """
    model, values = experiment.declaration, experiment.settings
    named, unnamed = [], False
    for setting in experiment.settable:
        usual = setting in model.parameters and values[setting.key] == setting.default
        if usual and not setting.main:
            unnamed = True
        elif setting.key != swept and values[setting.key] != "":
            named.append(_write_setting(setting, values))
    sentences = ["; ".join([*named, f"Seed = {experiment.seed}"])]
    sentences += ["Other parameters have their defaults"] * unnamed
    actions = dict.fromkeys(
        "changes of parameters" if event.action == SET else model.tool(event.action).name
        for event in experiment.events
    )
    sentences += [f"During growth: {', '.join(actions)}"] * bool(actions)
    whose = "Run B: " * bool(experiment.compared)
    return whose + ". ".join([*sentences, f"Simulated with Balga {balga_version()}."])


def unit_suffix(setting: Parameter) -> str:
    """Return the unit to write after a value, if it has a real one and no `display` of its own."""
    unit = setting.unit
    if not isinstance(setting, Number) or setting.display or _DIMENSION.search(unit):
        return ""
    return "°" if unit in ("°", "degrees") else f" {unit}".rstrip()


def _write_setting(setting: Parameter, values: Values) -> str:
    words = write_labelled(setting, values) + unit_suffix(setting)
    if isinstance(setting, RulesText):
        lines = (line.strip() for line in words.splitlines())
        words = ", ".join(line for line in lines if line and line[0] != "#")
    return shorten(words, _LONGEST_VALUE, placeholder=" …")
