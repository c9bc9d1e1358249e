import subprocess
import sys

from vmm_core.support.output import whole, write_text

KILLED = """
import os, pathlib, sys
from vmm_core.support.output import whole
with whole(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("half")
    os.kill(os.getpid(), 9)
"""


def test_replacing_a_file_is_told_unless_vmm_wrote_it_as_it_is(tmp_path, caplog):
    path = tmp_path / "out.csv"
    write_text(path, "first")
    write_text(path, "second")
    assert not caplog.text
    path.write_text("the user's")
    write_text(path, "third")
    assert f"Replacing {path}, which vmm did not write" in caplog.text


def test_a_killed_runs_draft_is_cleared_by_the_next_but_a_running_ones_is_not(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "killed.csv"], check=False)
    assert len(list(tmp_path.iterdir())) == 1
    (tmp_path / ".killed.csv.backup").mkdir()
    with whole(tmp_path / "slow.csv") as draft:
        draft.write_text("slow")
        write_text(tmp_path / "quick.csv", "quick")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".killed.csv.backup", "quick.csv", "slow.csv"]
