//! The editor that opens above the strip: one source's settings, and what it moves.

use iced::widget::{column, container, row, space};
use iced::{Center, Fill};
use syncline_engine::{Choice, ModSource, Param, Route};

use super::envelope::Envelope;
use super::lfo::Wave;
use super::{ENVELOPES, Event, targets};
use crate::controls::{self, bar, knobs, select};
use crate::edit::{Control, routes};
use crate::groups;
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{self, GAP, GUTTER, PAD};
use crate::timing::LFOS;
use crate::widgets::{Button, Text, header, paragraph};

pub(crate) fn editor<'a>(scene: &Scene<'a>, source: ModSource) -> Element<'a, Event> {
    let (scene, unit) = (*scene, if scene.is_roomy() { 64.0 } else { 54.0 });
    let dials = |first: &[Param], elsewhere: &[Param]| {
        let params = groups::completed(first, elsewhere);
        container(knobs::<Event>(&scene, &params, usize::MAX))
            .width(unit * params.len() as f32)
            .center_y(Fill)
    };
    let stacked =
        |three: [Element<'a, Event>; 3]| container(column(three).spacing(GAP)).width(112).center_y(Fill);
    let settings = if ENVELOPES.contains(&source) {
        let params = Param::ENVELOPES[source.index()];
        let curves = [
            (params.attack_curve, "A curve"),
            (params.decay_curve, "D curve"),
            (params.release_curve, "R curve"),
        ];
        row![
            lift(Painted::new(Envelope { scene, source }, Fill, Fill).id("envelope"), Event::Control),
            dials(
                &[params.attack, params.decay, params.sustain, params.release],
                &curves.map(|(param, _)| param)
            ),
            stacked(curves.map(|(param, label)| bar(&scene, Control::Param(param), label))),
        ]
    } else if LFOS.contains(&source) {
        let wave = Wave { scene, source };
        let lfo = wave.params();
        let choices = [lfo.shape, lfo.sync, lfo.mode];
        row![
            Painted::new(wave, Fill, Fill).id("LFO wave"),
            dials(&[lfo.rate, lfo.fade, lfo.phase], &choices),
            stacked(choices.map(|param| select(&scene, param, param.label()))),
        ]
    } else {
        let own = Param::MACROS.into_iter().find(|&param| groups::source_of(param) == Some(source));
        row![own.map(|param| dials(&[param], &[]))]
    };
    let about = column![
        header(row![Text::heading(source.label()).color(theme::of_source(source))]),
        paragraph(source.help(), theme::DIM)
    ];
    let has_picture = ENVELOPES.contains(&source) || LFOS.contains(&source);
    row![
        about.width(if has_picture { 2.0 * unit } else { 168.0 }).padding(iced::Padding::ZERO.left(GUTTER)),
        settings.spacing(PAD),
        moved(&scene, source, if has_picture { 1 } else { 3 }),
        (!has_picture).then(space::horizontal),
        Button::icon(Icon::Close, "Close the editor", Event::Close).help("Esc"),
    ]
    .spacing(PAD)
    .into()
}

/// The routes from `source`, in as many as `columns`.
fn moved<'a>(scene: &Scene<'a>, source: ModSource, columns: usize) -> Element<'a, Event> {
    let (rows, width) = if scene.is_roomy() { (3, 270) } else { (2, 236) };
    let own = scene.patch.routes.iter().enumerate();
    let own: Vec<_> = own.filter(|(_, route)| route.source == source || route.via == Some(source)).collect();
    let line = |&(index, route): &(usize, &Route)| {
        let remove = Event::Control(controls::Event::Route(index, routes::Change::Remove));
        row![
            bar(scene, Control::Amount(index), Control::title(route.target)),
            Button::text(format!("Remove {}", Control::Amount(index).name(scene.patch)), remove)
                .id("Remove the route")
                .only(Icon::Bin)
        ]
        .into()
    };
    let tables = own
        .chunks(rows)
        .take(columns)
        .map(|own| column(own.iter().map(line)).spacing(GAP).width(width).into());
    let body: Element<'a, Event> = match own.len() {
        0 => container(paragraph(unrouted(source), theme::DIM)).padding([0.0, GUTTER]).width(width).into(),
        _ => row(tables).spacing(PAD).into(),
    };
    let hidden = own.len().saturating_sub(rows * columns);
    let heading = row![
        container(Text::caption("Moves")).padding([0.0, GUTTER]).width(Fill),
        (hidden > 0)
            .then(|| Button::text(format!("{hidden} more"), Event::Matrix).help("In the matrix").flat()),
        Button::menu("Add a target", move || targets(source)).with(Icon::Plus).flat(),
    ];
    column![header(heading.width(width).align_y(Center)), body].spacing(GAP).into()
}

fn unrouted(source: ModSource) -> &'static str {
    match source {
        ModSource::Env1 => "Each voice’s loudness. For more, drag it from the strip on to any knob.",
        ModSource::Env2 => {
            "The cutoff, as far as the filter’s Env 2 knob says. For more, drag it from the strip on to any knob."
        }
        _ => "Nothing yet. Drag it from the strip on to any knob, on any page.",
    }
}
