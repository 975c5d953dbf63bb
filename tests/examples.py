"""Scenarios that many tests share."""

import math
from functools import cache

import shapely

from biocontrol import Scenario, landscape, solve, work_plan
from biocontrol.territories.preserves.example import example

FINGER_LAKES = Scenario.preset("forecast").replace(
    region={"town": "Ithaca, NY"},
    budgets={"insects": "none", "dollars": 15000, "effort": 1500},
    solver={"effort": "quick"},
)
FEW_FUTURES = FINGER_LAKES.replace(sampling={"samples": 32}, solver={"roundings": 20})
UNKNOWN_SPEED = Scenario.preset("uncertain").replace(
    region={"states": ["PA"]}, sampling={"samples": 64}, solver={"effort": "quick", "roundings": 20}
)
FORMULA = '=HYPERLINK("x","y")'
SCRIPT = "<script>alert(1)</script>"


def patch_at(lon, lat):
    grid = landscape.load()
    return grid.patches["patch"].iloc[grid.locate(lon, lat)[0]]


@cache
def finger_lakes_plan():
    return solve(FINGER_LAKES)


def network_scenario(states, edges, steps, costs=None, releases=(0,), budget=1, **tables):
    """states: 0, 1 or 2 for each patch. edges: (source, target, prey chance, predator chance)."""
    columns = dict(zip(("source", "target", "prey", "predator"), zip(*edges, strict=True), strict=True))
    network = {
        "patches": [f"p{patch}" for patch in range(len(states))],
        "states": [("unoccupied", "prey", "predator")[state] for state in states],
        "costs": {"insects": costs or [1] * len(states)},
    }
    time = {"start": 0, "end": steps - 1, "step": 1, "releases": releases}
    return Scenario(network=network | columns, time=time, budgets={"insects": budget}, **tables)


def write_chain(folder, budget="1", chance="1"):
    """Three patches in a row, the first two infested, with every edge certain. Returns the scenario file."""
    (folder / "nodes.csv").write_text("patch,state,cost_Insects\na,prey,1\nb,prey,1\nc,unoccupied,1\n")
    (folder / "edges.csv").write_text(f"source,target,prey,predator\na,b,1,1\nb,c,1,{chance}\n")
    path = folder / "chain.toml"
    path.write_text(
        'format = 1\n[network]\nnodes = "nodes.csv"\nedges = "edges.csv"\n'
        f"[time]\nstart = 0\nend = 3\nstep = 1\nreleases = [0]\n[budgets]\nInsects = {budget}\n"
    )
    return path


def stand(name, acres, lon=-76.5, lat=42.44, **known):
    """A square of pure hemlock."""
    half_km = (acres / 247.105381) ** 0.5 / 2
    east, north = half_km / (111.32 * math.cos(math.radians(lat))), half_km / 111.08
    shape = shapely.box(lon - east, lat - north, lon + east, lat + north).wkt
    return {"name": name, "shape": shape, "hemlock_acres": acres * 0.995} | known


def on_preserves(*land, budget=2500, **given):
    return Scenario.preset("preserves").replace(preserves={"land": land, **given}, budgets={"dollars": budget})


@cache
def example_plan():
    return solve(example())


def tasks(plan, *actions):
    """The jobs of a plan on preserves: all, or those of some kinds."""
    return work_plan(plan).of(*actions or ("survey", "treat", "release", "check"))


def network_on_the_map():
    """Four patches in a row near Ithaca."""
    scenario = network_scenario([1, 1, 1, 0], [(0, 1, 1, 1), (1, 2, 1, 1), (2, 3, 1, 1)], 6)
    return scenario.replace(network={"lon": [-76.5, -76.4, -76.3, -76.2], "lat": [42.4] * 4})
