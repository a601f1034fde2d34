"""The release's tests, as programs written against the stable crates, type-checked against today's."""

import json
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import released
from manual import ROOT

STABLE = ["analysis", "engine", "files", "live"]
PACKAGE = """[workspace]

[package]
name = "released-callers"
edition = "2024"

# As in the project's profile, so that cargo can use again what clippy has checked.
[profile.dev]
opt-level = 1
debug = false

[dependencies]
assert_no_alloc = { version = "1.1", default-features = false, features = ["warn_debug", "warn_release"] }
fastrand = "2"
hound = "3.5"
rustfft = "6"
serde_json = "1"
tempfile = "3"
"""


def manifest(source: Path) -> Iterator[str]:
    yield PACKAGE
    yield f"syncline-testing.path = {quoted(source / 'tests/support')}"
    for crate in STABLE:
        yield f"syncline-{crate}.path = {quoted(ROOT / 'audio' / crate)}"
    for crate in STABLE:
        tests = source / "audio" / crate / "tests"
        for number, root in enumerate(sorted([*tests.glob("*.rs"), *tests.glob("*/main.rs")])):
            yield f'[[test]]\nname = "{crate}-{number}"\npath = {quoted(root)}'


def quoted(path: Path) -> str:
    return json.dumps(str(path), ensure_ascii=False)


def check() -> Iterator[str]:
    text = "\n".join(manifest(released.source()))
    folder = released.FOLDER / "callers"
    folder.mkdir(exist_ok=True)
    (folder / "Cargo.toml").write_text(text, encoding="utf-8")
    shutil.copy(ROOT / "Cargo.lock", folder)
    command = ["cargo", "check", "--quiet", "--tests", "--keep-going", f"--target-dir={released.TARGET}"]
    if subprocess.run(command, cwd=folder, check=False).returncode != 0:
        yield "the release's tests do not compile: the errors are above"
