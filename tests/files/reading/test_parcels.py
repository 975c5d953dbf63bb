"""Parcel maps: joining rows, leaving rows out, unstated coordinate systems, and the limits on shapes."""

import numpy as np
import pytest
import shapely

from biocontrol.errors import InputError
from biocontrol.files.reading import Choices, Refusal, read_preserves, read_stands, read_survey_points, shape_limits
from biocontrol.files.reading.land import acres_in
from tests.files.reading import samples as s


def lot(east, north=0):
    return shapely.box(-76.5 + east / 100, 42.44 + north / 100, -76.49 + east / 100, 42.45 + north / 100)


def names_of(reading):
    return [preserve["name"] for preserve in reading.value]


def circle(corners):
    return shapely.Point(s.ITHACA).buffer(0.01, quad_segs=corners // 4)


def test_the_figures_of_parcels_are_merged():
    fields = {
        "name": ["Gorge", "Ridge", "gorge", "Gorge"],
        "hemlock_acres": [10, 1, 20, ""],
        "trees": [100, 1, 200, 300],
        "priority": [1, 1, 3, 2],
        "health": ["good", "good", "poor", ""],
        "treated": [2019, "", 2023, 2023],
        "treated_trees": [500, "", 30, 40],
    }
    reading = read_preserves(s.geojson([lot(0), lot(9), lot(1).union(lot(2)), lot(3)], fields))
    gorge = reading.value[0]
    assert (names_of(reading), reading.used) == (["Gorge", "Ridge"], 4)
    assert shapely.from_wkt(gorge["shape"]).geom_type == "Polygon"
    assert [gorge[key] for key in list(fields)[1:]] == [30, 600, 3, "poor", 2023, 70]
    assert "2 preserves of 1,129 acres" in reading.account()
    assert 'may be too low for: "Gorge"' in reading.summary()


def test_distant_namesakes_are_doubted_or_kept_apart():
    reading = read_preserves(s.geojson([lot(0), lot(40), lot(400)], {"name": ["Isle"] * 3}))
    assert names_of(reading) == ["Isle", "Isle (2)"]
    assert "although miles apart" in reading.doubts[0] and "kept apart" in reading.doubts[1]


def test_points_of_one_name():
    rows = "A,42.4,-76.5,120,2019\nA,42.4,-76.5,120,2024\nA,42.41,-76.5,30,\nA,42.6,-76.5,5,"
    reading = read_preserves(s.text(f"name,lat,lon,acres,treated\n{rows}"))
    assert [(one["name"], one["acres"], one["treated"]) for one in reading.value] == [
        ("A", 150, 2024),
        ("A (2)", 5, None),
    ]


@pytest.mark.parametrize("seed", range(6))
def test_cutting_preserves_into_parcels_changes_nothing(seed):
    random = np.random.default_rng(seed)
    owners, trees = random.choice(["Gorge", "Ridge", "Marsh"], 16), random.integers(0, 500, 16)
    lots = np.array([lot(*divmod(at, 4)) for at in random.permutation(16)])
    reading = read_preserves(s.geojson(list(lots), {"name": owners.tolist(), "trees": trees.tolist()}))
    assert sorted(names_of(reading)) == sorted(set(owners))
    for preserve, acres in zip(reading.value, acres_in(reading.value), strict=True):
        own = owners == preserve["name"]
        assert preserve["trees"] == trees[own].sum()
        assert acres == pytest.approx(225.8 * own.sum(), rel=1e-3)
        assert shapely.from_wkt(preserve["shape"]).symmetric_difference(shapely.union_all(lots[own])).area < 1e-12


@pytest.mark.parametrize(
    ("fields", "names"),
    [
        ({"name": ["Gorge Land Trust"] * 2, "PROJECT": ["Falls", "Ridge"]}, ["Falls", "Ridge"]),
        ({"name": ["Gorge Land Trust"] * 2}, ["Preserve 1", "Preserve 2"]),
        ({"name": ["Mill Brook"] * 2, "tract": ["Smith", "Jones"]}, ["Mill Brook"]),
    ],
)
def test_an_owner_is_no_name(fields, names):
    reading = read_preserves(s.geojson([lot(0), lot(1)], fields))
    assert (names_of(reading), "name" in reading.layout.unused) == (names, len(names) > 1)


def test_rows_are_left_out_by_any_column_and_only_other_skips_are_doubts():
    upload = s.text("name,lat,lon,acres,Held\nA,42,-76,5,Fee\nB,43,-76,5,EASEMENT\nC,,,5,Fee\nD,44,-76,5,")
    reading = read_preserves(upload, choices=Choices(leave_out={"held": ["Easement", "", "Lease"]}))
    assert names_of(reading) == ["A"]
    assert s.reasons(reading) == {
        3: 'left out, as "Held" is "Easement"',
        4: "no location",
        5: 'left out, as "Held" is empty',
    }
    assert reading.doubts == ('No row has "Lease" in "Held", so it leaves none out.', 'Skipped (no location): "C".')
    with pytest.raises(Refusal, match='no column named "Access"'):
        read_preserves(upload, choices=Choices(leave_out={"Access": "No"}))


def test_the_new_choices_are_saved_and_checked():
    choices = Choices(leave_out={"Held": "Easement"}, keep_apart=True, crs=26918, near="Ithaca, NY")
    assert Choices.from_dict(choices.to_dict()) == choices == choices.with_sheet(None).keeping_meanings(lambda *_: True)
    for bad in ({"keep_apart": "yes"}, {"leave_out": ["Held"]}, {"leave_out": {"Held": [[1]]}}, {"near": True}):
        with pytest.raises(InputError, match=next(iter(bad))):
            Choices.from_dict(bad)


def without_system(form, code):
    if form == "wkt":
        return s.delimited([["name", "geometry"], ["A", s.projected(lot(0), code).wkt]])
    if form == "geojson":
        return s.geojson([s.projected(lot(0), code)], {"name": ["A"]})
    files = s.gdal_files("a.shp", [lot(0)], {"name": ["A"]}, code)
    return s.archive({name: content for name, content in files.items() if name != "a.prj"})


@pytest.mark.parametrize(("form", "code"), [("wkt", "EPSG:26918"), ("shp", "EPSG:2261"), ("geojson", "EPSG:3857")])
def test_a_town_finds_the_coordinate_system(form, code):
    upload = without_system(form, code)
    with pytest.raises(Refusal, match=r"near = .* \(crs = ") as refusal:
        read_preserves(upload)
    assert refusal.value.layout.needs_system
    near, named = (read_preserves(upload, choices=one) for one in (Choices(near="Ithaca, NY"), Choices(crs=code)))
    assert near.value == named.value and named.doubts == ()
    assert shapely.from_wkt(near.value[0]["shape"]).hausdorff_distance(lot(0)) < 2e-6
    assert near.layout.systems[0][0] == code and f"({code}) was taken" in near.doubts[0]
    assert "EPSG:32618" not in dict(near.layout.systems)


def test_surveys_in_projected_columns():
    point = s.projected(shapely.Point(s.ITHACA), "EPSG:26918")
    upload = s.text(f'x,y,year\n{point.x},"{point.y:,.3f}",2024')
    (survey,) = read_survey_points(upload, choices=Choices(near="Ithaca NY")).value
    assert (survey["lon"], survey["lat"]) == pytest.approx(s.ITHACA, abs=1e-6)
    for choices, words in (
        (Choices(near="Asheville, NC"), "No known coordinate system"),
        (Choices(near="Ithica, NY"), "Did you mean 'Ithaca, NY'"),
        (Choices(crs="4326"), "a system of degrees"),
        (Choices(crs="UTM"), "not known"),
    ):
        with pytest.raises(Refusal, match=words) as refusal:
            read_survey_points(upload, choices=choices)
        assert refusal.value.layout.needs_system


def test_a_fine_outline_is_simplified_to_a_metre():
    reading = read_stands(s.geojson([circle(8000)]))
    outline = shapely.from_wkt(reading.value[0]["shape"])
    assert len(outline.exterior.coords) < 200 and outline.hausdorff_distance(circle(8000)) < 1e-5
    assert "simplified from 8,001 corners" in reading.account()


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("MOST_CORNERS_IN_A_SHAPE", "feature 1: the shape has 15 corners, and the limit is 2"),
        ("MOST_CORNERS", "has 15 corners, and the limit is 2"),
        ("MOST_CORNERS_KEPT", "even when simplified"),
        ("MOST_PARTS", "3 shapes and parts of shapes, and the limit is 2"),
    ],
)
def test_limits(monkeypatch, limit, words):
    monkeypatch.setattr(shape_limits, limit, 2)
    with pytest.raises(Refusal, match=words):
        read_stands(s.geojson([shapely.MultiPolygon([lot(0), lot(2), lot(4)])]))


