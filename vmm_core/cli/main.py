"""The entry point: finds the command, and turns errors into messages and exit statuses."""

import gc
import io
import json
import logging
import os
import sys
from importlib import import_module

import typer

from vmm_core.support.errors import BAD_INPUT, BROKE_OFF, INTERRUPTED, InputError, RunError
from vmm_core.support.interruption import Interruption

# Each names a module here whose `command` is a function, or a Typer of subcommands.
COMMANDS = (
    "demo",
    "sim",
    "compare",
    "check",
    "list",
    "envelope",
    "assess",
    "sweep",
    "campaign",
    "replay",
    "convert",
    "fit",
    "size-battery",
    "prepare",
    "export",
    "validate",
    "bench",
)


def application(only: str | None = None) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(help="Motion management for trucks with trailers.")(lambda: None)
    for name in [only] if only in COMMANDS else COMMANDS:
        command = import_module(f"vmm_core.cli.{str(name).replace('-', '_')}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def log_to_stderr() -> None:
    log = logging.getLogger("vmm")
    if not log.handlers:
        log.addHandler(logging.StreamHandler(sys.stderr))
    log.setLevel(logging.INFO)


def main() -> None:
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")  # Our matrices are tiny; more threads only spin.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # Looking for them reads every installed package.
    gc.set_threshold(50_000)  # Imports and signals make many objects and few cycles.
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    log_to_stderr()
    try:
        with Interruption():  # So that SIGTERM too unwinds the command, which removes its temporary folders.
            application(sys.argv[1] if len(sys.argv) > 1 else None)(prog_name="vmm")
    except KeyboardInterrupt:
        _fail(INTERRUPTED, BROKE_OFF)
    except InputError as error:
        _fail(str(error), BAD_INPUT)
    except RunError as error:
        _fail(str(error), BROKE_OFF, error.summary)
    except SystemExit as stop:
        if stop.code == 130:  # Typer's answer to Ctrl-C.
            _fail(INTERRUPTED, BROKE_OFF)
        raise


def _fail(message: str, status: int, summary: dict[str, object] | None = None) -> None:
    print(f"vmm: {message}", file=sys.stderr)
    if "--json" in sys.argv:
        print(json.dumps({**(summary or {}), "error": message}))
    sys.exit(status)
