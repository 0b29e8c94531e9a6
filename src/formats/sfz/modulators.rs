//! A region's envelopes and LFOs: the fixed ones of version 1, and the numbered ones of version 2.

use super::controls::Controls;
use super::opcodes::Opcodes;
use crate::font::{
    Adsr, Amount, Connection, Destination, MOST_CONNECTIONS, MOST_MODULATORS, MOST_SEGMENTS,
    Modulator, Oscillator, Segment, Slope, Wave,
};

const WAVES: [(&str, Wave); 10] = [
    ("0", Wave::Triangle),
    ("1", Wave::Sine),
    ("2", Wave::Pulse(0.75)),
    ("3", Wave::Pulse(0.5)),
    ("4", Wave::Pulse(0.25)),
    ("5", Wave::Pulse(0.125)),
    ("6", Wave::RampUp),
    ("7", Wave::RampDown),
    ("12", Wave::SampleAndHold),
    ("-1", Wave::SampleAndHold),
];

/// The end of an opcode's name, what it moves, and that one's units for each of its own.
pub type Outlet = (String, Destination, f32);

pub fn adsr(opcodes: &mut Opcodes, controls: &mut Controls, prefix: &str, sustain: f32) -> Adsr {
    let is_given = opcodes.has_any(prefix);
    let mut stage = |name, default: f32| match is_given {
        true => controls.stage(opcodes, prefix, name, default),
        false => default.into(),
    };
    Adsr {
        delay_seconds: stage("delay", 0.0),
        start: stage("start", 0.0).scaled(0.01),
        attack_seconds: stage("attack", 0.0),
        hold_seconds: stage("hold", 0.0),
        decay_seconds: stage("decay", 0.0),
        sustain: stage("sustain", sustain).scaled(0.01),
        release_seconds: stage("release", 0.0),
    }
}

struct Reader<'a> {
    opcodes: &'a mut Opcodes,
    controls: &'a mut Controls,
    modulators: Vec<Modulator>,
    connections: Vec<Connection>,
    segments: usize,
}

/// `outlets` are those of the region's filters.
pub fn read(
    opcodes: &mut Opcodes,
    controls: &mut Controls,
    mut outlets: Vec<Outlet>,
) -> (Vec<Modulator>, Vec<Connection>) {
    let cutoff = outlets.iter().find(|it| it.0 == "cutoff").map(|it| it.1);
    let mut reader = Reader {
        opcodes,
        controls,
        modulators: Vec::new(),
        connections: Vec::new(),
        segments: 0,
    };
    let lfos = reader.opcodes.numbers("lfo");
    let envelopes = reader.opcodes.numbers("eg");
    if !(lfos.is_empty() && envelopes.is_empty()) {
        outlets.extend([
            ("pitch".into(), Destination::PitchCents, 1.0),
            ("volume".into(), Destination::GainDb, 1.0),
            ("pan".into(), Destination::Pan, 0.01),
        ]);
        // The numbered LFOs are the first modulators, and are kept even if they move nothing.
        let rates = (0..MOST_MODULATORS as u8).zip(&lfos);
        outlets.extend(rates.map(|(index, number)| {
            (
                format!("freq_lfo{number}"),
                Destination::LfoHertz(index),
                1.0,
            )
        }));
    }
    for number in lfos.into_iter().take(MOST_MODULATORS) {
        let prefix = format!("lfo{number}");
        let lfo = reader.lfo(&prefix, Wave::Triangle);
        let own = [("amplitude".into(), Destination::Tremolo, 0.01)];
        let depths = reader.depths(&prefix, outlets.iter().chain(&own));
        reader.add(lfo, depths);
    }
    for number in envelopes.into_iter().take(MOST_MODULATORS) {
        let prefix = format!("eg{number}");
        let envelope = reader.points(&prefix);
        let own = [
            ("amplitude".into(), Destination::Amplitude, 0.01),
            ("ampeg".into(), Destination::Loudness, 0.01),
        ];
        let depths = reader.depths(&prefix, outlets.iter().chain(&own));
        reader.add(envelope, depths);
    }
    for (prefix, destination) in [
        ("pitcheg", Some(Destination::PitchCents)),
        ("fileg", cutoff),
        ("pitchlfo", Some(Destination::PitchCents)),
        ("fillfo", cutoff),
        ("amplfo", Some(Destination::GainDb)),
    ] {
        reader.fixed(prefix, destination);
    }
    (reader.modulators, reader.connections)
}

