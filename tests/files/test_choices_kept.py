"""What the user says about a file holds: in a scenario file, in a project, and for next year's file."""

import json

import pytest

from biocontrol import InputError, Scenario, load_scenario
from biocontrol.cli import main
from biocontrol.files.inputs.kinds import KINDS, PLAN, kinds_for
from biocontrol.files.inputs.pending_file import PendingFile, rows_left_out
from biocontrol.files.reading import Choices, Refusal, Upload
from biocontrol.files.saved.project import Project, project_file, read_project
from biocontrol.territories.preserves.example import example
from tests.examples import FINGER_LAKES, on_preserves, stand, write_chain
from tests.files.reading import samples as s

ITHACA, LAKE_GEORGE = "r116c079", "r124c089"
CODED = "lat,lon,date,Code\n42.444,-76.502,2021-03-01,Q\n43.551,-73.652,2021-03-01,Z\n"
SAID = Choices(columns={"result": "Code"}, meanings={"result": {"Q": "found", "Z": "not found"}})


@pytest.fixture
def named(tmp_path):
    def load(entry, content=CODED, **listeners):
        (tmp_path / "x").write_bytes(content.encode() if isinstance(content, str) else content.content)
        (tmp_path / "s.toml").write_text(f"preset = 'forecast'\n[files]\n{entry}")
        return load_scenario(tmp_path / "s.toml", **listeners)

    return load


def pending_of(upload, *earlier):
    pending = PendingFile(s.text(upload) if isinstance(upload, str) else upload, KINDS["surveys"], FINGER_LAKES)
    pending.recall(earlier)
    return pending


def used(upload, choices):
    pending = pending_of(upload)
    pending.choices = choices
    return pending.explained()


def book(**years):
    rows = {
        name: [["lat", "lon", "year", "Code"], [42.444, -76.502, year, "Q"], [43.551, -73.652, year, "Z"]]
        for name, year in years.items()
    }
    return s.workbook(rows)


def test_a_scenario_file_places_and_leaves_out_rows_and_a_project_keeps_that(named):
    content = "x,y,year,by\n376470,4700150,2021,us\n376470,4700150,2010,them\n"
    doubts = []
    entry = 'surveys = { path = "x", near = "Ithaca, NY", leave_out = { by = ["them"] } }'
    assert named(entry, content, warn=doubts.append).pest.surveys == {ITHACA: 2021}
    assert "UTM zone 18N (EPSG:26918) was taken" in " ".join(doubts)
    uploads = (("surveys", used(content, Choices(crs=26918, leave_out={"by": "them"}))),)
    assert read_project("p", project_file(Project(FINGER_LAKES, uploads=uploads))).uploads == uploads
    assert pending_of(content, uploads[0][1]).outcome().value == {ITHACA: 2021}


def test_a_scenario_file_chooses_sheet_columns_and_meanings(named):
    entry = 'surveys = { path = "x", sheet = "New", columns.result = "Code", meanings.result.Z = "found" }'
    told, doubts = [], []
    scenario = named(entry, book(Old=2010, New=2024), report=told.append, warn=doubts.append)
    assert scenario.pest.surveys == {LAKE_GEORGE: 2024}
    assert [doubt[:41] for doubt in doubts] == [
        'x: Not understood in column "Code": "Q" (',
        "x: Left out 1 of 2 rows: result missing o",
    ]
    assert "Used 1 of 2" in told[0]
    named(entry, book(Old=2010, New=2024), report=told.append)
    assert told[-2:] == doubts


@pytest.mark.parametrize("choice", ['column = "b"', 'columns.value = "b"', 'columns.priority = "b"'])
def test_the_column_of_values(named, choice):
    scenario = named(f'priorities = {{ path = "x", {choice} }}', f"patch,a,b\n{ITHACA},1,7\n")
    assert scenario.benefit.priorities == {ITHACA: 7}


def test_a_column_for_a_file_without_values_is_not_ignored_in_silence(named):
    doubts = []
    named('boundary = { path = "x", column = "Code" }', warn=doubts.append)
    assert "files.boundary.column is only for files of values" in doubts[0]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('surveys = { path = "x", colums = {} }', "no setting 'files.surveys.colums'"),
        ('costs.hours = { path = "x", unit = "h" }', "no setting 'files.costs.hours.unit'"),
        ('surveys = [{ sheet = "A" }]', "files.surveys names no file"),
        ('surveys = { path = "x", columns.reslt = "Code" }', 'files.surveys: .* no role named "reslt"'),
        ('surveys = { path = "x", columns.acres = "Code" }', "this kind of file has no acres"),
        ('surveys = { path = "x", meanings.result.Q = "maybe" }', '"Q" cannot mean "maybe"'),
        ('priorities = { path = "x", column = "a", columns.value = "b" }', "chooses its values twice"),
    ],
)
def test_a_faulty_entry_is_refused_by_name(named, entry, message):
    with pytest.raises(InputError, match=message):
        named(entry)


