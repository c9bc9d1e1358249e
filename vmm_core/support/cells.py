"""The numbers and clock times in a table's cells, in whatever locale they were saved."""

import math
import re
from collections.abc import Iterable
from datetime import datetime, timezone
from itertools import islice

_DAY_S = 86400
_VOTING_CELLS = 25  # Enough to outvote a few that were typed by hand.
_EMPTY = {"", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none"}
_TRUTH = {"true": 1.0, "false": 0.0}
_SIGNS = str.maketrans({"−": "-", "–": "-", "'": None, "\u2019": None})
_SPACED_THOUSANDS = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 is about one, or over a thousand.
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?") for mark, group in (".,", ",.")}
_CLOCK = re.compile(
    r"(?:(?P<iso>\d{4}[-/]\d\d[-/]\d\d)[T ]+|\d\d?[./ -]\w{1,3}[./ -]\d{2,4},? +)?"
    r"(?:(?P<h>\d\d?):)?(?P<m>\d\d?):(?P<s>\d\d(?:[.,]\d+)?) ?(?P<half>[AP]M)? ?"
    r"(?:Z|UTC|(?P<sign>[-+])(?P<zone_h>\d\d):?(?P<zone_m>\d\d))?",
    re.IGNORECASE,
)


class AmbiguousNumberError(Exception):
    """Nothing says whether its mark is a decimal mark or separates thousands."""


def _tidy(cell: str) -> str:
    return _SPACED_THOUSANDS.sub("", cell.strip().translate(_SIGNS))


def is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_tidy(cell))) or is_clock(cell)


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell.strip()))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, by a vote among the first cells that leave no doubt of theirs. None if no cell does."""
    marked = (_tidy(cell) for cell in cells if "." in cell or "," in cell)
    unambiguous = (cell for cell in marked if _NUMBER.fullmatch(cell) and not _EITHER.fullmatch(cell))
    votes = []
    for cell in islice(unambiguous, _VOTING_CELLS):
        marks = re.findall("[.,]", cell)
        repeated = marks.count(marks[-1]) > 1
        votes.append({".": ",", ",": "."}[marks[-1]] if repeated else marks[-1])
    return max(".,", key=votes.count) if votes else None


def number(cell: str, mark: str | None) -> float:
    """NaN for an empty cell. Raises ValueError for one that holds no number."""
    text = _tidy(cell)
    if not _NUMBER.fullmatch(text):
        if text.lower() in _EMPTY:
            return math.nan
        if text.lower() in _TRUTH:
            return _TRUTH[text.lower()]
        raise ValueError(cell)
    if mark is None and _EITHER.fullmatch(text):
        raise AmbiguousNumberError(text)
    mark = mark or decimal_mark([text]) or "."
    if _GROUPED[mark].fullmatch(text):
        text = text.replace("," if mark == "." else ".", "")
    return float(text.replace(",", "."))


class Clock:
    """Clock times as seconds. Without an ISO date they count on through midnight, so 01/02/2024 need not be read."""

    def __init__(self) -> None:
        self._last_s: float | None = None

    def seconds(self, cell: str) -> float:
        if not (time := _CLOCK.fullmatch(cell.strip())):
            raise ValueError(cell)
        hours = int(time["h"] or 0)
        if time["half"]:
            hours = hours % 12 + 12 * (time["half"].upper() == "PM")
        seconds = 3600 * hours + 60 * int(time["m"]) + float(time["s"].replace(",", "."))
        if time["sign"]:
            seconds -= int(time["sign"] + "1") * (3600 * int(time["zone_h"]) + 60 * int(time["zone_m"]))
        if time["iso"]:
            day = datetime.fromisoformat(time["iso"].replace("/", "-")).replace(tzinfo=timezone.utc)
            return day.timestamp() + seconds
        return self._counted_on(seconds, _DAY_S if time["h"] else 3600)  # A spreadsheet shows fractions as mm:ss.0.

    def from_hhmmss(self, digits: float) -> float:
        """For a time of day that is written as one number, as GPS receivers do."""
        hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
        if not (0 <= hours <= 24 and minutes < 60 and seconds <= 60):
            raise ValueError(digits)
        return self._counted_on(3600 * hours + 60 * minutes + seconds, _DAY_S)

    def _counted_on(self, seconds: float, round_s: float) -> float:
        if self._last_s is not None:
            seconds += round_s * round((self._last_s - seconds) / round_s)
        self._last_s = seconds
        return seconds
