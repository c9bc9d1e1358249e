"""Keep the results of finished tasks in the cache, so that interrupted work can go on."""

import hashlib
import json
import shutil
import zipfile
from contextlib import suppress
from typing import Any

import numpy as np

from vmm_core.support.errors import InputError
from vmm_core.support.output import cache_folder, whole, write_text


class Finished:
    """The results of the work that `identity` names. Each is data for JSON or a dict of arrays, never a pickle."""

    def __init__(self, identity: str) -> None:
        self.folder = cache_folder() / "unfinished" / hashlib.sha256(identity.encode()).hexdigest()[:20]

    def count(self) -> int:
        return sum(1 for _ in self.folder.glob("[0-9]*"))

    def keep(self, index: int, result: Any) -> None:
        with suppress(InputError):  # A full disk costs the chance to resume, not the work.
            if isinstance(result, dict) and any(isinstance(value, np.ndarray) for value in result.values()):
                with whole(self.folder / f"{index}.npz") as draft:
                    np.savez(draft, **result)
            else:
                write_text(self.folder / f"{index}.json", json.dumps(result))

    def recall(self, index: int) -> Any:
        """Raises a KeyError if that task has not finished, or its file is damaged."""
        try:
            if (arrays := self.folder / f"{index}.npz").exists():
                with arrays.open("rb") as file:
                    return dict(np.load(file, allow_pickle=False))
            return json.loads((self.folder / f"{index}.json").read_bytes())
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            raise KeyError(index) from None

    def forget(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
