import pytest

from balga.sim.measured.specimen import read
from balga.sim.measured.tables.choices import Choices


@pytest.fixture(scope="session")
def measure(tmp_path_factory):
    """Reads text or bytes as a file."""
    folder = tmp_path_factory.mktemp("measured")

    def reader(content, name="table.csv", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read(folder / name, Choices(**options))

    return reader
