"""The check for import cycles, run on small crates."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().with_name("cycles.py")
# `b` uses `a`, so any use of `b` in `a` closes a cycle.
CRATE = {
    "lib.rs": """mod a; mod b; mod c;
        pub use b::{B, inner::{Deep as Renamed}};
        pub use crate::b::all::*;
        pub type Frame = [f32; 2];
        pub struct Rooted;
        impl Default for Rooted { fn default() -> Self { B::new(); Self } }
        pub fn helper() { b::work() }
        pub mod internal { pub use crate::b::B; }""",
    "a/mod.rs": "",
    "b/mod.rs": "use crate::a::A;\nmacro_rules! shout { () => {} }",
    "b/all.rs": "pub const fn globbed() {}",
    "c.rs": "",
}


def check(files: dict[str, str]) -> tuple[int, str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (CRATE | files).items():
            file = Path(folder, "src", name)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text)
        command = [sys.executable, str(CHECK), "."]
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return result.returncode, result.stderr


class Cycles(unittest.TestCase):
    def test_a_cycle_is_named_with_its_lines(self) -> None:
        files = {
            "a/mod.rs": '/* two\nlines */ const S: &str = "and\nmore";\nuse crate::c::C;',
            "c.rs": "\nuse crate::B;",
        }
        expected = (
            "import cycle in src: a -> c -> b -> a\n"
            "    src/a/mod.rs:4: a uses c\n"
            "    src/c.rs:2: c uses b\n"
            "    src/b/mod.rs:1: b uses a\n"
        )
        self.assertEqual(check(files), (1, expected))

    def test_every_way_to_reach_a_module_counts(self) -> None:
        for file, code in [
            ("a/mod.rs", "use crate::b;"),
            ("a/mod.rs", "use crate::{c::{self, C}, b::{B as Other}};"),
            ("a/mod.rs", "use {std::fmt, crate::b::B};"),
            ("a/mod.rs", "fn f() { g(vec![crate::b::work::<u8>()]) }"),
            ("a/mod.rs", "fn f() -> S { S { n: 1, ..crate::b::DEFAULT } }"),
            ("a/mod.rs", "fn f<'a>(s: &'a str) -> char { ['\"', '\\'', '{']; crate::b::work() }"),
            ("a/mod.rs", "use super::b::B;"),
            ("a/mod.rs", "mod inner { use super::super::b::B; }"),
            ("a/deep.rs", "use super::{A, super::b::B};"),
            ("a/mod.rs", "use crate::B;"),
            ("a/mod.rs", "type T = super::Renamed;"),
            ("a/mod.rs", "use crate::globbed;"),
            ("a/mod.rs", "use crate::*; fn f(_: B) {}"),
            ("a/mod.rs", "use crate::helper;"),
            ("a/mod.rs", "use crate::Rooted;"),
            ("a/mod.rs", "use crate::internal::B;"),
            ("a/mod.rs", "macro_rules! m { () => { $crate::b::work() } }"),
            ("a/mod.rs", "fn f() { shout!() }"),
            ("a/mod.rs", "#[cfg(not(test))] use crate::b::B;"),
            ("a/mod.rs", "#[cfg(any(test, unix))] use crate::b::B;"),
            ("a/mod.rs", "#[cfg(test)] mod tests {} use crate::b::B;"),
            ("a/mod.rs", "struct S { #[cfg(test)] n: u8, b: crate::B }"),
        ]:
            with self.subTest(code):
                status, said = check({file: code})
                self.assertEqual(status, 1)
                self.assertIn(f"src/{file}:1: a uses ", said)

    def test_what_only_looks_like_a_use_does_not_count(self) -> None:
        for files in [
            {"a/mod.rs": "use crate::{Frame, c::b};"},
            {"a/mod.rs": "/// [`crate::b`]\n/* /* nested */ crate::b */"},
            {"a/mod.rs": 'const S: [&str; 2] = ["\\" crate::b", r#"" crate::b"#];'},
            {"a/mod.rs": "mod b; use b::B; use self::b::C; mod inner { use super::b::B; }"},
            {"a/deep.rs": "use super::b::B;"},
            {"a/mod.rs": "use crate::*; fn f(b: Frame) {}"},
            {"a/mod.rs": "#[cfg(test)] use crate::{c, b};"},
            {"a/mod.rs": "#[cfg(test)] impl<T, U> S<T, U> { fn f(_: crate::B) {} }"},
            {"a/mod.rs": "#[cfg(all(test, unix))] #[allow(unused)] mod tests { use crate::b::B; }"},
            {"a/mod.rs": "#[cfg(test)] pub(crate) mod tests;", "a/tests/rig.rs": "use crate::b::B;"},
            {"a/rig.rs": "#![cfg(test)]\nuse crate::b::B;"},
        ]:
            with self.subTest(files):
                self.assertEqual(check(files), (0, ""))
