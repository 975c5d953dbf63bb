"""No value and no row is guessed in silence: cells are understood whole, and a file is believed about itself."""

import io
import sqlite3
from contextlib import closing
from datetime import datetime

import openpyxl
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol.errors import InputError
from biocontrol.files import reading as r
from biocontrol.files.reading import Choices, vocabulary
from biocontrol.files.reading.cells import is_date
from tests.files.reading import samples as s

POINT = [42.444, -76.502]
BOX = shapely.box(-76.506, 42.44, -76.498, 42.448)


def table(**columns):
    """Rows at one point in 2024, with these further columns."""
    rows = zip(*columns.values(), strict=True)
    return s.delimited([["lat", "lon", "date", *columns], *([*POINT, "5/14/2024", *row] for row in rows)])


def column(reading, key):
    return [row[key] for row in reading.value]


WORDS = "no not none yes found HWA planned due 2026 2 heavy scale beetle Laricobius maybe here treated done release ; ("
texts = st.lists(st.sampled_from(WORDS.split()), min_size=1, max_size=4).map(" ".join)


@pytest.mark.parametrize(
    ("read", "header", "judge"),
    [
        *((r.read_survey_points, header, vocabulary.result) for header in ("result", "HWA?", "Notes", "name", "Q3")),
        (r.read_survey_points, "species", vocabulary.species),
        (r.read_treatments, "done", vocabulary.done),
        (r.read_treatments, "Activity", vocabulary.task),
        (r.read_treatments, "product", vocabulary.product),
        (r.read_release_points, "species", vocabulary.agent),
        (r.read_release_points, "status", vocabulary.done),
    ],
)
@settings(max_examples=25, derandomize=True)
@given(text=texts)
def test_no_text_outside_a_vocabulary_counts_without_a_stated_doubt(read, header, judge, text):
    try:
        reading = read(table(**{header: [text]}))
    except InputError as refusal:
        assert "file.csv" in str(refusal)
        return
    is_stated = any(f'"{text}"' in doubt or "taken as a find" in doubt for doubt in reading.doubts)
    assert not reading.value or judge(text) or is_stated or header in reading.layout.unused


@settings(max_examples=25, derandomize=True)
@given(st.sampled_from(["planned", "due", "no", "not", "quote", "maybe", "next"]), texts)
def test_a_year_in_a_sentence_is_no_treatment(word, rest):
    reading = r.read_preserves(table(acres=[9], treated=[text := f"{word} 2026 {rest}"]))
    assert column(reading, "treated") == [None] and not is_date(text)
    assert f'"{text}" (row 2)' in reading.questions[0]


@pytest.mark.parametrize(
    ("judge", "meanings"),
    [
        (vocabulary.species, {"HWA (Adelges tsugae)": "adelgid", "Adelges tsugae (Annand, 1924)": "adelgid"}),
        (vocabulary.species, {"HWA, EHS": "adelgid", "possible HWA": None, "no HWA": None, "EAB": "another species"}),
        (vocabulary.agent, {"Ln": "beetles", "L. nigrinus & L. osakensis": "beetles", "La": None, "Galerucella": None}),
        (vocabulary.forest_type, {"Hem-Hdwd": "hemlock", "WP/HEM": "hemlock", "Former hemlock": None}),
        (vocabulary.forest_type, {"hemlock absent": None, "Hemlock-free": None, "Hemlock: none": None}),
        (vocabulary.result, {"HWA found 002": "found", "✅ Found": "found", "❌ Absent": "not found"}),
        (vocabulary.product, {"Safari 20 SG": "insecticide for the adelgid", "Garlon 4 Ultra": "another product"}),
        (vocabulary.done, {"Completed": "yes", "5/14": "yes", "3 more to do": None, "cancelled": "no"}),
    ],
)
def test_words(judge, meanings):
    assert {text: judge(text) for text in meanings} == meanings


def test_notes_are_neither_the_result_nor_the_species():
    notes = ["heavy wool on 3 trees", "no HWA", "no HWA seen on 20 branches", "none found here", "checked - clean"]
    reading = r.read_survey_points(table(notes=notes))
    assert column(reading, "found") == [False]
    assert all(f'"{note}"' in " ".join(reading.questions) for note in notes)
    reading = r.read_survey_points(table(found=["Yes", "Yes"], Notes=["heavy; elongate scale too", "scale"]))
    assert (column(reading, "found"), reading.layout.unused) == ([True, True], ("Notes",))


