"""Show how far long work has come, on standard error."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger("vmm")


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with each amount done. A terminal gets a bar; a log gets a line at every quarter."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(escape(label), total=total)
            yield lambda amount: bar.advance(task, amount)
        return

    done = 0

    def advance(amount: int) -> None:
        nonlocal done
        if done < total and 4 * (done + amount) // total > 4 * done // total:
            log.info("%s: %d%%", label, 100 * (done + amount) // total)
        done += amount

    yield advance
