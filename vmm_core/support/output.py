"""Write files whole or not at all, and keep what is slow to build in a cache."""

import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from vmm_core.support.errors import InputError

log = logging.getLogger("vmm")


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """Yield a scratch path, for a file or a folder, that takes the place of `path` if the block succeeds."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as scratch:
            draft = Path(scratch) / path.name
            yield draft
            if draft.is_dir() and path.is_dir():
                path.rename(Path(scratch) / f"{path.name}.replaced")
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None


def write_text(path: Path, text: str) -> None:
    with whole(path) as draft:
        draft.write_text(text, encoding="utf-8")


def check_writable(folder: Path) -> None:
    """Before long work, so that it is not lost to a mistyped path."""
    nearest = next(each for each in (folder.absolute(), *folder.absolute().parents) if os.access(each, os.F_OK))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"--out {folder} cannot be written: {error.strerror}.") from None


def cache_folder() -> Path:
    """$VMM_CACHE, or the user's cache folder; a private temporary one if that is read-only."""
    from platformdirs import user_cache_path

    wanted = Path(os.environ.get("VMM_CACHE") or user_cache_path("vmm")).absolute()
    return wanted if is_writable(wanted) else _temporary_cache(wanted)


def in_cache(name: str) -> Path:
    """Where the cache's file `name` is, or would be built. $VMM_CACHE may be read-only if it holds the file."""
    prebuilt = Path(os.environ.get("VMM_CACHE", "")) / name
    return prebuilt.absolute() if "VMM_CACHE" in os.environ and prebuilt.exists() else cache_folder() / name


def cached(name: str, build: Callable[[Path], None]) -> Path:
    """The cache's file `name`, built first if need be. Of several processes, one builds and the others wait."""
    from filelock import FileLock

    path = in_cache(name)
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        with FileLock(f"{path}.lock"):
            if not path.exists():
                for abandoned in path.parent.glob(f".{path.name}.*"):
                    shutil.rmtree(abandoned, ignore_errors=True)
                with whole(path) as draft:
                    build(draft)
    return path


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@cache
def _temporary_cache(wanted: Path) -> Path:
    folder = Path(tempfile.gettempdir()) / f"vmm-cache-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:  # Kernels are code: never load another user's.
        folder = Path(tempfile.mkdtemp(prefix="vmm-cache-"))
    log.warning("%s is not writable, so the cache is in %s. Set VMM_CACHE to choose another.", wanted, folder)
    return folder


def starts_with_mark(path: Path, mark: str) -> bool:
    """Whether this is a file with these words in its first lines, by which vmm knows one that it wrote."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return mark.encode() in file.read(1000)


def refuse_to_overwrite(output: Path, *inputs: Path | str) -> None:
    """Refuses an output that is an input, holds one, or lies in a folder that is one."""
    target = output.expanduser().resolve()
    for each in (Path(each).expanduser() for each in inputs if each):
        source = each.resolve().parent if each.name == "metadata.yaml" else each.resolve()
        same = source.exists() and target.exists() and source.samefile(target)
        if source.exists() and (same or source.is_relative_to(target) or target.is_relative_to(source)):
            raise InputError(f"Writing {output} would change the input {each}. Choose another place.")
