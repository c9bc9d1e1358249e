"""vmm envelope"""

import math
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vmm_core.cli.options import (
    AsJson,
    Out,
    Scheduler,
    Set,
    VehicleName,
    overrides,
    print_json,
    print_result,
    print_table,
)
from vmm_core.support.errors import InputError

if TYPE_CHECKING:
    from vmm_core.analysis.envelope.slices import Turn
    from vmm_core.model.envelope.table import Envelope
    from vmm_core.model.vehicle.vehicle import Vehicle

command = typer.Typer(help="Build, look up, map and verify the safe operating envelope.", no_args_is_help=True)

Source = Annotated[
    str, typer.Argument(metavar="VEHICLE|FILE", help="A bundled name, a vehicle file or an envelope file.")
]
Friction = Annotated[float, typer.Option(metavar="MU", help="Of the road.")]
Speed = Annotated[float, typer.Option(metavar="V")]
Radius = Annotated[float, typer.Option(metavar="R", help="Of the steady turn; inf for a straight road.")]
LoadShare = Annotated[float | None, typer.Option(help="From 0, empty, to 1, full; the vehicle file's if left out.")]
Grade = Annotated[float, typer.Option(help="Rise over run; positive uphill.")]


@command.command()
def build(
    name: VehicleName,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it here, as well as to the cache.")] = None,
    scheduler: Scheduler = None,
    effort: Annotated[float, typer.Option(help="Make this many times as many runs, from 1 to 20.")] = 1.0,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Build a vehicle's envelope, for all its loads. After an interruption it goes on where it stopped."""
    from vmm_core.model.envelope.store import cache_path, write_envelope
    from vmm_core.model.vehicle.assemble import load_vehicle
    from vmm_core.simulation.envelope.build import build_envelope
    from vmm_core.support.output import check_writable

    vehicle = load_vehicle(name, overrides(assignments, "vehicle."))
    _within("--effort", effort, 1, 20)
    out = out or cache_path(vehicle)
    if out.is_dir() or out.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"--out {out} is a folder or a YAML file. Give a name such as envelope.npz.")
    check_writable(out.parent)
    start_s = time.perf_counter()
    envelope = build_envelope(vehicle, scheduler, effort)
    write_envelope(out, envelope, vehicle)
    if not (in_cache := cache_path(vehicle)).exists():
        write_envelope(in_cache, envelope, vehicle)
    result = {"runs": envelope.about["runs"], "wall_s": time.perf_counter() - start_s, "file": out}
    print_result(result | {"bytes": out.stat().st_size}, as_json)


