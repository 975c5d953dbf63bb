"""A plan on the range, or on any network, as a few plain sentences for a board."""

from biocontrol.outcomes.spending import total_cost
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study
from biocontrol.words import counted, listing


def recommendation(plan: Plan) -> list[str]:
    """Return a few sentences on what to do."""
    study = Study(plan.scenario)
    releases, territory = study.indexed(plan.releases), study.territory
    if not len(releases):
        return [f"This plan makes no release in {territory.words.name}."]
    years = sorted({release.year for release in plan.releases})
    when = f"in {years[0]}" if len(years) == 1 else f"from {years[0]} to {years[-1]}"
    places = territory.patches.places(releases.patches[releases.steps == releases.steps.min()])
    first = [
        f"{place} ({places.count(place)})" if places.count(place) > 1 else place for place in dict.fromkeys(places)
    ]
    return [
        f"Make {counted(len(releases), 'release')} of beetles in {territory.words.name} {when}, "
        f"for {total_cost(plan)} in all.",
        f"Begin in {years[0]} with {counted(len(places), 'release')}: "
        f"{'; '.join(first) if len(first) <= 6 else listing(first)}.",
    ]
