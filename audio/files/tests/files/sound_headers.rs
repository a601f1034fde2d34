//! WAV, Wave64 and CAF files as recorders really leave them.

use syncline_files::{Result, Sound};
use syncline_testing::fixture;

use crate::{Scratch, assert_says};

/// 16-bit values, which every encoding here holds exactly. Their low bytes are zero.
fn values() -> impl Iterator<Item = i64> {
    (0..600).map(|n| (n * 37 % 256 - 128) * 256)
}

/// The values in the top of `width` bytes, least first.
fn pcm(width: usize) -> Vec<u8> {
    values().flat_map(|value| (value << 48).to_le_bytes()[8 - width..].to_vec()).collect()
}

fn floats(full_scale: f32) -> Vec<u8> {
    values().flat_map(|value| (value as f32 / 32_768.0 * full_scale).to_le_bytes()).collect()
}

fn reversed(bytes: &[u8], width: usize) -> Vec<u8> {
    bytes.chunks(width).flat_map(|word| word.iter().rev()).copied().collect()
}

fn sized(name: &[u8], size: u32, body: &[u8]) -> Vec<u8> {
    [name, &size.to_le_bytes(), body].concat()
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    sized(name, body.len() as u32, body)
}

/// At 8,000 Hz, and with no bytes a second.
fn format(tag: u16, channels: u16, block: u16, bits: u16) -> Vec<u8> {
    [tag, channels, 8000, 0, 0, 0, block, bits].into_iter().flat_map(u16::to_le_bytes).collect()
}

fn extensible(tag: u8, block: u16, bits: u16, valid_bits: u8) -> Vec<u8> {
    [&format(0xFFFE, 2, block, bits)[..], &[22, 0, valid_bits, 0], &[0xFF; 4], &[tag], &[0; 15]].concat()
}

fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

fn wav(format: &[u8], data: &[u8]) -> Vec<u8> {
    riff(&[&chunk(b"fmt ", format), &chunk(b"data", data)])
}

fn read(bytes: &[u8], start: f64) -> Result<Sound> {
    Sound::read(&Scratch::new().write("x.wav", bytes), start, 1.0)
}

#[track_caller]
fn assert_whole(name: &str, bytes: &[u8], channels: usize) {
    let expected: Vec<_> = values().map(|value| value as f32 / 32_768.0).collect();
    for first in [0, 8] {
        let sound = read(bytes, first as f64 / 8000.0).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!((sound.rate, sound.channels), (8000, channels), "{name}");
        assert!(sound.samples == expected[first * channels..], "{name}");
    }
}

#[test]
fn wrong_sizes_and_misplaced_chunks_are_passed_over() {
    let (format, data) = (chunk(b"fmt ", &format(1, 2, 4, 16)), chunk(b"data", &pcm(2)));
    let (tag, stated) = (chunk(b"LIST", b"INFOtext"), |size| sized(b"data", size, &pcm(2)));
    let whole = |size| sized(b"RIFF", size, &[b"WAVE", &format[..], &data].concat());
    let sizes = chunk(b"ds64", &[0, 1200, 300].map(u64::to_le_bytes).concat());
    for (name, bytes) in [
        ("no size of the whole", whole(0)),
        ("a small size of the whole", whole(36)),
        ("a large size of the whole", whole(1 << 30)),
        ("never finished", riff(&[&format, &stated(0)])),
        ("streamed", riff(&[&format, &stated(u32::MAX)])),
        ("too large a size", riff(&[&format, &stated(0x7FFF_FFFF)])),
        ("half a frame at the end", riff(&[&format, &stated(0), &[1, 2, 3]])),
        ("a tag after the samples", riff(&[&format, &data, &tag])),
        ("the format last", riff(&[&data, &tag, &format])),
        ("two formats", riff(&[&format, &chunk(b"fmt ", &[0; 16]), &data])),
        ("a broken tag", riff(&[&format, &chunk(b"LIST", b"INFOINAM\xff\xff\xff\x7f"), &data])),
        ("an odd chunk", riff(&[&chunk(b"note", b"odd"), &[0], &format, &data])),
        ("an odd chunk with no padding", riff(&[&format, &chunk(b"note", b"odd"), &data])),
        ("a chunk that runs past the end", riff(&[&format, &sized(b"JUNK", 1 << 20, &[0; 6]), &data])),
        ("an MP3's tag first", [b"ID3\x03\0\0\0\0\x01\0", &[0; 128][..], &whole(0)].concat()),
        ("RF64", [b"RF64\xff\xff\xff\xffWAVE", &sizes[..], &format, &stated(u32::MAX), &tag].concat()),
    ] {
        assert_whole(name, &bytes, 2);
    }
}

