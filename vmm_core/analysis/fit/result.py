"""What a fit found, and what it has to tell."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vmm_core.analysis.fit.comparison import Curve, agreement
from vmm_core.analysis.fit.misfit import CLEAR
from vmm_core.support.errors import Key, spell

_POOR_SHARE = 0.3  # Of a signal, left unexplained.


@dataclass(frozen=True)
class Parameter:
    """`value` is what the fitted file holds: the start, unless it was identified. The interval is of 95%."""

    start: float
    value: float
    low: float | None
    high: float | None
    identified: bool
    needs: str
    mistaken_for: tuple[str, ...] = ()  # What the logs cannot tell it from.


@dataclass(frozen=True)
class Usage:
    log: str
    duration_s: float
    used_s: float
    left_out_s: dict[str, float]  # By the reason.
    friction: float | None = None  # With which the fitted vehicle drives it again.

    def __str__(self) -> str:
        reasons = "; ".join(f"{time_s:g} s, {reason}" for reason, time_s in self.left_out_s.items())
        road = f", with a friction of {self.friction:g}" if self.friction else ""
        return (
            f"{self.log}: {self.used_s:g} of {self.duration_s:g} s were used{road}. Left out: {reasons or 'nothing'}."
        )


@dataclass(frozen=True)
class Fit:
    parameters: dict[Key, Parameter]
    usage: Sequence[Usage] = ()
    curves: Sequence[Curve] = ()
    unseen: Sequence[Curve] = ()  # Of `checks`; or if there are none, of stretches that a second fit did without.
    checks: Sequence[str] = ()
    unusual: Sequence[str] = ()  # Errors of the sensors.

    @property
    def values(self) -> dict[Key, float]:
        return identified_values(self.parameters)

    @property
    def used_s(self) -> float:
        return round(sum(each.used_s for each in self.usage), 1)

    def unidentified(self) -> dict[str, list[str]]:
        """Keys, by what a log must hold to identify them."""
        found = defaultdict(list)
        for key, each in self.parameters.items():
            if not each.identified:
                others = f", which these logs cannot tell from {' or '.join(each.mistaken_for)}"
                found[each.needs].append(spell(key) + others * bool(each.mistaken_for))
        return found

    def warnings(self) -> list[str]:
        warnings = [*self._poorly_explained()]
        doubtful = defaultdict(list)
        for key, each in self.parameters.items():
            if each.identified and each.mistaken_for:
                doubtful[" or ".join(each.mistaken_for)].append(spell(key))
        warnings += [
            f"The logs rule out the starting file, and changing {' to '.join(keys[:: max(len(keys) - 1, 1)])} mends "
            f"that best. But they can hardly tell it from {others}, so its interval is wide."
            for others, keys in doubtful.items()
        ]
        if self.unusual:
            warnings.append(
                f"The logs fit only with an unusual {', '.join(self.unusual)}, so do not trust the intervals. Check "
                "those signals, the lengths in the vehicle file, and that the curves were not banked."
            )
        return warnings

    def _poorly_explained(self) -> list[str]:
        warnings = []
        for name, each in agreement(self.curves).items():
            if each.signal > CLEAR.get(name.rpartition(".")[2], np.inf) and each.fitted > _POOR_SHARE * each.signal:
                covariance = sum(np.cov(c.logged, c.fitted)[0, 1] for c in self.curves if c.name == name)
                advice = "Check its sign." if covariance < 0 else "The report shows where. Check its unit and timing."
                warnings.append(
                    f"The fitted vehicle leaves {each.fitted / each.signal:.0%} of {name} unexplained. {advice}"
                )
        return warnings

    def summary(self) -> dict[str, Any]:
        return {
            "parameters": {spell(key): vars(each) for key, each in self.parameters.items()},
            "unidentified": [spell(key) for key, each in self.parameters.items() if not each.identified],
            "used_s": self.used_s,
            "logs": [vars(each) for each in self.usage],
            "rms": {name: vars(each) for name, each in agreement(self.curves).items()},
            "unseen_rms": {name: vars(each) for name, each in agreement(self.unseen).items()},
        }


def identified_values(parameters: Mapping[Key, Parameter]) -> dict[Key, float]:
    return {key: each.value for key, each in parameters.items() if each.identified}
