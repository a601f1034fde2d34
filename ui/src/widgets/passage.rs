//! Wrapped text in a box of a set size.
//!
//! When one of the toolkit's own paragraphs grows, the software renderer repaints only the space that it had.

use std::borrow::Cow;

use iced::Fill;

use crate::about::{About, Role};
use crate::paint::{Align, Look, Painted, Painter, Sketch, rect, text_width};
use crate::signal::Element;
use crate::theme::{self, Ink};

/// It fills the space that it is given. What does not fit ends in an ellipsis, and is in a tip.
pub(crate) fn passage<'a, M: 'a>(content: impl Into<Cow<'a, str>>, size: f32, color: Ink) -> Element<'a, M> {
    Painted::new(Passage { content: content.into(), size, color }, Fill, Fill).into()
}

struct Passage<'a> {
    content: Cow<'a, str>,
    size: f32,
    color: Ink,
}

impl Passage<'_> {
    fn line_height(&self) -> f32 {
        (self.size * 1.3).round()
    }

    /// The last line holds all that is left.
    fn lines(&self, width: f32, height: f32) -> Vec<&str> {
        let most = (height / self.line_height()) as usize;
        let (mut lines, mut rest) = (Vec::new(), self.content.trim());
        while lines.len() + 1 < most && !rest.is_empty() {
            let whole = rest.lines().next().unwrap_or_default();
            let mut ends = whole.match_indices(' ').map(|(end, _)| end).chain([whole.len()]);
            let first = ends.next().unwrap_or_default();
            let end = ends.take_while(|&end| text_width(&whole[..end], self.size) <= width).last();
            let (line, after) = rest.split_at(end.unwrap_or(first));
            lines.push(line);
            rest = after.trim_start();
        }
        lines.extend((!rest.is_empty()).then_some(rest));
        lines
    }
}

impl<M> Painter<M> for Passage<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        let (size, height) = (sketch.size, self.line_height());
        for (row, line) in self.lines(size.width, size.height).into_iter().enumerate() {
            let space = rect(0.0, row as f32 * height, size.width, height);
            sketch.text(line, space, Align::Left, self.size, self.color);
        }
    }

    fn about(&self, (): &()) -> About {
        About::new(Role::Label, &*self.content).live(self.color == theme::ALERT)
    }

    fn tip(&self, look: Look) -> Option<[String; 2]> {
        let lines = self.lines(look.bounds.width, look.bounds.height);
        let is_cut = lines.iter().any(|line| text_width(line, self.size) > look.bounds.width);
        is_cut.then(|| [String::new(), self.content.to_string()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_between_words_and_the_last_keeps_the_rest() {
        let passage =
            Passage { content: "one two three\nfour five six".into(), size: 10.0, color: theme::TEXT };
        let width = text_width("four five", 10.0);
        assert_eq!(passage.lines(width, 100.0), ["one two", "three", "four five", "six"]);
        assert_eq!(passage.lines(width, 30.0), ["one two", "three\nfour five six"]);
    }
}
