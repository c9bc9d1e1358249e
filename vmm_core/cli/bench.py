"""vmm bench"""

import logging
from typing import Annotated, Any

import typer

from vmm_core.cli.options import AsJson, print_json, print_table


def command(
    name: Annotated[str | None, typer.Argument(help="One benchmark; all if left out.")] = None, as_json: AsJson = False
) -> None:
    """Time vmm beside its baselines. A ratio above 1 is better than the baseline."""
    from vmm_core.evidence import bench
    from vmm_core.support import catalogue
    from vmm_core.support.errors import RunError

    results: dict[str, dict[str, Any]] = {}
    rows: list[tuple[Any, ...]] = []
    for key, module in catalogue.modules(bench, name).items():
        logging.getLogger("vmm").info("Timing %s", key)
        try:
            c = module.measure()
        except bench.UnavailableError as reason:
            if name:
                raise RunError(f"{name} cannot run here: {reason}") from None
            results[key] = {"skipped": str(reason)}
            rows.append((key, None, None, "", None, f"skipped: {reason}"))
            continue
        results[key] = {"ratio": c.ratio, **{k: v for k, v in vars(c).items() if k != "more"}, **c.more}
        rows.append((key, c.ours, c.baseline, c.unit, c.ratio, f"{c.what}; baseline: {c.baseline_name}"))
        rows += [("", value, None, "", None, label) for label, value in c.more.items()]
    if as_json:
        print_json(results[name] if name else results)
    else:
        print_table(("benchmark", "vmm", "baseline", "unit", "ratio", ""), rows)
