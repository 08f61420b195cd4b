"""All that a model of your own imports. docs/own-model.md describes these names."""

from .core.catalogue import load_plugin
from .core.claims import Claim, within
from .core.declarations.model import Measure
from .core.declarations.parameters import Choice, Number, Switch
from .core.output.charts import Bars, Chart, Line, Points
from .hosting.plant_model import PlantModel, Preset
from .hosting.scenes import CrackedScene, OrganScene, TreeScene

__all__ = [
    "Bars",
    "Chart",
    "Choice",
    "Claim",
    "CrackedScene",
    "Line",
    "Measure",
    "Number",
    "OrganScene",
    "PlantModel",
    "Points",
    "Preset",
    "Switch",
    "TreeScene",
    "load_plugin",
    "within",
]
