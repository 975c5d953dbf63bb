"""The form that says how an upload is read, and the map that follows it."""

import numpy as np
import pandas as pd
import pytest
import shapely
from streamlit.testing.v1 import AppTest

from biocontrol.dashboard.files import upload_map
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import Workspace
from biocontrol.files.exports.land_workbook import land_workbook
from biocontrol.paths import ROOT
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories.preserves.example import example
from tests.examples import SCRIPT
from tests.files.reading import samples as s

ITHACA, LAKE_GEORGE = "r116c079", "r124c089"
HERE, THERE = (-76.502, 42.444), (-73.652, 43.551)


def survey(header, first, second, year=2021):
    return f"lat,lon,date,{header}\n42.444,-76.502,{year}-03-01,{first}\n43.551,-73.652,{year}-03-01,{second}\n"


class Visitor:
    def __init__(self):
        self.app = AppTest.from_file(ROOT / "pages" / "files.py", default_timeout=60)
        self.work = self.app.session_state["workspace"] = Workspace()
        self.app.session_state["framed"] = True
        self.run()

    def run(self):
        self.layer = None
        assert not self.app.run().exception

    def upload(self, content, name="file.csv"):
        self.app.file_uploader[0].set_value((name, content.encode() if isinstance(content, str) else content, "x/y"))
        self.run()

    def controls(self):
        return [
            one for kind in ("button", "selectbox", "multiselect", "toggle", "text_input") for one in self.app.get(kind)
        ]

    def control(self, label):
        (found,) = [one for one in self.controls() if one.label == label]
        return found

    def set(self, label, value=True):
        self.control(label).set_value(value)
        self.run()

    def says(self, words, kind):
        return any(words in one.value or plain(words) in one.value for one in self.app.get(kind))

    @property
    def markers(self):
        return {marker.at: marker.kind for marker in self.layer.markers}

    @property
    def form_is_open(self):
        return self.app.expander[0].proto.expanded


@pytest.fixture
def user(monkeypatch, harness):
    visitor = Visitor()
    monkeypatch.setattr(upload_map, "layer_map", lambda layer, **_: setattr(visitor, "layer", layer))
    return visitor


def test_a_suggestion_is_accepted_in_one_click_and_can_still_be_overruled(user):
    user.upload(survey("Is HWA present?", "Yes", "No"))
    assert user.says('Took "Is HWA present?" as result: "Yes" is found, "No" is not found.', "markdown")
    user.set("That is right")
    assert not user.says("Took", "markdown")
    assert user.markers == {HERE: "found", THERE: "not_found"}
    assert user.says("1 find, in 1 patch. 1 survey with none", "success")
    assert user.says('"Is HWA present?"', "markdown")
    assert not user.form_is_open
    user.set("Result", "")
    assert user.markers == {HERE: "found", THERE: "found"}
    user.set("Undo my choices")
    assert user.control("Result").value == "Is HWA present?"
    user.set("More columns")
    assert all(one.help for one in user.controls())
    user.set("Use this file")
    assert user.work.scenario.pest.surveys == {ITHACA: 2021}


def test_a_refused_file_is_rescued_and_its_successor_needs_no_help(user):
    user.upload(survey("HWA code", "Q", "*Z*"), SCRIPT)
    assert user.says("not understood", "error")
    assert user.form_is_open
    user.set(r"“\*Z\*” (1)", "found")
    assert user.markers == {THERE: "found"}
    assert user.says('Not understood in column "HWA code": "Q"', "warning")
    user.set("“Q” (1)", "not found")
    user.set("That is right")
    assert (user.markers, len(user.app.warning), user.form_is_open) == ({THERE: "found", HERE: "not_found"}, 0, True)
    user.set("Use this file")
    assert user.work.scenario.pest.surveys == {LAKE_GEORGE: 2021}
    user.set("Remove")
    user.upload(survey("HWA code", "*Z*", "Q", 2022))
    assert plain(SCRIPT) in user.app.info[0].value
    user.set("Use this file")
    assert user.work.scenario.pest.surveys == {ITHACA: 2022}


