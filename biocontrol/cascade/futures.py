"""A *future* is one sample of every random outcome of both cascades. All plans are compared on the same futures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from biocontrol.cascade import cache
from biocontrol.cascade.lanes import LANES
from biocontrol.cascade.limits import blocks_of, check_memory, check_size
from biocontrol.cascade.network import NEVER, Network, PreyModel, digest
from biocontrol.cascade.predator import sample_masks
from biocontrol.cascade.prey import sample_arrivals
from biocontrol.progress import Progress, part, silent


@dataclass(frozen=True, eq=False)
class Futures:
    """The sampled futures of a network of n patches, laid out for the kernels.

    Samples come in *blocks* of 256, and a sample's place in its block is its *lane*. A *row* is (block, patch), and a
    *layer* is (block, step from `first_step` on). A *mask* has one bit for each lane.

    arrival: uint8[rows, 256], the step at which the prey arrives. NEVER in the lanes that hold no sample.
    lanes: int[samples], the place of each sample, as 256 x block + lane.
    seedable: masks[layers x n], where a release finds prey and takes hold.
    edge_start: [layers x n + 1], where each patch's edges begin in `edge_target` and `edge_mask`.
    edge_mask: masks of the samples in which the edge fires and both its ends are infested.
    neighbour_start, neighbour: the targets of each patch's predator edges in any layer.
    """

    key: str
    size: int
    steps: int
    first_step: int
    arrival: np.ndarray
    lanes: np.ndarray
    seedable: np.ndarray
    edge_start: np.ndarray
    edge_target: np.ndarray
    edge_mask: np.ndarray
    neighbour_start: np.ndarray
    neighbour: np.ndarray

    @property
    def samples(self) -> int:
        return len(self.lanes)

    @property
    def blocks(self) -> int:
        return len(self.arrival) // self.size

    @cached_property
    def graph(self) -> tuple:
        """Return the sizes and arrays that the kernels read, as a plain tuple that numba accepts."""
        arrays = self.seedable, self.edge_start, self.edge_target, self.edge_mask, self.neighbour_start, self.neighbour
        return self.size, self.first_step, self.steps, *arrays

    def by_sample(self, rows: np.ndarray) -> np.ndarray:
        """Rearrange an array of shape [rows, 256], such as `arrival`, into [samples, n]."""
        return rows.reshape(self.blocks, self.size, LANES)[self.lanes // LANES, :, self.lanes % LANES]


def cached_arrivals(
    prey: PreyModel, samples: int, seed: int, *, fresh: bool = False, progress: Progress = silent
) -> np.ndarray:
    """Return the result of `sample_arrivals`, from the cache if it is there."""
    return cache.cached(
        digest("prey", prey.key, samples, seed, fresh),
        lambda: {"arrivals": sample_arrivals(prey, samples, seed, fresh=fresh, progress=progress)},
        progress,
    )["arrivals"]


def share_by_step(steps_reached: np.ndarray, steps: int) -> np.ndarray:
    """[steps, n]: the share of samples in which `steps_reached[samples, n]` is at most each step."""
    samples, size = steps_reached.shape
    cells = np.minimum(steps_reached, steps).astype(np.int32) * size + np.arange(size, dtype=np.int32)
    return np.bincount(cells.ravel(), minlength=(steps + 1) * size).reshape(-1, size)[:steps].cumsum(axis=0) / samples


def sample_futures(
    network: Network, samples: int, seed: int, *, fresh: bool = False, progress: Progress = silent
) -> Futures:
    """Draw the futures of a network, or find them in the cache. `fresh` ones are independent of all training ones."""
    prey, predator = network.prey, network.predator
    check_size(prey.size, max(len(prey.edges.source), len(predator.edges.source)), prey.steps, samples)

    def make() -> cache.Arrays:
        check_memory(network, samples)
        padded = np.full((blocks_of(samples) * LANES, prey.size), NEVER, np.uint8)
        padded[:samples] = cached_arrivals(prey, samples, seed, fresh=fresh, progress=part(progress, 0, 0.4))
        arrival = np.ascontiguousarray(padded.reshape(-1, LANES, prey.size).swapaxes(1, 2)).reshape(-1, LANES)
        start, target, _ = predator.edges.grouped(prey.size)
        return {
            "arrival": arrival,
            "neighbour_start": start.astype(np.uint64),
            "neighbour": target.astype(np.uint32),
            **sample_masks(network, arrival, seed, fresh=fresh, progress=part(progress, 0.4, 1)),
        }

    key = digest("futures", prey.key, predator.key, network.first_step, samples, seed, fresh)
    arrays = cache.cached(key, make, progress)
    return Futures(key, prey.size, prey.steps, network.first_step, lanes=np.arange(samples), **arrays)
