"""The folder of a comparison: report.html, summary.json and a trace for each run. Nothing else in it is touched."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from vmm_core.simulation.outputs.run_outputs import claimed, stored_summary
from vmm_core.simulation.runner import Run
from vmm_core.simulation.setup import Setup
from vmm_core.support.output import refuse_to_overwrite, remove_stale, write_text

_LONGEST_NAME = 50  # At four bytes a letter, a file's name still fits in 255.


@contextmanager
def comparison_outputs(
    folder: Path | None, setups: Sequence[Setup]
) -> Iterator[Callable[[Sequence[Run]], dict[str, Any]]]:
    """Refuses at once a folder that cannot take the outputs. With no folder, nothing is written.

    Yields the function that saves the runs. It returns `runs`, their summaries by name, and the files' paths.
    """
    if not folder:
        yield _summaries
        return
    folder = folder.expanduser().absolute()
    traces = [_trace_name(number, setup) for number, setup in enumerate(setups, 1)]
    with claimed(folder, ["report.html", "summary.json", *traces]):
        for name, setup in zip(traces, setups, strict=True):
            refuse_to_overwrite(folder / name, *setup.tables)
        yield partial(_save, folder)


def _summaries(runs: Sequence[Run]) -> dict[str, Any]:
    return {"runs": {run.setup.controller_name: stored_summary(run) for run in runs}}


def _save(folder: Path, runs: Sequence[Run]) -> dict[str, Any]:
    """If every run broke off before its first tick, earlier outputs stay as they are."""
    from vmm_core.simulation.outputs.run_page import write_run_report

    result, report = _summaries(runs), folder / "report.html"
    driven = {_trace_name(number, run.setup): run for number, run in enumerate(runs, 1) if len(run.trace)}
    if not driven:
        return result
    remove_stale(report)
    for name, run in driven.items():
        run.trace.write_csv(folder / name)
    result["traces"] = {run.setup.controller_name: name for name, run in driven.items()}
    write_text(folder / "summary.json", json.dumps(result, indent=2) + "\n")
    write_run_report(report, runs)
    return result | {"report": report}


def _trace_name(number: int, setup: Setup) -> str:
    """The number keeps apart controllers whose names differ only in letters that a file's name cannot have."""
    name = re.sub(r"[^\w-]+", "-", Path(setup.controller_name).name.removesuffix(".yaml"))
    return f"trace-{number}-{name[:_LONGEST_NAME]}.csv"
