//! Gathers regions into a font, with what holds for the whole instrument.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::controls::{self, Controls, SQUARE_CURVE};
use super::opcodes::Opcodes;
use super::region;
use crate::font::{
    Condition, Conditions, Contents, Control, Factor, Input, Layer, Mapping, Preset, Region,
    Repairs, Route, SampleId, SampleReader, Target, Trigger,
};
use crate::formats::paths::Finder;
use crate::formats::sample_files::SampleFiles;
use crate::limits::MAX_FONT_REPAIRS;
use crate::midi::cc;

/// A note passes over a whole layer if its key or velocity is in none of its regions.
const LAYER_REGIONS: usize = 16;
/// These change no sound.
const REMARKS: [&str; 7] = [
    "region_label",
    "group_label",
    "master_label",
    "global_label",
    "sw_lokey",
    "sw_hikey",
    "md5",
];

pub struct Builder<'a> {
    contents: Contents,
    controls: Controls,
    samples: SampleFiles,
    repairs: &'a mut Repairs,
    /// How often each was met.
    ignored: BTreeMap<String, usize>,
    /// The first region of the preset that is being built.
    first_region: usize,
}

impl<'a> Builder<'a> {
    pub fn new(finder: Finder, repairs: &'a mut Repairs) -> Self {
        Self {
            contents: Contents::default(),
            controls: Controls::new(),
            samples: SampleFiles::new(finder),
            repairs,
            ignored: BTreeMap::new(),
            first_region: 0,
        }
    }

    pub fn ignore(&mut self, what: String) {
        *self.ignored.entry(what).or_default() += 1;
    }

    fn list_leftovers(&mut self, opcodes: Opcodes) {
        opcodes
            .names()
            .for_each(|name| self.ignore(name.chars().take(80).collect()));
        opcodes
            .complaints
            .into_iter()
            .for_each(|it| self.repairs.note(it));
    }

    /// They must come before the regions.
    pub fn add_controls(&mut self, mut opcodes: Opcodes) {
        for (prefix, full) in [("set_cc", 127.0), ("set_hdcc", 1.0)] {
            for number in opcodes.numbers(prefix) {
                let value = opcodes.number(&format!("{prefix}{number}"));
                self.controls
                    .first_values
                    .extend(value.map(|it| (number, (it / full).clamp(0.0, 1.0))));
            }
        }
        let labels = &mut self.contents.labels;
        for number in opcodes.numbers("label_cc") {
            let label = opcodes.text(&format!("label_cc{number}"));
            labels
                .controllers
                .extend(label.map(|it| (number, (it.to_string(), 0))));
        }
        for key in opcodes
            .numbers("label_key")
            .into_iter()
            .filter(|&it| it < 128)
        {
            let label = opcodes.text(&format!("label_key{key}"));
            labels
                .keys
                .extend(label.map(|it| (key as u8, it.to_string())));
        }
        // These are read in their turn, with the regions.
        for name in ["default_path", "note_offset", "octave_offset"] {
            opcodes.text(name);
        }
        self.list_leftovers(opcodes);
    }

    /// One with no index follows the last.
    pub fn add_curve(&mut self, mut opcodes: Opcodes) {
        let next = self
            .controls
            .curves
            .keys()
            .last()
            .map_or(0, |it| it.saturating_add(1));
        let index = opcodes
            .whole("curve_index", 0..=u16::MAX.into())
            .map_or(next, |it| it as u16);
        self.controls
            .curves
            .insert(index, controls::curve(&mut opcodes, "v"));
        self.list_leftovers(opcodes);
    }

    pub fn add_region(&mut self, mut opcodes: Opcodes) {
        let is_reversed = opcodes.choice("direction", &[("forward", false), ("reverse", true)]);
        let mut name = opcodes.text("sample");
        // Such a region is silent, and still chokes others.
        if matches!(opcodes.peek("end"), Some("-1" | "0")) {
            name = Some("*silence".into());
        }
        if name.is_none() {
            self.repairs
                .note("a region names no sample, and was left out".into());
        }
        let sample = name.and_then(|it| {
            self.samples
                .add(&it, is_reversed == Some(true), self.repairs)
        });
        let region = region::read(
            &mut opcodes,
            &mut self.controls,
            sample.unwrap_or(SampleId(0)),
        );
        self.take_switches(&region, &mut opcodes);
        REMARKS.iter().for_each(|name| drop(opcodes.text(name)));
        self.list_leftovers(opcodes);
        self.contents.regions.extend(sample.map(|_| region));
    }

