"""The experiment that the window opens a model on."""

from ...sim.core.catalogue import model_named
from ...sim.core.experiment import Experiment
from ...sim.files.experiment_file import preset


def opening_experiment(model: str) -> Experiment:
    """The preset and view that show a model best. Commands and `load` use its first preset."""
    declared = model_named(model)
    return preset(model, declared.opening_preset).with_view(**declared.opening_view)
