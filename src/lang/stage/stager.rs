//! Finds the sounds that a piece and its score define, and stages each for the notes it plays.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::graph::{self, Tables};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::eval::{Cause, EvalResult, Machine, Root};
use crate::lang::interpreter::Interpreter;
use crate::lang::known::builtin;
use crate::lang::program::{Code, Definition, SoundHint};
use crate::lang::reach;
use crate::lang::value::Value;
use crate::limits::{MAX_STAGED_NOTES, MAX_STEPS};
use crate::music::circuit::{Circuit, Operation};
use crate::music::{Instrument, Length, NOTE_PARAMS, Note, Time};

/// The work that staging one sound may take. Less is spent on a way that may not be needed.
const STEPS: i64 = MAX_STEPS / 4;
const TRIAL_STEPS: i64 = MAX_STEPS / 32;

/// Where an instrument is found.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    /// At this place in what `writeWav` or `renderSF` is given.
    Listed(usize),
    Defined(Code),
}

/// A note's length, key, volume and parameters, as bits.
type NoteKey = Vec<u64>;

pub struct Stager {
    interpreter: Rc<Interpreter>,
    definition: Option<Definition>,
    listed: Vec<String>,
    has_effect: bool,
    tables: Tables,
    /// For any note with so many parameters. `None` if its shape depends on the note.
    general: FxHashMap<(Source, usize), Option<Arc<Circuit>>>,
    particular: FxHashMap<(Source, NoteKey), Arc<Circuit>>,
}

impl Stager {
    pub(in crate::lang) fn new(
        interpreter: Rc<Interpreter>,
        definition: Option<Definition>,
    ) -> Result<Self, Diagnostic> {
        let has_signals = |it: &Definition| reach::signals(interpreter.program(), it.code);
        let mut stager = Self {
            definition: definition.filter(has_signals),
            interpreter: interpreter.clone(),
            listed: Vec::new(),
            has_effect: false,
            tables: Tables::default(),
            general: FxHashMap::default(),
            particular: FxHashMap::default(),
        };
        if let Some(code) = stager.definition.as_ref().map(|it| it.code) {
            (stager.listed, stager.has_effect) = stager
                .run(STEPS, |machine, _| {
                    let sounds = sounds_of(machine, code)?;
                    let (list, mut names) = (machine.field(&sounds, 0), Vec::new());
                    while let Some(entry) = machine.pop(&list)? {
                        machine.force(&entry)?;
                        names.push(machine.text(&machine.field(&entry, 0))?);
                    }
                    Ok((names, machine.pop(&machine.field(&sounds, 1))?.is_some()))
                })?
                .map_err(|error| {
                    stager
                        .interpreter
                        .explain(*error, stager.definition.as_ref())
                })?;
        }
        Ok(stager)
    }

    /// The outer error is for a cancelled evaluation.
    fn run<T>(
        &mut self,
        steps: i64,
        work: impl FnOnce(&mut Machine, &mut Tables) -> EvalResult<T>,
    ) -> Result<EvalResult<T>, Diagnostic> {
        let mut machine = self.interpreter.machine(steps);
        match work(&mut machine, &mut self.tables) {
            Err(error) if error.cause == Cause::Cancelled => {
                Err(self.interpreter.explain(*error, None))
            }
            Err(error) => Ok(Err(error)),
            done => {
                self.interpreter.recycle(machine);
                Ok(done)
            }
        }
    }

    /// Calls a builtin with the instrument and these numbers.
    fn stage(
        &mut self,
        source: Source,
        builtin: u32,
        numbers: &[Value],
        steps: i64,
    ) -> Result<EvalResult<Arc<Circuit>>, Diagnostic> {
        let piece = self
            .definition
            .as_ref()
            .map(|it| it.code)
            .unwrap_or_default();
        self.run(steps, |machine, tables| {
            let function = match source {
                Source::Defined(code) => value_of(machine, code),
                Source::Listed(place) => {
                    let sounds = sounds_of(machine, piece)?;
                    let list = machine.field(&sounds, 0);
                    (0..place).try_for_each(|_| machine.pop(&list).map(drop))?;
                    let entry = machine
                        .pop(&list)?
                        .ok_or_else(|| machine.error("this instrument is gone"))?;
                    machine.force(&entry)?;
                    machine.field(&entry, 1)
                }
            };
            let numbers = machine.heap.list(numbers.iter().copied(), machine.site);
            let sides = machine.call_builtin(builtin, &[function.get(), numbers])?;
            graph::circuit(machine, &sides, tables).map(Arc::new)
        })
    }

    fn for_any_note(
        &mut self,
        source: Source,
        params: usize,
    ) -> Result<Option<Arc<Circuit>>, Diagnostic> {
        if !self.general.contains_key(&(source, params)) {
            let places: Vec<_> = (0..params as i64).map(Value::int).collect();
            let staged = self.stage(source, builtin::ANY_NOTE, &places, TRIAL_STEPS)?;
            self.general.insert((source, params), staged.ok());
        }
        Ok(self.general[&(source, params)].clone())
    }

