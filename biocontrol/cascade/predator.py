"""Sampling which predator edges fire and which releases take hold, 256 samples to a mask."""

import math

import numpy as np

from biocontrol.cascade.lanes import LANES, WORDS, aligned, both, load, occupied, pack, store
from biocontrol.cascade.network import Network
from biocontrol.cascade.streams import branch, stream, uniform
from biocontrol.compute import kernel, parallel
from biocontrol.progress import Progress, silent

_LARGEST_GAP = 1e6


def sample_masks(
    network: Network, arrival: np.ndarray, seed: int, *, fresh: bool, progress: Progress = silent
) -> dict[str, np.ndarray]:
    """The arrays `seedable`, `edge_start`, `edge_target` and `edge_mask` of `Futures`, given its `arrival`.

    A layer is one block of samples at one step. Edges that carry nothing in a layer are left out of it.
    """
    model, size, steps = network.predator, network.prey.size, network.prey.steps
    edges = model.edges.grouped(size)
    sites = np.arange(size) if model.sites is None else np.array(model.sites, np.int64)
    spread_key, release_key = stream(seed, "predator", fresh=fresh), stream(seed, "release", fresh=fresh)
    layers = [(block, step) for block in range(len(arrival) // size) for step in range(network.first_step, steps)]

    def sample(layer: tuple[int, int]) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        block, step = layer
        infested = pack(arrival[block * size : (block + 1) * size] <= step)
        takes_hold = np.array(model.takes_hold[step], np.float64)
        seedable = _seedable(infested, takes_hold, sites, release_key, block, step, model.even_luck)
        factors = np.array(model.conditions[step + 1], np.float64) if step + 1 < steps else np.zeros(size)
        return seedable, *_fire(edges, infested, factors, spread_key, block, step)

    seedable, counts, targets, masks = zip(*parallel(sample, layers, progress, "Simulating the predator"), strict=True)
    edge_mask = aligned(sum(map(len, masks)), WORDS, np.uint64)
    np.concatenate(masks, out=edge_mask)
    return {
        "seedable": np.concatenate(seedable),
        "edge_start": np.concatenate([[0], np.cumsum(np.concatenate(counts))]).astype(np.uint64),
        "edge_target": np.concatenate(targets),
        "edge_mask": edge_mask,
    }


@kernel
def _draw_mask(masks: np.ndarray, row: int, chance: float, key: np.uint64) -> None:
    """Set each bit of a row with the given chance, by skipping geometrically from one set bit to the next."""
    for word in range(WORDS):
        masks[row, word] = ~np.uint64(0) if chance >= 1.0 else np.uint64(0)
    draw = uniform(key, 0)
    if chance >= 1.0 or draw >= chance * LANES:
        return
    scale = 1.0 / math.log1p(-chance)
    lane = int(min(math.log(1.0 - draw) * scale, _LARGEST_GAP))
    drawn = 1
    while lane < LANES:
        masks[row, np.uint32(lane >> 6)] |= np.uint64(1) << np.uint64(lane & 63)
        lane += 1 + int(min(math.log(1.0 - uniform(key, drawn)) * scale, _LARGEST_GAP))
        drawn += 1


@kernel
def _deal_mask(masks: np.ndarray, row: int, chance: float, key: np.uint64) -> None:
    """Set a random choice of a row's bits, whose number is that share of them, rounded up or down at random."""
    left = int(chance * LANES + uniform(key, 0))
    for word in range(WORDS):
        masks[row, word] = np.uint64(0)
    for lane in range(LANES):
        if uniform(key, 1 + lane) * (LANES - lane) < left:
            masks[row, np.uint32(lane >> 6)] |= np.uint64(1) << np.uint64(lane & 63)
            left -= 1


@kernel
def _seedable(
    infested: np.ndarray, takes_hold: np.ndarray, sites: np.ndarray, key: np.uint64, block: int, step: int, evenly: bool
) -> np.ndarray:
    """Return a mask for each patch: the samples in which a release at this step finds prey and takes hold."""
    layer_key = branch(branch(key, block), step)
    masks = np.empty_like(infested)
    for patch in range(len(infested)):
        if evenly and takes_hold[patch] < 1:
            _deal_mask(masks, patch, takes_hold[patch], branch(layer_key, sites[patch]))
        else:
            _draw_mask(masks, patch, takes_hold[patch], branch(layer_key, sites[patch]))
        store(masks, patch, both(load(masks, patch), load(infested, patch)))
    return masks


@kernel
def _fire(edges: tuple, infested: np.ndarray, factors: np.ndarray, key: np.uint64, block: int, step: int) -> tuple:
    """Draw which edges fire in one layer, in the samples where both their ends are infested.

    Return how many of each patch's edges fire in any sample, and the targets and masks of those edges.
    """
    start, target, chance = edges
    layer_key = branch(branch(key, block), step)
    counts = np.zeros(len(infested), np.int64)
    targets = np.empty(len(target), np.uint32)
    masks = np.empty((len(target), WORDS), np.uint64)
    kept = 0
    for source in range(len(infested)):
        for edge in range(start[source], start[source + 1]):
            ends = both(load(infested, source), load(infested, target[edge]))
            if occupied(ends):
                _draw_mask(masks, kept, chance[edge] * factors[target[edge]], branch(layer_key, edge))
                live = both(load(masks, kept), ends)
                if occupied(live):
                    store(masks, kept, live)
                    targets[kept] = target[edge]
                    counts[source] += 1
                    kept += 1
    return counts, targets[:kept].copy(), masks[:kept].copy()
