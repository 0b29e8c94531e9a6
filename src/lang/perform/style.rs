//! What the controls around a note have to say about it.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use super::placement::{End, Placement, TimeMap};
use super::tuning::Tuning;
use crate::lang::eval::{EvalResult, Machine, Native, Root};
use crate::lang::known::{con, ty};
use crate::lang::value::{NOWHERE, Site, Value, site_or};
use crate::limits::{MAX_NESTED_CURVES, MAX_PERFORMANCE_NESTING};
use crate::music::{Controller, Curve, Instrument, Length, PROGRAM_NAMES, Rational, Time, Variant};

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Note(Curve),
    Part(Controller),
}

/// One use of a curve.
pub struct CurveSource {
    pub target: Target,
    pub music: Root,
    pub serial: u64,
    pub site: Site,
    /// Whoever reads it keeps their place here.
    pub reader: RefCell<Option<Box<dyn Any>>>,
}

#[derive(Clone)]
pub struct PlacedCurve {
    pub source: Rc<CurveSource>,
    pub placement: Rc<Placement>,
}

/// Who plays a note and how. It stays with the note through the temporal-media operations.
#[derive(Clone, Default)]
pub struct Style {
    pub instrument: Option<Instrument>,
    pub bank: Option<u8>,
    pub kit: Option<u8>,
    pub channel: Option<u8>,
    /// In keys, inside the tuning if there is one.
    pub semitones: f64,
    /// As much of the transposition as lies inside the choice of instrument.
    pub drum_semitones: f64,
    /// With the transposition around it.
    pub tuning: Option<(Rc<Tuning>, f64)>,
    /// Semitones that no tuning changes.
    pub detune: f64,
    pub loudness: Option<Rational>,
    /// Factors on the velocity, innermost first. Each result is rounded, as Euterpea does.
    pub gains: Vec<Rational>,
    /// Outermost first.
    pub curves: Vec<PlacedCurve>,
    /// In a curve: how far the value moves over the note.
    pub rise: f64,
    /// The last character of a word in a string, whose first is the note's site.
    pub last_site: Site,
}

impl Style {
    /// `inner` where it says anything, and else `outer`.
    pub fn nested(inner: &Rc<Self>, outer: &Rc<Self>) -> Rc<Self> {
        match (inner.is_plain(), outer.is_plain()) {
            (_, true) => inner.clone(),
            (true, _) => outer.clone(),
            _ => Rc::new(inner.within(outer)),
        }
    }

    fn is_plain(&self) -> bool {
        self.instrument.is_none()
            && self.semitones == 0.0
            && self.loudness.is_none()
            && self.gains.is_empty()
            && self.last_site == NOWHERE
            && self.is_euterpean()
    }

    /// Whether Euterpea's controls can say all that it does to the sound.
    pub fn is_euterpean(&self) -> bool {
        [self.bank, self.kit, self.channel] == [None; 3]
            && self.tuning.is_none()
            && self.curves.is_empty()
            && (self.detune, self.rise) == (0.0, 0.0)
    }

    fn within(&self, outer: &Self) -> Self {
        let (semitones, tuning) = match &self.tuning {
            Some((tuning, around)) => (
                self.semitones,
                Some((tuning.clone(), around + outer.all_semitones())),
            ),
            None => (self.semitones + outer.semitones, outer.tuning.clone()),
        };
        Self {
            instrument: Option::or(self.instrument.clone(), outer.instrument.clone()),
            bank: self.bank.or(outer.bank),
            kit: self.kit.or(outer.kit),
            channel: self.channel.or(outer.channel),
            semitones,
            drum_semitones: self.drum_semitones
                + f64::from(self.instrument.is_none()) * outer.drum_semitones,
            tuning,
            detune: self.detune + outer.detune,
            loudness: self.loudness.as_ref().or(outer.loudness.as_ref()).cloned(),
            gains: [&self.gains[..], &outer.gains[..]].concat(),
            curves: [&outer.curves[..], &self.curves[..]].concat(),
            rise: self.rise + outer.rise,
            last_site: site_or(self.last_site, outer.last_site),
        }
    }

    fn all_semitones(&self) -> f64 {
        self.semitones + self.tuning.as_ref().map_or(0.0, |(_, around)| *around)
    }

    fn is_percussion(&self) -> bool {
        self.instrument == Some(Instrument::Percussion)
    }

    /// Drums are chosen by key, so only a transposition inside their `instrument` moves them.
    pub fn transposition(&self) -> f64 {
        if self.is_percussion() {
            self.drum_semitones
        } else {
            self.all_semitones()
        }
    }

    pub fn pitch(&self, key: f64) -> f64 {
        self.detune
            + match &self.tuning {
                Some((tuning, around)) if !self.is_percussion() => {
                    tuning.pitch(key + self.semitones) + around
                }
                _ => key + self.transposition(),
            }
    }