@pytest.mark.parametrize("denial", ["{} 0", "{} #00", "{} ✗", "❌ {}", "☐ {}", "[ ] {}", "{}: -"])
def test_a_yes_beside_a_zero_a_cross_or_an_empty_box_is_asked_about(denial):
    for read, header, word in (r.read_survey_points, "result", "HWA found"), (r.read_treatments, "done", "treated"):
        reading = read(table(**{header: [word, denial.format(word)]}))
        assert (len(reading.value), list(s.reasons(reading))) == (1, [3])
        assert f'"{denial.format(word)}"' in " ".join(reading.questions)
    with pytest.raises(InputError, match="row 3: not clear whether the work was done"):
        r.read_release_points(table(done=["done", denial.format("done")]))


def test_a_waypoints_number_is_no_find():
    reading = r.read_survey_points(table(name=["HWA found", "NO HWA", "TRUCK", "004"]))
    assert (column(reading, "found"), list(s.reasons(reading))) == ([True, False], [4, 5])


def test_codes_are_read_by_their_legend_or_asked_about():
    reading = r.read_survey_points(table(**{"HWA rating (1=none 2=light 3=heavy)": [3, 2, 1]}))
    assert column(reading, "found") == [True, True, False]
    reading = r.read_survey_points(table(**{"HWA code": [0, 1, 2, 3, 9, 99, 99]}))
    assert column(reading, "found") == [False, True, True, True]
    assert '"99" (2 rows), "9" (row 6)' in reading.questions[0]
    assert "1 was taken as a find" in r.read_survey_points(table(**{"HWA rating": [1, 2, 3]})).questions[0]


def test_a_guess_that_leaves_rows_out_is_the_first_question():
    upload = table(What=["HWA", "EAB", "HWA"], found=["yes", "yes", "perhaps"])
    reading = r.read_survey_points(upload)
    assert reading.needs_answer and 'leaves out "EAB" (row 3)' in reading.questions[0]
    accepted = r.read_survey_points(upload, choices=Choices(accepted={"species": "What"}))
    assert (accepted.value, accepted.needs_answer) == (reading.value, False)


def test_a_column_that_was_once_accepted_keeps_its_role():
    reading = r.read_survey_points(table(Notes=["", "none found"]), choices=Choices(accepted={"result": "Notes"}))
    assert (column(reading, "found"), reading.layout.role("result").header) == ([True, False], "Notes")


def merged(rows, *ranges):
    book, buffer = openpyxl.load_workbook(io.BytesIO(s.workbook({"S": rows}).content)), io.BytesIO()
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(buffer)
    return r.Upload("file.xlsx", buffer.getvalue())


def test_a_merged_cell_counts_for_all_its_rows():
    rows = [["Surveys"], ["lat", "lon", "date", "found"], [*POINT, datetime(2025, 2, 11), "no"], [None] * 3 + ["yes"]]
    reading = r.read_survey_points(merged(rows, "A1:D1", "A3:A5", "B3:B5", "C3:C5"))
    assert [(row["year"], row["found"]) for row in reading.value] == [(2025, False), (2025, True)]
    assert reading.rows == 2


def test_a_second_row_of_headers_tells_the_insects_apart():
    rows = [[None, None, None, "Scale", "HWA"], ["lat", "lon", "date", "Present", "Density"], [*POINT, 2025, "no", 2]]
    assert column(r.read_survey_points(s.workbook({"S": rows})), "found") == [True]
    assert column(r.read_survey_points(s.delimited(rows), choices=Choices(columns={"result": "Present"})), "found") == [
        False
    ]


def test_a_date_is_no_count_and_a_saved_meaning_for_it_still_holds():
    upload = s.workbook({"S": [["lat", "lon", "year", "trees"], [*POINT, 2024, datetime(2025, 10, 15)]]})
    reading = r.read_treatments(upload)
    assert column(reading, "trees") == [None] and '"2025-10-15"' in reading.questions[0]
    reading = r.read_treatments(upload, choices=Choices(meanings={"treated_trees": {"45945": "12"}}))
    assert (column(reading, "trees"), reading.doubts) == ([12], ())


def test_a_geopackage_is_read_with_its_codes_and_its_log(tmp_path):
    path = tmp_path / "field.gpkg"
    s.write_layer(path, [shapely.Point(s.ITHACA)] * 3, {"year": [2025] * 3, "result": [1, 2, 3]}, SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            """PRAGMA journal_mode = WAL;
            CREATE TABLE gpkg_data_columns AS SELECT 'field' table_name, 'result' column_name, 'HWA' constraint_name;
            CREATE TABLE gpkg_data_column_constraints (constraint_name, constraint_type, value, description);
            INSERT INTO gpkg_data_column_constraints
            VALUES ('HWA', 'enum', '1', 'Present'), ('HWA', 'enum', '2', 'Absent'),
            ('HWA', 'enum', '3', 'Not surveyed')"""
        )
        parts = {part.name: part.read_bytes() for part in (path, tmp_path / "field.gpkg-wal")}
        uploads = [r.Upload.from_path(path), r.Upload.from_parts(parts), s.archive(parts)]
    for reading in map(r.read_survey_points, uploads):
        assert column(reading, "found") == [True, False] and '"3" for "Not surveyed"' in reading.questions[0]


