#!/usr/bin/env python3
"""Fails if the top-level modules of a crate import one another in a cycle.

    scripts/cycles.py [CRATE_FOLDER]...        with no folder, every crate of the project

A name that the crate's root re-exports counts as the module that it comes from. An item that the root defines
counts as a module of its own, so that no cycle can hide behind it. Code for tests alone is exempt. Modules are
found by their files, since macros may declare them. Nothing is compiled.
"""

import subprocess
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from rust_source import Token, defined_name, item_end, items, paths, requires_test, text_at, tokenise

Module = tuple[str, ...]
# For each module, those that it uses, and on which lines.
Graph = dict[str, dict[str, set[tuple[Path, int]]]]


def without_tests(tokens: list[Token], module: Module, exempt: set[Module]) -> list[Token]:
    """Drops the code for tests, and adds the modules that it declares to `exempt`."""
    kept, index = [], 0
    while index < len(tokens):
        token = tokens[index]
        is_inner = text_at(tokens, index + 1) == "!"
        bracket = index + 1 + is_inner
        if token.text == "#" and text_at(tokens, bracket) == "[" and requires_test(tokens[bracket].inside):
            if is_inner:
                exempt.add(module)
                return []
            end = item_end(tokens, index)
            if text_at(tokens, end - 3) == "mod":
                exempt.add((*module, tokens[end - 2].text))
            index = end
            continue
        inside = without_tests(token.inside, module_inside(tokens, index, module), exempt)
        kept.append(Token(token.text, token.line, inside))
        index += 1
    return kept


def module_inside(tokens: list[Token], index: int, module: Module) -> Module:
    return (*module, tokens[index - 1].text) if text_at(tokens, index - 2) == "mod" else module


def levels(tokens: list[Token], module: Module) -> Iterator[tuple[Module, list[Token]]]:
    """The tokens, and those inside each pair of brackets but the groups of `use`."""
    yield module, tokens
    for index, token in enumerate(tokens):
        if token.inside and text_at(tokens, index - 1) != "::":
            yield from levels(token.inside, module_inside(tokens, index, module))


def name_in_root(path: tuple[str, ...], module: Module) -> str | None:
    """The name by which a path leaves the crate's root, if it gets there."""
    depth = len(module)
    for step in path:
        if step == "crate":
            depth = 0
        elif step == "super":
            depth -= 1
        elif step != "self":
            return step if depth == 0 else None
    return None


