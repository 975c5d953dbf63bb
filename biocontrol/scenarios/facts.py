"""The facts that a user can give of a preserve and of a stand alike, each described once.

The readers, the dashboard's tables and the workbook all take their columns from `FACTS`. To add a fact of a kind that
exists, add its field here and use it in `territories/preserves/stands.py`.
"""

from dataclasses import dataclass
from typing import Any, Literal, get_args

from pydantic import Field, field_validator

from biocontrol.scenarios.settings import Amount, Section, Year

Health = Literal["good", "fair", "poor", "dead"]
Value = Literal["stream", "old growth", "rare species", "trail", "view"]
VALUES: tuple[Value, ...] = get_args(Value)
Kind = Literal["acres", "trees", "year", "priority", "word", "words"]


@dataclass(frozen=True)
class Fact:
    """The description of one fact.

    `label` heads its column in tables and in the workbook. `kind` says how it is typed and read, and a kind of "word"
    or "words" takes its values from `words`. `example` fills the workbook's example row. `year_in` is the key of the
    fact that dates this one, if it counts only for that year.
    """

    label: str
    help: str
    kind: Kind
    words: tuple[str, ...] = ()
    example: object = None
    year_in: str = ""


def _fact(description: Fact, default: Any = None) -> Any:
    extra: Any = {"fact": description}
    return Field(default, json_schema_extra=extra)


class Facts(Section):
    """What is known of a place's hemlock. A fact that is None is estimated."""

    hemlock_acres: Amount | None = _fact(Fact("Hemlock acres", "The forest with hemlock in it.", "acres", example=40))
    trees: Amount | None = _fact(Fact("Trees", "The living hemlocks of 5 inches and more, if you counted.", "trees"))
    health: Health | None = _fact(
        Fact(
            "Health",
            "The health of its hemlocks. Left empty, it follows the years of infestation.",
            "word",
            get_args(Health),
            "fair",
        )
    )
    counted: Year | None = _fact(
        Fact("Year counted", "The year of its trees and health. Left empty, it is the first year of your work.", "year")
    )
    values: tuple[Value, ...] = _fact(
        Fact("Why it matters", "Each reason adds 1 to its priority, unless you type one.", "words", VALUES, "stream"),
        (),
    )
    priority: Amount | None = _fact(
        Fact("Priority", "At 2, its hemlock counts twice. Empty means 1.", "priority", example="High")
    )
    treated: Year | None = _fact(Fact("Year treated", "The year of its last chemical treatment.", "year"))
    treated_trees: Amount | None = _fact(
        Fact(
            "Trees treated",
            "In that year. Left empty, all of it is closed to beetles for a while.",
            "trees",
            year_in="treated",
        )
    )

    @field_validator("values", mode="before")
    @classmethod
    def _as_typed(cls, given: Any) -> Any:
        words = () if given is None else [given] if isinstance(given, str) else given
        if not isinstance(words, list | tuple):
            return given
        return [" ".join(word.lower().replace("-", " ").split()) if isinstance(word, str) else word for word in words]

    @field_validator("values")
    @classmethod
    def _once_each(cls, given: tuple[Value, ...]) -> tuple[Value, ...]:
        return tuple(value for value in VALUES if value in given)


def _description(key: str) -> Fact:
    extra: Any = Facts.model_fields[key].json_schema_extra
    return extra["fact"]


FACTS = {key: _description(key) for key in Facts.model_fields}
