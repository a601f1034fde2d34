//! Changes to the time line, and to single partials.

use syncline_engine::{Choice, Keyframe, Layer, PartialEdit, Spectrum};

use super::drawing::{Polyline, Sheet};

/// Seconds to a new keyframe after the last.
const STEP: f32 = 0.5;
/// Seconds over which what is drawn on a span fades in before it, and out after it.
const FADE: f32 = 0.02;
/// Times are whole milliseconds, so two that are this near are one.
const SAME: f32 = 0.0005;

/// The time of the first keyframe, or of the start of a recording's tracks.
pub(crate) fn start(spectrum: &Spectrum) -> f32 {
    spectrum
        .keyframes
        .first()
        .filter(|_| spectrum.recorded_seconds().is_none())
        .map_or(0.0, |first| first.time)
}

/// The time of the last keyframe, or of the end of a recording's tracks if that is later.
pub(crate) fn end(spectrum: &Spectrum) -> f32 {
    let recorded = spectrum.recorded_seconds().unwrap_or(0.0) as f32;
    spectrum.keyframes.last().map_or(0.0, |last| last.time).max(recorded)
}

/// The value of `additive.position` that stands at `time`.
pub(crate) fn position(spectrum: &Spectrum, time: f32) -> f32 {
    let start = start(spectrum);
    ((time - start) / (end(spectrum) - start).max(f32::EPSILON)).clamp(0.0, 1.0)
}

fn peak(keyframe: &Keyframe) -> f32 {
    let points = keyframe[Layer::Amplitude].points().iter().chain(keyframe[Layer::Noise].points());
    points.map(|point| point.value).fold(Layer::SILENCE, f32::max)
}

/// The highest level of partials or noise at any time.
pub(crate) fn loudest(spectrum: &Spectrum) -> f32 {
    spectrum.keyframes.iter().map(peak).fold(Layer::SILENCE, f32::max)
}

/// The first keyframe that is nearly as loud as any: a recording's first ones are almost silent.
pub(crate) fn first_loud(spectrum: &Spectrum) -> usize {
    let loudest = loudest(spectrum);
    spectrum.keyframes.iter().position(|keyframe| peak(keyframe) >= loudest - 9.0).unwrap_or(0)
}

