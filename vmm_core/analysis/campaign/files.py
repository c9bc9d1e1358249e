"""Each harm as a scenario file that `vmm sim` and `vmm compare` drive just as the campaign did."""

import io
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from vmm_core.analysis.campaign.campaign import Campaign
from vmm_core.analysis.campaign.conditions import Changes
from vmm_core.analysis.campaign.pairs import Pair
from vmm_core.analysis.campaign.rig import Rig
from vmm_core.support.bundled import bundled, find
from vmm_core.support.document import Overrides, key_parts
from vmm_core.support.errors import InputError
from vmm_core.support.output import starts_with_mark, whole

_MARK = "Found by `vmm campaign`"


def check_replaceable(folder: Path) -> None:
    """Before the work. The harms of an earlier campaign are replaced, and nothing else is."""
    held = sorted(folder.iterdir()) if folder.is_dir() else [folder] * folder.exists()
    if foreign := [path for path in held if not starts_with_mark(path, _MARK)]:
        raise InputError(
            f"{foreign[0]} is not from a campaign, and would be replaced. Move it, or choose another --out."
        )


def write_harms(folder: Path, campaign: Campaign, vehicle: str, overrides: Overrides) -> list[Path]:
    """`vehicle` is as the user named it, and `overrides` are the keys that they set in it."""
    path = find("vehicles", vehicle)
    base = vehicle if path == bundled("vehicles").get(vehicle) else str(path.absolute())
    names = [f"{number:03d}-{pair.drive.manoeuvre}" for number, pair in enumerate(campaign.harms, 1)]
    with whole(folder) as draft:
        draft.mkdir()
        for name, pair in zip(names, campaign.harms, strict=True):
            write_harm(draft / f"{name}.yaml", campaign.rig, pair, base, overrides)
    return [folder / f"{name}.yaml" for name in names]


def write_harm(path: Path, rig: Rig, pair: Pair, vehicle: str, overrides: Overrides) -> None:
    """With a vehicle file beside it for what the controller knows, and one for the plant, where either differs."""
    scenario, known, unknown = rig.described(pair.drive)
    known = {tuple(key_parts(key)): deepcopy(value) for key, value in overrides.items()} | known
    files = {"vehicle": vehicle}
    for key, changes in (("vehicle", known), ("plant_vehicle", unknown)):
        if changes:
            beside = path.with_suffix(f".{key.replace('_', '-')}.yaml")
            _write(beside, {"extends": files["vehicle"], **_nested(changes)}, f"{_MARK}, for {path.name}.")
            files[key] = beside.name
    if not rig.setup.fmu:  # A scenario cannot name an FMU, which is given with --plant.
        files |= rig.setup.scenario.model_dump(include={"plant", "plant_settings"}, exclude_defaults=True)
    _write(path, files | scenario, f"{_MARK}: {', '.join(pair.harms)}.")


def _nested(changes: Changes) -> dict[str, Any]:
    nested: dict[Any, Any] = {}
    for (*parents, last), value in changes.items():
        holder = nested
        for part in parents:
            holder = holder.setdefault(int(part) if str(part).isdigit() else part, {})
        holder[last] = value
    return nested


def _write(path: Path, keys: Mapping[str, Any], comment: str) -> None:
    yaml, text = YAML(typ="safe"), io.StringIO()
    yaml.sort_base_mapping_type_on_output, yaml.width = False, 120  # type: ignore[assignment]
    yaml.dump({"format": 1, **keys}, text)
    path.write_text(f"# {comment}\n{text.getvalue()}", encoding="utf-8")
