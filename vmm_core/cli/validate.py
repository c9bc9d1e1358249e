"""vmm validate"""

from typing import Annotated, Any

import typer

from vmm_core.cli.options import AsJson, print_json, print_table

_VERDICTS = {True: "met", False: "MISSED", None: "not measured"}


def command(
    name: Annotated[str | None, typer.Argument(help="One study; all if left out.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="For the studies that draw at random.")] = 1,
    share: Annotated[float, typer.Option(min=0.001, max=1, help="Run only this part of each long study.")] = 1.0,
    as_json: AsJson = False,
) -> None:
    """Run the validation studies, and hold each figure to its aim. Exit with 1 if one is missed."""
    from vmm_core.evidence import validation
    from vmm_core.support import catalogue

    figures: dict[str, Any] = {}
    aims: list[dict[str, Any]] = []
    for key, module in catalogue.modules(validation, name).items():
        findings = module.run(seed, share)
        figures[key] = findings.figures
        aims += [{"study": key, **aim._asdict(), "met": aim.met} for aim in findings.aims]
        if not as_json:
            print(f"{key}: {str(module.__doc__).splitlines()[0]}")
            print_table(findings.header, findings.rows)
            print()
            held = [(_VERDICTS[aim.met], aim.what, aim.figure, aim.wanted) for aim in findings.aims]
            print_table(("", "figure", "is", "aim"), held)
            print()
    met, missed, untold = (sum(aim["met"] is verdict for aim in aims) for verdict in _VERDICTS)
    if as_json:
        print_json(figures | {"aims": aims, "passed": not missed})
    else:
        print(f"Aims: {met} met, {missed} missed" + (f", {untold} not measured." if untold else "."))
    if missed:
        raise typer.Exit(1)
