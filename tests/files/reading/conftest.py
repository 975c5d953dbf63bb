import pytest

from biocontrol.landscape import load


@pytest.fixture
def land():
    return load()
