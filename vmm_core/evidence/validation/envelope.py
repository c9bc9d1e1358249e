"""The default envelope of each studied vehicle, tried on the plant."""

from vmm_core.analysis.envelope.verify import verify
from vmm_core.evidence.setups.vehicles import studied_vehicles
from vmm_core.evidence.validation import Aim, Findings, percent
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.simulation.envelope.cache import envelope_for

SAMPLES = 20_000


def run(seed: int, share: float) -> Findings:
    """A further fifth as many samples, all on grades, give the coverage there."""
    figures, samples = {}, max(round(share * SAMPLES), 20)
    for name in studied_vehicles(share):
        vehicle = load_vehicle(name)
        envelope = envelope_for(vehicle)
        level = verify(envelope, vehicle, samples, seed)
        graded = verify(envelope, vehicle, samples // 5, seed, grades=True)
        figures[name] = {key: level[key] for key in ("samples", "false_safe", "coverage")} | {
            f"{key}_on_grades": graded[key] for key in ("samples", "false_safe", "coverage")
        }
    header = ["vehicle", *next(iter(figures.values()))]
    false_safe = sum(each["false_safe"] + each["false_safe_on_grades"] for each in figures.values())
    aims = [Aim("Unsafe points that an envelope calls safe", false_safe, 0, 0)]
    aims += [Aim(f"Coverage of {name}, %", percent(each["coverage"]), least=80) for name, each in figures.items()]
    return Findings(header, [[name, *each.values()] for name, each in figures.items()], figures, aims)