    fn take_switches(&mut self, region: &Region, opcodes: &mut Opcodes) {
        let Contents {
            switches, labels, ..
        } = &mut self.contents;
        switches.current = opcodes.key("sw_default").or(switches.current);
        let label = opcodes.text("sw_label");
        for condition in region
            .extension
            .iter()
            .flat_map(|it| &it.selector.conditions)
        {
            if let Condition::LastSwitch(keys) = condition {
                for key in keys.clone() {
                    switches.keys |= 1 << key;
                    let name = labels
                        .switches
                        .entry(key)
                        .or_insert_with(|| "unnamed".into());
                    label.as_ref().inspect(|it| *name = it.to_string());
                }
            }
        }
    }

    /// Makes a preset of the regions since the last. Presets must come in order.
    pub fn end_preset(&mut self, name: String, bank: u16, program: u8) {
        let Contents {
            regions,
            layers,
            presets,
            ..
        } = &mut self.contents;
        let first_layer = layers.len();
        for first in (self.first_region..regions.len()).step_by(LAYER_REGIONS) {
            let range = first..regions.len().min(first + LAYER_REGIONS);
            layers.push(Layer::plain(span(&regions[range.clone()]), range));
        }
        self.first_region = regions.len();
        presets.push(Preset {
            name,
            bank,
            program,
            layers: first_layer..layers.len(),
        });
    }

    /// What MIDI's controllers usually do, unless the instrument has its own use for them.
    fn usual_routes(&mut self) -> Arc<[Route]> {
        let used = self.controls.used;
        let is_free = |number: &u8| used >> number & 1 == 0;
        let input =
            |number: u8| Input::Controller(number, self.controls.first_value(number.into()));
        let gains = [cc::VOLUME, cc::EXPRESSION]
            .into_iter()
            .filter(is_free)
            .map(|number| {
                let mapping = Mapping {
                    response: self.controls.response(SQUARE_CURVE),
                    is_gain: true,
                    ..Mapping::linear(input(number))
                };
                Route::mapped(mapping, Target::Gain, 1.0)
            });
        let others = [
            (cc::PAN, Target::Pan, 1.0),
            (cc::REVERB, Target::Send(0), 0.2),
            (cc::CHORUS, Target::Send(1), 0.2),
        ];
        let others =
            others
                .into_iter()
                .filter(|it| is_free(&it.0))
                .map(|(number, target, amount)| {
                    let factor = Factor {
                        bipolar: number == cc::PAN,
                        ..Factor::plain(Control::Controller(number))
                    };
                    Route::between([factor, Factor::plain(Control::Constant)], target, amount)
                });
        gains.chain(others).collect()
    }

    pub fn finish(mut self) -> (Contents, Arc<dyn SampleReader>) {
        let usual = self.usual_routes();
        let mut contents = self.contents;
        contents
            .regions
            .iter_mut()
            .for_each(|it| it.routes.shared = usual.clone());
        contents.controllers = self.controls.used;
        contents.is_library = true;
        for (number, (_, value)) in &mut contents.labels.controllers {
            *value = (127.0 * self.controls.first_value(*number)).round() as u8;
        }
        let line = |(name, &count): (&String, &usize)| match count {
            1 => name.clone(),
            _ => format!("{name} ({count} times)"),
        };
        contents.ignored = self
            .ignored
            .iter()
            .take(MAX_FONT_REPAIRS)
            .map(line)
            .collect();
        if self.ignored.len() > MAX_FONT_REPAIRS {
            contents.ignored.push(format!(
                "and {} more",
                self.ignored.len() - MAX_FONT_REPAIRS
            ));
        }
        (contents, Arc::new(self.samples))
    }
}

/// The keys and velocities that any of the regions answers.
fn span(regions: &[Region]) -> Conditions {
    let has_keys = |it: &&Region| {
        it.extension
            .as_ref()
            .is_none_or(|it| it.selector.trigger != Trigger::Controller)
    };
    let span = |range: fn(&Conditions) -> &std::ops::RangeInclusive<u8>| {
        let ranges = || {
            regions
                .iter()
                .filter(has_keys)
                .map(|it| range(&it.conditions))
        };
        ranges().map(|it| *it.start()).min().unwrap_or(1)
            ..=ranges().map(|it| *it.end()).max().unwrap_or(0)
    };
    Conditions {
        keys: span(|it| &it.keys),
        velocities: span(|it| &it.velocities),
    }
}
