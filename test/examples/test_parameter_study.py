import ast
import subprocess
import sys

from browser import opened
from command_line import ROOT, environment


def test_the_parameter_study_finds_the_braking_that_jackknifes_and_plots_it(tmp_path):
    command = [sys.executable, ROOT / "examples" / "parameter_study.py"]
    result = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    none, full = (ast.literal_eval(line.partition(" ")[2]) for line in result.stdout.splitlines()[:2])
    assert (none[4], none[20]) == ("completed", "jackknife")
    assert set(full.values()) == {"completed"}
    with opened(tmp_path / "parameter_study.html") as page:
        assert page.locator(".legendtext").all_text_contents() == ["none", "full"]
        assert page.locator(".scatterlayer .point").count() == 2 * (len(none) + len(full))
