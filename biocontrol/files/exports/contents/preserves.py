"""What the exports hold of a plan on preserves: the advice, the work, the trees and the money."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, ClassVar

import pandas as pd

from biocontrol.ecology.trees import SITE_FACTOR_WORDS
from biocontrol.files.exports.contents.base import Contents
from biocontrol.files.exports.contents.preserves_report import preserves_report
from biocontrol.maps.content import Area
from biocontrol.maps.preserves import treatment_areas
from biocontrol.outcomes import figures, parts
from biocontrol.outcomes.preserves import advice, cautions, history, money, promise, work
from biocontrol.outcomes.preserves.strategies import option_table, options
from biocontrol.outcomes.preserves.trees import tree_figures, tree_outlook
from biocontrol.planning.study import Study
from biocontrol.progress import Progress
from biocontrol.scenarios.scenario import labelled
from biocontrol.stewardship import record
from biocontrol.stewardship.changes import changes
from biocontrol.stewardship.jobs import Job
from biocontrol.stewardship.strategies import strategy_plans
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.words import dollars


class PreserveContents(Contents):
    report_template = "preserves.html"
    release_fields: ClassVar[Mapping[str, str]] = {
        **Contents.release_fields,
        "preserve": "preserve",
        "lon": "lon",
        "lat": "lat",
        "cost_insects": "beetles",
        "cost_dollars": "dollars",
    }

    def report(self, progress: Progress) -> dict[str, Any]:
        return preserves_report(self.plan, progress)

    def conditions(self) -> list[str]:
        return [*work.loss_lines(self.plan), *cautions.alerts(self.plan), *cautions.conditions(self.plan)]

    def json(self) -> dict[str, Any]:
        plan, jobs, lasts = self.plan, work_plan(self.plan), self.plan.scenario.terms.years
        return {
            "preserves": parts.part_figures(plan),
            "colonies": work.colonies(plan),
            "surveys": [{"preserve": job.preserve, "year": job.year} for job in work.surveys_by_rank(plan)],
            "treatments": [
                {"preserve": job.preserve, "stand": job.stand, "year": job.year, "trees": round(job.amount)}
                | {"dollars": job.dollars, "protected_until": job.year + lasts, "lon": job.lon, "lat": job.lat}
                for job in jobs.of("treat")
            ],
            "trees": tree_outlook(plan).figures,
            "upkeep": promise.promise(plan).upkeep,
            "groves": [asdict(grove) for grove in promise.promise(plan).groves],
            "work": jobs.table().to_dict("records"),
            "changes": [*map(work.change_line, changes(jobs))],
            "history": [asdict(year) for year in record.history(plan.scenario)],
            "advice": [*advice.recommendation(plan), *promise.wanting(plan), *promise.afterwards(plan)],
        }

    def text(self) -> str:
        """Return the advice, then the work year by year, the money, and a line on each preserve."""
        plan = self.plan
        jobs = [
            f"{year}, no. {numbers}. {action} ({season}): {where}. {what}. {cost}. {why}."
            for year, numbers, action, season, where, what, why, cost in work.work_table(plan).itertuples(index=False)
        ]
        each = [
            f"{name}: hemlock {hemlock}. {pest}. {why}"
            for name, hemlock, pest, _, why in parts.part_summary(plan).itertuples(index=False)
        ]
        done = history.history_table(plan.scenario)
        blocks = (
            [*advice.recommendation(plan), *promise.wanting(plan), *promise.afterwards(plan), advice.loss(plan)],
            [*map(work.change_line, changes(work_plan(plan)))],
            jobs,
            [money.money_table(plan).to_string(index=False)],
            ["Done, of planned:", done.to_string(index=False)] if len(done) else [],
            each,
            [*figures.outcome(plan).sentences, figures.certificate(plan)] if plan.releases else [],
            ["The plan breaks a budget."] * (not plan.feasible),
        )
        return "\n\n".join("\n".join(block).rstrip() for block in blocks if block)

    def sheets(self) -> dict[str, pd.DataFrame]:
        """Return the crew's sheet, a summary, and a sheet for each further subject that has anything to show."""
        plan, dollars_by_year = self.plan, money.money(self.plan).round(2).rename(columns=str.capitalize)
        further = {
            "Groves": promise.grove_table(plan),
            "Preserves": self._preserves(),
            "Money": dollars_by_year.rename_axis("Year").reset_index(),
            "Strategies": option_table(options(plan, strategy_plans(plan))),
            "History": history.history_numbers(plan.scenario),
        }
        summary = pd.DataFrame(self._summary(), columns=["What", "Figure"])
        filled = {title: table for title, table in further.items() if len(table)}
        return {"Work plan": work.crew_table(plan), "Summary": summary, **filled}

    def _summary(self) -> list[tuple[str, Any]]:
        plan, jobs = self.plan, work_plan(self.plan)
        sections = {
            "Plan": advice.recommendation(plan),
            "Afterwards": promise.afterwards(plan),
            "If nothing more is done": [advice.loss(plan)],
            "Cost": [dollars(jobs.dollars)],
            "Which trees": [work.WHICH_TREES] * bool(jobs.of("treat")),
            "Condition": self.conditions(),
            "Warning": [*map(labelled, plan.warnings)],
            "Range": [f"The low and the high figures are for trees that die at {SITE_FACTOR_WORDS} our rate."],
            "For the crew": ["On the sheet Work plan, put yes under done, and yes or no under found. Then upload it."],
        }
        return [(title, line) for title, lines in sections.items() for line in lines]

    def _preserves(self) -> pd.DataFrame:
        end = self.plan.scenario.time.end
        titles = {
            "today": "Hemlocks today",
            "without": f"In {end}, with no more work",
            "low": "With no more work, low",
            "high": "With no more work, high",
            "with": f"In {end}, if this plan then stops",
            "with_low": "If it stops, low",
            "with_high": "If it stops, high",
            "kept_up": f"In {end}, if treatment is kept up",
            "beetles_may_add": "Beetles may add (assumed)",
        }
        each = parts.part_table(self.plan).map(
            lambda cell: figures.as_number(figures.rounded(cell)) if isinstance(cell, float) else cell
        )
        return each.join(tree_figures(self.plan)[list(titles)].rename(columns=titles).round())

    def release_numbers(self) -> list[int]:
        study, numbers = (
            Study(self.plan.scenario),
            {(job.cell, job.year): job.id for job in work_plan(self.plan).of("release")},
        )
        releases = study.indexed(self.plan.releases)
        return [numbers[cell, study.years[step]] for cell, step in zip(releases.patches, releases.steps, strict=True)]

    def waypoints(self) -> list[Job]:
        """Return the jobs, less the surveys and checks that only repeat the point of an earlier one or of a release."""
        jobs, seen = [], set[tuple[bool, float, float]]()
        for job in work_plan(self.plan).jobs:
            point = job.do == "survey", job.lon, job.lat
            jobs += [job] if job.do in ("treat", "release") or point not in seen else []
            seen |= {point} if job.do != "treat" else set()
        return jobs

    def areas(self) -> list[Area]:
        return treatment_areas(self.plan)
