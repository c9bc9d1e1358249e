"""Hitch the tractor under test to the control trailer, and ballast that (49 CFR 571.136, S6.3.5)."""

from typing import Any

from vmm_core.analysis.procedures.description import JTurn
from vmm_core.model.vehicle.assemble import changed
from vmm_core.model.vehicle.defaults import complete, has_fifth_wheel
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.errors import BadValueError, InputError


def with_control_trailer(vehicle: Vehicle, with_trailer: Vehicle, test: JTurn) -> Vehicle:
    if not has_fifth_wheel(vehicle.file.units[0]):
        raise InputError(
            f"{vehicle.name} has no fifth wheel, and this procedure is for tractors. If it has one, give its first "
            "unit a rear_coupling_x_m above the rear axles."
        )
    if with_trailer.unit_count < 2:
        raise BadValueError(("j_turn", "control_trailer"), "should be a vehicle with a semitrailer.")
    tractor: Any = vehicle.file.units[0].model_dump(mode="json", exclude_unset=True)
    tractor["axles"] = [axle | {"lifted": False} for axle in tractor["axles"]]  # S6.3.10
    trailer: Any = with_trailer.file.units[1].model_dump(mode="json", exclude_unset=True)

    def ballasted(mass_kg: float) -> Vehicle:
        coupling_m = complete(vehicle.file).units[0].rear_coupling_height_m or trailer["cog_height_m"]
        place = {"x_m": trailer["front_coupling_x_m"], "height_m": coupling_m + test.ballast_above_coupling_m}
        units = [tractor, trailer | {"payload": {"mass_kg": round(mass_kg), **place}}]
        return changed(vehicle, {("units",): units, ("load_share",): 1, ("assumed",): []})

    def rear_load_kg(each: Vehicle) -> float:
        return float(each.axles.load_n[each.axle_of_unit[0] & ~each.axles.front].max() / GRAVITY_MPS2)

    empty_kg = rear_load_kg(ballasted(0))
    per_tonne_kg = rear_load_kg(ballasted(1000)) - empty_kg
    if empty_kg > test.drive_axle_rating_kg:
        raise BadValueError(("j_turn", "drive_axle_rating_kg"), f"is below the {empty_kg:,.0f} kg with no ballast.")
    return ballasted(1000 * (test.drive_axle_rating_kg - empty_kg) / per_tonne_kg)
