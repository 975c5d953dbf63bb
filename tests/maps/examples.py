"""Made-up movies and layers on the real grid: a wave from Richmond, and predators that spread from their releases."""

import numpy as np

from biocontrol import landscape
from biocontrol.maps import Layer, Marker, Movie, Panel

YEARS = list(range(1951, 2052, 2))
HOSTILE = "</script><img src=x onerror='window.broken=1'><!-- @@=1+1 $title"
RELEASES = {2027: (-76.6, 42.5), 2029: (-80.0, 38.6), 2031: (-72.6, 42.6), 2033: (-83.3, 35.5)}


def distance_km(lon, lat):
    patches = landscape.load().patches
    return 111 * np.hypot((patches.lon.to_numpy() - lon) * np.cos(np.radians(lat)), patches.lat.to_numpy() - lat)


def patch_at(lon, lat):
    return int(distance_km(lon, lat).argmin())


def finger_lakes():
    return np.flatnonzero(distance_km(-76.8, 42.6) < 75)


def movie(years=YEARS, title="With the plan", **settings):
    random = np.random.default_rng(1)
    elapsed = np.array(years)[:, None] - 1951
    roughness = random.normal(0, 25, landscape.load().size)
    infested = np.clip((11 * elapsed + 60 - distance_km(-77.4, 37.5) + roughness) / 140, 0, 1)
    fronts = [11 * (elapsed - (year - 1951)) - distance_km(*place) for year, place in RELEASES.items()]
    protected = infested * np.clip((np.max(fronts, axis=0) + roughness) / 70, 0, 1) * (elapsed >= 76)
    luck = random.random(landscape.load().size)
    future = (luck < infested).astype(np.uint8)
    markers = [Marker(patch_at(*place), year) for year, place in RELEASES.items()]
    panels = [
        Panel("Without releases", infested, np.zeros_like(infested), future),
        Panel(title, infested - protected, protected, future + (luck < protected), markers),
    ]
    defaults = {
        "description": "The pest spreads from Richmond.",
        "record_ends": 2024,
        "captions": {1951: "The pest is first found near Richmond.", 2027: "Releases begin.", 2041: "Beetles spread."},
        "note": "An invented example, for tests.",
    }
    return Movie(years, panels, **defaults | settings)


def layer(**settings):
    defaults = {
        "title": "Distance from Richmond",
        "values": distance_km(-77.4, 37.5),
        "description": "Distance grows to the north.",
        "unit": "km",
        "number_format": ",.0f",
    }
    return Layer(**defaults | settings)
