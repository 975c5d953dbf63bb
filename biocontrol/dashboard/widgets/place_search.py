"""A box in which the name of a town, a park or a forest stands for a click on the map."""

from collections.abc import Callable, Sequence

import numpy as np
import streamlit as st

from biocontrol import landscape as grid
from biocontrol.dashboard.workspace import action
from biocontrol.errors import InputError
from biocontrol.landscape.grid import great_circle_km
from biocontrol.planning.sites import shapes_of
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories import territory_of
from biocontrol.territories.places import park_patches, town_location
from biocontrol.words import upper_first

_KEY = "place to find"


def place_search(scenario: Scenario, click: Callable[[int], None], preferred: Sequence[int] = ()) -> None:
    """Show the box, and call `click` with the patch that it finds. In a park, one of `preferred` comes first."""

    @action
    def find() -> None:
        name, st.session_state[_KEY] = st.session_state[_KEY].strip(), ""
        if name:
            click(_patch_of(scenario, name, preferred))

    st.text_input(
        "Find a town, park or forest",
        key=_KEY,
        on_change=find,
        placeholder="Find a town or park",
        icon=":material/search:",
        label_visibility="collapsed",
        width=195,
        help="The same as a click on the patch that holds it.",
    )


def _patch_of(scenario: Scenario, name: str, preferred: Sequence[int]) -> int:
    """Return a park's patch with the most hemlock, or the patch that holds a town, or else a neighbour of the town."""
    territory, shapes = territory_of(scenario), shapes_of(scenario)
    if scenario.kind.name == "range" and len(park := park_patches(grid.load(), name)):
        park = park[np.isin(park, preferred)] if np.isin(park, preferred).any() else park
        return int(park[territory.score.amounts[park].argmax()])
    try:
        lon, lat = town_location(grid.load(), name)
    except InputError as error:
        raise InputError(upper_first(str(error).removeprefix("region.town: "))) from None
    km = great_circle_km(shapes.points[:, 0], shapes.points[:, 1], lon, lat)
    (holding,) = territory.patches.holding(lon, lat)
    if holding < 0 and km.min() > 2 * shapes.cell_km:
        raise InputError(f"{name} is far from every patch. Choose another town.")
    return int(km.argmin() if holding < 0 else holding)
