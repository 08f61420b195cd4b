import os
import subprocess
import sys

from balga.sim.core.storage import disk
from balga.sim.core.storage.drafts import draft_beside

KILLED = """
import os, pathlib, sys, tempfile
from balga.sim.core.storage import disk, drafts
with disk.atomic_draft(pathlib.Path(sys.argv[1], "film.mp4")) as draft:
    draft.write_text("half")
    pathlib.Path(tempfile.mkdtemp(prefix=drafts.draft_prefix(), dir=sys.argv[1]), "frames").mkdir()
    os._exit(0)
"""


def test_the_next_write_clears_what_a_killed_export_left(tmp_path):
    subprocess.run([sys.executable, "-P", "-c", KILLED, tmp_path], check=True)
    assert len(list(tmp_path.iterdir())) == 2
    disk.write(tmp_path / "a.csv", "")
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_drafts_in_use_and_the_users_own_files_stay(tmp_path):
    others = [".balga-0123456789ab.png", ".balga-00000000-7-0123456789ab.mp4"]  # whose is unknown
    old = [".balga-ba9876543210.png", ".balga-00000000-7-ba9876543210", ".balga-k3_x9a0q/frames"]
    own = [draft_beside(tmp_path / "a.gif").name, ".balga-notes.txt", ".balga-settings/mine"]
    for name in (*others, *old, *own):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
        if name not in others:
            os.utime(tmp_path / name, (1e9, 1e9))
    disk.write(tmp_path / "a.csv", "")
    assert [name for name in (*others, *old, *own) if not (tmp_path / name).exists()] == old
