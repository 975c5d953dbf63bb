"""The version number of the format in which users' work is saved."""

from typing import Any

from biocontrol.errors import InputError

FORMAT = 4
"""Each format only adds keys, whose defaults are what the earlier ones meant, so those are read as they are.

From format 3 on, a project may also give a long list by its number: see `project_data`.
"""


def check_format(given: Any) -> None:
    """Refuse a format number that is invalid or newer than this version reads. Future migrations belong here."""
    if type(given) is not int or given < 1:
        raise InputError(f"format is {given!r}. Write format = {FORMAT}.")
    if given > FORMAT:
        raise InputError(
            f"It is in format {given}, from a newer Biocontrol; this one reads up to {FORMAT}. Update Biocontrol."
        )