def test_esri_json_is_read_with_its_codes():
    fields = [{"name": "result", "domain": {"codedValues": [{"code": 2, "name": "Absent"}]}}]
    upload = s.esri([{"x": -76.5, "y": 42.4}], {"year": [2025], "result": [2]})
    upload = s.text(upload.content.decode()[:-1] + f', "fields": {fields}}}'.replace("'", '"'))
    assert column(r.read_survey_points(upload), "found") == [False]


@pytest.mark.parametrize("place", ["easting,northing,zone\n376430,4699870,18", "lon,lat,n\n-76.502,42.444,1"])
def test_the_datum_is_used(place):
    header, row = place.split("\n")
    old, new = (r.read_offices(s.text(f"{header},datum\n{row},{datum}")).value[0] for datum in ("NAD 27", "WGS84"))
    metres = 111_000 * shapely.distance(shapely.Point(old[1:]), shapely.Point(new[1:]))
    assert (200 < metres < 240) if "zone" in header else (25 < metres < 55)


def test_esris_own_systems_are_offered():
    point = s.projected(shapely.Point(s.ITHACA), "ESRI:102003")
    reading = r.read_offices(s.text(f"x,y\n{point.x},{point.y}"), choices=Choices(near="Ithaca, NY"))
    assert reading.value[0][1:] == pytest.approx(s.ITHACA, abs=1e-4)


def test_an_obscured_point_is_too_vague_and_a_geopoint_is_read():
    assert list(s.reasons(r.read_survey_points(table(coordinates_obscured=["true", "false"])))) == [2]
    (survey,) = r.read_survey_points(s.text("date,location,hwa_found\n2025-02-11,42.4441 -76.5021 210.0 4.5,no")).value
    assert survey == {"lon": -76.5021, "lat": 42.4441, "year": 2025, "found": False}


def test_an_opendocument_file_is_told_what_to_do():
    with pytest.raises(InputError, match="Save it as xlsx"):
        r.read_preserves(s.archive({"mimetype": "application/vnd.oasis", "content.xml": "<a/>"}, "land.ods"))


@pytest.mark.parametrize("header", ["Hemlock TPA", "Hemlock BA (sq ft/ac)", "Hemlock trees/ac", "Hemlock per acre"])
def test_a_rate_is_no_amount(header):
    reading = r.read_preserves(table(acres=[120], **{header: [62]}))
    assert (column(reading, "hemlock_acres"), column(reading, "trees")) == ([None], [None])


def test_a_stands_own_figure_outranks_its_code():
    reading = r.read_stands(table(acres=[40, 50], Type=["HH", "OH"], **{"% Hemlock": [65, 0]}))
    assert column(reading, "hemlock") == [True, False]


def test_only_the_outlines_of_a_map_are_preserves():
    loop = shapely.LineString(BOX.buffer(-0.002).exterior.coords)
    reading = r.read_preserves(
        s.geojson([BOX, shapely.Point(-76.497, 42.44), loop], {"name": ["A", "Parking", "Loop"]})
    )
    assert column(reading, "name") == ["A"] and '"Parking", "Loop"' in reading.questions[0]


def test_each_reader_takes_its_own_folder():
    ring = " ".join(f"{lon},{lat}" for lon, lat in BOX.exterior.coords)
    ring = f"<LinearRing><coordinates>{ring}</coordinates></LinearRing>"
    shape = f"<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"
    folders = {"Boundary": "Mill Brook", "Hemlock stands": "Ravine", "Ponds": "Beaver pond"}
    marks = {title: f"<Placemark><name>{name}</name>{shape}</Placemark>" for title, name in folders.items()}
    upload = s.kml("".join(f"<Folder><name>{title}</name>{mark}</Folder>" for title, mark in marks.items()))
    assert [column(read(upload), "name") for read in (r.read_preserves, r.read_stands)] == [["Mill Brook"], ["Ravine"]]


def test_no_list_is_cut_short_in_silence():
    reading = r.read_survey_points(table(found=["yes", *(f"word{letter}" for letter in "abcdefgh")]))
    assert "rows 3, 4, 5 and 5 more" in reading.losses() and "(row 7) and 3 more" in reading.questions[0]
