"""This finds the English sentences in the source. Run it to print the entries that a catalogue lacks.

python tests/sentences.py tr
"""

import ast
import html
import json
import re
import sys
import tomllib
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import jinja2
from jinja2 import nodes

from quakesift_pipelines.exports.aliases import ALIASES, ENDINGS
from quakesift_schemas.language import catalogue
from quakesift_schemas.language.recognition import KINDS, SENTENCE_BREAK, parts_of
from quakesift_schemas.retrofit_tables import ANNUAL_CAVEAT, CAVEAT, LEFT_OUT, PROGRAMME, TABLE_CAVEAT
from quakesift_schemas.warehouse import PRIORITY_LIST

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
COMMENTING = {
    "Table",
    "Column",
    "Field",
    "Term",
    "Check",
    "text",
    "number",
    "integer",
    "boolean",
    "View.of",
    "hash_table",
}
"""The comments of tables and columns are for analysts, and stay in English unless a workbook shows them."""
IN_WORKBOOKS = (PRIORITY_LIST, PROGRAMME, LEFT_OUT)
MAX_VARIANTS = 8


@dataclass(frozen=True)
class Sentence:
    place: str
    template: str
    is_marked: bool = False
    """The front end fills it, so its entry must be the very same. Any other is recognised by its words."""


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
        if name in COMMENTING or name == "Stage" or name.startswith("router."):
            return
        if name == "pl.format" and isinstance(first, ast.Constant):
            self.found.append((_with_kinds(first.value, node.args[1:]), False))
        else:
            return self.generic_visit(node)
        for argument in rest:
            self.visit(argument)


def _in_python(path):
    module = _Module()
    module.visit(ast.parse(path.read_text(encoding="utf-8")))
    return module.found


class _Page:
    """This follows a template's branches, and collects each run of text that can stand between two tags."""

    def __init__(self):
        self.found = set()

    def body(self, children, open_texts):
        for node in children:
            open_texts = self.step(node, open_texts)
        return open_texts

    def step(self, node, open_texts):
        match node:
            case nodes.Output() | nodes.Concat():
                return self.body(node.nodes, open_texts)
            case nodes.TemplateData(data=text) | nodes.Const(value=str() as text):
                return {
                    self.closed(before + text.replace("{", "{{").replace("}", "}}")) for before in open_texts
                }
            case nodes.If():
                branches = [node.body, *(each.body for each in node.elif_), node.else_]
                return set().union(*(self.body(branch, open_texts) for branch in branches))
            case nodes.CondExpr():
                return self.step(node.expr1, open_texts) | self.body(filter(None, [node.expr2]), open_texts)
            case nodes.For():
                return self.body(node.body, open_texts) | self.body(node.else_, open_texts)
            case nodes.Macro():
                self.found |= self.body(node.body, {""})
                return open_texts
        self.found |= {each.value for each in node.find_all(nodes.Const) if " " in str(each.value)}
        if not isinstance(node, nodes.Expr):
            return open_texts
        kind = "number" if getattr(node, "name", "") in ("figure", "significant", "length") else "phrase"
        return {self.closed(f"{before}{{value:{kind}}}") for before in open_texts}

    def closed(self, text):
        """Collect what a tag or a full stop has ended, and return the rest."""
        *ended, rest = re.split(r"(?s)<[^>]*>", re.sub(r"\s+", " ", text))
        *sentences, rest = SENTENCE_BREAK.split(rest) if "<" not in rest else [rest]
        self.found |= {*ended, *sentences}
        return rest


def _in_page(path):
    page = _Page()
    page.found |= page.body(jinja2.Environment().parse(path.read_text(encoding="utf-8")).body, {""})
    for text in sorted(page.found):
        for piece in SENTENCE_BREAK.split(html.unescape(text).strip()):
            if re.search("[A-Za-z]{2}", skeleton(piece)):
                yield piece, True


def _in_front_end(path):
    return [(text, None) for text in json.loads(path.read_bytes()).values()]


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
    readers = {
        "*.py": _in_python,
        "*.html.j2": _in_page,
        "*@*.toml": _in_rule_set,
        "words.json": _in_front_end,
    }
    found = [
        (path.relative_to(ROOT / package).as_posix(), *each)
        for package, (pattern, read) in product(PACKAGES, readers.items())
        for path in sorted((ROOT / package).rglob(pattern))
        for each in read(path)
    ]
    found += [("workbooks", column.comment, False) for table in IN_WORKBOOKS for column in table.columns]
    found += [("caveats", words, False) for words in (CAVEAT, ANNUAL_CAVEAT, TABLE_CAVEAT)]
    found += [("aliases", words, True) for words in (*ALIASES.values(), *ENDINGS.values())]
    for place, template, is_shown in found:
        if is_shown is None:
            yield Sentence(place, template, True)
        elif not place.startswith(paths) and not CODE.search(template) and "\n" not in template:
            for piece in SENTENCE_BREAK.split(template):
                words = skeleton(piece)
                is_turkish = TURKISH.search(words) and len(words.split()) < 5
                if (is_shown or PROSE.search(words)) and not is_turkish and words not in exempt:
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
