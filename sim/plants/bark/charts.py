"""The charts of the cracked trunk: its patches, and how its cracks have accumulated."""

from ...core.declarations.parameters import Values
from ...core.output.charts import Chart
from ...fracture.charts import history_charts
from ...fracture.sheath import Sheath


def bark_charts(bark: Sheath, view: Values) -> list[Chart]:
    patches = bark.patches()
    return [
        patches.polar_chart(view["selected"]),
        patches.rose_chart(),
        patches.size_chart("leaf bases", main=True),
        *history_charts(bark, view),
    ]
