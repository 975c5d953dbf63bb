"""Scenario files, projects and links: what is saved opens whole, and anything else gets a clear error."""

import io
import json
import zipfile
from contextlib import suppress
from dataclasses import replace

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol import InputError, Release, Scenario, certify, evaluate, load_scenario
from biocontrol.files.exports.summary import plan_json
from biocontrol.files.inputs.kinds import KINDS, applied, held, without
from biocontrol.files.reading import Upload
from biocontrol.files.saved import link
from biocontrol.files.saved.project import Project, project_file, read_project
from biocontrol.files.saved.scenario_file import read_scenario, scenario_toml
from biocontrol.outcomes.figures import certificate
from biocontrol.planning.checks import check_settings
from biocontrol.planning.study import Study
from biocontrol.territories.preserves.example import example
from tests.examples import (
    FINGER_LAKES,
    FORMULA,
    SCRIPT,
    example_plan,
    finger_lakes_plan,
    network_scenario,
    patch_at,
    write_chain,
)

ITHACA, OWEGO = patch_at(-76.5, 42.44), patch_at(-76.26, 42.1)
RICH = FINGER_LAKES.replace(
    pest={"surveys": {ITHACA: 2024}, "winters": "custom", "warming_c": 1.5},
    predator={"takes_hold": 0.3, "cold_limit_c": -12},
    costs={"offices": [{"name": "Café " + FORMULA, "lon": -76.5, "lat": 42.4}], "extra": {"staff hours": {OWEGO: 4}}},
    budgets={"dollars": [1e4, 2e4, "0.2%", 0], "staff hours": 10},
    benefit={"counts": "priority", "priorities": {OWEGO: 2.5}},
    sites={"required": [(OWEGO, 2029)], "forbidden": [ITHACA], "past": [(ITHACA, 2022)]},
    solver={"lambda": 12},
)
JUNK = st.recursive(
    st.booleans()
    | st.integers(-(2**63), 2**63 - 1)
    | st.floats()
    | st.text(max_size=6)
    | st.sampled_from([2027, "NY", "5%", ITHACA]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4) | st.just(ITHACA), inner, max_size=2)
    ),
    max_leaves=5,
)


def spoil(tables, data):
    """Replace one entry, at any depth, with anything."""
    node = tables
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 5))):
            node[key] = data.draw(JUNK)
            return tables
        node = node[key]


def rich_project():
    plan = finger_lakes_plan()
    uploads = (("surveys", Upload("relevés.csv", b"lat,lon,year\n42.44,-76.5,2024\n")),)
    return Project(RICH, SCRIPT, plan, {FORMULA: evaluate(plan, RICH)}, (Release(OWEGO, 2027),), uploads)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_file_reopens_equal(encoding):
    assert read_scenario(Upload("s.toml", scenario_toml(RICH).replace("\n", "\r\n").encode(encoding))) == RICH


def test_a_saved_network_needs_no_other_files(tmp_path):
    scenario = load_scenario(write_chain(tmp_path))
    assert read_scenario(Upload("s.toml", scenario_toml(scenario).encode())) == scenario


def test_a_scenario_file_reads_the_files_that_it_names(tmp_path):
    (tmp_path / "my data").mkdir()
    (tmp_path / "my data" / "seen.csv").write_text(
        "Lat;Lon;Date;Result\n42,44;-76,5;2019-05-01;yes\n42,1;-76,26;2020-01-01;no\n"
    )
    (tmp_path / "hours.csv").write_text(f"patch,hours,other\n{OWEGO},4,9\n")
    (tmp_path / "s.toml").write_text(
        "preset = 'forecast'\n[budgets]\nhours = 5\n[files]\nsurveys = 'my data\\seen.csv'\n"
        "costs.hours = { path = 'hours.csv', column = 'hours' }\n"
    )
    told = []
    scenario = load_scenario(tmp_path / "s.toml", report=told.append)
    assert (scenario.pest.model, scenario.pest.surveys) == ("forecast", {ITHACA: 2019})
    assert (scenario.costs.extra, scenario.budgets["hours"]) == ({"hours": {OWEGO: 4}}, 5)
    assert "Skipped 1" in told[0]
    with pytest.raises(InputError, match="names another file, which the app cannot reach"):
        read_scenario(Upload.from_path(tmp_path / "s.toml"))


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_data_can_be_removed(kind):
    scenario = RICH.replace(region={"patches": [OWEGO]})
    assert held(scenario, kind)
    assert not held(without(scenario, kind), kind)


def test_a_second_survey_file_keeps_the_earliest_year():
    assert applied(RICH, "surveys", {ITHACA: 2025, OWEGO: 2010}).pest.surveys == {ITHACA: 2024, OWEGO: 2010}


def test_a_project_reopens_to_the_same_numbers():
    project = rich_project()
    reopened = read_project("p", project_file(project))
    assert reopened == project
    assert evaluate(reopened.plan, reopened.plan.scenario).fresh_values == project.plan.fresh_values


