"""Today's date, and the year that new work is planned for."""

import os
from datetime import date

from biocontrol.errors import InputError

_LAST_MONTH_OF_THE_SEASON = 9
"""Until the end of September, this year's fall treatments and releases can still be arranged."""


def today() -> date:
    """Return today's date, or the one that the environment variable BIOCONTROL_TODAY gives."""
    given = os.environ.get("BIOCONTROL_TODAY")
    try:
        return date.fromisoformat(given) if given else date.today()
    except ValueError:
        raise InputError(f"BIOCONTROL_TODAY is {given!r}. Write a date such as 2030-01-31, or unset it.") from None


def coming_season() -> int:
    """Return the first year for which work can still be planned."""
    now = today()
    return now.year + (now.month > _LAST_MONTH_OF_THE_SEASON)
