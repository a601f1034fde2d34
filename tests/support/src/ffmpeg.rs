//! What FFmpeg makes of a sound file.

use std::path::Path;
use std::process::{Command, Stdio};

/// A file as FFmpeg decodes it, and as its `ebur128` filter measures it.
#[derive(Debug)]
pub struct Heard {
    /// Such as `flac`.
    pub codec: String,
    /// Frames a second.
    pub rate: u32,
    /// In LUFS, to a tenth.
    pub loudness: f64,
    /// In dBTP, to a tenth.
    pub true_peak: f64,
}

/// Decodes and measures a stereo file, in which FFmpeg must find no fault. Returns its frames too.
#[track_caller]
pub fn hear(path: &Path) -> (Heard, Vec<[f32; 2]>) {
    let output = Command::new("ffmpeg")
        .args(["-hide_banner", "-nostats", "-xerror", "-err_detect", "crccheck+explode", "-i"])
        .arg(path)
        .args(["-af", "ebur128=peak=true:framelog=verbose", "-f", "null", "-", "-f", "f32le", "-"])
        .stdin(Stdio::null())
        .output()
        .expect("FFmpeg is installed");
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{log}");
    let word = |rest: &str| rest.split([' ', ',']).find(|word| !word.is_empty()).map(String::from);
    let last = |label: &str| word(log.rsplit_once(label)?.1)?.parse().ok();
    let heard = || {
        let stream = log.split_once("Audio: ")?.1;
        let rate = word(stream.split_once(", ")?.1)?.parse().ok()?;
        Some(Heard { codec: word(stream)?, rate, loudness: last(" I:")?, true_peak: last("Peak:")? })
    };
    let samples: Vec<_> =
        output.stdout.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    (heard().unwrap_or_else(|| panic!("no measure in: {log}")), samples.as_chunks().0.to_vec())
}
