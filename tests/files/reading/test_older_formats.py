"""Scenario files of formats 1 and 2, whose preserves are read as they were then."""

import pytest
import shapely

from biocontrol import load_scenario
from tests.files.reading import samples as s

POINTS = s.text("name,lat,lon,acres\nMill Brook,42.444,-76.502,120\nMill Brook,42.450,-76.520,60")
LOTS = [shapely.box(-76.5 + at / 100, 42.44, -76.49 + at / 100, 42.45) for at in range(2)]
PARCELS = s.geojson(LOTS, {"name": ["Mill Brook"] * 2})
APART = ["Mill Brook", "Mill Brook (2)"]


@pytest.mark.parametrize(
    ("version", "upload", "required", "expected"),
    [
        (2, POINTS, APART[1:], APART),
        (1, POINTS, [], APART),
        (3, POINTS, [], APART[:1]),
        (2, PARCELS, [], APART),
        (1, PARCELS, APART[1:], APART),
        (1, PARCELS, APART[:1], APART[:1]),
        (2, s.geojson(LOTS[:1]), ["Preserve 1"], ["Preserve 1"]),
        (2, s.geojson(LOTS, {"cover": ["Hemlock Forest", "Oak Forest"]}), ["Preserve 2"], ["Preserve 1", "Preserve 2"]),
        (2, s.geojson([LOTS[0], shapely.Point(-76, 42)], {"name": ["A", "B"]}), ["B"], ["A", "B"]),
    ],
    ids=range(9),
)
def test_the_names_that_a_scenario_rests_on_stay(tmp_path, version, upload, required, expected):
    (tmp_path / "land").write_bytes(upload.content)
    (tmp_path / "s.toml").write_text(
        f"format = {version}\n[files]\npreserves = 'land'\n[preserves]\nrequired = {required}"
    )
    assert [one.name for one in load_scenario(tmp_path / "s.toml").preserves.land] == expected
