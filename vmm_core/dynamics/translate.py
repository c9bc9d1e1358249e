"""Spell a CasADi function (state, parameters) -> state for many runs at once: as C over SIMD lanes, or as NumPy."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np

LANES_HEADER = Path(__file__).with_name("lanes.h")

_OPERATIONS = {
    ca.OP_ASSIGN: "{0}",
    ca.OP_ADD: "{0} + {1}",
    ca.OP_SUB: "{0} - {1}",
    ca.OP_MUL: "{0} * {1}",
    ca.OP_DIV: "{0} / {1}",
    ca.OP_NEG: "-{0}",
    ca.OP_SQ: "{0} * {0}",
    ca.OP_TWICE: "{0} + {0}",
    ca.OP_INV: "1 / {0}",
    ca.OP_LT: "truth({0} < {1})",
    ca.OP_LE: "truth({0} <= {1})",
    ca.OP_EQ: "truth({0} == {1})",
    ca.OP_NE: "truth({0} != {1})",
    ca.OP_NOT: "truth({0} == 0)",
    ca.OP_AND: "truth(({0} != 0) & ({1} != 0))",
    ca.OP_OR: "truth(({0} != 0) | ({1} != 0))",
    ca.OP_IF_ELSE_ZERO: "choose({0} != 0, {1}, all(0))",
    ca.OP_FMIN: "v_fmin({0}, {1})",
    ca.OP_FMAX: "v_fmax({0}, {1})",
    ca.OP_FABS: "v_fabs({0})",
    ca.OP_SIGN: "v_sign({0})",
    ca.OP_SQRT: "v_sqrt({0})",
    ca.OP_SIN: "v_sin({0})",
    ca.OP_COS: "v_cos({0})",
    ca.OP_TANH: "v_tanh({0})",
    ca.OP_ATAN: "v_atan({0})",
}
_NUMPY: dict[str, Any] = {
    **{f"v_{name}": getattr(np, name) for name in ("fmin", "fmax", "fabs", "sign", "sqrt", "sin", "cos", "tanh")},
    "v_atan": np.arctan,
    "all": np.float32,
    "choose": np.where,
    "truth": lambda condition: condition.astype(np.float32),
}


def to_c(step: ca.Function, stride: int) -> str:
    sizes = {"STATES": step.nnz_in(0), "PARAMETERS": step.nnz_in(1), "STRIDE": stride}
    return "\n".join(
        [
            *(f"#define {name} {value}" for name, value in sizes.items()),
            LANES_HEADER.read_text(),
            "static __attribute__((noinline)) void step(real *restrict z, const real *restrict p) {",
            f"  real next[STATES], {', '.join(f'w{i}' for i in range(step.sz_w()))};",
            *(f"  {statement};" for statement in _statements(step)),
            "  mask running = z[0] == 0;",
            *(f"  z[{i}] = choose(running, next[{i}], z[{i}]);" for i in _changing(step)),
            "}\n",
        ]
    )


def to_numpy(step: ca.Function) -> Callable[[Any, Any], None]:
    """A function that steps z[state, run] in place, given p[parameter, run]."""
    lines = [
        "next = {}",
        *_statements(step),
        "running = z[0] == 0",
        f"for i, new in [(i, choose(running, next[i], z[i])) for i in {_changing(step)}]: z[i] = new",
    ]
    scope = dict(_NUMPY)
    exec("def step(z, p):\n  " + "\n  ".join(lines), scope)  # The text holds only operations and numbers.
    return scope["step"]


def _changing(step: ca.Function) -> list[int]:
    z, p = step.sx_in()
    return [i for i, new in enumerate(ca.vertsplit(step(z, p))) if not ca.is_equal(new, z[i])]


def _statements(step: ca.Function) -> Iterator[str]:
    for index in range(step.n_instructions()):
        operation = step.instruction_id(index)
        sources, targets = step.instruction_input(index), step.instruction_output(index)
        if operation == ca.OP_INPUT:
            yield f"w{targets[0]} = {'zp'[sources[0]]}[{sources[1]}]"
        elif operation == ca.OP_OUTPUT:
            yield f"next[{targets[1]}] = w{sources[0]}"
        elif operation == ca.OP_CONST:
            yield f"w{targets[0]} = all({step.instruction_constant(index)!r})"
        else:
            yield f"w{targets[0]} = " + _OPERATIONS[operation].format(*(f"w{source}" for source in sources))
