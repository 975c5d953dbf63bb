"""Files as land trusts keep them. Each is read truly, or the summary names the column and what was made of it."""

import io

import openpyxl
import pytest
import shapely

from biocontrol.errors import InputError
from biocontrol.files import reading as r
from biocontrol.files.inputs.kinds import applied, kinds_for, read_plan
from biocontrol.files.reading import Choices
from biocontrol.scenarios.scenario import Scenario
from tests.files.reading import samples as s

POINT = "42.444,-76.502"
BOX = shapely.box(-76.505, 42.44, -76.5, 42.445)
GROVE = shapely.box(-76.505, 42.44, -76.504, 42.441)
CORNERS = " ".join(f"{lon},{lat}" for lon, lat in BOX.exterior.coords)


def values(reading, *keys):
    return [tuple(row[key] for key in keys) if len(keys) > 1 else row[keys[0]] for row in reading.value]


@pytest.mark.parametrize(
    ("header", "cells", "key", "expected", "said"),
    [
        ("Priority (1 = highest)", [1, 2, 3], "priority", [3, 2, 1], "as rank: 1 counts most"),
        ("Priority tier", [1, 3], "priority", [1, 3], 'Took "Priority tier" as priority: 3 counts most'),
        ("priority", [0.9, 0.2, ""], "priority", [0.9, 0.2, 0.2], 'lowest given, 0.2, for: "Lot 2"'),
        ("Hemlock dieback %", [60], "hemlock_acres", [None], 'not used: "Hemlock dieback %"'),
        ("Hemlock cover (1-5)", [3], "hemlock_acres", [None], 'not used: "Hemlock cover (1-5)"'),
        ("Hemlock acres (dead)", [3], "hemlock_acres", [None], 'not used: "Hemlock acres (dead)"'),
        ("% hemlock", [0.4], "hemlock_acres", [40], '"0.4" is 40 percent'),
        ("Last treated", [45352], "treated", [2024], '"2024-03-01" is 2024'),
        ("Hemlock present?", ["Y", "N"], "hemlock_acres", [None, 0], '"N" is no hemlock'),
        ("hemlock", ["yes", "no"], "hemlock_acres", [None, 0], '"no" is no hemlock'),
        ("Chemically treated", ["Yes", "No"], "treated", [None, None], '"Yes" is not understood, "No" is never'),
        ("Hemlock condition (1=healthy 5=dead)", [5], "health", [None], 'as health: "5" is not'),
        ("treated", ["2019, 6/3/24", "2019-21", "2011-12", "May 26, 2019"], "treated", [2024, 2021, 2011, 2019], ""),
    ],
)
def test_a_column_of_preserves(header, cells, key, expected, said):
    rows = [[f"Lot {at}", 42 + at / 10, -76.5, 100, cell] for at, cell in enumerate(cells)]
    reading = r.read_preserves(s.delimited([["name", "lat", "lon", "acres", header], *rows]))
    assert values(reading, key) == expected
    assert said in reading.summary()


@pytest.mark.parametrize(
    ("content", "key", "expected"),
    [
        (f"Contact Name,Natural Area,Lat,Long\nA. Person,Mill Brook,{POINT}", "name", "Mill Brook"),
        (f"Mang_Name,Unit_Nm,lat,lon\nNGO,Mill Brook,{POINT}", "name", "Mill Brook"),
        (f"lat,lon\n{POINT}", "name", "Mill Brook"),
        (f"lat,lon,Next treatment due,Last treatment\n{POINT},2028,2021", "treated", 2021),
        (f"name,lat,lon,treated\nA,{POINT},2019\nA,{POINT},2024", "treated", 2024),
        (f'lat,lon,Acreage\n{POINT},"1,200"', "acres", 1200),
        ("Easting,Northing,Zone\n376480,4700170,18", "shape", "POINT (-76.5019"),
        ('Easting,Northing,UTM zone\n"376,480","4,700,170",18T', "shape", "POINT (-76.5019"),
        ("x;y;epsg\n376.480;4.700.170;26918", "shape", "POINT (-76.5019"),
    ],
)
def test_one_preserve(content, key, expected):
    (found,) = values(r.read_preserves(s.text(content, "Mill_Brook.csv")), key)
    assert found.startswith(expected) if key == "shape" else found == expected


