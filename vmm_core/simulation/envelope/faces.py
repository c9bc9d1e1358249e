"""Polytopes of forces, as shares of their grip. A face is a normal and then an offset: normal @ shares <= offset."""

from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.envelope.grid import Table


def box(drives: NDArray[np.bool_], size: float = 1.0) -> Table:
    """Each force within its grip; driving first. `drives` marks the forces that can."""
    axes = np.eye(len(drives))
    return np.block([[axes, size * drives[:, None]], [-axes, np.full((len(drives), 1), size)]]).astype(np.float32)


def template(drives: NDArray[np.bool_]) -> Table:
    """The faces that a fit starts from: one on each side of the box, and one across its edges."""
    axes, count = np.eye(len(drives)), len(drives)
    normals = [sign * axis for axis in axes for sign in (1, -1)]
    for i, j in combinations(range(count), 2):
        if count <= 4 or j in (i + 1, count - 1):  # In a long chain, only neighbours and the undriven axles.
            normals += [0.6 * (s * axes[i] + t * axes[j]) for s, t in product((1, -1), repeat=2)]
    faces = np.array([[*normal, 1] for normal in normals if normal[drives].any() or normal.min() < 0], np.float32)
    return faces / np.linalg.norm(faces[:, :-1], axis=1, keepdims=True)


def heights(planes: Table, shares: Table) -> Table:
    """How far each point is beyond each face of its own polytope."""
    return np.einsum("pfd,pd->pf", planes[..., :-1], shares) - planes[..., -1]


def exposure(planes: Table, drives: NDArray[np.bool_]) -> Table:
    """The length of each normal, leaving out a part that points to where undriven axles would drive."""
    return np.linalg.norm(np.where(drives, planes[..., :-1], np.minimum(planes[..., :-1], 0)), axis=-1)


def boundary_points(planes: Table, rays: Table, slides: NDArray[np.int_], random: np.random.Generator) -> Table:
    """Go out along rays[polytope, point] to a face. Then slide along it to an edge, and so on, `slides` times.

    The last face stops only a slide, and only from within, so it need not have the origin inside.
    """
    normals, offsets = planes[..., :-1], planes[:, None, :, -1]
    points, direction = np.zeros_like(rays), rays
    touching: list[Table] = []
    for slide in range(slides.max() + 1):
        rate, room = (each @ normals.swapaxes(1, 2) for each in (direction, points))
        way = np.where(rate > 1e-4, (offsets - room) / np.maximum(rate, 1e-4), np.inf)
        way[..., -1] = np.where((way[..., -1] >= 0) & (slide > 0), way[..., -1], np.inf)
        least = way.min(axis=2, keepdims=True)
        points += np.where((slides[..., None] >= slide) & np.isfinite(least), least, 0) * direction
        normal = _across(normals[np.arange(len(planes))[:, None], way.argmin(axis=2)], touching)
        touching.append(normal / (np.linalg.norm(normal, axis=2, keepdims=True) + 1e-9))
        direction = _across(random.standard_normal(rays.shape, np.float32), touching)
    return points


def _across(vectors: Table, orthonormal: list[Table]) -> Table:
    for other in orthonormal:
        vectors = vectors - other * np.sum(other * vectors, axis=2, keepdims=True)
    return vectors
