//! A piece of a score, as a whole or as a stream of notes.

use std::rc::Rc;

use super::diagnostic::{Diagnostic, Severity};
use super::eval::{Cause, EvalError, EvalResult, Machine};
use super::interpreter::{Interpreter, music_of};
use super::perform::{Automator, Played, Progress, Walker, to_note};
use super::program::Definition;
use super::stage::Stager;
use super::value::NOWHERE;
use crate::limits::{MAX_CHECKED_NOTES, MAX_SCORE_NOTES, MAX_STEPS, STEPS_PER_BAR};
use crate::music::{Automation, Length, Listening, Note, Performance, PlayerInput, Time};

#[derive(Clone)]
pub struct Piece {
    interpreter: Rc<Interpreter>,
    /// `None` for an empty score.
    definition: Option<Definition>,
}

impl Piece {
    pub(super) fn new(interpreter: Rc<Interpreter>, definition: Option<Definition>) -> Self {
        Self {
            interpreter,
            definition,
        }
    }

    pub fn name(&self) -> &str {
        self.definition.as_ref().map_or("main", |it| &it.name)
    }

    /// What it could read of the player, whether or not it has yet.
    pub fn listening(&self) -> Listening {
        let code = self.definition.as_ref().map(|it| it.code);
        code.map(|code| super::reach::listening(self.interpreter.program(), code))
            .unwrap_or_default()
    }

    /// For the sounds that its score defines.
    pub fn stager(&self) -> Result<Stager, Diagnostic> {
        Stager::new(self.interpreter.clone(), self.definition.clone())
    }

    /// The same piece, worked out again. It prints and warns through the same score.
    pub fn with_input(&self, input: PlayerInput) -> Self {
        Self::new(
            self.interpreter.with_input(input).into(),
            self.definition.clone(),
        )
    }

    /// The notes that still sound at `start`, uncut, and all later ones.
    pub fn notes_from(&self, start: &Time) -> Result<NoteStream, Diagnostic> {
        let mut stream = NoteStream {
            piece: self.clone(),
            state: State::Finished(Length::Finite(Time::ZERO)),
            filled_to: Time::ZERO,
            automation: Automation::default(),
        };
        if let Some(definition) = &self.definition {
            let mut machine = self.interpreter.machine(MAX_STEPS);
            if let Ok(music) =
                music_of(&mut machine, definition.code).map_err(|error| self.explain(*error))?
            {
                let walker = Walker::new(music, start.clone().max(Time::ZERO));
                let automator = Automator::new(start.to_f64());
                stream.state = State::Playing(Box::new(Playing {
                    machine,
                    walker,
                    automator,
                }));
            }
        }
        Ok(stream)
    }

    /// The whole piece, or `None` if it is endless.
    pub fn perform(&self) -> Result<Option<Performance>, Diagnostic> {
        let mut notes = Vec::new();
        let mut automation = Automation::default();
        let Length::Finite(length) = self.play_through(
            MAX_SCORE_NOTES,
            |note| notes.push(note),
            Some(&mut automation),
        )?
        else {
            return Ok(None);
        };
        put_in_order(&mut notes);
        Ok(Some(Performance {
            notes,
            length,
            automation,
        }))
    }

    /// What [`perform`](Self::perform) would find, without keeping the notes.
    pub fn length(&self) -> Result<Length, Diagnostic> {
        self.play_through(MAX_SCORE_NOTES, drop, None)
    }

    /// The same, giving up soon enough for someone to wait for it.
    pub fn nearby_end(&self) -> Result<Length, Diagnostic> {
        self.play_through(MAX_CHECKED_NOTES, drop, None)
    }

    /// Plays until the piece ends, proves endless, or passes a limit while it is still moving on.
    fn play_through(
        &self,
        most_notes: usize,
        mut keep: impl FnMut(Note),
        automation: Option<&mut Automation>,
    ) -> Result<Length, Diagnostic> {
        let mut stream = self.notes_from(&Time::ZERO)?;
        let State::Playing(playing) = &mut stream.state else {
            return Ok(Length::Finite(Time::ZERO));
        };
        let mut until = Time::ONE;
        let mut notes = 0;
        let mut steps_when_moving = MAX_STEPS;
        // Fewer notes get as much less work, since some pieces go on and on with none.
        let last_step = MAX_STEPS - MAX_STEPS / (MAX_SCORE_NOTES / most_notes) as i64;
        let mut work = || loop {
            match playing.next(&self.interpreter, &until)? {
                Progress::Finished(length) => return Ok::<_, Box<EvalError>>(length),
                Progress::Event(note) if notes < MAX_SCORE_NOTES => {
                    notes += 1;
                    keep(note);
                }
                Progress::Event(_) if playing.walker.reached < Time::ONE => {
                    return Err(too_many_notes(&playing.machine));
                }
                Progress::Waiting(time)
                    if !playing.walker.endless
                        && notes <= most_notes
                        && playing.machine.steps_left() >= last_step =>
                {
                    if automation.is_none() {
                        playing.automator.take();
                    }
                    until = &time + &Time::ONE;
                    steps_when_moving = playing.machine.steps_left();
                }
                _ => return Ok(Length::Endless),
            }
        };
        let error = match work() {
            Ok(length) => {
                if let Some(automation) = automation {
                    *automation = playing.automator.take();
                }
                return Ok(length);
            }
            Err(error) => error,
        };
        let moving = MAX_STEPS - steps_when_moving;
        let stuck = steps_when_moving - playing.machine.steps_left();
        let is_endless = matches!(error.cause, Cause::Steps | Cause::Memory) && moving > stuck;
        let error = self.explain(*error);
        stream.state = State::Failed(error.clone());
        is_endless.then_some(Length::Endless).ok_or(error)
    }

