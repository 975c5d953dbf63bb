"""The workbook of a project's land and records, written and read back."""

import io

import openpyxl
import pytest
import shapely

from biocontrol import load_scenario
from biocontrol.errors import InputError
from biocontrol.files.exports.land_workbook import land_workbook
from biocontrol.files.inputs.kinds import applied
from biocontrol.files.inputs.land_workbook import is_land_workbook, read_land_workbook, with_land_workbook
from biocontrol.files.reading import Upload
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories.preserves.example import example
from tests.files.reading import samples as s

EMPTY = Scenario.preset("preserves")


def edited(content, edit):
    book, buffer = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    edit(book)
    book.save(buffer)
    return Upload("land.xlsx", buffer.getvalue())


def read_back(upload, onto=EMPTY):
    reading = read_land_workbook(upload, onto)
    assert reading.doubts == ()
    return with_land_workbook(onto, reading.value).preserves


def test_the_blank_workbook_has_examples_and_lists_and_gives_nothing():
    book = openpyxl.load_workbook(io.BytesIO(land_workbook()))
    assert book.sheetnames == ["Preserves", "Stands", "Surveys", "Releases", "Treatments", "Checks", "Counts"]
    for sheet in book:
        assert sheet["A2"].value.startswith("(example)")
        assert any(rule.type == "list" for rule in sheet.data_validations.dataValidation)
    with pytest.raises(InputError, match="nothing filled in"):
        read_land_workbook(Upload("land.xlsx", land_workbook()), EMPTY)
    assert not is_land_workbook(s.workbook({"Preserves": [["name", "x", "y"]], "Surveys": [["x", "y", "year"]]}))


def test_a_filled_workbook_is_read_in_one_go_with_no_question(tmp_path):
    def fill(book):
        book["Preserves"].append(["Long Ridge", 42.61, -76.91, 300, "30%", None, "good", None, None, "High"])
        book["Stands"].append(["Ravine", "Long Ridge", 42.611, -76.911, 12])
        book["Stands"].append(["Oak Swamp", None, 42.608, -76.908, 5, "Oak"])
        book["Surveys"].append(["Long Ridge", None, None, None, 2025, "yes"])
        book["Treatments"].append(["Long Ridge", "Ravine", None, None, 2023, 60])

    (tmp_path / "land.xlsx").write_bytes(edited(land_workbook(), fill).content)
    (tmp_path / "s.toml").write_text("[files]\npreserves = 'land.xlsx'")
    doubts = []
    given = load_scenario(tmp_path / "s.toml", warn=doubts.append).preserves
    assert doubts == []
    assert [(one.name, one.hemlock_acres, one.priority) for one in given.land] == [("Long Ridge", 90, 3)]
    assert ([one.hemlock for one in given.stands], given.past_releases) == ([True, False], ())
    assert [(round(one.lat, 3), one.year, one.found) for one in given.surveys] == [(42.611, 2025, True)]
    assert [(one.year, one.trees) for one in given.past_treatments] == [(2023, 60)]


def test_a_project_reads_back_and_edits_replace_what_it_holds():
    scenario = example().replace(preserves={"made_up": False})
    given, content = scenario.preserves, land_workbook(scenario.preserves)
    again = read_back(Upload("land.xlsx", content))
    for kind in ("surveys", "past_releases", "past_treatments"):
        assert getattr(again, kind) == getattr(given, kind)
    for old, new in zip((*given.land, *given.stands), (*again.land, *again.stands), strict=True):
        assert old.model_dump(exclude={"shape", "hemlock"}) == new.model_dump(exclude={"shape", "hemlock"})
        assert shapely.hausdorff_distance(*shapely.from_wkt([old.shape, new.shape])) < 1e-5

    def edit(book):
        book["Preserves"]["E2"] = 7
        book["Surveys"]["F2"] = "no" if given.surveys[0].found else "yes"

    changed = read_back(edited(content, edit), scenario)
    assert (changed.land[0].hemlock_acres, changed.surveys[0].found) == (7, not given.surveys[0].found)
    assert [len(changed.land), len(changed.stands), len(changed.surveys)] == [8, len(given.stands), len(given.surveys)]


