import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from biocontrol.cascade.network import NEVER
from biocontrol.ecology.fitting import fit, ideas, rivals, skill
from biocontrol.ecology.fitting.calibration import calibrate, forecast_origins, residuals
from biocontrol.ecology.fitting.counties import BLOCK_KM, FOLDS, chance_by, whole_study
from biocontrol.ecology.pest import fitted
from biocontrol.ecology.spread import Spread
from biocontrol.errors import Stopped
from biocontrol.landscape import load
from biocontrol.paths import DATA


@pytest.fixture(scope="module")
def study():
    return whole_study(load())


def with_record(study, found, dated=None):
    dated = np.isfinite(found) if dated is None else dated
    return replace(study, counties=study.counties.assign(found=found, dated=dated))


def misses(study):
    return residuals(study, fitted("forecast"), forecast_origins(study), 8, 0)


def test_chances_by_hand():
    arrivals, steps = np.array([[1], [NEVER]], np.uint8), [2001, 2003, 2005]
    years = np.arange(2001, 2005)
    assert chance_by(arrivals, steps, years)[0] == pytest.approx([0, 0.25, 0.5, 0.5])
    assert chance_by(arrivals, steps, years, lag_years=1)[0] == pytest.approx([0, 1 / 8, 5 / 16, 13 / 32])


def test_blocks_of_one_fold_never_touch(study):
    for _, counties in study.counties.groupby("fold"):
        blocks = np.unique(counties[["x_km", "y_km"]] // BLOCK_KM, axis=0)
        assert 1 not in np.abs(blocks[:, None] - blocks).max(axis=2)
    assert sum(study.in_fold(fold).sum() for fold in range(FOLDS)) == len(study.found) - 1


def test_undated_counties_count_only_once_they_are_due(study):
    outcomes = pd.DataFrame(study.outcomes(np.array([2000, 2014])), index=study.counties.index)
    tompkins, henrico, marathon = (outcomes.loc[fips].tolist() for fips in ("36109", "51087", "55073"))
    assert np.array_equal([tompkins, henrico, marathon], [[np.nan, 1], [1, 1], [0, 0]], equal_nan=True)


def test_a_fit_cannot_see_its_withheld_counties(study):
    withheld = study.in_fold(2)
    other = with_record(study, np.where(withheld, 1960, study.found), study.dated | withheld)
    assert np.array_equal(misses(study.without(2)), misses(other.without(2)))
    assert np.array_equal(study.without(2).record(2014).found, other.without(2).record(2014).found)
    assert np.array_equal(study.without(2).record(2014).unseen_until, other.without(2).record(2014).unseen_until)
    assert not np.array_equal(misses(study.without(1)), misses(other.without(1)))


def test_the_2001_test_cannot_see_later_finds_or_winters(study):
    landscape = load()
    warmer = replace(
        landscape, winters_c=landscape.winters_c + 5 * (landscape.winter_years > 2001)[:, None].astype("f")
    )
    other = replace(with_record(study, np.where(study.found > 2001, 2002, study.found)), landscape=warmer)
    past, other_past = study.as_of(2001), other.as_of(2001)
    assert np.array_equal(misses(past), misses(other_past))
    forecasts = [known.chances(fitted("forecast"), 2001, np.array([2014]), 8, 0) for known in (past, other_past)]
    assert np.array_equal(*forecasts)
    assert past.counties["native"][np.isinf(past.found)].all()
    added_later = ~landscape.patches["in_range"] & (landscape.patches["first_detection"] > 2001)
    assert added_later.any()
    assert np.isposinf(past.record(2001).unseen_until[added_later]).all()


def test_calibration_recovers_the_constants_behind_a_simulated_record(study):
    truth, years = Spread(strength=4, median_km=25, sigma=1, hemlock_power=0.3), np.arange(1991, 2015)
    detected = study.chances(truth, 1990, years, 1, 7).detected >= 0.5
    later = np.where(detected[:, -1], years[detected.argmax(axis=1)], np.inf)
    simulated = with_record(study, np.where(study.found <= 1990, study.found, later))
    start = replace(truth, strength=15, hemlock_power=0.9)
    found = calibrate(simulated, start, ["strength", "hemlock_power"], [1990, 1998, 2006], rounds=6, samples=16)
    assert found.strength == pytest.approx(truth.strength, rel=0.35)
    assert found.hemlock_power == pytest.approx(truth.hemlock_power, abs=0.15)


def test_the_rivals_are_right_in_a_world_that_follows_their_rule(study):
    km = rivals.distance_from_front_km(study, 1951)
    steady = with_record(study, 1951 + km / 20)
    errors = {name: np.abs(year - steady.found).mean() for name, year in rivals.years(steady).items()}
    assert errors["Distance from Richmond"] < 1e-6
    assert errors["Distance from the known front"] < 0.5
    assert errors["One year for all"] > 5
    outcomes = np.random.default_rng(0).random(20_000) < 1 / (1 + np.exp(np.linspace(-3, 3, 20_000)))
    chances = rivals.logistic(np.linspace(0, 600, 20_000), outcomes, np.array([200, 300]))
    assert chances == pytest.approx([0.731, 0.5], abs=0.02)


def test_the_spread_rate_of_a_steady_front_is_its_speed(study):
    km = rivals.distance_from_front_km(study, 1990)
    steady = with_record(study, np.where(study.found <= 1990, study.found, 1991 + km // 12))
    assert [row["record"] for row in skill.spread_rates(steady, {}, 1)] == pytest.approx([12, 12], rel=0.03)


def test_the_shipped_figures_follow_from_the_shipped_constants(study):
    shipped = json.loads((DATA / "evidence.json").read_text(encoding="utf-8"))
    fits = {"forecast": Spread(**shipped["fits_to_2001"]["forecast"])}
    again = skill.withheld_years(study, fits, ideas.Effort().test_samples)[0]
    assert again["brier"] == pytest.approx(shipped["withheld_years"][0]["brier"], abs=0.001)


def test_the_whole_fit_runs_and_writes_what_the_app_reads(tmp_path, monkeypatch):
    monkeypatch.setattr(ideas, "IDEAS", ideas.IDEAS[:1])
    fractions = []
    fit(tmp_path, lambda fraction, _: fractions.append(fraction), ideas.Effort(0, 1, 1, 2))
    assert fractions[-1] == 1
    for name in ("pest.json", "evidence.json"):
        new, shipped = (json.loads((folder / name).read_text(encoding="utf-8")) for folder in (tmp_path, DATA))
        assert new.keys() == shipped.keys()
    new, shipped = (pd.read_csv(folder / "evidence_counties.csv") for folder in (tmp_path, DATA))
    assert list(new) == list(shipped)
    assert new["recorded"].equals(shipped["recorded"])


def test_a_stopped_fit_writes_nothing(tmp_path):
    def stop(fraction, message):
        raise Stopped

    with pytest.raises(Stopped):
        fit(tmp_path, stop)
    assert not list(tmp_path.iterdir())
