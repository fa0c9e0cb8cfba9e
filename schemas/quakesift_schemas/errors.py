"""`InputError` is the only error that users are meant to see."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches

MAX_NAMES_SHOWN = 8


class InputError(Exception):
    """The input cannot be used. The message names the cause and, where there is one, the remedy."""


def suggestion(word: str, known: Iterable[str], key: Callable[[str], str] = str) -> str:
    """Return a hint such as " (did you mean 'x'?)", or an empty string if no known word is close."""
    spellings = {key(each): each for each in reversed(list(known))}
    nearest = get_close_matches(key(word), spellings, n=1, cutoff=0.75)
    return f" (did you mean '{spellings[nearest[0]]}'?)" if nearest else ""


def some(names: Sequence[str]) -> str:
    """Return the first few names and a count of the rest, for use in a message."""
    more = f" and {len(names) - MAX_NAMES_SHOWN:,} more" if len(names) > MAX_NAMES_SHOWN else ""
    return ", ".join(names[:MAX_NAMES_SHOWN]) + more
