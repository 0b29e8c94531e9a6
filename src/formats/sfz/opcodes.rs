//! The opcodes in force for one region. Reading one removes it, so what is left was ignored.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeInclusive};
use std::rc::Rc;

/// No value that means anything is larger, and sums and products of these stay finite.
const LARGEST_NUMBER: f64 = 4e9;

#[derive(Clone, Default)]
pub struct Opcodes {
    values: BTreeMap<Rc<str>, Rc<str>>,
    /// Added to every key.
    pub key_offset: i64,
    /// Lines for the list of repairs.
    pub complaints: Vec<String>,
}

fn without_leading_zeros(name: &str) -> String {
    let mut plain = String::with_capacity(name.len());
    let mut letters = name.chars().peekable();
    while let Some(letter) = letters.next() {
        let is_in_number = plain.ends_with(|it: char| it.is_ascii_digit());
        if letter != '0' || is_in_number || !letters.peek().is_some_and(char::is_ascii_digit) {
            plain.push(letter);
        }
    }
    plain
}

fn usual_name(name: &str) -> &str {
    match name {
        "loopmode" => "loop_mode",
        "loopstart" => "loop_start",
        "loopend" => "loop_end",
        "looptype" => "loop_type",
        "offby" => "off_by",
        "offmode" => "off_mode",
        "bendup" => "bend_up",
        "benddown" => "bend_down",
        "filtype" | "fil1_type" => "fil_type",
        "cutoff1" => "cutoff",
        "resonance1" => "resonance",
        "cutoff_random" => "fil_random",
        "cutoff2_random" => "fil2_random",
        "polyphony_group" => "group",
        "gain" => "volume",
        "gain_random" => "amp_random",
        "pitch" => "tune",
        "tune_keytrack" => "pitch_keytrack",
        "tune_veltrack" => "pitch_veltrack",
        "tune_random" => "pitch_random",
        _ => name,
    }
}

/// One spelling for each opcode. A controller's depth is always `TARGET_onccN`.
fn canonical(name: &str) -> String {
    let name = without_leading_zeros(name);
    for (suffix, number) in [("chanaft", 129), ("polyaft", 130)] {
        if let Some(target) = name.strip_suffix(suffix).filter(|it| it.len() > 2) {
            return format!("{}_oncc{number}", usual_name(target.trim_end_matches('_')));
        }
    }
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit());
    let number = &name[stem.len()..];
    let Some(head) = stem.strip_suffix("cc").filter(|_| !number.is_empty()) else {
        return usual_name(&name).into();
    };
    if ["lo", "hi", "hd", "real", "set_", "label_"]
        .iter()
        .any(|it| head.ends_with(it))
    {
        return name.replace("start_", "on_").replace("realcc", "hdcc");
    }
    let kinds = ["_on", "_curve", "_smooth", "_step"];
    let split = kinds
        .iter()
        .find_map(|kind| Some((head.strip_suffix(kind)?, *kind)));
    let (target, kind) = split.unwrap_or((head.trim_end_matches('_'), "_on"));
    format!("{}{kind}cc{number}", usual_name(target))
}

/// A name such as `c#4`, where `c4` is 60.
fn key_by_name(text: &str) -> Option<i64> {
    let text = text.to_lowercase();
    let mut letters = text.chars();
    let natural = "c d ef g a b".find(letters.next().filter(|it| *it != ' ')?)? as i64;
    let rest = letters.as_str();
    let sharp = rest.strip_prefix(['#', '♯']).map(|octave| (1, octave));
    let flat = rest.strip_prefix(['b', '♭']).map(|octave| (-1, octave));
    let (accidental, octave) = sharp.or(flat).unwrap_or((0, rest));
    Some(12 * (i64::from(octave.parse::<i8>().ok()?) + 1) + natural + accidental)
}