def test_format_1_files_still_open(fixtures):
    scenario = load_scenario(fixtures / "scenario-format-1.toml")
    assert scenario.budgets == {"effort": 1500, "dollars": (10000, 20000, "0.2%", 0), "staff hours": 10}
    assert (scenario.region.town, scenario.sites.past, scenario.solver.lambda_) == ("Ithaca, NY", ((ITHACA, 2022),), 12)
    project = read_project("p", (fixtures / "project-format-1.biocontrol").read_bytes())
    assert (project.scenario, project.name, list(project.plans)) == (scenario, SCRIPT, [FORMULA])
    assert (project.draft, project.uploads) == (rich_project().draft, rich_project().uploads)
    assert evaluate(project.plan, project.plan.scenario).value == pytest.approx(project.plan.value, rel=0.02)


def test_a_scenario_as_people_type_it():
    typed = read_scenario(Upload("s.toml", b'preset = "Forecast"\n[region]\ntown = "montreal QC"'))
    assert typed.pest.model == "forecast"
    assert (Study(typed).allowed == Study(Scenario(region={"town": "Montréal, QC"})).allowed).all()
    with pytest.raises(InputError, match="holds no settings"):
        read_scenario(Upload("s.toml", b"\n"))


def test_format_2_files_open_with_their_scores_though_some_releases_are_now_on_closed_land(fixtures):
    project = read_project("p", (fixtures / "project-format-2.biocontrol").read_bytes())
    plan, drawn = project.plan, project.plans["Drawn by hand"]
    assert project.scenario == load_scenario(fixtures / "scenario-format-2.toml")
    assert (len(plan.releases), plan.value, plan.fresh_value, plan.upper_bound) == pytest.approx(
        (12, 4560.9474, 4369.1543, 4752.9711)
    )
    assert drawn.releases == project.draft == (("44.32983N 74.03044W", 2027), ("42.36523N 76.38513W", 2029))
    assert (plan.allowed, certify(plan), certificate(plan)) == (False, plan, "")
    assert read_project("p", project_file(project)) == project
    assert "too cold for the beetles" in " ".join(plan_json(plan)["warnings"])


def test_a_saved_release_keeps_its_point_when_the_cells_are_cut_otherwise():
    plan = example_plan()
    coarser = replace(plan, scenario=plan.scenario.replace(preserves={"cell_m": 150}))
    assert read_project("p", project_file(Project(coarser.scenario, plan=coarser))).plan.releases == plan.releases


def test_a_newer_format_is_refused_by_name():
    with pytest.raises(InputError, match=r"s\.toml: It is in format 5, from a newer Biocontrol"):
        read_scenario(Upload("s.toml", b"format = 5"))


def test_a_link_carries_the_settings_but_no_private_data():
    assert link.decode(link.encode(FINGER_LAKES)[0]) == FINGER_LAKES
    text, left_out = link.encode(RICH)
    assert left_out == ["pest surveys", "offices"]
    assert link.decode(text) == without(without(RICH, "surveys"), "offices")
    with pytest.raises(InputError, match="link is damaged"):
        link.decode(text[:-20])


@settings(max_examples=400)
@given(st.data(), st.sampled_from([RICH, network_scenario([1, 0], [(0, 1, 0.5, 0.5)], 3), example()]))
def test_any_scenario_file_gives_a_scenario_or_a_clear_error(data, base):
    text = tomli_w.dumps(spoil({"format": 1, "files": {}, **base.to_dict()}, data))
    try:
        scenario = read_scenario(Upload("s.toml", text.encode()))
    except InputError as error:
        assert str(error).startswith("s.toml")
        assert "pydantic" not in str(error)
    else:
        assert Scenario(**scenario.to_dict()) == scenario
        with suppress(InputError):
            check_settings(Study(scenario))


@pytest.fixture(scope="module")
def saved():
    return project_file(rich_project())


@settings(max_examples=150)
@given(st.data())
def test_any_project_file_gives_a_project_or_a_clear_error(saved, data):
    if data.draw(st.booleans()):
        cut = data.draw(st.integers(0, len(saved)))
        content = saved[:cut] + data.draw(st.binary(max_size=4)) + saved[cut + data.draw(st.integers(0, 5000)) :]
    else:
        buffer = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(saved)) as old, zipfile.ZipFile(buffer, "w") as new:
            new.writestr("project.json", json.dumps(spoil(json.loads(old.read("project.json")), data)))
            new.writestr("uploads/0", b"")
        content = buffer.getvalue()
    try:
        project = read_project("p.biocontrol", content)
    except InputError as error:
        assert str(error).startswith("p.biocontrol")
    else:
        assert read_project("p", project_file(project)) == project


@given(st.text(max_size=40) | st.binary(max_size=60).map(lambda raw: raw.decode("latin-1")))
def test_any_text_as_a_link_or_a_scenario(text):
    with pytest.raises(InputError):
        link.decode(text)
    with suppress(InputError):
        assert isinstance(read_scenario(Upload("s.toml", text.encode())), Scenario)
