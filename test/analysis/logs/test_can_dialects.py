"""One drive, from 36 km/h up by 0.25 every 0.1 s, as each tool writes it."""

import numpy as np
import pytest
from log_files import read, speed_frame

from vmm_core.analysis.logs.can_text import CAN_XL, NAMELESS
from vmm_core.support.errors import InputError

ROWS = 40
PRINTED = "  can0  18FEF100   [8]  {data}"
HEX, RELATIVE = "base hex  timestamps absolute", "base hex timestamps relative"
DIALECTS = {
    "candump -l": ("", "({epoch_s:.6f}) can0 18FEF100#{packed}"),
    "candump -tz": ("", " ({s:010.6f})" + PRINTED),
    "candump -c": ("", " ({s:010.6f}) \x1b[31m can0\x1b[0m  18FEF100   [8]  {data}\x1b[0m"),
    "candump -td, even": ("", " (000.100000)" + PRINTED),
    "candump -td, uneven": ("", " ({jitter_s:010.6f})  can0  123   [1]  00\n ({rest_s:010.6f})" + PRINTED),
    "candump -tA over midnight": ("", " ({date})" + PRINTED),
    "ASC with names": (HEX, "{s:.6f} 1 CCVS1 Rx d 8 {data}  Length = 540000 BitCount = 139 ID = 419361024x"),
    "ASC with a name like a number": (HEX, "{s:.6f} 1 EEC Rx d 8 {data}  ID = 419361024x"),
    "ASC with the DBC's names": (HEX, "{s:.6f} 1 CCVS Rx d 8 {data}"),
    "ASC before its trigger": (HEX, "{early_s:.6f} 1 18FEF100x Rx d 8 {data}"),
    "ASC in decimal": ("base dec  timestamps absolute", "{s:.6f} 1 419361024x Rx d 8 {decimal}"),
    "ASC with deltas": (RELATIVE, "0.040000 1 Statistic: D 0 R 0\n0.060000 1 18FEF100x Rx d 8 {data}"),
    "ASC relative to its start": (RELATIVE, "{s:.6f} 1 18FEF100x Rx d 8 {data}"),
    "ASC with FD": (HEX, "{s:.6f} CANFD 1 Rx 18FEF100x CCVS1 1 0 8 8 {data} 102203 133 303000 e0006659"),
    "TRC 1.0": (";####", "{row}) {ms:.0f} 18FEF100 8 {data}"),
    "TRC 1.1": (";$FILEVERSION=1.1", "{row}) {ms:.1f} Rx 18FEF100 8 {data}"),
    "TRC 1.2": (";$FILEVERSION=1.2", "{row}) {ms:.3f} 1 Rx 18FEF100 8 {data}"),
    "TRC 1.3": (";$FILEVERSION=1.3", "{row}) {ms:.3f} 1 Rx 18FEF100 - 8 {data}"),
    "TRC 2.0": (";$FILEVERSION=2.0\n;$COLUMNS=N,O,T,I,d,l,D", "{row} {ms:.3f} DT 18FEF100 Rx 8 {data}"),
    "TRC 2.1": (";$FILEVERSION=2.1\n;$COLUMNS=O,T,B,I,d,L,D", "{ms:.3f} ST 1 - Rx 4\n{ms} FD 1 18FEF100 Rx 8 {data}"),
    "TRC 3.0": (
        ";$FILEVERSION=3.0\n;$COLUMNS=N,O,T,B,I,d,R,V,S,A,r,s,L,D",
        "{row} {ms:.3f} DT 1 18FEF100 Rx - - - - - - 8 {data}",
    ),
}


def written(folder, header, form):
    lines = [header]
    for row in range(ROWS):
        data, s, jitter_s = speed_frame(36 + row / 4)[1][:-1] + b"\xec", row / 10, row % 7 / 100  # EC is a TRC event.
        date = str(np.datetime64("2026-01-05T23:59:58.000000") + np.timedelta64(100 * row, "ms")).replace("T", " ")
        times = {"s": s, "ms": 1000 * s, "epoch_s": 1.7e9 + s, "early_s": s - 2, "date": date}
        times |= {"jitter_s": jitter_s, "rest_s": 0.1 - jitter_s}
        spelt = {"data": data.hex(" ").upper(), "packed": data.hex(), "decimal": " ".join(map(str, data))}
        lines.append(form.format(row=row + 1, **times, **spelt))
    (folder / "log").write_text("\n".join(lines) + "\n")
    return folder / "log"


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_drive(tmp_path, dialect):
    columns, recording = read(written(tmp_path, *DIALECTS[dialect]))
    np.testing.assert_allclose(columns["speed_mps"], np.repeat(36 + np.arange(ROWS) / 4, 10)[:-9] / 3.6)
    assert not recording.findings.skipped
    assert bool(recording.findings.notes) == ("-td" in dialect or "its start" in dialect)


def test_logs_that_each_count_from_zero_are_no_deltas_when_joined(tmp_path):
    path = written(tmp_path, *DIALECTS["candump -tz"])
    path.write_text(3 * path.read_text())
    assert [stretch.ticks for stretch in read(path)[1].stretches] == [391] * 3


@pytest.mark.parametrize(
    ("header", "form", "cause"),
    [
        (HEX, "{s:.6f} 1 Secret Rx d 8 {data}", NAMELESS),
        (DIALECTS["TRC 3.0"][0], "{row} {ms} XL 1 100 Rx - 0F 01 00112233 0 0 0 A5", CAN_XL),
    ],
)
def test_frames_that_cannot_be_decoded_are_not_called_damaged(tmp_path, header, form, cause):
    assert read(written(tmp_path, header, form))[1].findings.skipped == {cause: ROWS}


@pytest.mark.parametrize(
    ("header", "form", "message"),
    [
        (";$FILEVERSION=4.0", "{row}", "line 1: the TRC version is '4.0'"),
        (HEX, "0.000000 1 18FEF100x Rx d 8 {data}", "40 samples .* within 0.01 s"),
        ("", "can0 18FEF100#{packed}", "no time"),
    ],
)
def test_a_log_that_makes_no_sense_is_refused(tmp_path, header, form, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, header, form))
