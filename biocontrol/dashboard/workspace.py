"""One visitor's work. The scenario here is the only copy of the settings; widgets show it and change it."""

import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, wraps
from itertools import chain, compress, count
from typing import Any, NamedTuple

import streamlit as st

from biocontrol import clock
from biocontrol.dashboard.runtime.jobs import Queue, Ticket
from biocontrol.dashboard.widgets.text import message
from biocontrol.ecology.species import FAST_SPREAD_KM_PER_YEAR, FIELD
from biocontrol.ecology.trees import BEETLES_A_YEAR
from biocontrol.errors import InputError
from biocontrol.files.reading import Upload
from biocontrol.files.saved.project import Project
from biocontrol.outcomes.opening import PRESET
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import shapes_of
from biocontrol.planning.study import Study
from biocontrol.scenarios import editing
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.scenarios.unused import without_unused
from biocontrol.stewardship.sheet import Sheet
from biocontrol.teaching.lessons import CHALLENGE
from biocontrol.territories import territory_of

MOST_PLANS = 20
FIRST_BUDGET = 5000
UNKNOWN_SPEED = "unknown speed"
AFTER_A_PLAN = ("shares", "fresh", "proof")
"""These are the purposes of the jobs that run behind a plan on show, in their order."""


@cache
def _starting(preset: str, year: int) -> Scenario:
    scenario = editing.starting_in(Scenario.preset(preset), year)
    if not scenario.preserves:
        return scenario
    budgets = {"dollars": FIRST_BUDGET, "insects": BEETLES_A_YEAR}
    return editing.over_one_cycle(scenario.replace(budgets=budgets, treatment={"strategy": "recommended"}))


def new_work(preset: str) -> Scenario:
    """Return a preset as new work starts on it: in the coming season and, on preserves, with the recommended plan."""
    return _starting(preset, clock.coming_season())


class Step(NamedTuple):
    """A decision about the plan: the settings and the plan before it, and the settings after it."""

    before: Scenario
    plan: Plan | None
    after: Scenario


@dataclass
class Game:
    scenario: Scenario = CHALLENGE
    releases: tuple[Release, ...] = ()
    refusal: str = ""
    """Shown beside the map, since a banner above it would move the map under the pointer."""


