"""Write a table of numbers a block at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from vmm_core.model.signals import Array
from vmm_core.support.output import whole


@contextmanager
def write_table(path: Path, names: Sequence[str]) -> Iterator[Callable[[Array], None]]:
    """Yields a function that takes rows. NaN is left empty. The table replaces `path` if the block succeeds."""
    separator = "\t" if path.suffix.lower() == ".tsv" else ","
    line = separator.join(["%.10g"] * len(names)) + "\n"
    with whole(path) as draft, draft.open("w", encoding="utf-8") as file:

        def write(rows: Array) -> None:
            file.write(((line * len(rows)) % tuple(rows.ravel().tolist())).replace("nan", ""))

        file.write(separator.join(names) + "\n")
        yield write
