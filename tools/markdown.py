"""What the generated pages of the manual share."""

from collections.abc import Iterable
from typing import Any

GENERATED = "This page is written from the code by `python -m tools.write_reference`."


def table(header: list[str], rows: Iterable[Iterable[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(str(cell or "").replace("|", "\\|") for cell in line) + " |\n" for line in lines)
