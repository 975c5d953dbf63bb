"""Our death rates beside those of tagged hemlocks at seven sites. Nothing was fitted to them."""

from functools import cache
from typing import NamedTuple

import pandas as pd

from biocontrol.ecology.trees import SITE_FACTOR_WORDS, SITE_FACTORS
from biocontrol.ecology.trials import Section
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.trees import census_of

TITLE = "How fast trees die"
_METHOD = (
    "The observed rates are yearly deaths, from all causes, of tagged hemlocks of 5 inches and more. They were "
    "computed from the vegetation plots of the National Ecological Observatory Network (DP1.10098) and of the National"
    " Park Service. Neither names the pest or records treatment; some trees in the Smokies burned, and Bartlett noted "
    "almost no insect damage. Ours is for 100 acres at about the same place, in the same years, with no survey."
)


class Site(NamedTuple):
    """A site with tagged trees. `observed` is the percent that died each year, and `low` to `high` its 95% range."""

    name: str
    lon: float
    lat: float
    first: int
    last: int
    trees: int
    observed: float
    low: float
    high: float


SITES = (
    Site("Great Smokies, TN", -83.50, 35.69, 2015, 2023, 107, 10.6, 6.1, 18.7),
    Site("Mountain Lake, VA", -80.52, 37.38, 2015, 2023, 29, 1.4, 0, 3.9),
    Site("Roosevelt-Vanderbilt, NY", -73.93, 41.77, 2007, 2019, 73, 2.3, 1.2, 3.9),
    Site("Harvard Forest, MA", -72.17, 42.54, 2014, 2023, 325, 1.2, 0.5, 2.1),
    Site("Saint-Gaudens, NH", -72.37, 43.50, 2006, 2018, 111, 0.6, 0.2, 1.0),
    Site("Marsh-Billings, VT", -72.53, 43.63, 2006, 2018, 69, 0.5, 0, 1.0),
    Site("Bartlett, NH", -71.29, 44.06, 2015, 2023, 443, 0.14, 0, 0.3),
)


def our_rates(site: Site) -> tuple[float, float, float]:
    """Return the percent of a site's trees that the model kills a year: as expected, and at each end of our range."""
    land = {
        "name": site.name,
        "shape": f"POINT ({site.lon} {site.lat})",
        "acres": 100,
        "hemlock_acres": 100,
        "trees": 1,
    }
    census = census_of(
        Scenario.preset("preserves").replace(preserves={"land": [land]}, time={"releases": [site.first]})
    )
    alive = [census.of_stand(0, factor=factor)[census.step(site.last)] for factor in (1, *SITE_FACTORS)]
    expected, slow, fast = (100 * (1 - share ** (1 / (site.last - site.first))) for share in alive)
    return expected, slow, fast


@cache
def section() -> Section:
    rates = {site: our_rates(site) for site in SITES}
    close = sum(site.low <= ours <= site.high for site, (ours, _, _) in rates.items())
    held = sum(slow <= site.observed <= fast for site, (_, slow, fast) in rates.items())
    meeting = sum(slow <= site.high and site.low <= fast for site, (_, slow, fast) in rates.items())
    rows = [
        (
            site.name,
            f"{site.first}–{site.last}",
            f"{site.trees}",
            f"{site.observed:g} ({site.low:g} to {site.high:g})",
            f"{ours:.1f} ({slow:.1f} to {fast:.1f})",
        )
        for site, (ours, slow, fast) in rates.items()
    ]
    finding = (
        f"Our figure lies within the observed 95% range at {close} of {len(SITES)} sites. So every number of trees is "
        f"shown with a range, for {SITE_FACTOR_WORDS} our rate. That range holds the observed rate at {held} sites, "
        f"and meets the observed range at {meeting}. Its width was chosen with these sites in view; the rates were not."
    )
    columns = ["Site", "Years", "Trees", "Observed, % a year (95% range)", "Ours (our range)"]
    return Section(title=TITLE, finding=finding, table=pd.DataFrame(rows, columns=columns), method=_METHOD)
