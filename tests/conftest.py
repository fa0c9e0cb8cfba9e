import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

import quakesift
from servers import serving
from support import SAMPLES, demo_config

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=15, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # with every package loaded, collecting at the usual rate is slow


def pytest_collection_modifyitems(items):
    """The longest go first, so that no core waits for one at the end."""
    items.sort(key=lambda item: item.get_closest_marker("long") is None)


@pytest.fixture(scope="session")
def reference_data():
    if not (folder := os.environ.get("QUAKESIFT_REFERENCE_DATA")):
        pytest.skip("QUAKESIFT_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The published folder of the samples' run. Tests only read it."""
    surveys = [SAMPLES / "synthetic_town.csv", SAMPLES / "paper_buildings.csv"]
    return quakesift.screen(
        surveys, tmp_path_factory.mktemp("demo"), config=demo_config(tmp_path_factory.mktemp("samples"))
    )


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("QUAKESIFT_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not on PATH; QUAKESIFT_CHROMIUM can name it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*FLAGS, "--enable-unsafe-swiftshader"])


@pytest.fixture(scope="session")
def api(demo):
    """A client of a read-only server of the samples' run."""
    with serving(demo.parents[1]) as client:
        yield client
