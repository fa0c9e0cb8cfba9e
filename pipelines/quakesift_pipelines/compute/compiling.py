"""The first analysis after an installation compiles the kernels, and the user should hear why it waits."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from numba.core.event import Listener, install_listener

NOTICE = "Compiling the structural solver. This happens once after an installation, and takes about a minute."


def announcing_compilation(say: Callable[[str], None]) -> AbstractContextManager[Any]:
    say_once = cache(say)

    class Announcer(Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            say_once(NOTICE)

        def on_end(self, _: object) -> None:
            """The next line of progress shows that it has ended."""

    return install_listener("numba:compile", Announcer())  # type: ignore[no-any-return]
