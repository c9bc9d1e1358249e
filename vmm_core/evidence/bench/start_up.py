"""How long a short command takes, beside ten bare starts of Python."""

import subprocess
import sys
import time

from vmm_core.evidence.bench import Comparison, least_s


def measure() -> Comparison:
    def wall_ms(*arguments: str) -> float:
        command = [sys.executable, *arguments]
        return 1e3 * least_s(lambda: subprocess.run(command, capture_output=True, check=True), 9, time.perf_counter)

    bare_ms, help_ms = wall_ms("-c", "pass"), wall_ms("-m", "vmm_core", "--help")
    check_ms = wall_ms("-m", "vmm_core", "check", "a-double")
    more = {"bare starts for vmm --help": help_ms / bare_ms, "bare starts for vmm check": check_ms / bare_ms}
    return Comparison(
        "the slower of vmm --help and vmm check", "ms", max(help_ms, check_ms), 10 * bare_ms, "ten bare starts", more
    )
