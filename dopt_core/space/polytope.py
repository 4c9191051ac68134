"""A convex region with flat sides, held as its exact vertices and cut one side at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.space.rules.pieces import Form, Piece

MAX_VERTICES = 8_000
_CHUNK = 500
# A strict side moves inwards by this share of the region's width, so that its corners are allowed.
_STRICT_MARGIN = Fraction(1, 1000)


@dataclass(frozen=True, eq=False)
class Polytope:
    vertices: np.ndarray
    """Fractions, a row for each vertex."""
    touches: np.ndarray
    """Whether each vertex lies on each side."""
    dimension: int
    """Before any cut."""

    @classmethod
    def simplex(cls, lows: Sequence[Fraction], total: Fraction) -> "Polytope":
        own = np.eye(len(lows), dtype=bool)
        vertices = np.array(lows, object) + own.astype(object) * (total - sum(lows))
        return cls(vertices, ~own, len(lows) - 1)

    @classmethod
    def box(cls, ends: Sequence[tuple[Fraction, Fraction]]) -> "Polytope":
        is_high = np.array(list(product((False, True), repeat=len(ends))))
        return cls(np.array(list(product(*ends)), object), np.c_[is_high, ~is_high], len(ends))

    @cached_property
    def points(self) -> Floats:
        return self.vertices.astype(float)

    def within(self, piece: Piece) -> "Polytope":
        region = self
        for side in piece:
            form = side.form
            if side.is_strict and len(self.vertices):
                form = (form[0] + np.ptp(self._heights(form)) * _STRICT_MARGIN, *form[1:])
            region = region.cut(form)
        return region

    def cut(self, form: Form) -> "Polytope":
        """The part where the form is at most 0."""
        heights = self._heights(form)
        is_out, is_in = (heights > 0).astype(bool), (heights < 0).astype(bool)
        if not is_out.any():
            return self
        inner, outer = self._edges_between(np.flatnonzero(is_in), np.flatnonzero(is_out)).T
        if len(inner) + (~is_out).sum() > MAX_VERTICES:
            raise InputError(
                f"The region has more than the limit of {MAX_VERTICES:,} corners. Use fewer "
                "components, limits or rules, or list the candidates in a table."
            )
        crossings = self.vertices[inner]
        shares = heights[inner] / (heights[inner] - heights[outer])
        # Most edges change only two coordinates, and fractions are slow.
        edge, column = np.nonzero(crossings != self.vertices[outer])
        change = self.vertices[outer[edge], column] - crossings[edge, column]
        crossings[edge, column] += shares[edge] * change
        old_sides = np.r_[self.touches[~is_out], self.touches[inner] & self.touches[outer]]
        new_side = np.r_[~is_in[~is_out], np.ones(len(inner), bool)]
        vertices = np.r_[self.vertices[~is_out], crossings]
        return Polytope(vertices, np.c_[old_sides, new_side], self.dimension)

    @cached_property
    def edges(self) -> Ints:
        everything = np.arange(len(self.vertices))
        return self._edges_between(everything, everything, rising=True)

    def facet_centroids(self) -> Floats:
        return self._centroids(np.eye(self.touches.shape[1], dtype=bool))

    def face_centroids(self, most: int, random: np.random.Generator) -> Floats:
        """Of the least faces that hold two edges of one vertex: all, or a sample."""
        ends = np.r_[self.edges, self.edges[:, ::-1]]
        ends = ends[np.argsort(ends[:, 0], kind="stable")]
        firsts = np.searchsorted(ends[:, 0], ends[:, 0])
        counts = np.bincount(ends[:, 0], minlength=1)[ends[:, 0]]
        one = np.arange(len(ends))
        if counts.sum() <= 50 * most:
            one = np.repeat(one, counts)
            other = firsts[one] + np.arange(len(one)) % counts[one]
        else:
            one = random.choice(one, 2 * most)
            other = firsts[one] + random.integers(counts[one])
        corners = np.c_[ends[one], ends[other, 1]][one != other]
        faces = np.unique(self.touches[corners].all(axis=1), axis=0)
        return self._centroids(random.permutation(faces)[:most])

    def _centroids(self, faces: np.ndarray) -> Floats:
        found = [np.empty((0, self.vertices.shape[1]))]
        for start in range(0, len(faces), _CHUNK):
            members = self._members(faces[start : start + _CHUNK])
            members = members[members.any(axis=1)]
            found.append(members @ self.points / members.sum(axis=1, keepdims=True))
        return np.concatenate(found)

    def _members(self, faces: np.ndarray) -> np.ndarray:
        """Which vertices lie on all the sides of each face."""
        return faces.astype(np.float32) @ (~self.touches).T.astype(np.float32) == 0

    def _heights(self, form: Form) -> np.ndarray:
        heights = np.full(len(self.vertices), form[0], object)
        for column, weight in enumerate(form[1:]):
            if weight:
                heights = heights + weight * self.vertices[:, column]
        return heights

    def _edges_between(self, first: Ints, second: Ints, rising: bool = False) -> Ints:
        """Two vertices are joined if no third lies on all the sides that they share."""
        touches = self.touches.astype(np.float32)
        is_simple = self.touches.sum(axis=1) == self.dimension
        found = [np.empty((0, 2), np.int64)]
        for start in range(0, len(first), _CHUNK):
            chunk = first[start : start + _CHUNK]
            one, other = np.nonzero(touches[chunk] @ touches[second].T >= self.dimension - 1)
            pairs = np.c_[chunk[one], second[other]]
            pairs = pairs[pairs[:, 0] < pairs[:, 1]] if rising else pairs
            is_edge = is_simple[pairs].any(axis=1)
            doubtful = np.flatnonzero(~is_edge)
            for some in np.split(doubtful, range(_CHUNK, len(doubtful), _CHUNK)):
                is_edge[some] = (
                    self._members(self.touches[pairs[some]].all(axis=1)).sum(axis=1) == 2
                )
            found.append(pairs[is_edge])
        return np.concatenate(found)
