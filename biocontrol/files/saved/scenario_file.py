"""Scenarios as TOML files."""

import os
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

from biocontrol.errors import InputError
from biocontrol.files.inputs.kinds import applied, kinds_for, network_tables
from biocontrol.files.inputs.land_workbook import LAND_WORKBOOK, is_land_workbook, with_land_workbook
from biocontrol.files.inputs.older_land import read_older_land
from biocontrol.files.reading import Choices, Upload
from biocontrol.files.reading.choices import KEYS
from biocontrol.files.reading.formats.text import find_encoding
from biocontrol.files.reading.network import resource_key
from biocontrol.files.saved.versions import FORMAT, check_format
from biocontrol.planning.study import Study
from biocontrol.scenarios import editing
from biocontrol.scenarios.scenario import PRESETS, Scenario
from biocontrol.territories.preserves.example import example

Report = Callable[[str], None]
_ENTRY_KEYS = ("path", *KEYS, "column")


def load_scenario(
    source: str | os.PathLike[str] = "paper", *, report: Report = lambda _: None, warn: Report | None = None
) -> Scenario:
    """Load a scenario from a preset's name or a TOML file. The name "preserves" gives a made-up example.

    `report` is told what was read and skipped of the files that the scenario names. `warn` is told each doubt about
    them; without it, `report` is.

    >>> biocontrol.load_scenario("uncertain").time.releases
    (2027, 2029, 2031, 2033)
    """
    if source in PRESETS:
        return example() if source == "preserves" else Scenario.preset(str(source))
    path = Path(source)
    if not path.exists():
        raise InputError(f"{path}: there is no such file or preset. Give a TOML file, or one of {', '.join(PRESETS)}.")
    return read_scenario(Upload.from_path(path), path.parent, report, warn)


def read_scenario(
    upload: Upload, folder: Path | None = None, report: Report = lambda _: None, warn: Report | None = None
) -> Scenario:
    """Read a scenario from an uploaded TOML file.

    Without a `folder`, as for a file uploaded to the app, the scenario may name no other files.
    """
    try:
        tables = tomllib.loads(find_encoding(upload.name, upload.content).text(upload.content))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = " Write Windows paths with / or in 'single quotes'." if b"\\" in upload.content else ""
        raise InputError(f"{upload.name} is not valid TOML: {error}. Correct that line.{hint}") from None
    if not tables:
        raise InputError(f"{upload.name} holds no settings. Save it again, or name a preset instead.")
    try:
        scenario = _scenario(tables, folder, report, warn or report)
        Study(scenario).check_names()
    except InputError as error:
        raise InputError(f"{upload.name}: {error}") from None
    return scenario


