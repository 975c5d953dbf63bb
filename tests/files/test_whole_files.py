"""Files are whole, can be opened again and keep users' names, or else the reason is given."""

import contextlib
import io
import sqlite3
import tempfile
import tomllib

import geopandas as gpd
import pytest
import shapely

from biocontrol import InputError, solve
from biocontrol.dashboard.files import saving
from biocontrol.files.exports.catalogue import EVERYTHING, EXPORTS
from biocontrol.files.exports.land_workbook import land_workbook
from biocontrol.files.exports.whole_files import layer_bytes
from biocontrol.files.inputs.kinds import read_plan
from biocontrol.files.inputs.land_workbook import read_land_workbook, with_land_workbook
from biocontrol.files.reading import Upload
from biocontrol.files.saved.project import MAX_PROJECT_BYTES
from biocontrol.paths import ROOT
from tests.examples import example_plan, on_preserves, stand

IN_MEMORY = ["xlsx", "csv", "gpx", "kml", "geojson"]


@contextlib.contextmanager
def files_of_at_most(size):
    """Make every write beyond `size` fail, as on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def config():
    return tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text("utf-8"))


@pytest.mark.parametrize("kind", IN_MEMORY)
def test_an_export_is_whole_on_a_full_disk(kind):
    plan = example_plan()
    EXPORTS[kind].make(plan, "Plan")
    with files_of_at_most(1000):
        content = EXPORTS[kind].make(plan, "Plan")
    assert sorted(read_plan(Upload(f"plan.{kind}", content), plan.scenario).value) == sorted(plan.releases)


def test_without_a_temporary_folder_only_the_geopackage_is_refused(tmp_path, monkeypatch):
    plan = example_plan()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert land_workbook() and all(EVERYTHING[kind].make(plan, "Plan") for kind in [*IN_MEMORY, "project"])
    with pytest.raises(InputError, match="temporary folder is full"):
        EXPORTS["gpkg"].make(plan, "Plan")


def test_a_geopackage_is_whole_or_refused_however_little_room_there_is(tmp_path):
    points = gpd.GeoDataFrame({"name": ["A" * 40] * 100}, geometry=shapely.points(range(100), 0), crs="EPSG:4326")

    def made():
        return layer_bytes({"first": points, "second": points}, "GPKG", layer_metadata={"DESCRIPTION": "Plan"})

    def rows_by_table(content):
        (tmp_path / "found.gpkg").write_bytes(content)
        with contextlib.closing(sqlite3.connect(tmp_path / "found.gpkg")) as file:
            names = [name for (name,) in file.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
            return {name: file.execute(f'SELECT count(*) FROM "{name}"').fetchone() for name in names}

    whole, refused = made(), []
    for room in range(0, len(whole) + 1, 4096):
        try:
            with files_of_at_most(room):
                content = made()
        except InputError:
            refused.append(room)
        else:
            assert rows_by_table(content) == rows_by_table(whole)
    assert 0 in refused and len(whole) not in refused


def test_a_kml_has_all_its_layers():
    layers = gpd.list_layers(io.BytesIO(EXPORTS["kml"].make(example_plan(), "Plan")))
    assert list(layers["name"]) == ["plan", "outlines", "other work"]


def test_a_browser_lets_the_largest_project_through():
    assert config()["server"]["maxUploadSize"] * 1_000_000 >= MAX_PROJECT_BYTES


def test_settings_too_large_to_open_are_not_saved(monkeypatch):
    scenario = example_plan().scenario
    monkeypatch.setattr(saving, "MAX_UPLOAD_BYTES", len(saving.settings_file(scenario)) - 1)
    with pytest.raises(InputError, match="Use Save project"):
        saving.settings_file(scenario)


@pytest.mark.parametrize("name", ["a_x0041_b", "_x005F_", "_x0041_x0042_", "a_x263a_b", "=1+1"])
def test_a_name_comes_back_from_the_workbook_unchanged(name):
    scenario, empty = on_preserves(stand(name, 30)), on_preserves()
    found = read_land_workbook(Upload("land.xlsx", land_workbook(scenario.preserves)), empty).value
    assert [preserve.name for preserve in with_land_workbook(empty, found).preserves.land] == [name]


@pytest.mark.browser
def test_long_names_do_not_widen_the_report(browser):
    word, words = "W" * 2000, "Long name " * 200 + "end"
    stands = [{"name": "S" * 2000, "shape": "POINT (-76.5 42.44)", "acres": 10}]
    plan = solve(on_preserves(stand(word, 30), stand(words, 30, -76.4), stands=stands))
    with browser.new_page(viewport={"width": 800, "height": 600}) as page:
        page.set_content(EXPORTS["report"].make(plan, word))
        assert page.evaluate("document.documentElement.scrollWidth") <= 800
