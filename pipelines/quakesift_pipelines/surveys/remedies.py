"""A bad cell's remedy names the choices in the language of its file."""

from collections.abc import Sequence

from quakesift_pipelines.readers.column_reader import remedy
from quakesift_pipelines.readers.headers import Located
from quakesift_pipelines.readers.mapping import Source
from quakesift_schemas.consistency import UNIT_HINTS
from quakesift_schemas.contracts import Contract
from quakesift_schemas.errors import suggestion
from quakesift_schemas.vocabulary import HEADERS, Language, choice_label, choice_words, choices_of, plain


def language_of(headers: Sequence[str], located: Located) -> Language:
    """Return the language that most of the survey's headers are in."""
    lead = 0
    for name, (_, positions) in located.sources.items():
        header, labels = headers[positions[0]], HEADERS.get(name, [name, name])
        is_english = plain(header).startswith((plain(name), plain(labels[0])))
        lead += -1 if is_english else plain(header)[:4] == plain(labels[1])[:4] or not header.isascii()
    return "tr" if lead > 0 else "en"


def remedy_in(language: Language, contract: Contract, source: Source | None) -> str:
    advice = remedy(contract, source)
    if language == "en" or not (choices := choices_of(contract)):
        return advice
    return advice.replace(contract.allowed, "one of " + ", ".join(choice_label(c, language) for c in choices))


def hint(text: str, contract: Contract) -> str:
    if contract.name in UNIT_HINTS and text[:1].isdigit():
        return f" {UNIT_HINTS[contract.name]}"
    nearest = suggestion(text, choice_words(contract), key=plain)
    return f" D{nearest[3:-1]}" if nearest else ""
