import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    os.environ["BIOCONTROL_TODAY"] = "2026-12-24"
    if hasattr(config, "workerinput"):
        return  # Workers share their parent's cache, so each future is sampled once.
    cache = tempfile.mkdtemp(prefix="biocontrol-tests-")
    os.environ["BIOCONTROL_CACHE"] = cache
    config.add_cleanup(lambda: shutil.rmtree(cache, ignore_errors=True))


@pytest.fixture
def harness(monkeypatch):
    """Streamlit's harness looks through every installed package for components, each time it starts. We use none."""
    monkeypatch.setattr("streamlit.components.v2.manifest_scanner.scan_component_manifests", list)


@pytest.fixture(scope="session")
def browser():
    from tests.driving import chromium, find_chromium

    if not find_chromium():
        if os.environ.get("CI"):
            pytest.fail("Chromium is not on PATH, and CI must run the browser tests.")
        pytest.skip("Chromium is not on PATH.")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent / "fixtures"
