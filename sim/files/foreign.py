"""The error by which a reader declines a file that has its suffix but is of another kind."""

from ..core.errors import InputError


class ForeignFile(InputError):
    """The error for a file that is not of this reader's kind, so that another may be tried."""
