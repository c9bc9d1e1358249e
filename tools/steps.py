"""Set-up steps that run once, one at a time, and again if they were interrupted."""

import fcntl
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
STORE = ROOT / ".venv"

Variables = dict[str, str]


class SetupError(Exception):
    """Something could not be set up. The message says what to do."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def call(*command: str | Path, variables: Mapping[str, str] | None = None, folder: Path | None = None) -> None:
    """Run a command, and show its output only if it fails."""
    result = subprocess.run(
        command,
        env=variables,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        close_fds=False,  # The step's lock must last as long as a child that outlives us.
    )
    if result.returncode:
        output = result.stdout.decode(errors="replace").strip()
        raise SetupError(f"{output}\n\nThis command failed: {' '.join(map(str, command))}")


def remove(folder: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)


def ensure(folder: Path, inputs: str, make: Callable[[], None]) -> None:
    """Call `make` unless it has already filled `folder` from the same inputs."""
    stamp = folder / "made-from.txt"
    wanted = os.fsencode(f"{ROOT}\n{inputs}")  # Environments hold absolute paths, so a moved checkout starts anew.

    def is_current() -> bool:
        try:
            return stamp.read_bytes() == wanted
        except FileNotFoundError:
            return False

    if is_current():
        return
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_name(f"{folder.name}.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say("Waiting for another ./run to finish its set-up ...")
            fcntl.flock(lock, fcntl.LOCK_EX)
        if is_current():
            return
        os.set_inheritable(lock.fileno(), True)
        stamp.unlink(missing_ok=True)
        make()
        stamp.write_bytes(wanted)


def prepend(variables: Mapping[str, str], **folders: list[Path]) -> Variables:
    """`variables` with folders put first in the named search paths."""
    result = dict(variables)
    for name, first in folders.items():
        entries = [*map(str, first), *result.get(name, "").split(os.pathsep)]
        result[name] = os.pathsep.join(dict.fromkeys(filter(None, entries)))
    return result
