import json
import os
import shutil
import signal
import socket
import subprocess
import sys

import pandas as pd
import pytest

from biocontrol.cli import main
from biocontrol.files.exports.catalogue import EVERYTHING
from biocontrol.paths import ROOT
from biocontrol.solvers.run import SOLVERS
from tests.examples import write_chain


@pytest.fixture
def run(capsys):
    def command(*arguments, status=0):
        try:
            main([str(argument) for argument in arguments])
            code = 0
        except SystemExit as stop:
            code = stop.code
        captured = capsys.readouterr()
        assert code == status, captured.err
        return captured.err if status else json.loads(captured.out) if "--json" in arguments else captured.out

    return command


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_chain_by_hand(run, tmp_path, solver):
    """Released on a at step 0, the predator holds a for 4 steps, b for 3 and c for 2. On b: 4, and c for 2."""
    found = run("solve", write_chain(tmp_path), "--solver", solver, "--json")
    assert found["value"] == found["fresh_value"] == {"a": 9, "b": 6}[found["releases"][0]["patch"]]
    assert solver in ("hotspot", "random") or found["releases"] == [{"patch": "a", "year": 0}]
    assert (found["patches"], found["fresh_stderr"], found["feasible"]) == (3, 0, True)
    assert found["upper_bound"] == pytest.approx(9)


def test_a_release_on_an_unoccupied_patch_is_lost_and_overspending_is_scored(run, tmp_path):
    (tmp_path / "plan.csv").write_text("patch,year,note\nb,0,x\nc,0,y\n")
    found = run("evaluate", tmp_path / "plan.csv", write_chain(tmp_path), "--json")
    assert (found["value"], found["feasible"], "upper_bound" in found) == (6, False, False)
    run("simulate", tmp_path / "chain.toml", "--plan", tmp_path / "plan.csv", "--out", tmp_path)
    table = pd.read_csv(tmp_path / "occupancy.csv")
    assert list(table) == ["patch", "lon", "lat", "county_fips", "year", "prey", "predator"]
    assert table.loc[table["patch"] == "c", ["prey", "predator"]].to_numpy().tolist() == [
        [0, 0],
        [1, 0],
        [0, 1],
        [0, 1],
    ]


def test_solve_evaluate_and_simulate_agree_on_the_grid(run, tmp_path):
    out = tmp_path / "Forêt d'été"
    solved = run(
        "solve", "--solver", "width", "--beta", 2, "--lambda", 4, "--samples", 40, "--seed", 3, "--out", out, "--json"
    )
    assert 3200 <= solved["patches"] <= 3800
    assert {release["year"] for release in solved["releases"]} <= {2021, 2023, 2025, 2027}
    assert (solved["lambda"], solved["feasible"]) == (4, True)
    pd.read_csv(out / "plan.csv")[["lon", "lat", "year"]].to_csv(out / "points.csv", index=False)
    for plan in ("plan.csv", "points.csv"):
        scored = run("evaluate", out / plan, out / "scenario.toml", "--json")
        assert all(scored[key] == solved[key] for key in ("releases", "value", "fresh_value", "fresh_stderr"))
    run("simulate", out / "scenario.toml", "--plan", out / "plan.csv", "--out", out)
    table = pd.read_csv(out / "occupancy.csv", dtype={"county_fips": str})
    assert table["predator"].sum() == pytest.approx(solved["value"])
    assert table.query("year == 1951 and prey == 1")["county_fips"].str.startswith("51").all()
    assert table.loc[table["year"] == 2051, "hemlock_acres"].sum() == solved["hemlock_acres"]["total"]
    assert "What if beetles spread" in run("evaluate", out / "plan.csv", out / "scenario.toml")


