"""Preserves as still maps: where the hemlock is, the work that is planned on it, and the trees that live."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from biocontrol.maps.content import Area, Label, Layer, Marker, MarkerKind
from biocontrol.maps.plans import fixed_markers, ground
from biocontrol.outcomes.preserves.trees import about, tree_outlook
from biocontrol.outcomes.preserves.work import numbers, span, what
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.jobs import Job
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import land_of, territory_of

_MOST_SURVEYS = 30


def stand_labels(scenario: Scenario) -> list[Label]:
    """Return the name of each known stand at a point inside it, the largest stand first."""
    land = land_of(scenario)
    shapes, known = land.stand_shapes.shapes, np.flatnonzero(land.stand_shapes.source >= 0)
    known = known[np.argsort(-shapely.area(shapes[known]), kind="stable")]
    points = land.stand_shapes.outlines.plane.to_degrees(shapely.point_on_surface(shapes[known]))
    return [Label(land.stand_names[stand], (point.x, point.y)) for stand, point in zip(known, points, strict=True)]


def hemlock_layer(scenario: Scenario) -> Layer:
    """Return a map that colours the known stands, and more faintly the preserves whose hemlock could be anywhere."""
    land, territory = land_of(scenario), territory_of(scenario)
    return Layer(
        "Hemlock" if territory.patches.size else "Where is your land?",
        (territory.score.amounts > 0) * (1.0 + land.cells.known),
        f"The hemlock of {territory.words.name}.",
        categories=("No hemlock", "Hemlock somewhere here", "Hemlock stand"),
        markers=fixed_markers(scenario),
        labels=stand_labels(scenario),
        **ground(scenario),
    )


def marked_jobs(plan: Plan, year: int | None = None, selected: int | None = None) -> list[Job]:
    """Return the jobs of one year, or of all, that get a mark of their own: the first at each point.

    The job with the number `selected` always does. Only the most useful surveys do.
    """
    first: dict[tuple[float, float, bool], Job] = {}
    for job in sorted(work_plan(plan).jobs, key=lambda job: job.id != selected):
        if job.id == selected or (year in (None, job.year) and job.rank <= _MOST_SURVEYS):
            first.setdefault((job.lon, job.lat, job.do == "survey"), job)
    return list(first.values())


def treatment_areas(plan: Plan, year: int | None = None) -> list[Area]:
    """Return the areas that are treated in one year, or in any."""
    work, areas = work_plan(plan), []
    for point, shape in work.areas.items():
        if jobs := [job for job in work.of("treat") if (job.lon, job.lat) == point and year in (None, job.year)]:
            when = span([job.year for job in jobs])
            areas.append(Area(shape, f"Area of job{'s' * (len(jobs) > 1)} {numbers(jobs)}: {what(*jobs)} in {when}"))
    return areas


def _markers(jobs: Sequence[Job], selected: int | None = None) -> list[Marker]:
    def marker(job: Job, kind: MarkerKind) -> Marker:
        return Marker(label=str(job.id), kind=kind, at=(job.lon, job.lat), year=job.year, selected=job.id == selected)

    return [marker(job, job.do) for job in jobs]


def work_layer(plan: Plan, year: int | None = None, selected: int | None = None) -> Layer:
    """Return a map of the work of one year, or of all. Its last markers are the `marked_jobs`."""
    layer = hemlock_layer(plan.scenario)
    return replace(
        layer,
        title=f"The work of {year}" if year else "The work",
        description="Where the plan surveys, treats and releases, numbered as on the crew's sheet.",
        markers=[*layer.markers, *_markers(marked_jobs(plan, year, selected), selected)],
        areas=treatment_areas(plan, year),
    )


def tree_layer(plan: Plan) -> Layer:
    trees, stand, end = tree_outlook(plan), land_of(plan.scenario).cells.stand, plan.scenario.time.end
    today, without, with_plan = trees.without[:, 0], trees.without[:, -1], trees.kept_up[:, -1]
    tips = np.array(
        [
            f"Here in all: {about(now)} today, {about(left)} in {end} with no more work, {about(kept)} with the plan"
            for now, left, kept in zip(today, without, with_plan, strict=True)
        ]
    )
    return Layer(
        f"Today's hemlocks alive in {end}",
        np.divide(100 * with_plan, today, out=np.full(len(today), np.nan), where=today > 0)[stand],
        f"The share of each stand's hemlocks that is alive in {end} if treatment is kept up and beetles save none.",
        "%",
        limits=(0, 100),
        tooltips=tips[stand].tolist(),
        markers=_markers([job for job in marked_jobs(plan) if job.do == "treat"]),
        labels=stand_labels(plan.scenario),
        areas=treatment_areas(plan),
        number_format=".0f",
        missing="No living hemlock",
        **ground(plan.scenario),
    )