    fn for_one_note(
        &mut self,
        source: Source,
        note: &Note,
        steps: i64,
    ) -> Result<Arc<Circuit>, Diagnostic> {
        let length = note.duration.finite().map_or(f64::INFINITY, Time::to_f64);
        let params = note
            .params
            .iter()
            .flat_map(|it| it.iter())
            .map(|&it| f64::from(it));
        let numbers: Vec<_> = [length, note.key.into(), note.velocity.into()]
            .into_iter()
            .chain(params)
            .collect();
        let key = (source, numbers.iter().map(|it| it.to_bits()).collect());
        if let Some(known) = self.particular.get(&key) {
            return Ok(known.clone());
        }
        if self.particular.len() >= MAX_STAGED_NOTES {
            let message = format!(
                "a piece can have at most {MAX_STAGED_NOTES} different notes that each give their instrument another shape"
            );
            return Err(Diagnostic::error(message));
        }
        let values: Vec<_> = numbers.into_iter().map(Value::Float).collect();
        let staged = self.stage(source, builtin::ONE_NOTE, &values, steps)?;
        let circuit =
            staged.map_err(|error| self.interpreter.explain(*error, self.definition.as_ref()))?;
        Ok(self.particular.entry(key).or_insert(circuit).clone())
    }

    fn source_of(&self, instrument: &Instrument) -> Option<Source> {
        let listed = self.listed.iter().position(|it| it == instrument.name());
        let mut defined = self.interpreter.program().sounds.iter();
        let is_named = |it: &&(Definition, SoundHint)| {
            it.1 == SoundHint::Instrument
                && matches!(instrument, Instrument::Custom(name) if **name == it.0.name)
        };
        listed
            .map(Source::Listed)
            .or_else(|| Some(Source::Defined(defined.find(is_named)?.0.code)))
    }

    pub fn has_instruments(&self) -> bool {
        !self.listed.is_empty() || !self.interpreter.program().sounds.is_empty()
    }

    /// `None` if the score does not define the note's instrument.
    pub fn note(&mut self, note: &Note) -> Result<Option<Arc<Circuit>>, Diagnostic> {
        let Some(source) = self.source_of(&note.instrument) else {
            return Ok(None);
        };
        match self.for_any_note(source, note.params.as_ref().map_or(0, |it| it.len()))? {
            None => self.for_one_note(source, note, STEPS).map(Some),
            general => Ok(general),
        }
    }

    /// What the whole performance goes through.
    pub fn mix_effect(&mut self) -> Result<Option<Arc<Circuit>>, Diagnostic> {
        let Some(code) = self
            .definition
            .as_ref()
            .map(|it| it.code)
            .filter(|_| self.has_effect)
        else {
            return Ok(None);
        };
        let staged = self.run(STEPS, |machine, tables| {
            let sounds = sounds_of(machine, code)?;
            let sides = machine.field(&sounds, 1);
            graph::circuit(machine, &sides, tables)
        })?;
        let circuit =
            staged.map_err(|error| self.interpreter.explain(*error, self.definition.as_ref()))?;
        let does_nothing = circuit
            .nodes
            .iter()
            .all(|it| it.operation == Operation::Input);
        Ok((!does_nothing).then(|| circuit.into()))
    }

    /// The instruments and effects that any part can take, by name. Those that cannot be staged
    /// are left out, as nothing may need them.
    pub fn sounds(&mut self) -> Result<Vec<(String, Arc<Circuit>)>, Diagnostic> {
        let listed = self.listed.iter().enumerate();
        let custom =
            listed.filter(|(_, name)| matches!(Instrument::from_name(name), Instrument::Custom(_)));
        let custom =
            custom.map(|(at, name)| (name.clone(), Source::Listed(at), SoundHint::Instrument));
        let defined = self.interpreter.program().sounds.iter();
        let defined = defined.map(|(it, hint)| (it.name.clone(), Source::Defined(it.code), *hint));
        let mut sounds: Vec<(String, Arc<Circuit>)> = Vec::new();
        for (name, source, hint) in custom.chain(defined).collect::<Vec<_>>() {
            if sounds.iter().any(|(known, _)| *known == name) {
                continue;
            }
            let circuit = match hint {
                SoundHint::Instrument => self.for_a_keyboard(source)?,
                SoundHint::Effect { sides } => {
                    let sides = [Value::int(sides.into())];
                    let staged = self.stage(source, builtin::AS_EFFECT, &sides, TRIAL_STEPS)?;
                    staged.ok().filter(|it| it.is_effect())
                }
            };
            sounds.extend(circuit.map(|it| (name, it)));
        }
        Ok(sounds)
    }

    /// One whose shape depends on its note is staged for middle C, and retuned like a sample.
    fn for_a_keyboard(&mut self, source: Source) -> Result<Option<Arc<Circuit>>, Diagnostic> {
        for params in 0..=NOTE_PARAMS {
            if let Some(circuit) = self.for_any_note(source, params)? {
                return Ok(Some(circuit));
            }
        }
        let length = Length::Finite(4.into());
        let middle = Note::plain(Time::ZERO, length, Instrument::default(), 60, 100);
        Ok(self.for_one_note(source, &middle, TRIAL_STEPS).ok())
    }
}

fn value_of(machine: &mut Machine, code: Code) -> Root {
    let value = machine.build(&machine.program.clone(), code);
    machine.root(value)
}

/// A pair of the named instruments, and the two sides of the effect on them or none.
fn sounds_of(machine: &mut Machine, code: Code) -> EvalResult<Root> {
    let value = value_of(machine, code);
    machine.call_builtin(builtin::SOUNDS_OF, &[value.get()])
}
