//! The machine's frames and slots, as Rust code uses them.

use super::error::EvalResult;
use super::machine::{Continuation, Frame, Machine, Step};
use crate::lang::program::{Code, Slot};
use crate::lang::value::{Site, Value, site_or};
use crate::limits::MAX_PERFORMANCE_NESTING;

impl Machine {
    /// Makes the running code answer to `site`, unless that is nowhere.
    #[inline(always)]
    pub fn blame(&mut self, site: Site) {
        self.site = site_or(site, self.site);
    }

    /// Bounds the Rust stack where Rust code and score code call each other in turn.
    pub fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> EvalResult<T>) -> EvalResult<T> {
        if self.nesting >= MAX_PERFORMANCE_NESTING {
            return Err(self.too_deep());
        }
        self.nesting += 1;
        let result = work(self);
        self.nesting -= 1;
        result
    }

    #[inline(always)]
    pub(super) fn push_frame(&mut self, continuation: Continuation) {
        let height = self.stack.len() as u32;
        self.frames.push(Frame {
            continuation,
            base: self.base,
            height,
            site: self.site,
        });
    }

    /// Arranges for the next result to land in `slot`, and for `then` to run after it.
    #[inline(always)]
    pub(super) fn resume_at(&mut self, slot: Slot, then: Code) {
        let target = self.index(slot) as u32;
        self.push_frame(Continuation::Resume { target, then });
    }

    #[inline(always)]
    pub(super) fn index(&self, slot: Slot) -> usize {
        self.base.wrapping_add_signed(slot) as usize
    }

    #[inline(always)]
    pub fn local(&self, slot: Slot) -> Value {
        self.heap.follow(self.stack[self.index(slot)])
    }

    /// The next step, evaluating `slot` before `code` runs again.
    pub(super) fn retry_evaluated(&mut self, slot: Slot, code: Code) -> EvalResult<Step> {
        self.resume_at(slot, code);
        Ok(Step::Yield(self.local(slot)))
    }

    /// The next step, calling `function` from Rust.
    pub fn call(&mut self, function: Value, arguments: &[Value]) -> Step {
        if arguments.is_empty() {
            return Step::Yield(function);
        }
        self.arguments.extend_from_slice(arguments);
        self.direct = false;
        Step::Apply(function)
    }
}
