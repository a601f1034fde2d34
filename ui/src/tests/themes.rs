//! The themes, judged by the pixels that they give.

use iced::keyboard::key::{Code, Named};
use iced::{Color, Point, Rectangle, Vector};
use syncline_engine::Patch;
use syncline_engine::internal::SetPart;

use super::rig::Rig;
use crate::pages::TITLES;
use crate::theme::tests::{contrast, least_for_text};
use crate::theme::{self, Theme};

/// The commonest colour in an area.
fn ground(screen: impl Fn(Point) -> Color, area: Rectangle) -> Color {
    let across = |y: u16| (0..area.width as u16).map(move |x| Vector::new(x.into(), y.into()));
    let places = (0..area.height as u16).flat_map(across);
    let mut pixels: Vec<_> = places.map(|by| screen(area.position() + by).into_rgba8()).collect();
    pixels.sort_unstable();
    let [r, g, b, _] = pixels.chunk_by(PartialEq::eq).max_by_key(|run| run.len()).unwrap()[0];
    Color::from_rgb8(r, g, b)
}

/// The words of the topmost layer that are too faint against what is really behind them.
fn faint(rig: &mut Rig, theme: Theme) -> Vec<String> {
    let (screen, mut faint) = (rig.screenshot(), Vec::new());
    for seen in rig.survey() {
        for label in seen.sketch.labels {
            let area = label.bounds + (seen.bounds.position() - Point::ORIGIN);
            let ratio = contrast(label.color, ground(&screen, area));
            faint.extend(
                (ratio < least_for_text(theme)).then(|| format!("{theme:?}: `{}` is {ratio}", label.content)),
            );
        }
    }
    faint
}

#[test]
fn every_word_on_every_page_stands_out_from_what_is_behind_it_in_every_theme() {
    let mut found = Vec::new();
    for theme in Theme::ALL {
        let mut rig = Rig::set_up(|setup| {
            (setup.settings.theme, setup.patch) = (theme, Patch::set_of("Set", vec![SetPart::default(); 2]));
        });
        // The part that is not chosen sounds too, which lights its bar.
        rig.press(Code::KeyA, "a", false);
        rig.wait_until(|rig| rig.app.around.meters.engine.sounding_parts == 0b11);
        for id in ["Parts", "lfo1"].into_iter().chain(TITLES.iter().map(|page| page.0)).chain(["Settings"]) {
            rig.click(id);
            found.extend(faint(&mut rig, theme));
        }
        rig.tap(Named::Escape);
        rig.click("Menu");
        found.extend(faint(&mut rig, theme));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_theme_that_is_chosen_is_kept_and_reaches_cached_shapes_and_pictures_at_once() {
    let mut rig = Rig::on_page("Draw");
    for theme in [Theme::Light, Theme::HighContrast, Theme::Dark] {
        ["Settings", "Theme", theme.label(), "Close"].into_iter().for_each(|id| rig.click(id));
        assert_eq!(rig.app.instrument.settings().theme, theme);
        let screen = rig.screenshot();
        for id in ["spectrum", "spectrogram", "time line"] {
            assert_eq!(ground(&screen, rig.bounds(id).shrink([8.0, 50.0])), theme::WELL.under(theme), "{id}");
        }
    }
}
