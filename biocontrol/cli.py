"""The command line. Heavy modules are imported by the commands that need them, so that `--help` is instant."""

import json
import os
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import biocontrol
from biocontrol.errors import InputError, TimedOut
from biocontrol.paths import DATA
from biocontrol.storage import write_file

if TYPE_CHECKING:
    from biocontrol import Plan, Scenario

BAD_INPUT, TIMED_OUT, INTERRUPTED = 2, 3, 130
_REPEAT_SECONDS = 30
FOLDER = click.Path(path_type=Path)


def tell(text: str) -> None:
    click.echo(text, err=True)


class Ticker:
    """A progress callback that prints a line on standard error for each new stage, repeated if the stage lasts."""

    def __init__(self) -> None:
        self._told: dict[str, float] = {}

    def __call__(self, fraction: float, message: str) -> None:
        if message and time.monotonic() > self._told.get(message, 0):
            self._told[message] = time.monotonic() + _REPEAT_SECONDS
            tell(f"{fraction:4.0%} {message}")


def scenario_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
        click.option("--samples", type=int, help="How many futures to simulate."),
        click.option("--seed", type=int, help="The same seed gives the same result."),
        click.argument("source", metavar="[SCENARIO]", default="paper"),
    ):
        command = option(command)
    return command


def export_options(command: Callable[..., None]) -> Callable[..., None]:
    formats = "report, xlsx, csv, gpx, kml, gpkg, geojson, gif, png, player, project or all"
    export = click.option(
        "--export", "exports", multiple=True, help=f"Also write to --out: {formats}. Repeat it for more."
    )
    return export(
        click.option("--out", type=FOLDER, help="A folder for plan.csv, scenario.toml, work.csv and any exports.")(
            command
        )
    )


def chosen_exports(names: tuple[str, ...], out: Path | None, scenario: "Scenario") -> list[str]:
    """Return the names of the exports to write. Bad options are refused here, before any time is spent on solving."""
    if not names:
        return []
    from biocontrol.files.exports.catalogue import EVERYTHING
    from biocontrol.territories import territory_of

    wanted = [name.strip().lower() for given in names for name in given.split(",")]
    if unknown := set(wanted) - {*EVERYTHING, "all"}:
        raise InputError(f"There is no export {min(unknown)!r}. Choose from {', '.join(EVERYTHING)} and all.")
    if out is None:
        raise InputError("--export needs a folder. Give one with --out.")
    mapped = territory_of(scenario).patches.shapes is not None
    return [
        name
        for name, export in EVERYTHING.items()
        if name in wanted or ("all" in wanted and (mapped or not export.needs_map))
    ]


def deliver(plan: "Plan", out: Path | None, exports: list[str], as_json: bool) -> None:
    from biocontrol.files.exports.tables import plan_csv, work_csv
    from biocontrol.files.saved.scenario_file import scenario_toml

    try:
        if out:
            write_file(out / "plan.csv", plan_csv(plan))
            write_file(out / "scenario.toml", scenario_toml(plan.scenario))
        if out and plan.scenario.preserves:
            write_file(out / "work.csv", work_csv(plan))
        for name in exports:
            assert out
            write_export(plan, name, out)
    finally:
        show(plan, as_json)  # Even if the folder cannot be written, the plan is not lost.


def write_export(plan: "Plan", name: str, out: Path) -> None:
    """Write one export, with the rows that the scenario's files lost among its warnings."""
    from biocontrol.files.exports.catalogue import EVERYTHING, UNNAMED
    from biocontrol.files.exports.report import report_html
    from biocontrol.files.reading.ledger import LEFT_OUT

    path = out / f"plan{EVERYTHING[name].ending}"
    lost = [text for text in file_doubts() if f": {LEFT_OUT} " in text]
    tell(f"Writing {path.name}")
    make = partial(report_html, progress=Ticker()) if name == "report" else EVERYTHING[name].make
    write_file(path, make(replace(plan, warnings=(*lost, *plan.warnings)), UNNAMED))


def file_doubts() -> list[str]:
    """Return the list of the warnings that this command has given about its files."""
    return click.get_current_context().meta.setdefault("biocontrol.file_doubts", [])


def doubt(text: str) -> None:
    tell(f"Warning: {text}")
    file_doubts().append(text)


def load(source: str, seed: int | None, samples: int | None, **solver: Any) -> "Scenario":
    def given(**settings: Any) -> dict[str, Any]:
        return {key: value for key, value in settings.items() if value is not None}

    scenario = biocontrol.load_scenario(source, report=tell, warn=doubt)
    return scenario.replace(sampling=given(seed=seed, samples=samples), solver=given(**solver))


