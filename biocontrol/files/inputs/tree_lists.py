"""A list of single trees, which gives a count of hemlocks to each stand that holds some."""

from dataclasses import replace
from functools import partial
from typing import Any

from biocontrol.files.inputs.named_places import named_places
from biocontrol.files.reading import Choices, Reading, Refusal, Upload, read_stands
from biocontrol.files.reading.stands import ListOfTrees
from biocontrol.files.reading.visits import read_counts
from biocontrol.scenarios.record import Count
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories import land_of
from biocontrol.territories.preserves.records import placed
from biocontrol.words import counted

_ONLY_OF_TREES = {"year", "tag", "stand"}
_COUNTED = (
    "This is a list of single trees, not of stands. Each stand that holds some is taken to have just those hemlocks. "
    "If only a part of its trees are listed, do not use this file."
)


def read_stands_or_trees(upload: Upload, scenario: Scenario, choices: Choices) -> Reading[Any]:
    """Read stands, or counts if the file turns out to list single trees."""
    try:
        return read_stands(upload, choices=choices)
    except Refusal as refusal:
        if not (isinstance(refusal, ListOfTrees) or _ONLY_OF_TREES & dict(choices.columns).keys()):
            raise
    return read_stand_counts(upload, scenario, choices)


def read_stand_counts(upload: Upload, scenario: Scenario, choices: Choices) -> Reading[Any]:
    """Read counts. The single trees of one stand and year are added up."""
    found = read_counts(upload, choices=choices, places=partial(named_places, scenario))
    if not (found.value and "single" in found.value[0]):
        return found
    if not (scenario.preserves and scenario.preserves.land):
        raise Refusal(f"{upload.name}: its trees can be counted only on your land. Add that first.", found.layout)
    land = land_of(scenario)
    trees = [Count(lon=row["lon"], lat=row["lat"], year=row["year"], trees=1) for row in found.value]
    table = placed(trees, Count, land.stand_shapes.outlines, land.cells)
    table = table[table["on_hemlock"]]
    counts = [
        {
            "lon": float(own["lon"].iloc[0]),
            "lat": float(own["lat"].iloc[0]),
            "year": int(year),
            "trees": float(len(own)),
        }
        for (_, year), own in table.groupby([land.cells.stand[table["cell"]], "year"])
    ]
    found = replace(found, value=tuple(count | {"health": None} for count in counts)).doubting(_COUNTED)
    strays = len(trees) - len(table)
    return (
        found.doubting(f"Not counted, as they are in none of your stands: {counted(strays, 'tree')}.")
        if strays
        else found
    )
