//! Walks a piece's tree with one task for each voice, always advancing the earliest.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::placement::{End, unknown_end};
use super::style::{Context, Marking, Style, fraction};
use crate::lang::eval::{EvalResult, Machine, Root};
use crate::lang::known::{builtin, con, ty};
use crate::lang::value::{Exact, NOWHERE, Site};
use crate::music::{Length, Rational, Time};

/// What one node of the tree costs, in the machine's steps.
const NODE_STEPS: i64 = 8;
/// A seek into a timeline under `Legato` still finds held notes that are written up to this long.
const LONGEST_HELD_BARS: i64 = 16;

/// A note whose value has not been looked at.
pub struct NoteEvent {
    pub onset: Time,
    pub duration: Length,
    pub marking: Marking,
    pub value: Root,
}

pub enum Progress<T = NoteEvent> {
    Event(T),
    /// Nothing more happens before this time.
    Waiting(Time),
    /// No note is left.
    Finished(Length),
}

enum TaskKind {
    Music(Root),
    /// The rest of a timeline's items, when the timeline began, and when it ends.
    Items(Root, Time, End),
}

/// An index into `Walker::links`. `None` is the end of the piece.
type Next = Option<usize>;

/// What happens when a part ends.
enum Link {
    /// This music follows, in its context.
    Then(Root, Rc<Context>, Next),
    Again(Repeat),
    /// Notes the time, for a controller that lasts until then.
    Mark(End, Next),
    /// So many voices are still playing, and the latest of the others ended at this time.
    Join(usize, Time, Next),
    Free,
}

struct Repeat {
    body: Root,
    context: Rc<Context>,
    began: Time,
    /// The period is rounded up to a multiple of this, unless it is zero.
    grid: Time,
    site: Site,
}

struct Task {
    time: Time,
    /// Breaks ties, so that notes at one time come in the order they were reached.
    turn: u64,
    work: TaskKind,
    context: Rc<Context>,
    next: Next,
}

impl Ord for Task {
    fn cmp(&self, other: &Self) -> Ordering {
        (&other.time, other.turn).cmp(&(&self.time, self.turn))
    }
}

impl PartialOrd for Task {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Task {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Task {}

#[derive(Default)]
pub struct Walker {
    /// Notes that have ended by this time are passed over.
    from: Time,
    tasks: BinaryHeap<Task>,
    turns: u64,
    links: Vec<Link>,
    free_links: Vec<usize>,
    length: Option<Time>,
    /// The latest time that a task has been at.
    pub reached: Time,
    /// The piece is known never to end.
    pub endless: bool,
}

impl Walker {
    pub fn new(music: Root, from: Time) -> Self {
        let mut walker = Self {
            from,
            ..Self::default()
        };
        walker.schedule(Time::ZERO, TaskKind::Music(music), Rc::default(), None);
        walker
    }

    /// Works up to the next note that starts before `until`.
    pub fn advance(&mut self, machine: &mut Machine, until: &Time) -> EvalResult<Progress> {
        loop {
            let Some(task) = self.tasks.pop() else {
                let length = self.length.clone().map_or(Length::Endless, Length::Finite);
                return Ok(Progress::Finished(length));
            };
            if task.time >= *until {
                let time = task.time.clone();
                self.tasks.push(task);
                return Ok(Progress::Waiting(time));
            }
            machine.charge_fraction(&task.time)?;
            if task.time > self.reached {
                self.reached = task.time.clone();
            }
            let event = match task.work {
                TaskKind::Music(music) => {
                    self.descend(machine, task.time, music, task.context, task.next)?
                }
                TaskKind::Items(..) => self.take_item(machine, task)?,
            };
            if let Some(event) = event {
                return Ok(Progress::Event(event));
            }
        }
    }

    fn schedule(&mut self, time: Time, work: TaskKind, context: Rc<Context>, next: Next) {
        self.turns += 1;
        self.tasks.push(Task {
            time,
            turn: self.turns,
            work,
            context,
            next,
        });
    }

    fn link(&mut self, link: Link) -> Next {
        let index = self.free_links.pop().unwrap_or_else(|| {
            self.links.push(Link::Free);
            self.links.len() - 1
        });
        self.links[index] = link;
        Some(index)
    }