def load_plan(path: Path, scenario: "Scenario") -> tuple[tuple[str, int], ...]:
    from biocontrol.files.inputs.kinds import read_plan
    from biocontrol.files.reading import Upload

    reading = read_plan(Upload.from_path(path), scenario)
    if reading.used < reading.rows:
        tell(f"{path.name}: {reading.account()}")
    for text in reading.doubts:
        doubt(f"{path.name}: {text}")
    return reading.value


def show(plan: "Plan", as_json: bool) -> None:
    from biocontrol.files.exports import summary

    for warning in summary.warnings(plan):
        tell(f"Warning: {warning}")
    warnings = {"warnings": [*file_doubts(), *summary.warnings(plan)]}
    click.echo(json.dumps(summary.plan_json(plan) | warnings) if as_json else summary.plan_text(plan))


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="biocontrol")
def cli() -> None:
    """Where and when to release predators of the hemlock woolly adelgid.

    SCENARIO is a preset (paper, the default; forecast; cautious; uncertain; preserves, a made-up example) or a
    TOML file.
    """


@cli.command()
@click.option("--port", type=click.IntRange(1, 65535), help="By default 8501, or the next free one.")
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 serves your network, with no login.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def app(port: int | None, host: str, no_browser: bool) -> None:
    """Open the dashboard."""
    from biocontrol.dashboard.runtime.server import serve

    serve(host, port, open_browser=not no_browser)


@cli.command()
@scenario_options
@click.option(
    "--solver", "name", help="best (default), ratio, width, greedy, enumerative, continuous, hotspot or random."
)
@click.option("--beta", type=float, help="For width: how far the budgets are widened.")
@click.option("--lambda", "lambda_", type=float, help="For width: keep each site with chance 1/lambda. Default: sweep.")
@click.option("--effort", help="For best and for --certify: quick, normal (default) or high.")
@click.option("--rate", type=int, help="For continuous: draw n^1, n^3 or n^5 sets for each gradient.")
@click.option("--time-limit", "time_limit_s", type=float, help="For continuous: seconds before it gives up.")
@click.option("--certify/--no-certify", default=None, help="Tighten the upper bound. Default: for best only.")
@click.option("--keep", type=FOLDER, help="A plan.csv or work.csv whose rows stay wherever they are still possible.")
@export_options
def solve(
    source: str,
    seed: int | None,
    samples: int | None,
    as_json: bool,
    certify: bool | None,
    keep: Path | None,
    out: Path | None,
    exports: tuple[str, ...],
    **solver: Any,
) -> None:
    """Find a plan within the budgets."""
    scenario = load(source, seed, samples, **solver)
    if keep:
        from biocontrol.files.inputs.crew_sheet import keeping
        from biocontrol.files.reading import Upload

        scenario = keeping(scenario, Upload.from_path(keep), doubt)
    wanted = chosen_exports(exports, out, scenario)
    try:
        plan = biocontrol.solve(scenario, progress=Ticker())
    except TimedOut:
        if as_json:
            click.echo(json.dumps({"solver": scenario.solver.name, "timed_out": True}))
        raise
    if scenario.solver.name == "best" if certify is None else certify:
        plan = biocontrol.certify(plan, progress=Ticker())
    deliver(plan, out, wanted, as_json)


@cli.command()
@click.argument("plan", type=FOLDER)
@scenario_options
@export_options
def evaluate(
    plan: Path,
    source: str,
    seed: int | None,
    samples: int | None,
    as_json: bool,
    out: Path | None,
    exports: tuple[str, ...],
) -> None:
    """Score the releases in the file PLAN, even if they break a budget."""
    scenario = load(source, seed, samples)
    wanted = chosen_exports(exports, out, scenario)
    deliver(biocontrol.evaluate(load_plan(plan, scenario), scenario, progress=Ticker()), out, wanted, as_json)


@cli.command()
@scenario_options
@click.option("--plan", type=FOLDER, help="Releases to make. Default: none.")
@click.option("--out", type=FOLDER, required=True, help="A folder for occupancy.csv.")
def simulate(source: str, seed: int | None, samples: int | None, as_json: bool, plan: Path | None, out: Path) -> None:
    """Write the chance of pest and predator for every patch and year."""
    from biocontrol.files.exports.safe_text import csv_text

    scenario = load(source, seed, samples)
    occupancy = biocontrol.simulate(scenario, load_plan(plan, scenario) if plan else (), progress=Ticker())
    path = out / "occupancy.csv"
    write_file(path, csv_text(occupancy.table().round({"prey": 12, "predator": 12})))
    written = {"patches": occupancy.prey.shape[1], "years": occupancy.years, "occupancy": str(path)}
    click.echo(json.dumps(written) if as_json else f"Wrote {path}")


