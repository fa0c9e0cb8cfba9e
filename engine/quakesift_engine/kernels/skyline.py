"""A skyline stores a symmetric matrix from each row's first entry to the diagonal, with its L D L'.

Rows go in blocks of eight that share a first column. A block is stored column after column, so that one
instruction works on all of its rows.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from quakesift_engine.frame import Floats, Integers
from quakesift_engine.kernels import inlined, kernel
from quakesift_engine.kernels.lanes import Lanes, aligned_zeros, lane, lanes_of, load, store, total

BLOCK = 8
BELOW_DIAGONAL = np.triu(np.ones((BLOCK, BLOCK)), 1)
Indices = NDArray[np.uint64]


class Skyline(NamedTuple):
    first: Integers
    """This is the first stored column of each row."""
    origin: Integers
    """Entry (i, j) is at `origin[i] + BLOCK * j`."""
    values: Floats
    lower: Floats
    upper: Floats
    """This holds the transposes of the tiles of L that lie on the diagonal."""
    pivots: Floats
    scratch: Floats

    @property
    def diagonal(self) -> Integers:
        """Return where each row's diagonal entry is in `values`."""
        return self.origin + BLOCK * np.arange(len(self.origin))


def empty_skyline(freedoms: Indices, count: int) -> Skyline:
    """Return an empty matrix for each member's row of `freedoms`. Rows past `count` only pad a block."""
    size = -(-count // BLOCK) * BLOCK
    first = np.arange(size)
    np.minimum.at(first, freedoms.ravel(), freedoms.min(axis=1).astype(int).repeat(freedoms.shape[1]))
    first = first.reshape(-1, BLOCK).min(axis=1) // BLOCK * BLOCK
    lengths = BLOCK * (np.arange(BLOCK, size + 1, BLOCK) - first)
    origin = (lengths.cumsum() - lengths - BLOCK * first)[:, None] + np.arange(BLOCK)
    matrix = Skyline(
        first=first.repeat(BLOCK),
        origin=origin.ravel(),
        values=aligned_zeros(lengths.sum()),
        lower=aligned_zeros(lengths.sum()),
        upper=aligned_zeros(BLOCK * size),
        pivots=np.ones(size),
        scratch=aligned_zeros(BLOCK * size),
    )
    matrix.values[matrix.diagonal[count:]] = 1
    return matrix


@inlined
def six_times(stiffness: Floats, deformations: Lanes) -> Lanes:
    """Return a symmetric matrix of six rows times six deformations."""
    forces = load(stiffness, 0, 6) * lane(deformations, 0)
    for i in range(1, 6):
        forces = forces + load(stiffness, 6 * i, 6) * lane(deformations, i)
    return forces


@inlined
def add_member(matrix: Skyline, freedoms: Indices, shape: Floats, stiffness: Floats) -> None:
    """Add shape' stiffness shape to the matrix. `shape` has a row for each of the freedoms."""
    for a in range(len(freedoms)):
        forces = six_times(stiffness, load(shape, 6 * a, 6))
        if total(forces * forces) == 0:
            continue
        for b in range(len(freedoms)):
            if freedoms[b] <= freedoms[a]:
                at = uint64(matrix.origin[freedoms[a]]) + uint64(BLOCK) * freedoms[b]
                matrix.values[at] += total(forces * load(shape, 6 * b, 6))


@kernel
def add_members(matrix: Skyline, freedoms: Indices, shapes: Floats, stiffnesses: Floats) -> None:
    for member in range(len(freedoms)):
        add_member(matrix, freedoms[member], shapes[member], stiffnesses[member])


@inlined
def _column(array: Floats, origin: int, column: int) -> Lanes:
    return load(array, origin + BLOCK * column, BLOCK)


@inlined
def _reduce_tile(matrix: Skyline, top: int, left: int) -> None:
    """Write a tile to the scratch, less what the columns to its left account for.

    The scratch holds this block's rows of L D in those columns.
    """
    values, lower, scaled = matrix.values, matrix.lower, matrix.scratch
    own, other = matrix.origin[uint64(top)], matrix.origin[uint64(left)]
    s0, s1 = _column(values, own, left), _column(values, own, left + 1)
    s2, s3 = _column(values, own, left + 2), _column(values, own, left + 3)
    s4, s5 = _column(values, own, left + 4), _column(values, own, left + 5)
    s6, s7 = _column(values, own, left + 6), _column(values, own, left + 7)
    for k in range(max(matrix.first[uint64(top)], matrix.first[uint64(left)]), left):
        w, at = _column(scaled, 0, k), uint64(other + BLOCK * k)
        s0, s1 = s0 - w * lower[at], s1 - w * lower[at + uint64(1)]
        s2, s3 = s2 - w * lower[at + uint64(2)], s3 - w * lower[at + uint64(3)]
        s4, s5 = s4 - w * lower[at + uint64(4)], s5 - w * lower[at + uint64(5)]
        s6, s7 = s6 - w * lower[at + uint64(6)], s7 - w * lower[at + uint64(7)]
    for column, sums in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
        store(scaled, BLOCK * (left + column), sums)


@kernel
def factorise(matrix: Skyline, first_changed: int) -> None:
    """Factorise into L D L' without pivoting, keeping the factors of the rows before `first_changed`."""
    first, origin, _, lower, upper, pivots, scaled = matrix
    for top in range(first_changed // BLOCK * BLOCK, len(pivots), BLOCK):
        own = origin[top]
        for left in range(first[top], top + 1, BLOCK):
            _reduce_tile(matrix, top, left)
            tile = origin[uint64(left)] + BLOCK * left
            for column in range(BLOCK):
                entries = _column(scaled, 0, left + column)
                for before in range(column):
                    share = lower[uint64(tile + BLOCK * before + column)]
                    entries = entries - _column(scaled, 0, left + before) * share
                store(scaled, BLOCK * (left + column), entries)
                if left == top:
                    pivots[top + column] = lane(entries, column)
                    entries = entries * _column(BELOW_DIAGONAL, 0, column)
                store(lower, own + BLOCK * (left + column), entries * (1 / pivots[uint64(left + column)]))
        for row in range(BLOCK):
            for column in range(BLOCK):
                upper[uint64(BLOCK * (top + row) + column)] = lower[
                    uint64(own + BLOCK * (top + column) + row)
                ]


@kernel
def solve(matrix: Skyline, x: Floats, make_definite: bool) -> None:
    """Solve in place. `make_definite` takes every pivot as positive, so the answer lowers the energy."""
    first, origin, _, lower, upper, pivots, known = matrix
    nothing = lanes_of((0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
    for top in range(0, len(pivots), BLOCK):
        own = origin[top]
        a, b, c, d = load(x, top, BLOCK), nothing, nothing, nothing  # four sums, so that none waits
        for k in range(first[top], top, 4):
            a = a - _column(lower, own, k) * x[uint64(k)]
            b = b - _column(lower, own, k + 1) * x[uint64(k + 1)]
            c = c - _column(lower, own, k + 2) * x[uint64(k + 2)]
            d = d - _column(lower, own, k + 3) * x[uint64(k + 3)]
        rows = (a + b) + (c + d)
        for column in range(BLOCK - 1):
            rows = rows - _column(lower, own, top + column) * lane(rows, column)
        store(x, top, rows)
    for row in range(len(pivots)):
        x[row] /= abs(pivots[row]) if make_definite else pivots[row]
    for row in range(len(pivots)):
        store(known, BLOCK * row, nothing)
    for top in range(len(pivots) - BLOCK, -1, -BLOCK):
        own = origin[uint64(top)]
        for row in range(BLOCK):
            x[uint64(top + row)] -= total(_column(known, 0, top + row))
        rows = load(x, top, BLOCK)
        for column in range(BLOCK - 1, 0, -1):
            rows = rows - _column(upper, 0, top + column) * lane(rows, column)
        store(x, top, rows)
        for k in range(top - 1, first[uint64(top)] - 1, -1):
            store(known, BLOCK * k, _column(known, 0, k) + _column(lower, own, k) * rows)
