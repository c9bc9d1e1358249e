"""Settings as ROS parameters: flat, with dotted names. Also the checks of a params file."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from vmm_core.onboard.node import Node
from vmm_core.support import yaml_text
from vmm_core.support.document import Document, Origin
from vmm_core.support.errors import BadValueError, InputError, Key
from vmm_core.support.settings import Settings, SettingsT
from vmm_core.support.text import read_text

OF_ROS_ITSELF = ("use_sim_time", "start_type_description_service")
_SECTION = "ros__parameters"
_MISSPELT = 0.85  # The likeness of two names from which one is taken for a slip: about a letter in seven.


def parameters_of(settings: Settings, prefix: str = "") -> Iterator[tuple[str, Any, FieldInfo]]:
    """The name, value and declaration of each."""
    for name, declaration in type(settings).model_fields.items():
        value = getattr(settings, name)
        if isinstance(value, Settings):
            yield from parameters_of(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value, declaration


def with_parameters(settings: SettingsT, parameters: Mapping[str, Any], where: str) -> SettingsT:
    """Raises an InputError that starts with `where` and names an unknown or invalid parameter."""
    source = Document(settings.model_dump(mode="json", exclude_unset=True), {(): Origin(where, Path())})
    for name, value in parameters.items():
        if name not in OF_ROS_ITSELF:
            source.override(name, value)
    source.origins = {(): Origin(where, Path())}
    return source.read(type(settings))


def with_params_file(graph: Sequence[Node], path: Path, namespace: str) -> list[Node]:
    """The graph as its nodes will be once they have read this file."""
    data, lines = yaml_text.parse(read_text(path, yaml_text.MAX_BYTES), str(path))
    nodes = {"/".join(["", *filter(None, namespace.split("/")), node.name]): node for node in graph}
    try:
        for key, parameters in _sections(data, ()):
            matches = [name for name in nodes if _matches("/".join(map(str, key)), name)]
            if not matches:
                raise BadValueError(key, f"names none of this run's blocks: {', '.join(nodes)}.")
            for name in matches:
                where = f"{path}, line {lines[key]}: {nodes[name].name}"
                nodes[name] = replace(nodes[name], settings=with_parameters(nodes[name].settings, parameters, where))
    except BadValueError as error:
        raise InputError(f"{path}, line {lines.get(error.key, 1)}: {error}") from None
    return list(nodes.values())


def params_file_warnings(path: Path, full_name: str) -> list[str]:
    """For a node that was started by hand, and so cannot know which other nodes the file is rightly meant for."""
    try:
        data, lines = yaml_text.parse(read_text(path, yaml_text.MAX_BYTES), str(path))
        named = {"/".join(map(str, key)): lines[key] for key, _ in _sections(data, ())}
    except InputError as error:  # ROS has read it, so that is no reason to stop.
        return [f"The node names in {path} cannot be checked: {error}"]
    others = [pattern for pattern in named if not _matches(pattern, full_name)]
    warnings = [
        f"{path}, line {named[pattern]}: {pattern} names no node here. Did you mean {full_name}?"
        for pattern in others
        if _is_misspelt(pattern, full_name)
    ]
    if not warnings and len(others) == len(named):
        return [f"{path} names no node here: it is for {', '.join(named) or 'none'}, and this is {full_name}."]
    return warnings


def _is_misspelt(pattern: str, full_name: str) -> bool:
    """Another namespace or another unit's number makes another node, and no slip."""
    written, own = (name.rpartition("/")[2].rstrip("0123456789") for name in (pattern, full_name))
    return written != own and difflib.SequenceMatcher(None, written, own).ratio() >= _MISSPELT


def _sections(data: Any, key: Key) -> Iterator[tuple[Key, dict[str, Any]]]:
    if not isinstance(data, dict):
        raise BadValueError(key, f"should be a node's name, then {_SECTION}, then its parameters.")
    for name, value in data.items():
        if name == _SECTION and key and isinstance(value, dict):
            yield key, dict(_flat(value))
        else:
            yield from _sections(value, (*key, name))


def _flat(parameters: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in parameters.items():
        yield from _flat(value, f"{prefix}{name}.") if isinstance(value, dict) else [(f"{prefix}{name}", value)]


def _matches(pattern: str, full_name: str) -> bool:
    """As in ROS, * stands for one part of a name and ** for any number."""
    wild = {"*": r"/\w+", "**": r"(/\w+)*"}
    expression = "".join(wild.get(part, f"/{re.escape(part)}") for part in pattern.split("/") if part)
    return re.fullmatch(expression, full_name) is not None
