"""Scenarios and plans as maps."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from biocontrol.errors import InputError
from biocontrol.maps.content import Layer, Marker, Movie, Panel
from biocontrol.maps.symbols import SHADES_FROM_PERCENT
from biocontrol.outcomes.figures import FAST, SLOW, Outcome, outcome
from biocontrol.outcomes.opening import opening
from biocontrol.outcomes.reach import Reach
from biocontrol.planning.paper_run import packed
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import shapes_of
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.territories import territory_of

_YEARS_BETWEEN_PAUSES = 20


def ground(scenario: Scenario, **instead: Any) -> dict[str, Any]:
    """Return the keyword arguments that give a `Layer` or a `Movie` a scenario's shapes, focus and distance unit."""
    region = territory_of(scenario).rules.region
    focus = None if region.all() else np.flatnonzero(region).tolist()
    return {"shapes": shapes_of(scenario), "focus": focus, "miles": scenario.units.distance == "miles"} | instead


def hemlock_height(scenario: Scenario) -> Layer | None:
    """Return the heights of a map in 3-D, which are the patches' hemlock, or None if they are not forest."""
    score = territory_of(scenario).score
    if score.hemlock_acres is None:
        return None
    amounts = score.hemlock_acres * score.measure.factor
    return Layer(
        "Forest with hemlock",
        amounts,
        "",
        score.measure.unit,
        limits=(0, float(amounts.max(initial=0))),
        number_format=",.0f" if amounts.max(initial=0) > 20 else ".1f",
        shapes=shapes_of(scenario),
    )


def markers(
    scenario: Scenario, releases: Iterable[tuple[str, int]], group: str = "", *, numbered: bool = False
) -> list[Marker]:
    releases = list(releases)
    patches = territory_of(scenario).patches.locate((patch for patch, _ in releases), "The plan")
    return [
        Marker(
            int(patch),
            release[1],
            str(number) if numbered else "",
            "required" if release in (*scenario.sites.required, *scenario.sites.kept) else "release",
            group,
        )
        for number, (patch, release) in enumerate(zip(patches, releases, strict=True), 1)
    ]


def fixed_markers(scenario: Scenario) -> list[Marker]:
    """Return markers for the forbidden patches, the surveys and the past releases."""
    territory = territory_of(scenario)
    return [
        *(Marker(int(patch), kind="forbidden") for patch in territory.rules.forbidden),
        *(Marker(mark.patch, mark.year, kind=mark.kind, at=mark.at) for mark in territory.description.marks),
    ]


def _too_small_to_see(found: Outcome) -> bool:
    """Say whether no colony from the plan's years can fill enough of its patch to colour it."""
    territory, time = territory_of(found.scenario), found.scenario.time
    oldest = (time.end - min(time.releases)) // time.step
    return bool(100 * territory.score.colony[oldest] < SHADES_FROM_PERCENT[0])


def _colony_markers(found: Outcome, releases: Iterable[tuple[str, int]], *, numbered: bool = False) -> list[Marker]:
    """Return markers for the releases, drawn as colonies if the colonies are too small to colour their patches."""
    marks = markers(found.scenario, releases, numbered=numbered)
    return [
        replace(mark, kind="colony") if mark.kind == "release" and _too_small_to_see(found) else mark for mark in marks
    ]


class _Course(NamedTuple):
    """One course of events, which becomes a movie's panel: an outcome, with its releases or without any."""

    title: str
    found: Outcome
    releases: Sequence[tuple[str, int]] | None

    @property
    def reach(self) -> Reach:
        return self.found.before if self.releases is None else self.found.after


def _panel(course: _Course, years: Sequence[int]) -> Panel:
    """Return the panel for these years. Its label is the land with beetles, or the infested land until there is any."""
    found, reach, scenario = course.found, course.reach, course.found.scenario
    steps = np.searchsorted(scenario.time.years, years, side="right") - 1
    where, begins = (
        territory_of(scenario).words.all_the_land,
        min((y for _, y in course.releases or ()), default=np.inf),
    )
    readouts = [
        f"{found.size(beetles)} with beetles{where}" if year >= begins else f"{found.size(infested)} infested{where}"
        for year, beetles, infested in zip(
            years, reach.amount.mean(axis=0)[steps], reach.infested.mean(axis=0)[steps], strict=True
        )
    ]
    marks = [*fixed_markers(scenario), *_colony_markers(found, course.releases or ())]
    return Panel(course.title, reach.pest[steps], reach.beetles[steps], reach.future[steps], marks, readouts)


def _years_shown(scenario: Scenario) -> list[int]:
    return [year for year in scenario.time.years if year >= territory_of(scenario).description.first_year_shown]


def _movie(courses: Sequence[_Course], years: list[int], shared_title: str, notes: Iterable[str]) -> Movie:
    """Return a movie with a panel for each course, whose captions follow the first one year by year."""
    scenario = courses[0].found.scenario
    words, plans = territory_of(scenario).words, [course.releases for course in courses]
    regions = [ground(course.found.scenario)["focus"] for course in courses]
    focus = None if None in regions else sorted({patch for region in regions for patch in region})
    is_one_plan = len({tuple(one) for one in plans if one is not None}) == 1
    captions, key_years = _captions(courses[0].found, years, plans[-1] or () if is_one_plan else ())
    begins = min((year for one in plans for _, year in one or ()), default=years[-1])
    return Movie(
        years,
        [_panel(course, years) for course in courses],
        f"The pest and the beetles from {years[0]} to {years[-1]}. {courses[-1].found.headline}",
        words.record_ends if words.record_ends and years[0] <= words.record_ends < years[-1] else None,
        captions,
        note=" ".join(dict.fromkeys(filter(None, [*words.cautions, *notes, words.record_note]))),
        shared_title=shared_title,
        height=hemlock_height(scenario),
        key_years=[year for year in (*key_years, begins, years[-1]) if years[0] <= year <= years[-1]],
        **ground(scenario, focus=focus),
    )


