"""What release 0db9fb1 saved opens whole, history included."""

from biocontrol import load_scenario, work_plan
from biocontrol.files.exports.report import report_html
from biocontrol.files.saved import link
from biocontrol.files.saved.project import project_file, read_project
from biocontrol.stewardship import closing
from biocontrol.stewardship.record import Totals, YearDone, funds, history
from biocontrol.territories import land_of


def test_a_project_with_counts_treatments_and_two_closed_years(fixtures):
    project = read_project("p", (fixtures / "project-format-3.biocontrol").read_bytes())
    scenario, plan = project.scenario, project.plan
    assert scenario == load_scenario(fixtures / "scenario-format-3.toml") == plan.scenario
    assert (plan.releases, round(plan.value, 4)) == ((("42.42991N 76.44901W", 2030),), 36.5789)
    assert (list(project.plans), project.draft) == (["The plan of 2027", "The plan of 2028"], plan.releases)
    assert history(scenario) == [
        YearDone(2027, None, Totals(1, 0, 2, 1000, 100), None, 6000, 0),
        YearDone(2028, None, Totals(1, 0, 2, 1000, 100), None, 5800, 200),
    ]
    assert funds(scenario)["dollars"].tolist() == [6200, 6000]
    assert land_of(scenario).stands["trees_year"].tolist() == [2027] * 4
    assert [len(work_plan(one).of("release")) for one in project.plans.values()] == [
        len(one.releases) for one in project.plans.values()
    ]
    assert "<td>$5,800</td><td>$200</td>" in report_html(plan, project.name)
    assert read_project("p", project_file(project)) == project


def test_its_closed_years_can_be_reopened_and_closed_again(fixtures):
    scenario = load_scenario(fixtures / "scenario-format-3.toml")
    opened, sheets = closing.reopen(scenario, 2027)
    assert opened.time.releases == (2027, 2028, 2029, 2030) and not opened.preserves.history
    assert [len(getattr(opened.preserves, key)) for key in ("surveys", "past_releases", "past_treatments")] == [3, 1, 1]
    again = closing.close(closing.close(opened, sheets[2027]), sheets[2028])
    assert [(year.done, year.spent, year.carried) for year in history(again)] == [
        (year.done, year.spent, year.carried) for year in history(scenario)
    ]


def test_a_link(fixtures):
    scenario = link.decode((fixtures / "link-format-3.txt").read_text("ascii").strip())
    assert (scenario.time.releases, scenario.budgets, scenario.terms.share) == ((2029, 2030), {"dollars": 6000}, 0.5)
