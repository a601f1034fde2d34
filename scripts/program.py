"""A Syncline binary, run away from the user's patches and settings."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path


class Refusal(Exception):
    """The program failed, and this is what it said."""


@dataclass(frozen=True)
class Program:
    binary: Path
    home: Path

    def run(self, *arguments: str | Path) -> str:
        """What it prints."""
        kept = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
        result = subprocess.run(
            [self.binary, *arguments],
            env=kept | {"HOME": str(self.home)},
            cwd=self.home,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        if result.returncode != 0:
            raise Refusal(f"{self.binary} ended with status {result.returncode}: {result.stderr.strip()}")
        return result.stdout
