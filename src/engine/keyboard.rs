//! Turns keys, pedals and other MIDI messages into notes, and into changes to them.

use arrayvec::ArrayVec;

use super::event::{Action, Expression};
use super::note::{GLIDE_GRID_FRAMES, Hold, Identity, KeyPress, Note, NoteIndex, Notes};
use super::overlaps::Overlaps;
use super::part::Part;
use super::style::Style;
use crate::channels::{Change, ChannelChange, Channels, KeySettings};
use crate::dsp::ramp::Ramp;
use crate::midi::{CHANNELS, Message, Selection, cc};
use crate::music::Curve;
use crate::patch::{KeyMode, Playing};

/// Keys remembered in mono parts, to return to as later ones are lifted.
const MONO_KEYS: usize = 128;
/// The soft pedal lightens the touch, which suits any sound: 5 dB quieter, and on a softer layer.
const SOFT_PEDAL_VELOCITY: f32 = 0.75;

/// Many songs give their drums no length, as the synthesizers they were made on needed none.
const SHORTEST_HIT_SECONDS: f32 = 0.06;

/// Voices are told of a ramp once in this many frames, and glide in between.
const RAMP_GRID_FRAMES: u64 = 256;

/// What an action leaves for the engine to do.
pub enum Request {
    Start(NoteIndex),
    /// The part has chosen another sound.
    Prefetch(Part),
    /// MIDI has changed the reverb or the chorus.
    Effects,
}

pub struct Keyboard {
    channels: Channels,
    notes: Notes,
    mono_keys: ArrayVec<KeyPress, MONO_KEYS>,
    overlaps: Overlaps,
    /// By the part's index.
    styles: Vec<Style>,
    /// When the next drum whose key is already up has been heard.
    next_hit_end: Option<u64>,
    /// Gives each MIDI note a seed of its own.
    midi_notes: u32,
    /// No note glides after this frame.
    glide_end: u64,
    /// Nor does any have a ramp that its voices must be told of.
    ramp_end: i64,
    rate: f32,
}

/// The key that an action presses, before its channel has had a say. MIDI's have no seed yet.
pub fn key_press(action: Action) -> Option<KeyPress> {
    match action {
        Action::NoteOn {
            part,
            key,
            velocity,
            id,
            params,
            seed,
        } => Some(KeyPress {
            identity: identity(part, key, id),
            velocity: if velocity > 0.0 {
                127.0 * velocity.min(1.0)
            } else {
                0.0
            },
            params,
            seed,
            settings: KeySettings::plain(key.min(127)),
        }),
        Action::Midi(
            port,
            Message::NoteOn {
                channel,
                key,
                velocity,
            },
        ) => Some(KeyPress {
            identity: identity(Part::on_port(port, channel), key, None),
            velocity: velocity.min(127).into(),
            params: Default::default(),
            seed: 0,
            settings: KeySettings::plain(key.min(127)),
        }),
        _ => None,
    }
}

fn identity(origin: Part, key: u8, id: Option<u64>) -> Identity {
    Identity {
        origin,
        key: key.min(127),
        id,
    }
}

fn named(identity: Identity) -> impl Fn(&Note) -> bool {
    move |note| identity.names(note.identity())
}

impl Keyboard {
    pub fn new(rate: f32, notes: usize) -> Self {
        Self {
            channels: Channels::new(Part::all().map(Part::first_selection)),
            notes: Notes::new(notes),
            mono_keys: ArrayVec::new(),
            overlaps: Overlaps::new(),
            styles: vec![Style::default(); Part::COUNT],
            next_hit_end: None,
            midi_notes: 0,
            glide_end: 0,
            ramp_end: 0,
            rate,
        }
    }

    pub fn channels(&self) -> &Channels {
        &self.channels
    }

    pub fn notes(&self) -> &Notes {
        &self.notes
    }

    /// For giving the notes their voices.
    pub fn split(&mut self) -> (&mut Notes, &Channels) {
        (&mut self.notes, &self.channels)
    }

    pub fn set_mpe(&mut self, on: bool) {
        self.channels.set_mpe(on);
    }

    pub fn set_playing(&mut self, of_part: impl Fn(Part) -> Playing) {
        for (part, style) in Part::all().zip(&mut self.styles) {
            style.playing = of_part(part);
        }
    }

