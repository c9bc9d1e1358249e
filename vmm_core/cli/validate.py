"""vmm validate"""

from typing import Annotated

import typer

from vmm_core.cli.options import AsJson, print_json, print_table


def command(
    name: Annotated[str | None, typer.Argument(help="One study; all if left out.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="For the studies that draw at random.")] = 1,
    share: Annotated[float, typer.Option(min=0.001, max=1, help="Run only this part of each long study.")] = 1.0,
    as_json: AsJson = False,
) -> None:
    """Run the studies behind docs/validation.md."""
    from vmm_core.evidence import validation
    from vmm_core.support import catalogue

    figures = {}
    for key, module in catalogue.modules(validation, name).items():
        findings = module.run(seed, share)
        figures[key] = findings.figures
        if not as_json:
            print(f"{key}: {str(module.__doc__).splitlines()[0]}")
            print_table(findings.header, findings.rows)
            print()
    if as_json:
        print_json(figures)
