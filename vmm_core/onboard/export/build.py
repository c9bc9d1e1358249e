"""Build exported C into a shared library."""

import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from vmm_core.support.compiler import CompilerError, run_compiler
from vmm_core.support.cores import cores
from vmm_core.support.errors import RunError

_FLAGS = ("-std=c99", "-ffp-contract=off", "-fno-math-errno", "-fPIC")  # As the Makefile's.


def shared_library_of(files: Mapping[str, bytes], flags: Sequence[str]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(cores()) as pool:
        paths, library = [Path(scratch, name) for name in files], Path(scratch, "library")
        for path, data in zip(paths, files.values(), strict=True):
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(data)
        c_files = [path for path in paths if path.suffix == ".c"]
        try:
            list(pool.map(run_compiler, ([*_FLAGS, *flags, "-c", str(path), "-o", f"{path}.o"] for path in c_files)))
            parts = [*(f"{path}.o" for path in c_files), *(str(path) for path in paths if path.suffix == ".a")]
            run_compiler(["-shared", "-o", str(library), *parts, "-lm"])
        except CompilerError as error:
            raise RunError(f"The exported C cannot be built: {error}.") from None
        return library.read_bytes()
