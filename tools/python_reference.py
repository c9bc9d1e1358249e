"""The text of docs/python-api.md, from the signatures and docstrings of the public names."""

import inspect
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import vmm_core
from tools.markdown import GENERATED, table
from vmm_core.model.envelope.table import Envelope, HalfPlanes
from vmm_core.model.signals import Signal
from vmm_core.simulation.runner import Run
from vmm_core.simulation.trace.trace import Trace

# Of each class, the members that are for users. Run, Trace, Envelope and HalfPlanes are what the functions return.
_MEMBERS: dict[Any, str] = {
    vmm_core.Controller: "__init__ step reset input_names",
    vmm_core.Block: "step reset",
    vmm_core.Plant: "__init__ reset step",
    vmm_core.Vehicle: "name unit_count axle_count mass_kg axle_names wheel_names axles_of wheelbase_m length_m "
    "understeer_rad_per_g wheel_lift_mps2 rollover_mps2 brake_limit_n motor_limit_n",
    Run: "",
    Trace: "per_unit first_s write_csv",
    Envelope: "half_planes why_outside",
    HalfPlanes: "contain",
}
_OPENING = f"""# Python API

{GENERATED} These names are public, and keep working from
one release to the next; every other name in `vmm_core` is internal. A path may be a `str` or a `Path`.

```python
import vmm_core

run = vmm_core.simulate(vmm_core.load_setup("brake-in-turn", controller="none", overrides={{"road.friction": 0.2}}))
print(run.summary["outcome"], run.trace["unit1.articulation_rad"].max())
```

[`examples/parameter_study.py`](../examples/parameter_study.py) is a longer example.
"""


def python_text() -> str:
    public = {name: getattr(vmm_core, name) for name in vmm_core.__all__}
    signals = [name for name, each in public.items() if inspect.isclass(each) and issubclass(each, Signal)]
    parts = [_OPENING, "## Functions\n"]
    for name, function in public.items():
        if inspect.isfunction(function):
            parts += [f"### {name}\n", *_described(f"vmm_core.{name}", function)]
    parts.append("## Classes\n")
    for name, each in public.items():
        if inspect.isclass(each) and name not in signals:
            parts += _class(each)
    parts.append("## What the functions return\n")
    for each in _MEMBERS:
        if each not in public.values():
            parts += _class(each)
    links = ", ".join(f"[{name}](reference.md#{name.lower()})" for name in signals)
    parts.append(f"## Signals\n\nBlocks exchange frozen dataclasses, with the fields of their ROS messages: {links}.\n")
    return "\n".join(parts)


def _class(kind: type) -> Iterator[str]:
    yield f"### {kind.__name__}\n"
    yield _documentation(kind)
    members = {name: inspect.getattr_static(kind, name) for name in _MEMBERS.get(kind, "").split()}
    values = {name: each for name, each in members.items() if isinstance(each, property | cached_property)}
    if values:
        rows = [(f"`{name}`", " ".join(_documentation(each).split())) for name, each in values.items()]
        yield table(["Attribute", "Meaning"], rows)
    for name, member in members.items():
        if name not in values:
            yield from _described(kind.__name__ if name == "__init__" else f"{kind.__name__}.{name}", member)


def _described(name: str, function: Any) -> list[str]:
    """Types are left out, since their text differs from one Python to the next."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return [f"**`{name}{inspect.Signature(bare)}`**\n", _documentation(function)]


def _documentation(thing: Any) -> str:
    if not thing.__doc__:
        raise ValueError(f"{thing} is public, and needs a docstring.")
    return inspect.cleandoc(thing.__doc__) + "\n"
