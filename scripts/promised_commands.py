"""The release's commands, options, parameters and program numbers, looked for in today's program."""

import json
import re
from collections.abc import Iterator
from typing import Any

from program import Program, Refusal

OPTION = re.compile(r"^ {2,6}(?:(-\w), )?(--[\w-]+)( <)?", re.MULTILINE)
# The fields of a list's items that may be reworded.
PROSE = {"category", "description", "label", "takes"}
# The defaults that have been corrected since the release, with what they are now.
CORRECTED = {
    # A GS, XG or GM2 song says which of its parts are drums.
    ("--channels", "all but the drums on channel 10"): "all but the drum parts",
    # The release too passed over the silence before a note. Noise and hum are now passed over as well.
    ("--start", "0"): "where the sound does",
}


def subcommands(page: str) -> list[str]:
    listing = page.partition("\nCommands:\n")[2].partition("\n\n")[0]
    return [name for name in re.findall(r"^  (\S+)", listing, re.MULTILINE) if name != "help"]


def offers(page: str) -> set[str]:
    """All that a help page offers a caller, as phrases that stay the same while the offer does."""
    options = list(OPTION.finditer(page))
    ends = [option.start() for option in options] + [len(page)]
    texts = {"an argument": page[: ends[0]]}
    found = set()
    for option, end in zip(options, ends[1:], strict=True):
        short, name, value = option.groups()
        texts[name] = page[option.end() : end]
        found.add(f"{name} with {'a' if value else 'no'} value")
        if short:
            found.add(f"{short} for {name}")
    for name, text in texts.items():
        line = " ".join(text.split())
        for value in re.findall(r"\[default: (.*?)\]", line):
            found.add(f"{name} with the default {CORRECTED.get((name, value), value)}")
        listed = re.findall(r"\[possible values: (.*?)\]", line)
        values = re.findall(r"^ +- ([\w-]+)", text, re.MULTILINE) + ", ".join(listed).replace(",", "").split()
        found |= {f"{name} with the value {value}" for value in values}
    return found


def demands(page: str) -> tuple[set[str], int]:
    """The options that a caller must give, and how many values."""
    usage = re.sub(r"\[.*?\]", "", page.partition("Usage: ")[2].partition("\n")[0])
    return set(re.findall(r"--[\w-]+", usage)), usage.count("<")


def changed_page(old: str, new: str) -> Iterator[str]:
    yield from (f"no longer has {offer}" for offer in sorted(offers(old) - offers(new)))
    (old_options, old_values), (new_options, new_values) = demands(old), demands(new)
    if not new_options <= old_options or new_values > old_values:
        yield "demands more arguments than it did"


def is_kept(field: str, old: Any, new: Any) -> bool:
    """A range or a list of choices may grow."""
    match field:
        case "min":
            return bool(new <= old)
        case "max" | "modulatable":
            return bool(new >= old)
        case "choices":
            return set(new) >= set(old)
    return field in PROSE or bool(new == old)


def changed_list(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> Iterator[str]:
    by_name = {item["name"]: item for item in new}
    for item in old:
        name = item["name"]
        if name not in by_name:
            yield f"{name} is gone"
            continue
        for field, value in item.items():
            if field not in by_name[name] or not is_kept(field, value, by_name[name][field]):
                yield f"the {field} of {name} was {value}, and is {by_name[name].get(field, 'gone')}"


def check(old: Program, new: Program) -> Iterator[str]:
    for command in [[], *([name] for name in subcommands(old.run("--help")))]:
        page = old.run(*command, "--help")
        try:
            faults = list(changed_page(page, new.run(*command, "--help")))
        except Refusal as refusal:
            faults = [f"fails: {refusal}"]
        yield from (" ".join(["syncline", *command, fault]) for fault in faults)
    for listing in ("params", "patches"):
        yield from changed_list(*(json.loads(program.run(listing, "--json")) for program in (old, new)))
