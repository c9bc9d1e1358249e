"""The vehicle file. Lengths run forward from each unit's first axle; heights are above the road.

A key whose default is None here gets one that depends on the vehicle: see defaults.py.
"""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from vmm_core.model.vehicle.electric import Battery, Circuit, Pantograph
from vmm_core.model.vehicle.loss_map import LossMap
from vmm_core.support.errors import BadValueError
from vmm_core.support.settings import FileSettings, Settings, on_or_off

MAX_UNITS = 8
MAX_AXLES_PER_UNIT = 10
MAX_DEAD_TIME_S = 1.0
_EITHER_WAY = "How far that key may be off, either way."
_PLUS_MINUS = "How far its values may be off. The envelope holds over these ranges; `vmm fit` writes them."
_LEAST_MAPPED_SHARE = 0.9  # Of a motor's torque. Over the rest, the losses go on as in the map's last step.

Position = Annotated[float, Field(ge=-40, le=40)]
Height = Annotated[float, Field(gt=0, le=5)]
Inertia = Annotated[float, Field(ge=10, le=1e8)]
Lag = Annotated[float, Field(ge=0.02, le=3)]
Authority = Annotated[
    Literal["command", "limit", "none"],
    Field(description="What vmm may do: set it, only lower what the truck's own path gives it, or nothing."),
]


class Motor(Settings):
    max_torque_nm: float = Field(gt=0, le=1e6, description="At the wheels, for the whole axle.")
    max_power_kw: float = Field(gt=0, le=1e4, description="For the whole axle.")
    max_rate_nmps: float | None = Field(None, gt=0, description="Fastest change of command; ten full torques a second.")
    lag_s: Lag = Field(0.2, description="First-order lag from command to torque.")
    per_wheel: bool = Field(False, description="A motor for each wheel, and each with its own command.")
    regenerative: bool = Field(True, description="It can brake. False for a combustion engine.")
    energy: Literal["electric", "diesel"] | None = Field(
        None, description="diesel if it cannot regenerate and its unit has no battery or pantograph."
    )
    efficiency: float | None = Field(
        None, gt=0, le=1, description="Between the battery and the wheels, either way: 0.9. From the fuel: 0.4."
    )
    loss_map: LossMap | None = Field(None, description="In place of the efficiency: losses by speed and torque.")
    idle_fuel_lph: float | None = Field(None, ge=0, le=50, description="The least that a diesel burns in gear; 2.5.")
    differential: Literal["open", "locked", "none"] | None = Field(
        None, description="open gives both wheels one torque, and locked one speed. none has a motor at each wheel."
    )
    circuit: Circuit | None = Field(None, description="Its winding, if the losses are to follow the current.")
    authority: Authority = "command"

    @model_validator(mode="before")
    @classmethod
    def _a_diesel_does_not_regenerate(cls, given: Any) -> Any:
        is_diesel = isinstance(given, dict) and given.get("energy") == "diesel"
        return {"regenerative": False} | given if is_diesel else given

    @model_validator(mode="after")
    def _can_exist(self) -> "Motor":
        if self.energy == "diesel" and self.regenerative:
            raise BadValueError(("regenerative",), "must be false for a diesel. Give its axle a retarder instead.")
        if self.per_wheel and self.differential in ("open", "locked"):
            raise BadValueError(("differential",), "needs one motor for the axle, but per_wheel is true.")
        if self.loss_map:
            self._check_map(self.loss_map)
        return self

    def _check_map(self, losses: LossMap) -> None:
        if self.energy == "diesel" or not (self.regenerative or self.energy):
            raise BadValueError(("loss_map",), "is for an electric motor. If this is one, add `energy: electric`.")
        first_nm, last_nm = losses.torques_nm[0], losses.torques_nm[-1]
        reach_nm = losses.gear_ratio * min(last_nm, -first_nm or last_nm)
        if reach_nm < _LEAST_MAPPED_SHARE * self.max_torque_nm:
            reason = f"reach only {reach_nm:,.0f} Nm at the wheels, of max_torque_nm. Is gear_ratio right?"
            raise BadValueError(("loss_map", "torques_nm"), reason)


class Retarder(Settings):
    """It answers a braking torque that is asked of its axle's motor, as far as regeneration does not."""

    max_torque_nm: float = Field(gt=0, le=1e6, description="At the wheels, for the whole axle.")
    max_power_kw: float = Field(gt=0, le=1e4, description="The heat that it can shed.")


class Brake(Settings):
    max_torque_nm: float = Field(50_000, gt=0, le=1e6, description="For the whole axle.")
    max_rate_nmps: float | None = Field(None, gt=0, description="Fastest change of command; ten full torques a second.")
    lag_s: Lag = Field(0.3, description="First-order lag from command to torque.")
    dead_time_s: float = Field(
        0.1, ge=0, le=MAX_DEAD_TIME_S, description="From a command until the air begins to move the brake."
    )
    per_wheel: bool = Field(True, description="The two wheels can be braked apart.")
    authority: Authority = "command"


