//! Splits one instrument's notes into lines that do not overlap, and lays each out in bars.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bars::Bars;
use super::spelling;
use crate::midi::{Song, SongNote};

/// A bar that is wider than this continues on the next line.
const LINE_CHARS: usize = 100;

/// Notes that start and end together.
type Chord<'a> = &'a [SongNote];

pub struct Voices<'a> {
    pub song: &'a Song,
    pub bars: &'a Bars,
    pub with_velocities: bool,
}

impl Voices<'_> {
    /// Appends an expression for these notes, and a line end.
    pub fn write(&self, notes: &mut [SongNote], text: &mut String) {
        notes.sort_unstable_by_key(|note| (note.start, note.end, note.key, note.velocity));
        match &separate(notes)[..] {
            [voice] => self.line(voice, "  ", text),
            voices => {
                *text += "chord\n";
                for (index, voice) in voices.iter().enumerate() {
                    *text += if index == 0 { "  [ " } else { "  , " };
                    self.line(voice, "      ", text);
                }
                *text += "  ]\n";
            }
        }
    }

    /// A note stays in the bar where it starts. Rests are cut at bar lines, and empty bars are one rest.
    fn line(&self, voice: &[Chord], indent: &str, text: &mut String) {
        *text += "line";
        let mut layout = Layout::new(text, indent);
        let mut now = 0;
        for chord in voice {
            let SongNote { start, end, .. } = chord[0];
            let left = self.bars.at(now).ticks;
            let entered = self.bars.at(start).ticks;
            let rest_of_bar = if now > left.start {
                left.end.min(start)
            } else {
                now
            };
            for until in [rest_of_bar, entered.start, start] {
                if until > now {
                    layout.push(
                        self.bars.at(now).number,
                        &format!("rest {}", self.length(until - now)),
                    );
                    now = until;
                }
            }
            layout.push(self.bars.at(start).number, &self.chord(chord));
            now = end;
        }
        layout.close();
    }

    fn length(&self, ticks: u64) -> String {
        spelling::length(&self.song.time(ticks))
    }

    fn chord(&self, chord: Chord) -> String {
        let first = chord[0];
        let length = self.length(first.end - first.start);
        let alike = chord.iter().all(|note| note.velocity == first.velocity);
        let spell = |note: &SongNote| {
            let plain = format!(
                "{} {length}",
                spelling::key(note.key, note.program.is_none())
            );
            if alike {
                plain
            } else {
                format!("{plain} ! {}", note.velocity)
            }
        };
        let notes = match chord {
            [note] => spell(note),
            _ => format!(
                "chord [{}]",
                chord.iter().map(spell).collect::<Vec<_>>().join(", ")
            ),
        };
        if alike && self.with_velocities {
            format!("{notes} ! {}", first.velocity)
        } else {
            notes
        }
    }
}

/// Each chord goes to the first voice that is free, so there are as few voices as can be.
fn separate(notes: &[SongNote]) -> Vec<Vec<Chord<'_>>> {
    let mut voices: Vec<Vec<Chord>> = Vec::new();
    let mut sounding = BinaryHeap::new();
    let mut free = BinaryHeap::new();
    for chord in notes.chunk_by(|a, b| (a.start, a.end) == (b.start, b.end)) {
        while let Some(&Reverse((end, voice))) = sounding.peek()
            && end <= chord[0].start
        {
            sounding.pop();
            free.push(Reverse(voice));
        }
        let Reverse(voice) = free.pop().unwrap_or_else(|| {
            voices.push(Vec::new());
            Reverse(voices.len() - 1)
        });
        voices[voice].push(chord);
        sounding.push(Reverse((chord[0].end, voice)));
    }
    voices
}

/// Writes a list with each bar on a new line, behind its number.
pub struct Layout<'a> {
    text: &'a mut String,
    indent: &'a str,
    bar: Option<u64>,
    width: usize,
}

impl<'a> Layout<'a> {
    pub fn new(text: &'a mut String, indent: &'a str) -> Self {
        Self {
            text,
            indent,
            bar: None,
            width: 0,
        }
    }

    pub fn push(&mut self, bar: u64, item: &str) {
        let opening = if self.bar.is_none() { '[' } else { ',' };
        let lead = if self.bar.replace(bar) != Some(bar) {
            format!("\n{}{opening} {{- {bar:>3} -}} ", self.indent)
        } else if self.width + 2 + item.len() > LINE_CHARS {
            format!("\n{},           ", self.indent)
        } else {
            ", ".into()
        };
        self.width = lead
            .strip_prefix('\n')
            .map_or(self.width + lead.len(), str::len)
            + item.len();
        self.text.extend([&lead, item]);
    }

    pub fn close(self) {
        self.text.extend(["\n", self.indent, "]\n"]);
    }
}
