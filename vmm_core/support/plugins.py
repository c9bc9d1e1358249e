"""Find a user's plant or block by its name, and blame it by that name when it fails.

Code comes only from an installed entry point, or from a file that the user names on the command line, in a launch
argument or in a call. A name in a YAML file or a bag is looked up among those, and is never taken for a path.
"""

import logging
import sys
import traceback
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from vmm_core.support.errors import InputError, RunError, hint

Kind = Literal["plant", "block"]
Plugins = Sequence[str | Path | type]
"""Python files, whose classes are known by their own names; or such classes themselves."""


def find_plugin(kind: Kind, name: str, plugins: Plugins = (), bundled: Mapping[str, str] | None = None) -> Any:
    """The class of this name among `plugins`, or else the entry point of this name in the group `vmm.<kind>s`.

    `bundled` has vmm's own as `module:Class`. They count as entry points, even where vmm is not installed by pip.
    """
    given = {each.__name__: each for plugin in checked_plugins(plugins) for each in _classes(plugin)}
    if name in given:
        return given[name]
    group = f"vmm.{kind}s"
    installed = {each.name: each for each in entry_points(group=group)}
    installed |= {each: EntryPoint(each, target, group) for each, target in (bundled or {}).items()}
    if name not in installed:
        known = sorted({*given, *installed})
        raise InputError(
            f"No {kind} is named {name}. {hint(name, known) + ' ' if known else ''}"
            f"Name the file that defines it with --plugin, or install it as an entry point of the group {group}."
        )
    with blaming(f"The {kind} {name}", InputError):
        return installed[name].load()


def checked_plugins(plugins: Plugins) -> tuple[Path | type, ...]:
    """With absolute paths, which hold in any process and after a change of folder."""
    listed = [plugins] if isinstance(plugins, str | Path | type) else plugins
    found = tuple(each if isinstance(each, type) else Path(each).expanduser().absolute() for each in listed)
    for each in found:
        if isinstance(each, Path) and not each.is_file():
            raise InputError(f"{each}: no such plug-in file.")
    return found


def tell_if_unused(plugins: Plugins, used: object) -> None:
    if plugins and not used:
        logging.getLogger("vmm").warning(
            "Nothing in --plugin is used. Name a plant with --plant, or a block in the file of --controller."
        )


@contextmanager
def blaming(culprit: str, error_type: type[InputError | RunError] = RunError) -> Iterator[None]:
    """Whatever a user's code raises becomes an error that names the plug-in, the cause and the line."""
    try:
        yield
    except (InputError, RunError) as error:
        raise error_type(f"{culprit}: {error}") from error
    except (Exception, SystemExit) as error:
        raise error_type(f"{culprit} raised {type(error).__name__}: {error}{_place(error)}") from error


def _classes(plugin: Path | type) -> list[type]:
    return [plugin] if isinstance(plugin, type) else _run(plugin, plugin.stat().st_mtime_ns)


@cache
def _run(path: Path, changed_ns: int) -> list[type]:
    """A file runs once, and again only when it has been edited."""
    module = ModuleType(f"vmm_plugin_{zlib.crc32(bytes(path)):08x}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    with blaming(f"The plug-in {path}", InputError):
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return [each for each in vars(module).values() if isinstance(each, type) and each.__module__ == module.__name__]


def _place(error: BaseException) -> str:
    """The innermost line of the file in which the user's code was entered."""
    package = Path(__file__).parents[1]
    frames = [each for each in traceback.extract_tb(error.__traceback__) if Path(each.filename).is_file()]
    theirs = [each for each in frames if package not in Path(each.filename).parents]
    lines = [each.lineno for each in theirs if each.filename == theirs[0].filename]
    return f" ({theirs[0].filename}, line {lines[-1]})" if lines else ""
