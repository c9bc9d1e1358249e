"""Fit the largest polytopes that leave out all known unsafe points, and that change smoothly with the conditions.

Each face turns and moves freely: with fixed normals, a fifth more of the safe forces is lost. The smooth function is a
small network. It only proposes faces; what is stored is a table, which is tried on the plant afterwards.

The network and its optimiser are written out here because the simpler ways lose coverage. With two driven units, cubic
polynomials fitted by SciPy's L-BFGS fall short of the aim of 80%. The same network under a library's automatic
differentiation and Adam also keeps less, and fits several times more slowly.

For speed, the private arrays here have the polytope as their last axis: planes[normal and offset, face, polytope].
"""

from typing import NamedTuple

import numpy as np

from vmm_core.model.envelope.grid import Table
from vmm_core.model.signals import Array

_WIDTH = 64  # Of both hidden layers.
_UNSAFE_PER_STEP, _POLYTOPES_PER_STEP = 640, 128  # The random sample that each step's gradient is taken over.
_LEARNING_RATE, _RATE_DECAY = 0.022, 0.9  # The rate falls by this share over each round, and again over the whole fit.
_MOMENTUM_GAIN = 0.08  # So about a dozen steps' gradients are averaged.
# Depths of an unsafe point inside a polytope, as shares of the grip:
_FAR_OUTSIDE = -0.07  # A round's steps do not move a face this far, so such a point is left out of it.
_NEARLY_INSIDE = -0.02  # From here a point may be drawn, since a face may reach it before the chances are renewed.
_CLEAR = -0.005  # From here it costs something.
_DEEPEST = 0.2  # Up to here, its cost grows as the square of the depth.
_STEPS_PER_RENEWAL = 25
# At the start of the fit and at its end:
_PENALTY = (3.0, 300.0)  # The cost of an unsafe point inside, over the worth of a safe one.
_BLUR = (0.03, 0.006)  # How far behind the nearest face another still feels a point.


class Points(NamedTuple):
    """A row of each for every polytope: the features of its conditions, and one or several points of forces."""

    features: Table
    shares: Table