@pytest.mark.parametrize(("shown_as", "acres"), [("0%", 36), ("0.0%", 36), ('0.0"%"', 0.3), ("General", 0.3)])
def test_a_cell_that_is_shown_as_a_percent(shown_as, acres):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["lat", "lon", "acres", "Hemlock"])
    book.active.append([42.444, -76.502, 120, 0.3])
    book.active["D2"].number_format = shown_as
    book.save(buffer)
    assert values(r.read_preserves(r.Upload("a.xlsx", buffer.getvalue())), "hemlock_acres") == [acres]


def folder(name, body):
    return f"<Folder><name>{name}</name>{body}</Folder>"


def test_pins_and_trails_beside_outlines_are_no_preserves():
    ring = f"<outerBoundaryIs><LinearRing><coordinates>{CORNERS}</coordinates></LinearRing></outerBoundaryIs>"
    trail = f"<Placemark><LineString><coordinates>{CORNERS}</coordinates></LineString></Placemark>"
    upload = s.kml(
        folder("Preserves", f"<Placemark><name>Mill Brook</name><Polygon>{ring}</Polygon></Placemark>")
        + folder("Parking", s.placemark(s.ITHACA, name="North lot"))
        + folder("Trails", trail)
    )
    reading = r.read_preserves(upload)
    assert (values(reading, "name"), reading.layout.sheets) == (["Mill Brook"], ("Preserves", "Parking", "Trails"))
    assert s.reasons(reading)[2] == 'in the folder "Parking", which has no outlines'
    assert values(r.read_preserves(upload, choices=Choices("Parking")), "name") == ["North lot"]
    route = "".join(f'<rtept lat="{lat}" lon="{lon}"/>' for lon, lat in BOX.exterior.coords)
    upload = s.gpx(f'<wpt lat="42.4" lon="-76.5"><name>Gate</name></wpt><rte><name>Mill Brook</name>{route}</rte>')
    assert values(r.read_preserves(upload), "name") == ["Mill Brook"]


def test_esri_curves_and_null_measures():
    measured = [[*corner, None] for corner in BOX.exterior.coords]
    curved = [[-76.5, 42.44], [-76.505, 42.44], {"c": [[-76.5, 42.445], [-76.505, 42.445]]}, [-76.5, 42.44]]
    shapes = [{"hasM": True, "rings": [measured]}, {"curveRings": [curved]}]
    reading = r.read_preserves(s.esri(shapes, {"name": ["A", "B"]}, spatialReference={"wkid": 4326}))
    assert all(shape.equals(BOX) for shape in shapely.from_wkt(values(reading, "shape")))
    assert (reading.used, reading.doubts) == (2, ("Curved edges were taken as straight lines between their points.",))


def test_an_outline_of_two_corners_is_said_to_have_no_area():
    flat = shapely.from_wkt("GEOMETRYCOLLECTION (MULTIPOLYGON (((-76 42, -76.1 42.1, -76 42))))")
    assert "no area" in s.reasons(r.read_preserves(s.geojson([BOX, flat])))[2]


def waypoints(*names):
    when = "<time>2024-03-01T15:00:00Z</time>"
    return s.gpx("".join(f'<wpt lat="42.4" lon="-76.5">{when}<name>{name}</name></wpt>' for name in names))


def described(*answers):
    text = "<description><![CDATA[<h4>Layer: HWA</h4><p>Date: 2024-03-01</p><p>HWA present: %s</p>]]></description>"
    return s.kml("".join(s.placemark(s.ITHACA).replace("<Point>", text % answer + "<Point>") for answer in answers))


MARK = s.placemark(s.ITHACA, Date="3/1/2024")
YES_THEN_NO = [(2024, True), (2024, False)]
EACH_YEAR = [(2022, False), (2024, True)]


@pytest.mark.parametrize(
    ("upload", "expected"),
    [
        (s.kml(folder("HWA found", MARK) + folder("Not detected", MARK)), YES_THEN_NO),
        (s.kml(folder("Trip", folder("Trees", MARK) + folder("Not detected", folder("March", MARK)))), YES_THEN_NO),
        (described("Yes", "No"), YES_THEN_NO),
        (waypoints("HWA found", "No HWA 2"), YES_THEN_NO),
        (s.text(f"today,lat,lon,HWA?,_submission_time\n2024-12-20,{POINT},Yes,2025-01-03T15:00:00"), [(2024, True)]),
        (s.text(f"site,lat,lon,HWA 2022,HWA 2023,HWA 2024\nMill Brook,{POINT},no,,yes"), EACH_YEAR),
        (s.text(f"lat,lon,2022,2024\n{POINT},no,yes"), EACH_YEAR),
        (s.workbook({"2024": [["lat", "lon", "HWA"], [42.4, -76.5, "yes"]]}), [(2024, True)]),
    ],
    ids=range(8),
)
def test_surveys(upload, expected):
    assert values(r.read_survey_points(upload), "year", "found") == expected


