//! One line of text, measured and placed.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use iced::advanced::graphics::text::Paragraph;
use iced::advanced::renderer::{Quad, Renderer as _};
use iced::advanced::text::{self, Paragraph as _, Renderer as _};
use iced::{Color, Point, Rectangle, Renderer, Size, Vector, alignment};

use super::rect;
use crate::theme;

/// The width of a space at a size of one pixel.
const SPACE: f32 = 0.265;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
}

/// A line of text with its exact bounds. Text drawn through a canvas has none, and the software
/// renderer would repaint all of it for every change anywhere.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Label {
    pub(crate) content: String,
    pub(crate) bounds: Rectangle,
    /// Whether it had to be shortened to fit.
    pub(crate) is_cut: bool,
    size: f32,
    pub(crate) color: Color,
}

impl Label {
    /// Centres `content` vertically in `space`, and ends it with an ellipsis if it is too wide.
    pub(super) fn new(content: &str, space: Rectangle, align: Align, size: f32, color: Color) -> Self {
        let mut content: String =
            content.chars().take(400).map(|c| if c.is_control() { ' ' } else { c }).collect();
        let is_cut = text_width(&content, size) > space.width + 0.5;
        if is_cut {
            let ends: Vec<_> = content.char_indices().map(|(end, _)| end).collect();
            let shortened = |end: usize| format!("{}…", content[..end].trim_end());
            let fitting = ends.partition_point(|&end| text_width(&shortened(end), size) <= space.width);
            content = shortened(ends.get(fitting.saturating_sub(1)).copied().unwrap_or(0));
        }
        let (width, height) = (text_width(&content, size), line_height(size));
        let x = match align {
            Align::Left => space.x,
            Align::Centre => space.center_x() - width / 2.0,
            Align::Right => space.x + space.width - width,
        };
        let corner = Point::new(x.round(), (space.center_y() - height / 2.0).round());
        Self { content, bounds: Rectangle::new(corner, Size::new(width, height)), is_cut, size, color }
    }

    /// An invisible quad that changes whenever the label does, so that all of it is repainted. The software renderer
    /// pairs each word with what had its place in the last frame's list. If that was a widget's geometry, it looks
    /// for the word at the geometry's offset, and leaves a gap where the word is.
    fn claim(&self, renderer: &mut Renderer, origin: Vector) {
        let [r, g, b, ..] = BuildHasherDefault::<DefaultHasher>::new()
            .hash_one((&self.content, self.color.into_rgba8()))
            .to_le_bytes();
        let quad = Quad { bounds: self.bounds + origin, ..Quad::default() };
        renderer.fill_quad(quad, Color::from_rgba8(r, g, b, 0.0));
    }

    /// Draws word by word: the software renderer caches no empty glyph, and so would run the font's
    /// hinting program anew for every space in every frame.
    pub(super) fn draw(&self, renderer: &mut Renderer, origin: Vector) {
        self.claim(renderer, origin);
        let mut corner = self.bounds.position() + origin;
        for word in self.content.split(' ') {
            let width = ems(word) * self.size;
            if !word.is_empty() {
                // The slack keeps rounding from wrapping the last letter.
                let bounds = rect(corner.x.round(), corner.y, width.ceil() + 1.0, self.bounds.height);
                let text = setting(word.into(), self.size, bounds.size());
                renderer.fill_text(text, bounds.position(), self.color, bounds.expand([0.0, 1.0]));
            }
            corner.x += width + SPACE * self.size;
        }
    }
}

fn line_height(size: f32) -> f32 {
    (size * 0.6).ceil() * 2.0
}

fn setting<Content>(content: Content, size: f32, bounds: Size) -> text::Text<Content> {
    text::Text {
        content,
        bounds,
        size: size.into(),
        line_height: text::LineHeight::Absolute(line_height(size).into()),
        font: theme::FONT,
        align_x: text::Alignment::Left,
        align_y: alignment::Vertical::Top,
        shaping: text::Shaping::Advanced,
        wrapping: text::Wrapping::None,
    }
}

/// The width of one line in logical pixels, rounded up.
pub(crate) fn text_width(content: &str, size: f32) -> f32 {
    ((content.split(' ').map(|word| ems(word) + SPACE).sum::<f32>() - SPACE) * size).ceil()
}

/// A word's width at a size of one pixel.
fn ems(content: &str) -> f32 {
    const REMEMBERED: usize = 4096;
    thread_local! {

        static WIDTHS: RefCell<HashMap<String, f32>> = RefCell::default();
    }
    WIDTHS.with_borrow_mut(|widths| {
        widths.get(content).copied().unwrap_or_else(|| {
            if widths.len() >= REMEMBERED {
                widths.clear();
            }
            let width = Paragraph::with_text(setting(content, theme::BODY, Size::INFINITE)).min_width();
            widths.insert(content.into(), width / theme::BODY);
            width / theme::BODY
        })
    })
}

#[cfg(test)]
mod tests {
    use iced::advanced::graphics::geometry::Renderer as _;
    use iced::widget::canvas::Cache;
    use iced_tiny_skia::Layer;

    use super::*;

    /// What the software renderer is left with after `draw`.
    fn frame(draw: impl FnOnce(&mut Renderer)) -> Layer {
        let mut renderer =
            Renderer::Secondary(iced_tiny_skia::Renderer::new(theme::FONT, theme::BODY.into()));
        renderer.reset(rect(0.0, 0.0, 800.0, 600.0));
        draw(&mut renderer);
        let Renderer::Secondary(software) = &mut renderer else { unreachable!() };
        software.layers()[0].clone()
    }

    #[test]
    fn a_word_that_takes_the_place_of_geometry_in_the_list_is_repainted_where_it_is() {
        let before = frame(|renderer| {
            let geometry = Cache::<Renderer>::new().draw(renderer, Size::new(10.0, 10.0), |_| {});
            renderer.with_translation(Vector::new(400.0, 300.0), |renderer| renderer.draw_geometry(geometry));
        });
        let label =
            Label::new("Word", rect(20.0, 20.0, 100.0, 14.0), Align::Left, theme::SMALL, Color::WHITE);
        let covers = |damage: &[Rectangle]| damage.iter().any(|area| label.bounds.is_within(area));
        let mut after = frame(|renderer| label.draw(renderer, Vector::ZERO));
        assert!(covers(&Layer::damage(&before, &after)));
        after.quads.clear();
        assert!(!covers(&Layer::damage(&before, &after)), "the toolkit is mended, so `claim` can go");
    }
}