def _captions(
    found: Outcome, years: Sequence[int], releases: Sequence[tuple[str, int]]
) -> tuple[dict[int, str], list[int]]:
    """Return a caption for every year, so that none speaks of an earlier one, and the years at which to pause."""
    words, time = territory_of(found.scenario).words, found.scenario.time
    infested, total = found.before.infested.mean(axis=0), found.figures["total"]
    dates, captions = sorted(year for _, year in releases), {}
    key_years = [*years[:: max(_YEARS_BETWEEN_PAUSES // time.step, 1)], *words.landmarks, *dates[-1:]]
    for year in years:
        share = infested[np.searchsorted(time.years, year, side="right") - 1] / total if total else 0
        percent = "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 0.9999 else f"{share:.0%}"
        caption = f"By {year} the pest has reached {percent} of the {found.whole}."
        if words.record_ends and year - time.step <= words.record_ends < year:
            caption += f" {words.record_note}"
            key_years.append(year)
        elif dates and dates[0] <= year <= dates[-1]:
            made = sum(date <= year for date in dates)
            caption += f" Releases made: {made} of {len(dates)}."
        captions[year] = words.landmarks.get(year, caption)
    return captions, [year for year in key_years if not dates or year <= dates[-1]]


def plan_movie(plan: Plan) -> Movie:
    return story(plan.releases, outcome(plan))


def marked_movie(plan: Plan, new: tuple[Release, ...] = (), chosen: int | None = None) -> Movie:
    """Return a plan's movie for steering it: the `new` releases stand out, and the patch `chosen` is ringed.

    Under the paper's method, all of Algorithm 1's picks lie behind the releases.
    """
    movie, scenario = plan_movie(plan), plan.scenario
    is_packed = plan.solver == scenario.solver.name == "width"
    picks = [replace(dot, kind="pick") for dot in markers(scenario, packed(scenario).releases if is_packed else ())]
    fresh = {(mark.patch, mark.year) for mark in markers(scenario, new) if mark.kind == "release"}

    def marked(panel: Panel) -> Panel:
        own = [replace(one, kind="new") if (one.patch, one.year) in fresh else one for one in panel.markers]
        return replace(panel, markers=[*picks, *with_choice(own, chosen)])

    first, last = movie.panels
    return replace(movie, panels=[marked(first) if outcome(plan).fast else first, marked(last)])


def with_choice(marks: Sequence[Marker], chosen: int | None) -> list[Marker]:
    """Return the markers with those of the patch `chosen` selected. If it has none, it gets one."""
    if chosen is None or any(mark.patch == chosen for mark in marks):
        return [replace(mark, selected=chosen is not None and mark.patch == chosen) for mark in marks]
    return [*marks, Marker(chosen, kind="chosen", selected=True)]


def story(releases: Sequence[tuple[str, int]], found: Outcome) -> Movie:
    """Return a movie of the invasion without the plan and with it or, for an unknown speed, with it at each speed."""
    with_plan = _Course("With the plan" + ": a what-if" * bool(found.field), found, releases)
    courses = [_Course("Without the plan", found, None), with_plan]
    if found.fast:
        courses = [_Course(SLOW, found, releases), _Course(FAST, found.fast, releases)]
    shared_title = "Before the plan" if releases else "With no releases"
    return _movie(courses, _years_shown(found.scenario), shared_title, _notes(found))


def _notes(found: Outcome, *, is_alone: bool = True) -> list[str]:
    """Return a movie's small print. Where two plans are shown, it leaves out what real beetles would reach with one."""
    premise = f"The what-if is that {found.premise}." if found.field else ""
    return [premise, *(note for note in found.sentences[1:] if is_alone or not found.field or note != found.optimism)]


def pair_movie(names: tuple[str, str], one: Plan, other: Plan, fast: bool = False) -> Movie:
    """Return a movie of two plans side by side, each under its own settings, over the years that they share.

    A plan for beetles of unknown speed is shown with `fast` ones, or else with slow ones.
    """
    shapes, others = shapes_of(one.scenario), shapes_of(other.scenario)
    years = [
        year for year in _years_shown(one.scenario) if other.scenario.time.start <= year <= other.scenario.time.end
    ]
    if not (years and np.array_equal(shapes.points, others.points)):
        raise InputError("These two plans are for different land or years, so they cannot share a map.")
    courses = []
    for name, plan in zip(names, (one, other), strict=True):
        _, tag, found = outcome(plan).sides[-1 if fast else 0]
        courses.append(_Course(f"{name},{tag}" if tag else name, found, plan.releases))
    notes = [note for plan in (one, other) for note in _notes(outcome(plan), is_alone=False)]
    return _movie(courses, years, "Before the plans", notes)


def beetle_layer(plan: Plan, more: Sequence[Marker] = ()) -> Layer:
    """Return a map of the numbered sites, over the expected share of each patch that has beetles in the last year."""
    scenario, end, (_, tag, found) = plan.scenario, plan.scenario.time.end, outcome(plan).sides[-1]
    return Layer(
        f"Land with beetles in {end}{tag}",
        found.after.beetles[-1] * 100,
        f"The plan's {len(plan.releases)} release sites, numbered as in the table, and how far beetles reach by {end}.",
        "% expected",
        "cool",
        (0, 100),
        markers=[*fixed_markers(scenario), *_colony_markers(found, plan.releases, numbered=True), *more],
        number_format=".0f",
        **ground(scenario),
    )


@cache
def opening_movie() -> Movie:
    return story(*opening())
