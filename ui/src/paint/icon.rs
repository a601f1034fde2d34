//! Icons, drawn as paths on a grid of 16 by 16 so that they need no font.

use std::f32::consts::{PI, TAU};

use iced::{Point, Vector};

use super::Sketch;
use crate::theme::Ink;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Icon {
    Left,
    Right,
    Down,
    Up,
    Menu,
    Save,
    Undo,
    Redo,
    Record,
    Stop,
    Capture,
    Panic,
    Help,
    Settings,
    Close,
    Check,
    Warning,
    Error,
    Folder,
    File,
    Pencil,
    Line,
    Points,
    Smooth,
    Erase,
    Bars,
    Select,
    Raise,
    Lower,
    Blur,
    Sizes,
    Widen,
    Fit,
    Plus,
    Minus,
    Bin,
    Loop,
    Flag,
    Import,
    Microphone,
    Play,
    Search,
    Power,
    Heart,
    FullHeart,
    Star,
    FullStar,
    More,
}

struct Pen<'a> {
    sketch: &'a mut Sketch,
    corner: Point,
    color: Ink,
}

impl Pen<'_> {
    const WIDTH: f32 = 1.4;

    fn at(&self, x: f32, y: f32) -> Point {
        self.corner + Vector::new(x, y)
    }

    /// Joins `x, y, x, y, …`.
    fn line(&mut self, path: &[f32]) -> &mut Self {
        let points = path.chunks_exact(2).map(|pair| self.at(pair[0], pair[1])).collect();
        self.sketch.line(points, Self::WIDTH, self.color);
        self
    }

    fn arc(&mut self, x: f32, y: f32, radius: f32, angles: [f32; 2]) -> &mut Self {
        self.sketch.arc(self.at(x, y), radius, angles, Self::WIDTH, self.color);
        self
    }

    fn dot(&mut self, x: f32, y: f32, radius: f32) -> &mut Self {
        self.sketch.disc(self.at(x, y), radius, self.color);
        self
    }

    fn solid(&mut self, path: &[f32]) -> &mut Self {
        let points = path.chunks_exact(2).map(|pair| self.at(pair[0], pair[1])).collect();
        self.sketch.polygon(points, self.color);
        self
    }
}

fn heart() -> Vec<f32> {
    let point = |step: u8| {
        let turn = f32::from(step) * TAU / 32.0;
        let height =
            13.0 * turn.cos() - 5.0 * (2.0 * turn).cos() - 2.0 * (3.0 * turn).cos() - (4.0 * turn).cos();
        [8.0 + 5.8 * turn.sin().powi(3), 7.3 - 0.36 * height]
    };
    (0..=32).flat_map(point).collect()
}

fn star() -> Vec<f32> {
    let point = |step: u8| {
        let ((sin, cos), radius) =
            ((f32::from(step) * TAU / 10.0).sin_cos(), [6.5, 2.9][usize::from(step % 2)]);
        [8.0 + radius * sin, 8.5 - radius * cos]
    };
    (0..=10).flat_map(point).collect()
}

