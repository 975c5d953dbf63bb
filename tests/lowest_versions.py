"""Solve a small plan and check every export. CI runs this with the lowest versions that requirements.txt allows.

It needs no test packages: `python -m tests.lowest_versions`.
"""

import io
import json
import pkgutil
import re
import tempfile
from importlib import import_module
from pathlib import Path

import geopandas as gpd
import openpyxl
import shapely
from defusedxml import ElementTree
from PIL import Image

from biocontrol import Scenario, dashboard, solve
from biocontrol.files.exports.catalogue import EVERYTHING
from biocontrol.files.inputs.kinds import applied, kinds_for, read_plan
from biocontrol.files.reading import Choices, Upload
from biocontrol.files.saved.project import read_project
from biocontrol.files.saved.scenario_file import read_scenario, scenario_toml

NAME = "Álvaro Woods"


def small_preserve():
    """Return a scenario on two parcels, whose land and survey came through the readers."""
    scenario = Scenario.preset("preserves").replace(
        budgets={"dollars": 2500}, sampling={"samples": 16}, preserves={"cell_m": 200}, time={"end": 2035}
    )
    parcels = [shapely.box(west, 42.436, west + 0.008, 42.444) for west in (-76.505, -76.48)]
    outline = shapely.geometry.mapping(shapely.MultiPolygon(parcels))
    land = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "properties": {"name": NAME}, "geometry": outline}],
    }
    uploads = {
        "preserves": Upload("land.geojson", json.dumps(land).encode()),
        "surveys": Upload("seen.csv", b"lon,lat,year,found\n-76.5,42.44,2024,yes\n"),
    }
    for kind, upload in uploads.items():
        scenario = applied(scenario, kind, kinds_for(scenario)[kind].read(upload, scenario, Choices()).value)
    return scenario


def check_exports(plan):
    made = {kind: export.make(plan, "Our plan") for kind, export in EVERYTHING.items()}
    names = [f"{number}. {NAME}, {year}" for number, (_, year) in enumerate(plan.releases, 1)]

    for kind in ("csv", "xlsx", "gpx", "kml", "gpkg", "geojson"):
        assert sorted(read_plan(Upload(f"plan.{kind}", made[kind]), plan.scenario).value) == sorted(plan.releases), kind
    assert NAME in made.pop("csv").decode("utf-8-sig")
    crew_sheet = openpyxl.load_workbook(io.BytesIO(made.pop("xlsx")))["Work plan"]
    assert NAME in next(crew_sheet.iter_rows(2, values_only=True))

    waypoints = ElementTree.fromstring(made.pop("gpx")).findall("{*}wpt")[: len(names)]
    assert [point.findtext("{*}name") for point in waypoints] == names
    assert [int(point.findtext(".//{*}year")) for point in waypoints] == [year for _, year in plan.releases]
    assert all("Our plan" in point.findtext("{*}desc") for point in waypoints)

    assert b"OGR_STYLE" not in made["kml"]
    kml = ElementTree.fromstring(made.pop("kml"))
    assert [mark.findtext("{*}name") for mark in kml.findall(".//{*}Placemark")][: len(names) + 1] == [*names, NAME]
    assert kml.findtext(".//{*}LineStyle/{*}color") == "ff2ed4ff"

    assert [point["properties"]["name"] for point in json.loads(made.pop("geojson"))["features"]] == names
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.gpkg"
        path.write_bytes(made.pop("gpkg"))
        points, outlines = (gpd.read_file(path, layer=layer) for layer in ("plan", "outlines"))
    assert list(points["name"]) == names and points.within(outlines.geometry[0]).all()

    assert Image.open(io.BytesIO(made.pop("gif"))).n_frames > 1
    assert Image.open(io.BytesIO(made.pop("png"))).entropy() > 1
    assert NAME in made["report"] and "data:image/" in made.pop("report")
    packed = re.search(r'<script id="packed"[^>]*>(.*?)</script>', made.pop("player"), re.S)[1]
    assert all(json.loads(packed).values())
    assert read_project("plan", made.pop("project")).plan == plan
    assert not made, f"These exports have no check: {', '.join(made)}"


def main():
    plan = solve(small_preserve())
    assert plan.feasible and plan.releases and 0 < plan.value <= plan.upper_bound
    assert read_scenario(Upload("s.toml", scenario_toml(plan.scenario).encode())) == plan.scenario
    check_exports(plan)
    assert json.loads(plan.to_deck(2030).to_json())["layers"]
    for module in pkgutil.walk_packages(dashboard.__path__, "biocontrol.dashboard."):
        import_module(module.name)
    print(f"A plan was solved, and its {len(EVERYTHING)} exports hold what they should.")


if __name__ == "__main__":
    main()