#[test]
fn every_way_to_describe_the_samples_is_understood() {
    let bytes: Vec<_> = pcm(1).iter().map(|byte| byte ^ 0x80).collect();
    let low: Vec<_> = values().flat_map(|value| (value as i32 * 256).to_le_bytes()).collect();
    let doubles: Vec<_> = values().flat_map(|value| (value as f64 / 32_768.0).to_le_bytes()).collect();
    let longer = |format: Vec<u8>, more: &[u8]| [&format, more].concat();
    for (name, format, data) in [
        ("no number of bits", format(1, 2, 2, 8)[..14].to_vec(), bytes),
        ("a long format", longer(format(1, 2, 4, 16), &[7; 34]), pcm(2)),
        ("a long format of floats", longer(format(3, 2, 8, 32), &[2, 0, 0, 0]), floats(1.0)),
        ("no block size", format(1, 2, 0, 16), pcm(2)),
        ("a wrong block size", format(1, 2, 2, 16), pcm(2)),
        ("12 bits", format(1, 2, 4, 12), pcm(2)),
        ("20 bits", format(1, 2, 6, 20), pcm(3)),
        ("64 bits", format(1, 2, 16, 64), pcm(8)),
        ("doubles", format(3, 2, 16, 64), doubles),
        ("24 bits at the bottom of 32", format(1, 2, 8, 24), low),
        ("24 bits at the top of 32", format(1, 2, 8, 24), pcm(4)),
        ("floats of 24 bits", format(1, 2, 8, 24), floats(8_388_608.0)),
        ("floats of 16 bits", longer(format(1, 2, 8, 32), &[2, 0, 1, 0]), floats(32_768.0)),
        ("24 valid bits of 32", extensible(1, 8, 32, 24), pcm(4)),
        ("no valid bits", extensible(3, 8, 32, 0), floats(1.0)),
    ] {
        assert_whole(name, &wav(&format, &data), 2);
    }
    assert_whole("40 channels", &wav(&format(1, 40, 80, 16), &pcm(2)), 40);
}

#[test]
fn big_endian_wave64_and_caf_files_are_read_finished_or_not() {
    let big = [1, 2, 0, 8000, 0, 0, 6, 24].map(u16::to_be_bytes).concat();
    let rifx =
        [b"RIFX\0\0\0\0WAVEfmt \0\0\0\x10", &big[..], b"data\0\0\x07\x08", &reversed(&pcm(3), 3)].concat();
    assert_whole("RIFX", &rifx, 2);

    let wide = |name: &[u8], size: u64, body: &[u8]| [name, &[9; 12], &size.to_le_bytes(), body].concat();
    for (size, after) in [(1224, wide(b"junk", 32, &[5; 8])), (0, Vec::new()), (u64::MAX, Vec::new())] {
        let head = wide(b"riff", 0, &[b"wave", &[9; 12][..]].concat());
        let format = wide(b"fmt ", 42, &[format(1, 2, 4, 16), vec![0; 8]].concat());
        assert_whole("Wave64", &[head, format, wide(b"data", size, &pcm(2)), after].concat(), 2);
    }

    for (flags, width, data) in
        [(0, 1, pcm(1)), (0, 3, reversed(&pcm(3), 3)), (2, 2, pcm(2)), (3, 4, floats(1.0))]
    {
        let fields = [flags, 2 * width, 1, 2, 8 * width].map(u32::to_be_bytes).concat();
        let head =
            [b"caff\0\x01\0\0desc", &32u64.to_be_bytes()[..], &8000f64.to_be_bytes(), b"lpcm", &fields]
                .concat();
        for size in [data.len() as i64 + 4, -1] {
            assert_whole("CAF", &[&head[..], b"data", &size.to_be_bytes(), &[0; 4], &data].concat(), 2);
        }
    }
}

#[test]
fn mp3_in_a_wav_is_read() {
    let mp3 = std::fs::read(fixture("sweep.mp3")).unwrap();
    assert_eq!(read(&wav(&format(0x55, 1, 1, 0), &mp3), 0.0), read(&mp3, 0.0));
}

#[test]
fn only_a_damaged_file_is_called_damaged() {
    let video = std::fs::read(fixture("sweep-video.mp4")).unwrap();
    let no_samples =
        riff(&[&chunk(b"fmt ", &format(1, 1, 2, 16)), &chunk(b"data", b""), &chunk(b"LIST", b"INFO")]);
    for (bytes, cause) in [
        (wav(&format(0x31, 1, 65, 0), &pcm(2)), "not supported (GSM)"),
        (wav(&format(0x1234, 1, 2, 16), &pcm(2)), "not supported (WAV format 0x1234)"),
        (wav(&format(1, 2000, 4000, 16), &pcm(2)), "the limit is 1024"),
        (no_samples, "has no sound"),
        (chunk(b"RIFF", b"AVI LIST"), "not a sound file"),
        (video[..video.len() / 2].to_vec(), "lacks the index"),
        (wav(&format(1, 0, 2, 16), &pcm(2)), "damaged"),
        (riff(&[&chunk(b"data", &pcm(2))]), "damaged"),
    ] {
        let message = read(&bytes, 0.0).unwrap_err().to_string();
        assert_says(&message, &["x.wav", cause]);
        assert_eq!(message.contains("damaged"), cause == "damaged", "{message}");
    }
}
