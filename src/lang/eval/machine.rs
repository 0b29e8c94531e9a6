//! The evaluator's state, its budget, and when it collects garbage.

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::error::{Cause, EvalError, EvalResult};
use super::heap::{Collector, Heap};
use super::root::{Root, RootTable};
use crate::lang::known::FunctionId;
use crate::lang::program::{Code, Program};
use crate::lang::value::{NOWHERE, Site, Value, site_or};
use crate::limits::{MAX_CALL_DEPTH, MAX_CONSOLE_BYTES, MAX_SCORE_MEMORY_BYTES, MAX_STEPS};
use crate::music::PlayerInput;

const MAX_CELLS: usize = MAX_SCORE_MEMORY_BYTES / size_of::<Value>();
/// The least that is allocated between collections. It fits in a processor's cache.
const NURSERY_CELLS: usize = 1 << 16;
/// Idle top-level values are forgotten once they alone keep this much alive.
const IDLE_CELLS: usize = 1 << 18;
/// Steps between looks at the budget and the cancel flag.
const SLICE_STEPS: i64 = 1 << 12;
/// What the performer keeps beside each root, in cells.
const ROOT_WEIGHT: usize = 8;

const MAX_PENDING_WARNINGS: usize = 64;

/// What Rust code asks the machine to do next.
#[derive(Clone, Copy)]
pub enum Step {
    /// Evaluates this if it is a thunk, and hands it to the top frame.
    Yield(Value),
    /// Calls this with `Machine::arguments`.
    Apply(Value),
}

#[derive(Clone, Copy)]
pub(super) enum Continuation {
    /// Overwrites the thunk on top of the stack.
    Update,
    /// Stores the result at this place in the stack, which may be one past its top.
    Resume { target: u32, then: Code },
    /// Calls the result with this many values from the top of the stack.
    Apply { count: u32, direct: bool },
    /// Returns to Rust.
    Stop,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub continuation: Continuation,
    pub base: u32,
    /// How much of the stack it needs kept. Any call may drop the rest, so tail calls are free.
    pub height: u32,
    pub site: Site,
}

/// A top-level value. Being pure, it can be forgotten and worked out again, which is what keeps
/// `tune = line (… endless …)` from holding on to everything that has been played.
#[derive(Clone, Copy, Default)]
struct Constant {
    value: Option<Value>,
    recently_used: bool,
    /// Needed again after it was forgotten once, so it is now kept while memory allows.
    pinned: bool,
}

type ValueBody = fn(&mut Machine) -> EvalResult<Value>;
/// Is given its own code, to run again after it has converted an argument.
type StepBody = fn(&mut Machine, Code) -> EvalResult<Step>;

pub(super) enum Body {
    Value(ValueBody),
    Step(StepBody),
}

/// A function written in Rust.
pub struct Primitive {
    pub name: &'static str,
    /// A letter for what each argument is made into before the body finds it in `Machine::local`:
    /// `l` left lazy, `v` evaluated, `c` evaluated and not open, `h` a character, `n` a number,
    /// `f` a number that is a fraction if it was open.
    pub wants: &'static str,
    pub(super) body: Body,
}

pub type PrimitiveTables = &'static [&'static [Primitive]];

impl Primitive {
    /// The low byte of a number is the place in a table, and the rest says which table.
    pub fn numbered(tables: PrimitiveTables, number: u32) -> &'static Self {
        &tables[number as usize >> 8][number as usize & 0xff]
    }

    pub const fn value(name: &'static str, wants: &'static str, body: ValueBody) -> Self {
        let body = Body::Value(body);
        Self { name, wants, body }
    }

    pub const fn step(name: &'static str, wants: &'static str, body: StepBody) -> Self {
        let body = Body::Step(body);
        Self { name, wants, body }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The score's `seed`.
    pub seed: i64,
    /// What `macro` and `held` give.
    pub input: PlayerInput,
    /// Once set, from any thread, evaluation stops with an error.
    pub cancel: Arc<AtomicBool>,
}

/// What a score has printed.
#[derive(Default)]
pub struct Console {
    pub unread: String,
    /// Every machine prints the same text, so only what goes beyond this many bytes is new.
    total: usize,
}

