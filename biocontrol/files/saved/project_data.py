"""Storing a project's land, stands, records and network once, however many of its plans use them.

In a saved scenario, each list of [preserves] and [network] is replaced by its number among the stored versions of that
list, and each shape by its number among the stored shapes. Formats 1 and 2 hold the lists themselves.
"""

from typing import Any

from pydantic import TypeAdapter

from biocontrol.errors import InputError
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.settings import Section

_STORED = {
    "preserves": ("land", "stands", "surveys", "past_releases", "past_treatments", "checks", "counts", "history"),
    "network": ("patches", "states", "costs", "weights", "lon", "lat", "source", "target", "prey", "predator"),
}
_WITH_SHAPES = ("land", "stands")
_ANYTHING: TypeAdapter[Any] = TypeAdapter(Any)


class DataWriter:
    """A collector of the `lists` and `shapes` of the scenarios that it is given, which stores each only once."""

    def __init__(self) -> None:
        self.lists: dict[str, list[Any]] = {}
        self.shapes: dict[str, int] = {}
        self._originals: dict[str, list[Any]] = {}

    def tables(self, scenario: Scenario) -> dict[str, Any]:
        """Return the scenario's tables, with numbers in place of its long lists."""
        sections = {table: section for table in _STORED if (section := getattr(scenario, table))}
        numbered = {table: self._numbered(table, section) for table, section in sections.items()}
        emptied = {table: one.model_copy(update=dict.fromkeys(_STORED[table])) for table, one in sections.items()}
        tables = scenario.model_copy(update=emptied).to_dict()
        return tables | {table: tables[table] | numbers for table, numbers in numbered.items()}

    def _numbered(self, table: str, section: Section) -> dict[str, int]:
        lists = {key: getattr(section, key) for key in _STORED[table]}
        return {key: self._number(key, values) for key, values in lists.items() if values is not None}

    def _number(self, key: str, values: Any) -> int:
        originals = self._originals.setdefault(key, [])
        if values not in originals:
            plain = _ANYTHING.dump_python(values, mode="json", exclude_none=True)
            if key in _WITH_SHAPES:
                for place in plain:
                    place["shape"] = self.shapes.setdefault(place["shape"], len(self.shapes))
            originals.append(values)
            self.lists.setdefault(key, []).append(plain)
        return originals.index(values)


class DataReader:
    """A maker of scenarios from their saved tables.

    Those on the same land share it, so that it is checked only once.
    """

    def __init__(self, lists: dict[str, list[Any]], shapes: list[str]) -> None:
        self._lists, self._shapes = lists, shapes
        self._checked: list[tuple[str, Any, Section]] = []

    def scenario(self, tables: dict[str, Any]) -> Scenario:
        known = {table: section for table, saved, section in self._checked if tables.get(table) == saved}
        new = [table for table in _STORED if isinstance(tables.get(table), dict) and table not in known]
        scenario = Scenario(**tables | known | {table: self._filled(table, tables[table]) for table in new})
        self._checked += [(table, tables[table], getattr(scenario, table)) for table in new]
        return scenario

    def _filled(self, table: str, saved: dict[str, Any]) -> dict[str, Any]:
        return saved | {key: self._list(key, saved[key]) for key in _STORED[table] if isinstance(saved.get(key), int)}

    def _list(self, key: str, number: int) -> Any:
        try:
            values = self._lists[key][number]
            return [one | {"shape": self._shapes[one["shape"]]} for one in values] if key in _WITH_SHAPES else values
        except (LookupError, TypeError):
            raise InputError(f"Its list “{key}” is damaged. Open another copy of the project.") from None
