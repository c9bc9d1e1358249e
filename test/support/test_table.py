import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core.support.errors import InputError
from vmm_core.support.table import Table

CLEAN = [[0.0, 10.0], [0.5, 12.5], [1.0, 1250.0]]
SAVED = {
    "clean": "time_s,speed_mps\n0,10\n0.5,12.5\n1,1250\n",
    "decimal commas": "time_s;speed_mps\r\n0;10\r\n0,5;12,5\r\n1;1.250\r\n",
    "quoted decimal commas": 'time_s,speed_mps\n0,10\n"0,5","12,5"\n1,1250\n',
    "thousands": 'time_s,speed_mps\n0,10\n0.5,12.5\n1,"1,250.0"\n',
    "tabs and old line ends": "time_s\tspeed_mps\r0\t10\r0.5\t12.5\r1\t1 250\r",
    "title rows": "Run 4, wet;\nRate;100\n;\ntime_s;speed_mps\n0;10\n\n0,5;12,5\n1;1250\n;\n",
    "units row": "Time,Speed\nms,km/h\n0,36\n500,45\n1000,4500\n",
    "units in the header": 'Speed [km/h],note,Time (s)\n36,,0\n45,"wet,\nwindy",0.5\n4500,,1\n',
    "spaces": "# time_s speed_mps\n0  10\n0.5 12.5\n1 1250\n",
    "joined files": "time_s,speed_mps\n0,10\ntime_s,speed_mps\n0.5,12.5\n1,1250",
    "joined files with units": "t0,time,speed\n,s,m/s\n,0,10\nt1,time,speed\n,s,m/s\n,0.5,12.5\n,1,1250",
    "prose for a name": f"time_s,speed_mps,a{' (s)' * 2000}\n0,10,\n0.5,12.5,\n1,1250,\n",
    "month names": "time,speed_mps\n1 May 2026 9:00:00,10\n1 May 2026 9:00:00.5,12.5\n1 May 2026 9:00:01,1250\n",
    "past midnight": "time;speed_kmh\n31/12/2025 23:59:59,5;36\n01/01/2026 00:00:00,0;45\n01/01/2026 00:00:00,5;4500\n",
    "ISO times": "time,speed_mps\n2026-03-29T01:59:59.5+01:00,10\n2026-03-29T03:00:00+02:00,12.5\n"
    "2026-03-29T01:00:00.5Z,1250\n",
}


def read(path, damaged=None):
    table = Table(path)
    columns, factors = zip(table.find("time_s"), table.find("speed_mps"), strict=True)
    rows = np.array([values for _, values in table.rows(columns, damaged or pytest.fail)]) * factors
    return rows - [rows[0, 0], 0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form, encoding):
    (tmp_path / "t.csv").write_bytes(SAVED[form].encode(encoding))
    np.testing.assert_allclose(read(tmp_path / "t.csv"), CLEAN)


def test_a_gzipped_table_reads_like_a_plain_one(tmp_path):
    (tmp_path / "t.csv.gz").write_bytes(gzip.compress(SAVED["clean"].encode()))
    np.testing.assert_allclose(read(tmp_path / "t.csv.gz"), CLEAN)


def test_damaged_lines_are_left_out_and_told_by_number(tmp_path):
    (tmp_path / "t.csv").write_text('time_s,speed_mps\n0,10\n0.2\n0.3,"1x\n0.5,12.5\n0.7,1,5\n1,1250\n')
    lines = []
    np.testing.assert_allclose(read(tmp_path / "t.csv", lambda line, _: lines.append(line)), CLEAN)
    assert lines == [3, 4, 6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s\tspeed_mps\n0\t1,250\n", "line 2: speed_mps is 1,250.*decimals or thousands"),
        ("time_s,speed [kg]\n0,1\n", "is in kg. Expected one of: mps, kmh, mph"),
        ("time_s,speed_mps,speed_mps\n0,1,2\n", "columns 2 and 3 both give speed_mps"),
        ("time_s,speed_mps\n0,1\ntime_s,speed_kmh\n1,3.6\n", "line 3: starts a table with other columns"),
        ("time_s,speed_mps\n0,1\nspeed_mps,time_s\n1,2\n", "line 3: starts a table with other columns"),
        ("time,speed\ns,m/s\n0,1\ntime,speed\ns,km/h\n1,3.6\n", "line 5: starts a table with other columns"),
        ("0,1\n1,2\n", "expected a row of column names"),
        ("", "expected a row of column names"),
    ],
)
def test_what_cannot_be_read_for_certain_is_named(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "t.csv")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=8), st.sampled_from([",.", ";,", ";.", "\t,", "\t."]))
def test_any_number_survives_any_locale(tmp_path_factory, speeds, locale):
    separator, mark = locale
    lines = ["time_s|speed_mps", *(f"{row / 2}|{speed!r}" for row, speed in enumerate(speeds))]
    path = tmp_path_factory.mktemp("table") / "t.csv"
    path.write_text("\n".join(lines).replace(".", mark).replace("|", separator))
    assert read(path)[:, 1].tolist() == speeds


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.sampled_from(list(SAVED.values())), st.integers(0, 90), st.integers(0, 6), st.text('09e.,;:-"#(\t\n\0 s'))
def test_no_damage_gives_anything_but_finite_values_or_a_message(tmp_path_factory, text, place, length, rubbish):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(text[:place] + rubbish + text[place + length :])
    try:
        table = Table(path)
        assert not any(np.isinf(values).any() for _, values in table.rows(table.columns, lambda *_: None))
    except InputError as error:
        assert "damaged.csv" in str(error)
