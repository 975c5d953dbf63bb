"""The crew's sheet, as it comes back from a spreadsheet."""

from datetime import datetime

import pytest

from biocontrol.errors import InputError
from biocontrol.files.reading.work_sheet import HEADERS, is_work_sheet, read_work_sheet
from tests.files.reading import samples as s

TREAT = [7, "treat", 2027, "'=Mill Brook", "Ravine", -76.502, 42.444, 1200, 2800.5, "yes", ""]
SURVEY = ["", "Survey", "", "Long Ridge", "", "", "", "", "", "", "no"]
READ = (
    dict(
        zip(
            HEADERS, [7, "treat", 2027, "=Mill Brook", "Ravine", -76.502, 42.444, 1200, 2800.5, True, None], strict=True
        )
    )
    | {"row": 2, "id_text": "7"},
    dict.fromkeys(HEADERS)
    | {"row": 3, "id_text": "", "do": "survey", "preserve": "Long Ridge", "stand": "", "done": False, "found": False},
)


def with_cell(header, value):
    return s.delimited([HEADERS, [value if its == header else cell for its, cell in zip(HEADERS, TREAT, strict=True)]])


@pytest.mark.parametrize(
    "upload",
    [
        s.delimited([[*HEADERS, "notes"], [*TREAT, "wet"], SURVEY]),
        s.delimited([HEADERS, [*TREAT[:5], "-76,502", "42,444", "1.200", "2800,50", "x", ""], SURVEY], ";", "utf-16"),
        s.delimited([[one.title() for one in HEADERS], [*TREAT[:7], "1,200", "$2,800.50", "5/14/27", ""], SURVEY]),
        s.workbook({"Plan": [["id", "do"]], "Work plan": [HEADERS, [*TREAT[:9], datetime(2027, 5, 14)], SURVEY]}),
    ],
)
def test_the_sheet_reads_alike_however_it_was_saved(upload):
    assert is_work_sheet(upload)
    assert read_work_sheet(upload).value == READ


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *(("done", text) for text in ("partly", "planned 2027", "80", "yes?")),
        *(("amount", text) for text in ("lots", "-5", "40%")),
        ("dollars", "n/c"),
        ("do", "mow"),
        ("year", "soon"),
        ("found", "maybe"),
        ("lat", "north"),
    ],
)
def test_a_cell_that_is_not_understood_is_named(header, value):
    with pytest.raises(InputError) as refusal:
        read_work_sheet(with_cell(header, value))
    assert "file.csv, row 2" in str(refusal.value) and f'{header} "{value}"' in str(refusal.value)


def test_a_strange_number_is_kept_as_typed():
    (job,) = read_work_sheet(with_cell("id", "7b")).value
    assert (job["id"], job["id_text"]) == (None, "7b")


@pytest.mark.parametrize("content", ["lon,lat,year\n-76.5,42.4,2027", "id,year\n1,2027", "%PDF"])
def test_other_files_are_no_work_sheet(content):
    assert not is_work_sheet(s.text(content))
    with pytest.raises(InputError, match=r"not a crew's sheet|is a PDF"):
        read_work_sheet(s.text(content))
