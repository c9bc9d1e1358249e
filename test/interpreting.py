"""Run traced functions in NumPy, as on a computer with no compiler and an empty cache."""

from contextlib import contextmanager

import pytest


@contextmanager
def interpreted():
    """It holds for the kernels that first run within it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("vmm_core.support.tracing.kernel.shared_library", lambda *_: None)
        yield