    /// Under MPE each note has a channel of its own, and only MIDI can make that mono.
    fn is_mono(&self, origin: Part) -> bool {
        let is_asked = self.styles[origin.index()].playing.mode != KeyMode::Poly;
        self.channels.is_mono(origin.index()) || (is_asked && self.player_of(origin) == origin)
    }

    /// For a part of the score that has been given another sound.
    pub fn select(&mut self, part: Part, selection: Selection) {
        self.channels.get_mut(part.index()).start_with(selection);
    }

    pub fn drop_notes(&mut self) {
        self.notes.clear();
        self.mono_keys.clear();
        self.next_hit_end = None;
        self.glide_end = 0;
        self.ramp_end = 0;
    }

    pub fn reset(&mut self) {
        self.drop_notes();
        self.channels.reset();
        self.styles.iter_mut().for_each(Style::forget);
        self.overlaps.clear();
        self.midi_notes = 0;
    }

    /// The part that plays the keys of this one.
    pub fn player_of(&self, origin: Part) -> Part {
        let manager = self.channels.manager_of(origin.index());
        manager.and_then(Part::from_index).unwrap_or(origin)
    }

    /// Releases the drums that have now been heard. If more wait, gives the frames until the next.
    pub fn end_hits(&mut self, now: u64) -> Option<usize> {
        if self.next_hit_end? <= now {
            self.next_hit_end = None;
            self.lift_keys(|note| note.hold() == Hold::Hit, now);
        }
        self.next_hit_end.map(|frame| (frame - now) as usize)
    }

    /// Moves the notes that glide. If there are any, gives the frames until their next move.
    pub fn glide(&mut self, now: u64) -> Option<usize> {
        let into_grid = (now < self.glide_end).then_some(now % GLIDE_GRID_FRAMES)?;
        if into_grid == 0 {
            self.notes.mark_changed(|note| now < note.glide_end());
        }
        Some((GLIDE_GRID_FRAMES - into_grid) as usize)
    }

    /// As `glide`, for ramps.
    pub fn follow_ramps(&mut self, now: u64) -> Option<usize> {
        let last_told = now as i64 - RAMP_GRID_FRAMES as i64;
        let into_grid = (self.ramp_end > last_told.max(0)).then_some(now % RAMP_GRID_FRAMES)?;
        if into_grid == 0 {
            self.notes
                .mark_changed(|note| note.stepped_ramps_end() > last_told);
        }
        Some((RAMP_GRID_FRAMES - into_grid) as usize)
    }

    pub fn act(&mut self, action: Action, now: u64) -> Option<Request> {
        if let Some(mut press) = key_press(action) {
            if let Action::Midi(..) = action {
                self.midi_notes = self.midi_notes.wrapping_add(1);
                press.seed = self.midi_notes.wrapping_mul(0x9e37_79b9);
            }
            return self.key_down(press, now);
        }
        match action {
            Action::NoteOff { part, key, id } => {
                return self.note_off(identity(part, key, id), now);
            }
            Action::Midi(port, Message::NoteOff { channel, key, .. }) => {
                return self.note_off(identity(Part::on_port(port, channel), key, None), now);
            }
            Action::KeyOff { part, key } => {
                self.overlaps.lift_all(part, [key].into_iter());
                return self.key_up(identity(part, key, None), now);
            }
            Action::Choke { part, key, id } => {
                self.overlaps
                    .lift_all(part, id.is_none().then_some(key).into_iter());
                let choked = identity(part, key, id);
                self.mono_keys.retain(|held| !choked.names(held.identity));
                self.notes.changing(named(choked)).for_each(Note::choke);
            }
            Action::Expression {
                part,
                key,
                id,
                kind,
                value,
            } => {
                let notes = self.notes.changing(named(identity(part, key, id)));
                notes.for_each(|note| note.express(kind, value));
            }
            Action::Midi(
                port,
                Message::KeyPressure {
                    channel,
                    key,
                    pressure,
                },
            ) => {
                let notes =
                    self.notes
                        .changing(named(identity(Part::on_port(port, channel), key, None)));
                notes.for_each(|note| note.set_key_pressure(pressure));
            }
            Action::Midi(port, message) => {
                let change = self.channels.receive(port, message)?;
                return self.follow(port, change, now);
            }
            Action::Ramp {
                part,
                id,
                curve,
                ends,
                frames,
            } => {
                let (least, most) = match curve {
                    Curve::Gain => (-200.0, 24.0),
                    _ => (-256.0, 256.0),
                };
                let [from, to] = ends.map(|value| value.max(least).min(most));
                for note in self.notes.changing(named(identity(part, 0, Some(id)))) {
                    note.set_ramp(
                        curve,
                        Ramp {
                            from,
                            to,
                            start: now as i64,
                            frames,
                        },
                    );
                    self.ramp_end = self.ramp_end.max(note.stepped_ramps_end());
                }
            }
            Action::Control(part, controller, value) => {
                let change = self
                    .channels
                    .get_mut(part.index())
                    .set_controller(controller, value);
                self.follow_channel(part, change, now);
            }
            Action::Program(part, program) => {
                self.channels.change_program(part.index(), program);
                return Some(Request::Prefetch(part));
            }
            Action::Panic => {
                self.notes.changing(|_| true).for_each(Note::choke);
                self.mono_keys.clear();
                self.overlaps.clear();
                self.channels.lift_pedals();
            }
            Action::NoteOn { .. } | Action::Knob(..) | Action::Score(_) => {}
        }
        None
    }

