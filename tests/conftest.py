import os
from pathlib import Path

import pytest
from hypothesis import settings

import quakesift
from support import SAMPLES, demo_config

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=15, database=None)
settings.load_profile("seeded")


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
