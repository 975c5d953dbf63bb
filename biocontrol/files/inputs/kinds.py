"""What each kind of user's file does to a scenario. The app and scenario files both go through here."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import shapely

from biocontrol import landscape as grid
from biocontrol.errors import InputError
from biocontrol.files import reading
from biocontrol.files.inputs.entries import with_rows_added
from biocontrol.files.inputs.named_places import named_places
from biocontrol.files.inputs.tree_lists import read_stand_counts, read_stands_or_trees
from biocontrol.files.reading import Choices, Reading, Refusal, Upload
from biocontrol.files.reading.land import holds_stands, read_land
from biocontrol.files.reading.visits import read_checks
from biocontrol.scenarios import editing
from biocontrol.scenarios.budgets import NO_LIMIT
from biocontrol.scenarios.facts import FACTS
from biocontrol.scenarios.scenario import Scenario, value_of
from biocontrol.territories import Territory, land_of, territory_of


@dataclass(frozen=True)
class FileKind:
    """A kind of file that users bring, such as surveys. `setting` is where a reading's value goes, as "table.key"."""

    label: str
    help: str
    setting: str
    read: Callable[[Upload, Scenario, Choices], Reading[Any]]
    has_values: bool = False


def read_plan(
    upload: Upload, scenario: Scenario, choices: Choices | None = None, *, on_steps: bool = True
) -> Reading[tuple[tuple[str, int], ...]]:
    years = scenario.time.years if on_steps else None
    return _PLAN_READERS[scenario.kind.name](upload, territory_of(scenario), years, choices)


def _plan_of_nodes(upload: Upload, territory: Territory, years: range | None, choices: Choices | None) -> Reading[Any]:
    coordinates = territory.patches.shapes.points if territory.patches.shapes else None
    return reading.read_releases(
        upload, territory.patches.ids.tolist(), years, coordinates=coordinates, choices=choices
    )


def _plan_of_points(upload: Upload, territory: Territory, years: range | None, choices: Choices | None) -> Reading[Any]:
    # A plan's jobs are still to be done, so a column that says so leaves none out.
    choices = (choices or Choices()).with_column("done", None)
    found: Reading[Any] = reading.read_release_points(upload, choices=choices)
    patches = territory.patches.holding([row["lon"] for row in found.value], [row["lat"] for row in found.value])
    if row := next((row for row, patch in zip(found.value, patches, strict=True) if patch < 0), None):
        where = f"the release of {row['year']} at {row['lat']:.5f}, {row['lon']:.5f}"
        raise Refusal(f"{upload.name}: {where} {_why_off_hemlock(territory, row['lon'], row['lat'])}", found.layout)
    releases = zip(territory.patches.ids[patches], (row["year"] for row in found.value), strict=True)
    return replace(found, value=tuple(dict.fromkeys(releases)))


def _why_off_hemlock(territory: Territory, lon: float, lat: float) -> str:
    land = land_of(territory.scenario)
    names = land.names(shapely.intersects_xy(land.stand_shapes.outlines.degrees, lon, lat))
    if not names:
        return "is on none of the preserves. Move it, or add its preserve."
    return f"is in “{names[0]}”, but in none of its hemlock stands. Move it into one, or add its stand."


def _by_point_or_name(read: Callable[..., Reading[Any]]) -> Callable[[Upload, Scenario, Choices], Reading[Any]]:
    return lambda upload, scenario, choices: read(upload, choices=choices, places=partial(named_places, scenario))


_PLAN_READERS: dict[str, Callable[[Upload, Territory, range | None, Choices | None], Reading[Any]]] = {
    "range": lambda upload, _, years, choices: reading.read_releases(upload, grid.load(), years, choices=choices),
    "network": _plan_of_nodes,
    "preserves": _plan_of_points,
}


def _boundary(upload: Upload, _: Scenario, choices: Choices) -> Reading[Any]:
    return reading.read_boundary(upload, grid.load(), choices=choices)


def _values(upload: Upload, _: Scenario, choices: Choices) -> Reading[Any]:
    return reading.read_values(upload, grid.load(), choices=choices)


KINDS = {
    "surveys": FileKind(
        "Pest surveys",
        "Where and when the adelgid was seen: your own table, or an EDDMapS, iNaturalist, "
        "GBIF or iMapInvasives export.",
        "pest.surveys",
        lambda upload, _, choices: reading.read_surveys(upload, grid.load(), choices=choices),
    ),
    "past_releases": FileKind(
        "Past releases",
        "Where and when you have already released beetles: patch or longitude and latitude, and a year or date. "
        "One that is marked as failed is skipped.",
        "sites.past",
        partial(read_plan, on_steps=False),
    ),
    "boundary": FileKind(
        "Region boundary", "The outline of your service area, or a list of counties.", "region.patches", _boundary
    ),
    "forbidden": FileKind(
        "Areas you cannot enter", "Every patch that these touch is forbidden.", "sites.forbidden", _boundary
    ),
    "required": FileKind(
        "Required releases",
        "Releases that every plan must include: a place and a release year.",
        "sites.required",
        read_plan,
    ),
    "priorities": FileKind(
        "Priority areas", "Places with a number that says how much each matters.", "benefit.priorities", _values, True
    ),
    "offices": FileKind(
        "Offices",
        "Where your volunteers start from: a name, a longitude and a latitude.",
        "costs.offices",
        lambda upload, _, choices: reading.read_offices(upload, choices=choices),
    ),
    "costs": FileKind(
        "A further cost",
        "Places with the cost of one more resource, such as staff hours.",
        "costs.extra",
        _values,
        True,
    ),
}


