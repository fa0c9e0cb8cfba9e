import gc
import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

import quakesift
from servers import serving
from support import demo_config

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=15, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # with every package loaded, collecting at the usual rate is slow


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """What needs another program is slow. The longest go first, so that no core waits for one at the end."""
    for item in items:
        needs_a_program = "browser" in item.fixturenames or "opensees" in item.nodeid.lower()
        if needs_a_program or item.get_closest_marker("long"):
            item.add_marker("slow")
    items.sort(key=lambda item: item.get_closest_marker("long") is None)


@pytest.fixture(scope="session")
def reference_data():
    if not (folder := os.environ.get("QUAKESIFT_REFERENCE_DATA")):
        pytest.skip("QUAKESIFT_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder)


def published_once(tmp_path_factory, name, **options):
    """The folder of a run of the samples, made once for all the processes. Tests only read it."""
    folder = tmp_path_factory.getbasetemp()
    folder = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / name
    with FileLock(f"{folder}.lock"):
        if not (folder / "out/latest").exists():
            quakesift.screen([], folder / "out", config=demo_config(folder / "samples", **options))
    return (folder / "out/latest").resolve()


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The measured buildings, in edition 1."""
    return published_once(tmp_path_factory, "demo")


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """The whole town with its shapes, in edition 2."""
    return published_once(tmp_path_factory, "town", edition=2, whole_town=True)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = [os.environ.get("QUAKESIFT_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not on PATH; QUAKESIFT_CHROMIUM can name it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*FLAGS, "--enable-unsafe-swiftshader"])


@pytest.fixture
def visit(browser):
    from pages import Visits

    with closing(Visits(browser)) as visits:
        yield visits
    assert visits.faults == []


@pytest.fixture(scope="session")
def api(demo):
    """A client of a read-only server of the samples' run."""
    with serving(demo.parents[1]) as client:
        yield client
