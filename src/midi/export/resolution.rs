//! Chooses how many ticks make a quarter note, and counts times in them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use num_integer::Integer;

use super::notes::Sounding;
use crate::music::Time;

/// The header has fifteen bits for it.
pub const MAX_PPQ: u16 = 0x7fff;
/// What sequencers usually write, and so the least that is chosen.
const USUAL_PPQ: u64 = 480;

/// Ticks to a quarter note.
#[derive(Clone, Copy, Debug)]
pub struct Resolution(pub u16);

impl Resolution {
    /// One that holds every time exactly. If there is none, a fine one that holds the commonest.
    pub fn fitting<'a>(notes: impl Iterator<Item = Sounding<'a>>, length: &Time) -> Self {
        let max = u64::from(MAX_PPQ);
        let mut counts = BTreeMap::new();
        // The length comes first: a clip that is a tick off does not loop.
        counts.insert(least_ppq(length), usize::MAX);
        for Sounding { note, end, .. } in notes {
            for time in [&note.onset, &end] {
                let count = counts.entry(least_ppq(time)).or_insert(0);
                *count = count.saturating_add(1);
            }
        }
        let mut needs: Vec<_> = counts.into_iter().collect();
        needs.sort_by_key(|(_, count)| Reverse(*count));

        let mut least = 1;
        let mut exact = true;
        for (need, _) in needs {
            match need
                .map(|need| need.lcm(&least))
                .filter(|both| *both <= max)
            {
                Some(both) => least = both,
                None => exact = false,
            }
        }
        let familiar = [USUAL_PPQ, 96]
            .map(|grid| least.lcm(&grid))
            .into_iter()
            .find(|ppq| *ppq <= max);
        let ppq = familiar.unwrap_or(least);
        Self(if exact {
            USUAL_PPQ.next_multiple_of(ppq)
        } else {
            max / ppq * ppq
        } as u16)
    }

    pub fn ticks_per_whole(self) -> f64 {
        4.0 * f64::from(self.0)
    }

    /// The nearest tick, and whether it is exact. Halves go to the even one, as in Haskell.
    pub fn ticks(self, time: &Time) -> (u64, bool) {
        let ticks = time * &Time::from(4 * i64::from(self.0));
        match ticks.to_i64() {
            Some(whole) => (whole.max(0) as u64, whole >= 0),
            None => (ticks.to_f64().round_ties_even() as u64, false),
        }
    }
}

/// The coarsest resolution that holds this time, if a file can state it.
fn least_ppq(time: &Time) -> Option<u64> {
    let denominator = time.to_i64_pair()?.1.unsigned_abs();
    Some(denominator / denominator.gcd(&4)).filter(|ppq| *ppq <= u64::from(MAX_PPQ))
}
