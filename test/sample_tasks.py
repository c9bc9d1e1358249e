"""Tasks for the tests of vmm_core.support, in a module that worker processes can import."""

import os
import time
from pathlib import Path

from vmm_core.support.cores import cores


def square_slowly(number):
    time.sleep(0.02)
    return {"square": number**2, "process": os.getpid(), "cores": cores()}


def announce_and_wait(folder):
    (Path(folder) / str(os.getpid())).touch()
    time.sleep(600)


def die(_):
    os._exit(1)