    fn follow(&mut self, port: u8, change: Change, now: u64) -> Option<Request> {
        let part = |channel: u8| Part::on_port(port, channel);
        let is_on_port = |other: Part| other.port() == part(0).port();
        match change {
            Change::Selection(channel) => return Some(Request::Prefetch(part(channel))),
            Change::Master => self.notes.mark_changed(|_| true),
            Change::KeyTuning => self.retune(is_on_port),
            Change::Effects => return Some(Request::Effects),
            Change::Reset => {
                // The score's notes are no business of a song's reset.
                self.notes
                    .changing(|note| is_on_port(note.part()))
                    .for_each(Note::choke);
                self.notes.mark_changed(|_| true);
                self.mono_keys
                    .retain(|held| !is_on_port(held.identity.origin));
                (0..CHANNELS).for_each(|channel| self.overlaps.lift_all(part(channel), 0..128));
                return Some(Request::Effects);
            }
            Change::Channel(channel, change) => self.follow_channel(part(channel), change, now),
            Change::UnknownParameter { .. } => {}
        }
        None
    }

    fn retune(&mut self, test: impl Fn(Part) -> bool) {
        for note in self
            .notes
            .changing(|note| test(note.part()) && !note.is_drum_hit())
        {
            note.retune(
                self.channels
                    .tuned_pitch(note.part().index(), note.press().settings.shifted_key),
            );
        }
    }

    fn follow_channel(&mut self, part: Part, change: ChannelChange, now: u64) {
        if change == ChannelChange::KeyTuning {
            self.retune(|other| other == part);
        }
        let channel = self.channels.get(part.index());
        let follow_pedals = |note: &mut Note| {
            note.follow_pedals(channel.is_on(cc::SUSTAIN), channel.is_on(cc::SOSTENUTO))
        };
        let involved = |note: &Note| note.part() == part || note.identity().origin == part;
        for note in self.notes.changing(|note| note.part() == part) {
            match change {
                ChannelChange::SostenutoPressed => note.catch_by_sostenuto(),
                ChannelChange::Repedalled => note.catch_by_sustain(),
                ChannelChange::Pedals => follow_pedals(note),
                ChannelChange::ControllersReset => {
                    note.set_key_pressure(0);
                    follow_pedals(note);
                }
                _ => {}
            }
        }
        if let ChannelChange::AllSoundOff | ChannelChange::AllNotesOff = change {
            self.mono_keys.retain(|held| held.identity.origin != part);
            self.overlaps.lift_all(part, 0..128);
            if change == ChannelChange::AllSoundOff {
                self.notes.changing(involved).for_each(Note::choke);
            } else {
                self.lift_keys(involved, now);
            }
        }
        if self.player_of(part) != part {
            // A note that has been let go keeps its pitch when its channel is used again.
            let held = |note: &Note| note.identity().origin == part && note.hold() == Hold::Key;
            self.notes
                .changing(held)
                .for_each(|note| follow_member(note, &self.channels));
        }
    }

