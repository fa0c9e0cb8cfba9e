"""An infill's strut bears on the foot of one column and the head of the next, and adds to their shear."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from quakesift_engine.frame import Floats, Frame, Integers


class Thrusts(NamedTuple):
    struts: Integers
    """These struts bear on each member. Rows are padded with member 0, at a share of 0."""
    shares: Floats
    """A unit compression in each of those struts adds this shear in each of the member's planes."""

    def shears_kn(self, compression_kn: Floats) -> Floats:
        """Return the added shear by member and plane. The last index of `compression_kn` is the member."""
        shears_kn = np.zeros((*compression_kn.shape, 2))
        for slot, plane in np.ndindex(self.shares.shape[1:]):
            own_kn = compression_kn.take(self.struts[:, slot], axis=-1) * self.shares[:, slot, plane]
            np.maximum(shears_kn[..., plane], own_kn, out=shears_kn[..., plane])
        return shears_kn


def find_thrusts(frame: Frame, share: float) -> Thrusts:
    """Return the thrusts on the columns, for this share of each strut's horizontal force."""
    on_column: dict[int, list[int]] = defaultdict(list)
    for strut, bearings in frame.bearings.items() if share else ():
        for member in (each for each in bearings if frame.kinds[each] == "column"):
            on_column[member].append(strut)
    size = len(frame.members), max(map(len, on_column.values()), default=0)
    thrusts = Thrusts(np.zeros(size, np.int64), np.zeros((*size, 2)))
    slopes = (frame.ends_m[:, 1, :2] - frame.ends_m[:, 0, :2]) / frame.lengths_m[:, None]
    for column, struts in on_column.items():
        thrusts.struts[column, : len(struts)] = struts
        thrusts.shares[column, : len(struts)] = share * np.abs(
            slopes[struts] @ frame.plane_directions[column].T
        )
    return thrusts
