//! SPEAR's two text formats: a line for each frame, or two for each partial.

use syncline_analysis::Breakpoint;

use super::Gatherer;

const SIGNATURE: &[u8] = b"par-text-";

/// Whether these bytes are the start of such a text, in any encoding.
pub(super) fn is_begun_by(start: &[u8]) -> bool {
    let letters: Vec<_> = start.iter().copied().filter(u8::is_ascii_graphic).collect();
    letters.starts_with(SIGNATURE)
}

/// An error has its line.
pub(super) fn parse(text: &str) -> Result<Vec<Vec<Breakpoint>>, (usize, String)> {
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let (is_framed, heading, columns) = match lines.next() {
        Some((_, "par-text-frame-format")) => (true, "frame-data", "index frequency amplitude"),
        Some((_, "par-text-partials-format")) => (false, "partials-data", "time frequency amplitude"),
        _ => return Err((1, "expected `par-text-frame-format` or `par-text-partials-format`".into())),
    };
    loop {
        let (number, line) = lines.next().ok_or_else(|| (1, format!("it has no line `{heading}`")))?;
        let kind = line.strip_prefix("point-type");
        if kind.is_some_and(|kind| !kind.split_whitespace().eq(columns.split(' '))) {
            return Err((number, format!("expected `point-type {columns}`")));
        } else if line == heading {
            break;
        }
    }

    let (mut gatherer, mut frame) = (Gatherer::default(), 0);
    let point = |time, hz, amplitude: f64| Breakpoint {
        time,
        hz,
        amplitude: amplitude as f32,
        ..Breakpoint::default()
    };
    while let Some((number, line)) = lines.next() {
        let (mut words, fault) = (line.split_whitespace(), |cause| (number, cause));
        let [first, count] = numbers(&mut words).map_err(fault)?;
        if is_framed {
            frame += 1;
            each_point(words, count, |[index, hz, amplitude]| {
                gatherer.add((0, index.to_bits()), frame, point(first, hz, amplitude))
            })
            .map_err(fault)?;
        } else if count != 0.0 {
            let (number, line) = lines.next().ok_or_else(|| fault("it is cut short".into()))?;
            each_point(line.split_whitespace(), count, |[time, hz, amplitude]| {
                gatherer.add((0, number as u64), 0, point(time, hz, amplitude))
            })
            .map_err(|cause| (number, cause))?;
        }
    }
    Ok(gatherer.partials)
}

fn each_point<'a>(
    words: impl Iterator<Item = &'a str>,
    count: f64,
    mut add: impl FnMut([f64; 3]) -> Result<(), String>,
) -> Result<(), String> {
    let (mut words, mut found) = (words.peekable(), 0.0);
    while words.peek().is_some() {
        add(numbers(&mut words)?)?;
        found += 1.0;
    }
    if found == count { Ok(()) } else { Err(format!("{count} points are announced, but there are {found}")) }
}

fn numbers<'a, const N: usize>(words: &mut impl Iterator<Item = &'a str>) -> Result<[f64; N], String> {
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        let word = words.next().ok_or("the line is cut short")?;
        // In some languages it writes a decimal comma.
        let parsed = word.parse().or_else(|_| word.replace(',', ".").parse());
        *number = parsed.map_err(|_| format!("`{word:.40}` is not a number"))?;
    }
    Ok(numbers)
}
