"""A program written against release f2c6ccf still runs, and the paper preset still gives that release's results."""

import subprocess
import sys

import pytest

import biocontrol
from biocontrol.cli import cli
from biocontrol.dashboard.frame import FORMER_PAGES, PAGES
from biocontrol.paths import ROOT

PROGRAM = """
import biocontrol
from biocontrol import InputError, Occupancy, Plan, Release, Scenario, Stopped, TimedOut
from biocontrol import certify, evaluate, load_scenario, maximise, simulate, solve
from biocontrol.errors import InputError as Refusal
from biocontrol.files.reading import NetworkTables, Reading, Upload, read_boundary, read_network, read_offices
from biocontrol.files.reading import read_releases, read_surveys, read_values, value_columns
from biocontrol.landscape import PATCH_KM, PATCH_KM2, Landscape, basemap, credits, load, provenance

scenario = load_scenario("forecast", report=print).replace(
    region={"states": ["VT"]}, budgets={"insects": 9000}, solver={"name": "greedy", "lambda_": 4}
).replace(sampling={"samples": 20})
plan = certify(solve(scenario, progress=lambda fraction, message: None, enough=lambda: False))
assert isinstance(plan.releases[0], Release) and plan.feasible and plan.value <= plan.upper_bound
assert plan.fresh_stderr < plan.fresh_value and Scenario(**scenario.to_dict()) == scenario
assert Plan(scenario, plan.releases, plan.value, plan.fresh_values, True).solver is None
assert evaluate(plan, scenario.replace(pest={"winters": "strong"})).value > 0
occupancy = simulate(scenario, plan, fresh=True)
assert list(occupancy.table())[:7] == ["patch", "lon", "lat", "county_fips", "year", "prey", "predator"]
assert Occupancy(scenario, occupancy.years, occupancy.prey, occupancy.predator, occupancy.future).years[-1] == 2051
assert Scenario.preset("cautious").predator.takes_hold < 1
assert maximise(lambda items: len(items), [[1, 1, 1]], [2], solver="width", beta=2, lambda_=1.5, seed=1).value == 2

upload = Upload("seen.csv", b"lat,lon,year,value,name\\n42.444,-76.502,2018,3,Office\\n")
reading = read_surveys(upload, load())
assert reading.value == {"r116c079": 2018} and reading.summary().startswith("Used 1 of 1") and reading.skipped.empty
assert read_releases(upload, load()).value == (("r116c079", 2018),)
assert read_boundary(upload, load()).value == ("r116c079",)
assert read_values(upload, load(), "value").value == {"r116c079": 3}
assert read_offices(upload).value == (("Office", -76.502, 42.444),) and value_columns(upload) == ["value"]
assert Refusal is InputError and load().size == 3528 and load().locate(-76.502, 42.444)[0] >= 0
"""
FLAGS = {
    "app": "--port --host --no-browser",
    "solve": "--json --samples --seed --solver --beta --lambda --effort --rate --time-limit "
    "--certify --no-certify --out --keep",
    "close": "--out --spent --carry-over",
    "evaluate": "--json --samples --seed",
    "simulate": "--json --samples --seed --plan --out",
    "experiment": "--full --out",
    "build": "--out",
    "fit": "--out",
    "derive": "",
}


def test_a_released_program_runs():
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_released_flags_and_pages_remain():
    for command, flags in FLAGS.items():
        assert set(flags.split()) <= {
            flag for option in cli.commands[command].params for flag in option.opts + option.secondary_opts
        }
    assert {
        "home",
        "plan",
        "sites",
        "files",
        "compare",
        "landscape",
        "evidence",
        "learn",
        "challenge",
        "experiments",
    } <= {*PAGES, *FORMER_PAGES}


def test_the_paper_preset_gives_the_released_result():
    plan = biocontrol.solve(biocontrol.Scenario(solver={"name": "width"}))
    assert (len(plan.releases), plan.value, plan.fresh_value) == (13, pytest.approx(10359.56), pytest.approx(10107.336))


def test_the_server_listens_without_pandas_and_the_first_map_needs_no_geopandas_or_scipy():
    script = "import sys; from biocontrol.dashboard.runtime import preloading, server; "
    script += "early = 'pandas' in sys.modules; "
    script += "preloading.preload(); from biocontrol.maps import plans, web; web.movie_scene(plans.opening_movie()); "
    script += "print(early or 'geopandas' in sys.modules or 'scipy.spatial' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout.strip()
        == "False"
    )
