import numpy as np
import pytest

from biocontrol import Scenario, landscape
from biocontrol.ecology import costs, predator

GRID = landscape.load()
TODAY = np.zeros((3, GRID.size))


def test_establishment_matches_the_known_facts():
    chance, patches = predator.establishment(GRID), GRID.patches
    assert chance[patches["park"].str.contains("Smoky")].mean() == pytest.approx(13 / 65)
    slopes = np.linalg.lstsq(patches[["elevation_m", "mean_c"]].assign(one=1), np.log(chance / (1 - chance)))[0]
    assert (slopes[:2] > 0).all()


def test_beetles_are_inversely_proportional_to_establishment():
    product = costs.beetles(GRID, 1500, certain=True) * predator.establishment(GRID)
    assert product == pytest.approx(product.mean(), rel=0.002)


@pytest.mark.parametrize("km_per_year", [predator.FIELD_SPREAD_KM_PER_YEAR, 1.0])
def test_a_speed_in_km_is_the_speed_that_is_simulated(km_per_year):
    virality = Scenario(predator={"spread_km_per_year": km_per_year}).predator.virality
    assert predator.measure_spread(GRID, virality, 256) == pytest.approx(km_per_year, rel=0.12)


def test_taking_hold_and_the_cold_limit():
    assert np.median(predator.predator_model(GRID, TODAY, 2, 0.2).takes_hold) == pytest.approx(0.2, abs=1e-3)
    cold = (GRID.patches["winter_min_c"] < -10).to_numpy()
    assert ((predator.predator_model(GRID, TODAY, 2, 1, -10).takes_hold[0] == 0) == cold).all()
    assert 0 < (predator.predator_model(GRID, TODAY + 3, 2, 1, -10).takes_hold[0] == 0).sum() < cold.sum()
