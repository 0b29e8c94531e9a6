//! The tables of the MIDI Tuning Standard.

use crate::limits::MAX_TUNING_PROGRAMS;
use crate::midi::TuningProgram;

struct Table {
    port: u8,
    program: TuningProgram,
    pitches: [f32; 128],
}

/// The oldest first. It never grows past its capacity.
pub struct Tunings(Vec<Table>);

impl Tunings {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MAX_TUNING_PROGRAMS))
    }

    fn position(&self, port: u8, program: TuningProgram) -> Option<usize> {
        self.0
            .iter()
            .position(|it| (it.port, it.program) == (port, program))
    }

    pub fn pitch(&self, port: u8, program: TuningProgram, key: u8) -> f32 {
        let table = self.position(port, program).map(|index| &self.0[index]);
        table.map_or(key.into(), |it| it.pitches[usize::from(key & 127)])
    }

    pub fn set(&mut self, port: u8, program: TuningProgram, key: u8, pitch: f32) {
        let index = self.position(port, program).unwrap_or_else(|| {
            if self.0.len() == MAX_TUNING_PROGRAMS {
                self.0.remove(0);
            }
            let pitches = std::array::from_fn(|key| key as f32);
            self.0.push(Table {
                port,
                program,
                pitches,
            });
            self.0.len() - 1
        });
        self.0[index].pitches[usize::from(key & 127)] = pitch;
    }

    pub fn forget(&mut self, port: u8) {
        self.0.retain(|it| it.port != port);
    }
}
