//! A drawing as plain data, which can be compared with the last frame's.

use iced::advanced::image::Handle;
use iced::advanced::renderer::Quad;
use iced::widget::canvas::{self, Frame, LineCap, LineDash, LineJoin, Path, Stroke, gradient, path};
use iced::{Border, Color, Point, Radians, Rectangle, Size};

use super::text::{Align, Label};
use crate::theme::{self, Ink, Theme};

pub(crate) fn rect(x: f32, y: f32, width: f32, height: f32) -> Rectangle {
    Rectangle { x, y, width, height }
}

/// The graph of `y(x)` across `area`, with a point every `step` pixels or so, kept within the area.
pub(crate) fn trace(area: Rectangle, step: f32, mut y: impl FnMut(f32) -> f32) -> Vec<Point> {
    let steps = (area.width / step).ceil().max(1.0);
    (0..=steps as usize)
        .map(|index| area.x + area.width * index as f32 / steps)
        .map(|x| Point::new(x, y(x).max(area.y).min(area.y + area.height)))
        .collect()
}

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Block(Rectangle),
    Rounded(Rectangle, f32),
    Outline(Rectangle, f32),
    Disc(Point, f32),
    Polygon(Vec<Point>),
    /// A polygon whose colour fades between two heights.
    Wash(Vec<Point>, [f32; 2]),
    Line(Vec<Point>, f32),
    Dashes(Vec<Point>),
    Arc {
        centre: Point,
        radius: f32,
        angles: [f32; 2],
        width: f32,
    },
}

/// Shapes in the order drawn, with pictures and then sprites beneath them all, and text above.
/// The origin is the widget's top left corner.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sketch {
    pub(crate) size: Size,
    pub(crate) theme: Theme,
    pub(crate) labels: Vec<Label>,
    pub(super) pictures: Vec<(Rectangle, Handle)>,
    pub(super) sprites: Vec<(Quad, Color)>,
    shapes: Vec<(Shape, Color)>,
}

impl Sketch {
    pub(super) fn new(size: Size, theme: Theme) -> Self {
        Self { size, theme, ..Self::default() }
    }

    fn push(&mut self, shape: Shape, color: Ink) {
        self.shapes.push((shape, color.under(self.theme)));
    }

    pub(crate) fn bounds(&self) -> Rectangle {
        Rectangle::with_size(self.size)
    }

    /// The ground of a display.
    pub(crate) fn well(&mut self) {
        // Only the ends are smoothed, which is the slow way to fill.
        let (Size { width, height }, radius) = (self.size, theme::RADIUS);
        for y in [0.0, height - 2.0 * radius] {
            self.rounded(rect(0.0, y, width, 2.0 * radius), radius, theme::WELL);
        }
        self.block(rect(0.0, radius, width, height - 2.0 * radius), theme::WELL);
        self.rim(self.bounds());
    }

    /// The same around an `area` that pictures fill.
    pub(crate) fn well_around(&mut self, area: Rectangle) {
        let (Size { width, height }, floor, right) = (self.size, area.y + area.height, area.x + area.width);
        self.rounded(rect(0.0, 0.0, width, area.y), theme::RADIUS, theme::WELL);
        self.rounded(rect(0.0, floor, width, height - floor), theme::RADIUS, theme::WELL);
        for (x, width) in [(0.0, area.x), (right, width - right)] {
            self.block(rect(x, theme::RADIUS, width, height - 2.0 * theme::RADIUS), theme::WELL);
        }
        self.rim(self.bounds());
    }

    /// The ground of a control.
    pub(crate) fn surface(&mut self, area: Rectangle, color: Ink) {
        self.rounded(area, theme::RADIUS, color);
        if self.theme != Theme::Dark {
            self.outline(area, theme::RADIUS, theme::EDGE);
        }
    }

    /// In high contrast, where all surfaces are black, the edge of a large one.
    pub(crate) fn rim(&mut self, area: Rectangle) {
        if self.theme == Theme::HighContrast {
            let Rectangle { x, y, width, height } = area;
            for (x, y) in [(x, y), (x + width - 1.0, y + height - 1.0)] {
                self.block(rect(area.x, y, width, 1.0), theme::EDGE);
                self.block(rect(x, area.y, 1.0, height), theme::EDGE);
            }
        }
    }

    /// The software renderer places it truly only if it has a pixel for each logical one.
    pub(crate) fn picture(&mut self, area: Rectangle, pixels: Handle) {
        self.pictures.push((area, pixels));
    }

    /// A block that moves over a picture. A change of any shape repaints the whole widget, and this only itself.
    pub(crate) fn sprite(&mut self, area: Rectangle, color: Ink) {
        let bounds = rect(area.x.round(), area.y.round(), area.width.round(), area.height.round());
        self.sprites.push((Quad { bounds, ..Quad::default() }, color.under(self.theme)));
    }

    /// A circle that is a sprite.
    pub(crate) fn ring(&mut self, centre: Point, radius: f32, color: Ink) {
        let bounds = Rectangle::new(centre, Size::ZERO).expand(radius);
        let border = Border { color: color.under(self.theme), width: 1.0, radius: radius.into() };
        self.sprites.push((Quad { bounds, border, ..Quad::default() }, Color::TRANSPARENT));
    }

    pub(super) fn has_shapes_of(&self, other: &Self) -> bool {
        self.shapes == other.shapes
    }

    /// A rectangle on whole pixels: the cheapest shape.
    pub(crate) fn block(&mut self, area: Rectangle, color: Ink) {
        let area = rect(area.x.round(), area.y.round(), area.width.round(), area.height.round());
        if area.width > 0.0 && area.height > 0.0 {
            self.push(Shape::Block(area), color);
        }
    }

