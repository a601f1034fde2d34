//! Whole numbers in few bits: exponential Golomb codes whose order follows the size of recent numbers.

use super::TracksError;

/// The most bits in a number.
const WIDEST: u32 = 48;

/// What is known of one kind of number: sixteen times a running mean.
#[derive(Clone, Copy, Default)]
pub(super) struct Context(u64);

impl Context {
    fn order(self) -> u32 {
        (self.0 / 22 + 1).ilog2()
    }

    fn learn(&mut self, number: u64) {
        // One leap is not to set the order for long.
        self.0 = (self.0 - self.0 / 8 + 2 * number.min(self.0 / 2 + 8)).min(1 << WIDEST);
    }
}

#[derive(Default)]
pub(super) struct Writer {
    bytes: Vec<u8>,
    /// The bits that do not yet fill a byte, first bit lowest.
    pending: u64,
    count: u32,
}

impl Writer {
    /// The lowest `count` of `bits`, at most 56.
    pub(super) fn bits(&mut self, bits: u64, count: u32) {
        self.pending |= (bits & ((1 << count) - 1)) << self.count;
        self.count += count;
        while self.count >= 8 {
            self.bytes.push(self.pending as u8);
            (self.pending, self.count) = (self.pending >> 8, self.count - 8);
        }
    }

    pub(super) fn natural(&mut self, context: &mut Context, number: u64) {
        let order = context.order();
        let code = number + (1 << order);
        let zeros = code.ilog2() - order;
        self.bits(1 << zeros, zeros + 1);
        self.bits(code, code.ilog2());
        context.learn(number);
    }

    pub(super) fn signed(&mut self, context: &mut Context, number: i64) {
        self.natural(context, (number << 1 ^ number >> 63).cast_unsigned());
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        self.bits(0, 7);
        self.bytes
    }
}

pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    /// Bits that have been read.
    at: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    /// The next 56 bits or more, with zeros past the end.
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.at / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied();
        let word = word.unwrap_or_else(|| std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)));
        u64::from_le_bytes(word) >> (self.at % 8)
    }

    pub(super) fn bits(&mut self, count: u32) -> Result<u64, TracksError> {
        let bits = self.peek() & ((1 << count) - 1);
        self.at += count as usize;
        if self.at <= 8 * self.bytes.len() {
            Ok(bits)
        } else {
            Err(TracksError::Damaged("they are cut short"))
        }
    }

    pub(super) fn natural(&mut self, context: &mut Context) -> Result<u64, TracksError> {
        let (order, zeros) = (context.order(), self.peek().trailing_zeros().min(WIDEST + 1));
        self.bits(zeros + 1)?;
        if zeros + order > WIDEST {
            return Err(TracksError::Damaged("a number is too long"));
        }
        let number = (1 << (zeros + order) | self.bits(zeros + order)?) - (1 << order);
        context.learn(number);
        Ok(number)
    }

    pub(super) fn signed(&mut self, context: &mut Context) -> Result<i64, TracksError> {
        self.natural(context).map(|code| (code >> 1).cast_signed() ^ -(code & 1).cast_signed())
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.at.div_ceil(8) == self.bytes.len()
    }
}
