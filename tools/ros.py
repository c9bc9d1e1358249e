"""ROS 2 for a checkout: the sourced installation or else community wheels, with vmm built on top."""

import os
import platform
import re
import shutil
import subprocess
import zlib
from contextlib import suppress
from pathlib import Path

from tools.environments import environment, site_packages
from tools.steps import ROOT, STORE, SetupError, Variables, call, ensure, prepend, remove, say

PACKAGE = {"CMakeLists.txt", "LICENSE", "package.xml", "cmake", "config", "msg", "vmm_core", "vmm_nodes"}


class NoRosError(SetupError):
    """This machine cannot run ROS 2."""


def with_ros() -> Variables:
    """Set up what is missing, and return the variables under which rclpy, vmm.msg and the nodes work."""
    sourced = _sourced_prefix()
    if not sourced and (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        raise NoRosError("No ROS 2 is sourced, and its community wheels exist only for Linux on x86_64.")
    if not shutil.which(os.environ.get("CXX", "c++").split()[0]):
        raise NoRosError("The ROS 2 messages need a C++ compiler. On Debian and Ubuntu: apt install g++ python3-dev")
    if sourced:
        home = STORE / f"ros-{zlib.crc32(os.fsencode(sourced)):08x}"
        variables = environment(home / "python", ["development", "colcon"], system_python=_python_of(sourced))
    else:
        home = STORE / "ros-wheels"
        variables = _wheels(home / "python")
    install = home / "workspace" / "install"
    ensure(install, _build_inputs(home), lambda: _build(home, variables))
    _link_launch_files(install / "share" / "vmm" / "launch")
    packages = [found.parent for found in _python_packages(install, "vmm")]
    return prepend(
        variables, AMENT_PREFIX_PATH=[install], LD_LIBRARY_PATH=[install / "lib"], PYTHONPATH=[ROOT, *packages]
    )


def _link_launch_files(folder: Path) -> None:
    """One by one, as `ros2 launch` does not look into a linked folder."""
    if folder.is_symlink():
        folder.unlink()
    folder.mkdir(exist_ok=True)
    for file in ROOT.glob("launch/*.py"):
        with suppress(FileExistsError):
            (folder / file.name).symlink_to(file)


def _python_packages(prefix: Path, name: str) -> list[Path]:
    return [*prefix.glob(f"lib/python3*/*/{name}"), *prefix.glob(f"local/lib/python3*/*/{name}")]


def _sourced_prefix() -> Path | None:
    prefixes = (Path(entry) for entry in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if entry)
    found = (prefix for prefix in prefixes if (prefix / "share" / "rclpy").is_dir())
    return next((prefix for prefix in found if not prefix.is_relative_to(STORE)), None)


def _python_of(prefix: Path) -> Path:
    """The interpreter that an installation's rclpy was compiled for."""
    for rclpy in _python_packages(prefix, "rclpy"):
        name = rclpy.parents[1].name
        if python := shutil.which(name, path=os.pathsep.join([str(prefix / "bin"), "/usr/bin", *os.get_exec_path()])):
            return Path(python)
    raise NoRosError(f"The Python that the ROS 2 in {prefix} was built for is not on PATH.")


def _wheels(folder: Path) -> Variables:
    variables = environment(folder, ["development", "colcon", "ros"], finish=_repair_wheels)
    libraries = [folder / "lib", *sorted(site_packages(folder).glob("ros_*.libs"))]
    # Without this the wheels restart every interpreter, only to set the library path.
    variables["_ROS_WHEELS_BOOTSTRAP_COMPLETE"] = "1"
    variables.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    return prepend(variables, AMENT_PREFIX_PATH=[folder], CMAKE_PREFIX_PATH=[folder], LD_LIBRARY_PATH=libraries)


def _repair_wheels(folder: Path) -> None:
    """The wheels' CMake files name include folders of the machine that built them."""
    question = "import sysconfig; print(sysconfig.get_path('include'), end='')"
    headers = subprocess.check_output([folder / "bin" / "python", "-c", question], text=True)
    if not (Path(headers) / "Python.h").is_file():
        raise NoRosError("The ROS 2 messages need Python's headers. On Debian and Ubuntu: apt install python3-dev")
    numpy_headers = str(next(site_packages(folder).glob("numpy/*core/include")))
    for file in folder.glob("share/*/cmake/*.cmake"):
        text = file.read_text(encoding="utf-8")
        if "/opt/python/" in text:
            file.unlink()  # It is a hard link into the download cache.
            repaired = re.sub(r'/opt/python/[^;"]*', lambda old: numpy_headers if "numpy" in old[0] else headers, text)
            file.write_text(repaired, encoding="utf-8")


def _build_inputs(home: Path) -> str:
    """All that the build depends on. Python sources and settings are read from the checkout instead."""
    files = [ROOT / "CMakeLists.txt", ROOT / "cmake" / "executable.in", *sorted(ROOT.glob("msg/*.msg"))]
    nodes = [path.stem for path in sorted(ROOT.glob("vmm_nodes/*.py")) if b"\ndef main(" in path.read_bytes()]
    pins = (home / "python" / "made-from.txt").read_text().splitlines()
    compiled_against = [pin for pin in pins if pin.startswith(("ros-", "numpy=="))]
    texts = [f"{file.name}\n{file.read_text(encoding='utf-8')}" for file in files]
    return "\n".join([site_packages(home / "python").parent.name, *compiled_against, *nodes, *texts])


def _build(home: Path, variables: Variables) -> None:
    say("Building the ROS 2 package with colcon ...")
    workspace, python = home / "workspace", home / "python" / "bin" / "python"
    remove(workspace / "install")
    # Built from a copy, as CMake refuses include folders inside the source folder, where .venv/ is.
    remove(workspace / "src")
    shutil.copytree(ROOT, workspace / "src" / "vmm", ignore=_all_but_the_package)
    options = ["-GNinja", f"-DPython3_EXECUTABLE={python}", "-DBUILD_TESTING=OFF", "-Wno-dev"]
    command: list[str | Path] = [python, "-m", "colcon", "build", "--merge-install", "--base-paths", "src"]
    try:
        call(*command, "--cmake-clean-cache", "--cmake-args", *options, variables=variables, folder=workspace)
    except SetupError:
        remove(workspace / "build")
        raise
    for name in ("config", "rviz"):
        shared = workspace / "install" / "share" / "vmm" / name
        remove(shared)
        shared.symlink_to(ROOT / name)


def _all_but_the_package(folder: str, names: list[str]) -> set[str]:
    return set(names) - PACKAGE if Path(folder) == ROOT else {"__pycache__"}