    pub fn variant(&self) -> Variant {
        let bank = match self.instrument {
            Some(Instrument::Percussion) => self.kit,
            Some(Instrument::Custom(_)) => None,
            _ => self.bank,
        };
        Variant {
            bank: bank.unwrap_or(0),
            channel: self.channel,
        }
    }

    /// For a note whose time is changed: its curves go with it, and stop at `end`.
    pub fn moved(
        mut self: Rc<Self>,
        machine: &mut Machine,
        map: TimeMap,
        end: Option<&End>,
    ) -> EvalResult<Rc<Self>> {
        if self.curves.is_empty() {
            return Ok(self);
        }
        check_curves(machine, &self)?;
        for curve in &mut Rc::make_mut(&mut self).curves {
            if curve.placement.depth() > MAX_PERFORMANCE_NESTING {
                return Err(machine.error("this curve lies inside too many changes of time"));
            }
            curve.placement = Rc::new(Placement {
                inside: Some(curve.placement.clone()),
                map: map.clone(),
                end: end.cloned(),
            });
        }
        Ok(self)
    }
}

pub fn check_curves(machine: &Machine, style: &Style) -> EvalResult<()> {
    if style.curves.len() > MAX_NESTED_CURVES {
        let message = format!("more than {MAX_NESTED_CURVES} curves lie around this");
        return Err(machine
            .error(message)
            .hint("a recursion may put one more around each round"));
    }
    Ok(())
}

/// A Rust value that the library carries about.
pub fn native<T: Any + Clone>(machine: &Machine, value: Value, what: &str) -> EvalResult<T> {
    if let Value::Native(index) = value
        && let Native::Other(native) = &machine.heap.natives[index as usize]
        && let Some(found) = native.downcast_ref::<T>()
    {
        return Ok(found.clone());
    }
    Err(machine.unexpected(what, value))
}

pub fn adopt(machine: &mut Machine, native: impl Any) -> Value {
    Value::Native(machine.heap.adopt(Native::Other(Box::new(native))))
}

/// A note's style and where it was written, as the library carries them about.
#[derive(Clone)]
pub struct Marking {
    pub style: Rc<Style>,
    pub site: Site,
}

impl Marking {
    pub fn of(machine: &Machine, value: Value) -> EvalResult<Self> {
        native(machine, value, "the style of a note")
    }

    pub fn into_value(self, machine: &mut Machine) -> Value {
        adopt(machine, self)
    }
}

/// Everything that applies to a part of a piece.
#[derive(Clone)]
pub struct Context {
    /// How long a written whole note lasts.
    pub scale: Time,
    /// How long a note sounds for its length.
    pub hold: Rational,
    pub style: Rc<Style>,
    /// The `KeySig` control in force, for ornaments.
    pub key: Option<Root>,
    /// The same for the `Instrument`.
    pub instrument: Option<Root>,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            scale: Time::ONE,
            hold: Rational::ONE,
            style: Rc::default(),
            key: None,
            instrument: None,
        }
    }
}

impl Context {
    /// Applies any control that the library does not interpret, to music that starts at `time`.
    /// Gives an end to fill in, if it matters when that music is over.
    pub fn modify(
        &mut self,
        machine: &mut Machine,
        control: &Root,
        time: &Time,
    ) -> EvalResult<Option<End>> {
        let kind = machine.constructor_of(control, ty::CONTROL)?;
        let argument = machine.field(control, 0);
        machine.charge(4 + (self.style.gains.len() + self.style.curves.len()) as i64)?;
        match kind {
            con::TEMPO => {
                let rate = fraction(machine, &argument)?;
                let scale = self.scale.checked_div(&rate).filter(Time::is_positive);
                let message = || format!("a tempo must be above zero, but this one is {rate}");
                self.scale = scale.ok_or_else(|| machine.error(message()))?;
                machine.charge_fraction(&self.scale)?;
            }
            con::TRANSPOSE => {
                let semitones = real(machine, &argument)?;
                let style = Rc::make_mut(&mut self.style);
                style.semitones += semitones;
                style.drum_semitones += semitones;
            }
            con::INSTRUMENT => {
                let style = Rc::make_mut(&mut self.style);
                style.instrument = Some(instrument(machine, &argument)?);
                style.drum_semitones = 0.0;
                self.instrument = Some(control.clone());
            }
            con::BANK => {
                Rc::make_mut(&mut self.style).bank =
                    Some(within(machine, &argument, "a bank", 0, 127)?)
            }
            con::KIT => {
                Rc::make_mut(&mut self.style).kit =
                    Some(within(machine, &argument, "a kit", 0, 127)?)
            }
            con::CHANNEL => {
                Rc::make_mut(&mut self.style).channel =
                    Some(within(machine, &argument, "a channel", 1, 256)?)
            }
            con::RISE => Rc::make_mut(&mut self.style).rise = real(machine, &argument)?,
            con::RETUNE => {
                let mut steps = Vec::new();
                while let Some(step) = machine.pop(&argument)? {
                    steps.push(real(machine, &step)?);
                }
                if steps.is_empty() {
                    return Err(machine.error("a tuning needs at least one step"));
                }
                let style = Rc::make_mut(&mut self.style);
                style.tuning = Some((Rc::new(Tuning(steps)), style.all_semitones()));
                style.semitones = 0.0;
            }
            con::CURVED => return self.add_curve(machine, control, time),
            con::STYLED => {
                let marking = machine.force(&argument)?;
                let style = Marking::of(machine, marking)?.style.moved(
                    machine,
                    self.time_map(time),
                    None,
                )?;
                self.style = Style::nested(&style, &self.style);
            }
            con::SET_LOUDNESS => {
                Rc::make_mut(&mut self.style).loudness = Some(fraction(machine, &argument)?)
            }
            con::SCALE_LOUDNESS => Rc::make_mut(&mut self.style)
                .gains
                .insert(0, fraction(machine, &argument)?),
            con::SCALE_LENGTHS => {
                self.hold = &self.hold * &fraction(machine, &argument)?;
                machine.charge_fraction(&self.hold)?;
                machine.longest_hold = machine.longest_hold.max(self.hold.to_f64());
            }
            con::KEY_SIGNATURE => self.key = Some(control.clone()),
            _ => {}
        }
        Ok(None)
    }

