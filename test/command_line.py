"""Run vmm in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

COMMAND = [sys.executable, "-m", "vmm_core"]
ROOT = Path(__file__).parents[1]


def environment(**more):
    paths = [str(ROOT), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths), **more}


def vmm(*arguments, status=0, cwd=None, **variables):
    command = [*COMMAND, *map(str, arguments)]
    result = subprocess.run(command, cwd=cwd, env=environment(**variables), capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    assert "Traceback" not in result.stderr
    return result
