"""The `balga new` command, which writes a plug-in model to start from."""

import os
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ...sim.core.catalogue import name_for
from ...sim.core.errors import InputError
from ...sim.core.storage import disk


def new(name: str, /, *, like: Annotated[str | None, Parameter(name="--from")] = None) -> None:
    """Write a model of your own as NAME.py, ready to run and to change.

    Parameters
    ----------
    name
        The model's name.
    like
        Start from the rules of bark, allocation or phyllotaxis, in place of a small example.
    """
    from ...sim.hosting.templates import plugin_text

    path = Path(name if name.lower().endswith(".py") else f"{name}.py")
    text = plugin_text(name_for(path), like)
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and is left as it is. Choose another name.")
    disk.write(path, text)
    print(f"Wrote {path}. To see it grow: balga --plugin {path}")
    print("Then change it in any text editor. The plant grows again each time that you save.")
