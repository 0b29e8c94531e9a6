//! Works a piece out into the pages that the sequencer plays, where they are needed.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::sounds::ScorePart;
use crate::lang::{Diagnostic, NoteStream, Piece, Severity};
use crate::limits::{MAX_NOTES_PER_PAGE, MAX_SEQUENCED_NOTES};
use crate::music::{Instrument, Note, Time};
use crate::sequencer::{Clip, ClipNote};

/// The opening of a piece is worked out ahead of need and kept, up to this many pages or notes.
/// Most pieces fit whole, so jumps and bounces never wait for them.
const OPENING_PAGES: u64 = 1024;
const OPENING_NOTES: usize = 200_000;

/// Gives an instrument its part and channel, and has its sound made ready.
pub type AssignPart<'a> = dyn FnMut(&Instrument, &[ScorePart]) -> Result<ScorePart, String> + 'a;

/// A stream that has reached the start of a page.
struct Cursor {
    stream: NoteStream,
    page: u64,
    held: Vec<ClipNote>,
}

pub struct Pager {
    piece: Piece,
    pub clip: Clip,
    pub parts: Vec<ScorePart>,
    cursors: Vec<Cursor>,
    opening_pages: u64,
    opening_notes: usize,
    latest_start: f64,
}

impl Pager {
    pub fn new(piece: Piece) -> Self {
        Self {
            piece,
            clip: Clip::default(),
            parts: Vec::new(),
            cursors: Vec::new(),
            opening_pages: 0,
            opening_notes: 0,
            latest_start: f64::NEG_INFINITY,
        }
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
        self.opening_notes += self.clip.page(number).map_or(0, <[_]>::len);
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
            },
        };
        let mut notes = Vec::new();
        cursor.stream.fill(&(&start + &Time::ONE), &mut notes)?;
        if notes.len() > MAX_NOTES_PER_PAGE {
            let bar = number + 1;
            return Err(error(format!(
                "bar {bar} has more than {MAX_NOTES_PER_PAGE} notes, too many to play"
            )));
        }
        let end = number as f64 + 1.0;
        let mut page = std::mem::take(&mut cursor.held);
        for note in notes.iter().filter(|note| note.velocity > 0) {
            let note = self.prepare(note, end, assign).map_err(error)?;
            self.latest_start = self.latest_start.max(note.start);
            page.push(note);
        }
        let held = page.iter().filter(|note| note.end > end);
        cursor.held = held.take(MAX_SEQUENCED_NOTES).copied().collect();
        let place = self.clip.pages.partition_point(|page| page.0 < number);
        self.clip.pages.insert(place, (number, Arc::from(page)));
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

    fn prepare(
        &mut self,
        note: &Note,
        page_end: f64,
        assign: &mut AssignPart,
    ) -> Result<ClipNote, String> {
        let known = self
            .parts
            .iter()
            .position(|assigned| assigned.instrument == note.instrument);
        if known.is_none() {
            self.parts.push(assign(&note.instrument, &self.parts)?);
        }
        let assigned = &self.parts[known.unwrap_or(self.parts.len() - 1)];
        let end = note
            .duration
            .finite()
            .map(|duration| (&note.onset + duration).to_f64());
        let params = note.params.as_deref().unwrap_or_default();
        Ok(ClipNote {
            start: note.onset.to_f64().clamp(0.0, page_end.next_down()),
            end: end.unwrap_or(f64::INFINITY),
            part: assigned.part.index() as u16,
            channel: assigned.channel,
            percussion: note.instrument == Instrument::Percussion,
            key: note.key,
            velocity: note.velocity,
            params: std::array::from_fn(|index| params.get(index).copied().unwrap_or(0.0)),
            source: note.source,
        })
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
