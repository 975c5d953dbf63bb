"""The logs that crews keep, what they add to a scenario, and what is then queried."""

import pytest

from biocontrol.errors import InputError
from biocontrol.files.inputs.effects import effect
from biocontrol.files.inputs.kinds import applied, kinds_for
from biocontrol.files.reading import Choices, read_release_points, read_stands, read_treatments
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sense import queries
from tests.files.reading import samples as s

MILL_BROOK = {"name": "Mill Brook", "shape": "POINT (-76.502 42.444)", "acres": 120, "hemlock_acres": 40}
LONG_RIDGE = MILL_BROOK | {"name": "Long Ridge", "shape": "POINT (-76.91 42.61)"}
BASE = Scenario.preset("preserves").replace(preserves={"land": [MILL_BROOK, LONG_RIDGE]})
HERE = {"lon": -76.502, "lat": 42.444}


def read(kind, content, scenario=BASE):
    upload = s.text(content.replace("|", "\n").replace("MB", "Mill Brook")) if isinstance(content, str) else content
    return kinds_for(scenario)[kind].read(upload, scenario, Choices())


@pytest.mark.parametrize(
    ("content", "expected", "lost"),
    [
        ("Tag,Preserve,Date,DBH (in)|101,MB,5/14/2026,18|102,MB,5/14/2026,22|102,MB,5/15/2026,22", [(2026, 2)], ""),
        ("preserve,date,product,trees|MB,5/14/2024,imidacloprid,80|MB,5/14/2024,dinotefuran,80", [(2024, 80)], ""),
        ("preserve,date,product,trees|MB,5/14/2024,imidacloprid,80|MB,9/2/2024,dinotefuran,30", [(2024, 110)], ""),
        ("preserve,year,species|MB,2026,Reynoutria japonica|MB,2019,Adelges tsugae", [(2019, None)], "another species"),
        ("preserve,year,product|MB,2026,glyphosate|MB,2019,Merit 2F", [(2019, None)], "not a product for"),
        ("preserve,year,trees,status|MB,2024,80,completed|MB,2025,6,cancelled|MB,2028,6,planned", [(2024, 80)], "done"),
        ("preserve,year,trees,status|MB,2024,80,|MB,2025,60,cancelled", [(2024, 80)], "not marked as done"),
        ("preserve,year,Total inches of trees treated|MB,2024,1450", [(2024, None)], ""),
        (
            "do,preserve,year,amount,done|treat,MB,2024,80,x|treat,MB,2025,9,|release,MB,2024,500,x",
            [(2024, 80)],
            "done",
        ),
        (
            s.workbook({f"{year}": [["Preserve", "Trees"], ["Mill Brook", year - 2000]] for year in (2022, 2024)}),
            [(2022, 22), (2024, 24)],
            "",
        ),
    ],
    ids=range(10),
)
def test_treatments(content, expected, lost):
    reading = read("past_treatments", content)
    assert [(row["year"], row["trees"]) for row in reading.value] == expected
    assert lost in reading.losses() and bool(lost) == bool(reading.losses())


def test_visits_to_a_release_are_its_checks():
    log = (
        "preserve,date,activity,beetles,established|MB,2019,release,500,|MB,2021,monitoring,0,no|MB,2023,monitoring,12,"
    )
    reading = read("past_releases", f"{log}|Long Ridge,2023,monitoring,0,no")
    assert [row["established"] for row in reading.value] == [True] and "no release in this file" in reading.questions[0]
    given = applied(BASE, "past_releases", reading.value).preserves
    (release,) = given.past_releases
    assert (release.year, release.beetles, release.established) == (2019, 500, None)
    assert [(one.lon, one.year, one.found) for one in given.checks] == [
        (release.lon, 2021, False),
        (release.lon, 2023, True),
    ]


def test_only_known_beetles_count():
    reading = read(
        "past_releases", "preserve,year,species|MB,2021,Laricobius nigrinus|MB,2022,Tetrastichus|MB,2023,Le. piniperda"
    )
    assert [row["year"] for row in reading.value] == [2021] and '"Tetrastichus" (row 3)' in reading.questions[0]


