"""The battery for the longest overtaking of Felez et al. (2018), beside their 950 cells and 7.73 kWh."""

from dataclasses import replace

from vmm_core.analysis.sizing.battery_size import Sizing, size_battery, smallest
from vmm_core.analysis.sizing.summary import PACK_KEYS, packs, summary
from vmm_core.evidence.validation import Aim, Findings, if_whole
from vmm_core.evidence.validation.highway import shortened
from vmm_core.model.vehicle.electric import load_cell
from vmm_core.simulation.setup import load_setup

TABLE_1 = (5, 6, 8, 10, 15, 30, 67, 90)


def run(seed: int, share: float) -> Findings:
    theirs = size_battery(shortened(load_setup("highway-worst-overtake"), share, shortest_s=20))
    demand = theirs.sizes[0].demand
    sound = replace(demand, string=demand.string.model_copy(update={"cell": load_cell("nmc-power")}))
    sizings = {"felez": theirs, "nmc-power": Sizing(theirs.run, 0.5, [smallest(sound, 0.5)])}
    figures = {
        cell: summary(sizing, [packs(sizing.sizes[0], TABLE_1 if sizing is theirs else ())])["units"][0]
        for cell, sizing in sizings.items()
    }
    rows = [[cell, *pack.values()] for cell, unit in figures.items() for pack in unit["packs"]]
    aims = [
        Aim("Strings by the paper's criterion, where it has 5", figures["felez"]["strings_for_energy"], 4, 6),
        Aim("Time off the line, where it has 120 s", figures["felez"]["longest_off_line_s"], 114, 126),
    ]
    return Findings(["cell", *PACK_KEYS], rows, figures, if_whole(share, aims))