def test_answers_on_another_sheet():
    visits, trees = [["Survey date", "x", "y"], [2024, -76.5, 42.4]], [["Tree", "HWA present"], [1, "no"]]
    summary = r.read_survey_points(s.workbook({"survey_0": visits, "trees_1": trees})).summary()
    assert 'Not read: "trees_1"' in summary and 'every row of "survey_0" was taken as a find' in summary


@pytest.mark.parametrize(
    ("content", "expected", "said"),
    [
        (f"lat,lon,year,HWA status\n{POINT},2019,present", [(2019, None)], 'not used: "HWA status"'),
        (f"lat,lon,year,Biocontrol present\n{POINT},2019,Yes\n{POINT},2020,No", [(2019, True), (2020, False)], "Took"),
        (f"lat,lon,year,species\n{POINT},2019,L. nigrinus\n{POINT},2020,Leucotaraxis", [(2019, None)], "Only beetles"),
        (f"site,lat,lon,year,beetles\nA,{POINT},2019,500\nTotal,,,,500", [(2019, None)], "a row of totals"),
        (f"lat,lon,Release date\n{POINT},Nov-20", [(2020, None)], "two-digit year"),
        (f'lat,lon,Release years\n{POINT},"2019, 2021"', [(2019, None), (2021, None)], "several years"),
        (f"lat,lon,Treatment date,Agent\n{POINT},2019-10-01,LARI NIG", [(2019, None)], 'Took "Treatment date"'),
        (f"lat,lon,2019,2020,2021\n{POINT},500,0,x", [(2019, None), (2021, None)], "nothing was done"),
    ],
)
def test_past_releases(content, expected, said):
    reading = r.read_release_points(s.text(content))
    assert values(reading, "year", "established") == expected
    assert said in reading.summary()


@pytest.fixture(scope="module")
def scenario():
    land = [{"name": "Mill Brook", "shape": BOX.wkt}]
    return Scenario.preset("preserves").replace(
        preserves={"land": land, "stands": [{"name": "Gorge", "shape": GROVE.wkt}]}
    )


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [
        ("surveys", "Preserve,date,HWA found\nMill Brook,3/1/2024,yes", {"year": 2024, "found": True}),
        ("surveys", "Site,2023,2024\nGorge,,no", {"year": 2024, "found": False}),
        ("past_releases", "Preserve,year,established\nmill  brook,2019,yes", {"year": 2019, "established": True}),
        ("past_treatments", "preserve,stand,Trees 2021,Trees 2022\nMill Brook,Gorge,,80", {"year": 2022, "trees": 80}),
    ],
)
def test_a_record_with_only_a_name_is_put_on_the_hemlock(scenario, kind, content, expected):
    reading = kinds_for(scenario)[kind].read(s.text(content), scenario, Choices())
    (record,) = map(dict, getattr(applied(scenario, kind, reading.value).preserves, kind))
    assert shapely.contains_xy(GROVE, record.pop("lon"), record.pop("lat"))
    assert {key: value for key, value in record.items() if value is not None} == expected


def test_a_sheet_may_be_named_for_its_preserve(scenario):
    upload = s.workbook({"Mill Brook": [["date", "present"], [2024, "no"]]})
    reading = kinds_for(scenario)["surveys"].read(upload, scenario, Choices())
    assert values(reading, "year", "found") == [(2024, False)]
    assert reading.doubts == ('Took "Name of the sheet or layer" as preserve: it holds values such as "Mill Brook".',)


def test_an_unknown_name_is_refused_until_it_is_given_a_meaning(scenario):
    read, upload = kinds_for(scenario)["past_releases"].read, s.text("preserve,year\nMillbrook,2019")
    with pytest.raises(InputError, match=r'row 2: names none of your preserves.*are "Mill Brook"'):
        read(upload, scenario, Choices())
    assert read(upload, scenario, Choices(meanings={"preserve": {"Millbrook": "Mill Brook"}})).used == 1


@pytest.mark.parametrize(("point", "cause"), [(POINT, "in “Mill Brook”, but in none of its"), ("43,-76", "on none of")])
def test_a_release_off_the_hemlock_is_told_why(scenario, point, cause):
    with pytest.raises(InputError, match=cause):
        read_plan(s.text(f"lat,lon,year\n{point},2027"), scenario)
