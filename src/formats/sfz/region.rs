//! A region's opcodes, as the sampler plays them.

use super::controls::{self, Controls, SQUARE_CURVE};
use super::modulators::{self, Outlet};
use super::opcodes::Opcodes;
use super::{filters, selector};
use crate::font::{
    Amount, Amplifier, Articulation, BUTTERWORTH_DB, Choking, Control, Destination, Extension,
    Factor, Filter, FilterKind, Input, LoopMode, Mapping, OPEN_CUTOFF_CENTS, OffMode, Playback,
    Region, Response, Route, Routes, SampleId, Target, Trigger, ZERO_CENTS_HZ, decibels,
};

const FRAMES: std::ops::RangeInclusive<i64> = 0..=i32::MAX as i64;
/// For the vibrato that a song may ask of any sound.
const VIBRATO_HZ: f32 = 5.5;

struct Reader<'a> {
    opcodes: &'a mut Opcodes,
    controls: &'a mut Controls,
    articulation: Articulation,
    routes: Vec<Route>,
}

pub fn read(opcodes: &mut Opcodes, controls: &mut Controls, sample: SampleId) -> Region {
    let (conditions, selector) = selector::read(opcodes, controls);
    let mut reader = Reader {
        opcodes,
        controls,
        articulation: Articulation {
            cutoff_cents: OPEN_CUTOFF_CENTS,
            ..Articulation::default()
        },
        routes: Vec::new(),
    };
    reader.articulation.lfos[1].hertz = VIBRATO_HZ;
    let (start, loop_mode, playback) = reader.playback(selector.trigger);
    let root_key = reader.pitch();
    reader.level();
    reader.crossfades();
    let mut amplifier = reader.amplifier(selector.trigger);
    let (filters, outlets) = reader.filters();
    let (modulators, connections) = modulators::read(reader.opcodes, reader.controls, outlets);
    if connections
        .iter()
        .any(|it| it.destination == Destination::Loudness)
    {
        amplifier.envelope.attack_seconds = Amount::default();
        amplifier.envelope.sustain = 1.0.into();
        amplifier.envelope.release_seconds = 1000.0.into();
    }
    Region {
        conditions,
        sample,
        sample_rate: 0,
        root_key,
        fixed_key: (selector.trigger == Trigger::Controller).then_some(root_key),
        fixed_velocity: None,
        start,
        end: 0,
        loop_points: [0; 2],
        loop_mode,
        choke_group: None,
        articulation: reader.articulation,
        routes: Routes {
            own: reader.routes.into(),
            ..Routes::default()
        },
        extension: Some(Box::new(Extension {
            selector,
            playback,
            amplifier,
            choking: choking(opcodes),
            filters,
            modulators,
            connections,
        })),
    }
}

fn choking(opcodes: &mut Opcodes) -> Choking {
    const GROUPS: std::ops::RangeInclusive<i64> = i32::MIN as i64..=i32::MAX as i64;
    let seconds = opcodes.number("off_time").map(OffMode::Seconds);
    let modes = [
        ("fast", OffMode::Fast),
        ("normal", OffMode::Release),
        ("time", seconds.unwrap_or_default()),
    ];
    let mut most = |name| {
        opcodes
            .whole(name, 0..=u16::MAX.into())
            .map(|it| it as u16)
            .filter(|&it| it > 0)
    };
    Choking {
        polyphony: most("polyphony"),
        key_polyphony: most("note_polyphony"),
        group: opcodes.whole("group", GROUPS).unwrap_or(0) as i32,
        off_by: opcodes
            .whole("off_by", GROUPS)
            .map(|it| it as i32)
            .filter(|&it| it != 0),
        off_mode: opcodes
            .choice("off_mode", &modes)
            .or(seconds)
            .unwrap_or_default(),
        spares_louder: opcodes
            .choice("note_selfmask", &[("on", true), ("off", false)])
            .unwrap_or(true),
    }
}

