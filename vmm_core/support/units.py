"""Units as people spell them, and the factors between them."""

import math
import re

JOULES_PER_KWH = 3.6e6
_DEGREE = math.pi / 180
_LONGEST_NAME = 200  # Beyond this it is prose, which would be slow to search.

# By SI unit, as the end of a key spells it: other spellings, and what one of each is in that unit.
_FACTORS: dict[str, dict[str, float]] = {
    "s": {"s sec secs second seconds": 1, "ms msec": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600},
    "m": {"m metre metres meter meters": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": 0.3048},
    "mps": {"mps m/s m/sec": 1, "kmh km/h kph kmph km/hr": 1 / 3.6, "mph": 0.44704, "knots kts": 1852 / 3600},
    "mps2": {"mps2 m/s2 m/s/s m/sec2": 1, "g": 9.80665},
    "rad": {"rad radian radians": 1, "deg degree degrees °": _DEGREE},
    "radps": {
        "radps rad/s rad/sec": 1,
        "degps deg/s deg/sec degree/s degrees/s degrees/sec °/s °/sec dps": _DEGREE,
        "rpm 1/min": math.pi / 30,
    },
    "n": {"n": 1, "kn": 1e3, "kg": 9.81, "t": 9810, "lb": 4.448222},
    "nm": {"nm": 1, "knm": 1e3},
    "w": {"w": 1, "kw": 1e3},
    "": {"1 - bit": 1, "percent pct %": 0.01},
}
_UNITS = {
    spelling: (si, factor)
    for si, factors in _FACTORS.items()
    for spellings, factor in factors.items()
    for spelling in spellings.split()
}


def _plain(unit: str) -> str:
    return re.sub(r"[\s^*·\[\]()]", "", unit.lower()).translate(str.maketrans("²µμº", "2uu°"))


def is_unit(text: str) -> bool:
    return _plain(text) in _UNITS


def factor(unit: str, to: str) -> float | None:
    """What one `unit` is in the unit `to`; None if it is unknown or measures something else."""
    have, want = _UNITS.get(_plain(unit)), _UNITS[_plain(to) or "1"]
    return have[1] / want[1] if have and have[0] == want[0] else None


def spellings(like: str) -> str:
    """The units that measure the same as this one, for a message."""
    return ", ".join(names.split()[0] for names in _FACTORS[_UNITS[_plain(like) or "1"][0]])


def split(name: str) -> tuple[str, str]:
    """`Speed [km/h]`, `speed (km/h)` and `speed_kmh` as `speed` and the unit, which is empty if there is none."""
    name = name.strip()
    if len(name) > _LONGEST_NAME:
        return name.lower(), ""
    if bracketed := re.fullmatch(r"(.+?)\s*[\[(]([^\[\]()]*[^\d\[\]()][^\[\]()]*)[\])]", name):
        stem, inner_unit = split(bracketed[1])
        return (stem if factor(bracketed[2], inner_unit) else _stem(bracketed[1])), bracketed[2].strip()
    for ending in re.finditer(r"\s+(?:in|/)\s+|[\s_]+", name):
        if ending.start() and is_unit(unit := name[ending.end() :]) and not unit.isdigit():
            return _stem(name[: ending.start()]), unit
    return _stem(name), ""


def _stem(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", "_", name.strip()).lower())
