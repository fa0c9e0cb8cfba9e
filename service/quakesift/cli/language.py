"""A command's text and its refusal are both in the user's language."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from quakesift_schemas.errors import InputError


@contextmanager
def spoken(*, config: Path | None = None, out: Path | None = None) -> Iterator[None]:
    # These are slow to import.
    from quakesift.usecases.language import in_language_of
    from quakesift_schemas.language import translate

    with in_language_of(config=config, out=out):
        try:
            yield
        except InputError as error:
            raise InputError(translate(str(error))) from error
