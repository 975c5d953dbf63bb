"""The paper's objective f: weighted patch-steps that releases protect, averaged over sampled futures."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from biocontrol.cascade import sweep
from biocontrol.cascade.credit import credit_of
from biocontrol.cascade.footprints import Footprints
from biocontrol.cascade.futures import Futures
from biocontrol.cascade.lanes import LANES, aligned
from biocontrol.cascade.network import NEVER, digest
from biocontrol.cascade.upstream import live_edges, reached_between
from biocontrol.compute import parallel, pieces, threads
from biocontrol.progress import Progress, silent
from biocontrol.storage import Memo

_SWEEPS_PER_TASK = 256
_FEW_SWEEPS = 4
remembered_singles: Memo[np.ndarray] = Memo(32e6, lambda gains: gains.nbytes)


@dataclass(frozen=True, eq=False)
class Releases:
    """Releases as two arrays of the same length."""

    patches: np.ndarray
    steps: np.ndarray

    @classmethod
    def of(cls, pairs: Sequence[tuple[int, int]]) -> "Releases":
        table = np.array(pairs, np.int64).reshape(-1, 2)
        return cls(table[:, 0].copy(), table[:, 1].copy())

    def __len__(self) -> int:
        return len(self.patches)

    def __getitem__(self, items: np.ndarray) -> "Releases":
        return Releases(self.patches[items], self.steps[items])

    def __add__(self, other: "Releases") -> "Releases":
        return Releases(np.append(self.patches, other.patches), np.append(self.steps, other.steps))

    def find(self, others: "Releases") -> np.ndarray:
        """The positions of those releases that are among `others`."""
        return np.flatnonzero(np.isin(self.patches * NEVER + self.steps, others.patches * NEVER + others.steps))


class Protection:
    """The objective f, whose items are the positions in a list of candidate releases.

    It follows the `Objective` protocol of the solvers. `weights` are float[n] or float[steps, n].
    `earlier` releases are made under every plan, the empty one included, so f does not count what they protect.
    Only one solver at a time may use an instance. Instances are cheap, and any number may share their futures.
    """

    def __init__(
        self,
        futures: Futures,
        candidates: Releases,
        weights: np.ndarray | None = None,
        earlier: Releases | None = None,
    ) -> None:
        earlier = earlier or Releases.of([])
        for releases in (candidates, earlier):
            inside = (releases.steps >= futures.first_step) & (releases.steps < futures.steps)
            if not (inside & (releases.patches >= 0) & (releases.patches < futures.size)).all():
                raise ValueError("A release lies outside the sampled patches and steps.")
        self.futures = futures
        self.candidates = candidates
        self.size = len(candidates)
        weights = np.ones(futures.size) if weights is None else np.asarray(weights, np.float64)
        self.credit = credit_of(weights, futures)
        self.row_weights = np.tile(self.credit.unit, futures.blocks)
        self.levels = (futures.steps - candidates.steps).astype(np.uint8)
        self._steps, self._step_of_item = np.unique(candidates.steps, return_inverse=True)
        rows = len(futures.arrival)
        self.baseline = np.zeros((rows, LANES), np.uint8), np.zeros(rows, np.uint8)
        self.spread(self.baseline, earlier, keep=True)
        self._key = digest(futures.key, *self.credit, *astuple(candidates), *astuple(earlier))
        self._last_rated: list[tuple[np.ndarray, np.ndarray]] = []
        self.footprints = Footprints(futures, self.credit, self.baseline, candidates.patches, candidates.steps)

    def singles(self, progress: Progress = silent) -> np.ndarray:
        """Return f of each item alone. It does not depend on the budgets, so it is remembered between solves."""
        return self.single_totals(progress) / self.futures.samples

    def single_totals(self, progress: Progress) -> np.ndarray:
        """Return what each item protects alone, summed over samples rather than averaged."""

        def rate() -> np.ndarray:
            if not live_edges(self.futures):
                return self.swept_gains(self.baseline, np.arange(self.size), progress)
            # No release reaches beyond the prey, so it is enough to allow full credit wherever the prey arrives.
            top = np.tile(self.credit.ladder[-1], self.futures.blocks)[:, None]
            return self.reached(self.baseline[0], top * (self.futures.arrival != NEVER), progress)

        return remembered_singles.get(self._key, rate, lambda: progress(0, "Waiting for the same sites to be rated"))

    def reached(self, low: np.ndarray, high: np.ndarray, progress: Progress) -> np.ndarray:
        """How much of what lies between two covers' depths each item reaches, summed over samples."""
        if not self.size:
            return np.empty(0)
        table = reached_between(self.futures, self.credit, low, high, self._steps, progress)
        return table[self._step_of_item, self.candidates.patches]

    def all_gains(self, depth: np.ndarray, progress: Progress) -> np.ndarray:
        """Return what each item adds to the cover with these depths, summed over samples.

        Only the change is worked out, from the baseline or the last cover asked about, whichever differs less.
        """
        known = [(self.single_totals(progress), self.baseline[0]), *self._last_rated]
        gains, before = min(known, key=lambda pair: np.count_nonzero(pair[1] != depth))
        gains = gains - self.reached(before, depth, progress)
        self._last_rated = [(gains, depth.copy())]
        return gains

    def select(self, items: Sequence[int] | np.ndarray = ()) -> "Cover":
        cover = Cover(self)
        cover.add(items)
        return cover

    def values(self, plans: Sequence[np.ndarray]) -> np.ndarray:
        """f of each plan."""
        if len(plans) > 1 and all(self.footprints.holds(plan).all() for plan in plans):
            found = parallel(lambda piece: [self.select(plan).value for plan in plans[piece]], pieces(len(plans)))
            return np.concatenate(found)
        totals = [self.spread(self.baseline, self.candidates[plan], keep=False) for plan in plans]
        return np.array(totals) / self.futures.samples

    def focus(self, items: np.ndarray) -> None:
        """Prepare for many questions about these items, the most important first."""
        self.footprints.load(items)

    def slow_share(self, items: np.ndarray) -> float:
        """Return the share of these items that need a forward sweep each time their gains are asked for."""
        return 0.0 if live_edges(self.futures) else 1 - float(self.footprints.holds(items).mean())

    def overlaps(self, items: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the items whose footprints fit in memory, and the matrix of what each two of them both protect."""
        self.focus(items)
        held = items[self.footprints.holds(items)]
        return held, self.footprints.overlaps(held, self.row_weights, self.baseline) / self.futures.samples

    def saturated(self, fractions: np.ndarray) -> "Cover":
        """Return the cover of each cell for which the fractions of the items that reach it sum to at least 1."""
        cover = Cover(self)
        cover.total = self.footprints.saturate(fractions, self.row_weights, cover.arrays)
        return cover

    def spread(self, cover: tuple, releases: Releases, *, keep: bool) -> float:
        """Return what releases together add to a cover's arrays, summed over samples. `keep` also updates them."""
        if not len(releases):
            return 0.0
        ordered = releases[np.lexsort((releases.patches, releases.steps))]
        graph = self.futures.graph
        return sum(
            parallel(
                lambda block: sweep.joint_gain(graph, self.credit, cover, block, ordered.patches, ordered.steps, keep),
                range(self.futures.blocks),
            )
        )

    def swept_gains(self, cover: tuple, items: np.ndarray, progress: Progress) -> np.ndarray:
        """Return what each item adds to a cover's arrays, summed over samples, by one forward sweep each.

        Items are swept in order of patch, so that neighbours find their data in the processor's cache.
        """
        order = np.argsort(self.candidates.patches[items], kind="stable")
        patches, steps = self.candidates.patches[items[order]], self.candidates.steps[items[order]]
        found = parallel(
            lambda piece: sweep.each_gain(self.futures.graph, self.credit, cover, patches[piece], steps[piece]),
            pieces(len(order), max(threads(), len(order) * self.futures.blocks // _SWEEPS_PER_TASK)),
            progress,
            "Rating every site",
        )
        gains = np.empty(len(items))
        gains[order] = np.concatenate(found)
        return gains


class Cover:
    """What a growing set of releases protects."""

    def __init__(self, protection: Protection) -> None:
        depth = aligned(len(protection.baseline[0]), LANES, np.uint8)
        depth[:] = protection.baseline[0]
        self._protection = protection
        self.arrays = (depth, protection.baseline[1].copy())
        self.total = 0.0
        self._table: tuple[np.ndarray, float] | None = None

    @property
    def value(self) -> float:
        return self.total / self._protection.futures.samples

    def gains(self, items: np.ndarray, progress: Progress = silent) -> np.ndarray:
        """Return what each item would add to the value, by stored footprints, sweeps or the backward pass."""
        protection = self._protection
        # Without the backward pass, the same items would be swept again and again.
        if not live_edges(protection.futures):
            protection.footprints.append(items)
        stored = protection.footprints.holds(items)
        if (self._table is None and np.count_nonzero(~stored) <= _FEW_SWEEPS) or not live_edges(protection.futures):
            gains = np.empty(len(items))
            gains[stored] = protection.footprints.gains(items[stored], protection.row_weights, self.arrays)
            if not stored.all():
                gains[~stored] = protection.swept_gains(self.arrays, items[~stored], progress)
        else:
            gains = self._all_gains(progress)[items]
        return gains / protection.futures.samples

    def swept_gains(self, items: np.ndarray) -> np.ndarray:
        """Return the same as `gains` by forward sweeps, which are quicker for a few items asked about once."""
        return self._protection.swept_gains(self.arrays, items, silent) / self._protection.futures.samples

    def _all_gains(self, progress: Progress) -> np.ndarray:
        if self._table is None or self._table[1] != self.total:
            self._table = self._protection.all_gains(self.arrays[0], progress), self.total
        return self._table[0]

    def add(self, items: Sequence[int] | np.ndarray) -> None:
        protection = self._protection
        items = np.asarray(items, np.int64)
        stored = protection.footprints.holds(items)
        self.total += protection.footprints.add_to_cover(
            items[stored], protection.levels, protection.row_weights, self.arrays
        )
        if not stored.all():
            self.total += protection.spread(self.arrays, protection.candidates[items[~stored]], keep=True)

    def depths(self) -> np.ndarray:
        """uint8[samples, n]: for how many of the last steps each patch is predator, if all steps weigh the same."""
        return self._protection.futures.by_sample(self.arrays[0])

    def sample_values(self) -> np.ndarray:
        """float[samples]: the value in each future."""
        futures = self._protection.futures
        gained = (self.arrays[0] - self._protection.baseline[0]).reshape(futures.blocks, futures.size, LANES)
        return np.einsum("bpl,p->bl", gained, self._protection.credit.unit).ravel()[futures.lanes]
