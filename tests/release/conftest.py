"""The fixtures are built once. `old` is the release, and `new` is the working tree."""

import shutil
from contextlib import closing

import pytest

from .inputs import write_inputs
from .scenario import ask_every_route, do_work, read_runs
from .versions import Release, WorkingTree


@pytest.fixture(scope="session")
def old():
    with closing(Release()) as version:
        yield version


@pytest.fixture(scope="session")
def new():
    return WorkingTree()


@pytest.fixture(scope="session")
def internals(old):
    return old.internals()


@pytest.fixture(scope="session")
def inputs(old, tmp_path_factory):
    return write_inputs(tmp_path_factory.mktemp("inputs"), old.tree)


@pytest.fixture(scope="session")
def surfaces(old, new, inputs, tmp_path_factory):
    out = tmp_path_factory.mktemp("unused")
    return [version.describe(str(inputs / "config.toml"), str(out)) for version in (old, new)]


@pytest.fixture(scope="session")
def old_work(old, inputs, tmp_path_factory):
    return do_work(old, inputs, tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="session")
def new_work(new, inputs, tmp_path_factory):
    return do_work(new, inputs, tmp_path_factory.mktemp("working_tree"))


@pytest.fixture(scope="session")
def old_readings(old, inputs, old_work):
    return read_runs(old, inputs, old_work.out, old_work.runs)


@pytest.fixture
def old_folder(old_work, tmp_path):
    """Give a copy of the release's output folder, which a test may change."""
    return shutil.copytree(old_work.out, tmp_path / "old", symlinks=True)


@pytest.fixture(scope="session")
def answers_of(inputs, internals, tmp_path_factory):
    """Give a function that serves a copy of a version's own work, and asks each of the release's routes."""

    def answers(version, work):
        scratch = tmp_path_factory.mktemp("served")
        out = shutil.copytree(work.out, scratch / "out", symlinks=True)
        options = ["--config", inputs / "config.toml", "--tokens", work.tokens_file, "--no-runner"]
        with version.serve("--out", out, *options) as client:
            return ask_every_route(client, internals["routes"], work, scratch)

    return answers


@pytest.fixture(scope="session")
def old_answers(answers_of, old, old_work):
    return answers_of(old, old_work)
