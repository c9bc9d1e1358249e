"""Load a procedure, drive it, and write its folder: summary.json and report.html."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmm_core.analysis.procedures.description import ProcedureFile
from vmm_core.analysis.procedures.j_turn import run_j_turn
from vmm_core.analysis.procedures.ladder import run_ladder
from vmm_core.analysis.procedures.track import Result, Track
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.report.page import Section, Table, Verdict, write_page, write_summary
from vmm_core.support import document
from vmm_core.support.bundled import find
from vmm_core.support.plugins import Plugins

NO_CERTIFICATE = "This is a simulation, and certifies nothing."
_OWN_KEYS = "procedure."


@dataclass(frozen=True)
class Tested:
    names: dict[str, str]  # Of the procedure, the vehicle and the controller.
    description: str
    result: Result

    def summary(self) -> dict[str, Any]:
        result = self.result
        table = [dict(zip(result.header, row, strict=True)) for row in result.rows]
        return {**self.names, "passed": result.passed, **result.figures, "runs": table, "note": NO_CERTIFICATE}

    def write(self, folder: Path) -> None:
        result, (procedure, vehicle, controller) = self.result, self.names.values()
        write_summary(folder, self.summary())
        verdict = Verdict(result.headline, "good" if result.passed else "bad", NO_CERTIFICATE)
        sections = [Section("", [result.plot, Table(result.header, result.rows)])]
        title = f"{procedure}: {vehicle} with {controller}"
        write_page(folder / "report.html", title, [verdict], sections, self.description)


def drive_procedure(
    name: str,
    vehicle: str,
    controller: str = "full",
    overrides: document.Overrides | None = None,
    plant: str | None = None,
    plugins: Plugins = (),
) -> Tested:
    """An override's key is as in a simulation, unless it starts with `procedure.`."""
    overrides = overrides or {}
    source = document.load("procedures", name, document.with_prefix(overrides, _OWN_KEYS))
    file = source.read(ProcedureFile)

    def found(kind: str, *key: str, named: str) -> Path:
        with source.file_named_by(*key) as folder:
            return find(kind, named, folder)

    keys = file.set | {key: value for key, value in overrides.items() if not key.startswith(_OWN_KEYS)}
    track = Track(found("scenarios", "scenario", named=file.scenario), vehicle, controller, keys, plant, plugins)
    with source.located():
        if file.j_turn:
            trailer = found("vehicles", "j_turn", "control_trailer", named=file.j_turn.control_trailer)
            result = run_j_turn(file.j_turn, track, load_vehicle(trailer))
        else:
            assert file.ladder
            result = run_ladder(file.ladder, track)
    setup = track.setup()
    names = {"procedure": Path(name).stem, "vehicle": setup.vehicle.name, "controller": setup.controller_name}
    return Tested(names, file.description, result)
