//! Measures every oscillator method, and remakes the tables and the plot of `docs/oscillators.md`.

mod measure;
mod plot;

use std::error::Error;
use std::fs;
use std::path::Path;

use measure::{Row, SYNCED, cost, values};
use syncline_engine::{Choice, Method, SimdLevel, SyncMode, Wave, stand_ins};

fn main() -> Result<(), Box<dyn Error>> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let path = docs.join("oscillators.md");
    let mut page = fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    let rows: Vec<_> = Method::ALL.iter().copied().map(Row::measure).collect();
    for (name, text) in
        [("methods", methods(&rows)), ("sync", sync_costs()), ("forms", forms()), ("machine", machine())]
    {
        page = fill(&page, name, &text)
            .ok_or_else(|| format!("{} lacks the marks for {name}", path.display()))?;
    }
    fs::write(docs.join("images/methods.svg"), plot::draw(&rows))?;
    fs::write(&path, page)?;
    println!("{}", methods(&rows));
    Ok(())
}

/// `page` with `text` between the marks for `name`.
fn fill(page: &str, name: &str, text: &str) -> Option<String> {
    let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
    let (before, rest) = page.split_once(&open)?;
    Some(format!("{before}{open}\n{text}\n{close}{}", rest.split_once(&close)?.1))
}

/// A Markdown table whose first column names its rows.
fn table(head: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rule = format!("|---|{}", "---:|".repeat(head.len() - 1));
    let lines = [format!("| {} |", head.join(" | ")), rule].into_iter();
    lines.chain(rows.into_iter().map(|row| format!("| {} |", row.join(" | ")))).collect::<Vec<_>>().join("\n")
}

/// With a true minus sign, and never as −0.
fn number(value: Option<f64>, decimals: usize) -> String {
    let Some(value) = value else { return "–".into() };
    let digits = format!("{:.decimals$}", value.abs());
    if value < 0.0 && digits.contains(|digit| !matches!(digit, '0' | '.')) {
        format!("−{digits}")
    } else {
        digits
    }
}

fn methods(rows: &[Row]) -> String {
    let head =
        ["method", "saw", "high saw", "synced saw", "synced sine", "treble loss", "cost", "cost, synced"];
    table(
        &head,
        rows.iter().map(|row| {
            let aliasing = row.aliasing.map(|db| number(db, 0));
            let rest = [Some(row.treble_loss), Some(row.cost), row.synced_cost].map(|value| number(value, 1));
            [format!("`{}`", row.method)].into_iter().chain(aliasing).chain(rest).collect()
        }),
    )
}

fn sync_costs() -> String {
    let cases = [
        (SyncMode::Reset, Method::Exact),
        (SyncMode::Comb, Method::Exact),
        (SyncMode::Reset, Method::BSplineBlit),
        (SyncMode::Comb, Method::BSplineBlit),
        (SyncMode::Reset, Method::Ideal),
        (SyncMode::Fourier, Method::Exact),
    ];
    table(
        &["sync and method", "ratio 1.5", "2.37", "8.3", "15.7"],
        cases.map(|(sync, method)| {
            let name =
                if sync == SyncMode::Fourier { format!("`{sync}`") } else { format!("`{sync}`, `{method}`") };
            let costs = [1.5, SYNCED, 8.3, 15.7]
                .map(|ratio| number(Some(cost(&values(method, Wave::Saw, sync, ratio))), 1));
            [name].into_iter().chain(costs).collect()
        }),
    )
}

/// Which sync modes each method has a form for, wave by wave. Like methods share a row.
fn forms() -> String {
    let mut rows: Vec<Vec<String>> = Vec::new();
    for &method in Method::ALL {
        let cell = |&wave: &Wave| {
            let modes = [SyncMode::Off, SyncMode::Reset, SyncMode::Comb, SyncMode::Reverse].into_iter();
            let own = modes.filter(|&sync| stand_ins(&values(method, wave, sync, SYNCED)).is_empty());
            let names: Vec<_> = own.map(Choice::name).collect();
            if names.is_empty() { "–".into() } else { names.join(", ") }
        };
        let cells: Vec<_> = Wave::ALL.iter().map(cell).collect();
        match rows.iter_mut().find(|row| row[1..] == cells) {
            Some(row) => row[0] += &format!(", `{method}`"),
            None => rows.push([format!("`{method}`")].into_iter().chain(cells).collect()),
        }
    }
    let head: Vec<_> = ["method"].into_iter().chain(Wave::ALL.iter().map(|wave| wave.name())).collect();
    table(&head, rows).replace("---:", "---")
}

fn machine() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or(std::env::consts::ARCH, |(_, model)| model);
    format!("Measured on one core of {model}, with {}.", SimdLevel::preferred().name().to_uppercase())
}
