"""Write the generated pages of the manual: python -m tools.write_reference"""

import ast
import inspect
import json
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

import typer.main

from tools.markdown import GENERATED, table
from tools.python_reference import python_text
from tools.steps import ROOT
from tools.trace_reference import trace_text
from tools.write_messages import ROS_TYPES, all_signals
from tools.write_schemas import file_classes
from vmm_core.cli.main import application
from vmm_core.onboard.graph import LIVE_TOPICS, live_graph
from vmm_core.onboard.node import Node
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.setup import load_setup
from vmm_core.support.output import write_text
from vmm_core.support.settings import FileSettings, Settings, nested_settings

_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_OPENING = f"""# Reference

{GENERATED} It has every [command](#commands),
[launch argument](#launch-files), [key of a file](#files), [topic](#topics) and [message](#messages), with their
defaults. The [Python API](python-api.md) and the [trace's columns](trace-columns.md) have their own pages.

## Commands

Exit status: 0 it ran, even if the truck jackknifed; 1 a check that was asked for failed; 2 bad input; 3 the run broke
off, as on Ctrl-C or SIGTERM. With `--json`, standard output is one JSON object and nothing else.
"""
_FILES = """
## Files

Every file may have `format: 1`, a `description`, and `extends`. A controller's keys are also its nodes' ROS parameters.
A dash is a default that depends on the rest of the file, or none.
"""


def commands(group: Any = None, name: str = "vmm") -> Iterator[tuple[str, Any]]:
    group = group or typer.main.get_command(application())
    for word, command in group.commands.items():
        yield from (
            commands(command, f"{name} {word}") if hasattr(command, "commands") else [(f"{name} {word}", command)]
        )


def launch_arguments() -> dict[str, dict[str, tuple[str, str]]]:
    """By launch file: each argument's default and meaning. The files are read, since importing them takes ROS 2."""
    shared = _constants(ROOT / "vmm_nodes" / "launching.py")
    found = {"Every launch file": ast.literal_eval(shared["SHARED_ARGUMENTS"])}
    for path in sorted(ROOT.glob("launch/*.py")):
        own = _constants(path)["ARGUMENTS"]
        found[path.name] = {
            key.value: ast.literal_eval(shared[value.attr] if isinstance(value, ast.Attribute) else value)
            for key, value in zip(own.keys, own.values, strict=True)
        }
    return found


def _constants(path: Path) -> dict[str, Any]:
    statements = ast.parse(path.read_text(encoding="utf-8")).body
    return {ast.unparse(each.targets[0]): each.value for each in statements if isinstance(each, ast.Assign)}


def every_node() -> list[Node]:
    setup = load_setup("brake-in-turn", overrides={"sensors": "realistic", "road_ahead": True})
    trailer = load_setup("brake-in-turn", "diesel-e-trailer", "trailer-alone")
    highway = load_setup("highway-follow")
    return [
        *simulation_graph(setup),
        *live_graph(setup.vehicle, setup.controller),
        *simulation_graph(highway),
        *simulation_graph(trailer),
    ]


def topics() -> dict[str, tuple[str, list[str], list[str]]]:
    """The message, the publishers and the subscribers of each."""
    found: dict[str, Any] = {topic: (kind.__name__, set(), set()) for topic, kind in LIVE_TOPICS.items()}
    nodes = every_node()
    for node in nodes:
        for topic, kind in node.outputs.items():
            found.setdefault(topic, (kind.__name__, set(), set()))[1].add(node.name)
    for node in nodes:
        for topic in (topic for source in node.inputs.values() for topic in source.topics):
            found[topic][2].add(node.name)
    return {topic: (kind, sorted(senders), sorted(readers)) for topic, (kind, senders, readers) in found.items()}


def reference_text() -> str:
    parts = [_OPENING]
    for name, command in commands():
        arguments = [each.metavar or each.name.upper() for each in command.params if each.param_type_name == "argument"]
        options = [
            (f"`{each.opts[0]}`", "required" if each.required else _shown(each.default or None), each.help)
            for each in command.params
            if each.param_type_name == "option"
        ]
        parts += [
            f"### `{' '.join([name, *arguments])}`\n",
            f"{command.help}\n",
            table(["Option", "Default", "Meaning"], options),
        ]
    parts.append("## Launch files\n")
    for name, declared in launch_arguments().items():
        launch_rows = [(f"`{key}`", _shown(default), meaning) for key, (default, meaning) in declared.items()]
        parts += [f"### {name}\n", table(["Argument", "Default", "Meaning"], launch_rows)]
    parts.append(_FILES)
    described: set[type] = set()
    for name, settings in file_classes().items():
        its_kind = [f"Such a study has `kind: {name.removeprefix('study-')}`.\n"] * name.startswith("study-")
        parts += [f"### {name}\n", *its_kind, *_settings_tables(settings, described)]
    rows = [
        (f"`{t}`", kind, ", ".join(by) or "outside", ", ".join(to))
        for t, (kind, by, to) in topics().items()
        if "unit1" not in t
    ]
    parts += [
        "## Topics\n",
        "Each unit has its own of those under `unit0/`.\n",
        table(["Topic", "Message", "From", "To"], rows),
    ]
    parts.append("## Messages\n\nEach also has `int64 tick`, the 10 ms step that it belongs to.\n")
    for signal in all_signals():
        types = get_type_hints(signal)
        own = [(f"`{each.name}`", ROS_TYPES[types[each.name]], each.metadata["meaning"]) for each in fields(signal)[1:]]
        parts += [f"### {signal.__name__}\n", f"{inspect.getdoc(signal)}\n", table(["Field", "Type", "Meaning"], own)]
    return "\n".join(parts)


def _settings_tables(settings: type[Settings], described: set[type]) -> Iterator[str]:
    own = {name: field for name, field in settings.model_fields.items() if name not in FileSettings.model_fields}
    rows = [
        (f"`{field.alias or name}`", _default(field), _allowed(field), field.description) for name, field in own.items()
    ]
    yield table(["Key", "Default", "Values", "Meaning"], rows)
    for field in own.values():
        for nested in nested_settings(field.annotation):
            if nested not in described:
                described.add(nested)
                yield f"#### {nested.__name__}\n"
                yield from _settings_tables(nested, described)


def _default(field: Any) -> str:
    if field.is_required():
        return "required"
    return _shown(field.default)


def _shown(default: Any) -> str:
    """Of a default that is a group of settings, those that differ from the group's own defaults."""
    if isinstance(default, Settings) and (changed := default.model_dump(exclude_defaults=True)):
        return ", ".join(
            f"{key} {value:g}" if isinstance(value, float) else f"{key} {value}" for key, value in changed.items()
        )
    plain = isinstance(default, str | int | float | tuple) and default not in ("", ())
    return json.dumps(default, default=str).strip('"') if plain else "–"


def _allowed(field: Any) -> str:
    words = [f"[{nested.__name__}](#{nested.__name__.lower()})" for nested in nested_settings(field.annotation)]
    for option in (field.annotation, *get_args(field.annotation)):
        words += map(str, get_args(option)) if get_origin(option) is Literal else []
    words += [
        f"{sign} {getattr(rule, key):g}"
        for rule in field.metadata
        for key, sign in _BOUNDS.items()
        if hasattr(rule, key)
    ]
    return ", ".join(dict.fromkeys(words))


def pages() -> dict[Path, str]:
    texts = {"reference.md": reference_text(), "python-api.md": python_text(), "trace-columns.md": trace_text()}
    return {ROOT / "docs" / name: text for name, text in texts.items()}


if __name__ == "__main__":
    for page, text in pages().items():
        write_text(page, text)
