"""A scenario: everything that decides a plan, in one value that can be saved, compared and shared."""

import re
from collections.abc import Mapping
from functools import cache
from operator import attrgetter
from typing import Any, Self

from pydantic import ValidationError, field_validator, model_validator

from biocontrol.ecology.species import FAST_SPREAD_KM_PER_YEAR, FIELD, SPECIES, species_key
from biocontrol.errors import InputError
from biocontrol.scenarios.budgets import NO_LIMIT, read_budgets
from biocontrol.scenarios.kinds import LandKind, kind_of
from biocontrol.scenarios.settings import About, Section, about_field, explain, fields_of, section_of
from biocontrol.scenarios.tables import Tables
from biocontrol.scenarios.treatment import TreatmentTerms
from biocontrol.scenarios.work import Work

PRESETS = ("preserves", "forecast", "cautious", "uncertain", "paper")
LEAST_WORTH = 0.02
LEAST_WORTH_ON_PRESERVES = 0.05
"""On a small preserve, a lower threshold would pay for releases that only crowd the others."""
_NO_WORK = Work()
_BUDGET_LABELS = {
    "budgets.insects": "Beetles",
    "budgets.effort": "Volunteer travel",
    "budgets.dollars": "Dollars",
    "budgets.releases": "Releases",
}


class Scenario(Tables):
    """All the settings that decide a plan, grouped in tables.

    Give any of the tables as a dict: `Scenario(budgets={"insects": 9000})`. Bad values raise `InputError`.
    """

    def __init__(self, /, **tables: Any) -> None:
        if isinstance(budgets := tables.get("budgets", {}), Mapping):
            tables["budgets"] = {**kind_of(tables).budgets, **budgets}
        try:
            super().__init__(**tables)
        except ValidationError as error:
            raise InputError(explain(error, Scenario)) from None

    @staticmethod
    @cache
    def preset(name: str) -> "Scenario":
        """Return the preset scenario of that name.

        `paper` has the paper's settings. `forecast` starts from today's infestation, and counts real acres. `cautious`
        is `forecast` with a real beetle, and `uncertain` chooses that beetle's sites for a slow and a fast spread.
        `preserves` has no land and no budgets until it is given some.
        """
        if name == "paper":
            return Scenario()
        if name == "forecast":
            return Scenario(
                time={"releases": (2027, 2029, 2031, 2033)},
                pest={"model": "forecast"},
                benefit={"counts": "acres", "least_worth": LEAST_WORTH},
            )
        if name == "cautious":
            return Scenario.preset("forecast").replace(predator={"species": FIELD})
        if name == "uncertain":
            return Scenario.preset("cautious").replace(predator={"fast_km_per_year": FAST_SPREAD_KM_PER_YEAR})
        if name == "preserves":
            time = {"start": 2001, "step": 1, "releases": (2027, 2028, 2029)}
            return Scenario.preset("cautious").replace(
                preserves={},
                benefit={"least_worth": LEAST_WORTH_ON_PRESERVES},
                time=time,
                budgets=dict.fromkeys(Scenario().budgets),
                solver={"effort": "quick"},
            )
        raise InputError(f"There is no preset {name!r}. Choose one of {', '.join(PRESETS)}.")

    @property
    def kind(self) -> LandKind:
        return kind_of(vars(self))

    @property
    def terms(self) -> TreatmentTerms:
        """Return how the money is shared and the terms of treatment. Without a [treatment], it all goes to beetles."""
        return self.treatment or TreatmentTerms(strategy="beetles")

    @property
    def strategy(self) -> TreatmentTerms:
        """Return `terms`, under the name that released programs may use."""
        return self.terms

    def at_each_speed(self) -> tuple["Scenario", ...]:
        """Return the slow and the fast case if the beetles' speed is unknown, and otherwise only this scenario."""
        if (fast := self.predator.fast_km_per_year) is None:
            return (self,)
        slow = self.replace(predator={"fast_km_per_year": None})
        return slow, slow.replace(predator={"spread_km_per_year": fast})

    def replace(self, /, **tables: Any) -> "Scenario":
        """Return a copy with some settings changed and the others kept: `scenario.replace(solver={"beta": 5})`.

        Another species brings its own figures and its own size of release, unless those are given too. Likewise
        another unit of area brings its own unit of distance.
        """
        merged: dict[str, Any] = vars(self) | {"budgets": self._all_budgets()}
        beetle = tables.get("predator")
        species = species_key(beetle.get("species")) if isinstance(beetle, Mapping) else None
        for key, one in SPECIES.items():
            if key == species != self.predator.species:
                merged["predator"] = {}
                merged["costs"] = self.costs.model_copy(update={"beetles_per_release": float(one.beetles_per_release)})
        if isinstance(units := tables.get("units"), Mapping) and units.get("area", self.units.area) != self.units.area:
            merged["units"] = {}
        for name, table in tables.items():
            current = merged.get(name)
            if isinstance(table, Mapping) and isinstance(current, Section | dict):
                table = {
                    ("lambda" if key == "lambda_" else key): value
                    for key, value in (dict(current) | dict(table)).items()
                }
            merged[name] = table
        return Scenario(**merged)

    def without_work(self) -> "Scenario":
        """Return the scenario without the user's decisions about a work plan."""
        return self if self.work == _NO_WORK else self.model_copy(update={"work": _NO_WORK})

    def to_dict(self) -> dict[str, Any]:
        """Return the settings as plain tables, from which `Scenario(**tables)` makes an equal scenario."""
        tables = self.model_dump(mode="json", by_alias=True, exclude_none=True)
        tables["budgets"] = {name: list(v) if isinstance(v, tuple) else v for name, v in self._all_budgets().items()}
        return {name: table for name, table in tables.items() if name not in self.kind.unused}

    def _all_budgets(self) -> dict[str, Any]:
        return dict.fromkeys(self.kind.budgets, NO_LIMIT) | self.budgets

    def __hash__(self) -> int:
        return hash(
            (self.time, self.sampling, self.solver, self.predator, self.region, self.sites, *self.budgets.values())
        )

    @field_validator("budgets", mode="before")
    @classmethod
    def _read_budgets(cls, given: Any) -> Any:
        return read_budgets(given) if isinstance(given, Mapping) else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        kind, resources = self.kind, self.kind.resources(self)
        for key in kind.unused:
            if value_of(self, key) != (about(key).default if "." in key else fields_of(Scenario)[key].default):
                raise ValueError(f"{key if '.' in key else f'[{key}]'} does not apply to {kind.noun}. Remove it.")
        kind.check(self)
        for name, limit in self.budgets.items():
            if name not in resources:
                raise ValueError(f"budgets.{name} limits a resource that has no costs. Use: {', '.join(resources)}.")
            if isinstance(limit, tuple) and len(limit) != len(self.time.releases):
                raise ValueError(
                    f"budgets.{name} lists {len(limit)} amounts for {len(self.time.releases)} release years. Give one "
                    "for each, or a single number."
                )
        return self


