"""Lakes and the sea for close views, from GSHHG, in a form that Python and the browser both read.

The file is a zlib stream of little-endian 32-bit numbers: the box that it covers, the number of rings, the number of
corners of each ring (negative for an island), and the move from each corner to the next. Positions count `STEP`s.
"""

import zlib
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from biocontrol.landscape.grid import Floats
from biocontrol.paths import DATA

FILE = DATA / "water" / "shores.bin"
STEP = 1e-4  # degrees
CREDIT = "Lakes and coast: GSHHG, approximate"
LICENCE = FILE.with_name("LICENSE.txt")


@dataclass(frozen=True, eq=False)
class Water:
    """Rings of longitude and latitude. Each comes after any ring that encloses it.

    box: the west, south, east and north of the area in which the water is known.
    corners: [corners, 2], those of all the rings.
    lengths: [rings], how many corners each ring has.
    islands: [rings], whether a ring encloses land rather than water.
    """

    box: Floats
    corners: Floats
    lengths: NDArray[np.int64]
    islands: NDArray[np.bool_]

    @cached_property
    def _boxes(self) -> Floats:
        starts = self.lengths.cumsum() - self.lengths
        return np.hstack([extreme.reduceat(self.corners, starts) for extreme in (np.minimum, np.maximum)])

    def near(self, box: ArrayLike) -> "Water":
        """The rings that reach into a box of west, south, east and north."""
        low, high = np.reshape(box, (2, 2))
        kept = ((self._boxes[:, :2] <= high) & (self._boxes[:, 2:] >= low)).all(axis=1)
        known = np.concatenate([np.maximum(low, self.box[:2]), np.minimum(high, self.box[2:])])
        return Water(known, self.corners[kept.repeat(self.lengths)], self.lengths[kept], self.islands[kept])

    def to_bytes(self) -> bytes:
        moves = np.diff(np.rint(self.corners / STEP), axis=0, prepend=0).ravel()
        lengths = np.where(self.islands, -self.lengths, self.lengths)
        numbers = np.concatenate([np.rint(self.box / STEP), [len(lengths)], lengths, moves])
        return zlib.compress(numbers.astype("<i4").tobytes())

    @classmethod
    def from_bytes(cls, content: bytes) -> "Water":
        numbers = np.frombuffer(zlib.decompress(content), "<i4").astype(np.int64)
        lengths, moves = np.split(numbers[5:], [numbers[4]])
        corners = moves.reshape(-1, 2).cumsum(axis=0, dtype=float) * STEP
        return cls(numbers[:4].astype(float) * STEP, corners, np.abs(lengths), lengths < 0)


@cache
def load_water() -> Water:
    return Water.from_bytes(FILE.read_bytes())
