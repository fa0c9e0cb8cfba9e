"""The fingerprint stands for the code that decides an analysis. Comments and layout are no part of it."""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

ENTRIES = ("quakesift_pipelines.compute.worker", "quakesift_engine.surveyed")
"""These modules, and all that they import, make an outcome from a building's inputs."""
PAGES = ("report.html.j2", "tbdy.html.j2")
"""A worker fills these templates. Their style and their language are put in when the page is filed."""
NUMERICAL_LIBRARIES = ("numba", "llvmlite", "numpy", "scipy")


@cache
def code_fingerprint() -> str:
    """A corrected engine, or one on other libraries, must not be answered from earlier results."""
    digest = hashlib.sha256(" ".join(map(version, NUMERICAL_LIBRARIES)).encode())
    statements: dict[Path, str] = {}
    waiting = [source for module in ENTRIES for source in _sources(module)]
    while waiting:
        if (path := waiting.pop()) not in statements:
            tree = ast.parse(path.read_bytes())
            waiting += [source for module in _strip_and_list_imports(tree) for source in _sources(module)]
            statements[path] = ast.unparse(tree)
    for text in sorted(statements.values()):
        digest.update(text.encode())
    for name in PAGES:
        page = (_folder("quakesift_pipelines") / "reports" / name).read_bytes()
        digest.update(b" ".join(re.sub(rb"(?s)\{#.*?#\}", b"", page).split()))
    return digest.hexdigest()


@cache
def _folder(package: str) -> Path:
    return Path(str(files(package)))


@cache
def _sources(module: str) -> list[Path]:
    """Return the files that importing this name runs, if it is one of Quakesift's own."""
    package, *parts = module.split(".")
    if not package.startswith("quakesift_"):
        return []
    folders = [_folder(package).joinpath(*parts[:depth]) for depth in range(len(parts) + 1)]
    paths = [*(folder / "__init__.py" for folder in folders), folders[-1].with_suffix(".py")]
    return [path for path in paths if path.is_file()]


def _strip_and_list_imports(node: ast.AST) -> Iterator[str]:
    """Take out the strings that stand alone, which are documentation, and yield each imported name."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (
            name for alias in node.names for name in (str(node.module), f"{node.module}.{alias.name}")
        )
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        block = getattr(node, field, [])
        block[:] = [
            each
            for each in block
            if not (isinstance(each, ast.Expr) and isinstance(each.value, ast.Constant))
        ]
        for child in block:
            yield from _strip_and_list_imports(child)
