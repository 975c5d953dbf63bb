"""Made-up movies and layers: a wave from Richmond on the real grid, and colonies on preserves near Ithaca."""

import numpy as np
import shapely

from biocontrol import landscape
from biocontrol.landscape.shapes import Shapes
from biocontrol.maps import Area, Label, Layer, Marker, Movie, Panel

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


# Longitude, latitude and a name. Shore lies in the base map's Cayuga Lake; the last two are neighbours.
PRESERVES = [
    (-76.35, 42.36, "Mill Brook"),
    (-76.69, 42.66, "Shore"),
    (-76.60, 42.33, "Hemlock Gorge"),
    (-76.30, 42.58, "Beaver Hollow Nature Preserve"),
    (-76.72, 42.42, "Texas Hollow"),
    (-76.45, 42.62, "Salmon Creek"),
    (-76.430, 42.460, "Fall Creek East"),
    (-76.447, 42.463, "Fall Creek West"),
]


def outline(lon, lat, km=1.2):
    """About 300 acres at 1.2 km: an uneven hexagon with a hole north-east of its middle."""
    corners = np.array([(-0.6, -0.3), (0.1, -0.55), (0.55, -0.25), (0.45, 0.45), (-0.1, 0.55), (-0.5, 0.2)])
    flat = shapely.Polygon(corners).difference(shapely.box(0.11, 0.11, 0.31, 0.31))
    return shapely.transform(flat, lambda points: points * km * degrees_per_km(lat) + (lon, lat))


def degrees_per_km(lat):
    return np.array([1 / np.cos(np.radians(lat)), 1]) / 111.2


def preserves(places=PRESERVES, km=1.2):
    """Squares of 100 m, clipped to outlines."""
    outlines, cells, captions = [(name, outline(lon, lat, km)) for lon, lat, name in places], [], []
    for name, area in outlines:
        west, south, east, north = area.bounds
        across, up = degrees_per_km(south) / 10
        x, y = (corner.ravel() for corner in np.meshgrid(np.arange(west, east, across), np.arange(south, north, up)))
        pieces = shapely.intersection(shapely.box(x, y, x + across, y + up), area)
        cells += list(pieces[shapely.area(pieces) > 0])
        captions += [(name, f"Cell {cell}") for cell in range(len(captions), len(cells))]
    points = shapely.get_coordinates(shapely.point_on_surface(cells))
    return Shapes(np.array(cells), points, captions, 0.1, outlines)


def stands(across=3, up=2, metres=150):
    """Square stands, each one cell, in rows in a preserve of 4 by 3 km; and beside it a preserve with none."""
    degrees, corner = degrees_per_km(42.4), np.array([-76.6, 42.4])
    x, y = np.meshgrid(np.linspace(0.2, 3.6, across), np.linspace(0.2, 2.6, up))
    low = corner + np.column_stack([x.ravel(), y.ravel()]) * degrees
    high = low + metres / 1000 * degrees
    cells = shapely.box(*low.T, *high.T)
    boxes = {"Big Woods": [(0, 0), (4, 3)], "Bare Hill": [(4.5, 0), (5, 1)]}
    outlines = [(name, shapely.box(*(corner + box * degrees).ravel())) for name, box in boxes.items()]
    captions = [("Big Woods", f"Stand {stand}") for stand in range(len(cells))]
    return Shapes(cells, (low + high) / 2, captions, 0.1, outlines, list(cells))


def work_layer(selected=None, areas=True):
    """Six named stands, each with a job; the first and the fifth are to be treated."""
    shapes = stands(metres=380)
    jobs = zip(("treat", "release", "survey", "check", "treat", "survey"), (128, 888, 406, 999, 7, 42), strict=True)
    markers = [
        Marker(kind=kind, label=str(number), at=tuple(shapes.points[place]), selected=place == selected)
        for place, (kind, number) in enumerate(jobs)
    ]
    names = ["North ravine", HOSTILE, "Old growth " * 200, "Brook", "Ledge", "Cañada"]
    return Layer(
        "The work",
        np.full(6, 2.0),
        "Six jobs.",
        categories=("No hemlock", "Hemlock somewhere here", "Hemlock stand"),
        markers=[Marker(kind="found", at=(-76.59, 42.415)), *markers],
        shapes=shapes,
        labels=[Label(name, tuple(at)) for name, at in zip(names, shapes.points, strict=True)],
        areas=[Area(shapes.cells[0].buffer(0.003, join_style="mitre"), HOSTILE), Area(shapes.cells[4])]
        if areas
        else (),
    )


def no_shapes():
    return Shapes(np.array([], dtype=object), np.empty((0, 2)), [], 0.1)


def cell_at(shapes, lon, lat):
    return int(np.hypot(*(shapes.points - (lon, lat)).T).argmin())


def surveys(count):
    points = np.random.default_rng(2).uniform((-76.75, 42.3), (-76.27, 42.68), (count, 2))
    return [Marker(year=2026, kind=("found", "not_found")[n % 2], at=tuple(at)) for n, at in enumerate(points)]


def preserve_movie(shapes, survey_count=30):
    """Colonies that grow 40 m a year from the middle of the first and third preserves."""
    years, sites = np.arange(2026, 2052), [cell_at(shapes, *place[:2]) for place in PRESERVES[:3:2]]
    km = np.min([np.hypot(*((shapes.points - shapes.points[at]) / degrees_per_km(42.4)).T) for at in sites], axis=0)
    infested = np.clip((years[:, None] - 2022) / 12, 0, 1) * np.ones_like(km)
    beetles = infested * np.clip((0.04 * (years[:, None] - 2027) - km) / 0.1, 0, 1)
    known = [*surveys(survey_count), Marker(kind="failed", at=PRESERVES[4][:2], label="Nothing seen since 2021")]
    releases = [Marker(site, 2027, str(number)) for number, site in enumerate(sites, 1)]
    readouts = [f"{acres:,.0f} acres with beetles" for acres in 2.47 * beetles.sum(axis=1)]
    panels = [
        Panel("Without the plan", infested, 0 * infested, markers=known),
        Panel("With the plan", infested - beetles, beetles, markers=[*known, *releases], readouts=readouts),
    ]
    return Movie(years, panels, "Two colonies grow.", captions={2027: "Releases begin."}, shapes=shapes, miles=True)


def preserve_layer(shapes, **settings):
    last = preserve_movie(shapes).panels[1]
    defaults = {"unit": "%", "scale": "cool", "limits": (0, 100), "markers": last.markers, "number_format": ",.0f"}
    return Layer("With beetles in 2041", 100 * last.predator[15], "Two colonies.", shapes=shapes, **defaults | settings)


def discs(west=-78.0, south=41.0, count=40):
    """The nodes of a network: discs of 2 km, scattered over three degrees."""
    points = np.random.default_rng(3).uniform(0, 3, (count, 2)) + np.array([west, south])
    circle = shapely.get_coordinates(shapely.Point(0, 0).buffer(2))
    cells = shapely.polygons([circle * degrees_per_km(lat) + (lon, lat) for lon, lat in points])
    return Shapes(cells, points, [(f"Node {node}", "") for node in range(count)], 4)