def about(key: str) -> About:
    """Return the description of a setting such as "solver.beta"."""
    return settings()[key]


@cache
def settings() -> dict[str, About]:
    """Return the description of every setting that has one, by the setting's key."""
    tables = {table: section for table, field in fields_of(Scenario).items() if (section := section_of(field))}
    fields = {f"{table}.{name}": one for table, section in tables.items() for name, one in fields_of(section).items()}
    return {key: described for key, field in fields.items() if (described := about_field(field))}


def value_of(scenario: Scenario, key: str) -> Any:
    """Return a scenario's value for a key, which names a whole table or a setting such as "solver.beta"."""
    return attrgetter(key.replace(".lambda", ".lambda_"))(scenario)


def labelled(message: str) -> str:
    """Return the message with each setting's key replaced by the label of its control."""
    labels = {key: one.label for key, one in settings().items()} | _BUDGET_LABELS

    def label(found: re.Match[str]) -> str:
        name = labels.get(found[1]) or (found[1].removeprefix("budgets.") if found[1].startswith("budgets.") else None)
        return found[0] if name is None else f"“{name}”"

    return re.sub(
        r"(?<![\w.])([a-z]+\.\w+)(?: \((?:[^()]|\([^()]*\))*\)(?= is ))?", label, message.replace(" in [budgets]", "")
    )
