"""Keeping users' text as text in spreadsheets and XML files."""

import re
from typing import Any

import pandas as pd

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_READ_AS_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
"""Excel reads _x0041_ as the letter A, unless its first underscore is itself written in that way."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def printable(text: str) -> str:
    """Return the text without the characters that XML cannot hold."""
    return _NOT_IN_XML.sub("", text)


def csv_text(table: pd.DataFrame) -> str:
    """Return a table as CSV that is safe to open in a spreadsheet.

    Text that a spreadsheet would run as a formula gets an apostrophe in front, which our reader takes off.
    """

    def inert(cell: Any) -> Any:
        is_formula = isinstance(cell, str) and cell.startswith(_FORMULA_START) and not _is_number(cell)
        return f"'{cell}" if is_formula else cell

    texts = table.select_dtypes(exclude="number").columns
    safe = table.assign(**{name: table[name].map(inert) for name in texts}).rename(columns=inert)
    return safe.to_csv(index=False, lineterminator="\n")


def write_cell(sheet: Any, row: int, column: int, value: Any) -> Any:
    """Write a value to an openpyxl sheet and return its cell. Text stays text, even after someone edits the cell."""
    if not isinstance(value, str):
        return sheet.cell(row, column, None if pd.isna(value) else value)
    text = _READ_AS_AN_ESCAPE.sub("_x005F_", printable(value))
    cell = sheet.cell(row, column, text or None)
    if text:
        cell.data_type, cell.quotePrefix = "s", not text[0].isalnum()
    return cell


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[+-]?\d+(\.\d+)?", text) is not None