PLAN = FileKind(
    "A plan to score",
    "Releases to score or to plan around: patch or longitude and latitude, and a year.",
    "",
    read_plan,
)
"""A plan is scored under a scenario, and is no part of it."""


_ON_PRESERVES = {
    "preserves": FileKind(
        "Preserves",
        f"Outlines, or points with acres, each with a name. Optional: {', '.join(FACTS)}.",
        "preserves.land",
        lambda upload, _, choices: read_land(upload, choices=choices),
    ),
    "stands": FileKind(
        "Stands",
        "A map of hemlock stands, a map of forest types, or points with acres. You tick which types hold hemlock.",
        "preserves.stands",
        read_stands_or_trees,
    ),
    "surveys": replace(
        KINDS["surveys"],
        help="A point or a preserve's name, a year or date, and whether you found the adelgid.",
        setting="preserves.surveys",
        read=_by_point_or_name(reading.read_survey_points),
    ),
    "past_releases": replace(
        KINDS["past_releases"],
        help="A point or a preserve's name, and a year or date. Optional: beetles, and established (yes or no).",
        setting="preserves.past_releases",
        read=_by_point_or_name(reading.read_release_points),
    ),
    "past_treatments": FileKind(
        "Past treatments",
        "Insecticide treatments: a point or a preserve's name, and a year or date. Optional: a count of trees.",
        "preserves.past_treatments",
        _by_point_or_name(reading.read_treatments),
    ),
    "checks": FileKind(
        "Checks of releases",
        "Searches for your beetles: a point or a preserve's name, a year or date, and beetles found (yes or no).",
        "preserves.checks",
        _by_point_or_name(read_checks),
    ),
    "counts": FileKind(
        "Later counts",
        "A point or a name, a year or date, and the living trees or their health. Or a list of tagged trees.",
        "preserves.counts",
        read_stand_counts,
    ),
    **{kind: KINDS[kind] for kind in ("required", "offices")},
}
_BY_LAND = {
    "range": KINDS,
    "preserves": _ON_PRESERVES,
    "network": {kind: KINDS[kind] for kind in ("required", "past_releases")},
}


def kinds_for(scenario: Scenario) -> dict[str, FileKind]:
    """Return the kinds of file that apply to the scenario's land, in the order in which they should be read."""
    return _BY_LAND[scenario.kind.name]


def kind_read(kind: str, value: Any) -> str:
    """Return the kind that a file turned out to be, since preserves may be a stand map, and stands a list of trees."""
    if kind == "stands" and value and "shape" not in value[0]:
        return "counts"
    return "stands" if kind == "preserves" and holds_stands(value) else kind


def held(scenario: Scenario, kind: str) -> Any:
    return value_of(scenario, kinds_for(scenario)[kind].setting)


def without(scenario: Scenario, kind: str) -> Scenario:
    """Return the scenario without the data from that kind of file, or the settings that need it."""
    if kind == "preserves":
        return editing.with_land(scenario, ())
    if kind == "stands":
        return editing.with_stands(scenario, ())
    table, key = kinds_for(scenario)[kind].setting.split(".")
    tables: dict[str, Any] = {table: {key: type(held(scenario, kind))()}}
    if kind == "costs":
        tables["budgets"] = dict.fromkeys(scenario.costs.extra, NO_LIMIT)
    if kind == "priorities" and scenario.benefit.counts == "priority":
        tables["benefit"]["counts"] = "acres"
    return scenario.replace(**tables)


def applied(scenario: Scenario, kind: str, value: Any, resource: str = "") -> Scenario:
    """Return the scenario with a reading's value added to what it holds. `resource` names a further cost."""
    kind = kind_read(kind, value)
    setting, old = kinds_for(scenario)[kind].setting, held(scenario, kind)
    table, key = setting.split(".")
    match setting:
        case "preserves.land":
            return editing.with_more_land(scenario, value)
        case "preserves.stands":
            return editing.with_more_stands(scenario, value)
        case "pest.surveys":
            value = old | {patch: min(year, old.get(patch, year)) for patch, year in value.items()}
        case "benefit.priorities":
            return scenario.replace(benefit={"counts": "priority", "priorities": old | value})
        case "costs.extra":
            if not resource:
                raise InputError("The further resource has no name. Give it one, such as hours.")
            value = old | {resource: value}
        case "costs.offices":
            value = [*old, *(dict(zip(("name", "lon", "lat"), office, strict=True)) for office in value)]
        case "preserves.past_releases":
            checks = [{"lon": row["lon"], "lat": row["lat"]} | one for row in value for one in row.get("checks", ())]
            scenario = applied(scenario, "checks", checks) if checks else scenario
            value = with_rows_added(old, list(map(_without_checks, value)))
        case _ if table == "preserves":
            value = with_rows_added(old, value)
        case _:
            value = [*old, *value]
    if isinstance(value, list):
        value = tuple(dict.fromkeys(value_of(scenario.replace(**{table: {key: value}}), setting)))
    return scenario.replace(**{table: {key: value}})


def _without_checks(release: dict[str, Any]) -> dict[str, Any]:
    """Return a release without its dated results, which the record holds as checks."""
    own = {key: its for key, its in release.items() if key != "checks"}
    return own | {"established": None} if "checks" in release else own


def network_tables(nodes: Upload, edges: Upload, warn: Callable[[str], None]) -> dict[str, Any]:
    """Return the table `network` of a scenario. `warn` is called with each doubt about the two files."""
    tables = asdict(reading.read_network(nodes, edges))
    for doubt in tables.pop("doubts"):
        warn(doubt)
    return tables
