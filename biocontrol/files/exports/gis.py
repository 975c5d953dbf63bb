"""A plan as map files, written by GDAL.

Points and outlines go in separate layers, since some programs draw only one kind of shape in a layer.
"""

import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from biocontrol.files.exports.contents import contents_of
from biocontrol.files.exports.safe_text import printable
from biocontrol.outcomes.preserves.work import WHICH_TREES, title, what
from biocontrol.outcomes.sites import explained_sites
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import shapes_of
from biocontrol.stewardship.jobs import Job, season
from biocontrol.territories import territory_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_STYLE_AS_ATTRIBUTE = re.compile(
    rb'\s*<Schema [^>]*>\s*<SimpleField name="OGR_STYLE"[^>]*/>\s*</Schema>'
    rb'|\s*<ExtendedData>\s*<SchemaData [^>]*>\s*<SimpleData name="OGR_STYLE">[^<]*</SimpleData>\s*</SchemaData>'
    rb"\s*</ExtendedData>"
)


def _inert(text: str) -> str:
    """Return text without angle brackets or unprintable characters, since map programs read tags in their texts."""
    return printable(text).replace("<", "‹").replace(">", "›")


def _points(plan: Plan) -> "GeoDataFrame":
    """Return the plan's releases as points, under column names that GIS files accept.

    GIS files take only plain column names and ignore their case, so a repeated name gets a number.
    """
    table, score = explained_sites(plan).round(5), territory_of(plan.scenario).score.measure.score
    named = zip(contents_of(plan).release_numbers(), table["place"], table["year"], strict=True)
    table.insert(0, "name", [f"{number}. {place}, {year}" for number, place, year in named])
    table = table.rename(columns={"adds": "adds_" + ("patch_steps" if "patch" in score else "acre_years")})
    names = table.columns.str.replace(r"\W+", "_", regex=True)
    twins = names.str.lower().to_series().groupby(level=0).cumcount()
    table.columns = [name + (f"_{twin + 1}" if twin else "") for name, twin in zip(names, twins, strict=True)]
    table = table.assign(
        **{name: table[name].map(_inert) for name in table.select_dtypes(exclude="number") if name != "patch"}
    )
    return plan.to_geodataframe()[["geometry"]].join(table)


def _other_work(plan: Plan) -> list[Job]:
    return [job for job in contents_of(plan).waypoints() if job.do != "release"]


def _instruction(plan: Plan, job: Job) -> str:
    return f"{season(job.do, plan.scenario)}. {what(job)}. {job.why}."


def _work_points(plan: Plan, jobs: list[Job]) -> "GeoDataFrame":
    """Return a point for each of these jobs. Its name says what to do, since a GPS unit shows little else."""
    import geopandas as gpd

    rows = [(_inert(title(job)), job.do.capitalize(), job.year, _instruction(plan, job)) for job in jobs]
    points = gpd.points_from_xy([job.lon for job in jobs], [job.lat for job in jobs], crs="EPSG:4326")
    return gpd.GeoDataFrame(pd.DataFrame(rows, columns=["name", "task", "year", "what"]), geometry=points)


def _layers(plan: Plan) -> dict[str, "GeoDataFrame"]:
    """Return the layers to export, by name: the plan's points, the outlines, and any other work and areas to treat.

    The outlines are the land's named parts or, if it has none, the patches of the releases.
    """
    import geopandas as gpd

    points, shapes = _points(plan), shapes_of(plan.scenario)
    cells = shapes.cells[territory_of(plan.scenario).patches.locate((patch for patch, _ in plan.releases), "The plan")]
    named = [(_inert(name), shape) for name, shape in shapes.outlines] or list(zip(points["name"], cells, strict=True))
    layers = {"plan": points, "outlines": gpd.GeoDataFrame(named, columns=["name", "geometry"], crs=points.crs)}
    if others := _other_work(plan):
        layers["other work"] = _work_points(plan, others)
    if areas := contents_of(plan).areas():
        rows = [(_inert(area.title), WHICH_TREES, area.shape) for area in areas]
        layers["areas"] = gpd.GeoDataFrame(rows, columns=["name", "what", "geometry"], crs=points.crs)
    return layers


def _written(layers: Mapping[str, "GeoDataFrame"], suffix: str, driver: str, **options: Any) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"plan.{suffix}"
        for name, layer in layers.items():
            layer.to_file(path, driver=driver, layer=name, mode="a" if path.exists() else "w", index=False, **options)
        return path.read_bytes()


def _description(plan: Plan, name: str, *, site: bool = True) -> str:
    words = territory_of(plan.scenario).words
    return _inert(" ".join([f"{name}.", *words.cautions, words.site if site else ""]).strip())


def plan_geopackage(plan: Plan, name: str) -> bytes:
    return _written(_layers(plan), "gpkg", "GPKG", layer_metadata={"DESCRIPTION": _description(plan, name)})


def plan_geojson(plan: Plan, name: str) -> bytes:
    return _written(
        {"plan": _points(plan)}, "geojson", "GeoJSON", layer_options={"DESCRIPTION": _description(plan, name)}
    )


def plan_kml(plan: Plan, name: str) -> bytes:
    """Return the plan as a KML file.

    GDAL takes the outlines' colours from a column, and also writes that column as an attribute, which we remove.
    """
    layers = _layers(plan)
    layers["outlines"]["OGR_STYLE"] = "PEN(c:#FFD42EFF,w:2px);BRUSH(fc:#FFD42E30)"
    if "areas" in layers:
        layers["areas"]["OGR_STYLE"] = "PEN(c:#B04FC8FF,w:2px);BRUSH(fc:#B04FC860)"
    options = {"NAME": _inert(name), "DESCRIPTION": _description(plan, name)}
    return _STYLE_AS_ATTRIBUTE.sub(b"", _written(layers, "kml", "LIBKML", dataset_options=options))


def plan_gpx(plan: Plan, name: str) -> bytes:
    """Return the plan as GPX waypoints.

    A GPS unit shows `name` and `desc`. The year is also written as an extension, so that the file can be read back.
    """
    points = _points(plan)
    waypoints = points[["name", "year", "patch", "geometry"]].assign(desc=_description(plan, name))
    if jobs := {job.id: job for job in contents_of(plan).waypoints()}:
        others = _work_points(plan, _other_work(plan))
        releases = [_instruction(plan, jobs[number]) for number in contents_of(plan).release_numbers()]
        waypoints = pd.concat([waypoints.assign(task="Release", what=releases), others], ignore_index=True)
        waypoints["desc"] = waypoints.pop("what") + " " + waypoints["desc"].fillna(_description(plan, name, site=False))
    options = {"GPX_USE_EXTENSIONS": "YES", "CREATOR": "Biocontrol"}
    return _written({"waypoints": waypoints}, "gpx", "GPX", geometry_type="Point", dataset_options=options)
