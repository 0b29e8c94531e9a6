//! Memory that is reserved once and handed out on the audio thread.

use std::ops::Range;

use crate::dsp::simd::{LANES, Lanes};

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

/// Items that each own some vectors, and are known by where those start. It gives out the lowest
/// free range, so that the same few pages are used again and again.
pub struct Pool<T> {
    reserve: Reserve,
    size: usize,
    /// In order of address. They are searched often, and so kept apart from the items.
    ranges: Vec<Range<usize>>,
    items: Vec<T>,
}

impl<T> Pool<T> {
    pub fn new(vectors: usize, most_items: usize) -> Self {
        Self {
            reserve: Reserve::new(vectors),
            size: vectors,
            ranges: Vec::with_capacity(most_items),
            items: Vec::with_capacity(most_items),
        }
    }

    /// The item's vectors hold whatever was left in them.
    pub fn insert(&mut self, length: usize, item: T) -> Option<usize> {
        let mut index = 0;
        let mut start = 0;
        while let Some(next) = self.ranges.get(index)
            && next.start < start + length
        {
            index += 1;
            start = next.end;
        }
        let range = start..start + length;
        if range.end > self.size || self.items.len() == self.items.capacity() {
            return None;
        }
        self.ranges.insert(index, range);
        self.items.insert(index, item);
        Some(start)
    }

    /// Its place among the items that are iterated over.
    pub fn index(&self, address: usize) -> Option<usize> {
        self.ranges
            .binary_search_by_key(&address, |range| range.start)
            .ok()
    }

    pub fn get(&self, address: usize) -> Option<&T> {
        Some(&self.items[self.index(address)?])
    }

    #[inline]
    pub fn get_mut(&mut self, address: usize) -> Option<(&mut T, &mut [Lanes])> {
        let index = self.index(address)?;
        let range = self.ranges[index].clone();
        Some((&mut self.items[index], &mut self.reserve.vectors()[range]))
    }

    pub fn pair_mut(&mut self, first: usize, second: usize) -> Option<[(&mut T, &mut [Lanes]); 2]> {
        let indices = [self.index(first)?, self.index(second)?];
        let [first, second] = self.items.get_disjoint_mut(indices).ok()?;
        let ranges = indices.map(|index| self.ranges[index].clone());
        let [firsts, seconds] = self.reserve.vectors().get_disjoint_mut(ranges).ok()?;
        Some([(first, firsts), (second, seconds)])
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.items.iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (&mut T, &mut [Lanes])> {
        let mut rest = self.reserve.vectors();
        let mut passed = 0;
        let items = self.ranges.iter().zip(&mut self.items);
        items.filter_map(move |(range, item)| {
            rest.split_off_mut(..range.start - passed)?;
            passed = range.end;
            Some((item, rest.split_off_mut(..range.len())?))
        })
    }

    pub fn remove(&mut self, address: usize) {
        if let Some(index) = self.index(address) {
            self.ranges.remove(index);
            self.items.remove(index);
        }
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&T) -> bool) {
        let mut kept = 0;
        let mut index = 0;
        self.items.retain(|item| {
            let is_kept = keeps(item);
            self.ranges[kept] = self.ranges[index].clone();
            kept += usize::from(is_kept);
            index += 1;
            is_kept
        });
        self.ranges.truncate(kept);
    }
}
