"""Scenario files of formats 1 and 2, whose preserves are read as they were then."""

import pytest
import shapely

from biocontrol import load_scenario
from biocontrol.files import reading as r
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
        (2, PARCELS, [], APART[:1]),
        (2, PARCELS, APART[1:], APART),
        (2, s.geojson(LOTS, {"cover": ["Hemlock Forest", "Oak Forest"]}), [], ["Mapped land"]),
        (1, PARCELS, APART[1:], APART),
        (1, PARCELS, APART[:1], APART[:1]),
        (2, s.geojson(LOTS[:1]), ["Preserve 1"], ["Preserve 1"]),
        (2, s.geojson(LOTS, {"cover": ["Hemlock Forest", "Oak Forest"]}), ["Preserve 2"], ["Preserve 1", "Preserve 2"]),
        (2, s.geojson([LOTS[0], shapely.Point(-76, 42)], {"name": ["A", "B"]}), ["B"], ["A", "B"]),
        (2, s.geojson(LOTS, {"Tract": [12, 14]}), ["14"], ["12", "14"]),
    ],
    ids=range(12),
)
def test_the_names_that_a_scenario_rests_on_stay(tmp_path, version, upload, required, expected):
    (tmp_path / "land").write_bytes(upload.content)
    (tmp_path / "s.toml").write_text(
        f"format = {version}\n[files]\npreserves = 'land'\n[preserves]\nrequired = {required}"
    )
    assert [one.name for one in load_scenario(tmp_path / "s.toml").preserves.land] == expected


@pytest.mark.parametrize(
    ("read", "header", "cell", "key", "expected"),
    [
        (r.read_survey_points, "year,SURVEYRESULT", "2020,no", "found", False),
        (r.read_survey_points, "year,individualcount", "2020,0", "found", False),
        (r.read_survey_points, "FIRSTDETECTED", "2019", "year", 2019),
        (r.read_release_points, "year,tookhold", "2020,no", "established", False),
        (r.read_preserves, "STANDHEAL", "poor", "health", "poor"),
        (r.read_preserves, "acres,percent_he", "10 acres approx,30", "hemlock_acres", 3),
    ],
)
def test_headers_that_were_known_then_are_still_read(read, header, cell, key, expected):
    assert read(s.text(f"lat,lon,{header}\n42.4,-76.5,{cell}")).value[0][key] == expected
