"""Compile generated C into the cache, once for each source and kind of processor."""

import hashlib
import logging
import os
import platform
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from vmm_core.support.output import cached

log = logging.getLogger("vmm")

PORTABLE_VARIABLE = "VMM_PORTABLE_KERNELS"
"""If set, each kernel is also built for any processor of this architecture, for computers that have no compiler."""


class CompilerError(Exception):
    """There is no compiler, or it failed."""


def shared_library(
    name: str, identity: str, source: Callable[[], str], flags: Sequence[str], needs: Sequence[str] = ()
) -> Path | None:
    """The library built from `source()`, which `identity` stands for. None, with a notice, if it cannot be built.

    `needs` are the compiler's arguments that name other files. They may lie elsewhere on the computer that loads it.
    """
    built = partial(_built, name, identity, source, needs)
    portable = partial(built, [flag for flag in flags if flag != native_flag()], platform.machine())
    try:
        library = built(flags, _processor())
        if os.environ.get(PORTABLE_VARIABLE):
            portable()
        return library
    except CompilerError as error:
        with suppress(CompilerError):
            return portable()
        _notice(str(error))
        return None


def _built(
    name: str, identity: str, source: Callable[[], str], needs: Sequence[str], flags: Sequence[str], processor: str
) -> Path:
    key = hashlib.sha256("\n".join([identity, *flags, processor]).encode()).hexdigest()[:20]

    def build(library: Path) -> None:
        if not compiler():
            raise CompilerError("No C compiler was found (install gcc, or set CC)")
        log.info("Compiling the %s kernel (once for this layout of axles)", name.replace("_", " "))
        c_file = library.with_suffix(".c")
        c_file.write_text(source())
        run_compiler([*flags, "-shared", "-fPIC", "-o", str(library), str(c_file), *needs, "-lm"])

    return cached(f"kernels/{name}-{key}.so", build)


def run_compiler(arguments: Sequence[str]) -> None:
    command = compiler()
    result = subprocess.run([*command, *arguments], capture_output=True, text=True, check=False)
    if result.returncode:
        raise CompilerError(f"{command[0]} failed ({result.stderr.strip()[-300:]})")


def compiler(variable: str = "CC", usual: Sequence[str] = ("cc", "gcc", "clang")) -> list[str]:
    """The command in this environment variable, or the first usual one on the path; empty if there is none."""
    candidates = [shlex.split(os.environ[variable])] if os.environ.get(variable) else [[name] for name in usual]
    return next((command for command in candidates if command and shutil.which(command[0])), [])


@cache
def keep_order_flags() -> list[str]:
    """gcc would otherwise move each statement down to its first use. clang does not know the flag."""
    return [] if sys.platform == "darwin" or "clang" in os.environ.get("CC", "") else ["-fno-tree-ter"]


def native_flag() -> str:
    return "-march=native" if platform.machine() in ("x86_64", "AMD64") else "-mcpu=native"


@cache
def _notice(reason: str) -> None:
    log.warning("%s, so vmm runs in the interpreter, which is much slower.", reason)


@cache
def _processor() -> str:
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        lines = []
    features = next((line for line in lines if line.startswith(("flags", "Features"))), platform.processor())
    return f"{platform.system()} {platform.machine()} {features}"
