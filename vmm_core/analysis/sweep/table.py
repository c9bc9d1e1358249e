"""Write the rows of a study, one at a time, as CSV or as JSON."""

import csv
import json
import math
from pathlib import Path
from typing import Any, TextIO

from vmm_core.analysis.sweep.study import Results
from vmm_core.support.output import whole


def write_csv(path: Path, results: Results) -> None:
    with whole(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, results.columns))
        writer.writerows(map(_cell, row.values()) for row in results.rows())


def write_json(file: TextIO, heading: dict[str, Any], results: Results) -> None:
    """One object: the keys of `heading`, and `rows`."""
    file.write(json.dumps({**heading, "rows": []}, indent=2).removesuffix("]\n}"))
    for index, row in enumerate(results.rows()):
        finite = {key: _finite(value) for key, value in row.items()}
        file.write(f"{',' if index else ''}\n    {json.dumps(finite)}")
    file.write("\n  ]\n}\n")


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _cell(value: Any) -> Any:
    if isinstance(value, str):  # An apostrophe keeps a spreadsheet from taking text for a formula.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return json.dumps(value) if isinstance(value, dict | list | bool) else _finite(value)
