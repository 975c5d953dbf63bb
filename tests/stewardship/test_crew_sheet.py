"""The crew's sheet going out and coming back, by the commands and by the Python API."""

import io
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from biocontrol import InputError, close_year, load_scenario, work_plan
from biocontrol.cli import main
from biocontrol.files.exports.tables import plan_workbook
from biocontrol.files.saved.scenario_file import scenario_toml
from biocontrol.planning.plans import make_plan
from biocontrol.stewardship.record import history
from tests.examples import FEW_FUTURES
from tests.stewardship.lands import SLOPE, trust

JOB = ["id", "do", "year", "lon", "lat", "amount"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("trust.toml").write_text(scenario_toml(trust()))

    def run(line):
        main(line.split())
        out, err = capsys.readouterr()
        return (json.loads(out) if "--json" in line else out), err

    return run


@pytest.fixture(scope="module")
def plan():
    return make_plan(trust())


def filled(plan):
    table = work_plan(plan).table()
    table.loc[table["year"] == 2027, "done"] = "yes"
    table.loc[(table["year"] == 2027) & (table["do"] == "survey"), "found"] = "no"
    return table


def closed(plan, table, **options):
    said = []
    return close_year(plan, table, warn=said.append, **options), " ".join(said)


def test_solve_close_and_solve_again(run, plan):
    first, _ = run("solve trust.toml --out a --json")
    sheet = pd.read_csv("a/work.csv")
    assert ",".join(sheet) == "id,do,year,preserve,stand,lon,lat,amount,dollars,done,found"
    assert sheet[JOB].to_dict("records") == pd.DataFrame(first["work"])[JOB].to_dict("records")
    filled(plan).to_csv("done.csv", index=False, sep=";")
    out, err = run("close a/scenario.toml done.csv --out b")
    assert "plans from 2028" in out and "Warning: 2027 has not ended" in err
    second, _ = run("solve b/scenario.toml --json")
    jobs, later = pd.DataFrame(second["work"]), sheet[sheet["year"] > 2027]
    is_new = ~jobs["id"].isin(sheet["id"])
    assert jobs.loc[~is_new, JOB].to_numpy().tolist() == later[JOB].to_numpy().tolist()
    assert (jobs.loc[is_new, "year"] >= 2032).all() and (jobs.loc[is_new, "id"] > sheet["id"].max()).all()
    assert second["history"][0]["spent"] == sheet.loc[sheet["year"] == 2027, "dollars"].sum()


def test_keep_holds_the_rows_that_are_still_possible_and_fills_the_rest(run):
    run("solve trust.toml --out a")
    sheet = pd.read_csv("a/work.csv")
    Path("more.toml").write_text(scenario_toml(trust(12_000)))
    Path("less.toml").write_text(scenario_toml(trust(forbidden=["Knob"])))
    more, _ = run("solve more.toml --keep a/work.csv --json")
    assert len(sheet[JOB].merge(pd.DataFrame(more["work"])[JOB])) == len(sheet) < len(more["work"])
    less, err = run("solve less.toml --keep a/work.csv --json")
    assert "in Knob) is not kept: it would be on forbidden land" in err and less["feasible"] and less["allowed"]
    by_plan, _ = run("solve more.toml --keep a/plan.csv --json")
    assert set(pd.read_csv("a/plan.csv")["patch"]) <= {release["patch"] for release in by_plan["releases"]}


def test_keep_on_the_range(run):
    Path("region.toml").write_text(scenario_toml(FEW_FUTURES))
    Path("kept.csv").write_text("patch,year\nr116c079,2029\nr116c079,2025\nr116c060,2029\n")
    found, err = run("solve region.toml --keep kept.csv --solver ratio --json")
    assert {"patch": "r116c079", "year": 2029} in found["releases"] and len(found["releases"]) > 1
    assert "2025 is not a release year" in err and "outside the region" in err


def test_the_crew_may_correct_rows_and_add_some(plan):
    table = filled(plan)
    table.loc[table["id"] == 1, "amount"] = 100
    extra = [{"do": "treat", "preserve": "gorge", "stand": "Back slope", "amount": 10, "dollars": 900, "done": "x"}]
    extra += [{"id": 777, "do": "release", "year": 2027, "lon": SLOPE[0], "lat": SLOPE[1], "amount": 200, "done": "y"}]
    later, said = closed(plan, pd.concat([table, pd.DataFrame(extra)]), carry_over=True)
    (year,), others = history(later), table[(table["year"] == 2027) & (table["id"] != 1)]
    assert "no such job" in said and "“777”" in said
    assert year.spent == 100 * 35 + 900 + 200 * 2.5 + others["dollars"].sum() and year.carried == 6000 - year.spent
    assert (year.planned.trees - year.done.trees, year.done.beetles - year.planned.beetles) == (30, 200)
    assert [entry.job for entry in later.preserves.past_treatments][-1] > 777


def test_rows_that_cannot_be_recorded_are_named(plan):
    table = filled(plan)
    survey = table.loc[table["do"] == "survey", "id"].iloc[0]
    with pytest.raises(InputError, match=f"No result is given for survey {survey}"):
        close_year(plan, table.assign(found=""))
    with pytest.raises(InputError, match=r"row \d+: the plan has no job “99”, and `do` is empty"):
        close_year(plan, pd.concat([table, pd.DataFrame([{"id": 99, "done": "yes"}])]))
    with pytest.raises(InputError, match="Only work on preserves"):
        close_year(FEW_FUTURES, table)
    table.loc[table.index[-1], "done"] = "yes"
    assert f"not recorded as work of 2027: check {table['id'].iloc[-1]}" in closed(plan, table)[1]
    assert "over its budget" in closed(plan, filled(plan), spent=7000)[1]


def test_the_workbooks_sheet_closes_the_year_as_work_csv_does(plan, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(plan_workbook(plan, "Ours")))
    for cells, (done, found) in zip(
        book["Work plan"].iter_rows(min_row=2), filled(plan)[["done", "found"]].to_numpy(), strict=True
    ):
        cells[9].value, cells[10].value = done or None, found or None
    book.save(tmp_path / "back.xlsx")
    assert close_year(plan.scenario, tmp_path / "back.xlsx") == close_year(plan, filled(plan))


def test_a_first_year_that_is_past_is_a_warning(run, monkeypatch):
    monkeypatch.setenv("BIOCONTROL_TODAY", "2030-06-01")
    found, _ = run("solve trust.toml --json")
    assert [text for text in found["warnings"] if "2027, 2028, 2029 have gone by" in text]
    assert load_scenario("preserves").time.releases == (2027, 2028, 2029)
