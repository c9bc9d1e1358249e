"""The configuration in a bag that another version of vmm wrote, less the settings that this one does not have."""

import json
import logging
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from vmm_core.model.vehicle.description import VehicleFile
from vmm_core.onboard.controller_file import ControllerFile
from vmm_core.simulation.configuration import NodeSettings, read_configuration
from vmm_core.simulation.scenario import ScenarioFile
from vmm_core.simulation.setup import Setup
from vmm_core.support.errors import InputError, spell
from vmm_core.support.settings import Settings

_SECTIONS: dict[tuple[str, ...], type[Settings]] = {
    ("scenario",): ScenarioFile,
    ("controller",): ControllerFile,
    ("vehicle", "file"): VehicleFile,
    ("plant_vehicle", "file"): VehicleFile,
}


def known_configuration(text: str, path: Path) -> tuple[Setup, NodeSettings]:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"The recorded configuration cannot be read: {error}.") from None
    dropped = [spell((*key, name)) for key, kind in _SECTIONS.items() for name in drop_unknown(kind, _at(data, key))]
    if dropped:
        logging.getLogger("vmm").warning(
            "%s: another version of vmm wrote it, so the commands may differ. These settings are not known: %s.",
            *(path, ", ".join(dropped)),
        )
    return read_configuration(json.dumps(data))


def drop_unknown(kind: type[Settings], data: Any) -> list[str]:
    """Removes the keys that `kind` does not know from `data`, and names them. Other faults are left to its reader."""
    try:
        kind.model_validate(data)
    except ValidationError as error:
        keys = [problem["loc"] for problem in error.errors() if problem["type"] == "extra_forbidden"]
        found = [key for key in keys if isinstance(_at(data, key[:-1]), dict)]
        for key in found:
            _at(data, key[:-1]).pop(key[-1], None)
        return list(map(spell, found))
    return []


def _at(data: Any, key: tuple[str | int, ...]) -> Any:
    with suppress(LookupError, TypeError):
        return reduce(getitem, key, data)
    return None
