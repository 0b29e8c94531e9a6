//! Where the resampler gets a sample's frames.

/// Copies the low or the high plane of frames that are not in memory, from this one on.
pub type Rest<'a> = &'a dyn Fn(bool, usize, &mut [i16]);

/// A sample's upper 16 bits, and its lower 8 if it has them.
#[derive(Clone, Copy)]
pub struct Planes<'a> {
    pub high: &'a [i16],
    pub low: &'a [i16],
    /// For a sample of which those are only the opening.
    pub rest: Option<Rest<'a>>,
}

impl<'a> Planes<'a> {
    #[inline]
    pub fn new(high: &'a [i16], low: &'a [i16]) -> Self {
        Self {
            high,
            low,
            rest: None,
        }
    }

    #[inline(always)]
    pub(super) fn plane(&self, is_low: bool) -> &'a [i16] {
        if is_low { self.low } else { self.high }
    }

    pub(super) fn copy(&self, is_low: bool, at: usize, out: &mut [i16]) {
        let near = self.plane(is_low).get(at..).unwrap_or_default();
        let (within, beyond) = out.split_at_mut(near.len().min(out.len()));
        within.copy_from_slice(&near[..within.len()]);
        match self.rest {
            _ if beyond.is_empty() => {}
            Some(rest) => rest(is_low, at + within.len(), beyond),
            None => beyond.fill(0),
        }
    }
}
