"""Maps that compare the pest's modelled spread with its recorded spread."""

import numpy as np

from biocontrol import landscape as grid
from biocontrol.cascade.futures import cached_arrivals, share_by_step
from biocontrol.ecology import evidence
from biocontrol.ecology.pest import Model
from biocontrol.ecology.record import FIRST_FIND, LAST_FIND, RECORD_ENDS, recency, record_note
from biocontrol.ecology.spread import STEP_YEARS
from biocontrol.maps.content import Layer, Movie, Panel
from biocontrol.maps.plans import hemlock_height
from biocontrol.scenarios.scenario import Scenario

MODELS: dict[Model, str] = {"forecast": "Our forecast", "paper": "The paper's model"}
_SAMPLES = 250


def record_movie(model: Model) -> Movie:
    landscape, years = grid.load(), list(range(FIRST_FIND, LAST_FIND + STEP_YEARS, STEP_YEARS))
    recorded = evidence.recorded_by(landscape, years).astype(np.float32)
    arrivals = cached_arrivals(evidence.free_run(landscape, years, model), _SAMPLES, 0)
    simulated, none = share_by_step(arrivals, len(years)), np.zeros_like(recorded)
    return Movie(
        years,
        [
            Panel("Recorded", recorded, none),
            Panel(f"{MODELS[model]}, from Richmond alone", simulated, none),
        ],
        f"Counties with a recorded find, beside the simulated chance of infestation, from {years[0]} to {years[-1]}.",
        RECORD_ENDS,
        {
            year: f"By {year}: {recorded[step].sum():,.0f} patches on record, {simulated[step].sum():,.0f} simulated."
            for step, year in enumerate(years)
        },
        note=f"The record is patchy after {RECORD_ENDS}. The model shows arrival, which comes before detection.",
        height=hemlock_height(Scenario.preset(model)),
    )


def recency_layer() -> Layer:
    landscape = grid.load()
    years, states = recency(landscape), landscape.patches["state"]
    ends = np.unique(years[np.isfinite(years)])
    notes = {state: record_note(landscape, own) for state, own in states.groupby(states).indices.items()}
    return Layer(
        "How recent the record is",
        np.where(np.isfinite(years), np.searchsorted(ends, years), np.nan),
        "The last year with a record of the pest in each state and province. After it, the map there is a forecast. "
        "Scattered finds say where the pest was seen, not where it was absent.",
        scale="green",
        categories=[f"{'County lists' if year <= RECORD_ENDS else 'Scattered finds'} to {year:.0f}" for year in ends],
        tooltips=states.map(notes).tolist(),
        missing="No record",
    )


def error_layer() -> Layer:
    years = evidence.patch_years(grid.load())
    return Layer(
        "Predicted year minus recorded year",
        (years["forecast"] - years["recorded"]).to_numpy(float),
        "The forecast's error in each county's year of first detection, when it is fitted without the county's 200 km "
        "block. Blue is too early and red too late. Grey has no dated record or is outside the hemlock's range.",
        "years",
        "diverging",
        (-20, 20),
        tooltips=[
            "" if np.isnan(row.recorded) else f"Recorded {row.recorded:.0f}, predicted {row.forecast:.0f}"
            for row in years.itertuples()
        ],
        number_format=".0f",
        missing="Not tested",
    )
