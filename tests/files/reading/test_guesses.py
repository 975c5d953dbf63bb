"""Files as people make them: what is guessed, what is doubted, and what is never taken for a find."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol.errors import InputError
from biocontrol.files import reading as r
from tests.files.reading import samples as s

HERE, THERE = [42.444, -76.502], [43.551, -73.652]
ONE_FIND = {"r116c079": 2021}


def survey(columns):
    """Two places in 2021, with these further columns."""
    here, there = zip(*columns.values(), strict=True)
    return s.delimited([["lat", "lon", "year", *columns], [*HERE, 2021, *here], [*THERE, 2021, *there]])


def findings(upload):
    return [point["found"] for point in r.read_survey_points(upload).value]


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        *(
            (header, "Yes", "No")
            for header in ("Is HWA present?", "HWA Y/N", "Results", "HWA_Presen", "Pest", "isInfested")
        ),
        ("Infestation level", "3 - Heavy", "0 - None"),
        ("presence", "P", "A"),
        ("% infested", "26-50%", "0%"),
        ("No. of ovisacs", "12", "0"),
        ("Status", "Positive", "Negative"),
        ("Finding", "HWA present", "No sign of HWA"),
    ],
)
def test_results_under_any_likely_header(header, yes, no, land):
    upload = survey({header: [yes, no]})
    reading = r.read_surveys(upload, land)
    assert (reading.value, s.reasons(reading)) == (ONE_FIND, {3: "pest not found"})
    assert reading.doubts == (f'Took "{header}" as result: "{yes}" is found, "{no}" is not found.',)
    assert reading.layout.role("result").header == header
    assert findings(upload) == [True, False]


@pytest.mark.parametrize(
    ("columns", "found", "doubt"),
    [
        ({"Q3": ["present", "absent"]}, [True, False], 'Took "Q3" as result'),
        ({"HWA absent?": ["no", "yes"]}, [True, False], '"yes" is not found'),
        ({"Notes": ["", "none found"]}, [True, False], 'none found, for their "Notes": "none found" (row 3)'),
        ({"count": ["3", "few?"]}, [True], 'Not understood in column "count": "few?" (row 3)'),
        ({"Status": ["Confirmed", "Suspected"]}, [True], '"Suspected"'),
        ({"count": ["3", "9999"]}, [True], '"9999"'),
        ({"Species": ["Hemlock", "Garlic mustard"], "Infested": ["yes", "yes"]}, [True], "another species"),
        ({"HWA": ["yes", "yes?"]}, [True], '"yes?"'),
        ({"HWA": ["yes", "N/A"]}, [True], "result missing"),
        ({"species": ["HWA", "adelgid"]}, [True], 'Not understood in column "species": "adelgid"'),
        (
            {"Species": ["Eastern hemlock"] * 2, "HWA present": ["yes", "no"]},
            [True, False],
            'Columns not used: "Species"',
        ),
        ({"Species": ["HWA", "Tsuga canadensis"], "occurrenceStatus": ["PRESENT"] * 2}, [True], "names the tree"),
        ({"Pest species": ["Hemlock woolly adelgid", "Emerald ash borer"]}, [True], "another species"),
        ({"What": ["HWA", "EAB"]}, [True], 'Took "What" as species'),
        ({"Species": ["Hemlock"] * 2, "What": ["HWA", "Elongate hemlock scale"]}, [True], "another species"),
    ],
)
def test_a_doubtful_row_is_never_a_find(columns, found, doubt, land):
    reading = r.read_surveys(survey(columns), land)
    assert reading.value == ONE_FIND
    assert doubt in reading.summary()
    assert findings(survey(columns)) == found


def test_with_no_result_column_every_row_is_said_to_be_a_find():
    assert r.read_survey_points(survey({"Q3": ["yes", "no"]})).doubts == (
        'Columns not used: "Q3".',
        "No column gives a result, so every row was taken as a find.",
    )


@pytest.mark.parametrize("header", ["captive_cultivated", "Photo taken?", "Treated", "EHS present", "Hemlock present?"])
def test_other_questions_are_not_results(header):
    assert findings(survey({header: ["yes", "no"], "HWA": ["yes", "yes"]})) == [True, True]


@settings(max_examples=40, derandomize=True)
@given(st.text("abcdefghijklmnopqrstuvwxyz ?", min_size=1, max_size=12), st.sampled_from(["Not detected", "absent"]))
def test_a_plain_denial_is_never_a_find_whatever_its_header(header, denial):
    assert findings(survey({f"Q {header}": ["Detected", denial]})) in ([True, False], [True])


def test_answers_coded_1_and_2_need_their_meanings(land):
    with pytest.raises(InputError, match="say what each value means"):
        r.read_surveys(survey({"Presence code": [1, 2]}), land)
    assert findings(survey({"HWA count": [1, 2]})) == [True, True]


def test_an_id_is_not_a_result():
    assert findings(r.Upload("not detected.csv", survey({"present_sp": [1041, 1042]}).content)) == [False, False]


def test_a_value_is_not_a_latitude(land):
    reading = r.read_values(s.text("patch,score\nr116c079,35.125"), land)
    assert (reading.value, reading.doubts) == ({"r116c079": 35.125}, ('Took "score" as value: 35.125 counts most.',))


@pytest.mark.parametrize("header", ["present", "Is HWA present?"])
def test_an_empty_result_column_is_no_find(header, land):
    with pytest.raises(InputError, match="row 2: result missing"):
        r.read_surveys(survey({header: ["", ""]}), land)


@pytest.mark.parametrize("more", [{"species": "HWA"}, {}])
def test_the_names_of_sheets(more, land):
    header = ["lat", "lon", "year", *more]
    sheets = {"Absent": [header, [*THERE, 2021, *more.values()]], "Present": [header, [*HERE, 2021, *more.values()]]}
    assert r.read_surveys(s.workbook(sheets), land).value == ONE_FIND
    assert findings(s.workbook(sheets)) == [False, True]


def test_the_name_of_a_file(land):
    content = "scientific_name,observation_date,x,y\nAdelges tsugae,2021-01-22,-73.652,43.551"
    reading = r.read_surveys(s.text(content, "NOT_DETECTED_POLYGON.csv"), land)
    assert (reading.value, s.reasons(reading)) == ({}, {2: "pest not found"})
    assert 'Took "Name of the file" as result' in reading.summary()
    with pytest.raises(InputError, match="result missing or not understood"):
        r.read_surveys(s.text(content, "presence-absence.csv"), land)


@pytest.mark.parametrize("title", ["Presence-Absence", "Negative"])
def test_a_result_column_outranks_a_name(title, land):
    rows = [["lat", "lon", "year", "present"], [*HERE, 2021, "yes"], [*THERE, 2021, "no"]]
    assert r.read_surveys(s.workbook({title: rows}), land).value == ONE_FIND


def test_one_unusable_sheet_does_not_spoil_the_others(land):
    header = ["lat", "lon", "year", "present"]
    reading = r.read_surveys(s.workbook({"A": [header, [*THERE, 2021, "?"]], "B": [header, [*HERE, 2021, "y"]]}), land)
    assert (reading.value, s.reasons(reading)) == (ONE_FIND, {2: 'result missing or not understood in "A"'})


@pytest.mark.parametrize(
    "header",
    [
        "Date of survey",
        "Visit Date",
        "SURVEY_DAT",
        "DateFound",
        "Year found",
        "Observed",
        "Sampling day",
        "Datum",
        "CreationDate",
    ],
)
def test_date_headers(header, land):
    reading = r.read_surveys(s.delimited([["lat", "lon", header], [*HERE, "3/1/2021"]]), land)
    assert reading.value == ONE_FIND
    assert reading.doubts[0] == f'Took "{header}" as year or date: "3/1/2021" is 2021.'


def test_the_date_of_the_survey_outranks_that_of_its_entry(land):
    upload = s.delimited([["lat", "lon", "Date entered", "Date of visit"], [*HERE, "1/5/2022", "3/1/2021"]])
    assert r.read_surveys(upload, land).value == ONE_FIND


@pytest.mark.parametrize("date", ["1/1/1900", "1904-01-01", "1970-01-01T00:00:00Z"])
def test_placeholder_dates(date, land):
    reading = r.read_surveys(s.delimited([["lat", "lon", "date"], [*HERE, date], [*HERE, "3/1/2021"]]), land)
    assert (reading.value, s.reasons(reading)) == (ONE_FIND, {2: "date looks like a placeholder"})


@pytest.mark.parametrize(
    "content",
    [
        "Latitude WGS84,Longitude WGS84,year\n42.444,-76.502,2021",
        'GPS,year\n"42.444, -76.502",2021',
        "Coordinates;year\n42°26'38\"N 76°30'7\"W;2021",
        "Breite;Länge;Datum\n42,444;-76,502;01.03.2021",
    ],
)
def test_coordinates_under_other_headers(content, land):
    assert r.read_surveys(s.text(content), land).value == ONE_FIND


def test_eddmaps_records_of_a_county(land):
    upload = s.text(
        "objectid,SciName,OccStatus,ObsDate,Location,Latitude,Longitude,CoordAcc\n"
        '1,Adelges tsugae,Detected,2007-11-30,"""Tompkins, New York, United States""",,,\n'
        '2,Adelges tsugae,Detected,2007-11-30,"""Buncombe, North Carolina, United States""",35.608,-82.510,50000\n'
    )
    reading = r.read_surveys(upload, land)
    assert reading.value == r.read_surveys(s.text("fips,year\n36109,2007\n37021,2007"), land).value
    assert "only a county marks the one patch in it with the most hemlock (2," in reading.summary()
    assert all(reason.startswith("too vague") for reason in s.reasons(r.read_survey_points(upload)).values())


def test_a_point_on_the_shore_goes_to_the_adjoining_patch(land):
    upload, patch = s.text("lat,lon,year\n43.36,-78.00,2021"), s.patch_at((-78, 43.3))
    assert land.locate(-78, 43.36) == -1
    for reading in (r.read_surveys(upload, land), r.read_releases(upload, land)):
        assert dict(reading.value) == {patch: 2021}
        assert "adjoining patch (row 2)" in reading.summary()


def test_a_refusal_names_the_commonest_cause(land):
    with pytest.raises(InputError, match="row 2: coordinates are not degrees"):
        r.read_surveys(s.text("x,y,date\n1584000,2353000,2021\n1585000,2354000,2020\n1586000,2355000,unknown"), land)


@pytest.mark.parametrize(
    ("content", "missing"),
    [("lat,lon\n42,-76", "a year or date column"), ("lat,year\n42,2020", "a longitude column")],
)
def test_a_refusal_names_only_what_is_missing(content, missing, land):
    for read in (r.read_surveys, r.read_releases):
        with pytest.raises(InputError, match=f"needs {missing}\\. Its columns"):
            read(s.text(content), land)


def test_priorities_in_words_outrank_a_column_of_acres(land):
    upload = s.delimited([["lat", "lon", "acres", "priority"], [*HERE, 12, "High"], [*THERE, 900, "Low"]])
    assert r.read_values(upload, land).value == {"r116c079": 3, s.patch_at(tuple(THERE[::-1])): 1}
    assert r.value_columns(upload) == ["priority", "acres"]
    with pytest.raises(InputError, match=r'value is not a number \(priority "A"'):
        r.read_values(s.delimited([["lat", "lon", "acres", "priority"], [*HERE, 12, "A"]]), land)
    assert 'Took "acres" as value' in r.read_values(s.delimited([["lat", "lon", "acres"], [*HERE, 12]]), land).summary()


@pytest.mark.parametrize("header", ["the_geom", "Outline"])
def test_a_parcel_is_not_its_county(header, land):
    parcel = "POLYGON ((-73.65 43.95,-73.64 43.95,-73.64 43.96,-73.65 43.95))"
    rows = [["parcel", header, "county", "state"], ["Lot 1", parcel, "Essex", "NY"]]
    assert r.read_boundary(s.delimited(rows), land).value == (s.patch_at((-73.643, 43.952)),)
    rows[1][1] = "see the deed"
    assert "whole county (row 2)" in r.read_boundary(s.delimited(rows), land).summary()
    assert r.read_boundary(s.text("county,state\nEssex,NY"), land).doubts == ()


def test_connecticut_planning_regions(land):
    with pytest.raises(InputError, match=r"planning region.*09005 Litchfield"):
        r.read_boundary(s.text("GEOID,name\n09160,Northwest Hills"), land)
    assert "09005 Litchfield" in r.read_boundary(s.text("GEOID\n09160\n36109"), land).summary()
