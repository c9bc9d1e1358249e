"""The errors that a user is meant to read."""

import difflib
import logging
from collections.abc import Iterable
from functools import lru_cache

BAD_INPUT, BROKE_OFF = 2, 3  # The exit statuses for an InputError and a RunError.
INTERRUPTED = "Interrupted."
_MOST_LISTED = 30

Key = tuple[str | int, ...]


class InputError(ValueError):
    """Bad input. The message names the file, the line or key, and what was expected."""


class BadValueError(InputError):
    """A value that cannot be right. The document that holds its key adds the file and the line."""

    def __init__(self, key: Key, reason: str) -> None:
        super().__init__(key, reason)
        self.key = key
        self.reason = reason

    def __str__(self) -> str:
        return f"{spell(self.key)} {self.reason}".strip()


class RunError(RuntimeError):
    """A run broke off. `summary` holds what is known of it so far."""

    def __init__(self, message: str, summary: dict[str, object] | None = None) -> None:
        super().__init__(message)
        self.summary = summary


def spell(key: Key) -> str:
    """("units", 1, "mass_kg") as units[1].mass_kg."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def hint(name: object, known: Iterable[str], label: str = "It has") -> str:
    """For a name that is not known: the nearest that is, or else a list of them."""
    names = list(known)
    if close := difflib.get_close_matches(str(name), names, n=1):
        return f"Did you mean {close[0]}?"
    return f"{label}: {', '.join(names[:_MOST_LISTED])}{' and more' * (len(names) > _MOST_LISTED)}."


@lru_cache(maxsize=512)
def warn_once(message: str, folder: object = None) -> None:
    """A study loads its files anew for every run. `folder` tells apart files that the message calls by one name."""
    logging.getLogger("vmm").warning("%s", message)
