"""Regions of the hemlock grid as people name them, and the names of its patches."""

import difflib
import re
from functools import cache

import numpy as np
import pandas as pd

from biocontrol.errors import InputError
from biocontrol.landscape import Landscape
from biocontrol.landscape.names import spelling, state_code
from biocontrol.landscape.shapes import NEAR_KM
from biocontrol.scenarios.sections import Region
from biocontrol.scenarios.typed import KM_PER_MILE
from biocontrol.scenarios.units import Units
from biocontrol.words import listing

_POSITION = re.compile(r"\(?\s*(-?\d{1,3}(?:\.\d+)?)[\s,;]+(-?\d{1,3}(?:\.\d+)?)\s*\)?")
_COUNTY_WORD = re.compile(r"(?i)\s+(county|co\.?)$")
_MOST_WORDS_IN_A_STATE = 3
_PARK_WORDS = re.compile(r"(?i)\b(the|(national|state) (parks?|forests?|lakeshore)( in)?|n\.?[pf]\b\.?)")
_SHORTEST_PARK_NAME = 5


def region_mask(landscape: Landscape, region: Region) -> np.ndarray:
    """Return which patches lie in the region's states, in its counties or near its town, as bool[n]."""
    inside = (
        landscape.patches["state"].isin([grid_state(landscape, state) for state in region.states]).to_numpy(copy=True)
    )
    for county in region.counties:
        inside[landscape.county_patches(county_code(landscape, county))] = True
    if region.town:
        near = landscape.distance_km(*town_location(landscape, region.town))
        if near.min() > max(region.radius_km, 15):
            raise InputError(
                f"There is no hemlock that close to {region.town}. Widen region.radius_km to at least "
                f"{np.ceil(near.min()):.0f} km ({np.ceil(near.min() / KM_PER_MILE):.0f} miles), or choose another town."
            )
        inside |= near <= max(region.radius_km, near.min())
    return inside


def grid_state(landscape: Landscape, given: str) -> str:
    code, known = state_code(given), state_names(landscape)
    if code is None or code not in known:
        raise InputError(
            f"region.states: the grid has no hemlock in {given!r}. Choose from {', '.join(sorted(known))}."
        )
    return code


def _name_and_state(text: str) -> tuple[str, str | None]:
    """Split text such as "Portland, Maine" or "montreal QC" into a name and a state's code.

    The state is None if the text does not end in one.
    """
    words = text.replace(",", " ").split()
    for count in range(min(_MOST_WORDS_IN_A_STATE, len(words) - 1), 0, -1):
        if code := state_code(" ".join(words[-count:])):
            return " ".join(words[:-count]), code
    return text, None


