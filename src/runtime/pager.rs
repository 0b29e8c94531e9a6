//! Works a piece out into the pages that the sequencer plays, where they are needed.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::score_parts::{PartRequest, ScorePart};
use super::staged::Staging;
use crate::lang::{Diagnostic, NoteStream, Piece, Severity};
use crate::limits::{MAX_NOTES_PER_PAGE, MAX_SEQUENCED_NOTES};
use crate::music::{
    Automation, Controller, Instrument, Note, NoteParams, NoteSegment, PlayerInput, Time,
};
use crate::sequencer::{Clip, ClipControl, ClipNote, Page};

/// The opening of a piece is worked out ahead of need and kept, up to this many pages or notes.
/// Most pieces fit whole, so jumps and bounces never wait for them.
const OPENING_PAGES: u64 = 1024;
const OPENING_NOTES: usize = 200_000;

/// Gives an instrument its part and channel, and has its sound made ready.
pub type AssignPart<'a> = dyn FnMut(PartRequest) -> Result<ScorePart, String> + 'a;

/// A stream that has reached the start of a page.
struct Cursor {
    stream: NoteStream,
    page: u64,
    held: Vec<ClipNote>,
    /// From the stream's ids of notes that have curves, to the clip's.
    ids: HashMap<u64, u64>,
    /// The controllers that are not at their defaults.
    controls: BTreeMap<(u16, Controller), ClipControl>,
}

pub struct Pager {
    piece: Piece,
    staging: Staging,
    pub clip: Clip,
    pub parts: Vec<ScorePart>,
    cursors: Vec<Cursor>,
    opening_pages: u64,
    opening_notes: usize,
    latest_start: f64,
}

impl Pager {
    pub fn new(piece: Piece) -> Result<Self, Diagnostic> {
        let mut sounds = Arc::default();
        Ok(Self {
            staging: Staging::new(&piece, &mut sounds)?,
            clip: Clip {
                sounds,
                listening: piece.listening(),
                ..Clip::default()
            },
            piece,
            parts: Vec::new(),
            cursors: Vec::new(),
            opening_pages: 0,
            opening_notes: 0,
            latest_start: f64::NEG_INFINITY,
        })
    }

    /// Forgets every page, to work the piece out with what the player does now.
    pub fn start_again(&mut self, input: PlayerInput) {
        self.piece = self.piece.with_input(input);
        self.clip = Clip {
            input,
            length: None,
            silent_from: None,
            pages: Vec::new(),
            sounds: self.clip.sounds.clone(),
            ..self.clip
        };
        self.cursors.clear();
        self.opening_pages = 0;
        self.opening_notes = 0;
        self.latest_start = f64::NEG_INFINITY;
    }

    pub fn name(&self) -> &str {
        self.piece.name()
    }

    /// Adds one page to the opening, unless it has that many pages or notes already.
    pub fn extend_opening(
        &mut self,
        pages: u64,
        notes: usize,
        assign: &mut AssignPart,
    ) -> Result<bool, Diagnostic> {
        let number = self.opening_pages;
        let ended = self.clip.silent_from.is_some_and(|first| number >= first);
        if ended
            || number >= pages.min(OPENING_PAGES)
            || self.opening_notes >= notes.min(OPENING_NOTES)
        {
            return Ok(false);
        }
        if self.clip.page(number).is_none() {
            self.make_page(number, assign)?;
        }
        self.opening_pages += 1;
        self.opening_notes += self.clip.page(number).map_or(0, |page| {
            page.notes.len() + page.segments.len() + page.controls.len()
        });
        Ok(true)
    }

    /// On failure the clip is silent from this page on.
    pub fn make_page(&mut self, number: u64, assign: &mut AssignPart) -> Result<(), Diagnostic> {
        let result = self.evaluate_page(number, assign);
        if result.is_err() {
            self.clip.silent_from = Some(number);
        }
        result
    }

    /// Forgets the pages past the opening that are not among those needed, and their streams.
    pub fn keep_only(&mut self, needed: &BTreeSet<u64>) {
        let opening = self.opening_pages;
        self.clip
            .pages
            .retain(|(number, _)| *number < opening || needed.contains(number));
        let is_useful =
            |cursor: &Cursor| cursor.page == opening || needed.contains(&(cursor.page - 1));
        self.cursors.retain(is_useful);
    }

