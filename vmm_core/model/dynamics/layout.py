"""Names for the parts of a flat vector, symbolic or numeric."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import casadi as ca
import numpy as np

from vmm_core.model.signals import Array


class Layout:
    """Layout(speed_mps=None, roll_rad=2) is a scalar followed by two values. Use it as vector[..., layout[name]]."""

    def __init__(self, **sizes: int | None) -> None:
        self.sizes = sizes
        self._places: dict[str, Any] = {}
        self.size = 0
        for name, size in sizes.items():
            self._places[name] = self.size if size is None else slice(self.size, self.size + size)
            self.size += 1 if size is None else size

    def __getitem__(self, name: str) -> Any:
        return self._places[name]

    def __contains__(self, name: str) -> bool:
        return bool(self.sizes.get(name, 0) != 0)

    def pack(self, runs: int | None = None, /, **values: Any) -> Array:
        """One vector, or a row for each of `runs`. What is not named is zero."""
        vector = np.zeros(self.size if runs is None else (runs, self.size))
        self.assign(vector, **values)
        return vector

    def assign(self, vector: Any, /, **values: Any) -> None:
        """Parts that this layout has no room for, as roll in a model without it, are passed over."""
        for name, value in values.items():
            if self.sizes[name] != 0:
                vector[..., self._places[name]] = value

    def stack(self, runs: int | None = None, /, **values: Any) -> Any:
        """As `pack`, for values that may be traced."""
        rows = () if runs is None else (runs,)
        parts = []
        for name, size in self.sizes.items():
            value = values.get(name, 0.0) if size != 0 else 0.0
            parts.append(
                np.broadcast_to(value, rows)[..., None] if size is None else np.broadcast_to(value, (*rows, size))
            )
        return np.concatenate(parts, axis=-1)

    def replace(self, vector: Any, /, **values: Any) -> Any:
        """A new vector, with these parts changed."""
        return self.stack(**vars(self.view(vector)) | values)

    def view(self, vector: Any) -> SimpleNamespace:
        """The parts of one vector, or of the rows of an array, as attributes that share its memory."""
        return SimpleNamespace(**{name: vector[..., place] for name, place in self._places.items()})

    def symbols(self, label: str) -> tuple[ca.SX, SimpleNamespace]:
        vector = ca.SX.sym(label, self.size)
        return vector, self.split(vector)

    def split(self, vector: ca.SX) -> SimpleNamespace:
        """The parts of a symbolic vector: a scalar, or a list of them."""
        items = ca.vertsplit(vector)
        return SimpleNamespace(**{name: items[place] for name, place in self._places.items()})

    def join(self, parts: Mapping[str, Any]) -> ca.SX:
        """The reverse of split."""
        items: list[Any] = []
        for name, size in self.sizes.items():
            items += [parts[name]] if size is None else parts[name] if size else []
        if len(items) != self.size:
            raise ValueError(f"{len(items)} values for a layout of {self.size}")
        return ca.densify(ca.SX(ca.vertcat(*items)))
