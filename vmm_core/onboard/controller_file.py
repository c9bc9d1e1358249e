"""The controller file: the settings of each block. What it leaves out is as in `full`."""

import re
from pathlib import Path

from pydantic import Field, PrivateAttr, field_validator, model_validator

from vmm_core.onboard.combination_allocator.block import CombinationSettings
from vmm_core.onboard.cornering_guard.block import CorneringSettings
from vmm_core.onboard.cornering_guard.limiter import LimiterSettings
from vmm_core.onboard.driver_settings import DriverSettings
from vmm_core.onboard.highway_pilot.block import PilotSettings
from vmm_core.onboard.jackknife_predictor.block import PredictorSettings
from vmm_core.onboard.soe_lookup.envelopes import EnvelopeSettings
from vmm_core.onboard.state_estimator.settings import EstimatorSettings
from vmm_core.onboard.supervisor.block import SupervisorSettings
from vmm_core.onboard.trailer_alone.block import TrailerSettings
from vmm_core.onboard.unit_allocator.block import UnitSettings
from vmm_core.onboard.user_blocks.block import BlockEntry, UserBlock
from vmm_core.support import document
from vmm_core.support.errors import BadValueError
from vmm_core.support.plugins import Plugins, checked_plugins
from vmm_core.support.settings import FileSettings, on_or_off


class ControllerFile(FileSettings):
    baseline: bool = Field(
        False,
        description="It stands for a truck without vmm. A simulation gives it the true state and no supervisor, and "
        "spares it the faults of vmm's sensors, nodes and bus.",
    )
    driver_model: DriverSettings = Field(default_factory=DriverSettings, description="The simulated driver.")
    highway_pilot: PilotSettings = Field(default_factory=PilotSettings, description="Where a scenario asks for it.")
    state_estimator: EstimatorSettings = Field(
        default_factory=EstimatorSettings, description="Where there are sensors."
    )
    soe_lookup: EnvelopeSettings | None = Field(default_factory=EnvelopeSettings, description="null leaves it out.")
    jackknife_predictor: PredictorSettings | None = Field(
        default_factory=PredictorSettings, description="null leaves it out."
    )
    cornering_guard: CorneringSettings | None = Field(
        default_factory=CorneringSettings, description="null leaves it out."
    )
    combination_allocator: CombinationSettings = Field(
        default_factory=CombinationSettings, description="Over the units."
    )
    unit_allocator: UnitSettings = Field(default_factory=UnitSettings, description="Within each unit.")
    supervisor: SupervisorSettings = Field(default_factory=SupervisorSettings, description="The gate for commands.")
    trailer_alone: TrailerSettings | None = Field(
        None, description="vmm runs on the trailer only. The other blocks then stand for a simulation's tractor."
    )
    blocks: dict[str, BlockEntry] = Field(
        default_factory=dict, max_length=32, description="Users' blocks, each under the name that its node gets."
    )
    _plugins: Plugins = PrivateAttr(())

    @field_validator("blocks")
    @classmethod
    def _named_as_nodes(cls, blocks: dict[str, BlockEntry]) -> dict[str, BlockEntry]:
        for name in blocks:
            if not re.fullmatch(r"(?!unit\d+$)[A-Za-z]\w{0,59}", name, re.ASCII):
                raise BadValueError((name,), "should be a name of letters, digits and _, such as my_allocator.")
        return blocks

    _on_or_off = on_or_off("soe_lookup", "jackknife_predictor", "cornering_guard", "trailer_alone")

    @model_validator(mode="after")
    def _suits_a_trailer(self) -> "ControllerFile":
        others = ("soe_lookup", "jackknife_predictor", "cornering_guard", "blocks", "baseline")
        if self.trailer_alone and (key := next((key for key in others if getattr(self, key)), None)):
            raise BadValueError(("trailer_alone",), f"does not go with {key}. Start from `extends: trailer-alone`.")
        return self

    @property
    def commands_the_tractor(self) -> bool:
        return not (self.baseline or self.trailer_alone)

    def without_a_driver(self) -> "ControllerFile":
        """For a truck, where the cornering guard takes over the simulated driver's limiter, if that is on."""
        guard = self.cornering_guard or CorneringSettings(roll_control=False)
        if guard.limit_lateral_acceleration or not self.driver_model.limit_lateral_acceleration:
            return self
        limiter = {name: getattr(self.driver_model, name) for name in LimiterSettings.model_fields}
        return self.model_copy(update={"cornering_guard": guard.model_copy(update=limiter)})

    def with_plugins(self, plugins: Plugins) -> "ControllerFile":
        """The same, with these files and classes to find its blocks in. No file can name them."""
        copy = self.model_copy()
        copy._plugins = checked_plugins(plugins)
        return copy

    def user_blocks(self) -> list[UserBlock]:
        return [UserBlock.declared(name, entry, self._plugins) for name, entry in self.blocks.items()]


def load_controller(
    name: str | Path, overrides: document.Overrides | None = None, folder: str | Path = Path(), *, plugins: Plugins = ()
) -> ControllerFile:
    """A bundled controller by its name, or a controller file by its path. `plugins` define its users' blocks."""
    source = document.load("controllers", name, overrides, Path(folder))
    lookup = source.data.get("soe_lookup")
    if isinstance(lookup, dict) and isinstance(lookup.get("file"), str) and lookup["file"]:
        lookup["file"] = str((source.origin(("soe_lookup", "file")).folder / lookup["file"]).absolute())
    controller = source.read(ControllerFile).with_plugins(plugins)
    with source.located():
        controller.user_blocks()
    return controller
