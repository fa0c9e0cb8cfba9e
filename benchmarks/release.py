"""Runs the first release beside the working tree, for tests and benchmarks that compare the two.

    subprocess.run(release.command("screen", survey, "--out", out), env=release.environment())

The release's files come from git history. It runs on the current interpreter and its installed libraries.
"""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

COMMIT = "1438de4b9d424ca79752eb303eba4caa280d5561"
ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / ".release_cache"
SOURCE_FOLDERS = ("schemas", "rules", "engine", "pipelines", "service")


class ReleaseUnavailableError(RuntimeError):
    """The release cannot be taken from git history."""


def checkout(cache: Path = CACHE, repository: Path = ROOT) -> Path:
    """Return the folder of the release's files, and unpack them if this is the first call.

    The folder is kept, because numba stores the compiled kernels in it. It appears in one rename, so
    processes that ask at the same time all get a whole one.
    """
    folder = cache / COMMIT
    if folder.is_dir():
        return folder
    archive = _archive(repository)
    cache.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=cache) as scratch, zipfile.ZipFile(io.BytesIO(archive)) as files:
        unpacked = Path(scratch, COMMIT)
        files.extractall(unpacked)
        try:
            unpacked.rename(folder)
        except OSError:
            if not folder.is_dir():  # Otherwise another process finished first.
                raise
    return folder


def _archive(repository: Path) -> bytes:
    git = ["git", "-C", str(repository), "archive", "--format=zip", COMMIT]
    try:
        done = subprocess.run(git, capture_output=True, check=False)
    except FileNotFoundError as error:
        raise ReleaseUnavailableError("The release is taken from git history, so install git.") from error
    if done.returncode:
        raise ReleaseUnavailableError(
            f"The release, commit {COMMIT}, cannot be read from the git history of {repository}. "
            "In a shallow clone, run 'git fetch --unshallow'. "
            f"Git said: {done.stderr.decode(errors='replace').strip()}"
        )
    return done.stdout


def command(*arguments: object) -> list[str]:
    """Return a `quakesift` command line. The environment that it is given decides which version runs."""
    return [sys.executable, "-P", "-m", "quakesift", *map(str, arguments)]


def environment(tree: Path | None = None) -> dict[str, str]:
    """Return an environment in which Python imports the release, or else the source in `tree`.

    PYTHONPATH comes before an editable install, and worker processes inherit it.
    """
    tree = tree or checkout()
    return os.environ | {"PYTHONPATH": os.pathsep.join(str(tree / name) for name in SOURCE_FOLDERS)}