impl Icon {
    #[rustfmt::skip]
    pub(crate) fn draw(self, sketch: &mut Sketch, centre: Point, color: Ink) {
        let corner = Point::new(centre.x.round() - 8.0, centre.y.round() - 8.0);
        let pen = &mut Pen { sketch, corner, color };
        match self {
            Self::Left => pen.line(&[10., 3.5, 5.5, 8., 10., 12.5]),
            Self::Right => pen.line(&[6., 3.5, 10.5, 8., 6., 12.5]),
            Self::Down => pen.line(&[5., 6.5, 8., 9.5, 11., 6.5]),
            Self::Up => pen.line(&[8., 13., 8., 3.]).line(&[4., 7., 8., 3., 12., 7.]),
            Self::Menu => pen.line(&[2.5, 3.5, 13.5, 3.5]).line(&[2.5, 7.5, 13.5, 7.5]).line(&[2.5, 11.5, 13.5, 11.5]),
            Self::Save => pen.line(&[2.5, 2.5, 11., 2.5, 13.5, 5., 13.5, 13.5, 2.5, 13.5, 2.5, 2.5])
                .line(&[5.5, 13.5, 5.5, 9.5, 10.5, 9.5, 10.5, 13.5]).line(&[5.5, 2.5, 5.5, 5.5, 9.5, 5.5]),
            Self::Undo => pen.line(&[5.5, 2.5, 2.5, 5.5, 5.5, 8.5]).line(&[2.5, 5.5, 9.5, 5.5])
                .arc(9.5, 9.5, 4., [-PI / 2., PI / 2.]).line(&[9.5, 13.5, 6., 13.5]),
            Self::Redo => pen.line(&[10.5, 2.5, 13.5, 5.5, 10.5, 8.5]).line(&[13.5, 5.5, 6.5, 5.5])
                .arc(6.5, 9.5, 4., [PI / 2., PI * 1.5]).line(&[6.5, 13.5, 10., 13.5]),
            Self::Record => pen.dot(8., 8., 4.5),
            Self::Stop => pen.solid(&[4., 4., 12., 4., 12., 12., 4., 12.]),
            Self::Capture => pen.arc(8., 8., 5.5, [-PI * 0.85, PI * 0.85]).line(&[2.5, 2.5, 2.5, 6., 6., 6.])
                .line(&[8.3, 5.5, 8.3, 8.3, 10.3, 9.6]),
            Self::Panic => pen.line(&[1.5, 6., 4., 6., 7.5, 3., 7.5, 13., 4., 10., 1.5, 10., 1.5, 6.])
                .line(&[10.5, 6., 14.5, 10.]).line(&[14.5, 6., 10.5, 10.]),
            Self::Help => pen.arc(8., 8., 6.5, [0., TAU]).arc(8., 6.4, 2., [-PI, PI * 0.35])
                .line(&[8.9, 8.2, 8., 9.1]).dot(8., 11.4, 0.9),
            Self::Settings => {
                let teeth = (0..=24).flat_map(|step| {
                    let (sin, cos) = ((step as f32 - 0.5) * TAU / 24. - PI / 2.).sin_cos();
                    let radius = if step % 4 < 2 { 6.7 } else { 4.8 };
                    [8. + radius * cos, 8. + radius * sin]
                });
                pen.line(&teeth.collect::<Vec<_>>()).arc(8., 8., 2., [0., TAU])
            }
            Self::Close => pen.line(&[4., 4., 12., 12.]).line(&[12., 4., 4., 12.]),
            Self::Check => pen.line(&[3.5, 8.5, 6.5, 11.5, 12.5, 4.5]),
            Self::Warning => pen.line(&[8., 2., 14.5, 13.5, 1.5, 13.5, 8., 2.]).line(&[8., 6.5, 8., 9.]).dot(8., 11.2, 0.8),
            Self::Folder => pen.line(&[1.5, 3.5, 6., 3.5, 7.5, 5.5, 14.5, 5.5, 14.5, 12.5, 1.5, 12.5, 1.5, 3.5]),
            Self::File => pen.line(&[3.5, 1.5, 9.5, 1.5, 12.5, 4.5, 12.5, 14.5, 3.5, 14.5, 3.5, 1.5]),
            Self::Pencil => pen.line(&[2.5, 13.5, 3.2, 10., 11., 2.2, 13.8, 5., 6., 12.8, 2.5, 13.5]).line(&[9.3, 4., 12., 6.7]),
            Self::Line => pen.line(&[3., 13., 13., 3.]).dot(3., 13., 1.8).dot(13., 3., 1.8),
            Self::Points => pen.line(&[2., 12., 7., 4., 14., 11.]).dot(2., 12., 1.8).dot(7., 4., 2.4).dot(14., 11., 1.8),
            Self::Smooth => {
                let wave = (0..=16).flat_map(|step| [1.5 + step as f32 * 13. / 16., 8. - 4. * (step as f32 * TAU / 16.).sin()]);
                pen.line(&wave.collect::<Vec<_>>())
            }
            Self::Erase => pen.line(&[13.5, 13.5, 5., 13.5, 2., 10.2, 9.5, 2.5, 14., 7., 7.7, 13.5]).line(&[5.5, 6.8, 10., 11.]),
            Self::Bars => pen.line(&[2.5, 13.5, 2.5, 6.]).line(&[6.5, 13.5, 6.5, 2.5]).line(&[10.5, 13.5, 10.5, 8.])
                .line(&[14.5, 13.5, 14.5, 11.]),
            Self::Select => pen.line(&[2.5, 5., 2.5, 2.5, 5., 2.5]).line(&[9., 2.5, 11.5, 2.5, 11.5, 5.])
                .line(&[2.5, 9., 2.5, 11.5, 5., 11.5]).solid(&[7., 7., 15., 10., 11.5, 11.5, 10., 15.]),
            Self::Raise => pen.arc(8., 8., 6., [0., TAU]).line(&[5., 8., 11., 8.]).line(&[8., 5., 8., 11.]),
            Self::Lower => pen.arc(8., 8., 6., [0., TAU]).line(&[5., 8., 11., 8.]),
            Self::Blur => pen.arc(8., 10., 4.2, [-PI * 0.17, PI * 1.17]).line(&[4.4, 7.9, 8., 1.8, 11.6, 7.9]),
            Self::Sizes => pen.dot(3., 11.5, 1.8).dot(10.2, 7., 4.3),
            Self::Widen => pen.line(&[4.5, 4.5, 1.5, 8., 4.5, 11.5]).line(&[11.5, 4.5, 14.5, 8., 11.5, 11.5]).line(&[2., 8., 14., 8.]),
            Self::Fit => pen.line(&[2.5, 6., 2.5, 3.5, 5.5, 3.5]).line(&[10.5, 3.5, 13.5, 3.5, 13.5, 6.])
                .line(&[13.5, 10., 13.5, 12.5, 10.5, 12.5]).line(&[5.5, 12.5, 2.5, 12.5, 2.5, 10.]),
            Self::Plus => pen.line(&[3., 7.5, 12., 7.5]).line(&[7.5, 3., 7.5, 12.]),
            Self::Minus => pen.line(&[3., 7.5, 12., 7.5]),
            Self::Bin => pen.line(&[2.5, 4.5, 13.5, 4.5]).line(&[4., 4.5, 4.7, 13.5, 11.3, 13.5, 12., 4.5])
                .line(&[6., 4.5, 6.3, 2.5, 9.7, 2.5, 10., 4.5]),
            Self::Loop => pen.line(&[2.5, 8., 2.5, 4.5, 13., 4.5]).line(&[11., 2., 13.5, 4.5, 11., 7.])
                .line(&[13.5, 8.5, 13.5, 11.5, 3., 11.5]).line(&[5., 9., 2.5, 11.5, 5., 14.]),
            Self::Flag => pen.line(&[4.5, 14., 4.5, 2.5]).solid(&[4.5, 2., 13., 5.5, 4.5, 9.]),
            Self::Import => pen.line(&[8., 2., 8., 10.]).line(&[5., 7., 8., 10., 11., 7.])
                .line(&[2.5, 10.5, 2.5, 13.5, 13.5, 13.5, 13.5, 10.5]),
            Self::Microphone => pen.arc(8., 4., 2.2, [-PI, 0.]).arc(8., 7.5, 2.2, [0., PI]).line(&[5.8, 4., 5.8, 7.5])
                .line(&[10.2, 4., 10.2, 7.5]).arc(8., 7.5, 4.8, [0., PI]).line(&[8., 12.3, 8., 14.5]),
            Self::Play => pen.solid(&[4.5, 3., 13., 8., 4.5, 13.]),
            Self::Search => pen.arc(7., 7., 4.5, [0., TAU]).line(&[10.5, 10.5, 14., 14.]),
            Self::Heart => pen.line(&heart()),
            Self::FullHeart => pen.solid(&heart()).line(&heart()),
            Self::Star => pen.line(&star()),
            Self::FullStar => pen.solid(&star()).line(&star()),
            Self::More => pen.dot(3., 8., 1.3).dot(8., 8., 1.3).dot(13., 8., 1.3),
            Self::Error => pen.arc(8., 8., 6., [0., TAU]).line(&[5.5, 5.5, 10.5, 10.5]).line(&[10.5, 5.5, 5.5, 10.5]),
            Self::Power => pen.arc(8., 8.5, 5., [-PI * 0.28, PI * 1.28]).line(&[8., 2.5, 8., 8.]),
        };
    }
}
