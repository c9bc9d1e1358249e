"""vmm sweep"""

import logging
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from vmm_core.cli.options import AsJson, Out, Scheduler, Set, overrides, plain, print_table


def command(
    name: Annotated[str, typer.Argument(metavar="STUDY", help="A bundled name, or a study file.")],
    scheduler: Scheduler = None,
    out: Out = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Make the many runs of a study file, and give their table. After an interruption it goes on where it stopped."""
    from vmm_core.analysis.sweep.load import run_study
    from vmm_core.analysis.sweep.table import write_csv, write_json
    from vmm_core.support.output import check_writable

    if out:
        check_writable(out)
    start_s = time.perf_counter()
    study, results = run_study(name, overrides(assignments), scheduler)
    summary = {"runs": results.runs, "wall_s": time.perf_counter() - start_s, "overview": plain(results.overview)}
    if out:
        from vmm_core.analysis.sweep.pages.page import write_report
        from vmm_core.report.page import write_summary

        write_csv(out / "table.csv", results)
        write_summary(out, summary)
        for file_name, write in results.files.items():
            write(out / file_name)
        write_report(out / "report.html", Path(name).stem, study, results)
        logging.getLogger("vmm").info("The table is %s, and the report %s", out / "table.csv", out / "report.html")
    if as_json:
        write_json(sys.stdout, summary, results)
        return
    print_table(list(results.overview[0]), [list(row.values()) for row in results.overview])
    hint = "" if out else " With --out DIR you get the whole table and a report."
    print(f"\n{results.runs:,} run{'s' * (results.runs != 1)} in {summary['wall_s']:.1f} s.{hint}")
