"""The comparison is between the right two versions, and it fails when it should."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import shapely

import release

from .comparing import assert_kept, assert_same
from .contents import folder_contents
from .surface import PACKAGES

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("release")]


def test_each_version_imports_its_own_packages(old, new, surfaces):
    for version, described in zip((old, new), surfaces, strict=True):
        assert {Path(file).resolve().parents[2] for file in described["packages"]} == {version.tree.resolve()}
    assert old.tree != new.tree


def test_the_releases_environment_wins_over_the_installed_packages(old):
    """The release's server and workers start in this way, even from inside the working tree's source."""
    script = f"from importlib.util import find_spec\nfor name in {PACKAGES}: print(find_spec(name).origin)"
    printed = subprocess.check_output(
        [sys.executable, "-P", "-c", script],
        env=release.environment(),
        cwd=release.ROOT / "service",
        text=True,
    )
    assert [Path(line).parents[2] for line in printed.splitlines()] == [old.tree] * len(PACKAGES)


def test_callers_that_ask_at_once_share_one_whole_checkout(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        [folder] = set(pool.map(release.checkout, [tmp_path] * 3))
    assert list(tmp_path.iterdir()) == [folder]
    assert (folder / "service/quakesift/cli.py").is_file()
    (folder / "compiled").touch()
    assert (release.checkout(tmp_path) / "compiled").exists()


def test_a_clone_without_the_release_is_told_how_to_fetch_it(tmp_path):
    subprocess.run(["git", "init", "--quiet", tmp_path], check=True)
    with pytest.raises(release.ReleaseUnavailableError, match=f"{release.COMMIT}.*git fetch --unshallow"):
        release.checkout(tmp_path / "cache", tmp_path)


def test_a_missing_file_column_or_key_is_named_and_an_added_one_is_allowed(tmp_path):
    (tmp_path / "list.csv").write_text("rank,reason\n")
    (tmp_path / "manifest.json").write_text('{"inputs": [{"role": 1, "file": 2}]}')
    (tmp_path / "map.html").touch()
    released = folder_contents(tmp_path)
    (tmp_path / "list.csv").write_text("rank,risk,reason\n")
    assert_kept(released, folder_contents(tmp_path))

    (tmp_path / "list.csv").write_text("rank\n")
    (tmp_path / "manifest.json").write_text('{"inputs": [{"role": 1}]}')
    (tmp_path / "map.html").unlink()
    with pytest.raises(AssertionError) as failure:
        assert_kept(released, folder_contents(tmp_path))
    named = [line.strip() for line in str(failure.value).splitlines()[1:]]
    assert named == ["list.csv: column reason", "manifest.json: .inputs[].file", "map.html"]


def test_a_changed_value_or_boundary_is_named_and_an_added_one_is_allowed():
    row = {"rank": 1, "score": 0.5, "shape": shapely.box(0, 0, 1, 1)}
    assert_same([row], [row | {"risk": 2, "shape": shapely.box(0, 0, 1, 1 + 1e-8, ccw=False)}])
    for rows, message in [
        ([row | {"score": 0.500001}], "score was 0.5, and is 0.500001"),
        ([row | {"shape": shapely.box(0, 0, 1, 1 + 1e-6)}], "shape was"),
        ([{"rank": 1}], "score is missing"),
        ([], "had 1 entries, and has 0"),
    ]:
        with pytest.raises(AssertionError, match=message):
            assert_same([row], rows)
