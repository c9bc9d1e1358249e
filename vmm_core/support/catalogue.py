"""Find benchmarks and validation studies by name. Each is a module of its package, so adding one edits no list."""

import pkgutil
from importlib import import_module
from types import ModuleType

from vmm_core.support.errors import InputError


def modules(package: ModuleType, name: str | None = None) -> dict[str, ModuleType]:
    """The package's public modules, or the one asked for. rollout_scalar.py is called rollout-scalar."""
    found = {m.name.replace("_", "-"): m.name for m in pkgutil.iter_modules(package.__path__) if m.name[0] != "_"}
    if name is not None and name not in found:
        raise InputError(f"{name} is not one of: {', '.join(found)}.")
    return {key: import_module(f"{package.__name__}.{found[key]}") for key in ([name] if name else found)}
