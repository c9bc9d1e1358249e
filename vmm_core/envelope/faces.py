"""Polytopes with fixed normals: which normals, and the offsets that fit one inside a set known along rays."""

from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from vmm_core.signals import Array

_TILTS = ((1, 1), (1, 0.3), (0.3, 1))


def template(acts: NDArray[np.bool_]) -> Array:
    """Faces by forces: a box, its edges bevelled, and with few forces its corners too. `acts` marks real forces."""
    axes = np.eye(len(acts))[acts]
    count = len(axes)
    faces = [sign * axis for axis in axes for sign in (1, -1)]
    for i, j in combinations(range(count), 2):
        if count <= 4 or j in (i + 1, count - 1):
            for (a, b), (s, t) in product(_TILTS[: 3 if count <= 3 else 1], product((1, -1), repeat=2)):
                faces.append(s * a * axes[i] + t * b * axes[j])
    if count in (3, 4):
        faces += [np.array(signs) @ axes for signs in product((1, -1), repeat=count)]
    elif count > 4:
        faces += [axes.sum(axis=0), -axes.sum(axis=0)]
    normals = np.array(faces)
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def rays(acts: NDArray[np.bool_], count: int, random: np.random.Generator) -> Array:
    """Points on the surface of the box of full grip, by volume behind them. Undriven axles only brake."""
    points = random.uniform(-1, 1, (count, len(acts))) * acts
    points[:, -1] = -np.abs(points[:, -1])
    return points / np.abs(points).max(axis=1, keepdims=True)


def reach(normals: Array, offsets: Array, directions: Array) -> Array:
    """How many times each of directions[polytope, ray] fits into its polytope."""
    return 1 / (directions @ normals.T / np.maximum(offsets, 1e-9)[:, None]).max(axis=2)


def fit(normals: Array, boundary: Array) -> Array:
    """Offsets for each node, such that none of boundary[node, ray] is inside, at little cost in volume.

    It starts from the polytope around the points. The point deepest inside is then cut off by the face that loses
    least volume in doing so, until none is left.
    """
    dimensions = int(normals.any(axis=0).sum())
    height = np.maximum(boundary @ normals.T, 0).astype(np.float32)
    size = np.abs(boundary).max(axis=2).astype(np.float32) ** dimensions
    offsets = height.max(axis=1)
    depth = (height / np.maximum(offsets, 1e-9)[:, None]).max(axis=2)
    for _ in range(boundary.shape[1]):
        if not len(nodes := np.flatnonzero(depth.min(axis=1) < 0.999)):
            break
        cut = np.maximum(height[nodes, depth[nodes].argmin(axis=1)], 1e-4)
        after = np.maximum(height[nodes] / cut[:, None], np.maximum(depth[nodes], 1)[:, :, None])
        left = np.einsum("nr,nrf->nf", size[nodes], (1 / after) ** dimensions)
        face = np.where(cut > 1e-4, left, -1).argmax(axis=1)
        offsets[nodes, face] = cut[np.arange(len(nodes)), face]
        depth[nodes] = np.maximum(depth[nodes], height[nodes, :, face] / offsets[nodes, face, None])
    return offsets