impl Reader<'_> {
    fn fixed(&mut self, prefix: &str, destination: Option<Destination>) {
        if !self.opcodes.has_any(prefix) {
            return;
        }
        let modulator = match prefix.ends_with("lfo") {
            true => self.lfo(prefix, Wave::Sine),
            false => adsr(self.opcodes, self.controls, prefix, 0.0).into_modulator(),
        };
        let depth = self.controls.stage(self.opcodes, prefix, "depth", 0.0);
        if let Some(destination) = destination.filter(|_| !depth.is_zero()) {
            self.add(modulator, vec![(destination, depth)]);
        }
    }

    fn amount(&mut self, prefix: &str, name: &str) -> Amount {
        self.controls
            .amount(self.opcodes, &format!("{prefix}_{name}"), 0.0)
    }

    fn lfo(&mut self, prefix: &str, wave: Wave) -> Modulator {
        Modulator::Lfo(Box::new(Oscillator {
            wave: self
                .opcodes
                .choice(&format!("{prefix}_wave"), &WAVES)
                .unwrap_or(wave),
            hertz: self.amount(prefix, "freq"),
            delay_seconds: self.amount(prefix, "delay"),
            fade_seconds: self.amount(prefix, "fade"),
            phase: self.amount(prefix, "phase"),
            count: self
                .opcodes
                .number(&format!("{prefix}_count"))
                .filter(|&it| it > 0.0),
        }))
    }

    fn points(&mut self, prefix: &str) -> Modulator {
        let numbers = ["time", "level"].map(|it| self.opcodes.numbers(&format!("{prefix}_{it}")));
        let last = numbers
            .concat()
            .into_iter()
            .max()
            .map_or(0, usize::from)
            .min(MOST_SEGMENTS - 1);
        self.opcodes.text(&format!("{prefix}_points"));
        let sustain = self
            .opcodes
            .whole(&format!("{prefix}_sustain"), 0..=last as i64);
        let segment = |point| {
            let shape = self
                .opcodes
                .number(&format!("{prefix}_shape{point}"))
                .unwrap_or(0.0)
                .clamp(-100.0, 100.0);
            Segment {
                seconds: self.amount(prefix, &format!("time{point}")),
                level: self.amount(prefix, &format!("level{point}")),
                slope: Slope::Curved(shape),
            }
        };
        Modulator::Envelope {
            segments: (0..=last).map(segment).collect(),
            sustain: sustain.unwrap_or(0) as usize,
        }
    }

    fn depths<'o>(
        &mut self,
        prefix: &str,
        outlets: impl Iterator<Item = &'o Outlet>,
    ) -> Vec<(Destination, Amount)> {
        let depths =
            outlets.map(|(name, to, scale)| (*to, self.amount(prefix, name).scaled(*scale)));
        depths.filter(|it| !it.1.is_zero()).collect()
    }

    fn add(&mut self, modulator: Modulator, depths: Vec<(Destination, Amount)>) {
        let segments = match &modulator {
            Modulator::Envelope { segments, .. } => segments.len(),
            Modulator::Lfo(_) => 0,
        };
        if self.modulators.len() == MOST_MODULATORS
            || self.segments + segments > MOST_SEGMENTS
            || self.connections.len() + depths.len() > MOST_CONNECTIONS
        {
            let complaint =
                "a region has more envelopes and LFOs than can be played; the last were left out";
            return self.opcodes.complaints.push(complaint.into());
        }
        let index = self.modulators.len() as u8;
        self.connections
            .extend(depths.into_iter().map(|(destination, depth)| Connection {
                modulator: index,
                destination,
                depth,
            }));
        self.segments += segments;
        self.modulators.push(modulator);
    }
}