class Crate:
    def __init__(self, root: Path) -> None:
        exempt: set[Module] = set()
        files = {(): root} | {
            tuple(part for part in file.relative_to(root.parent).with_suffix("").parts if part != "mod"): file
            for file in sorted(root.parent.rglob("*.rs"))
            if file.parent != root.parent or file.name not in ("lib.rs", "main.rs")
        }
        read = {
            module: without_tests(tokenise(file.read_text(encoding="utf-8")), module, exempt)
            for module, file in files.items()
        }
        self.files = files
        self.code = {m: code for m, code in read.items() if not any(m[: len(e)] == e for e in exempt)}
        self.modules = {module[0] for module in self.code if module}
        self.owners = self.root_names()
        self.macros = self.macro_owners()

    def root_names(self) -> dict[str, str]:
        """The owner of each name that the root defines or imports."""
        root = list(items(self.code.get((), [])))
        owners = {name: name for item in root if (name := defined_name(item))}
        self.modules |= {item[-2].text for item in root if text_at(item, len(item) - 3) == "mod"}
        for item in root:
            words = [token.text for token in item]
            for path, name, _ in paths(item[words.index("use") + 1 :] if "use" in words else []):
                source = name_in_root(path, ())
                if source in self.modules and name == "*":
                    code = self.code.get(
                        tuple(step for step in path[:-1] if step not in ("crate", "self")), []
                    )
                    owners = dict.fromkeys(public_names(code), source) | owners
                elif source in self.modules:
                    owners[name] = source
        return owners

    def macro_owners(self) -> dict[str, set[str]]:
        """A macro can be used with no import."""
        owners = defaultdict(set)
        for module, code in self.code.items():
            for index, token in enumerate(code):
                if module and token.text == "macro_rules":
                    owners[text_at(code, index + 2)].add(module[0])
        return owners

    def uses(self, code: list[Token], start: Module) -> Iterator[tuple[Module, str, int]]:
        """The module that each use stands in, the one that it reaches, and its line."""
        found = [
            (module, path, line) for module, level in levels(code, start) for path, _, line in paths(level)
        ]
        sees_root = {module for module, path, _ in found if name_in_root(path, module) == "*"}
        for module, path, line in found:
            name = name_in_root(path, module) or (path[0] if module in sees_root else "")
            # A lone word with a module's name is a variable, unless it follows `crate` or `super`.
            if name in self.modules and len(path) > 1:
                yield module, name, line
            elif name in self.owners and name not in self.modules:
                yield module, self.owners[name], line
        for module, level in levels(code, start):
            for token, following in pairwise(level):
                owners = self.macros.get(token.text, set())
                if following.text == "!" and len(owners) == 1:
                    yield module, min(owners), token.line

    def graph(self) -> Graph:
        graph: Graph = defaultdict(lambda: defaultdict(set))
        for module, code in self.code.items():
            for part in [code] if module else items(code):
                for place, used, line in self.uses(part, module):
                    user = place[0] if place else self.root_item(part)
                    if user and user != used:
                        graph[user][used].add((self.files[module], line))
        return graph

    def root_item(self, item: list[Token]) -> str | None:
        """The item of the root that this code defines, or implements something for."""
        words = [token.text for token in item]
        if "impl" in words and not defined_name(item):
            return next((word for word in reversed(words) if self.owners.get(word) == word), None)
        return defined_name(item)


def public_names(code: list[Token]) -> Iterator[str]:
    for item in items(code):
        words = [token.text for token in item]
        if "pub" in words and "use" in words:
            yield from (name for _, name, _ in paths(item[words.index("use") + 1 :]))
        elif "pub" in words and (name := defined_name(item)):
            yield name


def shortest_path(graph: Graph, start: str, goal: str) -> list[str] | None:
    queue, seen = deque([[start]]), {start}
    while queue:
        path = queue.popleft()
        if path[-1] == goal:
            return path
        onward = sorted(graph.get(path[-1], {}).keys() - seen)
        seen.update(onward)
        queue.extend([*path, module] for module in onward)
    return None


def cycles(graph: Graph) -> list[list[str]]:
    """Cycles that between them have every arrow that lies on any, the shortest first."""
    found = [
        [a, *back] for a in sorted(graph) for b in sorted(graph[a]) if (back := shortest_path(graph, b, a))
    ]
    chosen: list[list[str]] = []
    shown: set[tuple[str, str]] = set()
    for cycle in sorted(found, key=len):
        if not shown.issuperset(pairwise(cycle)):
            shown.update(pairwise(cycle))
            chosen.append(cycle)
    return chosen


def report(root: Path) -> Iterator[str]:
    graph = Crate(root).graph()
    for cycle in cycles(graph):
        yield f"import cycle in {root.parent}: {' -> '.join(cycle)}"
        for user, used in pairwise(cycle):
            yield from (f"    {file}:{line}: {user} uses {used}" for file, line in sorted(graph[user][used]))


def project_crates() -> list[Path]:
    project = Path(__file__).resolve().parent.parent
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*Cargo.toml"]
    manifests = subprocess.check_output(command, cwd=project, text=True).splitlines()
    base = Path() if Path.cwd() == project else project
    return [(base / manifest).parent for manifest in manifests]


def main() -> None:
    lines: list[str] = []
    for folder in map(Path, sys.argv[1:]) if sys.argv[1:] else project_crates():
        roots = [root for name in ("lib.rs", "main.rs") if (root := folder / "src" / name).is_file()]
        if not roots:
            sys.exit(f"{folder} has no src/lib.rs or src/main.rs")
        lines += [line for root in roots for line in report(root)]
    if lines:
        sys.exit("\n".join(lines))


if __name__ == "__main__":
    main()