class SmoothPolytopes:
    """From features of the conditions to faces, which start as the template's."""

    def __init__(self, template: Table, features: int, random: np.random.Generator) -> None:
        self._template, self._random = template.T[..., None].copy(), random
        layers = [((_WIDTH, features), 0.4), ((_WIDTH, _WIDTH), _WIDTH**-0.5), ((template.size, _WIDTH), 0.0)]
        self._weights = [scale * random.standard_normal(shape, np.float32) for shape, scale in layers]
        self._momenta = [np.zeros_like(each) for each in self._weights]

    def planes(self, features: Table) -> Table:
        return self._forward(features)[0].T.copy()

    def improve(self, box: Points, unsafe: Points, tried: int, progress: Array) -> None:
        """One step for each of `progress`, which runs from 0 to 1 over the whole fit.

        `box` has points on the surface of the box, in any conditions. `unsafe` has the failures among `tried` runs.
        """
        random, near = self._random, self._depth(unsafe) > _FAR_OUTSIDE
        unsafe = Points(unsafe.features[near], unsafe.shares[near])
        for step, part in enumerate(progress.tolist()):
            if step % _STEPS_PER_RENEWAL == 0:  # Points are drawn by how hard they are likely to push.
                chance = np.clip(self._depth(unsafe) - _NEARLY_INSIDE, 0, _DEEPEST)
                running, total = np.cumsum(chance, dtype=float), float(chance.sum(dtype=float))
            evenly = (np.arange(_UNSAFE_PER_STEP if total else 0) + random.uniform(0.01, 0.99)) / _UNSAFE_PER_STEP
            these, those = running.searchsorted(evenly * total), random.choice(len(box.shares), _POLYTOPES_PER_STEP)
            features = np.vstack([box.features[those], unsafe.features[these]])
            planes, *layers = self._forward(features)
            blur, penalty = (start * (end / start) ** part for start, end in (_BLUR, _PENALTY))
            outwards = _volume_gradient(planes[..., : len(those)], box.shares[those].T.copy(), blur)
            inwards = _intrusion_gradient(planes[..., len(those) :], unsafe.shares[these].T.copy(), blur)
            inwards *= penalty * total / _UNSAFE_PER_STEP / tried / chance[these]
            gradients = self._backward(np.concatenate([-outwards, inwards], axis=2), features, planes, *layers)
            rate = _LEARNING_RATE * (1 - _RATE_DECAY * part) * (1 - _RATE_DECAY * step / len(progress))
            for weights, momentum, gradient in zip(self._weights, self._momenta, gradients, strict=True):
                momentum += _MOMENTUM_GAIN * (gradient - momentum)
                weights -= rate * _orthogonalised(momentum)

    def _depth(self, points: Points) -> Table:
        return -_heights(self._forward(points.features)[0], points.shares.T.copy()).max(axis=0)

    def _forward(self, features: Table) -> tuple[Table, Table, Table, Table]:
        first = np.tanh(self._weights[0] @ features.T)
        second = np.tanh(self._weights[1] @ first)
        second[0] = 1  # The constant term.
        planes = (0.3 * self._weights[2] @ second).reshape(*self._template.shape[:2], len(features))
        planes[:-1] += self._template[:-1]
        length = np.sqrt(np.einsum("dfp,dfp->fp", planes[:-1], planes[:-1]))
        planes[:-1] /= length
        planes[-1] = self._template[-1] * np.exp(planes[-1])  # A face that reached the origin would never recover.
        return planes, length, first, second

    def _backward(
        self, gradient: Table, features: Table, planes: Table, length: Table, first: Table, second: Table
    ) -> list[Table]:
        gradient[:-1] -= np.einsum("dfp,dfp->fp", gradient[:-1], planes[:-1]) * planes[:-1]
        gradient[:-1] /= length
        gradient[-1] *= planes[-1]
        by_output = gradient.reshape(-1, len(features))
        by_second = self._weights[2].T @ by_output * (1 - second**2)
        by_first = self._weights[1].T @ by_second * (1 - first**2)
        return [by_first @ features, by_second @ first.T, by_output @ second.T]


def _volume_gradient(planes: Table, rays: Table, blur: float) -> Table:
    """Of the share of the box that is inside, estimated where the rays leave. Small polytopes count for a bit more."""
    dimensions, offsets = len(rays), np.maximum(planes[-1, :, None], 0.02)
    rate = np.einsum("dfp,drp->frp", planes[:-1], rays)
    reach = 1 / np.maximum((rate / offsets).max(axis=0), 0.5)
    worth = (reach < 1) * (reach**dimensions + 0.4) * (dimensions / reach.size) / np.maximum(offsets, 0.05)
    return -np.einsum("frp,drp->dfp", worth * _nearest(rate * reach - offsets, blur), _height_gradient(rays * reach))


def _intrusion_gradient(planes: Table, unsafe: Table, blur: float) -> Table:
    heights = _heights(planes, unsafe)
    inside = np.clip(-_CLEAR - heights.max(axis=0), 0, _DEEPEST) / 0.02
    return -inside * _nearest(heights, blur) * _height_gradient(unsafe)[:, None]


def _heights(planes: Table, points: Table) -> Table:
    return np.einsum("dfp,dp->fp", planes, _height_gradient(points))


def _height_gradient(points: Table) -> Table:
    return np.concatenate([points, np.full_like(points[:1], -1)])


def _nearest(heights: Table, blur: float) -> Table:
    """Weights over the faces, which add up to 1 and favour the highest."""
    weights = np.exp(np.maximum((heights - heights.max(axis=0)) / blur, -30))
    return weights / weights.sum(axis=0)


def _orthogonalised(matrix: Table) -> Table:
    """With all singular values near 1, by a Newton-Schulz iteration, as in the optimiser Muon."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = matrix / np.float32(np.linalg.norm(matrix) + 1e-20)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix
