"""A campaign in figures."""

from collections.abc import Callable, Sequence
from typing import Any

from vmm_core.analysis.campaign import judge
from vmm_core.analysis.campaign.campaign import Campaign
from vmm_core.analysis.campaign.drive import Values
from vmm_core.analysis.campaign.families import families
from vmm_core.analysis.campaign.judge import Figures
from vmm_core.analysis.campaign.pairs import SURFACES, Pair

COUNTS = ("pairs", "harms", "saves", "rollovers_saved", "lost", "needless_warnings", "false_faults", "chatter")

_FOLDING_DEG = 25.0  # The articulation from which a reversing trailer counts as having begun to fold.

Pick = Callable[[Pair], Any]


def tested(pair: Pair) -> Figures:
    return pair.tested


def production(pair: Pair) -> Figures | None:
    return pair.production


def counts(pairs: Sequence[Pair], pick: Pick = tested) -> dict[str, int]:
    rows = [
        (
            True,
            bool(judge.harms(own, pair.conventional)),
            pair.conventional.lost and not own.lost,
            pair.conventional.outcome == "rollover" and not own.lost,
            own.lost,
            own.warned and _needed_no_warning(pair),
            _is_false_fault(own.fault, pair.drive.values),
            own.chattered,
        )
        for pair, own in zip(pairs, map(pick, pairs), strict=True)
    ]
    return {name: sum(row[place] for row in rows) for place, name in enumerate(COUNTS)}


def _is_false_fault(fault: str, values: Values) -> bool:
    """A trailer that is alone rightly reports the sensors that it needs and that the drive has taken away."""
    taken_away = values.get("without_towed") or values.get("without_wheel_speed_radps")
    return bool(fault) and not (values.get("failing") or (taken_away and fault.endswith("of the trailer is missing")))


def _needed_no_warning(pair: Pair) -> bool:
    """The truck would have been fine with no guard at all. In reverse, a trailer that has begun to fold goes on."""
    if not (unguarded := pair.unguarded):
        return False
    return unguarded.fine and not (pair.drive.manoeuvre == "reversing" and unguarded.articulation_deg > _FOLDING_DEG)


def by_family(pairs: Sequence[Pair], pick: Pick = tested) -> dict[str, dict[str, int]]:
    members = {name: [pair for pair in pairs if pair.drive.family == name] for name in families()}
    return {name: counts(own, pick) for name, own in members.items() if own}


def regeneration(pairs: Sequence[Pair]) -> dict[str, dict[str, float | None]]:
    """By surface, as shares of what a baseline regenerates on the drives where that is fine and no sensor fails."""
    healthy = [pair for pair in pairs if not pair.drive.values.get("failing")]

    def share(surface: str, pick: Pick) -> float | None:
        own = [pair for pair in healthy if pair.surface == surface and (other := pick(pair)) and other.fine]
        whole_kwh = sum(pick(pair).regenerated_kwh for pair in own)
        return sum(pair.tested.regenerated_kwh for pair in own) / whole_kwh if whole_kwh else None

    shares = {surface: {"of_production": share(surface, production)} for surface in SURFACES}
    shares["dry"]["of_none"] = share("dry", lambda pair: pair.unguarded)
    return shares


def overview(campaign: Campaign) -> dict[str, Any]:
    """Its `harms` count those of the search too. The families count only what was drawn."""
    pairs = campaign.pairs
    return counts(pairs) | {
        "harms": len(campaign.harms),
        "search": {"pairs": campaign.search_pairs, "harms": sum(bool(pair.harms) for pair in campaign.searched)},
        "conventional_lost": sum(pair.conventional.lost for pair in pairs),
        "regeneration": regeneration(pairs),
        "families": by_family(pairs),
        "production": counts(pairs, production) | {"families": by_family(pairs, production)},
    }
