//! Numbers of any width, packed with the highest bit first.

#[derive(Default)]
pub(super) struct Bits {
    bytes: Vec<u8>,
    /// Its lowest `count` bits, which are under eight, are yet to make up a byte.
    spare: u64,
    count: u32,
}

impl Bits {
    /// Appends the lowest `width` bits, up to 56.
    #[inline]
    pub(super) fn put(&mut self, value: u64, width: u32) {
        (self.spare, self.count) = (self.spare << width | value & ((1 << width) - 1), self.count + width);
        while self.count >= 8 {
            self.count -= 8;
            self.bytes.push((self.spare >> self.count) as u8);
        }
    }

    pub(super) fn put_all(&mut self, fields: impl IntoIterator<Item = (u64, u32)>) {
        fields.into_iter().for_each(|(value, width)| self.put(value, width));
    }

    /// The high part as so many zeros and a one, and then the `low` bits.
    #[inline]
    pub(super) fn put_rice(&mut self, value: u64, low: u32) {
        let mut zeros = value >> low;
        while zeros > 24 {
            self.put(0, 24);
            zeros -= 24;
        }
        self.put(1 << low | value & ((1 << low) - 1), zeros as u32 + 1 + low);
    }

    /// As UTF-8 would have a character of that number, were there one.
    pub(super) fn put_as_utf8(&mut self, value: u64) {
        if value < 0x80 {
            return self.put(value, 8);
        }
        let following = (value.ilog2() - 1) / 5;
        self.put(0xFF80 >> following | value >> (6 * following), 8);
        (0..following).rev().for_each(|place| self.put(0x80 | value >> (6 * place) & 0x3F, 8));
    }

    /// Fills the last byte, and appends the checksum of all the bytes.
    pub(super) fn put_crc<const WIDTH: u32, const POLYNOMIAL: u16>(&mut self) {
        let table = const { &crc_table(POLYNOMIAL << (16 - WIDTH)) };
        self.put(0, (8 - self.count) % 8);
        let crc = self
            .bytes
            .iter()
            .fold(0u16, |crc, &byte| crc << 8 ^ table[usize::from(crc >> 8 ^ u16::from(byte))]);
        self.put((crc >> (16 - WIDTH)).into(), WIDTH);
    }

    /// Those that are whole.
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

const fn crc_table(polynomial: u16) -> [u16; 256] {
    let (mut table, mut step) = ([0; 256], 0);
    while step < 256 * 8 {
        let crc = if step % 8 == 0 { (step as u16 / 8) << 8 } else { table[step / 8] };
        table[step / 8] = crc << 1 ^ if crc >> 15 == 1 { polynomial } else { 0 };
        step += 1;
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frames_number_is_coded_as_a_character_is() {
        for letter in ['\0', '\u{7f}', '\u{80}', '\u{7ff}', '\u{800}', '\u{ffff}', '\u{10000}', char::MAX] {
            let mut bits = Bits::default();
            bits.put_as_utf8(letter.into());
            assert_eq!(bits.bytes(), letter.to_string().as_bytes());
        }
    }
}
