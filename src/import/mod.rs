//! Turns a song into a score that a person can read and edit, and that sounds as the song does.

mod bars;
mod controls;
mod curves;
mod spelling;
#[cfg(test)]
mod tests;
mod voices;

use std::collections::{BTreeMap, BTreeSet};

use bars::Bars;
use controls::{Controls, Steps};
use curves::CurveWriter;
use voices::Voices;

use crate::midi::{DRUM_CHANNEL, Song, SongNote};
use crate::music::{Controller, Instrument};

const TYPE: &str = "Music (Pitch, Volume)";
const VELOCITY_OPERATOR: &str = "
-- Sets the velocity of a note or a chord.
infixl 8 !
(!) :: Music Pitch -> Volume -> Music (Pitch, Volume)
(!) notes velocity = addVolume velocity notes
";

/// Songs give some drums less time than this, in seconds, which only a drum channel makes up for.
const SHORT_HIT_SECONDS: f64 = 0.06;

/// A score with a definition for each track that has notes, and `song` to play them together.
pub fn import(song: &Song) -> String {
    let notes = song.notes();
    let length = song.length_with(&notes);
    let has_closing_rest = notes.iter().all(|note| note.end < length);
    let controls = Controls::of(song);
    let mut writer = Writer {
        song,
        bars: Bars::of(song),
        length,
        named_channels: channels_to_name(song, &notes, &controls),
        controls,
        wrappers: BTreeMap::new(),
        names: BTreeSet::new(),
        text: String::new(),
        curves: String::new(),
        uses_operator: false,
    };
    let mut tracks: BTreeMap<u16, BTreeMap<_, Vec<SongNote>>> = BTreeMap::new();
    for note in notes {
        let sound = (
            note.program,
            note.bank,
            writer.named_channels.get(&note.channel).copied(),
        );
        tracks
            .entry(note.track)
            .or_default()
            .entry(sound)
            .or_default()
            .push(note);
    }
    let mut parts: Vec<String> = tracks
        .into_iter()
        .map(|(track, parts)| writer.track(track, parts.into_values().collect()))
        .collect();
    if has_closing_rest {
        parts.push(format!("rest {}", spelling::length(&song.time(length))));
    }
    let pace = writer.pace();
    let operator = if writer.uses_operator {
        VELOCITY_OPERATOR
    } else {
        ""
    };
    [
        &heading(song, &writer.controls),
        "\n",
        &together("song", pace, &parts),
        operator,
        &writer.text,
        &writer.curves,
    ]
    .concat()
}

/// Those whose notes would sound otherwise on the plain parts of their instruments.
fn channels_to_name(song: &Song, notes: &[SongNote], controls: &Controls) -> BTreeSet<u8> {
    let is_short_hit = |note: &SongNote| {
        song.tempo_map.seconds(note.end) - song.tempo_map.seconds(note.start) < SHORT_HIT_SECONDS
    };
    let needs_name = |note: &&SongNote| {
        controls
            .channels
            .get(&note.channel)
            .is_some_and(|it| !it.is_empty())
            || (note.program.is_none() && (note.channel != DRUM_CHANNEL || is_short_hit(note)))
    };
    notes
        .iter()
        .filter(needs_name)
        .map(|note| note.channel)
        .collect()
}

/// Three decimals restore the round number that the file's whole microseconds stood for.
fn first_tempo(song: &Song) -> f64 {
    (song.bpm() * 1000.0).round() / 1000.0
}

fn heading(song: &Song, controls: &Controls) -> String {
    let meter = song.meter();
    let mut text = format!(
        "-- tempo: {}\n-- A MIDI file in {}/{} time.\n",
        first_tempo(song),
        meter.beats,
        meter.unit
    );
    if !controls.left_out.is_empty() {
        text += &format!(
            "-- Left out: {}.\n",
            Vec::from_iter(controls.left_out.iter().copied()).join("; ")
        );
    }
    text + "\nimport Euterpea\n\nmain :: IO ()\nmain = play song\n"
}

fn together(name: &str, around: &str, parts: &[String]) -> String {
    format!(
        "{name} :: {TYPE}\n{name} = {around}chord\n  [ {}\n  ]\n",
        parts.join("\n  , ")
    )
}

struct Writer<'a> {
    song: &'a Song,
    bars: Bars,
    /// In ticks.
    length: u64,
    controls: Controls,
    named_channels: BTreeSet<u8>,
    /// What puts music on each named channel, once it has been written.
    wrappers: BTreeMap<u8, String>,
    names: BTreeSet<String>,
    text: String,
    /// These follow all the notes.
    curves: String,
    uses_operator: bool,
}

