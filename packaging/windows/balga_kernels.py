"""Where the installed Balga keeps its compiled kernels, wherever it is installed."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Self

from numba.core.caching import InTreeCacheLocator


class ShippedKernels(InTreeCacheLocator):
    """A numba cache locator that points to the kernels shipped for this processor."""

    def __init__(self, function: Callable[..., object], file: str) -> None:
        super().__init__(function, file)
        self._module = function.__module__.removeprefix("balga.sim.")

    @classmethod
    def from_function(cls, function: Callable[..., object], file: str) -> Self:
        """Make the locator without numba's check that the folder can be written to.

        That check would pass over a read-only folder, and everything would be compiled again.
        """
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(Path(sys.prefix, "kernels", os.environ["BALGA_PROCESSOR"], self._module))
