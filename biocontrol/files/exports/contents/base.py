"""What the exports hold of a plan that is only a list of releases, as on the range or a network."""

from collections.abc import Mapping
from typing import Any, ClassVar

import pandas as pd

from biocontrol.maps import layer_png, movie_png
from biocontrol.maps.content import Area
from biocontrol.maps.plans import beetle_layer, plan_movie
from biocontrol.outcomes import figures
from biocontrol.outcomes.assumptions import in_words
from biocontrol.outcomes.comparison import reach_figures
from biocontrol.outcomes.recommendation import recommendation
from biocontrol.outcomes.sites import readable_sites
from biocontrol.outcomes.speeds import share_words
from biocontrol.outcomes.spending import binding_words, spending, total_cost
from biocontrol.planning.plans import Plan
from biocontrol.progress import Progress
from biocontrol.scenarios.scenario import labelled
from biocontrol.stewardship.jobs import Job
from biocontrol.territories import territory_of
from biocontrol.words import upper_first


class Contents:
    """The parts of the exports that depend on the land. A land with more to say overrides the methods."""

    report_template = "report.html"
    release_fields: ClassVar[Mapping[str, str]] = {"patch": "patch", "year": "year"}
    """These columns of `site_table` describe a release in JSON, under these names."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    def report(self, progress: Progress) -> dict[str, Any]:
        """Return the values that `report_template` shows."""
        plan = self.plan
        progress(0, "Drawing the maps")
        rounds = spending(plan.scenario, plan.releases).fillna(-1)
        has_map = territory_of(plan.scenario).patches.shapes is not None
        return {
            "recommendation": recommendation(plan),
            "shares": share_words(plan),
            "conditions": self.conditions(),
            "found": figures.outcome(plan),
            "certificate": figures.certificate(plan),
            "score_meaning": figures.score_meaning(plan.scenario),
            "settings": in_words(plan.scenario),
            "binding": binding_words(plan),
            "pictures": has_map
            and (movie_png(plan_movie(plan), plan.scenario.time.end), layer_png(beetle_layer(plan))),
            "sites": readable_sites(plan).drop(columns=["County", "Forest or park", "Patch"], errors="ignore"),
            "spending": {unit: rows.to_dict("records") for unit, rows in rounds.groupby("unit", sort=False)},
        }

    def conditions(self) -> list[str]:
        """Return what the advice depends on, beyond the plan's own warnings."""
        return [warning] if (warning := figures.unrecovered(self.plan)) else []

    def json(self) -> dict[str, Any]:
        """Return the land's own keys in the command line's JSON."""
        return {}

    def text(self) -> str:
        """Return what the command line prints, if the land has more to say than a list of releases."""
        return ""

    def sheets(self) -> dict[str, pd.DataFrame]:
        """Return the workbook's sheets by their titles, all but that of the settings."""
        budgets = spending(self.plan.scenario, self.plan.releases).drop(columns="resource").round(2)
        return {
            "Plan": readable_sites(self.plan),
            "Summary": pd.DataFrame(self._summary(), columns=["What", "Figure"]),
            "Budgets": budgets.set_axis(["Year", "Resource", "Used", "Budget"], axis=1),
        }

    def _summary(self) -> list[tuple[str, Any]]:
        plan = self.plan
        found, words = figures.outcome(plan), territory_of(plan.scenario).words
        rows: list[tuple[str, Any]] = [(title, figures.as_number(text)) for title, text in reach_figures(plan).items()]
        for _, tag, one in found.sides:
            if one.anyway:
                without = figures.as_number(one.number(one.figures["without"]))
                rows.append((f"{upper_first(one.label)}{tag}, without the plan", without))
            rows.append(
                (f"{one.score.unit.capitalize()} added{tag}", figures.as_number(figures.rounded(one.score.mean)))
            )
        total = figures.as_number(found.number(found.figures["total"]))
        premise = [f"It is a what-if, in which {found.premise}."] if found.field else []
        return [
            *rows,
            (f"{found.measure.unit.capitalize()} {found.measure.of}".strip(), total),
            ("Notes", " ".join([*premise, share_words(plan), *found.sentences[1:]]).strip()),
            ("Range", found.spread_words),
            ("Cost", total_cost(plan)),
            *((title, text) for title, text in (("Quality", figures.certificate(plan)), ("Sites", words.site)) if text),
            *(("Warning", labelled(warning)) for warning in (*plan.warnings, *self.conditions())),
        ]

    def release_numbers(self) -> list[int]:
        """Return the number that each release has on maps, in the order of the plan's releases."""
        return list(range(1, len(self.plan.releases) + 1))

    def waypoints(self) -> list[Job]:
        """Return the jobs that a crew needs a point for, if the land has a work plan."""
        return []

    def areas(self) -> list[Area]:
        """Return the areas to treat, if the land has any."""
        return []
