//! `syncline patches`, `params` and `completions`.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Stdio;

use serde_json::Value;
use syncline_engine::Param;
use syncline_testing::assert_says;
use syncline_testing::sandbox::Sandbox;

use crate::{sandbox, write_note};

/// A list's JSON, once its names are seen to be those that start its lines.
fn items(sandbox: &Sandbox, command: &str) -> Vec<Value> {
    let items: Vec<Value> = serde_json::from_str(&sandbox.succeed(&[command, "--json"]).stdout).unwrap();
    let lines = sandbox.succeed(&[command]).stdout;
    let names = lines.lines().map(|line| line.split_once('\t').unwrap().0);
    assert!(names.eq(items.iter().map(|item| item["name"].as_str().unwrap())));
    items
}

fn count_patch_files(path: &Path) -> usize {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| count_patch_files(&entry.unwrap().path())).sum(),
        Err(_) => usize::from(path.extension().is_some_and(|extension| extension == "toml")),
    }
}

#[test]
fn every_factory_patch_is_built_in() {
    let sandbox = sandbox();
    assert_eq!(sandbox.succeed(&["patches"]).stderr, "");
    let patches = items(&sandbox, "patches");
    assert!(
        patches.len() >= count_patch_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("resources/patches"))
    );
    assert_eq!(patches.iter().filter(|patch| patch["name"] == "init").count(), 1);
}

#[test]
fn no_two_factory_patches_share_a_program_and_the_first_57_have_kept_theirs() {
    let mut names = BTreeMap::new();
    for patch in items(&sandbox(), "patches") {
        let other = names.insert(patch["program"].as_u64().unwrap(), patch["name"].clone());
        assert_eq!(other, None, "a new patch's file is named as `bell.57.toml`: {patch}");
    }
    assert!(names[&0] == "init" && names[&56] == "Trumpet" && names.keys().all(|&program| program < 128));
}

#[cfg(target_os = "linux")]
#[test]
fn the_users_patches_are_listed_and_a_damaged_one_is_reported() {
    let sandbox = sandbox();
    sandbox.write(".local/share/syncline/patches/mine.toml", "name = 'Mine'\ndescription = \"two\\nlines\"");
    sandbox.write(".local/share/syncline/patches/bad.toml", "nme = 'Bad'");
    let mine = items(&sandbox, "patches").pop().unwrap();
    assert!(mine["name"] == "Mine" && mine["bank"] == 1 && mine["program"] == 0, "{mine}");
    assert_says(sandbox.succeed(&["patches"]).stderr, &["bad.toml", "`name`"]);
}

#[test]
fn every_parameter_is_listed_with_a_default_that_set_takes() {
    let sandbox = sandbox();
    let params = items(&sandbox, "params");
    assert_eq!(params.len(), Param::all().len());
    write_note(&sandbox, 60, 0.0..0.1);
    let sets =
        params.iter().map(|param| format!("--set={}={}", param["name"].as_str().unwrap(), param["default"]));
    let sets: Vec<_> = sets.collect();
    let render = |extra: &[String]| {
        let args = ["render", "song.mid", "-o", "out.wav", "--patch", "init"];
        sandbox.succeed(&args.into_iter().chain(extra.iter().map(String::as_str)).collect::<Vec<_>>());
        std::fs::read(sandbox.path("out.wav")).unwrap()
    };
    assert!(render(&sets) == render(&[]));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = sandbox();
    for args in [&["params"][..], &["patches", "--json"], &["completions", "bash"], &["--help"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = sandbox.syncline(args).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{args:?}: {output:?}");
    }
}

#[test]
fn completions_and_man_pages_know_the_commands() {
    let sandbox = sandbox();
    assert_says(sandbox.succeed(&["completions", "bash"]).stdout, &["render", "--sync-freq", "bspline-blep"]);
    sandbox.succeed(&["man-pages", "."]);
    let page = |name| std::fs::read_to_string(sandbox.path(name)).unwrap();
    assert_says(page("syncline.1"), &["headless", "render"]);
    assert_says(page("syncline-render.1"), &["Scala"]);
}
