//! What the metronome and the looper are asked, and what they tell.

/// What the metronome or the looper is asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Turns the click on or off.
    Click(bool),
    /// Begins a loop. If there is one, it turns overdubbing on or off.
    Record,
    /// The loop, from its top.
    PlayOrStop,
    /// Takes away the last pass.
    Undo,
    /// Brings back what Undo or Clear took.
    Redo,
    /// Takes away every pass.
    Clear,
    /// Begins the count before a take, or gives that up.
    CountIn(bool),
}

/// What the looper is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Looping {
    /// Nothing.
    #[default]
    Stopped,
    /// The first pass, or the count before it.
    Recording,
    /// It goes round.
    Playing,
    /// It goes round, and keeps what is played.
    Overdubbing,
}

/// A loop's notes. For each slice of its length, bit n is set if key n is struck there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Roll(pub [u128; Self::COLUMNS]);

impl Roll {
    /// The slices.
    pub const COLUMNS: usize = 192;
}

impl Default for Roll {
    fn default() -> Self {
        Self([0; _])
    }
}

/// The metronome and the looper.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TransportStatus {
    /// Whether beats are being counted, for whatever reason.
    pub is_going: bool,
    /// Whether the click is turned on.
    pub is_clicking: bool,
    /// The beats until a take that is being counted in.
    pub count: Option<u32>,
    /// The place in the bar, from 0.
    pub beat: u8,
    /// What the looper does.
    pub looping: Looping,
    /// In a bar.
    pub beats: u8,
    /// In the loop.
    pub bars: u8,
    /// How often the loop has gone round. It is below 0 while it waits for its first beat.
    pub rounds: f64,
    /// Those that are heard.
    pub passes: u32,
    /// Whether any were undone.
    pub can_redo: bool,
    /// Whether the loop can take no more.
    pub is_full: bool,
    /// Its notes, and those of its last pass.
    pub rolls: [Roll; 2],
}
