import numpy as np
import pytest
import shapely

from biocontrol.errors import InputError
from biocontrol.files.reading import read_boundary, read_offices, read_values, value_columns
from tests.files.reading import samples as s


def ids(land, indices):
    return tuple(land.patches["patch"].iloc[np.unique(indices)])


def boundary_in_km(land, *boxes):
    """Rectangles in km from the south-west corner of Ithaca's patch; the (east, north) steps of what they select."""
    table = land.patches.set_index("patch")[["x_km", "y_km"]]
    centre = table.loc[s.patch_at(s.ITHACA)].to_numpy()
    shape = shapely.MultiPolygon([shapely.box(*(np.add(box, np.tile(centre - 10, 2)) * 1000)) for box in boxes])
    upload = s.geojson([shape], crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::5070"}})
    return {tuple((table.loc[patch] - centre) // 20) for patch in read_boundary(upload, land).value}


@pytest.mark.parametrize(
    ("boxes", "steps"),
    [
        ([(5, 5, 5.05, 5.05)], {(0, 0)}),
        ([(0, 0, 20, 20)], {(0, 0)}),
        ([(-1, 0, 43, 20)], {(0, 0), (1, 0), (2, 0)}),
        ([(19.9, 5, 20.1, 5.1)], {(0, 0), (1, 0)}),
        ([(0, 0, 20, 20), (45, 5, 45.05, 5.05)], {(0, 0), (2, 0)}),
        ([(0, 5, 240, 5.05)], {(east, 0) for east in range(12)}),
    ],
)
def test_shapes_select_the_patches_that_they_touch_meaningfully(boxes, steps, land):
    assert boundary_in_km(land, *boxes) == steps


def test_a_hole_is_left_out_and_an_outline_is_filled(land):
    def ring(degrees):
        corners = shapely.Point(s.ITHACA).buffer(degrees, quad_segs=2).exterior.coords
        return f"<coordinates>{' '.join(f'{lon},{lat}' for lon, lat in corners)}</coordinates>"

    outer = f"<outerBoundaryIs><LinearRing>{ring(1)}</LinearRing></outerBoundaryIs>"
    inner = f"<innerBoundaryIs><LinearRing>{ring(0.5)}</LinearRing></innerBoundaryIs>"
    whole, holed, outline = (
        set(read_boundary(s.kml(f"<Placemark>{shape}</Placemark>"), land).value)
        for shape in (
            f"<Polygon>{outer}</Polygon>",
            f"<Polygon>{outer}{inner}</Polygon>",
            f"<LineString>{ring(1)}</LineString>",
        )
    )
    assert outline == whole > holed
    assert s.patch_at(s.ITHACA) in whole - holed


def test_a_polygon_that_crosses_itself_is_repaired(land):
    bow_tie = shapely.Polygon(np.add(s.ITHACA, [(0, 0), (0.001, 0.001), (0.001, 0), (0, 0.001)]))
    reading = read_boundary(s.geojson([bow_tie, None, shapely.box(-112, 40, -111, 41)]), land)
    assert reading.value == (s.patch_at(s.ITHACA),)
    assert s.reasons(reading) == {2: "no location", 3: "outside the hemlock grid"}


def test_a_boundary_from_a_table(land):
    upload = s.text(f"patch,lon,lat,fips\n{s.patch_at(s.AMHERST)},,,\n,-82.5515,35.5951,\n,,,36109")
    exact = land.index_of([s.patch_at(s.AMHERST), s.patch_at(s.ASHEVILLE)])
    assert read_boundary(upload, land).value == ids(land, [*exact, *land.county_patches("36109")])
    assert read_boundary(s.text("FIPS\n9005\n"), land).value == ids(land, land.county_patches("09005"))
    with pytest.raises(InputError, match=r"gives no patch.*outside the hemlock grid"):
        read_boundary(s.geojson([shapely.box(-112, 40, -111, 41)]), land)


def test_values_by_county_and_point(land):
    upload = s.text("fips,lon,lat,Priority\n36109,,,2\n,-76.5019,42.444,5\n9005,,,-1\n9005,,,high\n9005,,,")
    reading = read_values(upload, land)
    assert reading.value == dict.fromkeys(ids(land, land.county_patches("36109")), 2) | {s.patch_at(s.ITHACA): 5}
    assert s.reasons(reading) == {4: "value is negative", 5: "value is not a number", 6: "no value"}
    assert "keeps the largest" in reading.summary()


def test_choosing_a_column(land):
    fields = {"id": [1], "name": ["a"], "Fee": [12.5], "hours": [3]}
    upload = s.in_format("gpkg", [s.ITHACA], fields)
    assert value_columns(upload) == ["Fee", "hours"]
    assert read_values(upload, land, "fee").value == {s.patch_at(s.ITHACA): 12.5}
    with pytest.raises(InputError, match='several columns of numbers: "Fee", "hours"'):
        read_values(upload, land)
    with pytest.raises(InputError, match='no column named "cost"'):
        read_values(upload, land, "cost")


def test_bare_shapes_count_as_one(land):
    reading = read_values(s.geojson([shapely.Point(s.ITHACA).buffer(0.001)]), land)
    assert reading.value == {s.patch_at(s.ITHACA): 1}
    assert "counts as 1" in reading.summary()


def value_of(land, separator, cell, other):
    rows = [["patch", "value"], [s.patch_at(s.ITHACA), cell], [s.patch_at(s.AMHERST), other]]
    return read_values(s.delimited(rows, separator), land).value[s.patch_at(s.ITHACA)]


@pytest.mark.parametrize(
    ("separator", "cell", "other", "value"),
    [
        (",", "1.234", "7", 1.234),
        (",", "1,234", "7.5", 1234),
        (",", "$1,234", "7", 1234),
        (",", "1,234,567", "7", 1234567),
        (",", "1.5E+3", "7", 1500),
        (",", "25%", "7", 0.25),
        (";", "1,234", "7,5", 1.234),
        (";", "0,234", "7", 0.234),
        (";", "1.234", "7,5", 1234),
        (";", "1.234", "7.5", 1.234),
        (";", "1.234,5", "7", 1234.5),
        (";", "1\u00a0234,5", "7", 1234.5),
    ],
)
def test_number_spellings(separator, cell, other, value, land):
    assert value_of(land, separator, cell, other) == value


@pytest.mark.parametrize(("separator", "cell"), [(",", "1,234"), (";", "1,234"), (";", "1.234"), ("\t", "1.234")])
def test_a_number_that_could_be_two_is_refused(separator, cell, land):
    with pytest.raises(InputError, match=r"row 2: .* could mean 1234 or 1\.234"):
        value_of(land, separator, cell, "7")


def test_offices():
    reading = read_offices(s.text("name,lon,lat\n'=Main,-76.5,42.4\n,-105,40\nB,42.4,-76.5\nC,76.5,42.4\nD,0,0"))
    assert reading.value == (("=Main", -76.5, 42.4), ("Office 2", -105, 40))
    assert s.reasons(reading) == {
        4: "latitude and longitude look swapped",
        5: "longitude seems to have lost its minus sign",
        6: "outside North America",
    }


def test_endless_overlaps_are_refused(land):
    with pytest.raises(InputError, match="too many large shapes"):
        read_boundary(s.geojson([shapely.box(-100, 30, -60, 50)] * 600), land)
