"""Write files whole or not at all, and keep what is slow to build in a cache."""

import fcntl
import filecmp
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from vmm_core.support.errors import InputError

log = logging.getLogger("vmm")


_SCRATCH = ".vmm-scratch"
# A table has no room for a mark, so vmm signs a file with the microseconds of its time, which any edit changes.
_SIGNATURE_NS, _MILLISECOND_NS = 766_600, 1_000_000


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """Yield a scratch path, for a file or a folder, that takes the place of `path` if the block succeeds."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(path.parent) as scratch:
            draft = scratch / path.name
            yield draft
            if draft.is_file():
                _sign(draft)
                if _is_foreign(path) and not filecmp.cmp(path, draft, shallow=False):
                    _tell_of_loss(path)
            elif path.is_dir():
                path.rename(scratch / f"{path.name}.replaced")
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None


def remove_stale(path: Path) -> None:
    """An earlier run's output, which must not pass for this one's if this one breaks off."""
    if _is_foreign(path):
        _tell_of_loss(path)
    path.unlink(missing_ok=True)


def _sign(path: Path) -> None:
    status = path.stat()
    with suppress(PermissionError):  # Some shared drives let nobody set a time.
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns // _MILLISECOND_NS * _MILLISECOND_NS + _SIGNATURE_NS))


def _is_foreign(path: Path) -> bool:
    return (
        path.is_file() and (status := path.stat()).st_size > 0 and status.st_mtime_ns % _MILLISECOND_NS != _SIGNATURE_NS
    )


def _tell_of_loss(path: Path) -> None:
    log.warning("Replacing %s, which vmm did not write, or which was changed or copied since.", path)


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """A temporary folder in `parent` or $TMPDIR. It is locked while in use, so those that killed runs left are known
    by having no lock, and are cleared."""
    parent = parent or Path(tempfile.gettempdir())
    for other in parent.glob(f".*{_SCRATCH}"):
        with suppress(OSError), locked(other, fcntl.LOCK_NB):  # It is in use, or another user's.
            shutil.rmtree(other)
    while True:
        with ExitStack() as stack, tempfile.TemporaryDirectory(_SCRATCH, ".", parent) as name:
            with suppress(OSError):  # Some network file systems cannot lock a folder, and there none is cleared.
                stack.enter_context(locked(Path(name)))
            if Path(name).exists():  # Or else another run cleared it before it was locked.
                yield Path(name)
                return


@contextmanager
def locked(folder: Path, flags: int = 0) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | flags)
        yield
    finally:
        os.close(descriptor)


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
