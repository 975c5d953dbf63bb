import numpy as np
import pyproj
import pytest
import shapely

from biocontrol.errors import InputError
from biocontrol.files.reading import Choices, read_preserves
from tests.files.reading import samples as s

BOX = shapely.box(-76.51, 42.44, -76.5, 42.45)
BOX_ACRES = abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(BOX)[0]) / 4046.8564224
UNSAID = dict.fromkeys(["acres", "hemlock_acres", "trees", "priority", "health", "treated", "treated_trees"])
UNSAID |= {"counted": None, "values": ()}


def shapes_of(reading):
    return [shapely.from_wkt(preserve["shape"]) for preserve in reading.value]


def field(header, cells, key, shape=BOX):
    fields = {"name": [f"Lot {at}" for at in range(len(cells))], header: cells}
    reading = read_preserves(s.geojson([shape] * len(cells), fields))
    return [preserve[key] for preserve in reading.value], reading


@pytest.mark.parametrize("kind", s.FORMATS)
def test_points_with_acres_in_every_format(kind):
    fields = {"name": ["Mill Brook"], "acres": [120], "hemlock_ac": [40.5], "priority": [2], "health": ["Fair"]}
    reading = read_preserves(
        s.in_format(kind, [s.ITHACA], fields | {"treated": [2023], "trees": [900], "treated_tr": [2000]})
    )
    assert reading.value == (
        {
            "name": "Mill Brook",
            "shape": "POINT (-76.5019 42.444)",
            "acres": 120,
            "hemlock_acres": 40.5,
            "trees": 900,
            "priority": 2,
            "health": "fair",
            "treated": 2023,
            "treated_trees": 2000,
            "counted": None,
            "values": (),
        },
    )
    assert [type(value) for value in reading.value[0].values()] == [str, str, *[float] * 4, str, int, float]
    assert reading.doubts == ()
    assert reading.points.to_numpy().tolist() == [[*s.ITHACA, "used"]]


def test_a_projected_outline_comes_back_in_degrees():
    reading = read_preserves(s.archive(s.gdal_files("a.shp", [BOX], {"PRESERVE": ["Gorge"]}, "EPSG:26918")))
    assert reading.value[0] | {"shape": None} == {"name": "Gorge", "shape": None, **UNSAID}
    assert shapes_of(reading)[0].equals(BOX)
    assert reading.doubts == ()


def test_awkward_outlines_are_read_and_named():
    corner = np.array(s.ITHACA)
    drawn = {
        "Bow tie": shapely.Polygon(np.add(corner, [(0, 0), (0.01, 0.01), (0.01, 0), (0, 0.01)])),
        "Path": shapely.LineString(BOX.exterior.coords),
        "Walk": shapely.LineString([*BOX.exterior.coords[:-1], (-76.5001, 42.44)]),
        "Twins": shapely.MultiPolygon([BOX, shapely.box(-76.4, 42.44, -76.39, 42.45)]),
        "Overlap": shapely.MultiPolygon([BOX, shapely.box(-76.505, 42.44, -76.495, 42.45)]),
        "Pinned": shapely.GeometryCollection([BOX.centroid, shapely.force_3d(BOX, 200)]),
        "Speck": shapely.box(*corner, *(corner + 1e-8)),
        "Oregon": shapely.box(-123, 44, -122.99, 44.01),
        "Trail": shapely.LineString(BOX.exterior.coords[:3]),
    }
    reading = read_preserves(s.geojson(list(drawn.values()), {"name": list(drawn)}))
    shapes = shapes_of(reading)
    assert [shape.area / BOX.area for shape in shapes] == pytest.approx([0.5, 1, 1, 2, 1.5, 1, 0, 1])
    assert all(shape.is_valid and not shape.has_z for shape in shapes)
    assert {shape.geom_type for shape in shapes} == {"Polygon", "MultiPolygon", "Point"}
    assert s.reasons(reading) == {9: "a line that does not close"}
    for words in (
        'repaired: "Bow tie", "Overlap".',
        'inside it: "Path", "Walk".',
        'close): "Trail".',
        'point: "Speck".',
    ):
        assert words in reading.summary()


