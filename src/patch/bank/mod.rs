//! The built-in patches, and what General MIDI's programs and drum keys play.

mod tables;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use self::tables::{CHOKE_GROUPS, DRUMS, FILES, FIRST_DRUM_KEY, PROGRAMS};
use super::{Patch, Program};

type Compile = Box<dyn FnOnce() -> Arc<Program> + Send>;

pub struct Entry {
    /// The heading that it is listed under.
    pub family: &'static str,
    pub text: &'static str,
    pub patch: Patch,
    /// Compiled on first use, which for some means making a wavetable.
    pub program: LazyLock<Arc<Program>, Compile>,
}

pub struct Bank {
    entries: Vec<Entry>,
    programs: [usize; 128],
    drums: Vec<usize>,
}

/// The first call reads the bank, so make it off the audio thread.
pub fn bank() -> &'static Bank {
    static BANK: LazyLock<Bank> = LazyLock::new(Bank::new);
    &BANK
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Found<'a> {
    Own { name: &'a str, text: &'a str },
    BuiltIn(&'static Entry),
}

impl<'a> Found<'a> {
    /// As its owner spells it.
    pub fn name(self) -> &'a str {
        match self {
            Self::Own { name, .. } => name,
            Self::BuiltIn(entry) => &entry.patch.name,
        }
    }

    pub fn text(self) -> &'a str {
        match self {
            Self::Own { text, .. } => text,
            Self::BuiltIn(entry) => entry.text,
        }
    }
}

/// Looks among a document's own patches, by the exact name and then in any case, and then in the bank.
pub fn find<'a>(own: &'a BTreeMap<String, String>, name: &str) -> Option<Found<'a>> {
    let in_any_case = || own.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
    match own.get_key_value(name).or_else(in_any_case) {
        Some((name, text)) => Some(Found::Own { name, text }),
        None => bank().by_name(name).map(Found::BuiltIn),
    }
}

impl Bank {
    fn new() -> Self {
        let entry = |&(family, _, text): &(_, _, &'static str)| {
            let patch = Patch::parse(text).expect("a test reads every built-in patch");
            let source = patch.clone();
            let compile: Compile = Box::new(move || {
                Arc::new(Program::compile(&source).expect("a test compiles every built-in patch"))
            });
            Entry {
                family,
                text,
                patch,
                program: LazyLock::new(compile),
            }
        };
        let find = |file| {
            FILES
                .iter()
                .position(|&(_, name, _)| name == file)
                .expect("the tables name only listed files")
        };
        Self {
            entries: FILES.iter().map(entry).collect(),
            programs: PROGRAMS.map(find),
            drums: DRUMS.map(find).to_vec(),
        }
    }

    /// Compiles all that the audio thread can choose by itself: the programs and the drums.
    pub fn prepare(&self) {
        for &index in self.programs.iter().chain(&self.drums) {
            LazyLock::force(&self.entries[index].program);
        }
    }

    /// Family by family, the drums last.
    pub fn patches(&self) -> &[Entry] {
        &self.entries
    }

    /// Only letters and digits count, in any case.
    pub fn by_name(&self, name: &str) -> Option<&Entry> {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars()
                .filter(|letter| letter.is_alphanumeric())
                .flat_map(char::to_lowercase)
        }
        self.entries
            .iter()
            .find(|entry| letters(&entry.patch.name).eq(letters(name)))
    }

    /// Programs count from 0.
    pub fn program(&self, number: u8) -> &Entry {
        &self.entries[self.programs[usize::from(number & 127)]]
    }

    pub fn drum(&self, key: u8) -> Option<&Entry> {
        let index = self
            .drums
            .get(usize::from(key.checked_sub(FIRST_DRUM_KEY)?))?;
        Some(&self.entries[*index])
    }

    /// Drums of one group cut each other off, as a closing hi-hat does an open one.
    pub fn choke_group(&self, key: u8) -> Option<u8> {
        CHOKE_GROUPS
            .iter()
            .position(|group| group.contains(&key))
            .map(|group| group as u8 + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn preparing_compiles_what_the_audio_thread_can_choose() {
        let bank = Bank::new();
        let is_compiled = |entry: &Entry| LazyLock::get(&entry.program).is_some();
        assert!(!bank.patches().iter().any(is_compiled));
        bank.prepare();
        assert!((0..128).all(|number| is_compiled(bank.program(number))));
        assert!((0..128).filter_map(|key| bank.drum(key)).all(is_compiled));
    }
}