@dataclass
class Workspace:
    """One visitor's settings, plans, uploads and running jobs.

    `refusal` says why the last action failed, `said` holds the errors on the page, and `tickets` holds the jobs by
    purpose. `preview` is a first plan, on show while a better one is sought. `earlier` is the plan that a solve
    replaced. `sheets` holds what has been filled in for years that are not closed, and `last_step` what Undo restores.
    `beetle_change` holds the settings before and after the last change of beetle.
    """

    scenario: Scenario = field(default_factory=lambda: new_work(PRESET))
    name: str = ""
    plan: Plan | None = None
    preview: Plan | None = None
    earlier: Plan | None = None
    plans: dict[str, Plan] = field(default_factory=dict)
    draft: tuple[Release, ...] = ()
    uploads: tuple[tuple[str, Upload], ...] = ()
    refusal: str = ""
    said: set[str] = field(default_factory=set)
    tickets: dict[str, Ticket] = field(default_factory=dict)
    shelved: dict[str, Scenario] = field(default_factory=dict)
    game: Game = field(default_factory=Game)
    challenge_link: str = ""
    sheets: dict[int, Sheet] = field(default_factory=dict)
    last_step: Step | None = None
    beetle_change: tuple[Scenario, Scenario] | None = None

    def adopt(self, scenario: Scenario) -> None:
        """Check a scenario and make it the visitor's settings.

        Settings for another kind of land are kept in `shelved`. A drawn release that is off the new land is dropped,
        and so are the years' sheets once no preserve is left.
        """
        study = Study(scenario)
        shapes_of(scenario)
        study.check_names()
        if scenario.kind != self.scenario.kind:
            self.shelved[self.scenario.kind.name] = self.scenario
            self.shelved.pop(scenario.kind.name, None)
        on_land = study.territory.patches.find([release.patch for release in self.draft]) >= 0
        if scenario.preserves and not scenario.preserves.land:
            self.sheets = {}
        self.scenario, self.draft = scenario, tuple(compress(self.draft, on_land))

    def change(self, **tables: Any) -> None:
        self.adopt(without_unused(self.scenario.replace(**tables)))

    def on(self, preset: str) -> Scenario:
        """Return the visitor's latest settings for that preset's kind of land, or else new work on it."""
        fresh, known = new_work(preset), self.shelved | {self.scenario.kind.name: self.scenario}
        found = known.get(fresh.kind.name, fresh)
        return found if found.units == self.scenario.units else found.replace(units=self.scenario.units)

    def decide(self, scenario: Scenario, plan: Plan | None = None) -> None:
        """Take up a decision about the plan, with the new plan if that is made already. It can be undone."""
        step = Step(self.scenario, self.plan, scenario)
        self.adopt(scenario)
        self.last_step = step
        if plan:
            self.show(plan, self.plan)

    @property
    def can_undo(self) -> bool:
        return self.last_step is not None and self.last_step.after == self.scenario

    def undo(self) -> None:
        if self.last_step and self.can_undo:
            self.drop("solve")
            self.adopt(self.last_step.before)
            self.show(self.last_step.plan)
            self.last_step = None

    def choose_beetle(self, choice: str) -> None:
        """Plan for a species as it was measured or, with `UNKNOWN_SPEED`, for real beetles that may be far faster."""
        before = self.scenario
        scenario = territory_of(before).description.with_species(FIELD if choice == UNKNOWN_SPEED else choice)
        if choice == UNKNOWN_SPEED:
            scenario = scenario.replace(predator={"fast_km_per_year": FAST_SPREAD_KM_PER_YEAR})
        self.adopt(scenario)
        self.beetle_change = before, self.scenario

    def choose_units(self, **units: str) -> None:
        """Change the units of the settings and of the plans, which stay valid since units change no result."""
        self.change(units=units)

        def converted(plan: Plan) -> Plan:
            return replace(plan, scenario=plan.scenario.replace(units=self.scenario.units))

        self.show(self.plan and converted(self.plan))
        self.plans = {name: converted(plan) for name, plan in self.plans.items()}

    def show(self, plan: Plan | None, earlier: Plan | None = None) -> None:
        self.drop(*AFTER_A_PLAN)
        self.plan, self.earlier = plan, earlier

    def start(self, purpose: str, queue: Queue, function: Callable[..., Any], *arguments: Hashable) -> None:
        """Submit a job to a queue, in place of the last job for that purpose."""
        ticket = queue.submit(function, *arguments)
        self.drop(purpose)
        self.tickets[purpose] = ticket

    def drop(self, *purposes: str) -> None:
        for purpose in purposes:
            if ticket := self.tickets.pop(purpose, None):
                ticket.release()

    def result(self, purpose: str) -> Any:
        """Return the latest result of the job for that purpose, or None if there is none yet."""
        return self.tickets[purpose].job.result if purpose in self.tickets else None

    def saved_as(self, plan: Plan) -> str | None:
        """Return the name under which a plan is saved, or None if it is not."""
        same = (plan.scenario, plan.releases)
        return next((name for name, one in self.plans.items() if (one.scenario, one.releases) == same), None)

    def keep(self, name: str, plan: Plan) -> str:
        """Save a plan, and return its name. No saved plan is replaced: a name that is taken gets a number."""
        name = name.strip() or "Plan"
        if name == self.saved_as(plan):
            return name
        if len(self.plans) >= MOST_PLANS:
            raise InputError(f"{MOST_PLANS} plans are saved, which is the limit. Delete one on Compare.")
        stem = re.sub(r" \(\d+\)$", "", name)
        names = chain([name], (f"{stem} ({number})" for number in count(2)))
        name = next(one for one in names if one not in self.plans)
        self.plans[name] = plan
        return name

    def bring_back(self, name: str) -> None:
        """Show a saved plan, with its settings. The plan that it replaces is saved first, if it was not."""
        if self.plan and not self.saved_as(self.plan):
            self.keep(self.name, self.plan)
        self.drop("solve")
        self.decide(self.plans[name].scenario)
        self.show(self.plans[name])
        self.name = name

    def project(self) -> Project:
        plans, shelved = dict(self.plans), (*self.shelved.values(),)
        return Project(self.scenario, self.name, self.plan, plans, self.draft, self.uploads, shelved, dict(self.sheets))

    def open(self, project: Project) -> None:
        self.adopt(project.scenario)
        self.drop(*self.tickets)
        self.show(project.plan)
        self.name, self.plans = project.name, dict(project.plans)
        self.draft, self.uploads, self.sheets = project.draft, project.uploads, dict(project.sheets)
        self.shelved = {scenario.kind.name: scenario for scenario in project.shelved}


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]


def action(function: Callable[..., object]) -> Callable[..., None]:
    """Wrap a function as a callback whose InputError is shown at the top of the page."""

    @wraps(function)
    def attempt(*arguments: Any) -> None:
        try:
            function(*arguments)
        except InputError as error:
            workspace().refusal = str(error)

    return attempt


@contextmanager
def explaining() -> Iterator[None]:
    """Catch an InputError in a part of a page, and show its message in place of the rest of that part."""
    try:
        yield
    except InputError as error:
        complain(str(error))


def complain(text: str) -> None:
    """Show an error, unless this run of the page has shown it already."""
    if text not in workspace().said:
        workspace().said.add(text)
        st.error(message(text), icon=":material/error:")