def test_a_name_is_no_formula_and_a_long_outline_is_whole():
    teeth = [(round(-76.5 + at / 10_000, 4), 42.4 + at % 2 / 1000) for at in range(3000)]
    outline = shapely.Polygon([*teeth, (-76.2, 42.39), (-76.5, 42.39)])
    content = land_workbook(EMPTY.replace(preserves={"land": [{"name": "=1+1", "shape": outline.wkt}]}).preserves)
    row = openpyxl.load_workbook(io.BytesIO(content))["Preserves"][2]
    assert row[0].data_type == "s" and max(len(str(cell.value)) for cell in row) < 32_767 < len(outline.wkt)
    (preserve,) = read_back(Upload("land.xlsx", content)).land
    assert (preserve.name, shapely.get_num_coordinates(shapely.from_wkt(preserve.shape))) == ("=1+1", 3003)


HERE = {"lon": -76.502, "lat": 42.444}
LAND = [
    {
        "name": "Mill Brook",
        "shape": "POINT (-76.502 42.444)",
        "acres": 120,
        "counted": 2024,
        "values": ["stream", "view"],
    },
    {"name": "Long Ridge", "shape": "POINT (-76.91 42.61)", "acres": 300},
]
RECORD = {
    "surveys": [HERE | {"year": 2025, "found": True, "job": 1}, HERE | {"year": 2025, "found": False, "job": 2}],
    "past_releases": [HERE | {"year": 2022, "beetles": 500, "job": 3}, HERE | {"year": 2022, "beetles": 250, "job": 4}],
    "past_treatments": [HERE | {"year": 2025, "trees": 40.4, "job": 5}, HERE | {"year": 2025, "trees": 10, "job": 6}],
    "checks": [HERE | {"year": 2025, "found": True, "job": 7}],
    "counts": [HERE | {"year": 2026, "trees": 900, "health": "poor"}],
}
RECORDED = EMPTY.replace(preserves={"land": LAND} | RECORD)


def test_the_whole_record_survives_a_round_trip():
    upload = Upload("land.xlsx", land_workbook(RECORDED.preserves))
    assert read_back(upload, RECORDED) == RECORDED.preserves
    fresh = read_back(upload)
    assert (fresh.land, fresh.counts) == (RECORDED.preserves.land, RECORDED.preserves.counts)
    assert (fresh.past_releases[0].beetles, fresh.checks[0].found, fresh.checks[0].job) == (500, True, None)


def test_an_older_workbook_leaves_what_it_has_no_column_for():
    def as_before(book):
        del book["Checks"], book["Counts"]
        book["Preserves"].delete_cols(8, 2)
        book["Preserves"].delete_rows(3)
        book["Releases"].delete_cols(7)
        book["Preserves"]["D2"], book["Releases"]["F2"] = 150, "no"

    given = read_back(edited(land_workbook(RECORDED.preserves), as_before), RECORDED)
    assert [(one.acres, one.counted, one.values) for one in given.land] == [
        (150, 2024, ("stream", "view")),
        (300, None, ()),
    ]
    assert {(one.established, one.beetles, one.job) for one in given.past_releases} == {(False, 250, 4), (None, 500, 3)}
    assert given.checks == RECORDED.preserves.checks


@pytest.mark.parametrize("kind", RECORD)
def test_a_row_that_the_record_has_adds_no_twin(kind):
    rows = [{key: value for key, value in entry.items() if key != "job"} for entry in RECORD[kind]]
    assert applied(RECORDED, kind, rows) == RECORDED
    assert len(getattr(applied(RECORDED, kind, [rows[0] | {"year": 2020}]).preserves, kind)) == len(rows) + 1
