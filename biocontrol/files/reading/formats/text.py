"""From bytes to text, and from text to XML."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO
from xml.etree import ElementTree

from biocontrol.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LABELS = {"utf-8-sig": "UTF-8", "cp1252": "Windows-1252"}
XML_ERRORS = (ElementTree.ParseError, ValueError, LookupError)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def opening(content: bytes) -> str:
    """The first character that is not white space; "" for an empty file."""
    encoding = _marked_encoding(content) or "latin-1"
    return content[:65536].decode(encoding, "replace").lstrip("\ufeff \t\r\n")[:1]


def decodes(content: bytes, encoding: str) -> bool:
    with suppress(ValueError, LookupError):
        "a".encode(encoding)  # refuses codecs that are not for text, even when the content is empty
        content.decode(encoding)
        return True
    return False


def find_encoding(name: str, content: bytes) -> tuple[str, str]:
    """The encoding, and a note on it.

    Unmarked text that is not UTF-8 is taken as Windows-1252 whenever it can be: that is what spreadsheets in the
    hemlock's range write, and statistical detection often mistakes a short file with one accent for another code page.
    """
    declared = re.match(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w-]{1,30})""", content)
    marked = _marked_encoding(content)
    stated = [marked] if marked else ["utf-8", *([declared[1].decode()] if declared else [])]
    for encoding in stated:
        if decodes(content, encoding):
            return encoding, f"The text is {_LABELS.get(encoding, encoding.upper())}."
    if not marked and b"\x00" not in content:
        guess = "cp1252" if decodes(content, "cp1252") else _detected(content)
        if guess and decodes(content, guess):
            label = _LABELS.get(guess, guess)
            return guess, f"The text was taken as {label}. If accents look wrong, save the file as UTF-8."
    raise InputError(f"{name} is not a table or map file that can be read, or is damaged. Save it as CSV (UTF-8).")


def _detected(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(content).best()
    return best.encoding if best else None


def xml_elements(source: IO[bytes] | IO[str], tag: str) -> Iterator[ElementTree.Element]:
    """Each finished element with this tag, in any namespace; it is emptied afterwards. Raises one of XML_ERRORS."""
    for _, element in ElementTree.iterparse(_without_doctype(source)):
        if element.tag.endswith(tag) and local_name(element) == tag:
            yield element
            element.clear()


def xml_root(content: bytes | str) -> ElementTree.Element:
    source = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content)
    return ElementTree.parse(_without_doctype(source)).getroot()


def local_name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _without_doctype(source: IO[bytes] | IO[str]) -> IO[bytes] | IO[str]:
    """Entities can be declared only before the root, so defusedxml reads that far and the fast parser the rest."""
    from defusedxml.ElementTree import iterparse

    next(iterparse(source, events=("start",), forbid_dtd=True))
    source.seek(0)
    return source
