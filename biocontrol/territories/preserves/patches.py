"""The cells of the preserves as patches, each named by its point."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from biocontrol.ecology import stands
from biocontrol.landscape.shapes import Shapes
from biocontrol.storage import Memo
from biocontrol.territories.base import Patches
from biocontrol.territories.preserves.aspect import OnPreserves
from biocontrol.territories.preserves.outlines import nearest_within

_ID = re.compile(r"(\d{1,2}\.\d+)([NS]) (\d{1,3}\.\d+)([EW])")
_shapes: Memo[Shapes] = Memo(6)


def point_id(lon: float, lat: float) -> str:
    """Return the id of the cell at a point, such as "42.40000N 76.50000W".

    Releases are named by their points so that a plan stays valid when the cells change.
    """
    return f"{abs(lat):.5f}{'N' if lat >= 0 else 'S'} {abs(lon):.5f}{'E' if lon >= 0 else 'W'}"


def point_of(patch: str) -> tuple[float, float]:
    """Return the longitude and latitude of an id, or a point far from any land if it is no id."""
    found = _ID.fullmatch(patch)
    if not found or float(found[1]) > 90 or float(found[3]) > 180:
        return 0, -60
    return float(found[3]) * (1 if found[4] == "E" else -1), float(found[1]) * (1 if found[2] == "N" else -1)


class PreservePatches(OnPreserves, Patches):
    @cached_property
    def sites(self) -> pd.DataFrame:
        cells, names = self.land.cells, self._of_preserve(self.land.preserves["name"])
        stand = {"stand": self._of_stand(self.land.stands["name"])} if cells.known.any() else {}
        ids, (lon, lat) = [point_id(*point) for point in cells.points.tolist()], cells.points.T
        return pd.DataFrame({"patch": ids, "place": names, "preserve": names, **stand, "lon": lon, "lat": lat})

    @property
    def shapes(self) -> Shapes:
        cells, drawn, names = self.land.cells, self.land.stand_shapes, self.land.preserves["name"]

        def make() -> Shapes:
            details = (
                "\n".join(filter(None, pair))
                for pair in zip(self._of_stand(self.land.stands["name"]), self.ids, strict=True)
            )
            captions = list(zip(self.sites["preserve"], details, strict=True))
            outlines = [
                (name, one) for name, one in zip(names, drawn.outlines.degrees, strict=True) if not one.is_empty
            ]
            known = drawn.outlines.plane.to_degrees(drawn.shapes[drawn.source >= 0]).tolist()
            return Shapes(cells.degrees, cells.points, captions, cells.size_m / 1000, outlines, known)

        return _shapes.get((cells, *names, *self.land.stands["name"]), make)

    def holding(self, lon: ArrayLike, lat: ArrayLike, within_m: float = stands.TOUCHING_M) -> np.ndarray:
        return nearest_within(self.land.cells.pieces, self.land.stand_shapes.outlines.plane.points(lon, lat), within_m)

    def order(self, patch: int) -> int:
        return patch

    def find(self, ids: Sequence[str]) -> np.ndarray:
        found = super().find(ids)
        if len(others := np.flatnonzero(found < 0)):
            lon, lat = np.transpose([point_of(ids[other]) for other in others.tolist()])
            found[others] = self.holding(lon, lat, max(stands.TOUCHING_M, self.land.cells.size_m / 2))
        return found
