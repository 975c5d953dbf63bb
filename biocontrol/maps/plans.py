"""Scenarios and plans as maps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from biocontrol.maps.content import Layer, Marker, Movie, Panel
from biocontrol.maps.symbols import SHADES_FROM_PERCENT
from biocontrol.outcomes.figures import Outcome, outcome
from biocontrol.outcomes.opening import opening
from biocontrol.outcomes.reach import Reach
from biocontrol.planning.paper_run import packed
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import shapes_of
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories import territory_of
from biocontrol.words import counted

_YEARS_BETWEEN_CAPTIONS = 20
_DRAWN_LARGER = "Colonies are too small to see here, so each release is a blue dot, far larger than life."


def ground(scenario: Scenario) -> dict[str, Any]:
    """Return the keyword arguments that give a `Layer` or a `Movie` a scenario's shapes, focus and distance unit."""
    region = territory_of(scenario).rules.region
    focus = None if region.all() else np.flatnonzero(region).tolist()
    return {"shapes": shapes_of(scenario), "focus": focus, "miles": scenario.units.distance == "miles"}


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
            "required" if release in scenario.sites.required else "release",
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
    return [replace(mark, kind="colony") for mark in marks] if _too_small_to_see(found) else marks


def _readouts(found: Outcome, reach: Reach, field: Reach | None) -> list[str]:
    own, real = (one.amount.mean(axis=0) for one in (reach, field or reach))
    where = territory_of(found.scenario).words.all_the_land
    return [
        f"{found.size(amount)}{where}; with real beetles, {found.number(other)}"
        if field and amount
        else f"{found.size(amount)} with beetles{where}"
        for amount, other in zip(own, real, strict=True)
    ]


def _movie(
    found: Outcome,
    sides: Mapping[str, tuple[Reach, Reach | None, Iterable[tuple[str, int]]]],
    captions: dict[int, str],
    shared_title: str,
) -> Movie:
    """Return a movie with a panel for each entry of `sides`.

    `sides` maps a panel's title to its reach, its reach with real beetles if it has one, and its releases.
    """
    scenario, territory = found.scenario, territory_of(found.scenario)
    shown = slice(scenario.time.years.index(territory.description.first_year_shown), None)
    years, record_ends = list(scenario.time.years[shown]), territory.words.record_ends
    panels = [
        Panel(
            f"{title}: a what-if" if field and reach.amount.any() else title,
            reach.pest[shown],
            reach.beetles[shown],
            reach.future[shown],
            [*fixed_markers(scenario), *_colony_markers(found, releases)],
            _readouts(found, reach, field)[shown],
        )
        for title, (reach, field, releases) in sides.items()
    ]
    if _too_small_to_see(found):
        first = min((year for *_, releases in sides.values() for _, year in releases), default=years[-1] + 1)
        captions = {year: f"{text} {_DRAWN_LARGER}" if year >= first else text for year, text in captions.items()}
    return Movie(
        years,
        panels,
        f"The pest and the beetles from {years[0]} to {years[-1]}. {captions[years[-1]]}",
        record_ends if record_ends and years[0] <= record_ends < years[-1] else None,
        {year: text for year, text in captions.items() if year >= years[0]},
        note=" ".join(filter(None, [*territory.words.cautions, *found.sentences[1:], territory.words.record_note])),
        shared_title=shared_title,
        height=hemlock_height(scenario),
        **ground(scenario),
    )


def plan_movie(plan: Plan) -> Movie:
    return story(plan.releases, outcome(plan))


def picks_movie(plan: Plan) -> Movie:
    """Return the movie of a plan by the paper's method, with all of Algorithm 1's picks behind its releases."""
    movie, picked = plan_movie(plan), packed(plan.scenario).releases
    dots = [replace(marker, kind="pick") for marker in markers(plan.scenario, picked)]
    without, with_plan = movie.panels
    return replace(movie, panels=[without, replace(with_plan, markers=[*dots, *with_plan.markers])])


def story(releases: Sequence[tuple[str, int]], found: Outcome) -> Movie:
    """Return a movie of the invasion without the plan and with it, with captions at the key years."""
    scenario, territory = found.scenario, territory_of(found.scenario)
    years, words = scenario.time.years, territory.words
    infested, total = found.before.infested.mean(axis=0), found.figures["total"]

    def reached(year: int) -> str:
        share = infested[years.index(year)] / total if total else 0
        percent = "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 0.9999 else f"{share:.0%}"
        return f"By {year} the pest has reached {percent} of the {found.whole}."

    captions = {year: text for year, text in words.landmarks.items() if year in years}
    begins, ends = (pick((year for _, year in releases), default=min(scenario.time.releases)) for pick in (min, max))
    for year in range(territory.description.first_year_shown, begins, years.step):
        if year not in captions and (year - territory.description.first_year_shown) % _YEARS_BETWEEN_CAPTIONS == 0:
            captions[year] = reached(year)
        if words.record_ends and year - years.step <= words.record_ends < year:
            captions[year] = f"{reached(year)} {words.record_note}"
    first = counted(sum(year == begins for _, year in releases), "release")
    captions[begins] = f"{reached(begins)} The plan begins then, with {first}." if releases else reached(begins)
    if ends != begins:
        captions[ends] = f"By {ends} all {len(releases)} releases are made, and the colonies that took hold grow on."
    if found.field and releases:
        captions[begins] += f" From here on it is a what-if: as if {found.premise}."
        if ends != begins:
            captions[ends] = (
                f"By {ends} all {len(releases)} releases are made. This is a what-if: as if {found.premise}."
            )
    captions[years[-1]] = found.headline
    field = found.field
    sides = {
        "Without the plan": (found.before, field.before if field else None, ()),
        "With the plan": (found.after, field.after if field else None, releases),
    }
    return _movie(found, sides, captions, "Before the plan" if releases else "With no releases")


def beetle_layer(plan: Plan, more: Sequence[Marker] = ()) -> Layer:
    """Return a map of the numbered sites, over the expected share of each patch that has beetles in the last year."""
    scenario, end, found = plan.scenario, plan.scenario.time.end, outcome(plan)
    return Layer(
        f"Land with beetles in {end}" + ": a what-if" * bool(found.field),
        found.after.beetles[-1] * 100,
        f"The plan's {len(plan.releases)} release sites, numbered as in the table, and how far beetles reach by {end}.",
        "% expected",
        "cool",
        (0, 100),
        markers=[*fixed_markers(scenario), *_colony_markers(found, plan.releases, numbered=True), *more],
        number_format=".0f",
        **ground(scenario),
    )


def duel_movie(yours: Plan, solvers: Plan) -> Movie:
    own, theirs = outcome(yours), outcome(solvers)
    caption = (
        f"In {own.scenario.time.end}, {own.size(own.figures['with'])} have beetles with your plan, and "
        f"{own.number(theirs.figures['with'])} with the solver's."
    )
    spreading = "Beetles spread from each release, wherever they find the pest."
    if own.field and theirs.field:
        spreading = f"What if {own.premise}? {spreading}"
        caption = (
            f"What if {own.premise}? {caption} With real beetles it is {own.number(own.field.figures['with'])} and "
            f"{own.number(theirs.field.figures['with'])}."
        )
    sides = {
        title: (found.after, found.field.after if found.field else None, plan.releases)
        for title, found, plan in (("Your plan", own, yours), ("The solver's plan", theirs, solvers))
    }
    time = own.scenario.time
    captions = {min(time.releases): spreading, time.end: caption}
    return _movie(own, sides, captions, "Both plans")


@cache
def opening_movie() -> Movie:
    return story(*opening())
