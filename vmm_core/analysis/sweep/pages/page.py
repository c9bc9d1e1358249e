"""The page of a study: what its kind has to show, then its table."""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from vmm_core.analysis.sweep.study import Results, StudyFile
from vmm_core.report.page import Section, Table, Verdict, write_page


def write_report(path: Path, name: str, study: StudyFile, results: Results) -> None:
    module = f"{__package__}.{study.kind.replace('-', '_')}"
    verdicts, sections = [Verdict(f"{results.runs:,} runs")], []
    if find_spec(module):
        verdicts, sections = import_module(module).parts(study, results)
    overview = Table(list(results.overview[0]), [list(row.values()) for row in results.overview])
    keys = study.model_dump(mode="json", exclude={"format", "description"})
    settings = Table(("key", "value"), [(key, value) for key, value in _flat(keys) if value not in (None, [])])
    sections = [
        *sections,
        Section("In figures", [overview, f"table.csv has a row for each of the {results.runs:,} runs."]),
        Section("The study", [settings], collapsed=True),
    ]
    write_page(path, name, verdicts, sections, subtitle=study.description)


def _flat(keys: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