    /// Goes down to the first note or rest, leaving links and tasks for the rest of the tree.
    fn descend(
        &mut self,
        machine: &mut Machine,
        time: Time,
        music: Root,
        mut context: Rc<Context>,
        mut next: Next,
    ) -> EvalResult<Option<NoteEvent>> {
        loop {
            machine.charge(NODE_STEPS)?;
            let kind = machine.constructor_of(&music, ty::MUSIC)?;
            let site = music.get().site();
            machine.blame(site);
            if kind == con::PRIM {
                music.set(machine.peek(&music, 0));
                return self.primitive(machine, time, &music, &context, next);
            }
            // From here on the node's root holds its first field, which is usually what comes next.
            let second = machine.field(&music, 1);
            let first = &music;
            first.set(machine.peek(&music, 0));
            match kind {
                con::SEQUENCE => next = self.link(Link::Then(second, context.clone(), next)),
                con::PARALLEL => {
                    // Voices within voices share one join, so endless nesting takes no memory.
                    match next.map(|index| &mut self.links[index]) {
                        Some(Link::Join(voices, ..)) => *voices += 1,
                        _ => next = self.link(Link::Join(2, time.clone(), next)),
                    }
                    self.schedule(time.clone(), TaskKind::Music(second), context.clone(), next);
                }
                con::MODIFY if machine.constructor_of(first, ty::CONTROL)? == con::PHRASE => {
                    let key: Vec<_> = context
                        .key
                        .iter()
                        .chain(&context.instrument)
                        .map(Root::get)
                        .collect();
                    let key = machine.heap.list(key.into_iter(), NOWHERE);
                    let attributes = machine.heap.fields(first.get())[0];
                    let arguments = [key, attributes, second.get()];
                    music.set(
                        machine
                            .call_builtin(builtin::INTERPRET_PHRASE, &arguments)?
                            .get(),
                    );
                }
                con::MODIFY if first.get().con() == Some(con::RAMP) => {
                    music.set(
                        machine
                            .call_builtin(builtin::PLAY_RAMP, &[second.get()])?
                            .get(),
                    );
                }
                con::MODIFY => {
                    if let Some(end) = Rc::make_mut(&mut context).modify(machine, first, &time)? {
                        next = self.link(Link::Mark(end, next));
                    }
                    music.set(second.get());
                }
                con::LOOP => {
                    let grid = &fraction(machine, first)? * &context.scale;
                    music.set(second.get());
                    next = self.link(Link::Again(Repeat {
                        body: second,
                        context: context.clone(),
                        began: time.clone(),
                        grid,
                        site,
                    }));
                }
                _ => {
                    self.endless |= machine.force(first)?.con() == Some(con::TRUE);
                    let from = self.timeline_start(&time, &context);
                    let from = machine.exact(from, Exact::Ratio);
                    let items = machine.apply_now(second.get(), &[from])?;
                    self.schedule(
                        time.clone(),
                        TaskKind::Items(items, time, unknown_end()),
                        context,
                        next,
                    );
                    return Ok(None);
                }
            }
        }
    }

    /// Where the seek falls in the own time of a timeline that begins at `time`.
    fn timeline_start(&self, time: &Time, context: &Context) -> Time {
        let elapsed = (&self.from - time).checked_div(&context.scale);
        let extra = (&context.hold - &Rational::ONE).max(Rational::ZERO);
        (&elapsed.unwrap_or_default() - &(&extra * &LONGEST_HELD_BARS.into())).max(Time::ZERO)
    }

    fn primitive(
        &mut self,
        machine: &mut Machine,
        time: Time,
        primitive: &Root,
        context: &Context,
        next: Next,
    ) -> EvalResult<Option<NoteEvent>> {
        let kind = machine.constructor_of(primitive, ty::PRIMITIVE)?;
        let site = primitive.get().site();
        machine.blame(site);
        let length = context.length(machine, primitive, 0)?;
        match &length {
            Length::Finite(length) => self.finish(machine, &time + length, next)?,
            Length::Endless => self.endless = true,
        }
        let duration = (kind == con::NOTE)
            .then(|| self.sounding(&time, length, context))
            .flatten();
        let style = context.style.clone();
        Ok(duration.map(|duration| NoteEvent {
            onset: time,
            duration,
            marking: Marking { style, site },
            value: machine.field(primitive, 1),
        }))
    }

