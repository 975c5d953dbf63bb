"""What the two cascades need to know about a network. Patches and steps are indices from 0."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

NEVER = 255
"""The arrival step of a patch that the prey never reaches."""


def digest(*parts: object) -> str:
    """A key that changes with any of the arrays, numbers or texts given."""
    summary = hashlib.sha256()
    for value in parts:
        if isinstance(value, np.ndarray):
            summary.update(f"{value.dtype}{value.shape}".encode())
            summary.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        else:
            summary.update(f"{value!r};".encode())
    return summary.hexdigest()[:32]


@dataclass(frozen=True, eq=False)
class Edges:
    """Directed edges, each drawn afresh at every step with chance min(1, probability x the target's conditions)."""

    source: np.ndarray
    target: np.ndarray
    probability: np.ndarray

    def grouped(self, size: int, *, incoming: bool = False) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Group the edges by their source, or with `incoming` by their target.

        Return `start[size + 1]`, where each patch's edges begin, then each edge's other end and its probability.
        """
        from scipy.sparse import csr_array

        own, other = (self.target, self.source) if incoming else (self.source, self.target)
        count = len(own)
        rows = csr_array((np.ones(count, np.int8), (own, np.arange(count))), shape=(size, max(count, 1)))
        order = rows.indices
        return (
            rows.indptr.astype(np.int64),
            np.asarray(other, np.int32)[order],
            np.asarray(self.probability, np.float64)[order],
        )

    @cached_property
    def key(self) -> str:
        return digest(self.source, self.target, self.probability)


@dataclass(frozen=True, eq=False)
class Variant:
    """One of several equally likely versions of a prey model.

    edge_factors: float[edges], which multiply each edge's probability.
    pace: float[steps, n], which multiplies all edges into each patch at each step, the jump included.
    jump: float[n] or None, which is used in place of the model's `jump`.
    """

    edge_factors: np.ndarray
    pace: np.ndarray
    jump: np.ndarray | None = None

    @cached_property
    def key(self) -> str:
        return digest(self.edge_factors, self.pace, self.jump)


@dataclass(frozen=True, eq=False)
class PreyModel:
    """How the prey spreads. The predator never changes it.

    introduced: float[steps, n], the chance that a patch is infested at a step whatever its neighbours do. Row 0 is
        the starting state; later rows carry evidence.
    conditions: float[rows, n], factors on the edges into each patch, such as survival in one winter.
    condition_rows: int[steps - 1, 2]. From step t to t + 1 each sample draws one row of `conditions` from the
        half-open range `condition_rows[t]`.
    jump: float[n] or None. One more edge into each patch, of probability `jump` x the number of infested patches.
    variants: if there are any, sample i follows variant i modulo their number.
    lead: the arrays begin this many steps before step 0. What those steps infest is infested at step 0.
    """

    edges: Edges
    introduced: np.ndarray
    conditions: np.ndarray
    condition_rows: np.ndarray
    jump: np.ndarray | None = None
    variants: tuple[Variant, ...] = ()
    lead: int = 0

    @classmethod
    def constant(cls, edges: Edges, infested: np.ndarray, steps: int) -> "PreyModel":
        """Make a model whose edge probabilities never change, with the patches `infested` (bool[n]) at step 0."""
        introduced = np.zeros((steps, len(infested)))
        introduced[0] = infested
        return cls(edges, introduced, np.ones((1, len(infested))), np.tile([0, 1], (steps - 1, 1)))

    @property
    def steps(self) -> int:
        return self.introduced.shape[0] - self.lead

    @property
    def size(self) -> int:
        return self.introduced.shape[1]

    @cached_property
    def key(self) -> str:
        more = [variant.key for variant in self.variants] + ([f"lead {self.lead}"] if self.lead else [])
        return digest(self.edges.key, self.introduced, self.conditions, self.condition_rows, self.jump, *more)


@dataclass(frozen=True, eq=False)
class PredatorModel:
    """How the predator spreads and takes hold.

    conditions: float[steps, n], factors on the edges that make a patch predator at that step.
    takes_hold: float[steps, n], the chance that a release on an infested patch succeeds.
    sites: int[n] or None. Releases on patches of one site at one step share their luck.
    even_luck: Every release takes hold in just its expected share of each block of futures.
        Among thousands of sites that are nearly alike, the solver would otherwise choose the lucky ones.
    """

    edges: Edges
    conditions: np.ndarray
    takes_hold: np.ndarray
    sites: np.ndarray | None = None
    even_luck: bool = False

    @classmethod
    def constant(cls, edges: Edges, size: int, steps: int, takes_hold: float = 1.0) -> "PredatorModel":
        """Make a model whose edge probabilities and chance of taking hold are never changed by conditions."""
        return cls(edges, np.ones((steps, size)), np.full((steps, size), takes_hold))

    @cached_property
    def key(self) -> str:
        return digest(self.edges.key, self.conditions, self.takes_hold, self.sites, self.even_luck)


@dataclass(frozen=True, eq=False)
class Network:
    """The models of the prey and the predator on the same patches. There is no predator before `first_step`."""

    prey: PreyModel
    predator: PredatorModel
    first_step: int = 0