pub(crate) fn nearest(spectrum: &Spectrum, time: f32) -> usize {
    let distances = spectrum.keyframes.iter().map(|keyframe| (keyframe.time - time).abs());
    distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// A valid time, in whole milliseconds.
pub(crate) fn tidy(time: f32) -> f32 {
    (time.clamp(0.0, Spectrum::MAX_TIME) * 1000.0).round() / 1000.0
}

/// `time` itself, unless a keyframe has it: then half-way to the next, or a step after the last.
pub(crate) fn free_time(spectrum: &Spectrum, time: f32) -> f32 {
    let mut later = spectrum.keyframes.iter().map(|keyframe| keyframe.time).filter(|&at| at > time - SAME);
    match (later.next(), later.next()) {
        (Some(this), next) if this < time + SAME => next.map_or(this + STEP, |next| this.midpoint(next)),
        _ => time,
    }
}

/// The envelopes as they stand at `time`, so that adding them there changes nothing.
pub(crate) fn between(spectrum: &Spectrum, time: f32) -> Keyframe {
    let mut keyframe = Keyframe::default();
    for &layer in Layer::ALL {
        keyframe[layer] = Polyline::at_time(spectrum, layer, time).envelope(Sheet::Layer(layer));
    }
    keyframe
}

pub(crate) fn is_within(time: f32, [from, to]: [f32; 2]) -> bool {
    (from - SAME..=to + SAME).contains(&time)
}

/// Adds the keyframes that let a span change while the rest does not, as far as there is room. One that
/// begins on the first keyframe, or ends on the last, is open on that side.
pub(crate) fn fence(spectrum: &mut Spectrum, [from, to]: [f32; 2]) {
    let is_at = |keyframe: Option<&Keyframe>, time| keyframe.is_some_and(|at| is_within(at.time, [time; 2]));
    let before = (!is_at(spectrum.keyframes.first(), from)).then_some(from - FADE);
    let after = (!is_at(spectrum.keyframes.last(), to)).then_some(to + FADE);
    for time in [Some(from), Some(to), before, after].into_iter().flatten().map(tidy) {
        if !spectrum.keyframes.iter().any(|keyframe| is_at(Some(keyframe), time)) {
            insert(spectrum, between(spectrum, time), time);
        }
    }
}

/// Moves and stretches the keyframes and marks of one span on to another.
pub(crate) fn retime(spectrum: &mut Spectrum, from: [f32; 2], to: [f32; 2]) {
    let scale = if from[1] > from[0] { (to[1] - to[0]) / (from[1] - from[0]) } else { 1.0 };
    let times = spectrum.keyframes.iter_mut().map(|keyframe| &mut keyframe.time);
    for time in times.chain(&mut spectrum.loop_start).chain(&mut spectrum.release) {
        if is_within(*time, from) {
            *time = tidy(to[0] + (*time - from[0]) * scale);
        }
    }
    spectrum.keyframes.sort_by(|a, b| a.time.total_cmp(&b.time));
    set_loop(spectrum, spectrum.loop_start);
}

/// Puts `copies` in place of the keyframes that they cover, the first at `time`. Returns their span, or
/// changes nothing if there is no room.
pub(crate) fn paste(spectrum: &mut Spectrum, copies: &[Keyframe], time: f32) -> Option<[f32; 2]> {
    let by = time - copies.first()?.time;
    let span = [tidy(time), tidy(copies.last()?.time + by)];
    let mut draft = spectrum.clone();
    draft.keyframes.retain(|keyframe| !is_within(keyframe.time, span));
    for copy in copies {
        insert(&mut draft, copy.clone(), copy.time + by)?;
    }
    *spectrum = draft;
    Some(span)
}

/// Puts `keyframe` at `time`. Returns its index, unless the time line is full.
pub(crate) fn insert(spectrum: &mut Spectrum, mut keyframe: Keyframe, time: f32) -> Option<usize> {
    keyframe.time = tidy(time);
    let index = spectrum.keyframes.partition_point(|other| other.time <= keyframe.time);
    (spectrum.keyframes.len() < Spectrum::MAX_KEYFRAMES).then(|| {
        spectrum.keyframes.insert(index, keyframe);
        index
    })
}

/// Moves a keyframe, past others if need be. Returns its new index.
pub(crate) fn shift(spectrum: &mut Spectrum, index: usize, time: f32) -> usize {
    let keyframe = spectrum.keyframes.remove(index);
    insert(spectrum, keyframe, time).unwrap_or(index)
}

/// Where a loop turns back: at the release mark, or else at the last keyframe.
pub(crate) fn loop_end(spectrum: &Spectrum) -> f32 {
    spectrum.release.unwrap_or(end(spectrum))
}

/// Moves the loop mark, but not past the loop's end.
pub(crate) fn set_loop(spectrum: &mut Spectrum, time: Option<f32>) {
    spectrum.loop_start = time.map(|time| tidy(time).min(loop_end(spectrum)));
}

/// Moves the release mark, and pushes the loop mark before it.
pub(crate) fn set_release(spectrum: &mut Spectrum, time: Option<f32>) {
    spectrum.release = time.map(tidy);
    set_loop(spectrum, spectrum.loop_start);
}

pub(crate) fn partial_edit(spectrum: &Spectrum, number: u16) -> PartialEdit {
    let edit = spectrum.edits.iter().find(|edit| edit.number == number);
    edit.copied().unwrap_or(PartialEdit { number, gain: 0.0, detune: 0.0 })
}

/// Replaces the edit of a partial. One that changes nothing is not kept.
pub(crate) fn set_partial(spectrum: &mut Spectrum, edit: PartialEdit) {
    let tenths = |value: f32, range: std::ops::RangeInclusive<f32>| {
        (value.clamp(*range.start(), *range.end()) * 10.0).round() / 10.0
    };
    let (gain, detune) = (tenths(edit.gain, PartialEdit::GAIN), tenths(edit.detune, PartialEdit::DETUNE));
    spectrum.edits.retain(|old| old.number != edit.number);
    if gain != 0.0 || detune != 0.0 {
        let index = spectrum.edits.partition_point(|old| old.number < edit.number);
        spectrum.edits.insert(index, PartialEdit { gain, detune, ..edit });
    }
}

#[cfg(test)]
mod tests {
    use syncline_engine::SpectralEnvelope;

    use super::*;

    fn fade() -> Spectrum {
        let flat = |time, db| {
            let mut keyframe = Keyframe::at(time);
            keyframe[Layer::Amplitude] = SpectralEnvelope::new([(1000.0, db)]);
            keyframe
        };
        Spectrum::new(vec![flat(0.0, 0.0), flat(2.0, -40.0)])
    }

    #[test]
    fn a_keyframe_added_between_two_is_their_blend() {
        let keyframe = between(&fade(), 0.5);
        assert_eq!(keyframe.value_at(Layer::Amplitude, 440.0), -10.0);
        assert!(keyframe[Layer::Noise].points().is_empty());
    }

    #[test]
    fn a_keyframe_dragged_past_another_changes_places_with_it() {
        let mut spectrum = fade();
        assert_eq!(shift(&mut spectrum, 0, 3.0), 1);
        assert_eq!(spectrum.keyframes[1].value_at(Layer::Amplitude, 440.0), 0.0);
    }

    #[test]
    fn stretched_keyframes_take_their_marks_along() {
        let mut spectrum = fade();
        set_loop(&mut spectrum, Some(0.5));
        retime(&mut spectrum, [0.0, 2.0], [1.0, 5.0]);
        assert_eq!((spectrum.keyframes[0].time, end(&spectrum), spectrum.loop_start), (1.0, 5.0, Some(2.0)));
    }

    #[test]
    fn a_loop_never_starts_after_its_end() {
        let mut spectrum = fade();
        set_loop(&mut spectrum, Some(5.0));
        assert_eq!(spectrum.loop_start, Some(2.0));
        set_release(&mut spectrum, Some(0.5));
        assert_eq!(spectrum.loop_start, Some(0.5));
    }
}
