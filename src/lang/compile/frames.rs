//! The slots of the functions being compiled, one inside the other, and what each captures.

use rustc_hash::FxHashMap;

use crate::lang::program::Slot;

/// A slot of one of the frames.
#[derive(Clone, Copy, Default)]
pub struct Location {
    frame: usize,
    slot: Slot,
}

#[derive(Default)]
struct Layout {
    next_slot: Slot,
    /// This frame's slot for each slot that it captures from the one around it.
    captures: FxHashMap<Slot, Slot>,
}

#[derive(Default)]
pub struct Frames {
    outer: Vec<Layout>,
    innermost: Layout,
}

impl Frames {
    pub fn enter(&mut self, parameters: Slot) {
        self.outer.push(std::mem::take(&mut self.innermost));
        self.innermost.next_slot = parameters;
    }

    /// The slots that the frame captured, from its lowest slot up.
    pub fn leave(&mut self) -> Vec<u32> {
        let left = std::mem::replace(&mut self.innermost, self.outer.pop().unwrap_or_default());
        let mut captures = vec![0; left.captures.len()];
        for (&outer, &inner) in &left.captures {
            captures[(left.captures.len() as Slot + inner) as usize] = outer as u32;
        }
        captures
    }

    /// Returns the first of `count` new slots.
    pub fn reserve(&mut self, count: usize) -> Slot {
        self.innermost.next_slot += count as Slot;
        self.innermost.next_slot - count as Slot
    }

    pub fn release_from(&mut self, first: Slot) {
        self.innermost.next_slot = first;
    }

    pub fn location(&self, slot: Slot) -> Location {
        let frame = self.outer.len();
        Location { frame, slot }
    }

    /// Where the innermost frame finds a variable, capturing it through every frame between.
    pub fn slot(&mut self, location: Location) -> Slot {
        let frames = self.outer[location.frame..].iter_mut();
        let inner = frames.chain([&mut self.innermost]).skip(1);
        inner.fold(location.slot, |outer, frame| {
            let next = -1 - frame.captures.len() as Slot;
            *frame.captures.entry(outer).or_insert(next)
        })
    }
}