    /// How long a note sounds, unless it is over before the seek.
    fn sounding(&self, onset: &Time, length: Length, context: &Context) -> Option<Length> {
        let Length::Finite(length) = length else {
            return Some(length);
        };
        let held = &length * &context.hold;
        let is_wanted = *onset >= self.from || self.from.is_zero() || onset + &held > self.from;
        is_wanted.then_some(Length::Finite(held))
    }

    fn take_item(&mut self, machine: &mut Machine, task: Task) -> EvalResult<Option<NoteEvent>> {
        let TaskKind::Items(items, began, end) = &task.work else {
            return Ok(None);
        };
        machine.charge(3 * NODE_STEPS)?;
        let kind = machine.force(items)?.con();
        let Length::Finite(offset) = task.context.length(machine, items, 0)? else {
            self.endless = true;
            return Ok(None);
        };
        let time = began + &offset;
        let mut event = None;
        match kind {
            Some(con::SOUND) if time > task.time => {}
            Some(con::SOUND) => {
                let length = task.context.length(machine, items, 1)?;
                if let Some(duration) = self.sounding(&time, length, &task.context) {
                    let marking = machine.force(&machine.field(items, 2))?;
                    let Marking { style, site } = Marking::of(machine, marking)?;
                    let style = match style.curves.is_empty() {
                        true => style,
                        false => style.moved(machine, task.context.time_map(began), Some(end))?,
                    };
                    let style = Style::nested(&style, &task.context.style);
                    event = Some(NoteEvent {
                        onset: time.clone(),
                        duration,
                        marking: Marking { style, site },
                        value: machine.field(items, 3),
                    });
                }
                items.set(machine.heap.fields(items.get())[4]);
            }
            Some(con::TICK) => items.set(machine.heap.fields(items.get())[1]),
            _ => {
                end.set(time.to_f64());
                return self.finish(machine, time, task.next).map(|()| None);
            }
        }
        let time = time.max(task.time);
        self.tasks.push(Task { time, ..task });
        Ok(event)
    }

    /// Starts whatever waits for a part that ends at `time`.
    fn finish(&mut self, machine: &mut Machine, mut time: Time, mut next: Next) -> EvalResult<()> {
        while let Some(index) = next {
            match &mut self.links[index] {
                Link::Join(voices @ 2.., end, _) => {
                    *voices -= 1;
                    *end = time.max(end.clone());
                    return Ok(());
                }
                Link::Again(repeat) => {
                    let time = repeat.next_round(machine, &self.from, time)?;
                    let work = TaskKind::Music(repeat.body.clone());
                    let context = repeat.context.clone();
                    self.endless = true;
                    self.schedule(time, work, context, next);
                    return Ok(());
                }
                _ => self.free_links.push(index),
            }
            match std::mem::replace(&mut self.links[index], Link::Free) {
                Link::Then(music, context, next) => {
                    self.schedule(time, TaskKind::Music(music), context, next);
                    return Ok(());
                }
                Link::Mark(end, after) => {
                    end.set(time.to_f64());
                    next = after;
                }
                Link::Join(_, end, after) => {
                    time = time.max(end);
                    next = after;
                }
                _ => return Ok(()),
            }
        }
        self.length = Some(time.max(Time::ZERO));
        Ok(())
    }
}

impl Repeat {
    /// Begins the next round, and says when. Rounds that would be over before `from` are jumped.
    fn next_round(&mut self, machine: &Machine, from: &Time, ended: Time) -> EvalResult<Time> {
        let mut period = &ended - &self.began;
        if let Some(steps) = period.checked_div(&self.grid) {
            period = &steps.ceil().max(Rational::ONE) * &self.grid;
        }
        if !period.is_positive() {
            let error = machine.error("this repeats for ever without any time passing");
            let hint = "give what is repeated a length above zero";
            return Err(error.at(self.site).hint(hint));
        }
        self.began = &self.began + &period;
        if self.began < *from {
            let ringing = Rational::from(machine.longest_hold.ceil() as i64 - 1);
            let behind = (from - &self.began).checked_div(&period);
            let rounds = &behind.unwrap_or_default().floor() - &ringing;
            self.began = &self.began + &(&rounds.max(Rational::ZERO) * &period);
        }
        Ok(self.began.clone())
    }
}
