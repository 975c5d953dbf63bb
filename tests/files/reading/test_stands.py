"""Stand maps: which shapes hold hemlock, and telling such a map from a list of preserves."""

import numpy as np
import pytest
import shapely

from biocontrol import load_scenario
from biocontrol.files.reading import Choices, read_preserves, read_stands
from biocontrol.files.reading.land import acres_in, holds_stands, read_land
from tests.files.reading import samples as s

TYPES = ["Red Oak-Hemlock Forest", "Sugar Maple Forest", "", "Tsuga canadensis Forest", "Sugar Maple Forest"]
HEMLOCK = [True, False, False, True, False]


def strips(count):
    """Return neighbouring boxes of 22.6 acres each."""
    return [shapely.box(-76.5 + at / 1000, 42.44, -76.499 + at / 1000, 42.45) for at in range(count)]


def mapped(**fields):
    return s.geojson(strips(len(next(iter(fields.values())))), fields)


def hemlock_of(reading):
    return [stand["hemlock"] for stand in reading.value]


def test_a_type_column_is_found_by_its_values_and_every_shape_is_kept():
    reading = read_stands(mapped(VegType_1=[9, 3, 0, 4, 3], Join__Na=TYPES))
    assert [stand["type"] for stand in reading.value] == TYPES
    assert hemlock_of(reading) == HEMLOCK
    assert reading.remarks == (
        '45.2 of 113 acres count as hemlock: "Red Oak-Hemlock Forest" (22.6), "Tsuga canadensis Forest" (22.6).',
    )
    assert reading.doubts[0].startswith('Took "Join__Na" as forest type: "Sugar Maple Forest" is no hemlock, "Red Oak')


def test_a_type_that_only_seems_to_name_hemlock():
    assert hemlock_of(read_stands(mapped(type=["Oak (no hemlock)", "Pseudotsuga", "HEMLOCK"]))) == [False, False, True]


def test_codes_are_never_hemlock_until_the_user_says_so():
    coded = mapped(COVER=[23, 25, 23])
    assert hemlock_of(reading := read_stands(coded)) == [False] * 3
    assert 'None of the types in "COVER" ("23", "25") counts as hemlock. Tick' in reading.doubts[1]
    reading = read_stands(coded, choices=Choices(columns={"type": "COVER"}, meanings={"type": {23: "hemlock"}}))
    assert (hemlock_of(reading), reading.doubts) == ([True, False, True], ())
    assert "45.2 of 67.7 acres" in reading.account()


def test_a_map_with_no_types_is_all_hemlock_and_says_so():
    reading = read_stands(mapped(name=["Hemlock Hollow", "North Slope"], notes=["mixed hemlock forest", "oak"]))
    assert hemlock_of(reading) == [True, True]
    assert "every shape counts as hemlock: 45.2 acres" in reading.doubts[1]


def test_points_with_acres_and_every_optional_column():
    header = "preserve,stand,lat,lon,acres,hemlock_acres,trees,priority,health,treated,treated_trees"
    reading = read_stands(s.text(f'{header}\nMill Brook,Ravine,42.4,-76.5,12,9,"1,200",High,poor,2023,80'))
    said = {"name": "Ravine", "preserve": "Mill Brook", "type": "", "hemlock": True, "shape": "POINT (-76.5 42.4)"}
    figures = {"acres": 12, "hemlock_acres": 9, "trees": 1200, "priority": 3, "health": "poor"}
    figures |= {"counted": None, "values": ()}
    assert (reading.value, reading.doubts) == ((said | figures | {"treated": 2023, "treated_trees": 80},), ())


@pytest.mark.parametrize(
    ("fields", "is_stand_map"),
    [
        ({"Join__Na": TYPES}, True),
        ({"name": TYPES}, True),
        ({"name": ["Stand 1", "Stand 2"], "type": ["Hemlock", "Oak"]}, True),
        ({"preserve": ["Gorge"] * 3, "type": ["Hemlock", "Oak", "Field"]}, True),
        ({"forest_type": [23, 25]}, True),
        ({"name": ["Hemlock Hollow", "Hemlock Hollow", "Pine Hill"]}, False),
        ({"name": ["Hemlock Swamp", "Oak Forest"]}, False),
        ({"name": ["Gorge", "Ridge"], "forest_type": ["Hemlock Forest", "Oak Forest"]}, False),
        ({"habitat": ["Hemlock Forest", "Oak Forest"]}, False),
        ({"type": ["Campground", "Boat Launch"]}, False),
    ],
)
def test_a_stand_map_that_comes_as_preserves_is_recognised(fields, is_stand_map):
    reading = read_land(mapped(**fields))
    assert holds_stands(reading.value) == ("is used as stands" in reading.summary()) == is_stand_map
    assert not holds_stands(read_land(mapped(**fields), choices=Choices(columns={"type": ""})).value)
    assert not holds_stands(read_preserves(mapped(**fields)).value)


def test_a_zip_of_a_boundary_and_a_stand_map_serves_as_either():
    boundary = s.gdal_files("b.shp", [shapely.union_all(strips(5))], {"name": ["Station"]})
    stands = s.gdal_files("veg.shp", strips(5), {"label2": TYPES})
    for both in (s.archive(boundary | stands), s.archive(stands | boundary)):
        assert hemlock_of(read_stands(both)) == HEMLOCK
        land = read_land(both)
        assert [one["name"] for one in land.value] == ["Station"]
        assert 'If "veg.shp" maps the hemlock, add this file again as stands.' in land.doubts


@pytest.mark.parametrize("kind", ["stands", "preserves"])
def test_a_stand_map_alone_is_the_land_of_a_scenario(tmp_path, kind):
    (tmp_path / "map").write_bytes(mapped(cover=TYPES).content)
    entry = '{ path = "map", meanings.type = { "Sugar Maple Forest" = "hemlock" } }'
    (tmp_path / "s.toml").write_text(f'[files]\n{kind} = {entry}\n[preserves]\nrequired = ["Mapped land"]')
    land = load_scenario(tmp_path / "s.toml").preserves
    assert [stand.has_hemlock for stand in land.stands] == [True, True, False, True, True]
    assert ([one.name for one in land.land], land.required) == (["Mapped land"], ("Mapped land",))


@pytest.mark.parametrize("seed", range(8))
def test_hemlock_is_exactly_what_was_ticked_and_no_acre_is_lost(seed):
    random = np.random.default_rng(seed)
    types = random.choice(TYPES, 30).tolist()
    ticked = {text: str(random.choice(["hemlock", "no hemlock"])) for text in sorted(set(types))}
    reading = read_stands(mapped(cover=types), choices=Choices(meanings={"type": ticked}))
    assert hemlock_of(reading) == [ticked[text] == "hemlock" for text in types]
    assert sum(acres_in(reading.value)) == pytest.approx(30 * 22.58, rel=1e-3)