impl Opcodes {
    pub fn set(&mut self, name: &str, value: &str) {
        if name == "key" {
            ["lokey", "hikey", "pitch_keycenter"]
                .iter()
                .for_each(|it| self.set(it, value));
        } else {
            self.values.insert(canonical(name).into(), value.into());
        }
    }

    /// The work of reading them, with a long one counting as several.
    pub fn weight(&self) -> usize {
        self.values
            .iter()
            .map(|(name, value)| 1 + (name.len() + value.len()) / 128)
            .sum()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(|it| &**it)
    }

    /// What follows the prefix, in each name that has it.
    fn after<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = &'a str> {
        let onwards = self
            .values
            .range::<str, _>((Bound::Included(prefix), Bound::Unbounded));
        onwards.map_while(move |(name, _)| name.strip_prefix(prefix))
    }

    pub fn has_any(&self, prefix: &str) -> bool {
        self.after(prefix).next().is_some()
    }

    pub fn peek(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(|it| &**it)
    }

    /// The numbers that follow a prefix, in order and each once.
    pub fn numbers(&self, prefix: &str) -> Vec<u16> {
        let number = |rest: &str| rest.split('_').next()?.parse::<u16>().ok();
        let mut numbers: Vec<_> = self.after(prefix).filter_map(number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    pub fn text(&mut self, name: &str) -> Option<Rc<str>> {
        self.values.remove(name)
    }

    /// One of several words. Any other is left, to be listed as ignored.
    pub fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Option<T> {
        let text = self.text(name)?;
        let found = choices.iter().find(|it| it.0.eq_ignore_ascii_case(&text));
        if found.is_none() {
            self.values.insert(format!("{name}={text}").into(), text);
        }
        found.map(|it| it.1)
    }

    /// As other players do, it reads as much as makes a number.
    fn exact(&mut self, name: &str) -> Option<f64> {
        let text = self.text(name)?;
        let finite = |text: &str| text.parse::<f64>().ok().filter(|it| it.is_finite());
        let number = finite(&text).or_else(|| {
            let number = (1..text.len().min(24))
                .rev()
                .find_map(|end| finite(text.get(..end)?));
            let outcome = number.map_or("ignored".into(), |it| format!("read as {it}"));
            self.complaints.push(format!(
                "`{name}={text}` is not a number, and was {outcome}"
            ));
            number
        });
        number.map(|it| it.clamp(-LARGEST_NUMBER, LARGEST_NUMBER))
    }

    pub fn number(&mut self, name: &str) -> Option<f32> {
        self.exact(name).map(|it| it as f32)
    }

    pub fn whole(&mut self, name: &str, range: RangeInclusive<i64>) -> Option<i64> {
        self.exact(name)
            .map(|it| (it as i64).clamp(*range.start(), *range.end()))
    }

    /// From 0 to 127.
    pub fn byte(&mut self, name: &str) -> Option<u8> {
        self.whole(name, 0..=127).map(|it| it as u8)
    }

    /// By number or by name. It may lie off the keyboard, as -1 does on purpose.
    pub fn any_key(&mut self, name: &str) -> Option<i64> {
        let key = match key_by_name(self.peek(name)?) {
            Some(key) => self.text(name).map(|_| key),
            None => self.whole(name, -1..=255),
        };
        key.map(|it| if it < 0 { it } else { it + self.key_offset })
    }

    pub fn key(&mut self, name: &str) -> Option<u8> {
        self.any_key(name).map(|it| it.clamp(0, 127) as u8)
    }

    /// None unless one of its ends is given.
    pub fn range<T: Copy>(
        &mut self,
        [low, high]: [&str; 2],
        read: impl Fn(&mut Self, &str) -> Option<T>,
        whole: RangeInclusive<T>,
    ) -> Option<RangeInclusive<T>> {
        match (read(self, low), read(self, high)) {
            (None, None) => None,
            (low, high) => Some(low.unwrap_or(*whole.start())..=high.unwrap_or(*whole.end())),
        }
    }
}