@cache
def _keys(landscape: Landscape) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the tables in which towns and counties are looked up, each with the columns `key`, `state` and `label`."""
    parts = landscape.towns["label"].str.rpartition(", ")
    counties = landscape.counties.assign(key=landscape.counties["name"].map(spelling), label=county_labels(landscape))
    towns = landscape.towns.assign(key=parts[0].map(spelling), state=parts[2])
    return towns.drop_duplicates(["key", "state"]), counties.dropna(subset="label")


def _named(places: pd.DataFrame, given: str, name: str, state: str | None, setting: str, noun: str) -> pd.Series:
    """Return the row of the one place of that name, or raise `InputError`. Without a state, the name must be unique."""
    found = places[(places["key"] == spelling(name)) & ((places["state"] == state) | (state is None))]
    if len(found) > 1:
        options = listing([repr(label) for label in found["label"]], "or", most=4)
        raise InputError(f"{setting}: there is more than one {given!r}. Did you mean {options}?")
    if found.empty:
        close = difflib.get_close_matches(given, places["label"].tolist(), 3)
        remedy = f"Did you mean {' or '.join(map(repr, close))}?" if close else "Add its state, as in 'Ithaca, NY'."
        raise InputError(f"{setting}: the grid knows no {noun} {given!r}. {remedy}")
    return found.iloc[0]


def county_code(landscape: Landscape, given: str) -> str:
    """Return the FIPS code of a county given by its code or its name."""
    if code := re.search(r"\d{5}", given):
        return code[0]
    name, state = _name_and_state(given)
    counties = _keys(landscape)[1]
    if _COUNTY_WORD.search(name):  # An independent city has a higher code than the county of its name.
        counties = counties.sort_index().drop_duplicates(["key", "state"])
    return str(_named(counties, given, _COUNTY_WORD.sub("", name), state, "region.counties", "county").name)


def park_patches(landscape: Landscape, given: str) -> np.ndarray:
    """Return the patches of the park or national forest of that name, or none if the text may name a town instead."""
    name = _name_and_state(given)[0] if "," in given else given
    own = spelling(_PARK_WORDS.sub("", name))
    parks = landscape.patches["park"]
    is_a_town = (_keys(landscape)[0]["key"] == spelling(name)).any()
    if len(own) < _SHORTEST_PARK_NAME or is_a_town:
        return np.empty(0, int)
    known = [park for park in parks.unique() if park]
    found = [park for park in known if own in spelling(_PARK_WORDS.sub("", park))]
    if len(found) == 1:
        return np.flatnonzero(parks == found[0])
    if own == spelling(name):
        return np.empty(0, int)
    close = " or ".join(map(repr, found or difflib.get_close_matches(name, known, 3, 0.85)))
    remedy = f"Did you mean {close}?" if close else "It knows only the larger national ones, so try a town close by."
    raise InputError(f"The grid knows no park or forest {given!r}. {remedy}")


def town_location(landscape: Landscape, given: str) -> tuple[float, float]:
    """Return the longitude and latitude of a town given by its name or as two numbers, or of a park's middle.

    The numbers may come in either order, since the longitude is the negative one.
    """
    if position := _POSITION.fullmatch(given.strip()):
        lon, lat = sorted(map(float, position.groups()))
        if not (-180 <= lon < 0 < lat <= 90):
            raise InputError(f"region.town: {given!r} is not in North America. West is negative, as in '-76.5, 42.4'.")
        return lon, lat
    if len(park := landscape.patches.iloc[park_patches(landscape, given)]):
        middle = park.iloc[landscape.distance_km(park["lon"].mean(), park["lat"].mean())[park.index].argmin()]
        return float(middle["lon"]), float(middle["lat"])
    exact = landscape.towns[landscape.towns["label"] == given]
    town = (
        exact.iloc[0]
        if len(exact)
        else _named(_keys(landscape)[0], given, *_name_and_state(given), "region.town", "town")
    )
    return float(town["lon"]), float(town["lat"])


def place_names(landscape: Landscape, units: Units) -> list[str]:
    """Return a name for every patch, such as "near Ithaca, NY"."""
    rows = landscape.patches
    return [
        f"{'near' if km < NEAR_KM else f'{units.length(km)} from'} {town}, {state}"
        for town, km, state in zip(rows["town"], rows["town_km"], rows["state"], strict=True)
    ]


@cache
def state_names(landscape: Landscape) -> dict[str, str]:
    """Return the name of each state or province of the grid by its code, sorted by name."""
    states = landscape.patches[["state", "state_name"]].drop_duplicates().sort_values("state_name")
    return dict(zip(states["state"], states["state_name"], strict=True))


def county_labels(landscape: Landscape) -> pd.Series:
    """Return a label such as "Tompkins, NY" for each county of the grid, by its FIPS code."""
    counties = landscape.counties.loc[list(landscape.members)]
    labels = counties["name"] + ", " + counties["state"]
    return labels.where(~labels.duplicated(keep=False), labels + " (" + labels.index + ")").sort_values()


def describe_region(landscape: Landscape, region: Region, units: Units) -> str:
    parts = [state_names(landscape)[grid_state(landscape, state)] for state in region.states]
    if region.counties:
        labels = county_labels(landscape)
        named = [labels[county_code(landscape, county)] for county in region.counties]
        parts.append("; ".join(named) if len(named) <= 4 else f"{len(named)} counties")
    if region.town:
        parts.append(f"the land within {units.length(region.radius_km)} of {region.town}")
    if region.patches:
        parts.append(f"{len(region.patches)} chosen patches")
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]])) or "the whole range"
