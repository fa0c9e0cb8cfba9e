"""This finds the English sentences in the source. Run it to print the entries that a catalogue lacks.

python tests/sentences.py tr
"""

import ast
import re
import sys
import tomllib
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import jinja2
from jinja2 import nodes

from quakesift_schemas.language import catalogue
from quakesift_schemas.language.recognition import KINDS, SENTENCE_BREAK, parts_of

ROOT = Path(__file__).parents[1]
PACKAGES = ("schemas", "rules", "engine", "pipelines", "service")
EXEMPT = ROOT / "tests" / "sentences_exempt.txt"
PROSE = re.compile(r"[A-Za-z]{2}[,:;]? [A-Za-z{'(\d]|[}\d%]['),:;]? \(?[a-z]{2}")
CODE = re.compile(
    r"\b(SELECT|FROM|WHERE|CREATE|COMMENT ON|ORDER BY|JOIN|SET|AS|INSERT|ALTER|DROP)\b|\(\?|\\[dswb]"
)
TURKISH = re.compile("[çğışİŞĞÇ]")
FOR_DEVELOPERS = {
    "RuntimeError",
    "TypeError",
    "NotImplementedError",
    "AssertionError",
    "compile",
    "getLogger",
}
MAX_VARIANTS = 8


@dataclass(frozen=True)
class Sentence:
    place: str
    template: str
    is_marked: bool = False
    """It is given to `gettext`, so its entry must be the very same. Any other is recognised by its words."""


def skeleton(template):
    """Return the template's words, with nothing in its fields and no last full stop."""
    words = "".join(literal + ("{}" if name else "") for literal, name, _ in parts_of(template))
    return words.strip().removesuffix(".")


def _field(node, spec=""):
    source = ast.unparse(node)
    words = re.findall(
        r"[A-Za-z][A-Za-z_]+", re.sub(r"\.\w+\(|\b(len|col|pl|str|self|some|join)\b", " ", source)
    )
    is_number = spec[-1:] in tuple(",fg%de") or source.startswith(("len(", "significant(", "_number("))
    kind = "number" if is_number else "names" if source.startswith("some(") else "text"
    kind = "phrase" if "suggestion(" in source or source == "hint" else kind
    return f"{{{(words or ['value'])[-1].lower().strip('_')}:{kind}}}"


def _with_kinds(text, arguments=()):
    """Return a string for `format` as a template. Braces that are no fields are doubled."""
    arguments = iter(arguments)

    def field(found):
        if not found[1] and (argument := next(arguments, None)):
            return _field(argument, found[2] or "")
        return _field(ast.Name(found[1] or "value"), found[2] or "")

    pieces = re.split(r"(\{[\w\[\].]*(?::[^{} ]*)?\})", text)
    return "".join(
        field(re.fullmatch(r"\{([^:]*)(?::(.*))?\}", piece))
        if index % 2
        else piece.replace("{", "{{").replace("}", "}}")
        for index, piece in enumerate(pieces)
    )


def _is_text(node):
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return True
        case ast.BinOp(op=ast.Add() | ast.Mult()):
            return _is_text(node.left) or _is_text(node.right)
        case ast.IfExp():
            return _is_text(node.body) or _is_text(node.orelse)
    return False


