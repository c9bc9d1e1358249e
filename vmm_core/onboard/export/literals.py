"""Numbers and text as C source."""

import re
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_PER_LINE = 8


def array_definition(name: str, values: ArrayLike) -> str:
    """Every number reads back to the bit. It is of floats if the values are, and else of doubles."""
    flat = np.ravel(values) if np.size(values) else np.zeros(1)  # C has no empty array.
    single = flat.dtype == np.float32
    words = [word + "f" * single for word in (flat if single else flat.astype(float)).astype(str).tolist()]
    for place in np.flatnonzero(~np.isfinite(flat)):
        words[place] = "NAN" if np.isnan(flat[place]) else "INFINITY" if flat[place] > 0 else "-INFINITY"
    lines = ",\n  ".join(", ".join(words[start : start + _PER_LINE]) for start in range(0, len(words), _PER_LINE))
    return f"static const {'float' if single else 'double'} {name}[{len(words)}] = {{\n  {lines}}};\n"


def harmless(text: str) -> str:
    """A user's name for something, so that it stays text in a comment or a string."""
    return re.sub(r"[^A-Za-z0-9 .,+-]", "_", text)


def filled(template: str, **values: Any) -> str:
    return Template((Path(__file__).with_name("templates") / template).read_text()).substitute(values)
