"""Python environments in .venv/, made from the lock files. They run the checkout's sources in place."""

import os
from collections.abc import Callable
from pathlib import Path

from tools.installer import PYTHON, uv
from tools.steps import ROOT, STORE, Variables, ensure, prepend, remove, say

LOCKS = ROOT / "tools" / "locks"


def environment(
    folder: Path,
    locks: list[str],
    *,
    system_python: Path | None = None,
    finish: Callable[[Path], None] | None = None,
) -> Variables:
    """Make an environment if it is missing or stale, and return the variables that activate it.

    With `system_python` it is made from that interpreter and sees its packages too.
    """
    files = [LOCKS / f"{lock}.txt" for lock in locks]
    python = folder / "bin" / "python"

    def make() -> None:
        say(f"Installing Python packages into {folder} ...")
        remove(folder)
        base = [system_python, "--system-site-packages"] if system_python else [PYTHON]
        uv("venv", "--no-project", "--python", *base, folder)
        uv("pip", "sync", "--python", python, *(file.name for file in files), folder=LOCKS)
        (site_packages(folder) / "vmm.pth").write_bytes(os.fsencode(ROOT))
        command = folder / "bin" / "vmm"
        command.write_text(
            (ROOT / "cmake" / "executable.in").read_text().replace("@module@", "vmm_core.cli.main"),
        )
        command.chmod(0o755)
        if finish:
            finish(folder)

    if python.is_symlink() and not python.exists():  # The interpreter was removed or upgraded.
        remove(folder)
    ensure(folder, "\n".join([str(system_python), *(file.read_text() for file in files)]), make)
    return prepend({**os.environ, "VIRTUAL_ENV": str(folder)}, PATH=[python.parent], PYTHONPATH=[ROOT])


def site_packages(folder: Path) -> Path:
    return next(folder.glob("lib/python3*/site-packages"))


def runtime() -> Variables:
    return environment(STORE / "runtime", ["runtime"])


def development() -> Variables:
    return environment(STORE / "development", ["development"])


def update_locks(options: list[str]) -> None:
    """Resolve for every supported Python and machine at once. Pins that still fit are kept."""
    project = ROOT / "pyproject.toml"
    sources: dict[str, list[str | Path]] = {
        "development": [project, "--all-extras", "-c", "colcon.in"],  # FMPy brings CMake, which colcon must accept.
        "runtime": [project, "-c", "development.txt"],
        "colcon": ["colcon.in", "-c", "development.txt"],
        "ros": ["ros.in", "-c", "development.txt", "-c", "colcon.txt"],
    }
    common = ["--universal", "--python-version=3.10", "--no-annotate", "--custom-compile-command=./run lock"]
    for name, source in sources.items():
        say(f"Resolving tools/locks/{name}.txt ...")
        uv("pip", "compile", *source, *common, "--python", PYTHON, *options, "-o", f"{name}.txt", folder=LOCKS)
