"""A whole project as one file: a zip of project.json and the uploads as they came, with what was chosen for each."""

import io
import json
import zipfile
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field, ValidationError

from biocontrol.errors import InputError
from biocontrol.files.inputs.pending_file import Explained, explained
from biocontrol.files.reading import MAX_UNPACKED_BYTES, Choices, Upload
from biocontrol.files.reading.upload import MEGABYTE
from biocontrol.files.saved.project_data import DataReader, DataWriter
from biocontrol.files.saved.versions import FORMAT, check_format
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.scenarios.settings import Section, explain
from biocontrol.stewardship.sheet import Sheet

SUFFIX = "biocontrol"
MAX_PROJECT_BYTES = 200 * MEGABYTE
"""This is the largest file that the dashboard takes: `maxUploadSize` in .streamlit/config.toml."""
OUT_OF_MEMORY = "The computer is short of memory. Close other programs."
_INDEX = "project.json"
_MOST_COMPRESSION = 8
"""Format 2 repeats the outlines in every plan, so a file may pass the unpacked limit by holding this much per byte."""


class UnusableProject(InputError):
    """The error for a project file that is itself at fault, so that trying again will not help.

    `cause` is the message without the file's name.
    """

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name}: {cause}")
        self.cause = cause


@dataclass(frozen=True)
class Project:
    """A scenario with its plans and uploads, as it is saved in one file.

    `plan` is the plan on show, `draft` is the one being drawn by hand, and `uploads` holds pairs of a kind and a file.
    `shelved` holds the settings for other kinds of land, which the user can switch back to. `sheets` holds, by
    year, what has been filled in for a year that is not closed yet.
    """

    scenario: Scenario
    name: str = ""
    plan: Plan | None = None
    plans: dict[str, Plan] = field(default_factory=dict)
    draft: tuple[Release, ...] = ()
    uploads: tuple[tuple[str, Upload], ...] = ()
    shelved: tuple[Scenario, ...] = ()
    sheets: dict[int, Sheet] = field(default_factory=dict)


class _SavedPlan(Section):
    scenario: dict[str, Any]
    releases: list[tuple[str, int]]
    value: float
    fresh_values: list[float] = Field(min_length=2)
    feasible: bool
    warnings: list[str]
    upper_bound: float | None
    solver: str | None
    lambda_: float | None = Field(alias="lambda")
    oracle_calls: int | None
    seconds: float | None

    @classmethod
    def of(cls, plan: Plan, data: DataWriter) -> "_SavedPlan":
        return cls.model_validate(
            {name: getattr(plan, name) for name in cls.model_fields} | {"scenario": data.tables(plan.scenario)}
        )

    def restored(self, data: DataReader) -> Plan:
        scenario = _scenario(self.scenario, data)
        fields: dict[str, Any] = dict(self) | {
            "fresh_values": tuple(self.fresh_values),
            "warnings": tuple(self.warnings),
        }
        fields |= {"scenario": scenario, "releases": _releases(self.releases, scenario)}
        return Plan(**fields)


class _SavedChoices(Section):
    headers: list[str]
    choices: dict[str, Any]
    left_out: str = ""


class _SavedProject(Section):
    name: str
    scenario: dict[str, Any]
    plan: _SavedPlan | None
    plans: dict[str, _SavedPlan]
    draft: list[tuple[str, int]]
    uploads: list[tuple[str, str]]
    shelved: list[dict[str, Any]] = Field(default_factory=list)
    sheets: dict[int, Sheet] = Field(default_factory=dict)
    choices: dict[str, _SavedChoices] = Field(default_factory=dict)  # by the number of the upload
    lists: dict[str, list[Any]] = Field(default_factory=dict)
    shapes: list[str] = Field(default_factory=list)

    def upload(self, number: int, content: bytes) -> tuple[str, Upload]:
        kind, name = self.uploads[number]
        upload, said = Upload(name, content), self.choices.get(str(number))
        return kind, explained(upload, Choices.from_dict(said.choices), said.headers, said.left_out) if said else upload


def _scenario(tables: dict[str, Any], data: DataReader) -> Scenario:
    scenario = data.scenario(tables)
    Study(scenario).check_names()
    return scenario