    /// From the time of music that starts at `time`.
    pub fn time_map(&self, time: &Time) -> TimeMap {
        TimeMap::Linear {
            offset: time.to_f64(),
            scale: self.scale.to_f64(),
        }
    }

    fn add_curve(
        &mut self,
        machine: &mut Machine,
        control: &Root,
        time: &Time,
    ) -> EvalResult<Option<End>> {
        // The library numbers the curves of notes, then the wheel and pressure, up to zero.
        let target = match whole(machine, &machine.field(control, 0))? {
            number @ -6..=-3 => Target::Note(Curve::ALL[(number + 6) as usize]),
            -2 => Target::Part(Controller::Wheel),
            -1 => Target::Part(Controller::Pressure),
            number => Target::Part(Controller::Number(number as u8 & 127)),
        };
        let skipped = &fraction(machine, &machine.field(control, 1))? * &self.scale;
        let end = matches!(target, Target::Part(_)).then(super::placement::unknown_end);
        let curve = PlacedCurve {
            source: Rc::new(CurveSource {
                target,
                music: machine.field(control, 2),
                serial: machine.next_serial(),
                site: machine.site,
                reader: RefCell::default(),
            }),
            placement: Rc::new(Placement {
                inside: None,
                map: self.time_map(&(time - &skipped)),
                end: end.clone(),
            }),
        };
        Rc::make_mut(&mut self.style).curves.push(curve);
        check_curves(machine, &self.style).map(|()| end)
    }

    /// The length written in a field, as it is played. An infinite one never ends.
    #[inline]
    pub fn length(&self, machine: &mut Machine, holder: &Root, field: usize) -> EvalResult<Length> {
        Ok(match machine.field_as(holder, field, ty::RATIO)? {
            Value::Float(f64::INFINITY) => Length::Endless,
            number => Length::Finite(&machine.rational(number)? * &self.scale),
        })
    }
}

pub fn fraction(machine: &mut Machine, number: &Root) -> EvalResult<Rational> {
    let number = machine.force_as(number, ty::RATIO)?;
    machine.rational(number)
}

fn whole(machine: &mut Machine, number: &Root) -> EvalResult<i64> {
    let number = machine.force_as(number, ty::INT)?;
    machine.int(number)
}

pub fn real(machine: &mut Machine, number: &Root) -> EvalResult<f64> {
    let number = machine.force_as(number, ty::INT)?;
    Some(machine.float(number))
        .filter(|it| !it.is_nan())
        .ok_or_else(|| machine.unexpected("a finite number", number))
}

/// Counted from `first`.
fn within(
    machine: &mut Machine,
    number: &Root,
    what: &str,
    first: i64,
    last: i64,
) -> EvalResult<u8> {
    match whole(machine, number)? {
        number if (first..=last).contains(&number) => Ok((number - first) as u8),
        number => Err(machine.error(format!(
            "{what} goes from {first} to {last}, but this one is {number}"
        ))),
    }
}

fn instrument(machine: &mut Machine, name: &Root) -> EvalResult<Instrument> {
    let con = machine.constructor_of(name, ty::INSTRUMENT)?;
    Ok(match machine.program.constructor(con).index as usize {
        program if program < PROGRAM_NAMES.len() => Instrument::Program(program as u8),
        next if next == PROGRAM_NAMES.len() => Instrument::Percussion,
        _ => Instrument::Custom(machine.text(&machine.field(name, 0))?.into()),
    })
}
