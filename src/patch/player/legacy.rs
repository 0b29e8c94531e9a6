//! The interface of an engine that has no part buses.

use super::{Buses, Globals, NoteOn, Player, VoiceControls, VoiceId};

#[derive(Clone, Copy)]
pub struct NoteStart {
    pub key: u8,
    pub velocity: f32,
    pub params: [f32; 4],
    pub seed: u32,
    pub inputs: VoiceInputs,
}

#[derive(Clone, Copy)]
pub struct VoiceInputs {
    pub pitch: f32,
    pub pressure: f32,
    pub mod_wheel: f32,
    pub bend: f32,
    pub brightness_semitones: f32,
    pub left: f32,
    pub right: f32,
    pub reverb: f32,
    pub chorus: f32,
    pub output: u8,
    pub controllers: u16,
}

impl Player {
    fn route(&mut self, inputs: &VoiceInputs) -> VoiceControls {
        self.outputs[usize::from(inputs.controllers)] = inputs.output;
        VoiceControls {
            pitch: inputs.pitch,
            pressure: inputs.pressure,
            mod_wheel: inputs.mod_wheel,
            bend: inputs.bend,
            brightness_semitones: inputs.brightness_semitones,
            left: inputs.left,
            right: inputs.right,
            sends: [inputs.reverb, inputs.chorus, 0.0],
            bus: inputs.controllers,
        }
    }

    pub fn set_inputs(&mut self, id: VoiceId, inputs: &VoiceInputs) {
        let controls = self.route(inputs);
        self.set_controls(id, &controls);
    }

    pub fn render(
        &mut self,
        frames: usize,
        globals: &Globals,
        outputs: &mut [[impl AsMut<[f32]>; 2]],
        reverb: &mut [f32],
        chorus: &mut [f32],
    ) {
        let mut buses = Outputs {
            routes: self.outputs,
            outputs,
            sends: [reverb, chorus],
        };
        self.render_into(frames, globals, &mut buses);
    }
}

pub trait IntoNoteOn {
    fn into_note_on(self, player: &mut Player) -> NoteOn;
}

impl IntoNoteOn for NoteOn {
    fn into_note_on(self, _: &mut Player) -> NoteOn {
        self
    }
}

impl IntoNoteOn for NoteStart {
    fn into_note_on(self, player: &mut Player) -> NoteOn {
        NoteOn {
            key: self.key,
            velocity: self.velocity,
            params: self.params,
            seed: self.seed,
            controls: player.route(&self.inputs),
        }
    }
}

struct Outputs<'a, T> {
    routes: [u8; crate::patch::CONTROLLER_SETS],
    outputs: &'a mut [[T; 2]],
    sends: [&'a mut [f32]; 2],
}

impl<T: AsMut<[f32]>> Buses for Outputs<'_, T> {
    fn add(&mut self, bus: usize, channel: usize, offset: usize, frames: &[f32]) {
        let output = usize::from(self.routes[bus]);
        let output = if output < self.outputs.len() {
            output
        } else {
            0
        };
        let sums = match channel {
            0 | 1 => self.outputs[output][channel].as_mut(),
            _ => &mut *self.sends[channel - 2],
        };
        for (sum, frame) in sums[offset..].iter_mut().zip(frames) {
            *sum += frame;
        }
    }
}
