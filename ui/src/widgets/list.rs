//! A list that scrolls, with one row chosen.

use std::cell::Cell;

use iced::keyboard::key::Named;
use iced::mouse::{Button, Interaction};
use iced::{Fill, Length, Point, Rectangle};

use crate::about::About;
use crate::paint::{Align, Icon, Input, Look, Painted, Painter, Sketch, rect};
use crate::signal::{Element, Item, Signal};
use crate::theme;

const ROW: f32 = 26.0;
/// A list narrower than this has its details on a second line.
const NARROW: f32 = 400.0;
const SECOND_LINE: f32 = 12.0;
const WAVEFORM: f32 = 64.0;
const SCROLLBAR: f32 = 12.0;

#[derive(Clone, Default)]
pub(crate) struct Row {
    pub(crate) icon: Option<Icon>,
    pub(crate) name: String,
    /// Dim, in a second column or line.
    pub(crate) detail: String,
    /// Dim, at the right.
    pub(crate) tag: String,
    /// A waveform at the left, which has its room even while it is empty.
    pub(crate) peaks: Option<Vec<f32>>,
}

/// It asks only for the rows that are in view, however many there are.
pub(crate) struct List<'a, M> {
    pub(crate) count: usize,
    pub(crate) row: Box<dyn Fn(usize) -> Row + 'a>,
    /// Whether any row has a detail.
    pub(crate) has_details: bool,
    pub(crate) chosen: Option<usize>,
    /// Takes the row, and whether it was confirmed by a double click or by Enter.
    pub(crate) on_choose: Box<dyn Fn(usize, bool) -> M + 'a>,
    /// For a right click on a row. An empty one does not open.
    pub(crate) menu: Box<dyn Fn(usize) -> Vec<Item<M>> + 'a>,
}

pub(crate) fn list<'a, M: 'a>(
    id: &'static str,
    rows: Vec<Row>,
    chosen: Option<usize>,
    width: impl Into<Length>,
    on_choose: impl Fn(usize, bool) -> M + 'a,
) -> Element<'a, M> {
    let (count, has_details) = (rows.len(), rows.iter().any(|row| !row.detail.is_empty()));
    let (row, menu) = (Box::new(move |index: usize| rows[index].clone()), Box::new(|_| Vec::new()));
    Painted::new(List { count, row, has_details, chosen, on_choose: Box::new(on_choose), menu }, width, Fill)
        .id(id)
        .into()
}

#[derive(Default)]
pub(crate) struct Scroll {
    /// The first row in view.
    top: Cell<f32>,
    /// The choice and the length when last seen. A change brings the choice into view.
    seen: Cell<(Option<usize>, usize)>,
    is_dragged: bool,
}

impl<M> List<'_, M> {
    fn row_height(&self, look: Look) -> f32 {
        let has_two_lines = look.bounds.width < NARROW && self.has_details;
        if has_two_lines { ROW + SECOND_LINE } else { ROW }
    }

    /// The first row in view, and how many fit.
    fn window(&self, scroll: &Scroll, look: Look) -> (usize, usize) {
        let fitting = (((look.bounds.height - 2.0 * theme::GAP) / self.row_height(look)) as usize).max(1);
        let mut top = scroll.top.get();
        if scroll.seen.replace((self.chosen, self.count)) != (self.chosen, self.count) {
            let chosen = self.chosen.unwrap_or(0) as f32;
            let nearest = top.min(chosen).max(chosen + 1.0 - fitting as f32);
            top = if (nearest - top).abs() > 1.5 { chosen - (fitting / 2) as f32 } else { nearest };
        }
        scroll.top.set(top.clamp(0.0, self.count.saturating_sub(fitting) as f32));
        (scroll.top.get().round() as usize, fitting)
    }
}

fn waveform(peaks: &[f32], area: Rectangle, sketch: &mut Sketch) {
    let (highest, width) = (peaks.iter().copied().fold(1e-3, f32::max), area.width / peaks.len() as f32);
    for (place, peak) in peaks.iter().enumerate() {
        let reach = (peak / highest * area.height / 2.0).round().max(0.5);
        sketch.block(
            rect(area.x + place as f32 * width, area.center_y() - reach, width, 2.0 * reach),
            theme::IDLE,
        );
    }
}

