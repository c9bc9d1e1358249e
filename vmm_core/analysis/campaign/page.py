"""The report of a campaign."""

from collections.abc import Sequence
from pathlib import Path

import plotly.graph_objects as go

from vmm_core.analysis.campaign import judge, table
from vmm_core.analysis.campaign.campaign import MOST_SHRUNK, Campaign
from vmm_core.analysis.campaign.judge import Figures
from vmm_core.analysis.campaign.pairs import Pair
from vmm_core.report.page import Check, Section, Table, Verdict, write_page
from vmm_core.report.style import plot_text, unit_colour

_MOST_SHOWN = 2000  # Points, and rows of harms.
_MEANINGS = (
    f"A harm is a drive that the conventional truck finishes with under {judge.SLIP_DEG:g}° of rear side slip and no "
    f"wheel lift, while the controller loses it, slips {judge.SLIP_DEG:g}° more, lifts a wheel, needs "
    f"{judge.LONGER_STOP:.0%} more distance to stop, or covers under {1 - judge.SHORTER_START:.0%} of the distance "
    "from rest. A save is a drive that only the conventional truck loses. A warning is needless if the truck would "
    "have been fine with no guard. A fault is false if no sensor failed, and none that is needed was taken away. "
    "Chatter is a force that turns back more than four times a second, for two seconds."
)


def write_report(path: Path, campaign: Campaign, harm_files: Sequence[Path]) -> None:
    pairs, name, vehicle = campaign.pairs, campaign.rig.setup.controller_name, campaign.rig.setup.vehicle.name
    sections = [
        Section(f"{name}, by family", [_families(pairs, table.tested), _MEANINGS]),
        *([Section("Harms", _harms(campaign.harms, harm_files))] if campaign.harms else []),
        Section("Side slip, drive by drive", [_slips(campaign, name), "A point above the line slips 5° more."]),
        Section(
            "Regeneration", [_regeneration(pairs), "On the drives where the other truck is fine and no sensor fails."]
        ),
        Section(
            "production, by family",
            [_families(pairs, table.production), "An electric truck of today, on the same drives."],
        ),
    ]
    plant = f", on the plant {plant_name}" if (plant_name := campaign.rig.setup.plant_name) else ""
    subtitle = f"{name} on realistic sensors against a conventional truck{plant}, with seed {campaign.seed}."
    write_page(path, f"Campaign on {vehicle}", [verdict(campaign)], sections, subtitle)


def verdict(campaign: Campaign) -> Verdict:
    found, counts = len(campaign.harms), table.counts(campaign.pairs)
    searched = f"{found - counts['harms']} in {campaign.search_pairs:,} from the search"
    text = f"{found or 'No'} harm{'s' * (found > 1)}"
    if campaign.search_pairs:
        text += f": {counts['harms']} in {counts['pairs']:,} drawn pairs, and {searched}"
    else:
        text += f" in {counts['pairs']:,} pairs"
    lost = sum(pair.conventional.lost for pair in campaign.pairs)
    name = campaign.rig.setup.controller_name
    detail = f"The conventional truck lost {lost:,}, and {name} saved {counts['saves']:,} of those."
    detail += f" {counts['rollovers_saved']:,} of the saves were rollovers."
    return Verdict(text, "bad" if found else "good", detail)


def _families(pairs: Sequence[Pair], pick: table.Pick) -> Table:
    rows = table.by_family(pairs, pick) | {"all": table.counts(pairs, pick)}
    return Table(
        ["family", *(name.replace("_", " ") for name in table.COUNTS)],
        [
            [name, *(Check(False, n) if key == "harms" and n else n for key, n in row.items())]
            for name, row in rows.items()
        ],
    )


def _harms(harms: Sequence[Pair], files: Sequence[Path]) -> list[Table | str]:
    rows = [
        [f"{file.parent.name}/{file.name}", p.drive.family, p.harms, _ending(p.conventional), _ending(p.tested)]
        for p, file in zip(harms[:_MOST_SHOWN], files, strict=False)
    ]
    how = "To see one: vmm compare FILE --controller conventional --controller C --out DIR."
    shrunk = f" The first {MOST_SHRUNK} are shrunk." * (len(harms) > MOST_SHRUNK)
    return [Table(["scenario", "family", "harm", "conventional", "controller"], rows), how + shrunk]


def _ending(run: Figures) -> str:
    distance = "" if (distance_m := run.stop_m or run.start_m) is None else f", {distance_m:.1f} m"
    return f"{run.outcome.replace('_', ' ')}, {run.slip_deg:.1f}°{distance}"


def _slips(campaign: Campaign, name: str) -> go.Figure:
    figure, harmless = go.Figure(), sorted((pair for pair in campaign.pairs if not pair.harms), key=_worst_slip_deg)
    for label, pairs, colour in (("no harm", harmless, 0), ("harm", campaign.harms, 5)):
        shown = pairs[-_MOST_SHOWN:]
        figure.add_scatter(
            x=[pair.conventional.slip_deg for pair in shown],
            y=[pair.tested.slip_deg for pair in shown],
            text=[pair.drive.manoeuvre for pair in shown],
            mode="markers",
            marker={"color": unit_colour(colour), "size": 6, "opacity": 0.7},
            name=label,
        )
    edge = {"x": [0, judge.SLIP_DEG], "y": [judge.SLIP_DEG, 2 * judge.SLIP_DEG]}
    figure.add_scatter(**edge, line={"color": "grey", "dash": "dash"}, mode="lines", showlegend=False)
    return figure.update_layout(xaxis_title="Conventional truck, °", yaxis_title=f"{plot_text(name)}, °", height=420)


def _worst_slip_deg(pair: Pair) -> float:
    return max(pair.tested.slip_deg, pair.conventional.slip_deg)


def _regeneration(pairs: Sequence[Pair]) -> Table:
    rows = []
    for surface, by_baseline in table.regeneration(pairs).items():
        shares = map(by_baseline.get, ("of_production", "of_none"))
        rows.append([surface, *(None if share is None else round(100 * share) for share in shares)])
    return Table(["surface", "% of production", "% of none"], rows)
