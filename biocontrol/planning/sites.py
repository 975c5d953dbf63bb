"""Releases as a table, and as a map layer."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from biocontrol.errors import InputError
from biocontrol.landscape.shapes import Shapes
from biocontrol.planning.study import Study
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories import territory_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def site_table(scenario: Scenario, releases: Iterable[tuple[str, int]]) -> pd.DataFrame:
    """Return a row for each release, with its patch, its year, its place and a cost_ column for each resource.

    The resource "releases" gets no column if it is 1 on every patch.
    """
    study = Study(scenario)
    indexed, territory = study.indexed(releases), study.territory
    table = (
        territory.patches.sites.iloc[indexed.patches]
        .drop(columns="county_fips", errors="ignore")
        .reset_index(drop=True)
    )
    table.insert(1, "year", np.array(study.years)[indexed.steps])
    for row, kept in study.allowance.among(indexed):
        if kept.point:
            table.loc[row, ["patch", "lon", "lat"]] = kept.id, *kept.point
    shown = [name for name, cost in territory.prices.costs.items() if name != "releases" or (cost != 1).any()]
    costs = study.costs(indexed)
    return table.assign(**{f"cost_{name}": costs[name].round(6) for name in shown})


def shapes_of(scenario: Scenario) -> Shapes:
    if (shapes := territory_of(scenario).patches.shapes) is None:
        raise InputError("This network has no lon and lat, so it cannot be put on a map. Add them to its nodes.")
    return shapes


def site_layer(scenario: Scenario, releases: Iterable[tuple[str, int]]) -> "GeoDataFrame":
    import geopandas as gpd

    shapes_of(scenario)
    table = site_table(scenario, releases)
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs="EPSG:4326")
