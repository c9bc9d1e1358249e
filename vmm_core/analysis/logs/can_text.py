"""CAN logs in text: candump, Vector's ASC and PEAK's TRC. A damaged line costs only itself.

python-can's readers stop at such a line, and know no symbolic names, negative stamps, printed candump, TRC 1.2 or 3.0.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np

from vmm_core.analysis.logs.findings import Findings
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.samples import FD_LENGTHS, BusFrame
from vmm_core.analysis.logs.spool import LONG_GAP_S
from vmm_core.onboard.can.frames import Frame
from vmm_core.support.cells import Clock
from vmm_core.support.errors import InputError
from vmm_core.support.text import read_lines

NAMELESS, CAN_XL = "frames whose name no DBC of the map has", "CAN XL frames, which vmm does not decode"
_LAST_STANDARD_ID, _ERROR_FLAG = 0x7FF, 0x20000000
_JUDGED_STAMPS, _LEAST_JUDGED_STAMPS = 1000, 10
_LEAST_SPACING_S = 1e-5  # The shortest frame takes 47 µs at 1 Mbit/s, so this is five full buses.
_STILL_SHARE = 0.05  # A clock steps back seldom, but the time between frames all the time.

# As `candump -l` writes it, or as `candump -t` prints it, also with -x or -a.
CANDUMP = re.compile(
    r"\s*\((-?\d+\.\d+|[\d-]{10} [\d:.]+)\)\s+(\S+)\s+(?:[RT]X [-B] [-E]\s+)?([0-9A-F]{8}|[0-9A-F]{3})"
    r"(?:#(?:#[0-9A-F])?([0-9A-F]*)(?:_[0-9A-F])?|(#R\d?|\s+\[\d+\]\s+remote request)"
    r"|\s+[\[{](\w+)[\]}]((?:\s+[0-9A-F]{2}\b)*)(?:\s+'.*'|\s+ERRORFRAME)?)(?:\s[RT])?\s*",
    re.IGNORECASE,
)
_CANDUMP_DELTA = re.compile(r"\s*\((\d+\.\d+)\)")

_ASC_STAMP = re.compile(r"\s*(-?\d+[.,]\d+)\s")
_ASC_BASE = re.compile(r"\s*base\s+(hex|dec)(?:\s+timestamps\s+(\w+))?", re.IGNORECASE)
_ASC_WORDS = re.compile(r"\s*(//|date|(no )?internal|begin|end|$)", re.IGNORECASE)
_ASC_OTHER_EVENT = re.compile(r"(?![0-9a-f]+x?$).+")  # In place of an identifier, as are ErrorFrame and Statistic:.
_ASC_TRAILER = re.compile(r"\bID = (\d+)(x?)")

# The columns of the versions that do not list theirs, in the letters of those that do.
_TRC_COLUMNS = {"1.0": "NOILD", "1.1": "NOTILD", "1.2": "NOBTILD", "1.3": "NOBTIRLD"}
_TRC_COLUMNS |= {"2.0": "NOTIdlD", "2.1": "NOTBIdRLD", "3.0": "NOTBIdRVSArsLD"}
_TRC_FRAMES, _TRC_FD_FRAMES = {"Rx", "Tx", "DT"}, {"FD", "FB", "FE", "BI"}
_TRC_OTHER_EVENTS = {"ST", "EC", "ER", "EV", "RR", "PE", "OF", "EN", "Warng", "Error"}


def candump_frames(path: Path, findings: Findings) -> Iterator[BusFrame]:
    if deltas := _are_deltas([float(match[1]) for match in map(_CANDUMP_DELTA.match, _first_lines(path)) if match]):
        findings.note("Its stamps do not count up, so each is read as the time since the last frame (candump -td).")
    clock, time_s = Clock(), 0.0
    for line, text in enumerate(read_lines(path, findings.cut_off), start=1):
        if deltas and (delta := _CANDUMP_DELTA.match(text)):  # That of a damaged frame has passed too.
            time_s += float(delta[1])
        try:
            if not (match := CANDUMP.fullmatch(text)):
                raise ValueError(text)
            stamp, bus, digits, packed, remote, length, spaced = match.groups()
            time_s = time_s if deltas else clock.seconds(stamp) if ":" in stamp else float(stamp)
            data = bytes.fromhex(packed or "".join((spaced or "").split()))
            if length and len(data) < min(int(length, 16), 8):
                raise ValueError(text)
        except ValueError:
            if text.strip() and not text.startswith(("#", "\t")):  # `candump -e` explains an error after a tab.
                _damaged(findings, line, text)
        else:
            if (identifier := int(digits, 16)) < _ERROR_FLAG and not remote:
                yield bus, Frame(time_s, identifier, len(digits) > 3, data)


def asc_frames(path: Path, log_map: LogMap, findings: Findings) -> Iterator[BusFrame]:
    base, deltas, time_s = 16, False, 0.0
    by_name = cache(lambda: {name: (m.frame_id, m.is_extended_frame) for name, m in log_map.can.messages.items()})
    for line, text in enumerate(read_lines(path, findings.cut_off), start=1):
        if stamp := _ASC_STAMP.match(text):
            time_s = float(stamp[1].replace(",", ".")) + (time_s if deltas else 0)
            try:
                if not (event := _asc_event(text.split(), base)):
                    continue
            except (ValueError, IndexError):
                _damaged(findings, line, text)
                continue
            bus, name, data = event
            if found := _asc_identifier(name, text, base, by_name):
                yield bus, Frame(time_s, *found, data)
            else:
                findings.skip(NAMELESS, f"line {line}: {name[:60]}. Add its DBC to a CAN map, or export numbers")
        elif header := _ASC_BASE.match(text):
            base = 16 if header[1].lower() == "hex" else 10
            deltas = (header[2] or "").lower() == "relative" and _asc_has_deltas(path, findings)
        elif not _ASC_WORDS.match(text):
            _damaged(findings, line, text)


def _asc_has_deltas(path: Path, findings: Findings) -> bool:
    """Vector's `relative` counts from the last event, but other tools mean the start of the log by it."""
    stamps_s = [float(match[1].replace(",", ".")) for match in map(_ASC_STAMP.match, _first_lines(path)) if match]
    if len(stamps_s) < _LEAST_JUDGED_STAMPS or _are_deltas(stamps_s) or np.mean(np.diff(stamps_s) < 0) > _STILL_SHARE:
        return True
    findings.note("Its header says that the stamps are relative, but they count up, and are read as they stand.")
    return False