def test_our_own_plan_keeps_its_kinds_of_job_through_a_gps_unit():
    jobs = [
        "1. Mill Brook, 2027",
        "S1 Survey 2027, Mill Brook",
        "T1 Treat 2028, Mill Brook",
        "1 Check 2030, Mill Brook",
    ]
    point = '<wpt lat="42.4" lon="-76.5"><name>{}</name><desc>Spring or fall. 1,214 trees, protected.</desc></wpt>'
    upload = s.gpx("".join(map(point.format, jobs)))
    assert [(row["year"], row["trees"]) for row in read_treatments(upload).value] == [(2028, 1214)]
    assert [row["year"] for row in read_release_points(upload).value] == [2027]


def test_a_list_of_trees_gives_each_stand_its_count():
    stands = [{"shape": f"POINT (-76.502 {lat})", "acres": 3} for lat in (42.442, 42.446)]
    trees = "TR_SP,TR_DIA,DeviceType,lat,lon,year|" + "|".join(
        f"{species},18,Handheld 7,{lat},-76.502,2025"
        for species, lat in [("TSCA", 42.442), ("TSCA", 42.4421), ("ACRU", 42.442), ("TSCA", 42.446), ("TSCA", 43)]
    )
    scenario = BASE.replace(preserves={"stands": stands})
    reading = read("stands", trees, scenario)
    given = applied(scenario, "stands", reading.value).preserves
    assert [(one.lat, one.year, one.trees) for one in given.counts] == [(42.442, 2025, 2), (42.446, 2025, 1)]
    assert given.stands == scenario.preserves.stands and "none of your stands: 1 tree" in reading.questions[-1]
    for refused in (read_stands, lambda upload: read("stands", upload)):
        with pytest.raises(InputError, match="single trees"):
            refused(s.text("tag,sp,dbh,lat,lon\n1,quru,55,42.444,-76.502"))


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [
        (
            "surveys",
            "preserve,year,found|MB,2025,yes|Long Ridge,2025,no",
            "1 find and 1 survey with none, in 2 preserves.",
        ),
        ("past_treatments", "preserve,year|MB,2024", "Mill Brook will be closed to beetles until 2031"),
        ("past_treatments", "lat,lon,year,trees|43,-76,2024,5", "1 treatment of 5 trees. 1 of them is on none of your"),
        ("preserves", "name,lat,lon,acres,treated|Fox,42,-76,9,2024", "1 preserve of 9 acres. Fox will be closed"),
    ],
)
def test_what_a_file_will_do(kind, content, expected):
    assert expected in effect(kinds_for(BASE)[kind], read(kind, content), BASE)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"surveys": [HERE | {"year": 2029, "found": True}]}, "Dated in the future: Mill Brook (a survey of 2029)."),
        ({"land": [MILL_BROOK | {"treated": 2027}]}, "Dated in the future: Mill Brook (year treated 2027)."),
        ({"land": [MILL_BROOK | {"trees": 45_945}]}, "can hold: Mill Brook (45,945 on 40.0 acres)."),
        ({"past_treatments": [HERE | {"year": 2024, "trees": 45_945}]}, "can hold: Mill Brook (45,945 in 2024)."),
        ({"land": [MILL_BROOK | {"trees": 0}, LONG_RIDGE]}, "0 trees: Mill Brook. Is that none, or unknown?"),
        ({"land": [MILL_BROOK | {"hemlock_acres": 0}]}, "0 acres of hemlock on all the land: Mill Brook."),
        ({"stands": [{"name": "T7", "shape": MILL_BROOK["shape"], "acres": 0.01}]}, "No larger than one tree: T7."),
    ],
)
def test_what_is_hard_to_believe_is_queried_by_name(changes, expected):
    (query,) = queries(BASE.replace(preserves=changes))
    assert expected in query


def test_this_year_and_closed_years_are_not_the_future():
    surveys = [HERE | {"year": year, "found": True} for year in (2026, 2027)]
    assert queries(BASE.replace(preserves={"surveys": surveys[:1]})) == []
    assert (
        queries(BASE.replace(preserves={"surveys": surveys, "history": [{"year": 2027}]}, time={"releases": [2028]}))
        == []
    )