    fn key_down(&mut self, mut press: KeyPress, now: u64) -> Option<Request> {
        let origin = press.identity.origin;
        let same_key = Identity {
            id: None,
            ..press.identity
        };
        press.identity.id = press
            .identity
            .id
            .or_else(|| self.overlaps.press(origin, same_key.key));
        let player = self.player_of(origin).index();
        press.settings = self
            .channels
            .key_settings(player, same_key.key, press.seed)?;
        let channel = self.channels.get(player);
        press.velocity = channel.part().velocity(press.velocity);
        if channel.is_on(cc::SOFT) {
            press.velocity *= SOFT_PEDAL_VELOCITY;
        }
        if self.is_mono(origin) {
            self.mono_keys.retain(|held| !same_key.names(held.identity));
            if self.mono_keys.is_full() {
                self.mono_keys.remove(0);
            }
            self.mono_keys.push(press);
            return self.play_alone(press, now);
        }
        self.play(press, 0.0, now)
    }

    fn note_off(&mut self, mut lifted: Identity, now: u64) -> Option<Request> {
        lifted.id = lifted
            .id
            .or_else(|| self.overlaps.lift(lifted.origin, lifted.key));
        self.key_up(lifted, now)
    }

    fn key_up(&mut self, lifted: Identity, now: u64) -> Option<Request> {
        let newest = |keys: &[KeyPress]| {
            keys.iter()
                .rfind(|held| held.identity.origin == lifted.origin)
                .copied()
        };
        let was_newest = newest(&self.mono_keys).is_some_and(|held| lifted.names(held.identity));
        self.mono_keys.retain(|held| !lifted.names(held.identity));
        if let Some(earlier) = newest(&self.mono_keys)
            && was_newest
            && self.is_mono(lifted.origin)
        {
            return self.play_alone(earlier, now);
        }
        self.lift_keys(named(lifted), now);
        None
    }

    fn lift_keys(&mut self, test: impl Fn(&Note) -> bool, now: u64) {
        let is_down = |note: &Note| matches!(note.hold(), Hold::Key | Hold::Hit);
        for note in self.notes.changing(|note| is_down(note) && test(note)) {
            let heard = note.start() + (SHORTEST_HIT_SECONDS * self.rate) as u64;
            if note.is_drum_hit() && now < heard {
                note.lift_key_early();
                self.next_hit_end = Some(self.next_hit_end.map_or(heard, |it| it.min(heard)));
            } else {
                note.lift_key(self.channels.get(note.part().index()).is_on(cc::SUSTAIN));
            }
        }
    }

    /// A patch whose key is still down moves to the new one, unless it asks to be struck anew. A
    /// sample has to start again.
    fn play_alone(&mut self, press: KeyPress, now: u64) -> Option<Request> {
        let part = press.identity.origin;
        let style = &mut self.styles[part.index()];
        let sounding = |note: &Note| note.part() == part && !note.is_choked();
        let mut unfinished_semitones = 0.0;
        if let Some(last) = self.notes.newest_where(sounding) {
            unfinished_semitones = last.glide_semitones(now);
            if style.playing.mode != KeyMode::Mono && last.tie(press) {
                let channel = self.channels.get_mut(part.index());
                let (semitones, seconds) = style.glide(last, channel, unfinished_semitones, true);
                last.glide_from(semitones, (seconds * self.rate) as u32, now);
                self.glide_end = self.glide_end.max(last.glide_end());
                return None;
            }
        }
        self.notes.changing(sounding).for_each(Note::choke);
        self.play(press, unfinished_semitones, now)
    }

    fn play(&mut self, press: KeyPress, unfinished_semitones: f32, now: u64) -> Option<Request> {
        let part = self.player_of(press.identity.origin);
        let mut note = Note::new(press, part, now);
        follow_member(&mut note, &self.channels);
        let channel = self.channels.get_mut(part.index());
        let (semitones, seconds) =
            self.styles[part.index()].glide(&note, channel, unfinished_semitones, false);
        note.glide_from(semitones, (seconds * self.rate) as u32, now);
        self.glide_end = self.glide_end.max(note.glide_end());
        self.notes.insert(note).map(Request::Start)
    }
}

/// Under MPE, a member channel's bend, pressure and brightness belong to its note.
fn follow_member(note: &mut Note, channels: &Channels) {
    let origin = note.identity().origin.index();
    if let Some(bend_semitones) = channels.member_bend_semitones(origin) {
        let member = channels.get(origin);
        note.express(Expression::Tuning, member.bend() * bend_semitones);
        note.express(Expression::Pressure, member.pressure() / 127.0);
        note.express(
            Expression::Brightness,
            f32::from(member.get(cc::BRIGHTNESS)) / 128.0,
        );
    }
}
