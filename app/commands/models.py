"""The `balga models` command, which lists and describes the models."""

from textwrap import shorten

from ...sim.core.catalogue import all_models, model_named
from .common import print_table


def models(model: str | None = None, /) -> None:
    """List the models, or one model's presets, parameters and measures.

    Parameters
    ----------
    model
        The model to describe.
    """
    if model is None:
        rows = [(m.name, m.title, ", ".join(m.presets), m.source) for m in all_models()]
        print_table("", ("Model", "Title", "Presets", "Source"), rows)
        return
    from ...sim.files.experiment_file import preset

    declared = model_named(model)
    print(f"{declared.title} ({declared.source}). {declared.question}")
    print(f"Time is in {declared.time_unit}.\n")
    rows = [(name, preset(model, name).notes) for name in declared.presets]
    print_table("Presets", ("Name", "Notes"), rows)
    for title, group in (("Parameters", declared.parameters), ("View options", declared.views)):
        rows = [
            (
                p.key,
                shorten(p.write(p.default), 40),
                p.unit,
                p.allowed(),
                f"{p.name}. {p.meaning}",
                p.source,
            )
            for p in group
        ]
        print_table(title, ("Key", "Default", "Unit", "Allowed", "Meaning", "Source"), rows)
    rows = [(measure.key, f"{measure.name}. {measure.meaning}") for measure in declared.measures]
    print_table("Measures", ("Key", "Meaning"), rows)
