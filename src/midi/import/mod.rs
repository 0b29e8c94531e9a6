//! Turns a song into a score that a person can read and edit, and that gives exactly its notes.

mod bars;
mod spelling;
#[cfg(test)]
mod tests;
mod voices;

use std::collections::{BTreeMap, BTreeSet};

use super::Song;
use super::notes::SongNote;
use bars::Bars;
use voices::Voices;

const TYPE: &str = "Music (Pitch, Volume)";
const VELOCITY_OPERATOR: &str = "
-- Sets the velocity of a note or a chord.
infixl 8 !
(!) :: Music Pitch -> Volume -> Music (Pitch, Volume)
(!) notes velocity = addVolume velocity notes
";

/// A score with a definition for each track that has notes, and `song` to play them together.
pub fn import(song: &Song) -> String {
    let notes = song.notes();
    let length = song.length_with(&notes);
    let has_closing_rest = notes.iter().all(|note| note.end < length);
    let mut tracks: BTreeMap<u16, BTreeMap<Option<u8>, Vec<SongNote>>> = BTreeMap::new();
    for note in notes {
        tracks
            .entry(note.track)
            .or_default()
            .entry(note.program)
            .or_default()
            .push(note);
    }

    let mut writer = Writer {
        song,
        bars: Bars::of(song),
        names: BTreeSet::new(),
        text: String::new(),
        uses_operator: false,
    };
    let mut parts: Vec<String> = tracks
        .into_iter()
        .map(|(track, parts)| writer.track(track, parts.into_values().collect()))
        .collect();
    if has_closing_rest {
        parts.push(format!("rest {}", spelling::length(&song.time(length))));
    }
    let operator = if writer.uses_operator {
        VELOCITY_OPERATOR
    } else {
        ""
    };
    [
        &heading(song),
        "\n",
        &together("song", &parts),
        operator,
        &writer.text,
    ]
    .concat()
}

fn heading(song: &Song) -> String {
    let meter = song.meter();
    // Three decimals restore the round number that the file's whole microseconds stood for.
    let bpm = (song.bpm() * 1000.0).round() / 1000.0;
    let mut text = format!(
        "-- tempo: {bpm}\n-- The notes of a MIDI file in {}/{} time.\n",
        meter.beats, meter.unit
    );
    if song.tempo_map.changes_after(song.first_note_tick()) {
        text += "-- The file changes tempo later on; this score keeps to the first.\n";
    }
    text + "\nimport Euterpea\n\nmain :: IO ()\nmain = play song\n"
}

fn together(name: &str, parts: &[String]) -> String {
    format!(
        "{name} :: {TYPE}\n{name} = chord\n  [ {}\n  ]\n",
        parts.join("\n  , ")
    )
}

struct Writer<'a> {
    song: &'a Song,
    bars: Bars,
    names: BTreeSet<String>,
    text: String,
    uses_operator: bool,
}

impl Writer<'_> {
    /// Writes a track, given each of its instruments' notes, and returns its name.
    fn track(&mut self, track: u16, mut parts: Vec<Vec<SongNote>>) -> String {
        let title = &self.song.track_names[usize::from(track)];
        let number = u32::from(track) + 1;
        // The suffix keeps a track's name from hiding a keyword or a library name such as `line`.
        let mut name =
            spelling::identifier(title).map_or(format!("track{number}"), |stem| stem + "Track");
        while !self.names.insert(name.clone()) {
            name = format!("{name}_{number}");
        }
        self.text += &match spelling::comment(title).as_str() {
            "" => format!("\n-- Track {number}\n"),
            title => format!("\n-- Track {number}: {title}\n"),
        };
        if let [notes] = &mut parts[..] {
            self.part(&name, notes);
            return name;
        }
        parts.sort_by_key(|notes| notes[0].start);
        let names: Vec<String> = parts
            .iter()
            .map(|notes| format!("{name}_{}", notes[0].instrument()))
            .collect();
        self.text += &together(&name, &names);
        for (name, notes) in names.iter().zip(&mut parts) {
            self.text.push('\n');
            self.part(name, notes);
        }
        name
    }

    /// Writes one instrument's notes, of which there is at least one.
    fn part(&mut self, name: &str, notes: &mut [SongNote]) {
        let instrument = notes[0].instrument();
        let velocity = notes[0].velocity;
        let varied = notes.iter().any(|note| note.velocity != velocity);
        self.uses_operator |= varied;
        let volume = if varied {
            String::new()
        } else {
            format!("addVolume {velocity} $ ")
        };
        self.text += &format!("{name} :: {TYPE}\n{name} = instrument {instrument} $ {volume}");
        Voices {
            song: self.song,
            bars: &self.bars,
            with_velocities: varied,
        }
        .write(notes, &mut self.text);
    }
}