    pub(crate) fn rounded(&mut self, area: Rectangle, radius: f32, color: Ink) {
        if area.width > 0.0 && area.height > 0.0 {
            self.push(Shape::Rounded(area, radius), color);
        }
    }

    /// A line of one pixel just inside `area`.
    pub(crate) fn outline(&mut self, area: Rectangle, radius: f32, color: Ink) {
        self.push(Shape::Outline(area.shrink(0.5), radius), color);
    }

    pub(crate) fn disc(&mut self, centre: Point, radius: f32, color: Ink) {
        self.push(Shape::Disc(centre, radius), color);
    }

    /// Something to take hold of: a ring, which fills when `is_lit`.
    pub(crate) fn handle(&mut self, centre: Point, is_lit: bool, color: Ink) {
        self.disc(centre, if is_lit { 5.0 } else { 4.0 }, color);
        self.disc(centre, 2.5, if is_lit { theme::TEXT } else { theme::WELL });
    }

    pub(crate) fn polygon(&mut self, points: Vec<Point>, color: Ink) {
        self.push(Shape::Polygon(points), color);
    }

    /// Fills between a graph and the height `base`.
    pub(crate) fn area(&mut self, graph: &[Point], base: f32, color: Ink) {
        self.polygon(closed(graph, base), color);
    }

    /// A graph as a line, with its colour fading beneath it towards the height `base`.
    pub(crate) fn curve(&mut self, graph: Vec<Point>, base: f32, color: Ink) {
        let (top, bottom) = graph.iter().fold((base, base), |(a, b), p| (a.min(p.y), b.max(p.y)));
        if bottom - base > 1.0 {
            self.area(&graph, base, color.scale_alpha(0.12));
        } else if base - top > 1.0 {
            self.push(Shape::Wash(closed(&graph, base), [top, base]), color);
        }
        self.line(graph, 1.75, color);
    }

    pub(crate) fn line(&mut self, points: Vec<Point>, width: f32, color: Ink) {
        self.push(Shape::Line(points, width), color);
    }

    pub(crate) fn dashes(&mut self, points: Vec<Point>, color: Ink) {
        self.push(Shape::Dashes(points), color);
    }

    /// `angles` are radians, clockwise from three o'clock, in either order.
    pub(crate) fn arc(&mut self, centre: Point, radius: f32, angles: [f32; 2], width: f32, color: Ink) {
        let angles = [angles[0].min(angles[1]), angles[0].max(angles[1])];
        if angles[1] - angles[0] > 0.01 {
            self.push(Shape::Arc { centre, radius, angles, width }, color);
        }
    }

    /// Returns the width that it took.
    pub(crate) fn text(&mut self, text: &str, space: Rectangle, align: Align, size: f32, color: Ink) -> f32 {
        if text.is_empty() {
            return 0.0;
        }
        let label = Label::new(text, space, align, size, color.under(self.theme));
        let width = label.bounds.width;
        self.labels.push(label);
        width
    }

    /// Text at the smallest size.
    pub(crate) fn caption(&mut self, text: &str, space: Rectangle, align: Align, color: Ink) -> f32 {
        self.text(text, space, align, theme::SMALL, color)
    }

    pub(super) fn draw_shapes(&self, frame: &mut Frame) {
        for &(ref shape, color) in &self.shapes {
            let stroke = |width| Stroke {
                line_cap: LineCap::Round,
                line_join: LineJoin::Round,
                ..Stroke::default().with_color(color).with_width(width)
            };
            let rounded = |area: &Rectangle, radius: f32| {
                Path::rounded_rectangle(area.position(), area.size(), radius.into())
            };
            match shape {
                Shape::Block(area) => frame.fill_rectangle(area.position(), area.size(), color),
                Shape::Rounded(area, radius) => frame.fill(&rounded(area, *radius), color),
                Shape::Outline(area, radius) => frame.stroke(&rounded(area, *radius), stroke(1.0)),
                Shape::Disc(centre, radius) => frame.fill(&Path::circle(*centre, *radius), color),
                Shape::Polygon(points) => frame.fill(&through(points), color),
                Shape::Wash(points, [top, base]) => {
                    let fade = gradient::Linear::new(Point::new(0.0, *top), Point::new(0.0, *base))
                        .add_stop(0.0, color.scale_alpha(0.26))
                        .add_stop(1.0, color.scale_alpha(0.02));
                    frame.fill(&through(points), canvas::Gradient::Linear(fade));
                }
                Shape::Line(points, width) => frame.stroke(&through(points), stroke(*width)),
                Shape::Dashes(points) => {
                    let line_dash = LineDash { segments: &[3.0, 4.0], offset: 0 };
                    frame.stroke(&through(points), Stroke { line_dash, ..stroke(1.0) });
                }
                &Shape::Arc { centre, radius, angles: [from, to], width } => {
                    let (start_angle, end_angle) = (Radians(from), Radians(to));
                    let arc = path::Arc { center: centre, radius, start_angle, end_angle };
                    frame.stroke(&Path::new(|path| path.arc(arc)), stroke(width));
                }
            }
        }
    }
}

fn closed(graph: &[Point], base: f32) -> Vec<Point> {
    let feet = graph.last().into_iter().chain(graph.first()).map(|end| Point::new(end.x, base));
    graph.iter().copied().chain(feet).collect()
}

fn through(points: &[Point]) -> Path {
    Path::new(|path| {
        let mut points = points.iter().filter(|point| point.x.is_finite() && point.y.is_finite());
        points.next().into_iter().for_each(|&first| path.move_to(first));
        points.for_each(|&point| path.line_to(point));
    })
}
