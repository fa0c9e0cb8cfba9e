"""A skyline stores a symmetric matrix from each row's first entry to the diagonal, with its L D L'.

Rows go in blocks of four that share a first column, so that sixteen dot products run in one loop.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from quakesift_engine.frame import Floats
from quakesift_engine.kernels import kernel

BLOCK = 4
Indices = NDArray[np.uint64]


class Skyline(NamedTuple):
    first: Indices
    """This is the first stored column of each row."""
    origin: Indices
    """Entry (i, j) is at `origin[i] + j`."""
    values: Floats
    lower: Floats
    pivots: Floats
    scratch: Floats


def empty_skyline(freedoms: Indices, count: int) -> Skyline:
    """Return an empty matrix for each member's row of `freedoms`. Rows past `count` only pad a block."""
    size = -(-count // BLOCK) * BLOCK
    first = np.arange(size)
    np.minimum.at(first, freedoms.ravel(), freedoms.min(axis=1).astype(int).repeat(freedoms.shape[1]))
    first = (first.reshape(-1, BLOCK).min(axis=1) // BLOCK * BLOCK).repeat(BLOCK)
    widths = np.arange(size) // BLOCK * BLOCK + BLOCK - first
    origin = widths.cumsum() - widths - first
    values = np.zeros(widths.sum())
    values[origin[count:] + np.arange(count, size)] = 1
    scratch = np.zeros((BLOCK, max(size, 6)))
    return Skyline(
        first.astype(uint64), origin.astype(uint64), values, np.zeros_like(values), np.ones(size), scratch
    )


@kernel
def add_member(matrix: Skyline, freedoms: Indices, shape: Floats, stiffness: Floats) -> None:
    """Add shape' stiffness shape to the matrix. `shape` has a row for each of twelve freedoms."""
    forces = matrix.scratch[0]
    for a in range(12):
        size = 0.0
        for i in range(6):
            force = 0.0
            for j in range(6):
                force += stiffness[i, j] * shape[a, j]
            forces[i] = force
            size += abs(force)
        if size == 0:
            continue
        for b in range(12):
            if freedoms[b] <= freedoms[a]:
                entry = 0.0
                for i in range(6):
                    entry += forces[i] * shape[b, i]
                matrix.values[matrix.origin[freedoms[a]] + freedoms[b]] += entry


@kernel
def add_members(matrix: Skyline, freedoms: Indices, shapes: Floats, stiffnesses: Floats) -> None:
    for member in range(len(freedoms)):
        add_member(matrix, freedoms[member], shapes[member], stiffnesses[member])


@kernel
def factorise(matrix: Skyline, first_changed: int) -> None:
    """Factorise into L D L' without pivoting, keeping the factors of the rows before `first_changed`."""
    first, origin, values, lower, pivots, scaled = matrix
    w0, w1, w2, w3 = scaled[0], scaled[1], scaled[2], scaled[3]  # this block's rows of L D
    for top in range(first_changed // BLOCK * BLOCK, len(pivots), BLOCK):
        for left in range(np.int64(first[top]), top + 1, BLOCK):
            j0, j1, j2, j3 = origin[left], origin[left + 1], origin[left + 2], origin[left + 3]
            s00 = s01 = s02 = s03 = s10 = s11 = s12 = s13 = 0.0
            s20 = s21 = s22 = s23 = s30 = s31 = s32 = s33 = 0.0
            for k in range(max(first[top], first[left]), uint64(left)):
                a, b, c, d = lower[j0 + k], lower[j1 + k], lower[j2 + k], lower[j3 + k]
                s00, s01, s02, s03 = s00 + w0[k] * a, s01 + w0[k] * b, s02 + w0[k] * c, s03 + w0[k] * d
                s10, s11, s12, s13 = s10 + w1[k] * a, s11 + w1[k] * b, s12 + w1[k] * c, s13 + w1[k] * d
                s20, s21, s22, s23 = s20 + w2[k] * a, s21 + w2[k] * b, s22 + w2[k] * c, s23 + w2[k] * d
                s30, s31, s32, s33 = s30 + w3[k] * a, s31 + w3[k] * b, s32 + w3[k] * c, s33 + w3[k] * d
            sums = (s00, s01, s02, s03), (s10, s11, s12, s13), (s20, s21, s22, s23), (s30, s31, s32, s33)
            c0, c1, c2, c3 = uint64(left), uint64(left + 1), uint64(left + 2), uint64(left + 3)
            if left < top:
                l10, l20, l21 = lower[j1 + c0], lower[j2 + c0], lower[j2 + c1]
                l30, l31, l32 = lower[j3 + c0], lower[j3 + c1], lower[j3 + c2]
                d0, d1, d2, d3 = 1 / pivots[c0], 1 / pivots[c1], 1 / pivots[c2], 1 / pivots[c3]
                for row in range(BLOCK):
                    at = origin[top + row]
                    a = values[at + c0] - sums[row][0]
                    b = values[at + c1] - sums[row][1] - a * l10
                    c = values[at + c2] - sums[row][2] - a * l20 - b * l21
                    d = values[at + c3] - sums[row][3] - a * l30 - b * l31 - c * l32
                    scaled[row, c0], scaled[row, c1], scaled[row, c2], scaled[row, c3] = a, b, c, d
                    lower[at + c0], lower[at + c1] = a * d0, b * d1
                    lower[at + c2], lower[at + c3] = c * d2, d * d3
                continue
            for row in range(BLOCK):
                for column in range(row + 1):
                    here = origin[top + row] + uint64(top + column)
                    entry = values[here] - sums[row][column]
                    for before in range(top, top + column):
                        entry -= scaled[row, before] * lower[origin[top + column] + uint64(before)]
                    scaled[row, top + column] = entry
                    if column == row:
                        pivots[top + row] = entry
                    else:
                        lower[here] = entry / pivots[top + column]


@kernel
def solve(matrix: Skyline, x: Floats, make_definite: bool) -> None:
    """Solve in place. `make_definite` takes every pivot as positive, so the answer lowers the energy."""
    first, origin, _, lower, pivots, _ = matrix
    for top in range(0, len(pivots), BLOCK):
        r0, r1, r2, r3 = origin[top], origin[top + 1], origin[top + 2], origin[top + 3]
        c0, c1, c2, c3 = uint64(top), uint64(top + 1), uint64(top + 2), uint64(top + 3)
        a = b = c = d = 0.0
        for k in range(first[top], c0):
            a, b = a + lower[r0 + k] * x[k], b + lower[r1 + k] * x[k]
            c, d = c + lower[r2 + k] * x[k], d + lower[r3 + k] * x[k]
        x[c0] -= a
        x[c1] -= b + lower[r1 + c0] * x[c0]
        x[c2] -= c + lower[r2 + c0] * x[c0] + lower[r2 + c1] * x[c1]
        x[c3] -= d + lower[r3 + c0] * x[c0] + lower[r3 + c1] * x[c1] + lower[r3 + c2] * x[c2]
    for row in range(len(pivots)):
        x[row] /= abs(pivots[row]) if make_definite else pivots[row]
    for top in range(len(pivots) - BLOCK, -1, -BLOCK):
        r0, r1, r2, r3 = origin[top], origin[top + 1], origin[top + 2], origin[top + 3]
        c0, c1, c2, c3 = uint64(top), uint64(top + 1), uint64(top + 2), uint64(top + 3)
        d = x[c3]
        c = x[c2] - lower[r3 + c2] * d
        b = x[c1] - lower[r3 + c1] * d - lower[r2 + c1] * c
        a = x[c0] - lower[r3 + c0] * d - lower[r2 + c0] * c - lower[r1 + c0] * b
        x[c0], x[c1], x[c2] = a, b, c
        for k in range(first[top], c0):
            x[k] -= lower[r0 + k] * a + lower[r1 + k] * b + lower[r2 + k] * c + lower[r3 + k] * d
