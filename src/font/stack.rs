//! Several fonts as one. The last that has a preset wins, and an exact bank beats a fallback.

use std::sync::Arc;

use super::{DRUM_BANK, Font, Preset};

/// Where XG and GM2 fonts may keep their kits.
const GM2_DRUM_BANK: u16 = 120;

#[derive(Clone, Default)]
pub struct FontStack(Vec<Arc<Font>>);

/// A font, and the index of one of its presets.
type Found<'a> = Option<(&'a Arc<Font>, usize)>;

impl FromIterator<Arc<Font>> for FontStack {
    fn from_iter<I: IntoIterator<Item = Arc<Font>>>(fonts: I) -> Self {
        Self(fonts.into_iter().collect())
    }
}

impl From<Arc<Font>> for FontStack {
    fn from(font: Arc<Font>) -> Self {
        Self(vec![font])
    }
}

impl FontStack {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Arc<Font>> {
        self.0.iter()
    }

    fn search(&self, find: impl Fn(&Font) -> Option<usize>) -> Found<'_> {
        self.iter().rev().find_map(|font| Some((font, find(font)?)))
    }

    pub fn find(&self, bank: u16, program: u8) -> Found<'_> {
        self.search(|font| font.find(bank, program))
    }

    /// The preset asked for or the nearest thing to it. None where the built-in bank must play.
    pub fn nearest(&self, bank: u16, program: u8) -> Found<'_> {
        let first = |test: &dyn Fn(&Preset) -> bool| {
            self.search(|font| font.presets().iter().position(test))
        };
        let any = |test: &dyn Fn(&Preset) -> bool| {
            self.search(|font| {
                font.presets()
                    .iter()
                    .position(test)
                    .filter(|_| !font.contents.is_partial)
            })
        };
        let exact = self.find(bank, program);
        if bank == DRUM_BANK {
            // Kits come in families of eight.
            return exact
                .or_else(|| self.find(bank, program & !7))
                .or_else(|| any(&|it| it.bank == DRUM_BANK))
                .or_else(|| first(&|it| it.bank == DRUM_BANK))
                .or_else(|| self.find(GM2_DRUM_BANK, program))
                .or_else(|| self.find(GM2_DRUM_BANK, 0))
                .or_else(|| self.search(|font| font.contents.is_one_instrument.then_some(0)));
        }
        exact
            .or_else(|| self.find(0, program))
            .or_else(|| first(&|it| it.bank < DRUM_BANK && it.program == program))
            .or_else(|| any(&|it| it.bank == 0 && it.program / 8 == program / 8))
            .or_else(|| any(&|_| true))
    }
}
