"""A YAML file with its `extends` chain and its overrides applied, which knows where each value came from."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmm_core.support import yaml_text
from vmm_core.support.bundled import find
from vmm_core.support.errors import BadValueError, InputError, Key, spell
from vmm_core.support.settings import SettingsT, validate
from vmm_core.support.text import read_text

MAX_EXTENDS = 10

Overrides = Mapping[str, Any]


@dataclass(frozen=True)
class Origin:
    label: str
    folder: Path


@dataclass
class Document:
    data: dict[str, Any]
    origins: dict[Key, Origin]

    def origin(self, key: Key) -> Origin:
        """Where this key, or the nearest that holds it, was set."""
        while key not in self.origins:
            key = key[:-1]
        return self.origins[key]

    @contextmanager
    def located(self) -> Iterator[None]:
        """Give the file and line to a BadValueError raised in this block."""
        try:
            yield
        except BadValueError as error:
            raise InputError(f"{self.origin(error.key).label}: {error}") from None

    @contextmanager
    def file_named_by(self, *key: str | int) -> Iterator[Path]:
        """Yields the folder to which this key's path is relative, and gives its line to an InputError in the block."""
        try:
            yield self.origin(key).folder
        except InputError as error:
            raise InputError(f"{self.origin(key).label}: {spell(key)}: {error}") from None

    def read(self, kind: type[SettingsT]) -> SettingsT:
        with self.located():
            return validate(kind, self.data)

    def override(self, dotted_key: str, value: Any) -> None:
        """Set units[1].mass_kg, which may also be spelled units.1.mass_kg or, by name, units.semitrailer.mass_kg."""
        origin = Origin(f"--set {dotted_key}", Path())
        parts = key_parts(dotted_key)
        if not 0 < len(parts) <= yaml_text.MAX_DEPTH:
            raise InputError(f"{origin.label}: expected a key, such as road.friction.")
        holder: Any = self.data
        key: Key = ()
        for depth, part in enumerate(parts, start=1):
            if not isinstance(holder, dict | list):
                raise InputError(f"{origin.label}: {spell(key)} is a single value, with no keys of its own.")
            step = _index(holder, part, f"{origin.label}: {spell(key)}") if isinstance(holder, list) else part
            key = (*key, step)
            if depth == len(parts):
                self._put(holder, key, value, origin)
            elif isinstance(holder, dict) and holder.get(step) is None:
                self._put(holder, key, {}, origin)
            holder = holder[step]

    def _put(self, holder: Any, key: Key, value: Any, origin: Origin) -> None:
        for inner in _keys_in(_held(holder, key)):
            self.origins.pop((*key, *inner), None)
        holder[key[-1]] = value
        self.origins[key] = origin

    def _merge(self, holder: Any, key: Key, child: "Document", value: Any, child_key: Key) -> None:
        base = _held(holder, key)
        if isinstance(base, dict) and isinstance(value, dict):
            for name, item in value.items():
                self._merge(base, (*key, name), child, item, (*child_key, name))
        elif isinstance(base, list) and isinstance(value, dict):  # Single items, by their number or name.
            for name, item in value.items():
                place = _index(base, str(name), f"{child.origin((*child_key, name)).label}: {spell(key)}")
                self._merge(base, (*key, place), child, item, (*child_key, name))
        elif (places := _places_by_name(base, value)) is not None:
            for index, place in enumerate(places):
                self._merge(base, (*key, place), child, value[index], (*child_key, index))
        else:
            self._put(holder, key, value, child.origin(child_key))
            self.origins |= {(*key, *inner): child.origin((*child_key, *inner)) for inner in _keys_in(value)}


def load(kind: str, name: str | Path, overrides: Overrides | None = None, folder: Path = Path()) -> Document:
    """A bundled file or a user's. `kind` is its folder in config/."""
    document = _load(kind, find(kind, name, folder), ())
    for key, value in (overrides or {}).items():
        document.override(key, value)
    return document


def parse_overrides(assignments: Sequence[str]) -> dict[str, Any]:
    """KEY=VALUE pairs, with each value read as YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: expected KEY=VALUE, such as road.friction=0.3.")
        overrides[key.strip()] = yaml_text.parse(value, f"--set {key}")[0]
    return overrides


def key_parts(dotted_key: str) -> list[str]:
    """The names and numbers in a key such as units[1].mass_kg."""
    return re.findall(r"[^.\[\]]+", dotted_key)


def with_prefix(overrides: Overrides, prefix: str) -> dict[str, Any]:
    """The overrides that start with `prefix`, without it."""
    return {key.removeprefix(prefix): value for key, value in overrides.items() if key.startswith(prefix)}


def _load(kind: str, path: Path, children: tuple[Path, ...]) -> Document:
    data, lines = yaml_text.parse(read_text(path, yaml_text.MAX_BYTES), str(path))
    if not isinstance(data, dict):
        raise InputError(f"{path}: expected keys and values, starting with `format: 1`.")
    document = Document(data, {key: Origin(f"{path}, line {line}", path.parent) for key, line in lines.items()})
    if (parent_name := data.pop("extends", None)) is None:
        return document

    chain = (*children, path.resolve())
    where = document.origin(("extends",)).label
    with document.file_named_by("extends") as folder:
        parent_path = find(kind, str(parent_name), folder)
    if parent_path.resolve() in chain:
        raise InputError(f"{where}: extends makes a loop: {' -> '.join(p.name for p in (*chain, parent_path))}.")
    if len(chain) > MAX_EXTENDS:
        raise InputError(f"{where}: extends goes through more than the limit of {MAX_EXTENDS} files.")
    parent = _load(kind, parent_path, chain)
    for name, value in data.items():
        parent._merge(parent.data, (name,), document, value, (name,))
    parent.origins[()] = document.origins[()]
    return parent


def _held(holder: Any, key: Key) -> Any:
    return holder.get(key[-1]) if isinstance(holder, dict) else holder[key[-1]]


def _keys_in(value: Any) -> Iterator[Key]:
    """Those of all that it holds, at any depth."""
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield (name,)
            yield from ((name, *inner) for inner in _keys_in(item))


def _names(items: list[Any]) -> list[Any]:
    return [item.get("name") if isinstance(item, dict) else None for item in items]


def _places_by_name(base: Any, items: Any) -> list[int] | None:
    """Where each item goes if all name an item of the base list; otherwise the list is replaced whole."""
    if not (isinstance(base, list) and isinstance(items, list) and items):
        return None
    known = _names(base)
    if all(name is not None and name in known for name in _names(items)):
        return [known.index(name) for name in _names(items)]
    return None


def _index(items: list[Any], part: str, where: str) -> int:
    if part in _names(items):
        return _names(items).index(part)
    if re.fullmatch(r"[0-9]{1,6}", part) and int(part) < len(items):
        return int(part)
    raise InputError(f"{where} has {len(items)} items, counted from 0, and none is {part}.")