#[derive(Default)]
pub struct Machine {
    pub program: Rc<Program>,
    pub heap: Heap,
    /// The user's call that the running code answers to.
    pub site: Site,
    pub settings: Settings,
    /// The most that a phrase has been seen to lengthen a note by, which bounds how far notes
    /// can ring past the end of a loop.
    pub longest_hold: f64,
    /// For whoever drives the machine to take.
    pub warnings: Vec<EvalError>,
    serial: u64,
    pub(super) primitives: PrimitiveTables,
    pub(super) stack: Vec<Value>,
    pub(super) frames: Vec<Frame>,
    pub(super) base: u32,
    /// The value being returned or called.
    pub(super) held: Value,
    pub(super) arguments: Vec<Value>,
    /// Whether the user's own code made the call in `arguments`.
    pub(super) direct: bool,
    pub(super) nesting: usize,
    pub(super) countdown: i64,
    pub(super) collect_at: usize,
    steps_left: i64,
    spare: Heap,
    roots: Rc<RefCell<RootTable>>,
    constants: Vec<Constant>,
    console: Rc<RefCell<Console>>,
    printed: usize,
}

impl Machine {
    pub fn new(
        program: Rc<Program>,
        primitives: PrimitiveTables,
        settings: Settings,
        console: Rc<RefCell<Console>>,
    ) -> Self {
        Self {
            constants: vec![Constant::default(); program.constants as usize],
            program,
            primitives,
            settings,
            console,
            longest_hold: 1.0,
            collect_at: NURSERY_CELLS,
            ..Self::default()
        }
    }

    pub fn root(&self, value: Value) -> Root {
        Root::new(&self.roots, value)
    }

    /// A number that it has not given before.
    pub fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    pub fn warn(&mut self, text: &str) {
        if self.warnings.len() < MAX_PENDING_WARNINGS {
            self.warnings.push(*self.error_from_text(text));
        }
    }

    pub fn set_budget(&mut self, steps: i64) {
        self.steps_left = steps;
        self.countdown = 0;
    }

    pub fn steps_left(&self) -> i64 {
        self.steps_left + self.countdown
    }

    /// Unused steps do not pile up beyond one full budget.
    pub fn extend_budget(&mut self, steps: i64) {
        self.steps_left = (self.steps_left + steps).min(MAX_STEPS);
    }

    /// Before a new pass over a piece, which will rightly need forgotten values again, and will
    /// print what has been printed before.
    pub fn begin_pass(&mut self) {
        self.printed = 0;
        self.site = NOWHERE;
        self.constants.iter_mut().for_each(|it| it.pinned = false);
    }

    /// Counts work done outside the machine. Values that are not rooted do not survive it.
    #[inline]
    pub fn charge(&mut self, steps: i64) -> EvalResult<()> {
        self.countdown -= steps;
        if self.countdown < 0 || self.heap.size() > self.collect_at {
            return self.checkpoint();
        }
        Ok(())
    }

    /// Counts steps where a collection would not be safe.
    #[inline(always)]
    pub(super) fn count_steps(&mut self, steps: i64) {
        self.countdown -= steps;
    }

    #[cold]
    fn checkpoint(&mut self) -> EvalResult<()> {
        if self.heap.size() > self.collect_at {
            self.collect()?;
        }
        self.steps_left += mem::replace(&mut self.countdown, SLICE_STEPS) - SLICE_STEPS;
        if self.settings.cancel.load(Ordering::Relaxed) {
            Err(self.stop(Cause::Cancelled, "evaluation was cancelled"))
        } else if self.steps_left() < 0 {
            let message = "this takes too long to work out, and may never finish";
            let hint = "look for a recursion that never ends, or for something that needs all of \
                        an endless list or piece";
            Err(self.stop(Cause::Steps, message).hint(hint))
        } else if self.frames.len() > MAX_CALL_DEPTH || self.stack.len() > MAX_CELLS / 2 {
            Err(self.too_deep())
        } else if self.roots.borrow().in_use() * ROOT_WEIGHT > MAX_CELLS {
            Err(self.out_of_memory())
        } else {
            Ok(())
        }
    }

