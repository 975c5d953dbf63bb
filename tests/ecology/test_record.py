import numpy as np
import pytest

from biocontrol.ecology.record import LAST_FIND, RECORD_ENDS, fitted_record, full_record, recency, record_note
from biocontrol.landscape import load


def patches_of(*states):
    return np.flatnonzero(load().patches["state"].isin(states))


def test_the_newer_lists_add_finds_and_no_evidence_of_absence():
    landscape, record = load(), fitted_record(load())
    for fips, year in {"36109": 2008, "36113": 2017, "23009": 2023, "26101": 2025}.items():
        assert (record.found[landscape.county_patches(fips)] == year).all()
    assert record.unseen_until.max() == RECORD_ENDS


def test_the_newest_finds_mark_a_county_or_in_a_large_one_a_patch():
    landscape, found = load(), full_record(load()).found
    assert (found[landscape.county_patches("39085")] == 2018).all()
    essex, hancock = (found[landscape.county_patches(fips)] for fips in ("36031", "23009"))
    assert (np.isfinite(essex).sum(), sorted(hancock)[:2]) == (1, [2020, 2023])
    assert (found <= fitted_record(landscape).found).all()


def test_each_region_has_the_year_of_its_record():
    years = recency(load())
    for state, year in {"WI": RECORD_ENDS, "VA": RECORD_ENDS, "NY": 2026, "NS": 2023, "MI": LAST_FIND}.items():
        assert (years[patches_of(state)] == year).all()
    assert np.isnan(years[patches_of("QC", "NB", "PE")]).all()


@pytest.mark.parametrize(
    ("states", "words"),
    [
        (["VA"], "The record here ends in 2014;"),
        (["VT", "QC"], "of the US part ends in 2014"),
        (["NY"], "ends in 2014, with scattered finds to 2026;"),
        (["NY", "VT"], "to 2026 in places"),
        (["NS"], "only scattered finds, to 2023"),
        (["QC"], "no record"),
        ([], "no record"),
    ],
)
def test_the_note_does_not_pass_off_scattered_finds_as_a_full_record(states, words):
    assert words in record_note(load(), patches_of(*states))
