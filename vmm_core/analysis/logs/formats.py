"""Tell a log's format by what is in it, and read it as samples."""

import re
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from vmm_core.analysis.logs import bags, can_text
from vmm_core.analysis.logs.bag_samples import bag_items
from vmm_core.analysis.logs.blf import blf_frames
from vmm_core.analysis.logs.bus_samples import with_frames_decoded
from vmm_core.analysis.logs.findings import Findings
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.matlab import matlab_samples
from vmm_core.analysis.logs.mf4 import mf4_items
from vmm_core.analysis.logs.samples import BusFrame, Sample
from vmm_core.analysis.logs.tables import table_samples
from vmm_core.analysis.logs.vbox import vbox_samples
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError
from vmm_core.support.text import open_bytes, read_lines

CAN_FORMATS = ("candump", "ASC", "TRC", "BLF")
_BINARY = {
    **dict.fromkeys([*bags.READERS, bags.ZSTD], "bag"),
    b"LOGG": "BLF",
    b"MDF ": "MF4",
    b"UnFinMF": "MF4",
    b"MATLAB 5.0 MAT": "MATLAB",
    b"MATLAB 7.": "MATLAB",
}
_TEXT = {
    "candump": can_text.CANDUMP,
    "ASC": re.compile(r"\s*(base\s+(hex|dec)\b|-?\d+[.,]\d+\s+(\d+\s+\S+\s+[RT]x\s+d|CANFD)\s).*", re.IGNORECASE),
    "TRC": re.compile(r";\$FILEVERSION=.*|\s*\d+\)\s+-?[\d.]+\s+.*"),
    "VBOX": re.compile(r"\s*\[column names\]\s*", re.IGNORECASE),
}
_UNSTAMPED = re.compile(r"\s*(\([^()]*\)\s*)?\S+\s+([RT]X . .\s+)?[0-9A-F]{3,8}(\s+\[\d+\]\s|#)[\s0-9A-Fa-f]{2}.*")
_SNIFFED_LINES = 1000  # A VBOX file lists every channel twice before its column names.


def format_of(path: Path) -> str:
    if path.is_dir() or path.name == "metadata.yaml":
        return "bag"
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a file. Save the log to one first.")
    with open_bytes(path) as file:
        try:
            start = file.read(16)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{path} cannot be read from its start: {error}.") from None
    if not start:
        raise InputError(f"{path} is empty.")
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a spreadsheet or a zip archive. Save it as CSV, or unpack it.")
    if name := next((name for magic, name in _BINARY.items() if start.startswith(magic)), None):
        return name
    if path.suffix.lower() == ".mat" and b"\0\0" in start[:4]:  # Version 4 has no mark.
        return "MATLAB"
    lines = list(islice(read_lines(path, lambda: None), _SNIFFED_LINES))
    if name := next((name for name, pattern in _TEXT.items() if any(map(pattern.fullmatch, lines))), None):
        return name
    if any(map(_UNSTAMPED.fullmatch, lines)):
        raise InputError(f"{path} holds CAN frames with no time. Record with `candump -l`, or with -ta, -tz or -td.")
    return "table"


def read_samples(path: Path, log_map: LogMap, vehicle: Vehicle | None, findings: Findings) -> Iterator[Sample]:
    findings.format = format_of(path)
    if findings.format in CAN_FORMATS and log_map.sources:
        reason = f"names columns or topics, but {path} holds CAN frames. A map for those has a `dbc`."
        raise log_map.error(("signals",), reason)
    return with_frames_decoded(_items(path, log_map, vehicle, findings), log_map, vehicle, findings)


def _items(path: Path, log_map: LogMap, vehicle: Vehicle | None, findings: Findings) -> Iterator[Sample | BusFrame]:
    match findings.format:
        case "bag":
            yield from bag_items(path, log_map, vehicle, findings)
        case "table":
            yield from table_samples(path, log_map, findings)
        case "VBOX":
            yield from vbox_samples(path, log_map, findings)
        case "candump":
            yield from can_text.candump_frames(path, findings)
        case "ASC":
            yield from can_text.asc_frames(path, log_map, findings)
        case "TRC":
            yield from can_text.trc_frames(path, findings)
        case "BLF":
            with bags.unpacked(path, findings) as plain:
                yield from blf_frames(plain, findings)
        case "MATLAB" | "MF4":
            with bags.unpacked(path, findings) as plain:
                yield from (mf4_items if findings.format == "MF4" else matlab_samples)(plain, path, log_map, findings)
