"""What a trip cost, in plain words and beside the other runs of it."""

from collections.abc import Sequence

from vmm_core.report.page import Table, Verdict
from vmm_core.simulation.outputs.run_verdict import run_labels, verdict
from vmm_core.simulation.runner import Run
from vmm_core.simulation.trace.energy_figures import TRIP_M

_SAME_DISTANCE = 0.001  # Runs whose lengths differ by more than this share did not make the same trip.
_LEVEL_GRADE = 0.002  # A trip that gains or loses more height than this says little of the range elsewhere.
_LEAST_BASE_SHARE = 0.1  # Of the energy drawn. Where nearly all came back, a percentage of the rest means nothing.


def are_trips(runs: Sequence[Run]) -> bool:
    """Whether their report is first of all about energy."""
    return all(run.setup.scenario.route and run.summary.get("distance_m", 0) >= TRIP_M for run in runs)


def verdicts(runs: Sequence[Run]) -> list[Verdict]:
    """A trip that went wrong is told as any other run is. Of the others, the thriftiest is marked as good."""
    plain = list(map(verdict, runs, run_labels(runs)))
    if not are_trips(runs):
        return plain
    sound = [run for run, said in zip(runs, plain, strict=True) if said.tone == "good"]
    best = min(sound, key=lambda run: run.summary["energy_kwh"], default=None)
    return [
        Verdict(f"{label}: {_cost(run)}", "good" if run is best else "neutral", _detail(run, sound))
        if said.tone == "good"
        else said
        for run, label, said in zip(runs, run_labels(runs), plain, strict=True)
    ]


def energy_table(runs: Sequence[Run]) -> Table:
    """For each run, a row for the combination and one for each unit."""
    columns = {
        "drawn_kwh": "used, kWh",
        "regenerated_kwh": "recovered, kWh",
        "consumed_kwh": "net, kWh",
        "kwh_per_km": "kWh/km",
        "fuel_l": "fuel, l",
        "friction_brake_kwh": "brake heat, kWh",
        "range_km": "range, km",
    }
    digits = {"kwh_per_km": 3, "range_km": 0}
    rows = []
    for run in runs:
        names = run.setup.plant_vehicle.units.name
        for prefix, name in {"": "all", **{f"unit{unit}.": name for unit, name in enumerate(names)}}.items():
            values = {key: run.summary[prefix + key] for key in columns}
            cells = ["–" if value is None else f"{value:,.{digits.get(key, 1)}f}" for key, value in values.items()]
            rows.append(["" if prefix else run.setup.controller_name, name, *cells])
    return Table(["controller", "unit", *columns.values()], rows, right_aligned=range(2, 2 + len(columns)))


def _cost(run: Run) -> str:
    summary, parts = run.summary, []
    if summary["fuel_l"]:
        parts.append(f"{summary['fuel_l_per_100km']:.1f} l/100 km")
    if summary["drawn_kwh"] or summary["regenerated_kwh"] or not parts:
        parts.append(f"{summary['kwh_per_km']:.2f} kWh/km")
    if summary["range_km"] and not summary["fuel_l"]:
        parts.append(f"{summary['range_km']:,.0f} km of range")
    return ", ".join(parts)


def _detail(run: Run, sound: Sequence[Run]) -> str:
    summary, sentences = run.summary, []
    others = [
        f"{_beside(run, other.summary['energy_kwh'])} than {other.setup.controller_name}"
        for other in sound
        if other.summary["energy_kwh"] > summary["energy_kwh"]
        and abs(other.summary["distance_m"] / summary["distance_m"] - 1) <= _SAME_DISTANCE
    ]
    if "least_energy_kwh" in summary:
        others.append(f"{_beside(run, summary['least_energy_kwh'])} than the least possible")
    if others:
        sentences.append(f"It takes {', '.join(others[:-1])}{' and ' * (len(others) > 1)}{others[-1]}.")
    heat_kwh = summary["friction_brake_kwh"] + summary["retarder_kwh"]
    sentences.append(
        f"Over {summary['distance_m'] / 1000:,.1f} km in {summary['duration_s'] / 60:,.0f} min it recovered "
        f"{summary['regenerated_kwh']:,.1f} kWh, and lost {heat_kwh:,.1f} kWh in the brakes."
    )
    if abs(height_m := summary["height_gained_m"]) > _LEVEL_GRADE * summary["distance_m"]:
        sentences.append(f"The route ends {abs(height_m):,.0f} m {'above' if height_m > 0 else 'below'} its start.")
    return " ".join(sentences)


def _beside(run: Run, other_kwh: float) -> str:
    more_kwh = run.summary["energy_kwh"] - other_kwh
    has_base = other_kwh > _LEAST_BASE_SHARE * run.summary["drawn_kwh"]
    amount = f"{abs(more_kwh) / other_kwh:.1%}" if has_base else f"{abs(more_kwh):,.2f} kWh"
    return f"{amount} {'more' if more_kwh > 0 else 'less'}"