class Tyre(Settings):
    """The Magic Formula tyre of Santahuhta (2019), equations 24 to 27, or one from a .tir file."""

    file: str | None = Field(None, description="A .tir file, relative to this one. It gives the forces.")
    per_side: int | None = Field(
        None, ge=1, le=4, description="Tyres on each side; twins on the first unit's drive axles and on a narrow track."
    )
    vertical_stiffness_n_per_m: float | None = Field(
        None, ge=1e3, le=1e10, description="Of one tyre; 9e5, or that of the .tir file."
    )
    nominal_load_n: float | None = Field(
        None, gt=0, description="Load on one tyre at which the road's friction holds; 30,000 for a truck's tyre."
    )
    friction_share: float = Field(1, ge=0.6, le=1.7, description="Its friction over the road's, at the nominal load.")
    friction_gradient: float = Field(-0.1, ge=-0.5, le=0, description="Loss of friction per nominal load added.")
    cornering_gradient: float = Field(-0.2, ge=-0.5, le=0, description="Loss of cornering coefficient, likewise.")
    slide_ratio: float = Field(0.8, ge=0.3, le=1, description="Friction when sliding over friction at the peak.")
    slip_coefficient: float = Field(15, ge=3, le=40, description="Longitudinal slip stiffness over vertical load.")
    relaxation_length_m: float = Field(0.4, ge=0.1, le=3, description="Distance rolled while side force builds up.")
    rolling_resistance: float = Field(0.007, ge=0, le=0.1, description="Resisting force over vertical load.")


class AxleUncertainty(Settings):
    cornering_coefficient_per_rad: float = Field(0, ge=0, le=30, description=_EITHER_WAY)
    roll_stiffness_nm_per_rad: float = Field(0, ge=0, le=2e7, description=_EITHER_WAY)


class PayloadUncertainty(Settings):
    mass_kg: float = Field(0, ge=0, le=2e5, description=_EITHER_WAY)
    x_m: float = Field(0, ge=0, le=40, description=_EITHER_WAY)
    height_m: float = Field(0, ge=0, le=5, description=_EITHER_WAY)
    yaw_inertia_kgm2: float = Field(0, ge=0, le=1e8, description=_EITHER_WAY)


class UnitUncertainty(Settings):
    mass_kg: float = Field(0, ge=0, le=2e5, description=_EITHER_WAY)
    cog_x_m: float = Field(0, ge=0, le=40, description=_EITHER_WAY)
    cog_height_m: float = Field(0, ge=0, le=5, description=_EITHER_WAY)
    yaw_inertia_kgm2: float = Field(0, ge=0, le=1e8, description=_EITHER_WAY)


class Axle(Settings):
    x_m: Position = Field(description="0 for the unit's first axle, negative for those behind it.")
    track_m: float = Field(2.05, ge=0.5, le=4, description="Between the centres of the left and right contacts.")
    group: str | None = Field(None, description="Axles of one group share its load; those within 2 m.")
    group_share: float | None = Field(
        None, gt=0, le=1, description="Its part of its group's load. Axles without one share the rest equally."
    )
    steered: bool = Field(False, description="By the driver on the first unit, by the articulation on the others.")
    steer_ratio: float | None = Field(
        None, ge=-2, le=2, description="Its angle over the driver's (Ackermann's), or over the articulation (±0.4)."
    )
    lifted: bool = Field(False, description="Raised off the road.")
    cornering_coefficient_per_rad: float | None = Field(
        None, ge=1, le=30, description="Cornering stiffness over vertical load; 6 at the nominal load, or by the .tir."
    )
    steer_compliance_deg_per_kn: float | None = Field(
        None, ge=0, le=2, description="Steering lost to side force; 0.02 where the driver steers. See roll_steer."
    )
    roll_steer: float | None = Field(
        None,
        ge=-0.5,
        le=0.5,
        description="Steering per roll of its springs; positive understeers. 0.05 behind the front axles. Both are 0 "
        "if the axle gives its cornering coefficient, which is then taken to include them.",
    )
    unsprung_mass_kg: float | None = Field(
        None, ge=0, le=2e4, description="The part of the unit's mass that is in this axle; 700, or 1,000 with twins."
    )
    wheel_radius_m: float | None = Field(None, ge=0.15, le=1.5, description="0.5, or that of the .tir file.")
    wheel_inertia_kgm2: float = Field(15, ge=1, le=500, description="Of one side, with what turns with it.")
    roll_centre_height_m: Height = Field(0.55, description="Where side force passes into the body.")
    roll_stiffness_nm_per_rad: float | None = Field(
        None, ge=1e4, le=2e7, description="Of its springs; 4e5 on the first axle, 5e5 on a tractor's others, else 1e6."
    )
    roll_damping_nms_per_rad: float | None = Field(None, gt=0, le=1e6, description="0.03 s times the roll stiffness.")
    tyre: Tyre = Field(default_factory=Tyre, description="Its tyres.")
    motor: Motor | None = Field(None, description="Makes this a driven axle.")
    retarder: Retarder | None = Field(None, description="A retarder or an engine brake.")
    brake: Brake | None = Field(default_factory=Brake, description="Its service brakes; false if it has none.")
    plus_minus: AxleUncertainty | None = Field(None, description=_PLUS_MINUS)

    _brake_or_not = on_or_off("brake")


