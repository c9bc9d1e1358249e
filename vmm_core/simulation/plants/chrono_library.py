"""Find Project Chrono, and compile chrono_kraz.cpp against it into the cache."""

import hashlib
import logging
import os
import re
import subprocess
from pathlib import Path

from vmm_core.support.compiler import compiler
from vmm_core.support.errors import InputError
from vmm_core.support.output import cached

log = logging.getLogger("vmm")

VARIABLE = "VMM_CHRONO"
_HOW_TO_INSTALL = (
    "Install it with `micromamba create -p ~/chrono -c conda-forge chrono=7.0.0 eigen=3.4`, "
    f"and set {VARIABLE} to that folder."
)
_SERIES = "7.0."  # Chrono changes its interface from one series to the next.
_SOURCE = Path(__file__).with_name("chrono_kraz.cpp")
_LIBRARIES = ("lib/libChronoModels_vehicle.so", "lib/libChronoEngine_vehicle.so", "lib/libChronoEngine.so")
_VERSION_HEADER = "include/chrono/ChVersion.h"
_INCLUDES = ("include", "include/eigen3", "include/chrono/collision/bullet")
# No -march: Eigen aligns its members by the instruction set, and conda-forge builds Chrono for the plainest.
_FLAGS = ("-std=c++17", "-O1", "-DNDEBUG", "-DEIGEN_DONT_PARALLELIZE", "-shared", "-fPIC", "-pthread")


def chrono_folder() -> Path:
    """$VMM_CHRONO, or else the active conda environment if it has Chrono."""
    if given := os.environ.get(VARIABLE):
        folder = Path(given).expanduser().absolute()
    elif not (active := os.environ.get("CONDA_PREFIX")) or not ((folder := Path(active)) / _VERSION_HEADER).is_file():
        raise InputError(f"Project Chrono was not found. {_HOW_TO_INSTALL}")
    if missing := [name for name in (_VERSION_HEADER, *_LIBRARIES, *_INCLUDES) if not (folder / name).exists()]:
        raise InputError(f"{folder} has no {missing[0]}, so it is not the Chrono that vmm needs. {_HOW_TO_INSTALL}")
    found = re.search(r'CHRONO_VERSION "(.*)"', (folder / _VERSION_HEADER).read_text(errors="replace"))
    if not (version := found[1] if found else "of an unknown version").startswith(_SERIES):
        raise InputError(f"{folder} has Chrono {version}, and vmm needs {_SERIES}x. {_HOW_TO_INSTALL}")
    return folder


def kraz_library() -> Path:
    """Built once for each installation of Chrono and each version of the source."""
    folder = chrono_folder()
    libraries = [folder / name for name in _LIBRARIES]
    includes = [word for name in _INCLUDES for word in ("-isystem", str(folder / name))]
    linked = [*map(str, libraries), "-Xlinker", "-rpath", "-Xlinker", str(folder / "lib")]
    identity = [_SOURCE.read_text(encoding="utf-8"), *_FLAGS, *(f"{each} {each.stat().st_size}" for each in libraries)]

    def build(library: Path) -> None:
        if not (command := compiler("CXX", ("c++", "g++", "clang++"))):
            raise InputError("No C++ compiler was found. Install g++, or set CXX.")
        log.info("Compiling the link to Chrono (once for this installation)")
        arguments = [*command, *_FLAGS, *includes, "-o", str(library), str(_SOURCE), *linked]
        result = subprocess.run(arguments, capture_output=True, text=True, errors="replace", check=False)
        if result.returncode:
            raise InputError(f"{command[0]} cannot compile against {folder}:\n{result.stderr.strip()[-1500:]}")

    key = hashlib.sha256(os.fsencode("\n".join(identity))).hexdigest()[:20]
    return cached(f"kernels/chrono-kraz-{key}.so", build)
