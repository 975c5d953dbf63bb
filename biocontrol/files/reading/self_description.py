"""What a file says about itself: a second row of headers, the labels of its codes, and the jobs of our own exports."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.column_guess import FREE_TEXT, TITLE
from biocontrol.files.reading.columns import known_headers, says, whole_key
from biocontrol.files.reading.roles import NAMED_PLACE_ROLES, PLACE_ROLES, ROLES
from biocontrol.files.reading.table import Column, Table, quoted, some_of

_NEVER_GROUPED = {name for role in (*PLACE_ROLES, *NAMED_PLACE_ROLES, "name", "year") for name in known_headers(role)}
_CODE_IN_A_HEADER = re.compile(r"(\d+) ?[=:] ?([^\W\d][^\d,;)\]]*)")
_OUR_JOB = re.compile(r"[A-Z]?\d+\.? (Survey|Treat|Release|Check) (\d{4})(?:, .*)?")
_OUR_RELEASE = re.compile(r"\d+\. .+, (\d{4})")
_OUR_TREES = re.compile(r"[^.]+\. (?:About )?([\d,]+) trees\b.*", re.DOTALL)
_LABELS_NAMED = 8


def with_upper_headers(table: Table) -> Table:
    """Put the upper of two headers before the lower, as in "HWA: Density", where it tells columns apart.

    It does so if it names an insect or the tree, or if the lower header is there more than once.
    """
    uses = Counter(table.headers)
    grouped = [
        column
        for column in table.columns
        if column.above not in ("", column.header)
        and whole_key(column.header) not in _NEVER_GROUPED
        and (uses[column.header] > 1 or say.names_an_insect(column.above) or say.species(column.above) == say.HOST)
    ]
    if not grouped:
        return table
    return table.replacing(grouped, [replace(one, header=f"{one.above}: {one.header}") for one in grouped])


def with_own_jobs(table: Table) -> Table:
    """Give the rows of an exported plan their task, year and trees, which a GPS unit keeps only in their texts."""
    columns = {column.header: column for column in table.columns}
    if table.geometry is None or "name" not in columns:
        is_plan = any(
            header.startswith("Adds (") or ("patch" in columns and header.startswith("cost_"))
            for header in table.headers
        )
        releases_only = Column("task", np.full(len(table), "Release", dtype=object))
        return table.replacing([], [releases_only]) if is_plan and "task" not in columns else table
    names = columns["name"].cells.tolist()
    jobs, releases = list(map(_OUR_JOB.fullmatch, names)), list(map(_OUR_RELEASE.fullmatch, names))
    if not (any(jobs) or (any(releases) and "patch" in columns)):
        return table
    pairs = list(zip(jobs, releases, strict=True))
    texts = next((columns[key].cells for key in ("what", "description") if key in columns), names)
    told = {
        "task": [job[1] if job else "Release" if release else "" for job, release in pairs],
        "year": [job[2] if job else release[1] if release else "" for job, release in pairs],
        "trees": [found[1] if (found := _OUR_TREES.fullmatch(text)) else "" for text in texts],
    }
    for header, its in told.items():
        old = [columns[header]] if header in columns else []
        filled = np.array(its, dtype=object)
        if any(its):
            table = table.replacing(
                old, [Column(header, np.where(old[0].filled, old[0].cells, filled) if old else filled)]
            )
    return table


def with_legends(table: Table) -> Table:
    """Give codes the meanings of their labels, which a map file defines or a header lists, as in "1=none 2=light"."""
    for role, columns in table.roles.items():
        judge, offered = ROLES[role].judge, ROLES[role].meanings
        for column in columns:
            legend = column.legend or {code: label.strip() for code, label in _CODE_IN_A_HEADER.findall(column.header)}
            if judge and legend and offered and say.AS_WRITTEN not in offered:
                table = table.meaning(role, {code: judge(label) for code, label in legend.items()})
                labels = [f"{code} is {quoted(label)}" for code, label in legend.items()]
                named = some_of(labels[:_LABELS_NAMED], len(labels))
                note = f"The file defines the codes in {quoted(column.header)}: {named}."
                table = replace(table, notes=(*table.notes, note))
    return table


def with_years_of_titles(table: Table) -> Table:
    """Read a name such as "Mill Brook 2027" as its year. Notes are read so only if the user chose them."""
    for column in table.columns_for("year"):
        if says(column.header, TITLE) or ("year" in table.chosen and says(column.header, FREE_TEXT)):
            titles = {text: cells.year_in_title(text) for text in set(column.cells) if not cells.is_date(text)}
            years = {text: year for text, year in titles.items() if year and not _is_undone(text)}
            table = table.meaning("year", years)
    return table


def _is_undone(title: str) -> bool:
    return any(say.progress(word) == say.NO for word in title.split())
