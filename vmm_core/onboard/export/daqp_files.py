"""The solver that an export takes along: DAQP, under the MIT licence."""

from pathlib import Path

from vmm_core.onboard.allocation.least_squares import DAQP_HEADERS, DAQP_LIBRARY, DAQP_LICENCE
from vmm_core.support.errors import InputError

DAQP_VERSION = "v0.5.0"
_PARTS = ("daqp", "auxiliary", "factorization", "utils")  # The rest of it takes memory from the heap.


def daqp_files(source: Path | None = None) -> dict[str, bytes]:
    """By their names in the export. Without DAQP's `source`, it comes as CasADi's library for this computer."""
    if not DAQP_LIBRARY.is_file():
        raise InputError("This CasADi comes without DAQP, which an export needs. Install CasADi with pip.")
    headers = [DAQP_HEADERS / f"{name}.h" for name in (*_PARTS, "constants", "types")]
    code = [source / "src" / f"{name}.c" for name in _PARTS] if source else [DAQP_LIBRARY]
    for path in [*code, *(source / "include" / header.name for header in headers)] if source else ():
        own = DAQP_HEADERS / path.name
        if not path.is_file() or (own in headers and path.read_text().split() != own.read_text().split()):
            raise InputError(f"{path} is missing or of another version. Expected a checkout of DAQP {DAQP_VERSION}.")
    return {f"daqp/{path.name}": path.read_bytes() for path in (*headers, *code, DAQP_LICENCE)}
