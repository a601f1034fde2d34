"""Writing measured figures into the manual, each between the marks that bear its name."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def fill(page_name: str, sections: dict[str, str]) -> None:
    page = ROOT / "docs" / page_name
    text = page.read_text()
    for name, section in sections.items():
        before, opening, rest = text.partition(f"<!-- {name} -->\n")
        _, closing, after = rest.partition(f"<!-- /{name} -->")
        if not closing:
            sys.exit(f"{page} has no place marked for the {name}")
        text = f"{before}{opening}{section}\n{closing}{after}"
    page.write_text(text)
    print(f"wrote {page}")