    #[cold]
    pub fn stop(&self, cause: Cause, message: impl Into<String>) -> Box<EvalError> {
        let callers = self.frames.iter().rev().map(|frame| frame.site);
        let mut sites = [self.site].into_iter().chain(callers);
        let site = sites.find(|&site| site != NOWHERE).unwrap_or(NOWHERE);
        EvalError::new(cause, message).at(site)
    }

    pub(super) fn too_deep(&self) -> Box<EvalError> {
        let message = "this recursion goes too deep, and may never finish";
        let hint = "check that it reaches a case that ends it, and that what it walks is finite";
        self.stop(Cause::Memory, message).hint(hint)
    }

    fn out_of_memory(&self) -> Box<EvalError> {
        let limit = MAX_SCORE_MEMORY_BYTES >> 20;
        let message = format!("this needs more than {limit} MB of memory");
        let hint =
            "something may need all of an endless list or piece; `take` and `cut` give a part";
        self.stop(Cause::Memory, message).hint(hint)
    }

    #[inline]
    pub(super) fn constant(&mut self, index: u32, id: FunctionId) -> Value {
        let constant = &mut self.constants[index as usize];
        constant.recently_used = true;
        let value = *constant.value.get_or_insert_with(|| {
            let site = site_or(self.program.function(id).site, self.site);
            self.heap.suspend(id, &[], site)
        });
        self.heap.follow(value)
    }

    fn collect(&mut self) -> EvalResult<()> {
        let before = self.heap.size();
        // Near the limit every top-level value goes, so that none of them can be what breaks it.
        let crowded = before > MAX_CELLS;
        let is_idle = |constant: &Constant| crowded || !constant.recently_used && !constant.pinned;
        self.spare.cells.reserve_exact(self.heap.cells.len());
        let mut collector = Collector::new(&mut self.heap, &mut self.spare);
        collector.keep(&mut self.stack);
        collector.keep(&mut self.roots.borrow_mut().values);
        let busy = self.constants.iter_mut().filter(|it| !is_idle(it));
        let mut live = collector.keep(busy.filter_map(|constant| constant.value.as_mut()));
        let idle = (self.constants.iter_mut()).filter(|it| is_idle(it) && !crowded);
        let with_idle = collector.keep(idle.filter_map(|constant| constant.value.as_mut()));
        let forget = crowded || with_idle - live > IDLE_CELLS;
        for constant in &mut self.constants {
            if forget && is_idle(constant) {
                constant.pinned |= constant.value.take().is_some();
            }
            constant.recently_used = false;
        }
        if !forget {
            live = with_idle;
        }
        mem::swap(&mut self.heap, &mut self.spare);
        self.spare.clear();
        let roots = self.stack.len() + self.constants.len() + self.roots.borrow().values.len();
        self.countdown -= (before / 8 + with_idle + roots / 2) as i64;
        if live + self.stack.len() > MAX_CELLS {
            return Err(self.out_of_memory());
        }
        let room = (4 * (live + roots)).max(NURSERY_CELLS);
        self.collect_at = (with_idle + room).min(MAX_CELLS * 3 / 2);
        // The margin holds what is allocated on the way to the next checkpoint.
        let capacity = self.collect_at + NURSERY_CELLS;
        let more = capacity.saturating_sub(self.heap.cells.len());
        self.heap.cells.reserve_exact(more);
        // Fresh pages are slow to touch, so a space is given back only once it is far too large.
        if self.spare.cells.capacity() > 4 * capacity.max(8 * IDLE_CELLS) {
            self.spare = Heap::default();
        }
        Ok(())
    }

    pub(super) fn print(&mut self, text: &str) {
        let mut console = self.console.borrow_mut();
        self.printed += text.len();
        let is_new = self.printed > console.total;
        if is_new && console.total <= MAX_CONSOLE_BYTES {
            let fitting = (self.printed <= MAX_CONSOLE_BYTES).then_some(text);
            console.unread += fitting.unwrap_or("\n(further output is left out)\n");
            console.total = self.printed;
        }
    }
}