impl Reader<'_> {
    fn amount(&mut self, name: &str, default: f32) -> Amount {
        self.controls.amount(self.opcodes, name, default)
    }

    /// With what `NAME_random` adds.
    fn random_amount(&mut self, name: &str) -> Amount {
        let mut amount = self.amount(name, 0.0);
        if let Some(depth) = self.opcodes.number(&format!("{name}_random")) {
            amount.add(Input::Random(self.controls.draw()), depth);
        }
        amount
    }

    fn shift(&mut self, target: Target, amount: Amount) {
        self.articulation.shift(target, amount.base);
        let routes = amount
            .controls
            .into_iter()
            .map(|(it, depth)| Route::mapped(it, target, depth));
        self.routes.extend(routes);
    }

    /// The sum of an opcode at the three levels that have one of their own.
    fn of_levels(&mut self, name: &str) -> impl Iterator<Item = f32> + use<> {
        let levels = ["global_", "master_", "group_"];
        let values = levels.map(|it| {
            self.opcodes
                .has_any(it)
                .then(|| self.opcodes.number(&format!("{it}{name}")))
        });
        values.into_iter().flatten().flatten()
    }

    fn playback(&mut self, trigger: Trigger) -> (i64, LoopMode, Playback) {
        let start = self.opcodes.whole("offset", FRAMES).unwrap_or(0);
        let offset = self.random_amount("offset");
        let greatest_offset = offset.controls.iter().map(|it| it.1.max(0.0)).sum::<f32>() as u32;
        self.shift(Target::Offset(0), offset);
        let mut points = [None; 3];
        for (index, (name, is_inclusive)) in
            [("end", true), ("loop_start", false), ("loop_end", true)]
                .into_iter()
                .enumerate()
        {
            points[index] = self
                .opcodes
                .whole(name, FRAMES)
                .map(|it| it as u32 + u32::from(is_inclusive));
            let moves = self.amount(name, 0.0);
            self.shift(Target::Offset(1 + index as u8), moves);
        }
        let modes = [
            ("no_loop", (LoopMode::Off, false)),
            ("one_shot", (LoopMode::Off, true)),
            ("loop_continuous", (LoopMode::Continuous, false)),
            ("loop_sustain", (LoopMode::UntilRelease, false)),
        ];
        self.opcodes.choice("loop_type", &[("forward", ())]);
        let mut mode = self.opcodes.choice("loop_mode", &modes);
        // No note-off will come for a sound that a release or a controller starts.
        let has_no_end = matches!(
            trigger,
            Trigger::Release | Trigger::KeyUp | Trigger::Controller
        );
        let mut count = |name| {
            self.opcodes
                .whole(name, 0..=u16::MAX.into())
                .map(|it| it as u16)
        };
        let mut repeats = count("loop_count").filter(|&it| it > 0);
        if let Some(plays @ 1..) = count("count") {
            mode = Some((LoopMode::Continuous, true));
            repeats = Some(plays - 1);
            points[1] = Some(start as u32);
            points[2] = Some(u32::MAX);
        } else if has_no_end {
            mode = Some((LoopMode::Off, true));
        }
        let (loop_mode, is_one_shot) = mode.unwrap_or((LoopMode::Continuous, false));
        let takes_root_from_sample = self
            .opcodes
            .peek("pitch_keycenter")
            .is_some_and(|it| it.eq_ignore_ascii_case("sample"));
        if takes_root_from_sample {
            self.opcodes.text("pitch_keycenter");
        }
        let playback = Playback {
            end: points[0],
            loop_points: [points[1], points[2]],
            needs_marked_loop: mode.is_none(),
            repeats,
            takes_root_from_sample,
            is_one_shot,
            greatest_offset,
        };
        (start, loop_mode, playback)
    }

    /// Adds the product of the velocity and an amount.
    fn track_velocity(&mut self, target: Target, amount: Amount) {
        let velocity = Mapping::linear(Input::Velocity);
        if amount.base != 0.0 {
            self.routes
                .push(Route::mapped(velocity.clone(), target, amount.base));
        }
        for (mapping, depth) in amount.controls {
            let factors =
                [velocity.clone(), mapping].map(|it| Factor::plain(Control::Mapped(it.into())));
            self.routes.push(Route::between(factors, target, depth));
        }
    }

    /// Returns the root key.
    fn pitch(&mut self) -> u8 {
        self.articulation.cents_per_key = self.opcodes.number("pitch_keytrack").unwrap_or(100.0);
        let mut cents = self.amount("tune", 0.0);
        cents.base += 100.0 * self.opcodes.number("transpose").unwrap_or(0.0)
            + self.of_levels("tune").sum::<f32>();
        cents.add(
            Input::Random(self.controls.draw()),
            self.opcodes.number("pitch_random").unwrap_or(0.0),
        );
        match ["bend_up", "bend_down"].map(|it| self.opcodes.number(it)) {
            // The channel's own range, which starts at the usual two semitones.
            [None, None] => {
                let bend = Control::Mapped(Mapping::linear(Input::Bend).into());
                let factors = [bend, Control::BendRange].map(Factor::plain);
                self.routes
                    .push(Route::between(factors, Target::Tuning, 12_700.0));
            }
            [up, down] => {
                cents.add(Input::BendUp, up.unwrap_or(200.0));
                cents.add(Input::BendDown, down.unwrap_or(-200.0));
            }
        }
        self.shift(Target::Tuning, cents);
        let tracking = self.amount("pitch_veltrack", 0.0);
        self.track_velocity(Target::Tuning, tracking);
        self.opcodes.key("pitch_keycenter").unwrap_or(60)
    }

    fn level(&mut self) {
        let mut volume = self.amount("volume", 0.0);
        volume.base += self.of_levels("volume").sum::<f32>();
        volume.base += self
            .of_levels("amplitude")
            .map(|it| decibels(0.01 * it))
            .sum::<f32>();
        // Controllers on the amplitude multiply it, which in decibels is to add.
        let amplitude = self.amount("amplitude", 100.0).scaled(0.01);
        volume.base += decibels(amplitude.base);
        for (mapping, depth) in amplitude.controls {
            volume.base += decibels(depth);
            volume.controls.push((
                Mapping {
                    is_gain: true,
                    ..mapping
                },
                1.0,
            ));
        }
        // The amplitude's velocity tracking is of another kind.
        let tracking = self.opcodes.text("amp_veltrack");
        self.controls.track(self.opcodes, "amp_", &mut volume);
        tracking.inspect(|it| self.opcodes.set("amp_veltrack", it));
        self.shift(Target::Gain, volume);
        let mut pan = self.amount("pan", 0.0);
        self.controls.track(self.opcodes, "pan_", &mut pan);
        self.shift(Target::Pan, pan.scaled(0.01));
    }

    fn crossfades(&mut self) {
        if !self.opcodes.has_any("xf") {
            return;
        }
        // An equal-power fade is the root of a straight one, and so half of it in decibels.
        let [by_key, by_velocity, by_controller] = ["xf_keycurve", "xf_velcurve", "xf_cccurve"]
            .map(|name| {
                self.opcodes
                    .choice(name, &[("gain", 1.0), ("power", 0.5)])
                    .unwrap_or(0.5)
            });
        for way in ["xfin", "xfout"] {
            let names = |kind: &str| ["lo", "hi"].map(|end| format!("{way}_{end}{kind}"));
            let mut fades = vec![
                (Input::Key, names("key"), by_key),
                (Input::Velocity, names("vel"), by_velocity),
            ];
            let [low, high] = names("cc");
            for (number, names) in selector::numbers(self.opcodes, [&low, &high]) {
                fades.extend(
                    self.controls
                        .input(number)
                        .map(|input| (input, names, by_controller)),
                );
            }
            for (input, names, share) in fades {
                let read = if input == Input::Key {
                    Opcodes::key
                } else {
                    Opcodes::byte
                };
                let ends =
                    names.map(|name| read(self.opcodes, &name).map(|it| f32::from(it) / 127.0));
                // A fade of no length is a switch.
                const LEAST: f32 = 0.001;
                let response = match (way, ends) {
                    (_, [None, None]) => continue,
                    ("xfin", [low, high]) => {
                        let full = high.unwrap_or(0.0).max(low.unwrap_or(0.0));
                        Response::Fade(low.unwrap_or(0.0).min(full - LEAST), full)
                    }
                    (_, [low, high]) => {
                        let full = low.unwrap_or(1.0).min(high.unwrap_or(1.0));
                        Response::Fade(high.unwrap_or(1.0).max(full + LEAST), full)
                    }
                };
                let mapping = Mapping {
                    response,
                    is_gain: true,
                    ..Mapping::linear(input)
                };
                self.routes
                    .push(Route::mapped(mapping, Target::Gain, share));
            }
        }
    }

    fn amplifier(&mut self, trigger: Trigger) -> Amplifier {
        let mut envelope = modulators::adsr(self.opcodes, self.controls, "ampeg", 100.0);
        let delay = self.random_amount("delay");
        envelope.delay_seconds.base += delay.base;
        envelope.delay_seconds.controls.extend(delay.controls);
        let decay_db = self.opcodes.number("rt_decay").unwrap_or(0.0);
        let is_release = matches!(trigger, Trigger::Release | Trigger::KeyUp);
        Amplifier {
            envelope,
            velocity_curve: match self.opcodes.has_any("amp_velcurve_") {
                true => controls::curve(self.opcodes, "amp_velcurve_"),
                false => self.controls.response(SQUARE_CURVE),
            },
            velocity_tracking: self.amount("amp_veltrack", 100.0).scaled(0.01),
            width: self.amount("width", 100.0).scaled(0.01),
            position: self.amount("position", 0.0).scaled(0.01),
            held_db: if is_release { -decay_db } else { 0.0 },
        }
    }

    fn filters(&mut self) -> (Vec<Filter>, Vec<Outlet>) {
        let mut all = Vec::new();
        let mut outlets = Vec::new();
        for suffix in ["", "2"] {
            let Some(filter) = filters::filter(self.opcodes, self.controls, suffix) else {
                continue;
            };
            let has_moving_resonance = self.opcodes.names().any(|it| it.contains("_resonance"));
            if suffix.is_empty()
                && filter.kind == FilterKind::LowPass
                && filter.poles == 2
                && !has_moving_resonance
            {
                self.take_as_low_pass(filter);
                outlets.push(("cutoff".into(), Destination::CutoffCents, 1.0));
                continue;
            }
            let index = all.len() as u8;
            outlets.push((
                format!("cutoff{suffix}"),
                Destination::FilterCents(index),
                1.0,
            ));
            outlets.push((
                format!("resonance{suffix}"),
                Destination::FilterSharpness(index),
                1.0,
            ));
            all.push(filter);
        }
        for number in 1..=3 {
            let Some(band) = filters::band(self.opcodes, self.controls, number) else {
                continue;
            };
            let index = all.len() as u8;
            outlets.push((
                format!("eq{number}freq"),
                Destination::FilterHertz(index),
                1.0,
            ));
            outlets.push((
                format!("eq{number}bw"),
                Destination::FilterSharpness(index),
                1.0,
            ));
            outlets.push((
                format!("eq{number}gain"),
                Destination::FilterGainDb(index),
                1.0,
            ));
            all.push(band);
        }
        (all, outlets)
    }

    /// The articulation's own low-pass runs on many voices at once, and so costs far less.
    fn take_as_low_pass(&mut self, filter: Filter) {
        self.articulation.cutoff_cents = 1200.0 * libm::log2f(filter.hertz.base / ZERO_CENTS_HZ);
        self.articulation.resonance_db = BUTTERWORTH_DB;
        self.shift(Target::Cutoff, filter.cents);
        self.shift(Target::Resonance, filter.sharpness);
    }
}