@pytest.mark.parametrize(
    ("scenario", "kind"),
    [(scenario, kind) for scenario in (FINGER_LAKES, example()) for kind in [*kinds_for(scenario), "plan"]],
)
def test_every_kind_of_file_heeds_the_choices(scenario, kind):
    described = (kinds_for(scenario) | {"plan": PLAN})[kind]
    with pytest.raises(Refusal, match='no column named "East"'):
        described.read(s.text(CODED), scenario, Choices(columns={"lon": "East"}))


def test_doubts_are_warnings_on_the_command_line(tmp_path, capsys):
    path = write_chain(tmp_path)
    (tmp_path / "past.csv").write_text("patch,year,established\nc,0,so-so\n")
    plan = s.workbook({"A": [["patch", "year"], ["a", 0]], "B": [["patch", "year"], ["b", 0]]})
    (tmp_path / "plan.xlsx").write_bytes(plan.content)
    path.write_text(path.read_text() + "\n[files]\npast_releases = 'past.csv'\n")
    for _ in range(2):  # One command's doubts are not the next one's.
        main(["evaluate", str(tmp_path / "plan.xlsx"), str(path), "--json"])
        printed = capsys.readouterr()
        first, second, *_ = warnings = json.loads(printed.out)["warnings"]
        assert first.startswith('past.csv: Not understood in column "established": "so-so"')
        assert second.startswith('plan.xlsx: Not read: "B"')
        assert all(printed.err.count(f"Warning: {one}\n") == warnings.count(one) == 1 for one in warnings)


def test_choices_are_saved_with_the_project_and_offered_for_the_same_columns():
    project = Project(Scenario(), uploads=(("offices", Upload("a.csv", b"x")), ("surveys", used(CODED, SAID))))
    reopened = read_project("p", project_file(project))
    assert reopened == project
    pending = pending_of(CODED.replace("2021", "2022").replace("lat,lon", "Lat,Lon"), reopened.uploads[1][1])
    assert (pending.choices, pending.recalled_from, pending.outcome().value) == (SAID, "file.csv", {ITHACA: 2022})
    assert not pending_of(CODED.replace("date", "year"), reopened.uploads[1][1]).choices


def test_a_value_that_is_missing_for_a_year_raises_no_doubt_and_is_not_forgotten():
    first = used(CODED, SAID)
    second = pending_of(CODED.replace("Z", "Q"), first)
    assert (second.outcome().used, second.outcome().doubts) == (2, ())
    assert pending_of(CODED, first, second.explained()).choices == SAID


def test_a_sheet_is_recalled_only_if_the_new_file_has_it():
    earlier = used(book(Old=2010, New=2024), SAID.with_sheet("New"))
    assert pending_of(book(Old=2010, New=2025), earlier).outcome().value == {ITHACA: 2025}
    assert pending_of(book(Newer=2026), earlier).outcome().value == {ITHACA: 2026}


def test_a_column_plays_one_role_and_its_meanings_go_with_it():
    pending = pending_of(CODED, used(CODED, SAID))
    pending.choose_column("species", "Code")
    assert pending.choices == Choices(columns={"species": "Code"})


def test_a_project_remembers_the_rows_that_a_file_lost_until_it_is_corrected():
    def used(rows):
        pending = PendingFile(
            Upload("seen.csv", f"lat,lon,year,found\n{rows}".encode()), kinds_for(scenario)["surveys"], scenario
        )
        return "surveys", pending.explained()

    scenario = on_preserves(stand("A", 20), surveys=[{"lon": -76.5, "lat": 42.44, "year": 2020, "found": True}])
    faulty, corrected = used("42.44,-76.5,2020,yes\n,,2021,yes"), used("42.44,-76.5,2020,yes")
    uploads = read_project("p", project_file(Project(scenario, uploads=(faulty,)))).uploads
    assert [note[:30] for note in rows_left_out(uploads, scenario)] == ["seen.csv: Left out 1 of 2 rows"]
    assert rows_left_out([*uploads, corrected], scenario) == ()
