"""This recognises finished English sentences by the catalogue's templates, and says them in its language.

A template takes part if each of its fields has a kind, as in "Row {row:number} of {file:text}". Where a text
can be read in several ways, the reading that leaves the least of it in English wins.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from string import Formatter

from quakesift_schemas.language.conventions import NUMBER, Conventions

KINDS = {
    "text": "It is kept as it is: an id, a file's name, a cell or a code.",
    "word": "It is text with no space in it.",
    "names": "It is kept as it is, but for the count that `errors.some` adds.",
    "number": "It is a number, perhaps with a percent sign.",
    "value": "It is a number, or else it is kept as it is.",
    "date": "It is an ISO date.",
    "phrase": "It is another entry of the catalogue, or a number, or nothing.",
    "list": "It is several phrases, joined by commas, 'and' or 'or'.",
}
SENTENCE_BREAK = re.compile(r"(?<=[.?])(?<!\bet al\.)(?<!\b[Ee]q\.)(?<!\be\.g\.)(?<!\.\.\.) (?=\S)")
LIST_BREAK = re.compile(r"(,? and |,? or |[,;] )")
MORE = re.compile(r"(?s)(.*) (and [\d,]+ more)")
UNKNOWN = 1_000
"""A letter that no template accounts for costs this much, and one in a `text` field costs 1."""
MAX_LETTERS, MAX_SPLITS, MAX_JOINED, MAX_CACHED = 4_000, 12, 12, 200_000
Reading = tuple[int, str]
"""This is a cost and a translation."""


@cache
def parts_of(template: str) -> list[tuple[str, str, str]]:
    """Return each run of literal text with the name and the format of the field after it, if any."""
    return [(literal, name or "", spec or "") for literal, name, spec, _ in Formatter().parse(template)]


@dataclass(frozen=True, eq=False)
class Template:
    literals: tuple[str, ...]
    """One comes before each field, and one after the last."""
    kinds: tuple[str, ...]
    wording: str
    """This is the translation, with its fields numbered."""
    opens_with_text: bool
    """The translation starts with text that must not change its case."""

    @classmethod
    def of(cls, english: str, translation: str) -> "Template | None":
        """Return None for a template that only the front end can fill. A last full stop is left out."""
        if english.endswith("."):
            english, translation = english[:-1], translation.removesuffix(".")
        literals, names, kinds = [""], list[str](), list[str]()
        try:
            for literal, name, spec in parts_of(english):
                literals[-1] += literal
                if name:
                    literals, names, kinds = [*literals, ""], [*names, name], [*kinds, spec]
            if not KINDS.keys() >= set(kinds):
                return None
            parts = parts_of(translation)
            wording = "".join(
                literal.replace("{", "{{").replace("}", "}}") + (name and f"{{{names.index(name)}}}")
                for literal, name, _ in parts
            )
        except ValueError:  # the dashboard's entries need not be Python's formats
            return None
        opens_with_text = not parts[0][0] and kinds[names.index(parts[0][1])] not in ("phrase", "list")
        return cls(tuple(literals), tuple(kinds), wording, opens_with_text)


class Recogniser:
    def __init__(self, entries: Mapping[str, str], conventions: Conventions) -> None:
        self.conventions, self._entries = conventions, entries
        self._fixed: dict[str, str] = {}
        self._by_first_word: dict[str, list[Template]] = defaultdict(list)
        self._others: list[tuple[str, Template]] = []
        templates = filter(None, (Template.of(*entry) for entry in entries.items()))
        for template in sorted(templates, key=lambda each: -sum(map(len, each.literals))):
            word, space, _ = template.literals[0].partition(" ")
            if not template.kinds:
                self._fixed[template.literals[0]] = template.wording.format()
            elif word and space:
                self._by_first_word[word.lower()].append(template)
            else:
                self._others.append((max(template.literals, key=len), template))
        remembered = lru_cache(MAX_CACHED)
        self._sentence, self._fields = remembered(self._read_sentence), remembered(self._read_fields)
        self.field = remembered(self._read_field)

    def translate(self, text: str) -> str:
        return self._passage(text)[1]

    def _passage(self, text: str) -> Reading:
        """Read sentence by sentence. A field may hold a full stop, so neighbours are tried together too."""
        pieces = SENTENCE_BREAK.split(text) if ". " in text or "? " in text else [text]
        return self._in_pieces(pieces, " ")

    def _in_pieces(self, pieces: list[str], joint: str) -> Reading:
        readings = [self._sentence(piece) for piece in pieces]
        if len(pieces) == 1:
            return readings[0]
        if (cost := sum(cost for cost, _ in readings)) < UNKNOWN:
            return cost, joint.join([words for _, words in readings])
        best: list[tuple[int, tuple[str, ...]]] = [(0, ())]
        for end in range(1, len(pieces) + 1):
            # Pieces that a semicolon parts are only ever joined by a template, or this would never end.
            options = (
                (best[start], readings[start] if start == end - 1 else self._whole(pieces[start:end], joint))
                for start in [*range(end - 1, max(end - 1 - MAX_JOINED, 0), -1), 0]
            )
            (cost, before), (own, words) = min(options, key=lambda option: option[0][0] + option[1][0])
            best.append((cost + own, (*before, words)))
        return best[-1][0], joint.join(best[-1][1])

    def _whole(self, pieces: list[str], joint: str) -> Reading:
        text = joint.join(pieces)
        return self._sentence(text) if joint == " " else self._by_templates(text)

    def _read_sentence(self, text: str) -> Reading:
        core = text.strip()
        core = core.removesuffix(".")
        if not core or len(core) > MAX_LETTERS:
            return UNKNOWN * len(core), text
        best = self._by_templates(core)
        if best[0] and "; " in core:
            best = min(best, self._in_pieces(core.split("; "), "; "), key=_cost)
        if best[0] >= UNKNOWN and ", " in core and not (listed := self._as_list(core))[0]:
            best = listed
        place, colon, problem = core.partition(": ")
        if best[0] and colon:
            cost, words = self._sentence(problem)
            best = min(best, (cost + 2 * len(place) + 4, place + colon + words), key=_cost)
        start = text.index(core)
        return best[0], text[:start] + best[1] + text[start + len(core) :]

    def _by_templates(self, text: str) -> Reading:
        best = UNKNOWN * len(text), text
        if (words := self._fixed.get(text)) is not None:
            return 0, words
        recased = text[:1].swapcase() + text[1:]
        recase = self.conventions.upper_first if text[:1].isupper() else self.conventions.lower_first
        if (words := self._fixed.get(recased)) is not None:
            return 0, recase(words)
        for template in self._candidates(text):
            first, last = template.literals[0], template.literals[-1]
            is_exact = text.startswith(first)
            if not (is_exact or recased.startswith(first)) or not text.endswith(last, len(first)):
                continue
            found = self._fields(template, 0, text[len(first) : len(text) - len(last)])
            if found and found[0] < best[0]:
                words = template.wording.format(*found[1])
                if (not is_exact or first[:1].isupper()) and not template.opens_with_text:
                    words = recase(words)
                best = found[0], words
                if not best[0]:
                    break
        return best

    def _candidates(self, text: str) -> Iterator[Template]:
        yield from self._by_first_word.get(text.partition(" ")[0].lower(), ())
        yield from (template for literal, template in self._others if literal[1:] in text)

    def _read_fields(self, template: Template, index: int, text: str) -> tuple[int, tuple[str, ...]] | None:
        """Return the cost and the translations of the fields from `index` on, which `text` starts with."""
        kind = template.kinds[index]
        if index == len(template.kinds) - 1:
            last = self.field(kind, text)
            return last and (last[0], last[1:])
        best, literal = None, template.literals[index + 1]
        for end in _ends(text, literal, kind):
            rest = self._fields(template, index + 1, text[end + len(literal) :])
            if rest and (own := self.field(kind, text[:end])) and (not best or own[0] + rest[0] < best[0]):
                best = own[0] + rest[0], (own[1], *rest[1])
                if not best[0]:
                    break
        return best

    def _read_field(self, kind: str, text: str) -> Reading | None:
        """Return None if the text is not of that kind."""
        if kind == "names" and (found := MORE.fullmatch(text)):
            return len(found[1]), f"{found[1]} {self.translate(found[2])}"
        if kind in ("text", "names", "word"):
            return None if kind == "word" and " " in text else (len(text), text)
        words = self.conventions.date(text) if kind == "date" else self.conventions.number(text)
        if words is not None:
            return 0, words
        if kind in ("number", "date"):
            return None
        if kind == "value":
            return len(text), text
        whole = self._passage(text)
        if kind == "phrase" or not whole[0]:
            return whole
        return min(whole, self._as_list(text), key=_cost)

    def _as_list(self, text: str) -> Reading:
        cost, words = 0, ""
        for place, part in enumerate(LIST_BREAK.split(text)):
            if place % 2:
                words += f" {self._entries.get(word, word)} " if (word := part.strip(",; ")) else part
            elif item := self.field("phrase", part):
                cost, words = cost + item[0], words + item[1]
        return cost, words


def _cost(reading: Reading) -> int:
    return reading[0]


def _ends(text: str, literal: str, kind: str) -> Iterable[int]:
    """Return the places where a field could end, given the literal text that follows it."""
    if kind == "number":
        end = found.end() if (found := NUMBER.match(text)) else 0
        return [place for place in (end, end - 1) if place > 0 and text.startswith(literal, place)]
    if not literal:
        ends = [0, *(found.start() for found in re.finditer(r"[ ,;:.]", text)), len(text)]
    else:
        ends, end = [], text.find(literal)
        while end >= 0:
            ends.append(end)
            end = text.find(literal, end + 1)
    return ends if len(ends) <= 2 * MAX_SPLITS else ends[:MAX_SPLITS] + ends[-MAX_SPLITS:]