def _scenario(tables: dict[str, Any], folder: Path | None, report: Report, warn: Report) -> Scenario:
    def opened(key: str, path: Any) -> Upload:
        if not isinstance(path, str) or "\0" in path:
            raise InputError(f"{key} is {path!r}. Give a file's path in quotes.")
        if folder is None:
            raise InputError(
                f"{key} names another file, which the app cannot reach. Remove it and upload that file here."
            )
        return Upload.from_path(folder / path.replace("\\", "/"))

    check_format(version := tables.pop("format", FORMAT))
    files, network, rules = tables.pop("files", {}), tables.get("network"), {}
    if not isinstance(files, dict):
        raise InputError("files should be a table, written under the heading [files].")
    land_files = files.keys() & {"preserves", "stands"}
    on_preserves = "preserves" in tables or bool(land_files)
    preset = str(tables.pop("preset", "preserves" if on_preserves else "paper")).strip().lower()
    if on_preserves and preset != "preserves":
        raise InputError(f'It names preserves, but its preset is {preset!r}. Write preset = "preserves".')
    if network is not None:
        if isinstance(network, dict) and network.keys() & {"nodes", "edges"}:
            if unknown := sorted(network.keys() - {"nodes", "edges"}):
                raise InputError(f"There is no setting 'network.{unknown[0]}'. Give network.nodes and network.edges.")
            nodes, edges = (opened(f"network.{key}", network.get(key)) for key in ("nodes", "edges"))
            tables["network"] = network_tables(nodes, edges, warn)
            if isinstance(budgets := tables.get("budgets"), dict):
                tables["budgets"] = {resource_key(name): limit for name, limit in budgets.items()}
        time = tables.get("time")
        if not (isinstance(time, dict) and time.keys() >= {"end", "releases"}):
            raise InputError("A network needs [time] with at least end and releases. Add them.")
        scenario = Scenario(**tables | {"time": {"start": 0, "step": 1} | time})
    else:
        # A budget on a further resource is valid only once that resource's file is read.
        awaited = files.get("costs") if isinstance(files.get("costs"), dict) else {}
        prices = tables.get("costs", {})
        if awaited and isinstance(prices, dict) and isinstance(extra := prices.get("extra", {}), dict):
            tables["costs"] = prices | {"extra": {name: {} for name in awaited} | extra}
        # Likewise the rules for preserves.
        if isinstance(land := tables.get("preserves"), dict) and land_files:
            rules = {key: land.pop(key) for key in ("required", "forbidden") if key in land}
        # Settings that count whole patches keep their results, whatever the preset has learnt to leave out.
        if isinstance(benefit := tables.get("benefit"), dict) and benefit.get("counts", "acres") != "acres":
            benefit.setdefault("least_worth", 0)
        scenario = Scenario.preset(preset).replace(**tables)
        names_years = isinstance(tables.get("time"), dict) and "releases" in tables["time"]
        if scenario.terms.strategy == "recommended" and not names_years:
            scenario = editing.over_one_cycle(scenario)

    for kind, resource, entry in _file_entries(files, scenario):
        key = f"files.{kind}{'.' if resource else ''}{resource}"
        described, entry = kinds_for(scenario)[kind], entry if isinstance(entry, dict) else {"path": entry}
        choices = _choices(key, entry)
        if "column" in entry and described.has_values:
            choices = choices.with_column("value", str(entry["column"]))
        elif "column" in entry:
            warn(f'{key}.column is only for files of values, and is not used. Write columns = {{ year = "Date" }}.')
        upload = opened(key, entry["path"])
        if kind == "preserves" and not choices and is_land_workbook(upload):
            described = LAND_WORKBOOK
        is_older = version < 3 and not ({"stands", "past_treatments"} & files.keys() or "keep_apart" in entry)
        if kind == "preserves" and is_older and described is not LAND_WORKBOOK:
            named = [str(name) for names in rules.values() if isinstance(names, list) for name in names]
            found = read_older_land(upload, choices, named)
        else:
            found = described.read(upload, scenario, choices)
        report(f"{upload.name}: {found.account()}")
        for doubt in filter(None, dict.fromkeys([*found.questions, *found.doubts, found.losses()])):
            warn(f"{upload.name}: {doubt}")
        if described is LAND_WORKBOOK:
            scenario = with_land_workbook(scenario, found.value)
        else:
            scenario = applied(scenario, kind, found.value, resource)
    return scenario.replace(preserves=rules) if rules else scenario


def _choices(key: str, entry: dict[str, Any]) -> Choices:
    if unknown := [name for name in entry if name not in _ENTRY_KEYS]:
        raise InputError(f"There is no setting '{key}.{unknown[0]}'. Use one of: {', '.join(_ENTRY_KEYS)}.")
    if "path" not in entry:
        raise InputError(f'{key} names no file. Add its path, as in path = "data.csv".')
    try:
        choices = Choices.from_dict({name: given for name, given in entry.items() if name not in ("path", "column")})
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    if "column" in entry and dict(choices.columns).keys() & {"value", "priority"}:
        raise InputError(f"{key} chooses its values twice, by column and by columns. Keep one.")
    return choices


def _file_entries(files: dict[str, Any], scenario: Scenario) -> list[tuple[str, str, Any]]:
    """Return the kind, the resource, and the path or table of each file that the table [files] names."""
    entries: list[tuple[str, str, Any]] = []
    kinds = kinds_for(scenario)
    if unknown := [kind for kind in files if kind not in kinds]:
        raise InputError(
            f"There is no setting 'files.{unknown[0]}' for {scenario.kind.noun}. Use one of: {', '.join(kinds)}."
        )
    for kind, given in ((kind, files[kind]) for kind in kinds if kind in files):
        if kind != "costs":
            entries += [(kind, "", entry) for entry in (given if isinstance(given, list) else [given])]
        elif isinstance(given, dict):
            entries += [(kind, resource, entry) for resource, entry in given.items()]
        else:
            raise InputError('files.costs needs a name for each resource, as in costs = { hours = "hours.csv" }.')
    return entries


def scenario_toml(scenario: Scenario) -> str:
    """Return a scenario as TOML, with every setting and all data that files gave, so that the text stands alone."""
    return tomli_w.dumps({"format": FORMAT, **scenario.to_dict()})