class _Module(ast.NodeVisitor):
    def __init__(self):
        self.found = []

    def variants(self, node, spec=""):
        """Return each template that the expression can give, with a choice of words written out."""
        match node:
            case ast.Constant(value=str()):
                return [_with_kinds(node.value)]
            case ast.FormattedValue():
                spec = ast.unparse(node.format_spec).strip("f").strip("'") if node.format_spec else ""
                return self.variants(node.value, spec)
            case ast.JoinedStr():
                return self.joined(node.values)
            case ast.BinOp(op=ast.Add()) if _is_text(node):
                return self.joined([node.left, node.right])
            case ast.BinOp(op=ast.Mult()) if _is_text(node.left):
                return [*self.variants(node.left), ""]
            case ast.IfExp() if _is_text(node):
                return [*self.variants(node.body), *self.variants(node.orelse)]
        self.visit(node)
        return [_field(node, spec)]

    def joined(self, parts):
        return list(map("".join, product(*map(self.variants, parts))))[: MAX_VARIANTS * 4]

    def visit(self, node):
        if _is_text(node):
            self.found += [(template, False) for template in self.variants(node)]
        elif not isinstance(node, ast.Assert) and not (isinstance(node, ast.Expr) and _is_text(node.value)):
            super().visit(node)

    def visit_Call(self, node):
        name, first = ast.unparse(node.func), node.args[0] if node.args else None
        rest = [*node.args[1:], *(keyword.value for keyword in node.keywords)]
        if FOR_DEVELOPERS & set(re.findall(r"\w+", name)) or name.startswith(("log.", "re.", "typer.")):
            return
        if name == "gettext" and isinstance(first, ast.Constant):
            self.found.append((first.value, True))
        elif name == "pl.format" and isinstance(first, ast.Constant):
            self.found.append((_with_kinds(first.value, node.args[1:]), False))
        else:
            return self.generic_visit(node)
        for argument in rest:
            self.visit(argument)


def _in_python(path):
    module = _Module()
    module.visit(ast.parse(path.read_text(encoding="utf-8")))
    return module.found


def _in_page(path):
    for call in jinja2.Environment().parse(path.read_text(encoding="utf-8")).find_all(nodes.Call):
        if getattr(call.node, "name", "") == "_":
            yield call.args[0].value, True


def _in_rule_set(path):
    rule = tomllib.loads(path.read_text(encoding="utf-8"))
    return [(rule["title"], False), (rule["verification"]["status"], False)]


def _distinct_names(template):
    seen = []

    def named(found):
        seen.append(found[1])
        return f"{{{found[1]}{seen.count(found[1]) if seen.count(found[1]) > 1 else ''}:{found[2]}}}"

    return re.sub(r"\{(\w+):(\w+)\}", named, template)


def exemptions():
    """Return the paths and the skeletons that need no entry."""
    lines = [line for line in EXEMPT.read_text(encoding="utf-8").splitlines() if line and line[0] != "#"]
    paths = tuple(line.removeprefix("path ") for line in lines if line.startswith("path "))
    return paths, set(lines)


def sentences():
    paths, exempt = exemptions()
    readers = {"*.py": _in_python, "*.html.j2": _in_page, "*@*.toml": _in_rule_set}
    for package, (pattern, read) in product(PACKAGES, readers.items()):
        for path in sorted((ROOT / package).rglob(pattern)):
            place = path.relative_to(ROOT / package).as_posix()
            for template, is_marked in read(path):
                if is_marked:
                    yield Sentence(place, template, True)
                elif not place.startswith(paths) and not CODE.search(template) and "\n" not in template:
                    for piece in SENTENCE_BREAK.split(template):
                        words = skeleton(piece)
                        is_turkish = TURKISH.search(words) and len(words.split()) < 5
                        if PROSE.search(words) and not is_turkish and words not in exempt:
                            yield Sentence(place, _distinct_names(piece.strip()))


def missing(language):
    """Return the sentences of the source that the language's catalogue lacks, each once."""
    entries, lacking = catalogue(language), {}
    typed = (each for each in entries if all(spec in KINDS for _, name, spec in parts_of(each) if name))
    recognised = {words[:1].lower() + words[1:] for words in map(skeleton, typed)}
    for sentence in sentences():
        words = skeleton(sentence.template)
        words = words[:1].lower() + words[1:]
        if sentence.template not in entries if sentence.is_marked else words not in recognised:
            lacking.setdefault(sentence.template if sentence.is_marked else words, sentence)
    return list(lacking.values())


if __name__ == "__main__":
    for each in missing(sys.argv[1]):
        msgid = each.template.replace("\\", "\\\\").replace('"', '\\"')
        print(f'#: {each.place}\nmsgid "{msgid}"\nmsgstr ""\n')
