"""A file of plain arrays and metadata: a NumPy archive, stored without compression, which never holds a pickle."""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.support.errors import InputError
from vmm_core.support.output import whole

MOST_BYTES = 1_000_000_000
_ABOUT = "about.json"


def write_archive(path: Path, about: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """The same contents give the same bytes."""
    with whole(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_ABOUT), json.dumps(about, indent=2))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as file:
                np.lib.format.write_array(file, np.asarray(array, order="C"), (1, 0), allow_pickle=False)


def read_archive(
    path: Path, kind: str, version: int, names: Sequence[str]
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Refuses, with the reason, whatever is not a whole file of this kind and format version."""
    try:
        with path.open("rb") as file:
            if file.read(2) != b"PK":
                raise InputError(f"{path} is not a {kind}: it is {'not an archive' if file.tell() else 'empty'}.")
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                    raise InputError(f"{path} holds more than {MOST_BYTES // 10**6:,} MB, which no {kind} does.")
                about = json.loads(archive.read(_ABOUT)) if _ABOUT in archive.namelist() else {}
                _check_about(path, about, kind, version)
                return about, {name: _array(archive, name) for name in names}
    except InputError:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError) as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except Exception as error:  # zipfile and NumPy let many kinds through.
        raise InputError(f"{path} is truncated or damaged. Copy or build it again.") from error


def _check_about(path: Path, about: Any, kind: str, version: int) -> None:
    found = about.get("kind") if isinstance(about, dict) else None
    if found != kind:
        raise InputError(f"{path} is not a {kind}: it is {f'a {found}' if found else 'some other archive'}.")
    if (given := about.get("format")) != version:
        advice = "It is from a newer vmm: update" if isinstance(given, int) and given > version else "Build it again"
        raise InputError(f"{path} has format {given}, and this vmm reads format {version}. {advice}.")


def _array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    # Read whole first: that checks its checksum before NumPy sees any of it.
    return np.lib.format.read_array(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)