class Payload(Settings):
    mass_kg: float = Field(ge=0, le=2e5, description="When full. The vehicle's load_share scales it.")
    x_m: Position | None = Field(None, description="Of its centre of gravity; that of the unit.")
    height_m: Height = Field(2.0, description="Of its centre of gravity.")
    yaw_inertia_kgm2: Inertia | None = Field(None, description="When full; the unit's, in proportion to mass.")
    roll_inertia_kgm2: Inertia | None = Field(None, description="When full; the unit's, in proportion to mass.")
    plus_minus: PayloadUncertainty | None = Field(None, description=_PLUS_MINUS)


class Unit(Settings):
    name: str | None = Field(None, max_length=100, description="For reports, --set and extends.")
    mass_kg: float = Field(ge=100, le=2e5, description="Without the payload, if one is described.")
    yaw_inertia_kgm2: Inertia | None = Field(None, description="About the centre of gravity; that of an even slab.")
    roll_inertia_kgm2: Inertia | None = Field(None, description="About the centre of gravity; 0.8 m² times the mass.")
    cog_x_m: Position = Field(description="Of the centre of gravity.")
    cog_height_m: Height | None = Field(None, description="1.0 with a fifth wheel or a payload of its own, else 1.8.")
    front_coupling_x_m: Position | None = Field(None, description="Kingpin or drawbar eye. Every trailer needs one.")
    rear_coupling_x_m: Position | None = Field(None, description="Fifth wheel or hitch. Every towing unit needs one.")
    rear_coupling_height_m: Height | None = Field(None, description="1.1 for a fifth wheel, 0.6 for a hitch.")
    rear_coupling_roll_stiffness_nm_per_rad: float | None = Field(
        None, ge=0, le=2e7, description="2e6 for a fifth wheel; 0 for a hitch, over 0.5 m behind the last axle."
    )
    frame_stiffness_nm_per_rad: float | None = Field(
        None, ge=1e4, description="In torsion, from the body to its front axles or kingpin. Rigid if left out."
    )
    front_x_m: Position | None = Field(None, description="The front of the body, for swept paths and drawings.")
    rear_x_m: Position | None = Field(None, description="The rear of the body.")
    width_m: float = Field(2.55, ge=0.5, le=6, description="Of the body.")
    kingpin_sensor: bool = Field(False, description="A trailer measures the force along it at its front coupling.")
    payload: Payload | None = Field(None, description="What it carries when full.")
    battery: Battery | None = Field(None, description="Feeds this unit's motors. Without one they never run out.")
    pantograph: Pantograph | None = Field(None, description="Feeds this unit's motors and battery from the wire.")
    plus_minus: UnitUncertainty | None = Field(None, description=_PLUS_MINUS)
    axles: tuple[Axle, ...] = Field(min_length=1, max_length=MAX_AXLES_PER_UNIT, description="Front to rear.")

    _pantograph_or_not = on_or_off("pantograph")


class Steering(Settings):
    max_deg: float = Field(45, gt=0, le=70, description="Lock, at the road wheels.")
    lag_s: Lag = Field(0.05, description="First-order lag from command to angle.")
    max_correction_deg: float = Field(1, ge=0, le=10, description="What vmm may add to the driver's angle.")
    authority: Authority = "command"


class VehicleFile(FileSettings):
    name: str = Field("vehicle", max_length=100, description="For reports.")
    load_share: float = Field(1, ge=0, le=1, description="Share of every payload on board: 0 is empty, 1 is full.")
    drag_area_m2: float = Field(5.2, ge=0, le=30, description="Drag coefficient times frontal area.")
    anti_lock: bool = Field(True, description="The truck's own control limits wheel slip in braking.")
    traction_control: bool = Field(True, description="The truck's own control limits wheel slip in driving.")
    brakes_together: bool = Field(False, description="vmm can ask only for a total, which the truck shares by load.")
    steering: Steering = Field(default_factory=Steering, description="Of the first axle.")
    assumed: tuple[str, ...] = Field((), description="Keys whose values here are guesses, to list beside the defaults.")
    units: tuple[Unit, ...] = Field(min_length=1, max_length=MAX_UNITS, description="Front to rear.")
