"""How large a problem may be, checked before any memory is spent on it."""

from biocontrol.cascade.lanes import LANES
from biocontrol.compute import number_from_environment
from biocontrol.errors import InputError

MAX_PATCHES = 1_000_000
MAX_EDGES = 20_000_000
MAX_SAMPLES = 1_000_000
MAX_STEPS = 255
"""Steps are counted in single bytes."""

FOOTPRINT_BYTES_PER_BLOCK = 128 * 2**20


def memory_limit_bytes() -> float:
    return number_from_environment("BIOCONTROL_MEMORY_GB", 4) * 1e9


def blocks_of(samples: int) -> int:
    return -(-samples // LANES)


def estimate_bytes(patches: int, predator_edges: int, predator_steps: int, samples: int) -> int:
    """The most that sampling and solving should need: every edge live at every step, and held twice while sampling."""
    masks = predator_steps * (36 * predator_edges + 40 * patches)
    footprints = min(FOOTPRINT_BYTES_PER_BLOCK, patches * patches * predator_steps * LANES)
    return blocks_of(samples) * (masks + max(masks, footprints) + 8 * LANES * patches)


def check_size(patches: int, edges: int, steps: int, samples: int) -> None:
    """Refuse what the data structures cannot hold."""
    for number, limit, noun, remedy in (
        (patches, MAX_PATCHES, "patches", "Merge neighbouring patches"),
        (edges, MAX_EDGES, "edges", "Drop the least likely edges"),
        (steps, MAX_STEPS, "steps", "Shorten the run or lengthen the step"),
        (samples, MAX_SAMPLES, "samples", "Use fewer samples"),
    ):
        if number > limit:
            raise InputError(f"The problem has {number:,} {noun}, and the limit is {limit:,}. {remedy}.")


def check_memory(patches: int, predator_edges: int, predator_steps: int, samples: int) -> None:
    """Refuse what would not fit the memory limit, and say what would."""
    needed, limit = estimate_bytes(patches, predator_edges, predator_steps, samples), memory_limit_bytes()
    if needed > limit:
        fitting = int(limit // estimate_bytes(patches, predator_edges, predator_steps, 1)) * LANES
        remedy = f"Use at most {fitting:,} samples" if fitting else "Use a smaller network"
        raise InputError(
            f"{samples:,} samples would need about {needed / 1e9:.2g} GB of memory, and the limit is "
            f"{limit / 1e9:g} GB. {remedy}, shorten the run, or raise the limit with the environment variable "
            "BIOCONTROL_MEMORY_GB."
        )


def check_costs(candidates: int, constraints: int) -> None:
    """Refuse a cost matrix, with the solvers' working copies of it, that would not fit the memory limit."""
    needed = 8 * candidates * (4 * constraints + 200)
    if needed > memory_limit_bytes():
        raise InputError(
            f"{candidates:,} possible releases under {constraints:,} budgets would need about {needed / 1e9:.2g} GB. "
            "Use fewer release years, or raise the limit with the environment variable BIOCONTROL_MEMORY_GB."
        )