@cli.command()
@click.argument("source", metavar="SCENARIO")
@click.argument("work", type=FOLDER)
@click.option("--out", type=FOLDER, required=True, help="A folder for the next year's scenario.toml.")
@click.option("--spent", type=float, help="The year's dollars. Default: those of the rows that are done.")
@click.option("--carry-over", is_flag=True, help="Add the dollars that are left to the next year's budget.")
def close(source: str, work: Path, out: Path, spent: float | None, carry_over: bool) -> None:
    """Close the first year on preserves, from the crew's sheet WORK: work.csv or the workbook, filled in."""
    from biocontrol.files.saved.scenario_file import scenario_toml
    from biocontrol.outcomes.preserves.history import history_table

    scenario = load(source, None, None)
    closed = biocontrol.close_year(scenario, work, spent=spent, carry_over=carry_over, warn=doubt)
    write_file(path := out / "scenario.toml", scenario_toml(closed))
    click.echo(f"Done, of planned:\n{history_table(closed).to_string(index=False)}")
    click.echo(f"Closed {min(scenario.time.releases)}. Wrote {path}, which plans from {min(closed.time.releases)}.")


@cli.command()
@click.argument("name")
@click.option("--full", is_flag=True, help="The full version, which takes minutes, instead of the quick one.")
@click.option("--out", type=FOLDER, help="A folder for the results. An interrupted run resumes from it.")
def experiment(name: str, full: bool, out: Path | None) -> None:
    """Rerun the paper's experiments. NAME is figure3, figure5, figure7, figure8, figure9, lambda, wins or all."""
    from biocontrol.teaching.experiments.designs import DESIGNS
    from biocontrol.teaching.experiments.findings import finding, means
    from biocontrol.teaching.experiments.running import run_experiment

    if name != "all" and name not in DESIGNS:
        raise InputError(f"There is no experiment {name!r}. Choose one of {', '.join(DESIGNS)} or all.")
    for chosen in DESIGNS if name == "all" else [name]:
        results = run_experiment(chosen, full=full, out=out, progress=Ticker())
        click.echo(f"{DESIGNS[chosen].title}\n{means(results).round(3).to_string(index=False, na_rep='-')}")
        click.echo(f"The paper: {DESIGNS[chosen].paper_reports}\nHere: {finding(results)}\n")


@cli.command()
@click.argument("sources", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--out", type=FOLDER, default=DATA, help="Default: the project's data folder.")
def build(sources: Path, out: Path) -> None:
    """Rebuild the grid from the folder of source data."""
    try:
        from biocontrol.landscape.build import build as build_grid

        build_grid(sources, out)
    except ModuleNotFoundError as error:
        raise InputError(
            f'Building needs {error.name}. In the project\'s folder, run: pip install ".[rebuild]"'
        ) from None


@cli.command()
@click.option("--out", type=FOLDER, default=DATA, help="Default: the project's data folder.")
def fit(out: Path) -> None:
    """Refit the pest's spread to the county record, and test it."""
    from biocontrol.ecology.fitting import fit as fit_spread

    fit_spread(out, Ticker())


@cli.command()
def derive() -> None:
    """After a build or a fit: measure the predator's speed, test the newest finds, and solve the first page's plan."""
    from biocontrol import landscape
    from biocontrol.ecology import stands
    from biocontrol.ecology.fitting.run import update_evidence
    from biocontrol.ecology.predator import calibrate
    from biocontrol.outcomes.opening import write_opening

    calibrate(landscape.load(), DATA)
    stands.calibrate(DATA)
    update_evidence(DATA)
    write_opening(DATA)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Redirected on Windows, a stream has the local code page, which lacks arrows and many letters of names.
            keep_encoding = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if keep_encoding else "utf-8", errors="replace")
    try:
        cli(arguments, prog_name="biocontrol", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except (InputError, TimedOut) as error:
        tell(f"Error: {error}")
        sys.exit(BAD_INPUT if isinstance(error, InputError) else TIMED_OUT)
    except click.Abort:
        tell("Stopped.")
        sys.exit(INTERRUPTED)