impl Writer<'_> {
    /// Writes a track, given each of its sounds' notes, and returns its name.
    fn track(&mut self, track: u16, mut parts: Vec<Vec<SongNote>>) -> String {
        let title = &self.song.track_names[usize::from(track)];
        let number = u32::from(track) + 1;
        // The suffix keeps a track's name from hiding a keyword or a library name such as `line`.
        let name = self.unused(
            spelling::identifier(title).map_or(format!("track{number}"), |stem| stem + "Track"),
            number,
        );
        self.text += &match spelling::comment(title).as_str() {
            "" => format!("\n-- Track {number}\n"),
            title => format!("\n-- Track {number}: {title}\n"),
        };
        if let [notes] = &mut parts[..] {
            self.part(&name, notes);
            return name;
        }
        parts.sort_by_key(|notes| notes[0].start);
        let name_of = |notes: &Vec<SongNote>| {
            self.unused(
                format!("{name}_{}", notes[0].instrument()),
                u32::from(notes[0].channel) + 1,
            )
        };
        let names: Vec<String> = parts.iter().map(name_of).collect();
        self.text += &together(&name, "", &names);
        for (name, notes) in names.iter().zip(&mut parts) {
            self.text.push('\n');
            self.part(name, notes);
        }
        name
    }

    fn unused(&mut self, mut name: String, number: u32) -> String {
        while !self.names.insert(name.clone()) {
            name = format!("{name}_{number}");
        }
        name
    }

    /// Writes one sound's notes, of which there is at least one.
    fn part(&mut self, name: &str, notes: &mut [SongNote]) {
        let first = notes[0];
        let varied = notes.iter().any(|note| note.velocity != first.velocity);
        self.uses_operator |= varied;
        let channel = self.wrapper(first.channel);
        let bank = match (first.bank, first.instrument()) {
            (0, _) => String::new(),
            (kit, Instrument::Percussion) => format!("kit {kit} $ "),
            (bank, _) => format!("bank {bank} $ "),
        };
        let volume = if varied {
            String::new()
        } else {
            format!("addVolume {} $ ", first.velocity)
        };
        self.text += &format!(
            "{name} :: {TYPE}\n{name} = {channel}{bank}instrument {} $ {volume}",
            first.instrument()
        );
        Voices {
            song: self.song,
            bars: &self.bars,
            with_velocities: varied,
        }
        .write(notes, &mut self.text);
    }

    /// Defines the channel's function and its curves, the first time that it is asked for.
    fn wrapper(&mut self, channel: u8) -> String {
        let number = u32::from(channel) + 1;
        let controllers = self.controls.channels.remove(&channel).unwrap_or_default();
        if controllers.is_empty() {
            let plain = self
                .named_channels
                .contains(&channel)
                .then(|| format!("channel {number} $ "));
            return self
                .wrappers
                .get(&channel)
                .cloned()
                .or(plain)
                .unwrap_or_default();
        }
        let name = format!("channel{number}");
        let mut definition = format!(
            "\n-- Channel {number}\n{name} :: Music a -> Music a\n{name} notes = channel {number}\n"
        );
        let mut curves = String::new();
        for (controller, mut steps) in controllers {
            let (apply, word) = spelling::controller(controller);
            if let [(0, value)] = steps[..] {
                definition += &format!(
                    "  $ {apply} (note wn {})  -- {}\n",
                    spelling::number(value),
                    word.to_lowercase()
                );
                continue;
            }
            if steps[0].0 > 0 {
                steps.insert(0, (0, controls::first_value(controller)));
            }
            definition += &format!("  $ {apply} {name}{word}\n");
            let tolerance = if controller == Controller::Wheel {
                0.02
            } else {
                1.0
            };
            let longest_step = if controller.is_pedal() {
                0.0
            } else {
                1.0 / 16.0
            };
            self.curve(
                &format!("{name}{word}"),
                &steps,
                tolerance,
                longest_step,
                &mut curves,
            );
        }
        // The closing rest lets the curves go on while the last notes ring.
        definition += &format!(
            "  $ notes :=: rest {}\n",
            spelling::length(&self.song.time(self.length))
        );
        self.curves += &(definition + &curves);
        self.wrappers.entry(channel).or_insert(name + " $ ").clone()
    }

    fn curve(
        &self,
        name: &str,
        steps: &Steps,
        tolerance: f64,
        longest_step: f64,
        text: &mut String,
    ) {
        *text += &format!("\n{name} :: Curve\n{name} = ");
        CurveWriter {
            song: self.song,
            bars: &self.bars,
            tolerance,
            longest_step,
        }
        .write(steps, text);
    }

    /// What goes around the whole song, if its tempo changes.
    fn pace(&mut self) -> &'static str {
        let mut tempos = Steps::new();
        for (tick, bpm) in self
            .song
            .tempo_map
            .changes()
            .filter(|(tick, _)| *tick < self.length)
        {
            let bpm = (bpm * 1000.0).round() / 1000.0;
            tempos.pop_if(|last| last.0 == tick);
            if tempos.last().is_none_or(|last| last.1 != bpm) {
                tempos.push((tick, bpm));
            }
        }
        if tempos.len() < 2 {
            return "";
        }
        let mut text = "\n-- The tempo, in beats a minute\n".trim_end().to_owned();
        // A ramp would take a little more or less time than its steps, and move every later note.
        self.curve("tempos", &tempos, 0.0, 0.0, &mut text);
        text += &format!(
            "\nspeed :: Curve\nspeed = fmap (/ {}) tempos\n",
            first_tempo(self.song)
        );
        self.curves += &text;
        "pace speed $ "
    }
}
