"""A vehicle and a controller on a procedure's scenario, and what a procedure gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

from vmm_core.simulation.setup import Setup, load_setup
from vmm_core.support.document import Overrides
from vmm_core.support.plugins import Plugins


@dataclass(frozen=True)
class Track:
    scenario: Path
    vehicle: str
    controller: str
    overrides: Overrides
    plant: str | None = None
    plugins: Plugins = ()

    def setup(self, **changes: Any) -> Setup:
        keys = {**self.overrides, **changes}
        return load_setup(self.scenario, self.vehicle, self.controller, keys, plant=self.plant, plugins=self.plugins)


@dataclass(frozen=True)
class Result:
    passed: bool
    headline: str
    figures: dict[str, Any]  # For the summary.
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    plot: go.Figure
