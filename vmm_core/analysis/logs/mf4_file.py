"""Open an MDF file with asammdf, also one that a logger never closed. The file itself is never changed."""

import gc
import io
import logging
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from vmm_core.analysis.logs.findings import Findings
from vmm_core.support.errors import InputError
from vmm_core.support.output import scratch_folder

_BEYOND_THE_END = ("exceeds the file size", "outside the file size", "seek out of range")  # As asammdf and mmap say.


@contextmanager
def open_mdf(path: Path, shown: Path, findings: Findings) -> Iterator[Any]:
    """asammdf finishes an unfinalised file by itself. That is how many loggers write each of theirs, and no flaw."""
    with scratch_folder() as scratch:
        file, cause = _try_to_open(path, scratch)
        if file is None and not any(words in cause for words in _BEYOND_THE_END):
            raise InputError(f"{shown} cannot be read as an MDF file. asammdf says: {cause}")
        if file is None:
            with _incomplete_blocks_allowed():
                file, _ = _try_to_open(_unfinalised_copy(path, scratch), scratch)
            if file is None or not any(group.channels for group in file.groups):
                if file is not None:
                    file.close()
                raise InputError(f"{shown} is cut off before the description of its channels. asammdf says: {cause}")
            findings.cut_off()
        with file:
            yield file


def select(file: Any, channels: Sequence[tuple[None, int, int]], start: int, count: int) -> tuple[list[Any], str]:
    """Raw signals by group and index, or why not. asammdf has no one class for its failures, and prints about them."""
    try:
        with redirect_stdout(io.StringIO()):
            return file.select(channels, record_offset=start, record_count=count, raw=True), ""
    except Exception as error:
        return [], f"{type(error).__name__}: {str(error)[:200]}"


def _try_to_open(path: Path, scratch: Path) -> tuple[Any, str]:
    """The file, or why not. When asammdf fails it raises any kind, prints tracebacks, and fails in its destructor."""
    from asammdf import MDF

    logging.getLogger("asammdf").setLevel(logging.CRITICAL)
    options: dict[str, Any] = {"temporary_folder": scratch, "process_bus_logging": False}  # vmm decodes the frames.
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        try:
            with redirect_stdout(io.StringIO()):
                return MDF(path, **options), ""
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
        gc.collect()
        return None, cause
    finally:
        sys.unraisablehook = hook


def _unfinalised_copy(path: Path, scratch: Path) -> Path:
    """With these flags asammdf measures the last block of data and counts its records, where it would drop them."""
    from asammdf.blocks.v4_blocks import FileIdentificationBlock
    from asammdf.blocks.v4_constants import FLAG_UNFIN_UPDATE_CG_COUNTER, FLAG_UNFIN_UPDATE_LAST_DT_LENGTH

    copy = Path(shutil.copyfile(path, scratch / "cut-off.mf4"))
    with copy.open("r+b") as file:
        identification = FileIdentificationBlock(stream=file)
        identification.unfinalized_standard_flags |= FLAG_UNFIN_UPDATE_CG_COUNTER | FLAG_UNFIN_UPDATE_LAST_DT_LENGTH
        file.seek(0)
        file.write(bytes(identification))
    return copy


@contextmanager
def _incomplete_blocks_allowed() -> Iterator[None]:
    from asammdf import get_global_option, set_global_option

    raises = get_global_option("raise_on_incomplete_blocks")
    set_global_option("raise_on_incomplete_blocks", False)
    try:
        yield
    finally:
        set_global_option("raise_on_incomplete_blocks", raises)
