//! How each sample is stored.

/// The integer formats are dithered, and clip at full scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleFormat {
    F32,
    S24,
    S16,
}

impl SampleFormat {
    pub(super) fn bits(self) -> u16 {
        match self {
            Self::F32 => 32,
            Self::S24 => 24,
            Self::S16 => 16,
        }
    }
}
