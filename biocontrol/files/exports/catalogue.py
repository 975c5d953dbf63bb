"""Every file that a plan can become. The app and the command line both offer this list."""

from collections.abc import Callable
from dataclasses import dataclass

from biocontrol.files.exports import gis, tables
from biocontrol.files.exports.report import report_html
from biocontrol.files.saved.project import SUFFIX, Project, project_file
from biocontrol.maps import movie_gif, movie_html, movie_png
from biocontrol.maps.plans import plan_movie
from biocontrol.planning.plans import Plan

UNNAMED = "Hemlock plan"


@dataclass(frozen=True)
class Export:
    """One kind of file that a plan can be exported as.

    `make` takes a plan and its name, and returns the content. `ending` follows the stem of the file's name.
    """

    label: str
    purpose: str
    ending: str
    make: Callable[[Plan, str], bytes | str]
    needs_map: bool = True


EXPORTS = {
    "report": Export("Board report", "Opens in a browser, ready to print.", "-report.html", report_html, False),
    "xlsx": Export(
        "Workbook", "The plan, a summary, the money and the settings, for Excel.", ".xlsx", tables.plan_workbook, False
    ),
    "csv": Export("CSV", "The sites as a plain table.", ".csv", lambda plan, _: tables.plan_csv(plan), False),
    "gpx": Export("GPX", "Points for the crew's GPS.", ".gpx", gis.plan_gpx),
    "kml": Export("KML", "Points and outlines, for Google Earth and phone maps.", ".kml", gis.plan_kml),
    "gpkg": Export("GeoPackage", "Points and outlines, for QGIS and ArcGIS.", ".gpkg", gis.plan_geopackage),
    "geojson": Export("GeoJSON", "Points, for web maps.", ".geojson", gis.plan_geojson),
}
"""The app offers the player's files and the project elsewhere, with choices of their own."""

_CREW_SHEET = Export(
    "Crew's sheet",
    "Every job, to fill in and upload when the year is over.",
    "-work.csv",
    lambda plan, _: tables.work_csv(plan),
)


def exports_for(plan: Plan) -> dict[str, Export]:
    """Return the files that the app offers for a plan. On preserves, the crew's sheet takes the place of the CSV."""
    return EXPORTS | {"csv": _CREW_SHEET} if plan.scenario.preserves else EXPORTS


EVERYTHING = EXPORTS | {
    "gif": Export("Animation", "For slides.", ".gif", lambda plan, _: movie_gif(plan_movie(plan))),
    "png": Export(
        "Picture", "The last year.", ".png", lambda plan, _: movie_png(plan_movie(plan), plan.scenario.time.end)
    ),
    "player": Export("Offline player", "For meetings.", "-player.html", lambda plan, _: movie_html(plan_movie(plan))),
    "project": Export(
        "Project",
        "Opens in the app.",
        f".{SUFFIX}",
        lambda plan, name: project_file(Project(plan.scenario, name, plan)),
        False,
    ),
}
