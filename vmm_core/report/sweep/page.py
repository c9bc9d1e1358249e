"""The page of a study: what its kind has to show, then its table."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from vmm_core.report.page import Section, Table, Verdict, write_page
from vmm_core.studies.sweep.study import Results, StudyFile


def write_report(path: Path, name: str, study: StudyFile, results: Results) -> None:
    module = f"{__package__}.{study.kind.replace('-', '_')}"
    verdicts, sections = [Verdict(f"{results.runs:,} runs", detail=study.description)], []
    if find_spec(module):
        verdicts, sections = import_module(module).parts(study, results)
    overview = Table(list(results.overview[0]), [list(map(_shown, row.values())) for row in results.overview])
    sections.append(Section("In figures", [overview, f"All {results.runs:,} runs are simulated. table.csv has each."]))
    settings = [
        (key, str(value)) for key, value in study.model_dump(mode="json").items() if value not in (None, {}, [], "")
    ]
    write_page(path, name, verdicts, [*sections, Section("The study", [Table(("key", "value"), settings)])])


def _shown(value: Any) -> Any:
    return "–" if value is None else f"{value:.4g}" if isinstance(value, float) and abs(value) < 1e4 else value