impl<M> Painter<M> for List<'_, M> {
    type Memory = Scroll;

    fn paint(&self, scroll: &Scroll, look: Look, sketch: &mut Sketch) {
        sketch.well();
        let (top, fitting) = self.window(scroll, look);
        let height = self.row_height(look);
        let scrolls = self.count > fitting;
        let width = sketch.size.width - theme::GAP - if scrolls { SCROLLBAR } else { theme::GAP };
        for index in (top..self.count).take(fitting) {
            let row = (self.row)(index);
            let area = rect(theme::GAP, theme::GAP + (index - top) as f32 * height, width, height);
            if self.chosen == Some(index) {
                sketch.rounded(area, theme::RADIUS, theme::HOVER);
                sketch.rounded(rect(area.x, area.y + 5.0, 2.0, height - 10.0), 1.0, theme::ADDITIVE);
            } else if look.pointer.is_some_and(|at| area.contains(at)) {
                sketch.rounded(area, theme::RADIUS, theme::PANEL);
            }
            let mut space = Rectangle { height: ROW, ..area.shrink([0.0, 10.0]) };
            if let Some(peaks) = &row.peaks {
                waveform(peaks, rect(space.x, area.y + 6.0, WAVEFORM, height - 12.0), sketch);
                (space.x, space.width) =
                    (space.x + WAVEFORM + theme::PAD, space.width - WAVEFORM - theme::PAD);
            }
            let beneath = rect(space.x, space.y + ROW - 5.0, space.width, 14.0);
            if let Some(mark @ (Icon::FullHeart | Icon::FullStar)) = row.icon {
                // At the right, so that the names stay in line.
                mark.draw(
                    sketch,
                    Point::new(space.x + space.width - 6.0, space.center_y()),
                    if mark == Icon::FullStar { theme::PLAYER } else { theme::MACRO },
                );
                space.width -= 20.0;
            } else if let Some(icon) = row.icon {
                icon.draw(sketch, Point::new(space.x + 8.0, space.center_y()), theme::DIM);
                (space.x, space.width) = (space.x + 24.0, space.width - 24.0);
            }
            space.width -= sketch.caption(&row.tag, space, Align::Right, theme::DIM) + theme::PAD;
            let column = if row.detail.is_empty() || height > ROW { space.width } else { 190.0 };
            sketch.text(
                &row.name,
                rect(space.x, space.y, column, ROW),
                Align::Left,
                theme::BODY,
                theme::TEXT,
            );
            let rest = rect(space.x + column + theme::PAD, space.y, space.width - column - theme::PAD, ROW);
            sketch.caption(&row.detail, if height > ROW { beneath } else { rest }, Align::Left, theme::DIM);
        }
        if scrolls {
            let (length, count) = (sketch.size.height - 2.0 * theme::GAP, self.count as f32);
            let thumb = (length * fitting as f32 / count).max(ROW);
            let y = theme::GAP + (length - thumb) * top as f32 / (count - fitting as f32);
            sketch.rounded(rect(sketch.size.width - 8.0, y, 4.0, thumb), 2.0, theme::IDLE);
        }
    }

    fn input(&self, scroll: &mut Scroll, look: Look, input: Input<'_>) -> Option<Signal<M>> {
        let (top, fitting) = self.window(scroll, look);
        let last = self.count.checked_sub(1)?;
        if let Input::Press { at, .. } = input {
            scroll.is_dragged = last >= fitting && at.x > look.bounds.width - SCROLLBAR;
        }
        match input {
            Input::Press { at, .. } | Input::Drag { at, .. } if scroll.is_dragged => {
                scroll.top.set(at.y / look.bounds.height * self.count as f32 - fitting as f32 / 2.0);
                None
            }
            Input::Press { at, button, is_double } => {
                let index = top + ((at.y - theme::GAP) / self.row_height(look)) as usize;
                match button {
                    _ if index > last || index >= top + fitting => None,
                    Button::Left => Some((self.on_choose)(index, is_double).into()),
                    Button::Right => {
                        let (items, at) = ((self.menu)(index), look.bounds.position() + (at - Point::ORIGIN));
                        (!items.is_empty()).then(|| Signal::Menu(rect(at.x, at.y, 0.0, 0.0), items))
                    }
                    _ => None,
                }
            }
            Input::Wheel { by, .. } => {
                scroll.top.set(scroll.top.get() - 3.0 * by.y);
                None
            }
            Input::Key(Named::ContextMenu) => {
                let (items, row) = ((self.menu)(self.chosen?), self.chosen?.saturating_sub(top).min(fitting));
                let y = look.bounds.y + (row + 1) as f32 * self.row_height(look);
                (!items.is_empty()).then(|| Signal::Menu(rect(look.bounds.x + ROW, y, 0.0, 0.0), items))
            }
            Input::Choose(index) => Some((self.on_choose)(index, false).into()),
            Input::Key(Named::Home) => Some((self.on_choose)(0, false).into()),
            Input::Key(Named::End) => Some((self.on_choose)(last, false).into()),
            _ if input.is_enter() => Some((self.on_choose)(self.chosen?, true).into()),
            _ => {
                let step = input.arrow().filter(|step| step.y != 0.0)?.y as isize;
                let next = self.chosen.map_or(0, |index| index.saturating_add_signed(-step).min(last));
                Some((self.on_choose)(next, false).into())
            }
        }
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::Pointer
    }

    fn about(&self, _: &Self::Memory) -> About {
        About::list("", self.count, self.chosen, |index| {
            let Row { icon, name, detail, tag, .. } = (self.row)(index);
            let mark = match icon {
                Some(Icon::FullHeart) => "favourite",
                Some(Icon::FullStar) => "starred",
                Some(Icon::Folder) => "folder",
                _ => "",
            };
            Vec::from_iter([&name, mark, &tag, &detail].into_iter().filter(|words| !words.is_empty()))
                .join(", ")
        })
    }

    fn takes_focus(&self) -> bool {
        true
    }
}
