//! The window's colours, type scale and grid.

use iced::{Color, Font, Size};
use syncline_engine::{ModSource, Param};
pub(crate) use syncline_files::Theme;

/// A colour as each [`Theme`] has it. Which one shows is settled only as it is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ink([Color; Theme::ALL.len()]);

const fn ink(dark: u32, light: u32, high_contrast: u32) -> Ink {
    const fn rgb(hex: u32) -> Color {
        let [_, r, g, b] = hex.to_be_bytes();
        Color::from_rgb8(r, g, b)
    }
    Ink([rgb(dark), rgb(light), rgb(high_contrast)])
}

// Surfaces, from the deepest to the highest.
pub(crate) const BACKDROP: Ink = ink(0x0a0c10, 0xd8dce4, 0x000000);
pub(crate) const WELL: Ink = ink(0x0e1117, 0xffffff, 0x000000);
pub(crate) const PANEL: Ink = ink(0x181c24, 0xf1f3f7, 0x000000);
pub(crate) const RAISED: Ink = ink(0x242a36, 0xdfe3eb, 0x1a1a1a);
pub(crate) const HOVER: Ink = ink(0x303847, 0xcfd5e0, 0x2a2a2a);

/// Rules inside a display.
pub(crate) const GRID: Ink = ink(0x1b202a, 0xe4e7ee, 0x383838);
/// Outlines, and the unlit part of a knob.
pub(crate) const EDGE: Ink = ink(0x353d4d, 0xb9c1cf, 0x6e6e6e);
/// Marks that have no effect at present. Never text.
pub(crate) const IDLE: Ink = ink(0x69748a, 0x737d91, 0xa8a8a8);

pub(crate) const TEXT: Ink = ink(0xe9edf4, 0x12161e, 0xffffff);
pub(crate) const DIM: Ink = ink(0x9fa9bc, 0x4a5365, 0xd9d9d9);

// A piano's keys.
pub(crate) const IVORY: Ink = ink(0xb5bdcd, 0xffffff, 0xffffff);
pub(crate) const EBONY: Ink = ink(0x0e1117, 0x2c323f, 0x000000);

// One accent for each source, used wherever it appears.
pub(crate) const MASTER: Ink = ink(0xf4b45c, 0x8f4500, 0xffc266);
pub(crate) const SLAVE: Ink = ink(0x62b6ff, 0x0a56ad, 0x8ccbff);
pub(crate) const ADDITIVE: Ink = ink(0x4fdfc0, 0x006652, 0x3dffd2);
pub(crate) const ENVELOPE: Ink = ink(0xb2de72, 0x3d6400, 0xc2ff66);
pub(crate) const LFO: Ink = ink(0xb9a0ff, 0x6636cc, 0xcbb8ff);
pub(crate) const MACRO: Ink = ink(0xf795cd, 0xa61a6b, 0xffa8da);
pub(crate) const PLAYER: Ink = ink(0xeadb80, 0x6e5700, 0xfff04d);
/// Whatever only passes sound on: the filter, the effects, the output.
pub(crate) const NEUTRAL: Ink = ink(0xb4c4e2, 0x3f5178, 0xdbe7ff);
/// Aliases, errors and the recorder.
pub(crate) const ALERT: Ink = ink(0xff8080, 0xb21616, 0xff9e9e);
/// What a faint part of the spectrogram tends to.
pub(crate) const DEEP: Ink = ink(0x2a5cff, 0x2a5cff, 0x4d79ff);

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

impl Ink {
    pub(crate) fn under(self, theme: Theme) -> Color {
        self.0[theme as usize]
    }

    /// For the style of one of the toolkit's own widgets.
    pub(crate) fn styled(self, toolkit: &iced::Theme) -> Color {
        self.under(carried_by(toolkit))
    }

    pub(crate) fn scale_alpha(self, factor: f32) -> Self {
        Self(self.0.map(|color| color.scale_alpha(factor)))
    }
}

/// The toolkit hands one of its own themes to every widget, so one stands for each of ours.
pub(crate) fn carrier(theme: Theme) -> iced::Theme {
    match theme {
        Theme::Dark => iced::Theme::Dark,
        Theme::Light => iced::Theme::Light,
        Theme::HighContrast => iced::Theme::Oxocarbon,
    }
}

pub(crate) fn carried_by(toolkit: &iced::Theme) -> Theme {
    Theme::ALL.into_iter().find(|&theme| carrier(theme) == *toolkit).unwrap_or_default()
}

/// The opaque colour `share` of the way from `from` to `to`. Opaque fills are the cheap ones in software.
pub(crate) fn mix(from: Ink, to: Ink, share: f32) -> Ink {
    let blend = |a: f32, b: f32| a + (b - a) * share.clamp(0.0, 1.0);
    Ink(std::array::from_fn(|theme| {
        let (from, to) = (from.0[theme], to.0[theme]);
        Color::from_rgb(blend(from.r, to.r), blend(from.g, to.g), blend(from.b, to.b))
    }))
}

pub(crate) fn of_source(source: ModSource) -> Ink {
    use ModSource::*;
    match source {
        Env1 | Env2 | Env3 => ENVELOPE,
        Lfo1 | Lfo2 | Lfo3 => LFO,
        Macro1 | Macro2 | Macro3 | Macro4 => MACRO,
        _ => PLAYER,
    }
}

pub(crate) fn of_param(param: Param) -> Ink {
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
pub(crate) mod tests {
    use super::*;

    /// The contrast ratio as WCAG 2 defines it.
    pub(crate) fn contrast(a: Color, b: Color) -> f32 {
        let luminance = |color: Color| {
            let [r, g, b, _] = color.into_linear();
            0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05
        };
        (luminance(a) / luminance(b)).max(luminance(b) / luminance(a))
    }

    /// What WCAG 2 asks of small text: level AAA in high contrast, and AA otherwise.
    pub(crate) fn least_for_text(theme: Theme) -> f32 {
        if theme == Theme::HighContrast { 7.0 } else { 4.5 }
    }

    #[test]
    fn every_text_colour_stands_out_from_every_surface_in_every_theme() {
        for theme in Theme::ALL {
            for ink in [TEXT, DIM, MASTER, SLAVE, ADDITIVE, ENVELOPE, LFO, MACRO, PLAYER, NEUTRAL, ALERT] {
                for surface in [BACKDROP, WELL, PANEL, RAISED, HOVER] {
                    let [ink, surface] = [ink, surface].map(|it| it.under(theme));
                    let ratio = contrast(ink, surface);
                    assert!(ratio >= least_for_text(theme), "{theme:?}: {ink} on {surface} is {ratio}");
                }
            }
        }
    }

    #[test]
    fn idle_marks_and_the_rims_of_high_contrast_meet_wcag_aa_for_graphics() {
        let marks = Theme::ALL.map(|theme| (theme, IDLE)).into_iter().chain([(Theme::HighContrast, EDGE)]);
        for (theme, mark) in marks {
            for surface in [WELL, PANEL, RAISED] {
                assert!(contrast(mark.under(theme), surface.under(theme)) >= 3.0, "{theme:?}");
            }
        }
    }

    #[test]
    fn each_theme_comes_back_from_the_toolkit_as_it_went() {
        assert_eq!(Theme::ALL.map(|theme| carried_by(&carrier(theme))), Theme::ALL);
    }
}
