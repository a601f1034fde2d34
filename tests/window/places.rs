//! Where things lie in a window of 1280 by 800.

/// The last macro's knob, on the Play page.
pub(crate) const MACRO: [f64; 2] = [1208.0, 550.0];

/// Across a plot, which spans 20 Hz to 20 kHz.
fn along([from, to]: [f64; 2], hz: f64) -> f64 {
    from + (to - from) * (hz / 20.0).log10() / 3.0
}

/// On the Play page's plot, whose values run from the `highest` to the `lowest`.
fn on_plot(hz: f64, value: f64, [highest, lowest]: [f64; 2]) -> [f64; 2] {
    let [top, bottom] = [70.0, 474.0];
    [along([340.0, 1256.0], hz), top + (bottom - top) * (highest - value) / (highest - lowest)]
}

/// A level of the partials, on the Play page.
pub(crate) fn on_pad(hz: f64, db: f64) -> [f64; 2] {
    on_plot(hz, db, [12.0, -90.0])
}

/// A gain of the contour, on the Play page.
pub(crate) fn on_contour(hz: f64, db: f64) -> [f64; 2] {
    on_plot(hz, db, [24.0, -60.0])
}

/// On the Draw page, while it shows two seconds.
pub(crate) fn on_spectrogram(seconds: f64, hz: f64) -> [f64; 2] {
    let [left, right] = [739.0, 1228.0];
    [left + (right - left) * seconds / 2.0, along([482.0, 98.0], hz)]
}