def test_names_are_unique():
    names = ["Mill Brook", "Mill Brook", "", "mill  brook", "Mill Brook (3)", "", "Preserve 6"]
    reading = read_preserves(s.geojson([BOX] * 7, {"name": names}), choices=Choices(keep_apart=True))
    assert [preserve["name"] for preserve in reading.value] == [
        "Mill Brook",
        "Mill Brook (2)",
        "Preserve 3",
        "mill brook (4)",
        "Mill Brook (3)",
        "Preserve 6 (2)",
        "Preserve 6",
    ]
    assert 'numbered: "Preserve 3"' in reading.summary()


def test_stated_acres_are_checked_against_the_outline():
    acres, reading = field("GIS_Acres", [BOX_ACRES * 1.19, BOX_ACRES * 1.21], "acres")
    assert acres == [None, None]
    assert '"Lot 1" (273.2 stated, 225.8 drawn)' in reading.summary() and "Lot 0" not in reading.summary()


@pytest.mark.parametrize(
    ("header", "cell", "acres"),
    [
        ("Area (ha)", 10, 24.7105),
        ("hectares", 10, 24.7105),
        ("Size", "10 ha", 24.7105),
        ("Acreage", "1,200.5 ac", 1200.5),
    ],
)
def test_units_of_area(header, cell, acres):
    found, reading = field(header, [cell], "acres", BOX.centroid)
    assert found == [pytest.approx(acres, rel=1e-5)]
    assert any("from hectares" in note for note in reading.notes) == (acres < 100)
    assert reading.doubts == (
        f'Took "{header}" as acres: "{cell}" is {"10 hectares" if acres < 100 else "1,200.5 acres"}.',
    )


def test_a_point_without_acres_is_kept():
    acres, reading = field("acres", ["", "big", 0, 5], "acres", BOX.centroid)
    assert acres == [None, None, None, 5]
    assert 'estimated: "Lot 0", "Lot 1", "Lot 2".' in reading.summary()


@pytest.mark.parametrize(
    ("header", "cell", "acres"),
    [
        ("% hemlock", 40, 0.4 * BOX_ACRES),
        ("hemlock_pc", 0.4, 0.4 * BOX_ACRES),
        ("Hemlock", "40%", 0.4 * BOX_ACRES),
        ("Hemlock (%)", "1%", 0.01 * BOX_ACRES),
        ("hemlock_ha", 10, 24.7105),
        ("Hemlock acres", 9000, 9000),
        ("hemlock_acres", 0, 0),
    ],
)
def test_hemlock(header, cell, acres):
    assert field(header, [cell], "hemlock_acres")[0] == [pytest.approx(acres, rel=1e-4)]


@pytest.mark.parametrize(
    ("key", "cells", "values"),
    [
        ("priority", ["High", "medium", "LOW", "1 - High", "", "soon"], [3, 2, 1, 3, None, None]),
        (
            "health",
            ["Healthy", "fair", "4 - Severe decline", "Dead", "", "soon"],
            [*["good", "fair", "poor", "dead"], None, None],
        ),
        ("treated", [2021, "5/1/2022", "2019, 2023", "no", "", "soon"], [2021, 2022, 2023, None, None, None]),
    ],
)
def test_words_and_what_is_not_understood(key, cells, values):
    found, reading = field(key, cells, key)
    assert found == values
    assert len(reading.doubts) == 1 and '"soon"' in reading.doubts[0]


def test_priorities_that_mix_words_and_numbers_are_a_doubt():
    priorities, reading = field("priority", [10, "High", -1], "priority")
    assert priorities == [10, 3, None]
    assert '"High" as 3' in reading.summary()


def test_a_row_of_totals_is_no_preserve():
    reading = read_preserves(s.text("name,lon,lat,acres\nA\x1b,-76,42,5\nB,-77,43,5\nTotal,-153,85,10"))
    assert [preserve["name"] for preserve in reading.value] == ["A", "B"]
    assert s.reasons(reading) == {4: "a row of totals"}


def test_slips_are_named():
    reading = read_preserves(s.text("name,lon,lat,acres\nA,-76.5,42.4,5\nB,42.4,-76.5,5\nC,76.5,42.4,5\nD,,,5"))
    assert s.reasons(reading) == {
        3: "latitude and longitude look swapped",
        4: "longitude seems to have lost its minus sign",
        5: "no location",
    }
    with pytest.raises(InputError, match="gives no preserve"):
        read_preserves(s.text("name,lon,lat,acres\n"))
