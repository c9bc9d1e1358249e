"""The errors that a user is meant to read."""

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