def _asc_event(words: Sequence[str], base: int) -> tuple[str, str, bytes] | None:
    """The bus, the identifier or name, and the data. None for an event that is no data frame."""
    if words[1] == "CANFD":
        if "ErrorFrame" in words[4:6] or words[3] == "TxRq":
            return None
        bus, name, length_at = words[2], words[4], 8 if words[5].isdecimal() else 9  # A name may follow the number.
        length = int(words[length_at])
        if not length:
            return None
    elif not words[1].isdecimal():
        return None
    elif len(words) > 5 and words[4] in "dD" and words[3].lower() in ("rx", "tx"):
        bus, name, length_at, length = words[1], words[2], 5, min(int(words[5], base), 8)
    elif (
        words[3:5] in (["Rx", "r"], ["Tx", "r"])
        or words[3:4] == ["TxRq"]
        or (words[3:4] not in (["Rx"], ["Tx"]) and _ASC_OTHER_EVENT.match(words[2].lower()))
    ):
        return None
    else:
        raise ValueError(words)
    return bus, name, _data(words[length_at + 1 :], length, base)


def _asc_identifier(
    name: str, text: str, base: int, by_name: Callable[[], Mapping[str, tuple[int, bool]]]
) -> tuple[int, bool] | None:
    """And whether it is extended. A name such as EBC1 is a hexadecimal number too, but too large for 11 bits."""
    if name[0].isalpha() and (trailer := _ASC_TRAILER.search(text)):
        return int(trailer[1]), bool(trailer[2])
    digits = name.rstrip("xX")
    try:
        identifier = int(digits, base)
    except ValueError:
        return by_name().get(name)
    if digits == name and name[0].isalpha() and identifier > _LAST_STANDARD_ID and len(name) < len("CF00400"):
        return by_name().get(name)
    return identifier, digits != name or identifier > _LAST_STANDARD_ID