@pytest.mark.parametrize(
    ("chain", "arguments", "words"),
    [
        ({"budget": "-1"}, [], "chain.toml: budgets.insects is -1"),
        ({"budget": "0.5"}, [], "affords nothing"),
        ({"budget": "= ="}, [], "chain.toml is not valid TOML"),
        ({"chance": "1.5"}, [], "edges.csv, row 3"),
        ({}, ["--samples", 0], "sampling.samples"),
        ({}, ["--solver", "magic"], "'magic'"),
        ({}, ["--lambda", 0.5], "solver.lambda"),
        ({}, ["--seed", "x"], "--seed"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(run, tmp_path, chain, arguments, words):
    assert words in run("solve", write_chain(tmp_path, **chain), *arguments, status=2)


def test_missing_and_unwritable_places(run, tmp_path):
    chain = write_chain(tmp_path)
    (tmp_path / "plan.csv").write_text("patch,year\na,0\nz,0\n")
    assert "plan.csv, row 3" in run("evaluate", tmp_path / "plan.csv", chain, status=2)
    assert "no such file or preset" in run("solve", "forcast", status=2)
    assert "Cannot write" in run("solve", chain, "--out", chain / "inside", status=2)
    assert "no experiment 'figure4'" in run("experiment", "figure4", status=2)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another --port" in run("app", "--port", taken.getsockname()[1], status=2)


def test_a_time_out_is_no_number(run):
    assert "timed out" in run("solve", "--solver", "continuous", "--time-limit", 0.01, "--samples", 8, status=3).lower()


def test_an_experiment_prints_both_findings(run):
    assert "The paper: Greedy" in run("experiment", "figure3")


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process.")
def test_ctrl_c_stops_a_long_solve_and_leaves_no_file(tmp_path):
    command = [sys.executable, "-m", "biocontrol", "solve", "--effort", "high", "--samples", "32"]
    command += ["--out", str(tmp_path / "out")]
    heed = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=ROOT, **heed) as process:
        assert any("promising" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().split() == ["Stopped."]
    assert process.returncode == 130
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_an_install_where_nothing_can_be_written(tmp_path):
    """Files stand where the caches' folders would go, which stops even the administrator."""
    install = tmp_path / "Program Files é"
    shutil.copytree(ROOT / "biocontrol", install / "biocontrol", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "data", install / "data")
    for package in {path.parent for path in install.rglob("*.py")}:
        (package / "__pycache__").touch()
    chain = write_chain(tmp_path)
    blocked = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "BIOCONTROL_CACHE", "NUMBA_CACHE_DIR"), str(chain / "inside"))
    before = set(tmp_path.rglob("*"))
    command = [sys.executable, "-m", "biocontrol", "solve", str(chain), "--solver", "greedy", "--json"]
    done = subprocess.run(command, cwd=install, env=os.environ | blocked, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["value"] == 9
    assert set(tmp_path.rglob("*")) == before


def test_preserves_and_every_export(run, tmp_path):
    solved = run(
        "solve", "preserves", "--solver", "ratio", "--no-certify", "--out", tmp_path, "--export", "all", "--json"
    )
    assert "made-up" in solved["warnings"][0]
    assert solved["releases"][0].keys() == {"patch", "year", "preserve", "lon", "lat", "beetles", "dollars"}
    assert sum(row["with"] for row in solved["preserves"]) == pytest.approx(solved["hemlock_acres"]["with"])
    assert {path.name for path in tmp_path.iterdir()} == {
        "scenario.toml",
        "work.csv",
        *(f"plan{one.ending}" for one in EVERYTHING.values()),
    }
    scored = run("evaluate", tmp_path / "plan.gpx", tmp_path / "scenario.toml", "--json")
    assert all(scored[key] == solved[key] for key in ("releases", "value", "hemlock_acres", "preserves"))
    assert "needs a folder" in run("solve", "preserves", "--export", "kml", status=2)
    assert "no export 'pdf'" in run("solve", "preserves", "--export", "kml,pdf", "--out", tmp_path, status=2)


def test_rows_that_were_left_out_and_values_that_make_no_sense_reach_the_warnings_and_the_report(run, tmp_path):
    (tmp_path / "land.csv").write_text("name,lat,lon,acres\nMill Brook,42.44,-76.5,40\n")
    rows = "lat,lon,year,found\n42.44,-76.5,2020,yes\n42.44,-76.5,2029,yes\n,,2021,yes\n"
    (tmp_path / "seen.csv").write_text(rows)
    (tmp_path / "s.toml").write_text("[files]\npreserves = 'land.csv'\nsurveys = 'seen.csv'\n[budgets]\ndollars = 1500")
    solved = run("solve", tmp_path / "s.toml", "--out", tmp_path, "--export", "report", "--no-certify", "--json")
    for words in "seen.csv: Left out 1 of 3 rows", "Dated in the future: Mill Brook (a survey of 2029)":
        assert (
            " ".join(solved["warnings"]).count(words)
            == (tmp_path / "plan-report.html").read_text("utf-8").count(words)
            == 1
        )
