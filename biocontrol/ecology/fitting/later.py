"""The tests on finds since the county lists ended, to which no constant is fitted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from biocontrol.cascade.prey import sample_arrivals
from biocontrol.ecology.fitting import rivals
from biocontrol.ecology.fitting.counties import CountyStudy
from biocontrol.ecology.fitting.detection import Run
from biocontrol.ecology.fitting.scores import TEST_SEED, Row, brier_rows
from biocontrol.ecology.record import FIRST_FIND, LAST_FIND, NEWEST_FIND, RECORD_ENDS, fitted_record
from biocontrol.ecology.spread import STEP_YEARS, Spread, mixed_model
from biocontrol.landscape import Landscape

_STEPS = range(FIRST_FIND, LAST_FIND + STEP_YEARS, STEP_YEARS)


def finds(study: CountyStudy, members: Sequence[Spread], samples: int) -> list[Row]:
    """Each later find, with its distance from the record of 2014 and the chance of a report there by its year."""
    landscape = study.landscape
    record = study.record(RECORD_ENDS)
    table = _places(landscape)
    model = mixed_model(landscape, members, _STEPS, record, last_winter=RECORD_ENDS)
    run = Run.of(sample_arrivals(model, samples, TEST_SEED), table["patches"].tolist(), _STEPS, members)
    centres = landscape.patches[["x_km", "y_km"]].to_numpy()
    km, _ = KDTree(centres[np.isfinite(record.found)]).query(centres)
    table["km"] = [km[own].min() for own in table["patches"]]
    table["chance"] = run.detected(table["year"].to_numpy()).diagonal()
    return table.drop(columns="patches").sort_values(["year", "place"]).to_dict("records")


def newest_finds(landscape: Landscape, members: Sequence[Spread], samples: int) -> list[Row]:
    """Return each dated find of the newest list, with the chances that the forecast gave it before it had that list.

    `there` is the chance that the pest had arrived by the find's year, and `reported` that it had been reported.
    """
    counties, patches = landscape.counties, landscape.patches
    canadian = patches[patches["county_fips"] == ""]
    rows = [
        (f"{one.name}, {one.state}", one.newest_find, landscape.county_patches(str(one.Index)))
        for one in counties[counties["newest_find"] < NEWEST_FIND].itertuples()
    ]
    rows += [
        (f"Near {one.town}, {one.state}", one.newest_find, np.array([one.Index]))
        for one in canadian[canadian["newest_find"] < NEWEST_FIND].itertuples()
    ]
    table = pd.DataFrame(rows, columns=["place", "year", "patches"]).astype({"year": int})
    model = mixed_model(landscape, members, _STEPS, fitted_record(landscape))
    run = Run.of(sample_arrivals(model, samples, TEST_SEED), table["patches"].tolist(), _STEPS, members)
    years = table["year"].to_numpy()
    table["there"] = (np.array([*_STEPS, np.inf])[run.earliest] <= years).mean(axis=0)
    table["reported"] = run.detected(years).diagonal()
    return table.drop(columns="patches").sort_values(["year", "place"]).to_dict("records")


def skill(study: CountyStudy, members: Sequence[Spread], samples: int) -> list[Row]:
    """Brier scores in which a county without a later find counts as a no. Only New York's list is dense enough."""
    unlisted = np.isinf(study.found)
    rows = []
    known_by = study.landscape.counties.loc[study.counties.index, "known_by"]
    for part, year, inside in (("new_york", 2020, study.counties["state"] == "NY"), ("later", 2024, True)):
        futures = study.run(members, RECORD_ENDS, year, samples, TEST_SEED).by_future(year)
        chances = {"forecast": futures.mean(axis=0)} | rivals.chances(study, year)
        cases = study.counties[["block"]].assign(listed=known_by <= year, **chances)[unlisted & inside]
        rows += brier_rows(part, pd.concat({RECORD_ENDS: cases}, names=["origin"]))
    return rows


def _places(landscape: Landscape) -> pd.DataFrame:
    """The place, year and patches of each lasting find that the 2014 record lacks."""
    counties, patches = landscape.counties, landscape.patches
    counties = counties[counties["known_by"].notna() & ~(counties["older_known_by"] <= RECORD_ENDS)]
    canadian = patches[(patches["county_fips"] == "") & patches["first_detection"].notna()]
    rows = [
        (f"{one.name}, {one.state}", int(one.known_by), landscape.county_patches(fips))
        for fips, one in zip(counties.index, counties.itertuples(), strict=True)
    ]
    rows += [
        (f"Near {one.town}, {one.state}", int(one.first_detection), np.array([one.Index]))
        for one in canadian.itertuples()
    ]
    return pd.DataFrame(rows, columns=["place", "year", "patches"])