    fn evaluate_page(&mut self, number: u64, assign: &mut AssignPart) -> Result<(), Diagnostic> {
        let start = Time::from(number as i64);
        let open = self.cursors.iter().position(|cursor| cursor.page == number);
        let mut cursor = match open.map(|index| self.cursors.swap_remove(index)) {
            Some(cursor) => cursor,
            None => Cursor {
                stream: self.piece.notes_from(&start)?,
                page: number,
                held: Vec::new(),
                ids: HashMap::new(),
                controls: BTreeMap::new(),
            },
        };
        let mut notes = Vec::new();
        cursor.stream.fill(&(&start + &Time::ONE), &mut notes)?;
        if notes.len() > MAX_NOTES_PER_PAGE {
            let place = number + 1;
            return Err(error(format!(
                "more than {MAX_NOTES_PER_PAGE} notes start within whole note {place}, too many to play"
            )));
        }
        let end = number as f64 + 1.0;
        let mut twins = HashMap::new();
        let mut page = std::mem::take(&mut cursor.held);
        for note in notes.iter().filter(|note| note.velocity > 0) {
            let circuit = self.staging.circuit_for(note, &mut self.clip.sounds)?;
            let mut note = self.prepare(note, end, assign).map_err(error)?;
            note.params.circuit = circuit;
            rename(&mut note, &mut cursor.ids, &mut twins);
            self.latest_start = self.latest_start.max(note.start);
            page.push(note);
        }
        let held = page.iter().filter(|note| note.end > end);
        cursor.held = held.take(MAX_SEQUENCED_NOTES).copied().collect();
        let automation = cursor.stream.take_automation();
        let page = self.with_automation(page, automation, &mut cursor);
        let place = self.clip.pages.partition_point(|page| page.0 < number);
        self.clip.pages.insert(place, (number, Arc::new(page)));
        if let Some(length) = cursor.stream.length() {
            // Phrasing can push a note past the written end, where a repeat would lose it.
            let length = length.to_f64().max(self.latest_start + 1e-6);
            self.clip.length = Some(length);
            self.clip.silent_from = Some(length as u64 + 1);
        } else {
            cursor.page += 1;
            self.cursors.push(cursor);
        }
        Ok(())
    }

    fn with_automation(
        &self,
        notes: Vec<ClipNote>,
        automation: Automation,
        cursor: &mut Cursor,
    ) -> Page {
        let renamed = |it: &NoteSegment| {
            Some(NoteSegment {
                note: *cursor.ids.get(&it.note)?,
                ..*it
            })
        };
        let mut segments: Vec<_> = automation.segments.iter().filter_map(renamed).collect();
        segments.sort_by_key(|it| (it.note, it.curve));
        let held: BTreeSet<u64> = cursor
            .held
            .iter()
            .filter_map(|note| Some(note.curves?.id))
            .collect();
        cursor.ids.retain(|_, id| held.contains(id));

        let start = cursor.page as f64;
        let left = cursor.controls.values().map(|it| ClipControl {
            time: f64::NEG_INFINITY,
            ..*it
        });
        let mut controls: Vec<_> = left.collect();
        for change in automation.controls {
            let Some(part) = self
                .parts
                .iter()
                .find(|it| it.plays(&change.instrument, change.variant))
            else {
                continue;
            };
            let control = ClipControl {
                time: change.time.clamp(start, (start + 1.0).next_down()),
                part: part.part.index() as u16,
                channel: part.channel,
                controller: change.controller,
                value: change.value,
            };
            controls.push(control);
            cursor
                .controls
                .insert((control.part, control.controller), control);
        }
        cursor.controls.retain(|_, control| control.value.is_some());
        Page {
            notes,
            segments,
            controls,
        }
    }

    fn prepare(
        &mut self,
        note: &Note,
        page_end: f64,
        assign: &mut AssignPart,
    ) -> Result<ClipNote, String> {
        let known = self
            .parts
            .iter()
            .position(|assigned| assigned.plays(&note.instrument, note.variant));
        if known.is_none() {
            let request = PartRequest {
                instrument: &note.instrument,
                variant: note.variant,
                parts: &self.parts,
            };
            self.parts.push(assign(request)?);
        }
        let assigned = &self.parts[known.unwrap_or(self.parts.len() - 1)];
        self.clip.channels |= 1 << (assigned.channel & 15);
        let params = note.params.as_deref().unwrap_or_default();
        Ok(ClipNote {
            start: note.onset.to_f64().clamp(0.0, page_end.next_down()),
            end: note.end(),
            detune: note.detune,
            curves: note.curves,
            part: assigned.part.index() as u16,
            channel: assigned.channel,
            percussion: note.instrument == Instrument::Percussion,
            key: note.key,
            velocity: note.velocity,
            params: NoteParams {
                values: std::array::from_fn(|index| params.get(index).copied().unwrap_or(0.0)),
                length: note
                    .duration
                    .finite()
                    .map_or(f32::INFINITY, |it| it.to_f64() as f32),
                circuit: 0,
            },
            source: note.source,
        })
    }
}

/// Gives a note with curves an id that depends on the note alone, so that it finds them on the
/// pages of any stream. `twins` counts the notes that look the same.
fn rename(note: &mut ClipNote, ids: &mut HashMap<u64, u64>, twins: &mut HashMap<u64, u64>) {
    if let Some(curves) = &mut note.curves {
        let looks = [
            note.start.to_bits(),
            note.end.to_bits(),
            note.part.into(),
            note.key.into(),
        ];
        let hash = xxh3_64(looks.map(u64::to_le_bytes).as_flattened());
        let count = twins.entry(hash).or_default();
        *count += 1;
        ids.insert(curves.id, hash.wrapping_add(*count));
        curves.id = hash.wrapping_add(*count);
    }
}

/// An error that has no place in the text.
pub fn error(message: String) -> Diagnostic {
    Diagnostic {
        severity: Severity::Error,
        message,
        hint: None,
        module: None,
        span: None,
    }
}
