//! From decoded pixels of any size and depth to the cells of a [`Picture`], the right way up.

use std::ops::Range;

use image::ColorType;
use image::metadata::Orientation;
use syncline_analysis::Picture;

const SIDE: usize = Picture::SIDE;
/// Red's, green's and blue's shares of brightness, in 256ths (ITU-R BT.601).
const LUMA: [u64; 3] = [77, 150, 29];

/// Each cell is the mean of its pixels, so that no line is too thin to count.
pub(super) fn shrink(
    samples: &[u8],
    size: (u32, u32),
    colour: ColorType,
    orientation: Orientation,
) -> Picture {
    let (width, height, step) = (size.0 as usize, size.1 as usize, usize::from(colour.bytes_per_pixel()));
    let is_deep = colour.bytes_per_pixel() > colour.channel_count();
    let (has_colour, last) = (colour.has_color(), usize::from(colour.channel_count()) - 1);
    let (full, has_alpha) = (if is_deep { 65_535 } else { 255 }, colour.has_alpha());
    let sample = |pixel: &[u8], channel: usize| match is_deep {
        true => u64::from(u16::from_ne_bytes([pixel[2 * channel], pixel[2 * channel + 1]])),
        false => u64::from(pixel[channel]),
    };
    let mut picture = Picture::default();
    for (x, y) in (0..SIDE * SIDE).map(|cell| (cell % SIDE, cell / SIDE)) {
        let (across, down) = (span(x, width), span(y, height));
        let (mut light, mut cover) = (0, 0);
        for row in down.clone() {
            for pixel in
                samples[(row * width + across.start) * step..][..across.len() * step].chunks_exact(step)
            {
                let luma = match has_colour {
                    true => {
                        LUMA[0] * sample(pixel, 0) + LUMA[1] * sample(pixel, 1) + LUMA[2] * sample(pixel, 2)
                    }
                    false => 256 * sample(pixel, 0),
                };
                let alpha = if has_alpha { sample(pixel, last) } else { full };
                (light, cover) = (light + luma * alpha, cover + alpha);
            }
        }
        let brightness = light as f64 / (256 * full * cover).max(1) as f64;
        let opacity = cover as f64 / (full * (across.len() * down.len()) as u64) as f64;
        picture.set(upright(x, y, orientation), brightness as f32, opacity as f32);
    }
    picture
}

/// The pixels in one cell, of a side that has `length`. There is at least one.
fn span(cell: usize, length: usize) -> Range<usize> {
    let [start, end] = [cell, cell + 1].map(|edge| (edge as u64 * length as u64 / SIDE as u64) as usize);
    start..end.max(start + 1)
}

/// Where a cell is shown.
fn upright(x: usize, y: usize, orientation: Orientation) -> (usize, usize) {
    let (from_right, from_bottom) = (SIDE - 1 - x, SIDE - 1 - y);
    match orientation {
        Orientation::NoTransforms => (x, y),
        Orientation::Rotate90 => (from_bottom, x),
        Orientation::Rotate180 => (from_right, from_bottom),
        Orientation::Rotate270 => (y, from_right),
        Orientation::FlipHorizontal => (from_right, y),
        Orientation::FlipVertical => (x, from_bottom),
        Orientation::Rotate90FlipH => (y, x),
        Orientation::Rotate270FlipH => (from_bottom, from_right),
    }
}
