"""The six lists of pest detections, merged."""

from pathlib import Path

import numpy as np
import pandas as pd

from biocontrol.landscape.grid import great_circle_km

_LIST_YEAR = 2014
# Leelanau, Michigan, was reported between March 2024 and February 2025.
_UNDATED_FIND_BY = 2025
# The city of Franklin, Virginia, is in the dated table only: almost surely a mix-up with Franklin County.
_MISTAKEN = ["51620"]
# Canadian finds name a county or a site. These stand at a listed town in the county or near the site.
_TOWN_OF = {
    "Queens": "Liverpool",
    "Annapolis": "Middleton",
    "Lunenburg": "Bridgewater",
    "Kings": "Kentville",
    "Halifax": "Bedford",
    "Niagara Glen": "Niagara Falls",
    "Wainfleet": "Port Colborne",
    "Grafton": "Cobourg",
    "Haldimand County": "Dunnville",
}
# In these large counties the newest list names a place, so only the patch of a town close to it is marked.
_TOWN_IN_COUNTY = {"36031": "Keeseville, NY", "23009": "Tremont, ME"}


def _read(sources: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(sources / "detections" / f"{name}.csv", dtype={"fips": str, "note": str}, encoding="utf-8")


def _later(sources: Path) -> pd.DataFrame:
    """The scattered later finds. `known_by` is the year of the find that lasted, NaN if it was cleared for good."""
    later = _read(sources, "later_detections").fillna({"note": ""})
    cleared = later["note"].str.startswith("removed")
    again = later["note"].str.extract(r"again (\d{4})")[0].astype(float)
    later["known_by"] = again.fillna(later["year"]).mask(cleared)
    later["first_year"] = later["known_by"].fillna(later["year"]).where(later["year_is"] == "first")
    later["detection_is"] = later["year_is"].mask(cleared, "eradicated")
    return later


def county_record(sources: Path) -> pd.DataFrame:
    """By FIPS code: first_year, listed_2014, known_by and detection_is of every county on the three older lists."""
    dated = _read(sources, "county_first_year_1951_2011").set_index("fips")["first_year"].drop(_MISTAKEN)
    listed = pd.Index(_read(sources, "counties_infested_about_2014")["fips"])
    later = _later(sources).dropna(subset="fips").set_index("fips")
    record = pd.DataFrame(index=dated.index.union(listed).union(later.index))
    record["first_year"] = dated.astype(float).combine_first(later["first_year"])
    record["listed_2014"] = record.index.isin(listed)
    years = pd.concat([dated, later["known_by"], pd.Series(_LIST_YEAR, index=listed)], axis=1)
    record["known_by"] = years.min(axis=1)
    record["detection_is"] = np.select(
        [record["known_by"].isna(), record["first_year"].isna()], ["eradicated", "by"], "first"
    )
    return record


def with_newer_lists(sources: Path, counties: pd.DataFrame) -> pd.DataFrame:
    """Adds the two newer lists. They add no patches, and `older_known_by` keeps what was known without them."""
    more = _read(sources, "more_later_detections").set_index("fips")
    mapped = _read(sources, "ny_pa_first_records_to_2020").set_index("fips")["seen_by"]
    newer = pd.concat([more["year"].fillna(_UNDATED_FIND_BY), mapped]).reindex(counties.index)
    earlier = newer < counties["known_by"].fillna(np.inf)
    dated = earlier & counties.index.isin(more.index[more["note"].str.startswith("detected")])
    return counties.assign(
        first_year=counties["first_year"].mask(dated, newer),
        known_by=counties["known_by"].mask(earlier, newer),
        older_known_by=counties["known_by"],
        detection_is=counties["detection_is"].mask(earlier, "by").mask(dated, "first"),
    )


def canadian_finds(sources: Path, towns: pd.DataFrame) -> pd.DataFrame:
    """The finds in Nova Scotia and Ontario, each with the position of its town."""
    finds = _later(sources)
    finds = finds[finds["fips"].isna()]
    labels = finds["place"].replace(_TOWN_OF) + ", " + finds["state"]
    positions = towns.set_index("label").loc[labels, ["x_km", "y_km"]]
    return finds.assign(x_km=positions["x_km"].to_numpy(), y_km=positions["y_km"].to_numpy())


def per_patch(patches: pd.DataFrame, counties: pd.DataFrame, finds: pd.DataFrame) -> pd.DataFrame:
    """first_detection and detection_is: the earliest record among the counties and finds that a patch stands for."""
    years = counties["known_by"].fillna(counties["first_year"])
    american = counties.assign(first_detection=years).explode("patches")
    nearest = [np.hypot(patches["x_km"] - x, patches["y_km"] - y).idxmin() for x, y in finds[["x_km", "y_km"]].values]
    canadian = finds.assign(patches=nearest, first_detection=finds["known_by"])
    records = pd.concat([american, canadian]).dropna(subset="first_detection").astype({"patches": int})
    earliest = records.sort_values("first_detection", kind="stable").drop_duplicates("patches").set_index("patches")
    return earliest[["first_detection", "detection_is"]].reindex(patches.index).fillna({"detection_is": ""})


def newest(
    sources: Path, patches: pd.DataFrame, counties: pd.DataFrame, towns: pd.DataFrame
) -> tuple[pd.Series, pd.Series]:
    """Return the years of the newest list, by patch and by county, wherever they are earlier than the other lists'.

    They are kept apart from those, so that the forecast's constants and its tests stay as they were fitted.
    """
    finds, by_patch = _read(sources, "newest_detections"), np.full(len(patches), np.nan)
    for find in finds.itertuples():
        own = np.arange(len(patches)) if pd.isna(find.fips) else np.array(counties.loc[find.fips, "patches"])
        town = f"{_TOWN_OF[find.place]}, {find.state}" if pd.isna(find.fips) else _TOWN_IN_COUNTY.get(find.fips)
        if town:
            lon, lat = towns.set_index("label").loc[town, ["lon", "lat"]]
            own = own[[np.argmin(great_circle_km(patches["lon"].iloc[own], patches["lat"].iloc[own], lon, lat))]]
        by_patch[own] = np.fmin(by_patch[own], find.year)
    lasting = patches["first_detection"].mask(patches["detection_is"] == "eradicated")
    by_county = finds.dropna(subset="fips").set_index("fips")["year"].reindex(counties.index)
    return (
        pd.Series(by_patch, patches.index).mask(lasting <= by_patch),
        by_county.mask(counties["known_by"] <= by_county),
    )
