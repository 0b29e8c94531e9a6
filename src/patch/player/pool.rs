//! Memory that is reserved once and handed out on the audio thread.

use std::ops::Range;

use crate::patch::vector::{LANES, Lanes};

/// Zeroed vectors whose pages stay untouched until they are used.
pub struct Reserve(Vec<f32>);

impl Reserve {
    pub fn new(vectors: usize) -> Self {
        // Asking for the alignment would make the allocator write all the zeros itself.
        Self(vec![0.0; (vectors + 1) * LANES])
    }

    pub fn vectors(&mut self) -> &mut [Lanes] {
        bytemuck::pod_align_to_mut(&mut self.0).1
    }
}

/// Gives out the lowest free range, so that the same few pages are used again and again.
pub struct Pool {
    reserve: Reserve,
    size: usize,
    /// In order of address.
    taken: Vec<Range<usize>>,
}

impl Pool {
    pub fn new(vectors: usize, most_ranges: usize) -> Self {
        Self {
            reserve: Reserve::new(vectors),
            size: vectors,
            taken: Vec::with_capacity(most_ranges),
        }
    }

    pub fn vectors(&mut self) -> &mut [Lanes] {
        self.reserve.vectors()
    }

    /// Gives the start of so many zeroed vectors.
    pub fn take(&mut self, length: usize) -> Option<usize> {
        if length == 0 {
            return Some(self.size);
        }
        let (mut index, mut start) = (0, 0);
        while let Some(next) = self
            .taken
            .get(index)
            .filter(|next| next.start < start + length)
        {
            (index, start) = (index + 1, next.end);
        }
        if start + length > self.size || self.taken.len() == self.taken.capacity() {
            return None;
        }
        self.taken.insert(index, start..start + length);
        self.vectors()[start..start + length].fill(Lanes::ZERO);
        Some(start)
    }

    pub fn give_back(&mut self, start: usize) {
        if let Ok(index) = self.taken.binary_search_by_key(&start, |range| range.start) {
            self.taken.remove(index);
        }
    }

    pub fn clear(&mut self) {
        self.taken.clear();
    }

    /// Allocates.
    pub fn lend(&mut self) -> Loans<'_> {
        let (mut rest, mut passed) = (self.reserve.vectors(), 0);
        let split = |range: &Range<usize>| {
            let loan;
            (loan, rest) =
                std::mem::take(&mut rest)[range.start - passed..].split_at_mut(range.len());
            passed = range.end;
            (range.start, loan)
        };
        Loans(self.taken.iter().map(split).collect())
    }
}

/// Every range of a pool with its start, ready to go to different threads.
pub struct Loans<'a>(Vec<(usize, &'a mut [Lanes])>);

impl<'a> Loans<'a> {
    pub fn take(&mut self, start: usize) -> &'a mut [Lanes] {
        match self.0.binary_search_by_key(&start, |loan| loan.0) {
            Ok(index) => std::mem::take(&mut self.0[index].1),
            Err(_) => &mut [],
        }
    }
}
