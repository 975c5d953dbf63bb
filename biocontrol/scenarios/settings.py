"""How a setting is declared, and how a bad one is put into words."""

import difflib
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from biocontrol.ecology.parameter import Standing
from biocontrol.scenarios import typed


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("use a number, not true or false")
    return typed.amount(value)


Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_number), Field(ge=-(2**31), le=2**53)]
Amount = Annotated[Number, Field(ge=0, le=1e15)]
Year = Annotated[Whole, Field(ge=1900, le=2200)]


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True, coerce_numbers_to_str=True
    )


@dataclass(frozen=True)
class About:
    """The one description of a setting, for widgets, messages and documentation."""

    label: str
    help: str
    default: Any
    low: float | None = None
    high: float | None = None
    standing: Standing | None = None


def setting(
    default: Any,
    label: str,
    help: str,
    low: float | None = None,
    high: float | None = None,
    standing: Standing | None = None,
    alias: str | None = None,
) -> Any:
    extra: Any = {"about": About(label, help, default, low, high, standing)}
    return Field(default, ge=low, le=high, alias=alias, json_schema_extra=extra)


def fields_of(section: type[BaseModel]) -> dict[str, FieldInfo]:
    """Return a section's fields, by the names that scenario files use for them."""
    return {field.alias or name: field for name, field in section.model_fields.items()}


def about_field(field: FieldInfo | None) -> About | None:
    extra: Any = field.json_schema_extra if field else None
    return extra.get("about") if extra else None


def explain(error: ValidationError, root: type[BaseModel]) -> str:
    """Return a message on the first problem that validation found, with its key, its cause and its remedy."""
    problem = error.errors()[0]
    key = ".".join(str(part) for part in problem["loc"] if not isinstance(part, int))
    fields, field = fields_of(root), None
    for part in problem["loc"]:
        if isinstance(part, int):
            continue
        if part not in fields:
            break
        field = fields[str(part)]
        inner = section_of(field)
        fields = fields_of(inner) if inner else {}
    cause = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "value_error" and cause.endswith("."):
        return cause
    if problem["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(problem["loc"][-1]), fields, 1)
        remedy = f"Did you mean {close[0]!r}?" if close else f"Remove it, or use one of: {', '.join(fields)}."
        return f"There is no setting {key!r}. {remedy}"
    if problem["type"] == "missing":
        return f"{key} is missing a value. Add it."
    about, given = about_field(field), repr(problem["input"])
    stated = f"{key}{f' ({about.label})' if about else ''} is {given if len(given) < 60 else given[:57] + '...'}"
    if about and about.low is not None and about.high is not None:
        whole = "whole " if isinstance(about.default, int) else ""
        return f"{stated}. Use a {whole}number from {about.low:,.10g} to {about.high:,.10g}."
    if problem["type"] in ("model_type", "dict_type"):
        return f"{stated}. It should be a table, written under the heading [{key}]."
    return f"{stated}. {cause.replace('Input should', 'It should').replace('tuple', 'list').capitalize()}."


def section_of(field: FieldInfo) -> type[BaseModel] | None:
    """Return the class of the section that a field holds (alone, optionally or in a list), or None if it has none."""
    kinds: tuple[Any, ...] = (field.annotation, *getattr(field.annotation, "__args__", ()))
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)), None)
