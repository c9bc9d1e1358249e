"""Write msg/ from the signals: python -m tools.write_messages"""

import inspect
from dataclasses import fields
from typing import get_type_hints

from tools.steps import ROOT
from vmm_core.model import signals
from vmm_core.support.output import write_text

MESSAGES = ROOT / "msg"
ROS_TYPES = {int: "int64", float: "float64", signals.Array: "float64[]", str: "string", bool: "bool"}
NOTICE = "# Written from vmm_core/model/signals.py by `python -m tools.write_messages`."


def all_signals() -> list[type[signals.Signal]]:
    return [found for _, found in inspect.getmembers(signals) if signals.Signal in getattr(found, "__mro__", ())[1:]]


def message_text(signal: type[signals.Signal]) -> str:
    types = get_type_hints(signal)
    declarations = {f"{ROS_TYPES[types[field.name]]} {field.name}": field for field in fields(signal)}
    width = max(map(len, declarations))
    header = [f"# {line}".rstrip() for line in inspect.cleandoc(signal.__doc__ or "").splitlines()]
    body = [f"{declaration:{width}}  # {field.metadata['meaning']}" for declaration, field in declarations.items()]
    return "\n".join([*header, "#", NOTICE, "", *body, ""])


def main() -> None:
    texts = {MESSAGES / f"{signal.__name__}.msg": message_text(signal) for signal in all_signals()}
    for path in MESSAGES.glob("*.msg"):
        if path not in texts and NOTICE in path.read_text(encoding="utf-8"):
            path.unlink()
    for path, text in texts.items():
        write_text(path, text)


if __name__ == "__main__":
    main()