def test_a_sheet_and_columns_that_could_not_be_guessed(user):
    sheets = {"Notes": [["a", "b", "c", "d"], ["w", "x", "y", "z"]], "Data": [["n", "e", "t"], [42.4, -76.4, 2020]]}
    user.upload(s.workbook(sheets).content, "book.xlsx")
    for label, choice in {"Sheet or layer": "Data", "Longitude": "e", "Latitude": "n", "Year or date": "t"}.items():
        assert user.app.error
        user.set(label, choice)
    user.set("Use this file")
    assert user.work.scenario.pest.surveys == {ITHACA: 2020}


def test_a_cost_is_chosen_among_columns_of_numbers(user):
    user.set("What does the file hold?", "costs")
    user.upload(f"patch,fee,hours\n{ITHACA},100,3\n{LAKE_GEORGE},200,5\n")
    assert user.says("several columns of numbers", "error")
    user.set("Value", "hours")
    assert sorted(user.layer.values[np.isfinite(user.layer.values)]) == [3, 5]
    user.set("Use this file")
    assert user.work.scenario.costs.extra == {"hours": {ITHACA: 3, LAKE_GEORGE: 5}}


def test_any_of_many_values_can_be_given_a_meaning(user):
    user.upload("lat,lon,year,result\n" + "".join(f"42.444,-76.502,{2010 + n},{n + 1}\n" for n in range(9)))
    user.set("3 other values", "9")
    user.set("“9” (1)", "leave out")
    assert user.says("Used 8 of 9 rows", "caption")
    assert user.control("“9” (1)").value == "leave out"


def test_a_file_that_does_not_open_has_no_form(user):
    user.upload(b"PK\x03\x04 damaged", "file.zip")
    assert (len(user.app.error), len(user.app.expander)) == (1, 0)


def test_a_large_file_is_drawn_in_part_with_all_of_its_few_finds(user):
    rows = pd.DataFrame({"lat": np.linspace(42.3, 42.6, 5000), "lon": -76.3, "year": 2021, "present": "no"})
    rows.loc[::1000, "present"] = "yes"
    user.upload(rows.to_csv(index=False))
    assert pd.Series(user.markers.values()).value_counts().to_dict() == {"found": 5, "not_found": 1995}
    assert user.says("The map shows 2,000 of 5,000 places", "caption")


LOTS = [shapely.box(-76.5 + at / 100, 42.44, -76.49 + at / 100, 42.45) for at in range(3)]


def test_a_coded_stand_map_is_ticked_and_used_as_stands(user):
    user.work.adopt(Scenario.preset("preserves"))
    user.run()
    user.upload(s.geojson(LOTS, {"forest_type": [23, 25, 23]}).content)
    assert user.says("it is used as stands", "warning") and not user.says("scenario file", "warning")
    assert user.control("Use this file").disabled
    assert user.control("Types that hold hemlock").options == ["23 (451.7 acres)", "25 (225.8 acres)"]
    user.set("Types that hold hemlock", ["23"])
    assert (user.layer.values.tolist(), user.layer.categories) == ([1, 0, 1], ("No hemlock", "Hemlock"))
    user.set("Use this file")
    assert [stand.hemlock for stand in user.work.scenario.preserves.stands] == [True, False, True]
    assert [kind for kind, _ in user.work.uploads] == ["stands"]


