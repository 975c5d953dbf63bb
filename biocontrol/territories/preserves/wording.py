"""Preserves in words."""

from collections.abc import Mapping

import numpy as np

from biocontrol import landscape as grid
from biocontrol.ecology.stands import SURVEY_HOLDS_YEARS
from biocontrol.ecology.trees import YEARS_WITHOUT_BEETLES
from biocontrol.territories.base import Words
from biocontrol.territories.preserves.land import Land
from biocontrol.words import counted

MADE_UP = "This is a made-up example: its preserves, stands, surveys and releases do not exist."
HELD_FOR_FINDS = "Held for finds"

# Each reason for closing land completes "A release would be ...".
FORBIDDEN = "on forbidden land"
LIFELESS = "on land with no living hemlock"
TREATED = "in a recently treated stand"
COLD = "where winters are too cold for the beetles"
SELDOM = "where too few releases take hold"
UNSEEN = "where the pest has not been found"
NONE_FOUND = "where a recent survey found no pest"
UNCHECKED = "beside a release that is too young to check"


def percent(chance: float) -> str:
    """Write a chance without ever claiming certainty."""
    return "under 1%" if chance < 0.005 else f"{min(chance, 0.99):.0%}"


def percents(chances: np.ndarray) -> str:
    """Write the range of some chances, such as "19% to 28%"."""
    return " to ".join(dict.fromkeys(f"{chance:.0%}" for chance in (chances.min(), chances.max())))


def pest_status(land: Land) -> list[str]:
    """Say for each preserve what was seen of the pest, and how likely it is if it was not."""
    seen = zip(land.first_find, land.last_absence, land.pest_chance, strict=True)
    return [
        f"Found in {found:.0f}"
        if np.isfinite(found)
        else f"{f'None found in {missed:.0f}' if np.isfinite(missed) else 'Not surveyed'}; "
        f"{percent(chance)} likely somewhere in it"
        for found, missed, chance in seen
    ]


def obstacle(closed: Mapping[str, np.ndarray], patches: np.ndarray) -> str:
    """Return the reason that closes most of these patches, if the reasons together close them all."""
    if not len(patches):
        return LIFELESS
    hits = {reason: cells[patches] for reason, cells in closed.items() if cells[patches].any()}
    return max(hits, key=lambda reason: hits[reason].sum()) if hits and np.any([*hits.values()], axis=0).all() else ""


def _site(land: Land) -> str:
    mapped = land.preserves["mapped"][land.preserves["hemlock_acres"] > 0]
    rough = "a point is only a neighbourhood, since we do not know where the hemlock stands"
    if mapped.all():
        return "Each point lies in a hemlock stand. Release on infested trees that are still healthy."
    lead = f"Where there is no stand map, {rough}" if mapped.any() else rough.capitalize()
    return f"{lead}: release on the nearest infested hemlock that is still healthy."


def survivors(land: Land) -> str:
    """Say how much of the forest that the acres count is still alive in the last year."""
    acres = land.stands["hemlock_acres"].to_numpy()[land.cells.stand] * land.cells.share
    if not acres.any():
        return ""
    alive = land.alive_for_beetles[-1] @ acres / acres.sum()
    return f"Where the pest has come, only about {percent(alive)} of that forest's hemlocks are alive by then."


def unspent(land: Land) -> str:
    """Return the label for money that a plan leaves: "Held for finds" while a survey could still open a preserve."""
    waiting = ~land.has_pest(land.today) & (land.preserves["hemlock_acres"] > 0) & ~land.forbidden
    return HELD_FOR_FINDS if waiting.any() else "Left unspent"


def words(land: Land, shared: Mapping[str, str]) -> Words:
    given, scenario, table, units = land.given, land.scenario, land.preserves, land.scenario.units
    name = counted(len(given.land), "made-up preserve" if given.made_up else "preserve")
    found, terms, rates = sum(survey.found for survey in given.surveys), scenario.terms, land.death_rate
    rate = " to ".join(dict.fromkeys(f"{rate:.1%}" for rate in np.sort(rates)[[0, -1]])) if len(rates) else "none"
    return Words(
        name,
        f"{_site(land)} Get any permit first.",
        {
            "Land": f"{name}, {table['acres'].sum() * units.per_acre:,.0f} {units.area}, with "
            f"{counted(len(set(land.stand_shapes.source) - {-1}), 'known stand')}, in cells of "
            f"{units.length(land.cells.size_m / 1000)}",
            "What counts": "Living hemlock with beetles, summed over the years"
            + (", times your priorities" if land.stands["priority"].nunique() > 1 else ""),
            **shared,
            "Pest": f"{counted(found, 'find')} and {counted(len(given.surveys) - found, 'survey')} without one; it "
            f"arrives with a chance of {given.arrival_chance:.0%} a year once it is in the area",
            "Trees": f"{rate} of infested trees die each year; beetles are assumed to prevent "
            f"{scenario.trees.beetle_effect:.0%} of those deaths",
            "Treatment": f"${terms.dollars_per_tree:,.2f} a tree, which protects it for {counted(terms.years, 'year')} "
            f"and keeps beetles off it for {YEARS_WITHOUT_BEETLES}",
            "Open land": f"The pest is found, or at least {given.least_pest_chance:.0%} likely with no survey against "
            f"it in {SURVEY_HOLDS_YEARS} years; a release takes hold at least {given.least_takes_hold:.0%} of the time",
            "Your rules": f"{counted(len(given.required), 'preserve')} required and {len(given.forbidden)} forbidden",
        },
        credits=grid.credits(),
        cautions=[MADE_UP] if given.made_up else [],
        score_note="Only hemlock that is still alive is counted.",
        open_land="the land that is open to releases (with the pest found or as good as certain, and mild enough)",
        place_title="Preserve",
        pest_title="Pest at the point (%)",
        case_title="If beetles spread",
        chance_title="Chance of the pest at each point",
        chance_note="The pest's chance at one point, in one year, differs from its chance of being somewhere in the "
        "preserve today.",
        all_the_land=" on all the land" if len(given.land) > 1 else "",
        shows_ids=False,
    )
