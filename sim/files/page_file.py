"""The copy of an experiment that an exported web page carries."""

import base64
import re
from pathlib import Path

from ..core.errors import InputError
from ..core.storage import disk

MAX_BYTES = 10_000_000  # of a page as it is written
_NAME = "balga-experiment"
_TAG = re.compile(rf'<meta\s+name="{_NAME}"\s+content="([^"]*)"')


def experiment_tag(toml: str) -> str:
    return f'<meta name="{_NAME}" content="{base64.b64encode(toml.encode()).decode()}">'


def text_in_page(path: Path) -> str | None:
    """The experiment's TOML, or None if the page has none."""
    match = _TAG.search(disk.read_text(path, 5 * MAX_BYTES))  # it may have been saved as UTF-32
    try:
        return base64.b64decode(match[1]).decode() if match else None
    except ValueError:
        raise InputError(f"Cannot open {path}: the experiment in it is damaged.") from None