def trc_frames(path: Path, findings: Findings) -> Iterator[BusFrame]:
    at = _places(_TRC_COLUMNS["1.0"])
    for line, text in enumerate(read_lines(path, findings.cut_off), start=1):
        words = text.split()
        if words and words[0][0] == ";":
            at = _trc_columns("".join(words), f"{path}, line {line}") or at
        elif words:
            try:
                kind = words[at["T"]] if "T" in at else "Warng" if words[at["I"]] == "FFFFFFFF" else "DT"
                if kind == "XL":
                    findings.skip(CAN_XL, f"line {line}")
                elif kind not in _TRC_OTHER_EVENTS and words[-1] != "RTR":
                    yield _trc_frame(kind, words, at)
            except (ValueError, IndexError):
                _damaged(findings, line, text)


def _trc_columns(comment: str, where: str) -> dict[str, int] | None:
    key, _, value = comment.partition("=")
    if key == ";$FILEVERSION":
        if value not in _TRC_COLUMNS:
            raise InputError(f"{where}: the TRC version is {value[:20]!r}. Expected one of: {', '.join(_TRC_COLUMNS)}.")
        return _places(_TRC_COLUMNS[value])
    if key == ";$COLUMNS":
        at = _places(value.split(","))
        if not ({"O", "I", "D"} <= at.keys() and {"l", "L"} & at.keys()):
            raise InputError(f"{where}: the columns are {value[:60]!r}. Expected O, I, D, and l or L among them.")
        return at
    return None


def _trc_frame(kind: str, words: Sequence[str], at: Mapping[str, int]) -> BusFrame:
    digits, length = words[at["I"]], int(words[at["l" if "l" in at else "L"]])
    if kind in _TRC_FRAMES:
        length = min(length, 8)
    elif kind not in _TRC_FD_FRAMES:
        raise ValueError(kind)
    elif "l" not in at:
        length = FD_LENGTHS[length]
    time_s, data = float(words[at["O"]].replace(",", ".")) / 1000, _data(words[at["D"] :], length, 16)
    return words[at["B"]] if "B" in at else "1", Frame(time_s, int(digits, 16), len(digits) > 4, data)


def _places(letters: Sequence[str]) -> dict[str, int]:
    return {letter: place for place, letter in enumerate(letters)}


def _data(words: Sequence[str], length: int, base: int) -> bytes:
    words = words[:length]
    if base == 16 and len(digits := "".join(words)) == 2 * length:
        data = bytes.fromhex(digits)  # This is several times faster, for the usual two digits to a byte.
    else:
        data = bytes(int(word, base) for word in words)
    if len(words) != length:
        raise ValueError(words)
    return data


def _first_lines(path: Path) -> Iterator[str]:
    return islice(read_lines(path, lambda: None), _JUDGED_STAMPS)


def _are_deltas(stamps_s: Sequence[float]) -> bool:
    """Whether each counts from the frame before. Nothing in the format says so, but such stamps get nowhere."""
    if len(stamps_s) < _LEAST_JUDGED_STAMPS or not 0 < np.mean(stamps_s) < LONG_GAP_S or min(stamps_s) < 0:
        return False
    early, _, late = np.array_split(stamps_s, 3)
    gets_on = np.quantile(late, 0.25) > np.quantile(early, 0.75)
    stalls = np.mean(np.diff(stamps_s) <= 0) > _STILL_SHARE
    return bool((stalls and not gets_on) or np.ptp(stamps_s) < _LEAST_SPACING_S * len(stamps_s))


def _damaged(findings: Findings, line: int, text: str) -> None:
    findings.damaged_line(line, f"{text[:60]!r} is not a frame")
