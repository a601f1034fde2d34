//! The window's colours, type scale and grid.

use iced::{Color, Font, Size, color};
use syncline_engine::{ModSource, Param};

// Surfaces, from the deepest to the highest.
pub(crate) const BACKDROP: Color = color!(0x0a0c10);
pub(crate) const WELL: Color = color!(0x0e1117);
pub(crate) const PANEL: Color = color!(0x181c24);
pub(crate) const RAISED: Color = color!(0x242a36);
pub(crate) const HOVER: Color = color!(0x303847);

/// Rules inside a display.
pub(crate) const GRID: Color = color!(0x1b202a);
/// Outlines, and the unlit part of a knob.
pub(crate) const EDGE: Color = color!(0x353d4d);
/// Marks that have no effect at present. Never text.
pub(crate) const IDLE: Color = color!(0x69748a);

pub(crate) const TEXT: Color = color!(0xe9edf4);
pub(crate) const DIM: Color = color!(0x9fa9bc);

// One accent for each source, used wherever it appears.
pub(crate) const MASTER: Color = color!(0xf4b45c);
pub(crate) const SLAVE: Color = color!(0x62b6ff);
pub(crate) const ADDITIVE: Color = color!(0x4fdfc0);
pub(crate) const ENVELOPE: Color = color!(0xb2de72);
pub(crate) const LFO: Color = color!(0xb9a0ff);
pub(crate) const MACRO: Color = color!(0xf795cd);
pub(crate) const PLAYER: Color = color!(0xeadb80);
/// Whatever only passes sound on: the filter, the effects, the output.
pub(crate) const NEUTRAL: Color = color!(0xb4c4e2);
/// Aliases, errors and the recorder.
pub(crate) const ALERT: Color = color!(0xff8080);

pub(crate) const FONT: Font = Font::with_name("Fira Sans");
pub(crate) const SMALL: f32 = 11.0;
pub(crate) const BODY: f32 = 13.0;
pub(crate) const LARGE: f32 = 16.0;

/// Between neighbouring controls.
pub(crate) const GAP: f32 = 4.0;
/// Between panels.
pub(crate) const GUTTER: f32 = 6.0;
/// Inside a panel's edge.
pub(crate) const PAD: f32 = 8.0;
/// The height of a button or a selector.
pub(crate) const CONTROL: f32 = 24.0;
pub(crate) const RADIUS: f32 = 4.0;

pub(crate) const DEFAULT_SIZE: Size = Size::new(1280.0, 800.0);
pub(crate) const LEAST_SIZE: Size = Size::new(1024.0, 640.0);

/// The opaque colour `share` of the way from `from` to `to`. Opaque fills are the cheap ones in software.
pub(crate) fn mix(from: Color, to: Color, share: f32) -> Color {
    let blend = |a: f32, b: f32| a + (b - a) * share.clamp(0.0, 1.0);
    Color::from_rgb(blend(from.r, to.r), blend(from.g, to.g), blend(from.b, to.b))
}

pub(crate) fn of_source(source: ModSource) -> Color {
    use ModSource::*;
    match source {
        Env1 | Env2 | Env3 => ENVELOPE,
        Lfo1 | Lfo2 | Lfo3 => LFO,
        Macro1 | Macro2 | Macro3 | Macro4 => MACRO,
        _ => PLAYER,
    }
}

pub(crate) fn of_param(param: Param) -> Color {
    match param.section().trim_end_matches(|c: char| c.is_ascii_digit()) {
        "master" => MASTER,
        "slave" | "oscillators" => SLAVE,
        "additive" => ADDITIVE,
        "env" => ENVELOPE,
        "lfo" => LFO,
        "macro" => MACRO,
        "arp" => PLAYER,
        _ => NEUTRAL,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The contrast ratio as WCAG 2 defines it.
    fn contrast(a: Color, b: Color) -> f32 {
        let luminance = |color: Color| {
            let [r, g, b, _] = color.into_linear();
            0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05
        };
        (luminance(a) / luminance(b)).max(luminance(b) / luminance(a))
    }

    #[test]
    fn every_text_colour_meets_wcag_aa_on_every_surface() {
        for ink in [TEXT, DIM, MASTER, SLAVE, ADDITIVE, ENVELOPE, LFO, MACRO, PLAYER, NEUTRAL, ALERT] {
            for surface in [BACKDROP, WELL, PANEL, RAISED, HOVER] {
                assert!(contrast(ink, surface) >= 4.5, "{ink} on {surface}: {}", contrast(ink, surface));
            }
        }
    }

    #[test]
    fn idle_marks_meet_wcag_aa_for_graphics() {
        assert!(contrast(IDLE, PANEL) >= 3.0 && contrast(IDLE, RAISED) >= 3.0);
    }
}
