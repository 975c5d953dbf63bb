"""Editing, adopting and closing on the pages, as a steward does over the years."""

from functools import cache

import pytest

from biocontrol import solve, work_plan
from biocontrol.dashboard.workspace import Workspace, new_work
from biocontrol.files.saved import link
from biocontrol.files.saved.project import project_file, read_project
from biocontrol.territories.preserves.example import example
from tests.dashboard.visitor import Visitor

pytestmark = pytest.mark.usefixtures("maps")
CLOSING = {"preserves tabs": "Close the year"}


@cache
def recommended():
    return solve(new_work("preserves").replace(preserves=example().preserves))


def steward():
    return Workspace(recommended().scenario, plan=recommended())


def jobs(work):
    return {job.id: job for job in work_plan(work.plan).jobs}


def test_an_edit_is_kept_a_bad_one_changes_nothing_and_one_step_is_undone():
    visitor = Visitor("plan", steward())
    first = work_plan(recommended()).of("treat")[0]
    visitor.set("Change or add a job", first.id)
    visitor.set("Trees", 100)
    assert (jobs(visitor.work)[first.id].amount, jobs(visitor.work)[first.id].kept) == (100, True)
    edited = visitor.work.scenario
    visitor.set("Trees", 145)
    assert visitor.says("$5,000", "error") and visitor.work.scenario == edited
    visitor.press("Undo")
    assert visitor.work.plan.scenario == visitor.work.scenario == recommended().scenario


def test_an_adopted_plan_outlasts_a_budget_and_a_link_until_it_is_replaced():
    visitor = Visitor("plan", steward())
    visitor.press("Adopt the plan")
    adopted = {number: (job.year, job.lon, job.lat) for number, job in jobs(visitor.work).items()}
    visitor.set("Dollars a year", 9000)
    visitor.wait()
    now = jobs(visitor.work)
    assert {number: (now[number].year, now[number].lon, now[number].lat) for number in adopted} == adopted
    work, scenario = visitor.work, visitor.work.scenario
    assert Visitor("files", work, settings=link.encode(scenario)[0]).work.scenario == scenario
    visitor.press("Plan afresh")
    assert visitor.says("Starting over would gain") and work.scenario == scenario
    visitor.press("Replace it")
    assert not work.scenario.work.kept


def test_a_smaller_budget_accounts_for_every_adopted_job_that_it_cuts():
    visitor = Visitor("plan", steward())
    visitor.press("Adopt the plan")
    visitor.set("Dollars a year", 2000)
    visitor.wait()
    cut = len(work_plan(visitor.work.plan).losses)
    assert cut > 3
    assert visitor.says(f"{cut - 2} more jobs cannot be done in full", "warning")
    assert not visitor.says("**Adopted.**")


def test_the_form_outlasts_a_reload_and_a_closed_year_is_reopened(maps):
    visitor = Visitor("preserves", steward(), CLOSING)
    visitor.press("Close 2027")
    assert visitor.app.warning and not visitor.work.scenario.preserves.history
    visitor.press("Not yet")
    visitor.press("Tick all treatments and releases")
    visitor.set("Dollars spent in 2027", 5600)
    assert visitor.says("$600", "warning")

    work = Workspace()
    work.open(read_project("kept", project_file(visitor.work.project())))
    visitor, sheet = Visitor("preserves", work, CLOSING), work.sheets[2027]
    assert visitor.control("Dollars spent in 2027").value == 5600
    visitor.press("Close 2027")
    visitor.press("Close 2027 anyway")
    assert (maps["switched_to"], work.plan.scenario.time.releases) == ("Plan", tuple(range(2028, 2033)))
    visitor.press("Reopen 2027")
    assert work.scenario.preserves.past_treatments == recommended().scenario.preserves.past_treatments
    assert ([row.id for row in work.sheets[2027].done], work.sheets[2027].spent) == (
        [row.id for row in sheet.done],
        5600,
    )


def test_the_dashboard_follows_the_calendar(monkeypatch, maps):
    work = steward()
    monkeypatch.setenv("BIOCONTROL_TODAY", "2030-03-01")
    assert (new_work("preserves").time.releases[0], Workspace().scenario.time.releases[0]) == (2030, 2031)
    visitor = Visitor("plan", work)
    assert visitor.says("This work begins in 2027, and it is now 2030", "warning")
    visitor.press("Close 2027")
    assert maps["switched_to"] == "Preserves"
