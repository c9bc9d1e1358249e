"""vmm demo"""

import logging
import tempfile
from pathlib import Path

from vmm_core.cli.options import AsJson, Out, print_json

SCENARIO, CONTROLLERS = "brake-in-turn", ("none", "full")

log = logging.getLogger("vmm")


def command(out: Out = None, as_json: AsJson = False) -> None:
    """Brake in a turn on snow, without and with vmm, and show both in one report (in out/demo)."""
    from vmm_core.loop.runner import simulate
    from vmm_core.loop.setup import load_setup
    from vmm_core.report.run import write_run_report
    from vmm_core.report.run_verdict import run_labels, verdict

    runs = []
    for controller in CONTROLLERS:
        log.info("Driving %s with controller %s.", SCENARIO, controller)
        runs.append(simulate(load_setup(SCENARIO, controller=controller)))
    report = (out or _default_folder()).absolute() / "report.html"
    write_run_report(report, runs)
    if as_json:
        print_json({"runs": [run.summary for run in runs], "report": report})
        return
    for said in map(verdict, runs, run_labels(runs)):
        print(f"{said.text}.\n  {said.detail}")
    print(f"Report: {report}")


def _default_folder() -> Path:
    from vmm_core.files.output import is_writable

    folder = Path("out/demo")
    return folder if is_writable(folder) else Path(tempfile.mkdtemp(prefix="vmm-demo-"))
