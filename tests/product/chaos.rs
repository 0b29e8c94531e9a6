//! A host and a user who do anything at any time, drawn from a seed.

use std::path::Path;

use clack_extensions::render::RenderMode;
use serde_json::{Value, json};

use crate::host::{Host, Input, LARGEST_BLOCK, assert_all_notes_ended};
use crate::signal::probe_font;

const SCORES: [&str; 7] = [
    "main = line [note (1/12) (50 + (k * 7 + seed) `mod` 24) | k <- [0 ..]]",
    "a1 = c 3 dwn :=: e 3 dwn\nmain = forever (perc ClosedHiHat en) :=: forever (instrument Cello a1)",
    "main = tempo (7/5) (times 3 (c 4 hn :=: offset en (c 4 qn)))",
    "main = instrument (CustomInstrument \"nobody\") (pure 55)",
    "main = line [c 4 qn, d 4",
    "main = c 4 wn :+: head []",
    "",
];

pub struct Chaos {
    pub host: Host,
    pub seconds: f64,
    random: fastrand::Rng,
    document: Value,
    fonts: [Value; 3],
    saved: Value,
    parameters: Vec<clack_host::utils::ClapId>,
}

impl Chaos {
    pub fn new(seed: u64, folder: &Path) -> Self {
        let file = folder.join("live.hs");
        std::fs::write(&file, SCORES[0]).unwrap();
        let document = json!({"score_file": file});
        let mut host = Host::with(document.clone());
        Self {
            seconds: 0.0,
            random: fastrand::Rng::with_seed(seed),
            fonts: [
                Value::Null,
                json!({"path": probe_font(folder)}),
                json!({"path": folder.join("lost.sf2")}),
            ],
            saved: host.save(),
            parameters: host.parameters().into_values().collect(),
            document,
            host,
        }
    }

    /// One block, after perhaps one upset. `calm` is how many blocks pass between upsets.
    pub fn step(&mut self, calm: u32) {
        if self.random.u32(0..calm) == 0 {
            self.upset();
        }
        let host = &mut self.host;
        let random = &mut self.random;
        let frames = match random.u8(0..4) {
            0 => random.usize(0..4),
            1 => random.usize(0..=LARGEST_BLOCK),
            _ => random.usize(0..1024),
        };
        let frame = host.frame + random.u64(0..=frames as u64);
        match random.u8(0..24) {
            0..3 => {
                let channel = random.u8(0..16);
                let key = random.u8(0..128);
                host.at(frame, Input::Midi([0x90 | channel, key, random.u8(1..128)]));
                host.at(
                    frame + random.u64(0..48_000),
                    Input::Midi([0x80 | channel, key, 0]),
                );
            }
            3 => host.at(
                frame,
                Input::Midi([random.u8(0xA0..0xF0), random.u8(0..128), random.u8(0..128)]),
            ),
            4 => {
                let id = self.parameters[random.usize(..self.parameters.len())];
                // The framework takes 0 to 1 for a continuous parameter, and steps for the others.
                let value = [0.0, 0.5, 1.0, random.f64(), random.f64() * 60.0][random.usize(..5)];
                host.at(frame, Input::Parameter(id, value));
            }
            _ => {}
        }
        host.block(frames);
        self.seconds += frames as f64 / host.rate;
        let peak = host.audio[0]
            .drain(..)
            .fold(0.0, |peak, sample| sample.abs().max(peak));
        assert!(peak <= 1.0, "{peak} passed the limiter");
    }

    fn upset(&mut self) {
        let host = &mut self.host;
        let random = &mut self.random;
        let soon = host.frame + random.u64(0..512);
        match random.u8(0..12) {
            0 => host.clock.playing = random.u8(0..4) > 0,
            1 => host.at(soon, Input::Jump(random.f64() * 40.0 - 4.0)),
            2 => host.clock.position = random.f64() * 6000.0,
            3 => host.at(soon, Input::Tempo(20.0 + random.f64() * 400.0)),
            4 => host.clock.meter = (random.u16(1..13), 1 << random.u16(1..5)),
            5 => {
                let start = host.clock.position - random.f64();
                host.clock.cycle = random
                    .bool()
                    .then(|| (start, start + 0.05 + random.f64() * 5.0));
                host.clock.reports_wraps = random.bool();
            }
            6 | 7 => {
                let file = self.document["score_file"].as_str().unwrap();
                std::fs::write(file, SCORES[random.usize(..SCORES.len())]).unwrap();
            }
            8 => {
                self.document["soundfont"] = self.fonts[random.usize(..3)].clone();
                self.document["settings"] =
                    json!({"voices": random.usize(1..300), "mpe": random.bool()});
                host.load_document(&self.document);
            }
            9 => {
                let now = host.save();
                host.load(&std::mem::replace(&mut self.saved, now));
            }
            10 => {
                let rate = [22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0][random.usize(..5)];
                host.activate(
                    rate,
                    if random.u8(0..4) == 0 {
                        RenderMode::Offline
                    } else {
                        RenderMode::Realtime
                    },
                );
            }
            _ => host.set(
                soon,
                "Mode",
                ["Timeline", "Timeline", "Keys"][random.usize(..3)],
            ),
        }
    }

    /// Stops the transport and lifts the keys; nothing may be left on.
    pub fn settle(&mut self) {
        let host = &mut self.host;
        host.clock.playing = false;
        host.run_to(host.frame + 60_000, 4096);
        host.audio[0].clear();
        assert_all_notes_ended(&host.sent);
        host.sent.clear();
        host.clock.playing = true;
    }
}
