"""The release that Syncline keeps its promises to: its sources, and its program."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from manual import ROOT

COMMIT = "a90ef4b"
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
FOLDER = TARGET / "released" / COMMIT
EXECUTABLE = "syncline.exe" if os.name == "nt" else "syncline"

# Nothing that is compared needs the window, which is most of the build.
NO_WINDOW = {
    "Cargo.toml": """[package]
name = "syncline-ui"
version.workspace = true
edition.workspace = true
""",
    "src/lib.rs": """pub unsafe fn choose_renderer() {}

pub fn run<Instrument>(_: Instrument) -> std::io::Result<()> {
    Err(std::io::Error::other("this build has no window"))
}
""",
}


def cargo(folder: Path, *arguments: str) -> None:
    if subprocess.run(["cargo", *arguments], cwd=folder, check=False).returncode != 0:
        sys.exit(f"`cargo {' '.join(arguments)}` failed in {folder}")


def source() -> Path:
    """The release's files from git's history, with a window that cannot open."""
    folder = FOLDER / "source"
    if not folder.is_dir():
        archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=False)
        if archive.returncode != 0:
            sys.exit(
                f"the released commit {COMMIT} is not in this clone; in a shallow one, run "
                f"`git fetch --unshallow`\n{archive.stderr.decode(errors='replace').strip()}"
            )
        part = FOLDER / "source.part"
        shutil.rmtree(part, ignore_errors=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(part)
        for name, text in NO_WINDOW.items():
            (part / "ui" / name).write_text(text)
        part.rename(folder)
    return folder


def program(*, is_timed: bool) -> Path:
    """The binary that SYNCLINE_RELEASED names, or else one built with the release's own dependencies."""
    if named := os.environ.get("SYNCLINE_RELEASED"):
        return Path(named).resolve()
    # In today's folder, cargo would take today's crates for these, which have the same names and paths.
    target = FOLDER / "target"
    # The release's own overrides still optimise the crates that make the sound.
    profile = "--release" if is_timed else "--config=profile.dev.opt-level=0"
    cargo(source(), "build", "--quiet", "--package=syncline", f"--target-dir={target}", profile)
    return target / ("release" if is_timed else "debug") / EXECUTABLE
