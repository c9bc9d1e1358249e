"""Fit the largest polytopes that leave out all known unsafe points, and that change smoothly with the conditions.

Each face turns and moves freely: with fixed normals, a fifth more of the safe forces is lost. The smooth function is a
small network. It only proposes faces; what is stored is a table, which is tried on the plant afterwards.
"""

import numpy as np

from vmm_core.envelope import faces
from vmm_core.envelope.grid import Table

_WIDTH = 64
_GAIN = 0.3
_UNSAFE_PER_STEP, _POLYTOPES_PER_STEP = 768, 128
_LEARNING_RATE = 0.003
_PENALTY = (
    5.0,
    300.0,
)  # At the start and at the end: the cost of an unsafe point inside, over the worth of a safe one.
_BLUR = (0.03, 0.006)  # Likewise: how far behind the nearest face another still feels a point.


class SmoothPolytopes:
    """From features of the conditions to faces, which start as the template's."""

    def __init__(self, template: Table, features: int, random: np.random.Generator) -> None:
        self._template, self._random = template, random
        shapes = {(features, _WIDTH): 0.4, (_WIDTH, _WIDTH): _WIDTH**-0.5, (_WIDTH, template.size): 0.0}
        self._weights = [scale * random.standard_normal(shape, np.float32) for shape, scale in shapes.items()]
        self._moments = [np.zeros((2, *shape), np.float32) for shape in shapes]
        self._steps = 0

    def planes(self, features: Table) -> Table:
        return self._forward(features)[0]

    def improve(
        self,
        anywhere: tuple[Table, Table],
        unsafe: tuple[Table, Table],
        tried: int,
        progress: np.ndarray,
    ) -> None:
        """One step for each of `progress`, which runs from 0 to 1 over the whole fit.

        `anywhere` is features, and for each some points on the surface of the box. `unsafe` is the features and the
        forces of the failures among `tried` runs.
        """
        random = self._random
        for step, part in enumerate(progress):
            if step % 20 == 0:
                near = np.flatnonzero(faces.heights(self.planes(unsafe[0]), unsafe[1]).max(axis=1) < 0.02)
            these = near if len(near) <= _UNSAFE_PER_STEP else random.choice(near, _UNSAFE_PER_STEP)
            those = random.integers(len(anywhere[0]), size=_POLYTOPES_PER_STEP)
            features = np.vstack([anywhere[0][those], unsafe[0][these]])
            planes, *layers = self._forward(features)
            blur, penalty = (float(start * (end / start) ** part) for start, end in (_BLUR, _PENALTY))
            weight = penalty * len(near) / max(len(these), 1) / tried
            outwards = _volume_gradient(planes[: len(those)], anywhere[1][those], blur)
            inwards = weight * _intrusion_gradient(planes[len(those) :], unsafe[1][these], blur)
            gradients = self._backward(np.concatenate([-outwards, inwards]), features, planes, *layers)
            self._descend(gradients, float(_LEARNING_RATE * (1 - 0.9 * part) * (1 - 0.8 * step / len(progress))))

    def _forward(self, features: Table) -> tuple[Table, Table, Table, Table]:
        first = np.tanh(features @ self._weights[0])
        second = np.tanh(first @ self._weights[1])
        second[:, 0] = 1  # The constant term.
        change = _GAIN * (second @ self._weights[2]).reshape(len(features), *self._template.shape)
        planes = self._template + change
        length = np.sqrt(np.einsum("pfd,pfd->pf", planes[..., :-1], planes[..., :-1]))[..., None]
        planes /= length
        planes[..., -1] = self._template[:, -1] * np.exp(change[..., -1])  # A face at the origin would never recover.
        return planes, length, first, second

    def _backward(
        self, gradient: Table, features: Table, planes: Table, length: Table, first: Table, second: Table
    ) -> list[Table]:
        by_offset = gradient[..., -1] * planes[..., -1]
        along = np.einsum("pfd,pfd->pf", gradient[..., :-1], planes[..., :-1])[..., None]
        gradient = (gradient - along * planes) / length
        gradient[..., -1] = by_offset
        by_change = gradient.reshape(len(features), -1)
        by_second = by_change @ self._weights[2].T * (1 - second**2)
        by_first = by_second @ self._weights[1].T * (1 - first**2)
        return [features.T @ by_first, first.T @ by_second, second.T @ by_change]

    def _descend(self, gradients: list[Table], rate: float) -> None:
        """Adam: Kingma and Ba (2015)."""
        self._steps += 1
        for weights, (mean, square), gradient in zip(self._weights, self._moments, gradients, strict=True):
            mean += 0.1 * (gradient - mean)
            square += max(0.01, 1 / self._steps) * (gradient**2 - square)
            weights -= rate * min(self._steps / 20, 1) * mean / np.sqrt(square + 1e-20)


def _volume_gradient(planes: Table, rays: Table, blur: float) -> Table:
    """Of the share of the box that is inside, estimated where the rays leave. Small polytopes count for a bit more."""
    dimensions, offsets = rays.shape[2], np.maximum(planes[..., -1:], 0.02)
    rate = planes[..., :-1] @ rays.swapaxes(1, 2)
    reach = 1 / np.maximum((rate / offsets).max(axis=1, keepdims=True), 0.5)
    worth = (reach < 1) * (reach**dimensions + 0.15) * (dimensions / reach.size) / np.maximum(offsets, 0.05)
    return -(worth * _nearest(rate * reach - offsets, blur)) @ _height_gradient(rays * reach.swapaxes(1, 2))


def _intrusion_gradient(planes: Table, unsafe: Table, blur: float) -> Table:
    """Of how far each unsafe point is inside, with the corner at the boundary rounded."""
    heights = faces.heights(planes, unsafe)
    inside = np.clip((0.005 - heights.max(axis=1, keepdims=True)) / 0.02, 0, 1.5)
    return -(inside * _nearest(heights, blur))[..., None] * _height_gradient(unsafe)[:, None]


def _nearest(heights: Table, blur: float) -> Table:
    """Weights over the faces, on axis 1, which add up to 1 and favour the highest."""
    weights = np.exp(np.maximum((heights - heights.max(axis=1, keepdims=True)) / blur, -30))
    return weights / weights.sum(axis=1, keepdims=True)


def _height_gradient(points: Table) -> Table:
    return np.concatenate([points, np.full_like(points[..., :1], -1)], axis=-1)
