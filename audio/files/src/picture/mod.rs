//! PNG and JPEG files, made into sounds.

mod pixels;
mod signature;

use std::io::Cursor;
use std::path::Path;

use image::codecs::jpeg::JpegDecoder;
use image::codecs::png::PngDecoder;
use image::metadata::Orientation;
use image::{ImageDecoder, ImageError, Limits};
use syncline_analysis::{Picture, PictureOptions};
use syncline_engine::Patch;

use crate::error::{Error, Result};
use crate::input;
use signature::Format;

/// How the names of the pictures that can be read end, in lower case.
pub const PICTURE_EXTENSIONS: &[&str] = &["png", "jpg", "jpeg", "jpe", "jfif"];

const LIMIT_MIB: u64 = 128;
const LIMIT_MEGAPIXELS: u64 = 110;
/// Of the pixels once they are decoded, and of what else a PNG unpacks.
const DECODED_MIB: u64 = 512;
const CHUNKS_MIB: u64 = 64;

/// Whether the file begins as a picture of any usual type does, whatever it is called.
pub fn is_picture(path: &Path) -> bool {
    path.is_file() && matches!(signature::format_of(path), Ok(Some(_)))
}

/// The sound of a picture, named after its file.
pub fn read_picture(path: &Path) -> Result<Patch> {
    read_picture_with(path, &PictureOptions::default())
}

/// As [`read_picture`], with a chosen length and number of keyframes.
pub fn read_picture_with(path: &Path, options: &PictureOptions) -> Result<Patch> {
    let mut patch = decode(path)?.to_patch(options).map_err(|blank| Error::invalid(path, blank))?;
    patch.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    Ok(patch)
}

fn decode(path: &Path) -> Result<Picture> {
    let refuse = |cause: &str| Error::invalid(path, cause);
    let damaged = |error: ImageError| match error {
        ImageError::IoError(_) => refuse("the picture is cut short"),
        error => refuse(&format!("the picture is damaged, or of a kind that is not read: {error}")),
    };
    let format = signature::format_of(path)?.ok_or_else(|| refuse("not a picture: neither PNG nor JPEG"))?;
    let bytes = || input::read_bytes(path, "a picture", LIMIT_MIB);
    let mut decoder: Box<dyn ImageDecoder> = match format {
        Format::Png => {
            let (bytes, mut limits) = (bytes()?, Limits::no_limits());
            signature::png_size(&bytes).map_or(Ok(()), |size| check_size(path, size))?;
            limits.max_alloc = Some(CHUNKS_MIB << 20);
            Box::new(PngDecoder::with_limits(Cursor::new(bytes), limits).map_err(damaged)?)
        }
        Format::Jpeg => {
            let bytes = bytes()?;
            let (is_whole, decoder) =
                (signature::jpeg_is_whole(&bytes), JpegDecoder::new(Cursor::new(bytes)));
            decoder.iter().try_for_each(|decoder| check_size(path, decoder.dimensions()))?;
            // The decoder would make up the rest in grey.
            if !is_whole {
                return Err(refuse("the picture is cut short"));
            }
            Box::new(decoder.map_err(damaged)?)
        }
        Format::Other(name) => {
            return Err(refuse(&format!("{name} pictures are not read; save it as PNG or JPEG")));
        }
    };
    if decoder.total_bytes() > DECODED_MIB << 20 {
        return Err(refuse(&format!("too large: the limit for a picture is {DECODED_MIB} MiB once decoded")));
    }
    let (size, colour) = (decoder.dimensions(), decoder.color_type());
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut samples = vec![0; decoder.total_bytes() as usize];
    decoder.read_image_boxed(&mut samples).map_err(damaged)?;
    Ok(pixels::shrink(&samples, size, colour, orientation))
}

fn check_size(path: &Path, (width, height): (u32, u32)) -> Result<()> {
    match u64::from(width) * u64::from(height) {
        0 => Err(Error::invalid(path, "the picture is damaged: it has no pixels")),
        pixels if pixels > LIMIT_MEGAPIXELS * 1_000_000 => Err(Error::invalid(
            path,
            format_args!(
                "too large: {width} × {height}; the limit for a picture is {LIMIT_MEGAPIXELS} megapixels"
            ),
        )),
        _ => Ok(()),
    }
}
