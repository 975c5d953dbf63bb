"""A work plan over the years: editing, adopting, closing and reopening, and that the figures still add up."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol import InputError, Scenario, evaluate, work_plan
from biocontrol.files.exports.report import report_html
from biocontrol.files.saved import link
from biocontrol.files.saved.project import Project, project_file, read_project
from biocontrol.outcomes.preserves import history as shown
from biocontrol.outcomes.preserves.money import money
from biocontrol.outcomes.preserves.trees import tree_outlook
from biocontrol.outcomes.preserves.work import change_line
from biocontrol.planning.adjusting import adjusted
from biocontrol.planning.plans import certify, make_plan
from biocontrol.scenarios.record import ENTRIES
from biocontrol.stewardship import closing, editing
from biocontrol.stewardship.changes import changes
from biocontrol.stewardship.record import Totals, expected_counts, funds, history
from biocontrol.stewardship.sheet import Row, Sheet
from biocontrol.territories import land_of
from tests.stewardship.lands import (
    CATHEDRAL,
    FAR,
    KNOB,
    SLOPE,
    WITHOUT_SHRINKING,
    YEARS,
    as_planned,
    at,
    figures,
    gorge,
    next_year,
    paid,
    place,
    scenario,
    trust,
)

WHOLE_JOB = ("id", "do", "year", "lon", "lat", "amount")


def counted(strategy, dollars=10_500, **facts):
    land = [place("Grove", KNOB, 20, **{"hemlock_acres": 20, "trees": 1000} | facts)]
    return scenario(dollars, strategy, (2027,), land=land, surveys=[at(KNOB, year=2015, found=True)])


def done(do, point, **fields):
    return Row(do=do, **at(point, done=True, **fields))


def after(plan, decision):
    return adjusted(plan, decision)


def first(plan, do):
    return work_plan(plan).of(do)[0]


def test_closing_five_years_brings_no_dead_tree_back():
    one = counted("nothing")
    for year in YEARS:
        one = closing.close(one, Sheet())
        trees = tree_outlook(evaluate([], one)).figures
        assert (trees["today"], trees["without"]) == pytest.approx((1000 * 0.977 ** (year - 2026), 1000 * 0.977**24))
    assert one.preserves.land[0].counted == 2027 and one.time.releases == (2032,)


def test_what_treatment_gained_stays():
    plan = evaluate([], counted("treatment"))
    promised = 700 * 0.977**24 + 300 * 0.977**19
    assert tree_outlook(plan).figures["with"] == pytest.approx(promised)
    one = closing.close(editing.adopt(plan), as_planned(plan)).replace(treatment={"strategy": "nothing"})
    for _ in range(5):
        trees = tree_outlook(evaluate([], one))
        assert (trees.figures["with"], trees.kept_so_far) == pytest.approx((promised, promised - 1000 * 0.977**24))
        one = closing.close(one, Sheet())


def test_trees_run_on_from_their_count_and_a_later_count_takes_over():
    old = counted("nothing", counted=2020)
    assert tree_outlook(evaluate([], old)).figures["today"] == pytest.approx(1000 * 0.977**7)
    later = old.replace(preserves={"counts": [at(KNOB, year=2025, trees=700), at(KNOB, year=2018, trees=5)]})
    assert tree_outlook(evaluate([], later)).figures["without"] == pytest.approx(700 * 0.977**26)
    assert expected_counts(later) == [pytest.approx(1000 * 0.977**5), None]
    assert shown.count_table(later).iloc[1].tolist() == ["2025", "Grove", "700", "890"]
    by_health = counted("nothing", trees=None, health="fair", counted=2022)
    assert tree_outlook(evaluate([], by_health)).figures["today"] == pytest.approx(80 * 20 * 0.75 * 0.977**5)


def test_a_required_preserve_is_required_once():
    land = [place("Large", SLOPE, 150, hemlock_acres=150), place("Tiny", KNOB, 2, hemlock_acres=2)]
    found = [at(point, year=2015, found=True) for point in (SLOPE, KNOB)]
    plan = make_plan(scenario(1250, "beetles", (2027,), land=land, surveys=found, required=["Tiny"]))
    homes = []
    for _ in range(5):
        homes += paid(plan, "preserve")
        plan = next_year(plan)
    assert homes == [("Tiny",)] + [("Large",)] * 4


def test_two_treatments_in_one_preserve_and_year_are_two():
    past = [at(SLOPE, year=2026, trees=5)]
    one = gorge(cathedral={"treated": 2026, "treated_trees": 140}, past_treatments=past)
    assert [treated[:3] for treated in land_of(one).treatments] == [(0, 2026, 140), (1, 2026, 5)]
    repeated = one.replace(preserves={"past_treatments": [at(CATHEDRAL, year=2026, trees=140)]})
    assert [treated[:3] for treated in land_of(repeated).treatments] == [(0, 2026, 140)]


def test_a_releases_state_is_that_of_its_latest_check():
    one = gorge(past_releases=[at(SLOPE, year=2020, established=False)])
    found = closing.close(one, Sheet(rows=[done("check", SLOPE, found=True)]))
    lost = closing.close(found, Sheet(rows=[done("check", SLOPE, found=False)]))
    assert [land_of(each).release_states for each in (one, found, lost)] == [[False], [True], [False]]
    assert land_of(closing.reopen(lost, 2028)[0]).release_states == [True]


def test_history_is_summed_from_the_entries_and_money_is_carried_once():
    plan = make_plan(trust(5000, "treatment"))
    rows = [done("treat", KNOB, amount=40), done("release", SLOPE, amount=350), done("survey", FAR, found=False)]
    later = next_year(plan, Sheet(rows=rows, carry_over=True)).scenario
    (year,) = history(later)
    assert (year.planned, year.done) == (Totals(1, 0, 0, 0, 142), Totals(1, 0, 1, 350, 40))
    assert (year.spent, year.carried, funds(later)["dollars"].tolist()) == (2275, 2725, [7725] + [5000] * 4)
    assert "<td>40 of 142</td><td>1 of 0</td>" in report_html(make_plan(later), "Ours")
    corrected = later.replace(preserves={"past_treatments": [dict(later.preserves.past_treatments[0]) | {"trees": 45}]})
    assert history(corrected)[0].done.trees == 45
    assert funds(closing.close(later, Sheet()))["dollars"].tolist() == [5000] * 5


def test_closing_asks_first_and_remarks_on_overspending(monkeypatch):
    one, sheet = gorge(), Sheet(rows=[done("treat", SLOPE, amount=200)])
    assert [doubt[:18] for doubt in closing.doubts(one, Sheet())] == ["2027 has not ended", "No job is marked a"]
    monkeypatch.setenv("BIOCONTROL_TODAY", "2028-01-01")
    assert closing.doubts(one, sheet) == []
    assert "count twice" in closing.doubts(gorge(past_treatments=[at(SLOPE, year=2027, trees=200)]), sheet)[0]
    assert "$2,000 over its budget of $5,000" in closing.overspending(one, sheet)
    assert closing.overspending(one, sheet.model_copy(update={"spent": 5000})) == ""


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (done("survey", SLOPE, id=7), "No result is given for survey 7"),
        (done("treat", SLOPE, amount=0), "The amount is 0 for the added treatment at 42.40000, -76.49700"),
        (done("check", SLOPE, id=9, found=True), "No release is on record at the point of check 9"),
    ],
)
def test_a_sheet_that_cannot_be_recorded_names_its_row(row, words):
    with pytest.raises(InputError, match=words):
        closing.close(gorge(), Sheet(rows=[row]))


def test_an_edited_job_is_kept_and_the_rest_is_planned_around_it():
    plan = make_plan(trust())
    release, point = first(plan, "release"), (-76.4492, 42.4293)
    moved = after(plan, editing.edit(plan, release.id, point=point, amount=800, year=2030))
    for one in (moved, certify(make_plan(moved.scenario))):
        job = work_plan(one).job(release.id)
        assert (job.lon, job.lat, job.year, job.amount, job.dollars, job.preserve) == (*point, 2030, 800, 2000, "Knob")
        assert ("42.42930N 76.44920W", 2030) in one.releases and one.feasible and one.allowed
        assert money(one).loc[2030].tolist()[:3] == [6000, 3990, 2000]
        assert (*point, 2033) in [(job.lon, job.lat, job.year) for job in work_plan(one).of("check")]
    assert one.value <= one.upper_bound
    assert [2000, *point] in one.to_geodataframe()[["cost_dollars", "lon", "lat"]].to_numpy().tolist()


def test_a_treatment_can_change_its_stand_or_amount_and_what_is_dropped_stays_away():
    plan = make_plan(trust(strategy="treatment"))
    job = first(plan, "treat")
    fewer = after(plan, editing.edit(plan, job.id, amount=50))
    assert [one for one in paid(fewer) if one[1:3] == (2027, "Cathedral")] == [("treat", 2027, "Cathedral", 50)]
    assert money(fewer)["treatment"][2027] == 171 * 35
    elsewhere = after(plan, editing.edit(plan, job.id, point=editing.point_in(plan, "treat", 2)))
    dropped = make_plan(editing.drop(plan, job.id))
    assert work_plan(elsewhere).job(job.id).preserve == "Knob"
    for one in (elsewhere, dropped):
        assert (2027, "Cathedral") not in paid(one, "year", "stand")
    added = after(dropped, editing.add(dropped, "survey", 2029, SLOPE))
    assert work_plan(added).job(added.scenario.work.last_number).stand == "Back slope"


def test_fewer_trees_in_one_year_leave_the_later_years_treatments_where_they_were():
    land = [place("Knob", KNOB, 200, hemlock_acres=60), place("Far Wood", FAR, 3000, hemlock_acres=400)]
    surveys = [at(KNOB, year=2020, found=True), at(FAR, year=2026, found=True)]
    plan = make_plan(scenario(5000, land=land, surveys=surveys).replace(budgets={"insects": 0}))
    first, *later = work_plan(plan).of("treat")
    edited = adjusted(plan, editing.edit(plan, first.id, amount=50))
    mine, instead, *after = work_plan(edited).of("treat")
    assert (mine.amount, instead.amount, instead.year) == (50, first.amount - 50, first.year)
    assert instead.preserve != first.preserve
    assert [job.saved() for job in after] == [job.saved() for job in later]


def test_an_edit_that_breaks_a_budget_or_a_rule_says_which():
    plan = make_plan(trust())
    adopted = after(plan, editing.adopt(plan))
    treat, release = first(adopted, "treat"), first(adopted, "release")
    for one, job, change, words in (
        (plan, treat, {"amount": 200}, r"2027 would need \$7,000, and its budget is \$6,000"),
        (plan, treat, {"year": 2027, "point": KNOB, "amount": 1e6}, "would need"),
        (plan, treat, {"amount": 145}, "only 140 living trees"),
        (plan, treat, {"amount": 0}, "whole number of trees"),
        (plan, treat, {"year": 2040}, "2040 is not one of the plan's years"),
        (plan, treat, {"point": (-76.5, 42.403)}, "in no stand of hemlock"),
        (plan, release, {"point": FAR}, "where the pest has not been found"),
        (adopted, release, {"amount": 900}, r"with the jobs that are kept, and its budget is \$6,000"),
        (adopted, release, {"point": (treat.lon, treat.lat)}, "within 330 ft of a treatment"),
    ):
        with pytest.raises(InputError, match=words):
            editing.edit(one, job.id, **change)


def test_adopted_jobs_outlast_new_surveys_and_budgets_and_each_change_has_its_reason():
    plan = make_plan(trust())
    adopted, jobs = editing.adopt(plan), paid(plan, *WHOLE_JOB)
    assert changes(work_plan(make_plan(adopted))) == []
    found = adopted.replace(preserves={"surveys": [*adopted.preserves.surveys, at(FAR, year=2027, found=True)]})
    assert paid(make_plan(found), *WHOLE_JOB) == jobs
    richer = make_plan(adopted.replace(budgets={"dollars": 9000}))
    assert set(jobs) < set(paid(richer, *WHOLE_JOB))
    assert {change.kind for change in changes(work_plan(richer))} == {"added"}
    assert min(change.new.id for change in changes(work_plan(richer))) > len(work_plan(plan).jobs)
    poorer = work_plan(make_plan(adopted.replace(budgets={"dollars": 4000})))
    assert change_line(next(change for change in changes(poorer) if change.old.id == 1)) == (
        "Changed job 1 (the treatment of 2027 in Gorge: Cathedral) from 140 to 114 trees: the budget of 2027, $4,000, "
        "does not cover it."
    )
    forbidden = work_plan(make_plan(adopted.replace(preserves={"forbidden": ["Gorge"]})))
    assert {change.why for change in changes(forbidden) if change.kind == "dropped"} == {
        "it would be on forbidden land"
    }
    assert paid(make_plan(editing.afresh(adopted)), *WHOLE_JOB) == jobs


def test_a_project_keeps_the_work_plan_and_the_sheet_and_a_link_keeps_neither():
    plan = next_year(make_plan(trust(trust="Gorge Trust", counts=[at(KNOB, year=2027, trees=800)])))
    project = Project(plan.scenario, "Ours", plan, sheets={2028: as_planned(plan).model_copy(update={"spent": 12})})
    assert read_project("p", project_file(project)) == project
    shared = link.decode(link.encode(plan.scenario)[0])
    assert (shared.preserves, shared.work) == (Scenario.preset("preserves").preserves, Scenario().work)


@pytest.mark.parametrize("strategy", ["recommended", "both", "beetles"])
def test_five_years_closed_as_planned_change_no_figure(strategy):
    plan = make_plan(trust(strategy=strategy))
    promised, jobs = figures(plan), paid(plan, *WHOLE_JOB)
    for year in YEARS[:-1]:
        plan = next_year(plan)
        assert plan.scenario.time.releases == tuple(range(year + 1, year + 6))
        assert [job for job in paid(plan, *WHOLE_JOB) if job[2] <= YEARS[-1]] == [job for job in jobs if job[2] > year]
        assert figures(without_added_years(plan, YEARS[-1])) == pytest.approx(promised, rel=1e-9)
    spent = sum(year.spent for year in history(next_year(plan).scenario))
    assert spent == sum(amount * (35 if do == "treat" else 2.5) for _, do, *_, amount in jobs)


def without_added_years(plan, last):
    years = [year for year in plan.scenario.time.releases if year <= last]
    limits = {name: limit[: len(years)] for name, limit in plan.scenario.budgets.items() if isinstance(limit, tuple)}
    return make_plan(plan.scenario.replace(time={"releases": years}, budgets=limits))


def entries(one):
    return {key: sorted(map(str, getattr(one.preserves, key))) for key in ENTRIES.values()}


STEPS = st.tuples(
    st.sampled_from(["move", "amount", "year", "drop", "add", "adopt", "budget", "close", "close some", "reopen"]),
    st.integers(0, 1000),
)


@settings(max_examples=12, phases=WITHOUT_SHRINKING)
@given(st.sampled_from(["recommended", "both"]), st.lists(STEPS, min_size=4, max_size=7))
def test_any_sequence_of_decisions(strategy, steps):
    plan = make_plan(trust(strategy=strategy, years=YEARS[:3]).replace(budgets={"dollars": [6000, 5000, 7000]}))
    owners, points = {}, [CATHEDRAL, SLOPE, KNOB, FAR, (-76.4955, 42.401), (-76.4485, 42.4305)]
    for step, draw in steps:
        one, jobs = plan.scenario, work_plan(plan).jobs
        job, years, point = jobs[draw % len(jobs)], one.time.releases, points[draw % len(points)]
        try:
            if step == "move":
                plan = after(plan, editing.edit(plan, job.id, point=point))
            elif step == "amount":
                plan = after(plan, editing.edit(plan, job.id, amount=1 + draw // 4))
            elif step == "year":
                plan = after(plan, editing.edit(plan, job.id, year=years[draw % 3]))
            elif step == "drop":
                plan = after(plan, editing.drop(plan, job.id))
                assert job.id not in [other.id for other in work_plan(plan).jobs]
            elif step == "add":
                plan = after(
                    plan, editing.add(plan, ("treat", "release", "survey")[draw % 3], years[draw % 2], point, 30)
                )
        except InputError as refusal:
            assert "Nothing was changed" in str(refusal) or "no stand" in str(refusal)
        if step == "adopt":
            before, plan = paid(plan, *WHOLE_JOB), make_plan(editing.adopt(plan))
            assert paid(plan, *WHOLE_JOB) == before
        elif step == "budget":
            changed = editing.numbered(plan, one).replace(budgets={"dollars": 2000 + 8 * draw})
            plan = make_plan(changed)
        elif step.startswith("close"):
            adopted, sheet = editing.adopt(plan), as_planned(plan)
            if step == "close some":
                extra = done("survey", point, found=bool(draw % 2))
                sheet = Sheet(rows=[*sheet.rows[draw % 2 :], extra], spent=draw, carry_over=True)
            closed = closing.close(adopted, sheet)
            opened, sheets = closing.reopen(closed, years[0])
            assert opened.replace(work={"last_number": 0}) == adopted.replace(work={"last_number": 0})
            assert closing.close(opened, sheets[years[0]]) == closed
            before, plan = figures(plan), make_plan(closed)
            if step == "close":
                assert figures(without_added_years(plan, years[-1])) == pytest.approx(before, rel=1e-9)
        elif step == "reopen" and one.preserves.history:
            year = one.preserves.history[draw % len(one.preserves.history)].year
            again, sheets = closing.reopen(one, year)
            plan = make_plan(again)
            for year in sorted(sheets):
                again = closing.close(again, sheets[year])
            assert entries(again) == entries(one) and history(again) == history(one)

        one, work = plan.scenario, work_plan(plan)
        assert len({job.id for job in work.jobs}) == len(work.jobs)
        assert (money(plan).eval("beetles + treatment - budget") <= 1e-6).all() and plan.feasible and plan.allowed
        saved = [(job.id, job.do) for job in one.work.jobs]
        saved += [(entry.job, do) for do, key in ENTRIES.items() for entry in getattr(one.preserves, key) if entry.job]
        for number, do in saved:
            assert owners.setdefault(number, do) == do
        assert all(job.id > max(owners, default=0) or job.id in dict(saved) for job in work.jobs)
