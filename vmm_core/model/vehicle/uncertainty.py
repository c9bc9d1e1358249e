"""The vehicles that a file with `plus_minus` may stand for."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.vehicle.assemble import changed
from vmm_core.model.vehicle.defaults import complete
from vmm_core.model.vehicle.description import AxleUncertainty, PayloadUncertainty, UnitUncertainty
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import BadValueError, InputError, Key

UNCERTAIN_KEYS = {*AxleUncertainty.model_fields, *PayloadUncertainty.model_fields, *UnitUncertainty.model_fields}

_VARIANTS = 12  # Enough for every pair of ranges to meet near each of their four corners, most of the time.


class Range(NamedTuple):
    key: Key
    value: float
    plus_minus: float
    together: Key  # Ranges that share this err alike, as the axles of a group do.


def ranges(vehicle: Vehicle) -> Iterator[Range]:
    whole_axle = dict(zip(vehicle.axle_names, vehicle.axle_cornering_per_rad.tolist(), strict=True))
    for i, unit in enumerate(complete(vehicle.file).units):
        parts: list[tuple[Key, Any, Key]] = [((), unit, ()), (("payload",), unit.payload, ("payload",))]
        parts += [(("axles", j), axle, (str(axle.group),)) for j, axle in enumerate(unit.axles) if not axle.lifted]
        for key, part, together in parts:
            for name, plus_minus in part.plus_minus if part and part.plus_minus else ():
                if plus_minus:
                    of_tyres = name == "cornering_coefficient_per_rad"
                    value = whole_axle[f"unit{i}.axle{key[1]}"] if of_tyres else getattr(part, name)
                    yield Range(("units", i, *key, name), value, plus_minus, (i, *together, name))


@lru_cache(maxsize=8)
def variants(vehicle: Vehicle) -> tuple[Vehicle, ...]:
    """The vehicle itself, and if it has ranges, a Latin hypercube over them that reaches their ends."""
    if not (found := list(ranges(vehicle))):
        return (vehicle,)
    random, steps = np.random.default_rng(0), np.linspace(-1, 1, _VARIANTS)
    offsets = {together: random.permutation(steps) for together in dict.fromkeys(each.together for each in found)}
    try:
        drawn = [
            changed(vehicle, {each.key: each.value + each.plus_minus * offsets[each.together][n] for each in found})
            for n in range(_VARIANTS)
        ]
    except BadValueError as error:
        raise InputError(f"{vehicle.name} cannot exist all over its plus_minus ranges. Narrow them: {error}") from None
    return (vehicle, *drawn)
