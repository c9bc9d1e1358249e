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


_ON_A_TRUCK = """
import sys
sys.modules |= dict.fromkeys(["plotly", "asammdf", "rosbags", "dask", "distributed", "typer"])  # As if not installed.
{script}
wings = tuple("vmm_core." + name for name in ("simulation", "analysis", "evidence", "report", "cli"))
sys.exit(", ".join(name for name in sys.modules if name.startswith(wings)) or 0)
"""


def on_a_truck(script, *arguments):
    """Run Python without the libraries of the desk. It fails if it loads what does not belong on a truck."""
    command = [sys.executable, "-c", _ON_A_TRUCK.format(script=script), *arguments]
    result = subprocess.run(command, input="", env=environment(), capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stderr
    return result
