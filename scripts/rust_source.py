"""Enough of Rust's syntax to find the paths in a file: tokens, brackets, items and attributes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

LEXEME = re.compile(
    r"""(?P<skipped> //[^\n]* | [bc]?r(?P<hashes>\#*)".*?"(?P=hashes) | [bc]?"(?:\\.|[^"\\])*"
                   | b?'(?:\\.[^']*|[^'\\])' | '\w+ )
        | /\* | :: | (?:r\#)?\w+ | \S""",
    re.VERBOSE | re.DOTALL,
)
COMMENT_MARK = re.compile(r"/\*|\*/")
DEFINERS = {"const", "enum", "fn", "mod", "static", "struct", "trait", "type", "union"}


@dataclass
class Token:
    """A word or a sign. An opening bracket holds all that stands before its closing one."""

    text: str
    line: int
    inside: list["Token"] = field(default_factory=list)


def tokenise(text: str) -> list[Token]:
    """Leaves out comments, strings, characters and lifetimes."""
    levels: list[list[Token]] = [[]]
    position, line = 0, 1
    while found := LEXEME.search(text, position):
        token = Token(found[0], line + text.count("\n", position, found.start()))
        end = found.end()
        if token.text == "/*":
            end = comment_end(text, found.start())
        elif token.text in (")", "]", "}"):
            levels = levels[:-1] or levels
        elif not found["skipped"]:
            levels[-1].append(token)
            if token.text in ("(", "[", "{"):
                levels.append(token.inside)
        line += text.count("\n", position, end)
        position = end
    return levels[0]


def comment_end(text: str, start: int) -> int:
    depth = 0
    for mark in COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "/*" else -1
        if depth == 0:
            return mark.end()
    return len(text)


def text_at(tokens: list[Token], index: int) -> str:
    return tokens[index].text if 0 <= index < len(tokens) else ""


def item_end(tokens: list[Token], start: int) -> int:
    """Where the item, statement, field or arm that begins at `start` ends."""
    ends = {";", "{", ","}
    for index in range(start, len(tokens)):
        text = tokens[index].text
        if text in ends:
            return index + 1
        if "," in ends and text in {"use", "let", "type", "static", "const"}:
            ends = {";", "{"} if text_at(tokens, index + 1) in ("fn", "unsafe") else {";"}
        elif "," in ends and text in DEFINERS | {"impl"}:
            ends = {";", "{"}
    return len(tokens)


def items(tokens: list[Token]) -> Iterator[list[Token]]:
    start = 0
    while start < len(tokens):
        end = item_end(tokens, start)
        yield tokens[start:end]
        start = end


def defined_name(item: list[Token]) -> str | None:
    for index, token in enumerate(item):
        following = text_at(item, index + 1)
        if token.text == "impl":
            return None
        if token.text in DEFINERS and following not in ("fn", "unsafe", "mut"):
            return following
    return None


def requires_test(attribute: list[Token]) -> bool:
    """True of `test`, `cfg(test)` and `cfg(all(test, unix))`, but not of `cfg(any(test, unix))`."""
    return any(
        token.text == "test"
        or (
            token.text == "("
            and text_at(attribute, index - 1) in ("cfg", "all")
            and requires_test(token.inside)
        )
        for index, token in enumerate(attribute)
    )


def paths(tokens: list[Token], prefix: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str, int]]:
    """Each path at this level of brackets, with its name after any `as`, and its line.

    `a::{b, c as d}` gives `a::b` named `b`, and `a::c` named `d`. A lone word is a path too.
    """
    index = 0
    while index < len(tokens):
        first = tokens[index]
        is_member = text_at(tokens, index - 1) == "::" or (
            text_at(tokens, index - 1) == "." and text_at(tokens, index - 2) != "."
        )
        index += 1
        if is_member or not (first.text.isidentifier() or (prefix and first.text == "*")):
            continue
        path = (*prefix, first.text)
        while text_at(tokens, index) == "::" and text_at(tokens, index + 1) not in ("{", "<", ""):
            path = (*path, tokens[index + 1].text)
            index += 2
        if (text_at(tokens, index), text_at(tokens, index + 1)) == ("::", "{"):
            yield from paths(tokens[index + 1].inside, path)
            index += 2
        elif text_at(tokens, index) == "as" and (prefix or text_at(tokens, index + 2) == ";"):
            yield path, text_at(tokens, index + 1), first.line
            index += 2
        else:
            yield path, path[-2] if path[-1] == "self" and prefix else path[-1], first.line
