"""What is known of where the pest was and was not, patch by patch."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from biocontrol.errors import InputError
from biocontrol.landscape import Landscape

FIRST_FIND = 1951
"""The pest was first found in the East in this year, in Richmond, Virginia."""
RECORD_ENDS = 2014
"""The last year of the systematic county record."""
LAST_FIND = 2025
"""The last of the scattered finds since then that were at hand when the forecast was fitted."""
NEWEST_FIND = 2026
"""The last of the finds that have been added since, without a new fit."""


@dataclass(frozen=True, eq=False)
class Record:
    """The years in which the pest was, and was not, recorded in each of the n patches.

    found: float[n], the year by which the pest was seen in a patch, or inf.
    unseen_until: float[n], the last year in which the lists did not have the patch, or -inf where they do not say.
    After that year the patch is censored: the model alone decides.
    """

    found: np.ndarray
    unseen_until: np.ndarray

    def until(self, year: float) -> "Record":
        """Return a record of only the finds made by that year, with no evidence of absence."""
        return Record(np.where(self.found <= year, self.found, np.inf), np.full(len(self.found), -np.inf))

    def with_surveys(self, surveys: Mapping[int, int]) -> "Record":
        """Adds the year by which the pest was seen in each of these patches."""
        found = self.found.copy()
        for patch, year in surveys.items():
            if not 0 <= patch < len(found):
                raise InputError(f"A survey names patch number {patch}. Use a number from 0 to {len(found) - 1}.")
            found[patch] = min(found[patch], year)
        return Record(found, self.unseen_until)


def full_record(landscape: Landscape) -> Record:
    """Return the record of all finds but the eradicated ones."""
    return fitted_record(landscape).with_surveys(landscape.patches["newest_find"].dropna().to_dict())


def fitted_record(landscape: Landscape) -> Record:
    """Return the record without the newest list. An undated find says nothing of the years before it."""
    kind = landscape.patches["detection_is"].to_numpy(str)
    found = np.where(np.isin(kind, ["first", "by"]), landscape.patches["first_detection"], np.inf)
    undated = (kind == "by") & (found <= RECORD_ENDS)
    return Record(found, np.where(undated, -np.inf, np.minimum(found, RECORD_ENDS)))


def recency(landscape: Landscape) -> np.ndarray:
    """float[n] The year to which each patch's state or province has a record, or NaN if it has none.

    The county lists cover the United States to RECORD_ENDS. Any later year is only that of the latest find.
    """
    patches = landscape.patches
    latest = landscape.detection_years.groupby(patches["state"]).transform("max").to_numpy(float)
    return np.fmax(latest, np.where(patches["county_fips"] != "", RECORD_ENDS, np.nan))


def record_note(landscape: Landscape, patches: np.ndarray) -> str:
    """One sentence on how recent the record is in a region, given as indices or as a mask."""
    years = recency(landscape)[patches]
    if np.isnan(years).all():
        return "There is no record here; every year is forecast."
    latest = int(np.nanmax(years))
    if latest <= RECORD_ENDS:
        where = "here" if np.isfinite(years).all() else "of the US part"
        return f"The record {where} ends in {latest}; later years are forecast."
    if (landscape.patches["county_fips"].to_numpy()[patches] == "").all():
        return f"The record here is only scattered finds, to {latest}; the rest is forecast."
    where = "" if (years == latest).all() else " in places"
    return f"The full record ends in {RECORD_ENDS}, with scattered finds to {latest}{where}; the rest is forecast."