    fn explain(&self, error: EvalError) -> Diagnostic {
        self.interpreter.explain(error, self.definition.as_ref())
    }
}

/// Only a rest of negative length puts notes out of order.
fn put_in_order(notes: &mut [Note]) {
    if !notes.is_sorted_by(|a, b| a.onset <= b.onset) {
        notes.sort_by(|a, b| a.onset.cmp(&b.onset));
    }
}

fn too_many_notes(machine: &Machine) -> Box<EvalError> {
    let message = format!("this makes more than {MAX_SCORE_NOTES} notes at once");
    let hint = "a chord may be endless, or its notes may keep getting shorter";
    machine.error(message).hint(hint)
}

struct Playing {
    machine: Machine,
    walker: Walker,
    automator: Automator,
}

impl Playing {
    fn next(&mut self, interpreter: &Interpreter, until: &Time) -> EvalResult<Progress<Note>> {
        loop {
            let progress = self.walker.advance(&mut self.machine, until)?;
            for warning in self.machine.warnings.drain(..) {
                interpreter.notify(Severity::Warning, warning.diagnostic(interpreter.program()));
            }
            match progress {
                Progress::Waiting(time) => {
                    self.automator.advance(&mut self.machine, until.to_f64())?;
                    return Ok(Progress::Waiting(if self.automator.is_idle() {
                        time
                    } else {
                        until.clone()
                    }));
                }
                Progress::Finished(length) => {
                    self.automator.advance(&mut self.machine, until.to_f64())?;
                    let is_over =
                        self.automator.is_idle() || length.finite().is_some_and(|it| it <= until);
                    return Ok(if is_over {
                        Progress::Finished(length)
                    } else {
                        Progress::Waiting(until.clone())
                    });
                }
                Progress::Event(event) => match to_note(&mut self.machine, &event)? {
                    Played::Note(mut note) => {
                        if note.velocity > 0 {
                            self.automator.add(
                                &mut self.machine,
                                &mut note,
                                &event.marking.style,
                            )?;
                        }
                        return Ok(Progress::Event(note));
                    }
                    Played::Silent => {}
                    Played::OutOfRange(key) => {
                        let message = "notes outside the MIDI keys 0 to 127 are left out";
                        let hint = format!("this one is at key {key}");
                        let warning = self.machine.error(message).hint(hint);
                        interpreter
                            .notify(Severity::Warning, warning.diagnostic(interpreter.program()));
                        self.machine.charge(40)?;
                    }
                },
            }
        }
    }

    /// Returns the piece's length if nothing of it is left.
    fn fill(
        &mut self,
        interpreter: &Interpreter,
        until: &Time,
        out: &mut Vec<Note>,
    ) -> EvalResult<Option<Length>> {
        self.machine.set_budget(MAX_STEPS);
        self.machine.site = NOWHERE;
        let first = out.len();
        let mut horizon = (&self.walker.reached + &Time::ONE).min(until.clone());
        loop {
            match self.next(interpreter, &horizon)? {
                Progress::Event(_) if out.len() - first >= MAX_SCORE_NOTES => {
                    return Err(too_many_notes(&self.machine));
                }
                Progress::Event(note) => out.push(note),
                Progress::Waiting(time) if time >= *until => return Ok(None),
                Progress::Waiting(time) => {
                    self.machine.extend_budget(STEPS_PER_BAR);
                    horizon = (&time + &Time::ONE).min(until.clone());
                }
                Progress::Finished(length) => return Ok(Some(length)),
            }
        }
    }
}

enum State {
    Playing(Box<Playing>),
    Finished(Length),
    Failed(Diagnostic),
}

/// The notes of a piece from some time on, by onset.
pub struct NoteStream {
    piece: Piece,
    state: State,
    filled_to: Time,
    automation: Automation,
}

impl NoteStream {
    /// Appends the notes not yet given that start before `until`. Each call has its own budget.
    /// After an error, `out` holds the notes before it, and every later call gives it again.
    pub fn fill(&mut self, until: &Time, out: &mut Vec<Note>) -> Result<(), Diagnostic> {
        if let State::Playing(playing) = &mut self.state {
            let first = out.len();
            let filled = playing.fill(&self.piece.interpreter, until, out);
            self.automation.append(playing.automator.take());
            match filled {
                Ok(None) => {}
                Ok(Some(length)) => self.stop(length),
                Err(error) => self.state = State::Failed(self.piece.explain(*error)),
            }
            put_in_order(&mut out[first..]);
        }
        self.filled_to = until.max(&self.filled_to).clone();
        match &self.state {
            State::Failed(error) => Err(error.clone()),
            _ => Ok(()),
        }
    }

    /// What has moved during the fills since this was last asked.
    pub fn take_automation(&mut self) -> Automation {
        std::mem::take(&mut self.automation)
    }

    /// The piece's length, once a fill has reached its end and no note is left.
    pub fn length(&self) -> Option<Time> {
        match &self.state {
            State::Finished(Length::Finite(length)) if *length <= self.filled_to => {
                Some(length.clone())
            }
            _ => None,
        }
    }

    fn stop(&mut self, length: Length) {
        if let State::Playing(playing) = std::mem::replace(&mut self.state, State::Finished(length))
        {
            self.piece.interpreter.recycle(playing.machine);
        }
    }
}

impl Drop for NoteStream {
    fn drop(&mut self) {
        self.stop(Length::Endless);
    }
}
