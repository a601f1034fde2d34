//! The manual agrees with the program.

use std::fs;
use std::path::{Path, PathBuf};

use syncline_engine::{Choice, Curve, Kind, ModSource, Named, Param};
use syncline_files::{Library, read_patch};
use syncline_testing::{assert_says, fixture};

use crate::sandbox;

fn page(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name)
}

const PARAMETERS_HEAD: &str = "\
# Parameters

<!-- Made from the parameter table by: SYNCLINE_BLESS=1 ./dev test --test cli manual -->

These keys go in a [patch](patch-format.md) and in `--set KEY=VALUE`. The default is the value in the patch `init`.
A key with a knob curve can be modulated: a route's amount is a share of the knob's travel along that curve.
";

fn parameter_row(param: Param) -> String {
    let (min, max) = param.range().into_inner();
    let range = format!("{min} to {max} {}", param.unit().symbol());
    let (range, default) = (range.trim_end(), param.default_value());
    let (values, default) = match param.kind() {
        Kind::Choice(options) => {
            let first = Param::all().find(|other| other.kind() == param.kind()).unwrap().key();
            (
                format!("[choices](#{})", first.replace('.', "")),
                format!("`{}`", options[default as usize].name),
            )
        }
        Kind::Integer => (format!("{range}, whole"), default.to_string()),
        _ => (range.into(), default.to_string()),
    };
    let curve = match param.curve() {
        _ if !param.is_continuous() => "",
        Curve::Linear => "linear",
        Curve::Logarithmic => "log",
        Curve::Cubic => "cubic",
        Curve::Centred => "cubic from the middle",
        curve => panic!("{curve:?} has no name in the manual"),
    };
    format!("| `{}` | {values} | {default} | {curve} | {} |\n", param.key(), param.help())
}

fn choices_table(options: &[Named]) -> String {
    let rows: String =
        options.iter().map(|option| format!("| `{}` | {} |\n", option.name, option.help)).collect();
    format!("| name | what it is |\n|---|---|\n{rows}")
}

fn parameters_page() -> String {
    let params: Vec<_> = Param::all().collect();
    let family = |param: &Param| param.section().trim_end_matches(char::is_numeric);
    let mut text = String::from(PARAMETERS_HEAD);
    for group in params.chunk_by(|a, b| family(a) == family(b)) {
        text += &format!("\n## {}\n\n", family(&group[0]));
        text += "| key | values | default | knob curve | what it does |\n|---|---|---|---|---|\n";
        text.extend(group.iter().copied().map(parameter_row));
    }
    text += "\n## Choices\n";
    for (place, param) in params.iter().enumerate() {
        if let Kind::Choice(options) = param.kind()
            && params[..place].iter().all(|earlier| earlier.kind() != param.kind())
        {
            text += &format!("\n### {}\n\n{}", param.key(), choices_table(options));
        }
    }
    text + "\n## Modulation sources\n\n" + &choices_table(ModSource::OPTIONS)
}

#[test]
fn the_parameter_reference_is_current() {
    if std::env::var_os("SYNCLINE_BLESS").is_some() {
        fs::write(page("parameters.md"), parameters_page()).unwrap();
    }
    let is_current =
        fs::read_to_string(page("parameters.md")).unwrap().replace('\r', "") == parameters_page();
    assert!(is_current, "run: SYNCLINE_BLESS=1 ./dev test --test cli manual");
}

/// The code blocks of a page that are in `language`.
fn blocks(name: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(page(name)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    let blocks: Vec<_> = fenced.filter_map(|block| Some(block.strip_prefix(language)?.into())).collect();
    assert!(!blocks.is_empty(), "{name} has no {language}");
    blocks
}

#[test]
fn the_example_patches_and_the_example_shape_load() {
    let sandbox = sandbox();
    for text in blocks("patch-format.md", "toml") {
        if text.contains("\nlayer = ") {
            sandbox.write("own/.shapes/example.toml", text);
        } else {
            read_patch(&sandbox.write("example.toml", text)).unwrap();
        }
    }
    assert_eq!(Library::new(&[], &sandbox.path("own")).shapes().len(), 1);
}

#[test]
fn the_example_set_and_the_example_set_list_load() {
    let (sandbox, examples) = (sandbox(), blocks("sets.md", "toml"));
    sandbox.write("set.toml", &examples[0]);
    crate::write_note(&sandbox, 48, 0.0..0.1);
    assert_says(
        sandbox.succeed(&crate::words("render song.mid -o out.wav --patch set.toml --tail 0")).stdout,
        &["peak"],
    );
    sandbox.write("config/settings.toml", &examples[1]);
    let (file, problem) =
        syncline_files::SettingsFile::open(&syncline_files::Folders::under(&sandbox.path("")));
    assert!(problem.is_none() && file.settings().set_list.is_followed());
}

#[cfg(unix)]
#[test]
fn the_offline_examples_run_as_written() {
    let sandbox = sandbox();
    fs::copy(fixture("take-v1.mid"), sandbox.path("song.mid")).unwrap();
    sandbox.write("just.scl", blocks("tunings.md", "scl")[0].trim_start());
    sandbox.write("white-keys.kbm", &blocks("tunings.md", "kbm")[0]);
    let examples = ["command-line.md", "tunings.md"].map(|name| blocks(name, "sh").concat()).concat();
    let is_offline = |line: &&str| {
        ["render", "tone", "patches", "params"]
            .iter()
            .any(|word| line.starts_with(&format!("syncline {word}")))
    };
    let lines: Vec<_> = examples.lines().filter(is_offline).collect();
    assert!(lines.len() > 5);
    for line in lines {
        let script = line.replacen("syncline", "\"$0\"", 1);
        let output =
            sandbox.command("sh").args(["-c", &script, env!("CARGO_BIN_EXE_syncline")]).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn every_option_is_on_the_command_lines_page() {
    let (sandbox, text) = (sandbox(), fs::read_to_string(page("command-line.md")).unwrap());
    for command in [&["-h"][..], &["render", "-h"], &["tone", "-h"], &["patches", "-h"]] {
        let help = sandbox.succeed(command).stdout;
        let options =
            help.split(|c: char| !c.is_alphanumeric() && c != '-').filter(|word| word.starts_with("--"));
        options.for_each(|option| assert_says(&text, &[option]));
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    let pages = fs::read_dir(page("")).unwrap().map(|entry| entry.unwrap().path());
    for from in pages.filter(|path| path.is_file()).chain([page("../README.md")]) {
        let text = fs::read_to_string(&from).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let to = if file.is_empty() { from.clone() } else { from.with_file_name(file) };
            let has_heading =
                |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            let is_sound =
                to.exists() && (heading.is_empty() || fs::read_to_string(to).is_ok_and(has_heading));
            assert!(is_sound, "{} links to {link}", from.display());
        }
    }
}