def test_a_scribble_and_a_preserve_of_too_many_parts_are_refused():
    scribble = shapely.Polygon(np.random.default_rng(0).random((3000, 2)) / 100 + s.ITHACA)
    with pytest.raises(Refusal, match="doubles back on itself"):
        read_preserves(s.geojson([scribble]))
    specks = shapely.MultiPolygon([lot(2 * (at % 50), 2 * (at // 50)) for at in range(2001)])
    with pytest.raises(Refusal, match='"Isles" has 2,001 separate parts'):
        read_preserves(s.geojson([specks], {"name": ["Isles"]}))


@pytest.mark.parametrize(
    "columns",
    [
        {"values": ["Streams; old-growth", "trail and stream"]},
        {"Why it matters": ["old growth", ""], "Stream": ["x", "yes"], "trail": ["no", "Y"], "rare_speci": ["", "0"]},
    ],
)
def test_parcels_pool_their_values_and_keep_their_last_count(columns):
    lots = [shapely.box(-76.5 + at / 100, 42.44, -76.49 + at / 100, 42.45) for at in range(2)]
    reading = read_preserves(s.geojson(lots, {"name": ["A", "A"], "counted": [2021, "5/1/2024"]} | columns))
    ((values, counted),) = [(one["values"], one["counted"]) for one in reading.value]
    assert (values, counted, reading.doubts) == (("stream", "old growth", "trail"), 2024, ())


def test_a_value_that_is_not_ours_is_shown():
    reading = read_preserves(s.text("name,lat,lon,acres,values,trail\nA,42,-76,9,no stream,Blue loop"))
    assert (reading.value[0]["values"], reading.layout.unused) == ((), ("trail",))
    assert '"no stream"' in reading.summary()
