"""Excel workbooks, read as the stored text of their cells.

openpyxl builds a Python object for every cell, which is several times too slow for 100,000 rows, and calamine does not
show a cell's format. Percents and dates need that here, since both are stored as plain numbers.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property
from xml.etree.ElementTree import Element

from biocontrol.errors import InputError
from biocontrol.files.reading.cells import spreadsheet_date
from biocontrol.files.reading.formats.archive import Archive
from biocontrol.files.reading.formats.text import XML_ERRORS, xml_children, xml_root
from biocontrol.files.reading.table import Keep, NumberedRow, Table, quoted, table_from_rows

INDEX = "xl/workbook.xml"
_BUILT_IN: dict[str | None, str] = {"9": "0%", "10": "0%", **dict.fromkeys(("14", "15", "16", "17", "22"), "d-m-y")}
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^]]*\]|General')
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
_WIDEST_MERGE = 100
_ESCAPED_CONTROL = re.compile(r"_x(00[0-9A-F]{2})_")


class Workbook:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        try:
            index = xml_root(archive.read(INDEX))
            links = list(xml_root(archive.read("xl/_rels/workbook.xml.rels")))
            paths = {link.get("Id"): posixpath.join("/xl", link.attrib["Target"]) for link in links}
            paths = {key: posixpath.normpath(path).lstrip("/") for key, path in paths.items()}
            self._strings_paths = [
                paths[link.get("Id")] for link in links if link.get("Type", "").endswith("/sharedStrings")
            ]
            self._styles_paths = [paths[link.get("Id")] for link in links if link.get("Type", "").endswith("/styles")]
            visible_first = sorted(index.iterfind(".//{*}sheet"), key=lambda sheet: "idden" in sheet.get("state", ""))
            self.sheets = {
                sheet.attrib["name"]: paths[value]
                for sheet in visible_first
                for key, value in sheet.items()
                if key.endswith("}id")
            }
        except XML_ERRORS as error:
            raise archive.damaged() from error
        self._from_1904 = any(found.get("date1904") in ("1", "true") for found in index.iterfind("{*}workbookPr"))

    def table(self, sheet: str, keep: Keep) -> Table:
        name = f"{self._archive.name} (sheet {quoted(sheet)})"
        try:
            content = self._archive.read(self.sheets[sheet])
            found = table_from_rows(name, _unmerged(self._rows(content), content), keep)
        except InputError:
            raise
        except (*XML_ERRORS, OverflowError) as error:
            raise self._archive.damaged() from error
        return replace(found, dates_from_1904=self._from_1904)

    @cached_property
    def _strings(self) -> list[str]:
        sources = map(self._archive.read, self._strings_paths)
        return [_rich_text(item) for source in sources for item in xml_children(source, "{*}sst")]

    @cached_property
    def _shown(self) -> dict[str | None, Callable[[str], str]]:
        """Return how a stored number is shown, for each cell style that makes it a percent or a date."""
        found: dict[str | None, Callable[[str], str]] = {}
        for styles in map(xml_root, map(self._archive.read, self._styles_paths)):
            own = {one.get("numFmtId"): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
            codes = {key: _LITERAL.sub("", code).lower() for key, code in (_BUILT_IN | own).items()}
            for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
                code = codes.get(style.get("numFmtId"), "")
                if "%" in code:
                    found[str(number)] = lambda text: f"{100 * float(text):.12g}%"
                elif re.search("[dy]|mmm", code):
                    found[str(number)] = cache(self._date)
        return found

    def _date(self, days: str) -> str:
        """Return a date as 2024-05-26. A year that was typed into a column of dates stays a year."""
        return str(spreadsheet_date(float(days), self._from_1904) or days)

    def _rows(self, content: bytes) -> Iterator[NumberedRow]:
        number, strings, shown = 0, self._strings, self._shown
        for row in xml_children(content, "*/{*}sheetData"):
            number = int(row.get("r", number + 1))
            value_tag = row.tag.removesuffix("row") + "v"
            cells: list[str] = []
            for cell in row:
                kind, text = cell.get("t"), cell.findtext(value_tag)
                if kind == "inlineStr":
                    text = "".join(map(_rich_text, cell))
                if not text:
                    if cell.get("r"):
                        continue
                    text = ""
                elif kind == "s":
                    text = strings[int(text)]
                elif kind == "b":
                    text = "TRUE" if text == "1" else "FALSE"
                elif shown and kind in (None, "n") and cell.get("s") in shown:
                    text = shown[cell.get("s")](text)
                gap = _column_index(cell.get("r", "").rstrip("0123456789")) - len(cells)
                if gap > 0:
                    cells += [""] * gap
                cells.append(text)
            yield number, cells


def _unmerged(rows: Iterator[NumberedRow], content: bytes) -> Iterator[NumberedRow]:
    """Repeat a merged cell in each row and column that it covers. A title across a row, and an empty row, stay so."""
    starting: dict[int, list[tuple[int, int, int]]] = {}
    for left, top, right, bottom in _MERGED.findall(content):
        starting.setdefault(int(top), []).append(
            (_column_index(left.decode()), _column_index(right.decode()), int(bottom))
        )
    covered: dict[int, tuple[str, int]] = {}  # by column, the text and its last row
    for number, cells in rows:
        if covered or number in starting:
            filled = sum(map(bool, cells))
            for first, last, end in starting.get(number, ()):
                reach = first if filled == 1 else min(last, first + _WIDEST_MERGE)
                if first < len(cells) and cells[first]:
                    covered |= dict.fromkeys(range(first, reach + 1), (cells[first], end))
            covered = {column: its for column, its in covered.items() if its[1] >= number}
            for column, (text, _) in covered.items() if filled else ():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
        yield number, cells


@cache
def _column_index(letters: str) -> int:
    """Return the index of a column's letters: 0 for A, 26 for AA, and -1 for a cell that gives no letters."""
    if not re.fullmatch("[A-Z]{0,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _rich_text(item: Element) -> str:
    """Return the text of a string, plain or in formatted runs, without its pronunciation guides."""
    text = ""
    for child in item:
        if child.tag.endswith("}t"):
            text += child.text or ""
        elif child.tag.endswith("}r"):
            text += child.findtext("{*}t", "")
    return _ESCAPED_CONTROL.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text