@command.command()
def query(
    name: Source,
    friction: Friction,
    speed_kmh: Speed,
    radius_m: Radius,
    force_n: Annotated[str, typer.Option(metavar="F0,F1", help="On each unit's driven axles; negative brakes.")],
    undriven_n: Annotated[float, typer.Option(metavar="F", help="On all other axles; never positive.")] = 0.0,
    load_share: LoadShare = None,
    grade: Grade = 0.0,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Look one point up: is it safe, and how far may each force go beside the others?"""
    from vmm_core.analysis.envelope.query import query
    from vmm_core.simulation.envelope.cache import envelope_for

    vehicle, envelope = _read(name, assignments)
    turn = _turn(vehicle, friction, speed_kmh, radius_m, load_share, grade)
    forces_n = _forces_n(vehicle, force_n, undriven_n)
    result = query(envelope or envelope_for(vehicle), turn, forces_n)
    if as_json:
        print_json(result)
        return
    print(f"Safe, at {abs(turn.lateral_mps2):.2f} m/s²." if result["safe"] else f"Not safe. {result['reason']}")
    if result["inside_table"]:
        ranges_n = [each or (None, None) for each in (*result["limits_n"], result["undriven_limits_n"])]
        rows = zip([*vehicle.units.name, "undriven axles"], forces_n, *zip(*ranges_n, strict=True), strict=True)
        print_table(("", "force_n", "least_n", "most_n"), rows)


@command.command("map")
def map_slice(
    name: VehicleName,
    friction: Friction,
    speed_kmh: Speed,
    radius_m: Radius,
    grid: Annotated[int, typer.Option(metavar="N", help="Points along each side.")] = 41,
    quadrant: Annotated[str, typer.Option(metavar="braking|all")] = "all",
    load_share: LoadShare = None,
    grade: Grade = 0.0,
    assignments: Set = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Simulate one slice point by point on the plant: the first two forces, each within its grip."""
    from vmm_core.analysis.envelope.slices import MOST_POINTS, simulate_slice
    from vmm_core.support.output import check_writable

    vehicle, envelope = _read(name, assignments)
    turn = _turn(vehicle, friction, speed_kmh, radius_m, load_share, grade)
    limits = {"--grid": (grid, 2, MOST_POINTS), "--friction": (friction, 0.02, 1.5), "--grade": (grade, -0.3, 0.3)}
    for option, values in (limits | {"--speed-kmh": (speed_kmh, 10, 200)}).items():
        _within(option, *values)
    if quadrant not in ("braking", "all"):
        raise InputError(f"--quadrant is {quadrant}. Expected braking or all.")
    if out:
        check_writable(out)
    start_s = time.perf_counter()
    found = simulate_slice(vehicle, turn, grid, quadrant == "braking")
    result = {"runs": found.outcomes.size, "safe_share": found.safe_share, "wall_s": time.perf_counter() - start_s}
    if out:
        from vmm_core.analysis.envelope.page import write_map
        from vmm_core.report.page import write_summary
        from vmm_core.simulation.envelope.cache import envelope_for

        write_map(out, vehicle, turn, found, envelope or envelope_for(vehicle))
        write_summary(out, result)
    print_result(result | ({"report": out / "report.html"} if out else {}), as_json)


@command.command()
def verify(
    name: Source,
    samples: Annotated[int, typer.Option(metavar="N")] = 20_000,
    seed: Annotated[int, typer.Option(metavar="S", min=0)] = 1,
    grades: Annotated[
        bool, typer.Option("--grades", help="Draw the coverage on grades too, not on the level.")
    ] = False,
    plant_vehicle: Annotated[
        str, typer.Option(metavar="V", help="Try it on this vehicle, which may differ from the one it was built for.")
    ] = "",
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Try random points on the plant. Exit with 1 if any that the envelope calls safe is not."""
    from vmm_core.analysis.envelope.verify import MOST_SAMPLES, verify
    from vmm_core.model.vehicle.assemble import load_vehicle
    from vmm_core.simulation.envelope.cache import envelope_for

    _within("--samples", samples, 2, MOST_SAMPLES)
    vehicle, envelope = _read(name, assignments)
    tried = load_vehicle(plant_vehicle) if plant_vehicle else vehicle
    if any(getattr(tried.axles, each).tolist() != getattr(vehicle.axles, each).tolist() for each in ("unit", "driven")):
        raise InputError(
            f"--plant-vehicle {plant_vehicle} must have the same units, axles and driven axles as {vehicle.name}."
        )
    result = verify(envelope or envelope_for(vehicle), tried, samples, seed, grades)
    if as_json:
        print_json(result)
    else:
        failures = result.pop("failures")
        print_result(result, False)
        if failures:
            print_table(list(failures[0]), [list(each.values()) for each in failures])
    if result["false_safe"]:
        raise typer.Exit(1)


def _read(name: str, assignments: list[str] | None) -> "tuple[Vehicle, Envelope | None]":
    """The vehicle, and the envelope too if `name` is a file of one."""
    from vmm_core.model.envelope.store import built_for, is_envelope_file, read_envelope
    from vmm_core.model.vehicle.assemble import load_vehicle

    if not is_envelope_file(name):
        return load_vehicle(name, overrides(assignments, "vehicle.")), None
    if assignments:
        raise InputError(f"--set changes a vehicle file, and {name} is an envelope file.")
    envelope = read_envelope(Path(name))
    return built_for(envelope), envelope


def _turn(
    vehicle: "Vehicle", friction: float, speed_kmh: float, radius_m: float, load_share: float | None, grade: float
) -> "Turn":
    from vmm_core.analysis.envelope.slices import Turn

    for option, value in {"--friction": friction, "--speed-kmh": speed_kmh, "--grade": grade}.items():
        if not abs(value) < 1e6:
            raise InputError(f"{option} is {value}. Expected an ordinary number.")
    if not abs(radius_m) >= 0.1:
        raise InputError(f"--radius-m is {radius_m}. Expected the radius of a turn, or inf for a straight road.")
    load_share = vehicle.load_share if load_share is None else load_share
    _within("--load-share", load_share, 0, 1)
    return Turn(friction, speed_kmh / 3.6, (speed_kmh / 3.6) ** 2 / radius_m, load_share, grade)


def _forces_n(vehicle: "Vehicle", text: str, undriven_n: float) -> Any:
    import numpy as np

    from vmm_core.model.envelope.forces import axle_loads_n

    try:
        forces_n = [*map(float, text.split(",")), undriven_n]
    except ValueError:
        forces_n = []
    if len(forces_n) != vehicle.unit_count + 1 or not all(map(math.isfinite, forces_n[:-1])):
        names = ", ".join(vehicle.units.name)
        raise InputError(f"--force-n is {text}. Expected one number for each unit ({names}), with commas between.")
    if not -math.inf < undriven_n <= 0:
        raise InputError(f"--undriven-n is {undriven_n:g}. Those axles only brake: expected 0 or less.")
    options = [*(f"--force-n for {name}" for name in vehicle.units.name), "--undriven-n"]
    for option, force_n, loads_n in zip(options, forces_n, axle_loads_n(vehicle), strict=True):
        if force_n and not loads_n.any():
            raise InputError(
                f"{option} is {force_n:g}, but there are no such axles: expected 0. "
                "A unit's own force is on its driven axles, and --undriven-n is on all others that have brakes."
            )
    return np.array(forces_n)


def _within(option: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise InputError(f"{option} is {value:,g}. Expected {least:,} to {most:,}.")
