"""A made-up land trust near Ithaca, to try the product on."""

from functools import cache

import numpy as np
import shapely

from biocontrol.landscape.grid import ACRES_PER_KM2, EARTH_RADIUS_KM
from biocontrol.scenarios.scenario import Scenario

_LAND: dict[str, tuple[float, float, float, dict[str, object]]] = {
    "Mill Brook": (-76.655, 42.372, 620, {"health": "good"}),
    "Cold Spring Gorge": (-76.635, 42.515, 410, {"health": "fair"}),
    "Hemlock Hollow": (-76.385, 42.365, 480, {}),
    "Owl Creek Woods": (-76.455, 42.318, 350, {"hemlock_acres": 120}),
    "Fern Ravine": (-76.415, 42.505, 190, {}),
    "Stony Ridge": (-76.545, 42.352, 275, {}),
    "Beaver Meadow": (-76.335, 42.445, 230, {"hemlock_acres": 70, "health": "poor"}),
    "Little Glen": (-76.665, 42.462, 90, {}),
}
_STANDS: dict[str, tuple[str, float, float, float, dict[str, object]]] = {
    "The Ravine": ("Mill Brook", 0.002, 0.001, 140, {}),
    "Old Grove": ("Mill Brook", -0.0055, -0.002, 35, {"priority": 2, "trees": 260, "values": ["old growth"]}),
    "South Bank": ("Mill Brook", 0.0005, -0.0048, 25, {}),
    "The Gorge": ("Cold Spring Gorge", -0.001, 0, 150, {}),
    "Falls Trail": (
        "Cold Spring Gorge",
        0.0045,
        0.002,
        20,
        {"priority": 2, "trees": 150, "values": ["stream", "trail"]},
    ),
    "The Hollow": ("Hemlock Hollow", 0, 0, 200, {}),
    "Fern Slope": ("Fern Ravine", 0.001, 0, 70, {"treated": 2024, "treated_trees": 60}),
    "The Glen": ("Little Glen", 0.0005, 0, 35, {}),
}
"""Each stand has its preserve, its degrees east and north of that one's middle, its acres, and what else is known."""
_SURVEYS = (
    ("Mill Brook", 2022, True),
    ("Cold Spring Gorge", 2018, True),
    ("Hemlock Hollow", 2026, False),
    ("Fern Ravine", 2021, True),
    ("Beaver Meadow", 2016, True),
    ("Little Glen", 2026, False),
)
_RELEASES = (("Cold Spring Gorge", 2021, True), ("Beaver Meadow", 2023, False))


def made_up_outline(lon: float, lat: float, acres: float, seed: int) -> str:
    """Return an uneven polygon of that many acres around a point, as WKT."""
    random = np.random.default_rng(seed)
    turn = (np.arange(9) + random.uniform(-0.3, 0.3, 9)) * 2 * np.pi / 9
    km = np.column_stack([np.cos(turn), np.sin(turn)]) * random.uniform(0.6, 1.2, (9, 1)) * random.uniform(0.7, 1.3, 2)
    km *= np.sqrt(acres / ACRES_PER_KM2 / shapely.Polygon(km).area)
    degrees = np.degrees(km / EARTH_RADIUS_KM) / (np.cos(np.radians(lat)), 1)
    return shapely.to_wkt(shapely.Polygon(np.add(degrees, (lon, lat))), 6)


@cache
def example() -> Scenario:
    def at(name: str, year: int, east: float) -> dict[str, float]:
        return {"lon": _LAND[name][0] + east, "lat": _LAND[name][1], "year": year}

    land = [
        {"name": name, "shape": made_up_outline(lon, lat, acres, seed), **known}
        for seed, (name, (lon, lat, acres, known)) in enumerate(_LAND.items())
    ]
    stands = [
        {
            "name": name,
            "shape": made_up_outline(_LAND[home][0] + east, _LAND[home][1] + north, acres, 20 + seed),
            **known,
        }
        for seed, (name, (home, east, north, acres, known)) in enumerate(_STANDS.items())
    ]
    return Scenario.preset("preserves").replace(
        preserves={
            "land": land,
            "stands": stands,
            "surveys": [at(name, year, 0.002) | {"found": found} for name, year, found in _SURVEYS],
            "past_releases": [at(name, year, -0.003) | {"established": held} for name, year, held in _RELEASES],
            "made_up": True,
        },
        budgets={"dollars": 5000},
    )
