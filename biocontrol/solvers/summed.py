"""A weighted sum of objectives. It is monotone and submodular if each of them is, so every solver and bound holds."""

from collections.abc import Iterable, Sequence

import numpy as np

from biocontrol.progress import Progress, share, silent
from biocontrol.solvers.bounds import PartlyStored
from biocontrol.solvers.objective import Items, Objective, Selection


def _total(weights: Sequence[float], terms: Iterable[np.ndarray]) -> np.ndarray:
    return np.sum([weight * term for weight, term in zip(weights, terms, strict=True)], axis=0)


class WeightedSum:
    """An `Objective` that sums `parts`, which all have the same items, each times one of the positive `weights`."""

    def __init__(self, parts: Sequence[Objective], weights: Sequence[float]) -> None:
        self._parts, self._weights, self.size = parts, weights, parts[0].size

    def singles(self, progress: Progress = silent) -> np.ndarray:
        parts = enumerate(self._parts)
        return _total(self._weights, (one.singles(share(progress, at, len(self._parts))) for at, one in parts))

    def select(self, items: Items = ()) -> Selection:
        return _Selections([one.select(items) for one in self._parts], self._weights)

    def values(self, plans: Sequence[np.ndarray]) -> np.ndarray:
        return _total(self._weights, (one.values(plans) for one in self._parts))

    def focus(self, items: np.ndarray) -> None:
        for one in self._parts:
            one.focus(items)

    def slow_share(self, items: np.ndarray) -> float:
        """Return the largest share of these items whose gains one of the parts must work out afresh each time."""
        return max((one.slow_share(items) for one in self._parts if isinstance(one, PartlyStored)), default=0.0)

    def overlaps(self, items: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the items that every part has room for, and their summed overlaps."""
        total = np.zeros((len(items), len(items)))
        for one, weight in zip(self._parts, self._weights, strict=True):
            held, overlaps = one.overlaps(items)
            stays = np.isin(items, held)
            items, total = held, total[np.ix_(stays, stays)] + weight * overlaps
        return items, total

    def saturated(self, fractions: np.ndarray) -> Selection:
        return _Selections([one.saturated(fractions) for one in self._parts], self._weights)


class _Selections:
    def __init__(self, parts: Sequence[Selection], weights: Sequence[float]) -> None:
        self._parts, self._weights = parts, weights

    @property
    def value(self) -> float:
        return sum(weight * one.value for one, weight in zip(self._parts, self._weights, strict=True))

    def gains(self, items: np.ndarray, progress: Progress = silent) -> np.ndarray:
        return _total(self._weights, (one.gains(items, progress) for one in self._parts))

    def add(self, items: Items) -> None:
        for one in self._parts:
            one.add(items)
