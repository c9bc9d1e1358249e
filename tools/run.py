"""What ./run does: choose the environment that a command needs, set it up, and start the command."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

from tools import environments, ros
from tools.steps import ROOT, STORE, SetupError, Variables, say

TESTS = ROOT / "test"
ROS_TESTS = TESTS / "ros"
NO_TESTS_RAN = 5  # pytest's exit status.


def main() -> NoReturn:
    # Compiling every import anew makes each command start four times slower, so keep bytecode, but out of sight.
    if os.environ.pop("PYTHONDONTWRITEBYTECODE", ""):
        os.environ.setdefault("PYTHONPYCACHEPREFIX", str(STORE / "bytecode"))
    try:
        sys.exit(_dispatch(sys.argv[1:] or ["demo"]))
    except (SetupError, OSError) as error:
        say(str(error))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


def _dispatch(arguments: list[str]) -> int:
    command, *rest = arguments
    if command == "test":
        return _test(rest)
    if command == "lock":
        environments.update_locks(rest)
        return 0
    if command == "shell":
        return _become(rest or [os.environ.get("SHELL", "sh")], _ros_if_possible())
    if command == "bench":
        return _become(["vmm", *arguments], _ros_if_possible())
    needs_ros = "--runner=ros" in arguments or ("--runner", "ros") in zip(arguments, rest, strict=False)
    needs_fmpy = command != "export" and any(word.lower().endswith(".fmu") for word in arguments)
    without_ros = environments.development if needs_fmpy else environments.runtime
    return _become(["vmm", *arguments], ros.with_ros() if needs_ros else without_ros())


def _become(command: list[str], variables: Variables) -> NoReturn:
    try:
        os.execvpe(command[0], command, variables)
    except FileNotFoundError:
        raise SetupError(f"{command[0]}: no such command.") from None


def _ros_if_possible() -> Variables:
    try:
        return ros.with_ros()
    except ros.NoRosError as reason:
        say(f"Going on without ROS 2. {reason}")
        return {**environments.development(), "VMM_NO_ROS_REASON": str(reason)}


def _test(arguments: list[str]) -> int:
    """Run the tests that need no ROS on two workers, then the ROS tests in a process of their own."""
    chosen = {word: Path(word).resolve() for word in arguments if "/" in word and not word.startswith("-")}
    chosen = {word: path for word, path in chosen.items() if path.is_relative_to(TESTS)}
    options = [word for word in arguments if word not in chosen]
    paths = list(chosen.values()) or [TESTS]
    core = [path for path in paths if not path.is_relative_to(ROS_TESTS)]
    with_ros = [ROS_TESTS] if TESTS in paths else [path for path in paths if path not in core]
    statuses = []
    if core:
        on_two_workers = ["-n", "2", "--dist=loadfile", f"--ignore={ROS_TESTS}", *options]
        statuses.append(_pytest(on_two_workers, core, environments.development()))
    if with_ros:
        statuses.append(_pytest(options, with_ros, _ros_if_possible()))
    return next((status for status in statuses if status not in (0, NO_TESTS_RAN)), min(statuses))


def _pytest(options: list[str], paths: list[Path], variables: Variables) -> int:
    variables = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **variables}
    # The pytest plug-ins of a sourced ROS 2 are written for an older pytest and stop it from starting.
    plugins = ["-p", "no:launch_testing", "-p", "no:launch_ros"]
    return subprocess.call(["python", "-m", "pytest", *plugins, *options, *paths], cwd=ROOT, env=variables)
