import numpy as np
import pytest

from biocontrol.ecology.climate import PRESENT, degrees_by_2050, warming_c, winter_survival
from biocontrol.errors import InputError
from biocontrol.landscape import load

YEARS = range(1951, 2102, 2)


def test_more_adelgids_survive_mild_winters():
    assert winter_survival(np.array([-10, -5, 0, 10.0])) == pytest.approx([0, 0.103, 0.493, 1])


@pytest.mark.parametrize("winters", ["moderate", "strong", "custom"])
def test_warming_starts_at_the_present_and_never_reverses(winters):
    degrees = warming_c(load(), YEARS, winters, 2)
    assert degrees.shape == (len(YEARS), load().size)
    assert not degrees[np.array(YEARS) <= PRESENT].any()
    assert (np.diff(degrees, axis=0) >= -1e-9).all()
    assert degrees[-1].min() > 1


def test_the_users_degrees_are_reached_in_2050_and_apply_only_to_custom():
    assert np.allclose(warming_c(load(), [2038, 2050], "custom", -3), [[-1.5], [-3]])
    assert not warming_c(load(), YEARS, "today", 3).any()


def test_the_scenarios_are_in_order():
    assert 0 == degrees_by_2050("today") < 0.5 < degrees_by_2050("moderate") < degrees_by_2050("strong") < 3


def test_unknown_winters_are_refused():
    with pytest.raises(InputError, match=r"'hot'.*'moderate'"):
        warming_c(load(), YEARS, "hot")