def test_projected_parcels_are_placed_joined_and_left_out(user):
    user.work.adopt(Scenario.preset("preserves"))
    user.run()
    rows = zip("AAB", ["Fee", "Fee", "Easement"], shapely.to_wkt(s.projected(np.array(LOTS), 26918)), strict=True)
    user.upload(s.delimited([["name", "Held", "wkt"], *rows]).content)
    assert user.says("Name a town", "warning")
    user.set("A town near the land", "Ithaca, NY")
    assert user.control("Coordinate system").value == "EPSG:26918"
    assert [name for name, _ in user.layer.shapes.captions] == ["A", "B"]
    user.set("Leave out rows by", ["Held"])
    user.set("Leave out where “Held” is", ["Easement"])
    user.set("Rows of one name are one preserve", False)
    assert all(one.help for one in user.controls())
    user.set("Use this file")
    assert [one.name for one in user.work.scenario.preserves.land] == ["A", "A (2)"]
    said = {"leave_out": {"Held": ["Easement"]}, "keep_apart": True, "near": "Ithaca, NY"}
    assert user.work.uploads[0][1].choices.to_dict() == said


def test_a_rank_is_turned_round_and_yes_is_given_a_meaning(user):
    user.work.adopt(Scenario.preset("preserves"))
    user.run()
    user.upload("name,lat,lon,acres,Priority tier,treated\nA,42.4,-76.5,9,1,Yes\nB,42.6,-76.9,9,3,No\n")
    assert user.says('Took "Priority tier" as priority: 3 counts most', "markdown")
    user.set("In “Priority tier”, the lowest number counts most")
    user.set("“Yes” (1)", "unknown")
    assert not user.app.warning
    user.set("Use this file")
    assert [one.priority for one in user.work.scenario.preserves.land] == [3, 1]


def test_the_workbook_is_used_in_one_go(user):
    user.work.adopt(Scenario.preset("preserves"))
    user.run()
    given = example().preserves
    user.upload(land_workbook(given), "land.xlsx")
    assert user.says("8 preserves of", "success")
    user.set("Use this file")
    assert user.work.scenario.preserves.surveys == given.surveys


def on_mill_brook(user, kind):
    land = [{"name": "Mill Brook", "shape": "POINT (-76.502 42.444)", "acres": 120}]
    user.work.adopt(Scenario.preset("preserves").replace(preserves={"land": land}))
    user.run()
    user.set("What does the file hold?", kind)


def test_the_result_comes_first_then_the_worst_question_and_a_guess_drops_no_row_unasked(user):
    on_mill_brook(user, "past_treatments")
    user.upload(
        "preserve,year,Target,crew\nMill Brook,2024,HWA,Al\nMill Brook,2025,knotweed,Al\nMill Brook,2062,HWA,Al"
    )
    result, question, query = (one.value.replace("\\", "") for one in user.app.warning)
    assert result.startswith("2 treatments, in Mill Brook. Mill Brook will be closed to beetles until 2069")
    assert question.startswith('Is "Target" the right column') and "Mill Brook (a treatment of 2062)" in query
    assert user.control("Use this file").disabled
    assert user.app.expander[-1].label == "1 column not used"
    user.set("That is right")
    user.set("Use this file")
    assert [one.year for one in user.work.scenario.preserves.past_treatments] == [2024, 2062]


def test_the_parts_of_a_shapefile_are_one_file(user):
    on_mill_brook(user, "preserves")
    parts = s.gdal_files("lots.shp", LOTS[:1], {"name": ["Gorge"]}) | {"lots.shp.xml": b"<metadata/>"}
    user.app.file_uploader[0].set_value([(name, content, "x/y") for name, content in parts.items()])
    user.run()
    user.set("Use this file")
    assert [one.name for one in user.work.scenario.preserves.land] == ["Mill Brook", "Gorge"]


def test_a_list_of_trees_that_comes_as_stands_is_a_count(user):
    on_mill_brook(user, "stands")
    user.upload("tag,sp,dbh,lat,lon\n1,TSCA,18,42.444,-76.502\n2,quru,9,42.444,-76.502\n3,tsca,7,42.4441,-76.502")
    user.set("That is right")
    user.set("Use this file")
    given = user.work.scenario.preserves
    assert ([(one.year, one.trees) for one in given.counts], given.stands) == ([(2026, 2)], ())