def _releases(pairs: list[tuple[str, int]], scenario: Scenario) -> tuple[Release, ...]:
    """Check that the releases are on the land. They keep their points, even if the cells are now cut otherwise."""
    Study(scenario).indexed(pairs, "A saved plan")
    return tuple(dict.fromkeys(Release(*pair) for pair in pairs))


def project_file(project: Project) -> bytes:
    """Return the project as a file. It is read back first, so that nobody is handed a file that will not open."""
    try:
        content = _packed(project)
    except ValidationError as error:
        raise InputError(f"The project cannot be saved: {explain(error, _SavedProject)}") from None
    if len(content) > MAX_PROJECT_BYTES:
        raise InputError(
            f"The project is larger than the {MAX_PROJECT_BYTES // MEGABYTE} MB that can be opened again. "
            "Remove some uploads, or use Save settings only."
        )
    try:
        read_project("The project", content)
    except UnusableProject as error:
        raise InputError(f"The project was not saved, because it would not open again. {error.cause}") from None
    return content


def _packed(project: Project) -> bytes:
    data = DataWriter()
    saved = _SavedProject(
        name=project.name,
        scenario=data.tables(project.scenario),
        plan=_SavedPlan.of(project.plan, data) if project.plan else None,
        plans={name: _SavedPlan.of(plan, data) for name, plan in project.plans.items()},
        draft=list(project.draft),
        uploads=[(kind, upload.name) for kind, upload in project.uploads],
        shelved=[data.tables(scenario) for scenario in project.shelved],
        sheets=project.sheets,
        choices={
            str(number): _SavedChoices(
                headers=list(upload.headers), choices=upload.choices.to_dict(), left_out=upload.left_out
            )
            for number, (_, upload) in enumerate(project.uploads)
            if isinstance(upload, Explained)
        },
    )
    tables = saved.model_dump(mode="json", by_alias=True) | {"lists": data.lists, "shapes": list(data.shapes)}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_INDEX, json.dumps({"format": FORMAT, **tables}))
        for number, (_, upload) in enumerate(project.uploads):
            archive.writestr(f"uploads/{number}", upload.content)
    return buffer.getvalue()


def read_project(name: str, content: bytes) -> Project:
    """Open a project of any format so far. A fault in the file raises `UnusableProject`."""
    try:
        return _restored(*_unpacked(content))
    except InputError as error:
        raise UnusableProject(name, str(error)) from None
    except MemoryError:
        raise InputError(f"{name} could not be opened. {OUT_OF_MEMORY}") from None


def _unpacked(content: bytes) -> tuple[_SavedProject, tuple[tuple[str, Upload], ...]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limit = max(MAX_UNPACKED_BYTES, _MOST_COMPRESSION * len(content))
            if sum(entry.file_size for entry in archive.infolist()) > limit:
                raise InputError(f"It unpacks to more than {limit // MEGABYTE} MB. Save it with fewer uploads.")
            tables = json.loads(archive.read(_INDEX))
            check_format(tables.pop("format"))
            saved = _SavedProject(**tables)
            numbers = range(len(saved.uploads))
            return saved, tuple(saved.upload(number, archive.read(f"uploads/{number}")) for number in numbers)
    except (InputError, MemoryError):
        raise
    except ValidationError as error:
        raise InputError(f"It is damaged: {explain(error, _SavedProject)}") from None
    except Exception:  # zipfile, zlib and json report damage in many ways.
        raise InputError("It is damaged, or is not a project that Save project made.") from None


def _restored(saved: _SavedProject, uploads: tuple[tuple[str, Upload], ...]) -> Project:
    data = DataReader(saved.lists, saved.shapes)
    scenario = _scenario(saved.scenario, data)
    Study(scenario).territory.patches.locate((patch for patch, _ in saved.draft), "draft")
    return Project(
        scenario,
        saved.name,
        saved.plan.restored(data) if saved.plan else None,
        {title: one.restored(data) for title, one in saved.plans.items()},
        tuple(Release(*pair) for pair in saved.draft),
        uploads,
        tuple(_scenario(tables, data) for tables in saved.shelved),
        saved.sheets,
    )
