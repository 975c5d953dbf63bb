"""What a file will do to a scenario, in a sentence or two, before it is used."""

from collections.abc import Mapping, Sequence
from typing import Any

from biocontrol.ecology.trees import YEARS_WITHOUT_BEETLES
from biocontrol.files.inputs.kinds import FileKind
from biocontrol.files.reading import Reading
from biocontrol.files.reading.land import acres_in
from biocontrol.files.reading.vocabulary import FOUND, NOT_FOUND
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sense import holders
from biocontrol.words import counted, listing

Rows = Sequence[Mapping[str, Any]]


def effect(kind: FileKind, found: Reading[Any], scenario: Scenario) -> str:
    """Return what a reading adds, such as "2 finds and 2 surveys with none, in 2 preserves."."""
    table, _, key = kind.setting.partition(".")
    if table == "preserves":
        return effect_on_preserves(key, found.value, scenario)
    size = len(found.value)
    if key == "surveys":
        groups = found.points["group"].value_counts()
        marks = f"{counted(groups.get(FOUND, 0), 'find')}, in {counted(size, 'patch', 'patches')}."
        none = groups.get(NOT_FOUND, 0)
        return f"{marks} {counted(none, 'survey')} with none will not clear any patch." if none else marks
    if key == "offices":
        return f"{counted(size, 'office')}."
    if key in ("past", "required", ""):
        return f"{counted(size, 'release')}."
    patches = counted(size, "patch", "patches")
    return {"patches": f"A region of {patches}.", "forbidden": f"{patches} will be forbidden."}.get(
        key, f"A number for {patches}."
    )


def effect_on_preserves(key: str, rows: Rows, scenario: Scenario) -> str:
    """Return what rows add to one list of the table `preserves`."""
    assert scenario.preserves
    if key in ("land", "stands"):
        treated = [(row["name"], row.get("treated")) for row in rows if row.get("treated_trees") is None]
        return " ".join([_land(key, rows), *_closed(scenario, treated)])
    numbers = holders(scenario.preserves, [row["lon"] for row in rows], [row["lat"] for row in rows]).tolist()
    names = [scenario.preserves.land[at].name if at >= 0 else "" for at in numbers]
    on, off = list(dict.fromkeys(filter(None, names))), names.count("")
    where = f", in {on[0] if len(on) == 1 else counted(len(on), 'preserve')}" if on else ""
    sentences = [f"{_entries(key, rows)}{where}."]
    if off:
        sentences.append(f"{off:,} of them {'is' if off == 1 else 'are'} on none of your preserves.")
    if key == "past_treatments":
        part = "A stand of " if scenario.preserves.stands else ""
        uncounted = [
            (part + name, row["year"])
            for name, row in zip(names, rows, strict=True)
            if name and row.get("trees") is None
        ]
        sentences += _closed(scenario, uncounted)
    return " ".join(sentences)


def _land(key: str, rows: Rows) -> str:
    if key == "land":
        acres = sum(acres_in(rows))
        return counted(len(rows), "preserve") + (f" of {acres:,.0f} acres." if acres else ".")
    hemlock = [row for row in rows if row["hemlock"]]
    acres, others = sum(acres_in(hemlock)), len(rows) - len(hemlock)
    size = f" ({acres:,.0f} acres)" if acres >= 1 else ""
    return f"{counted(len(hemlock), 'stand')} with hemlock{size}{f', and {others:,} without' if others else ''}."


def _entries(key: str, rows: Rows) -> str:
    found = sum(bool(row.get("found") or row.get("established")) for row in rows)
    trees = sum(row.get("trees") or 0 for row in rows)
    if key == "surveys":
        return f"{counted(found, 'find')} and {counted(len(rows) - found, 'survey')} with none"
    if key == "checks":
        return f"{counted(len(rows), 'check')}, of which {found:,} found beetles"
    if key == "past_releases":
        failed, checks = (
            sum(row.get("established") is False for row in rows),
            sum(len(row.get("checks", ())) for row in rows),
        )
        states = {"established": found, "failed": failed, "unchecked": len(rows) - found - failed}
        told = listing([f"{number:,} {state}" for state, number in states.items() if number])
        return (
            counted(len(rows), "release")
            + (f" ({told})" if told else "")
            + (f" and {counted(checks, 'check')}" if checks else "")
        )
    noun = "count" if key == "counts" else "treatment"
    return counted(len(rows), noun) + (f" of {counted(round(trees), 'tree')}" if trees else "")


def _closed(scenario: Scenario, treated: Sequence[tuple[str, int | None]]) -> list[str]:
    """Return a sentence on the places that treatments with no count of trees close to beetles during the plan."""
    until = {
        name or "A stand": year + YEARS_WITHOUT_BEETLES
        for name, year in sorted(treated, key=lambda one: one[1] or 0)
        if year
    }
    closed = {name: year for name, year in until.items() if year > min(scenario.time.releases)}
    if not closed:
        return []
    years = sorted(set(closed.values()))
    when = f"{years[0]}" if len(years) == 1 else f"between {years[0]} and {years[-1]}"
    return [f"{listing(list(closed), most=4)} will be closed to beetles until {when}, as no number of trees is given."]
