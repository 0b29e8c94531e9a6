//! Changes the program of notes that are sounding.

use std::sync::Arc;

use super::{Player, Seat};
use crate::patch::Program;
use crate::patch::modules::delay;
use crate::patch::program::Half;

impl Player {
    /// Knobs glide to their new values. After any other edit each note is faded into a copy of
    /// itself, in which the modules that remain go on from where they were.
    pub fn replace(&mut self, old: &Arc<Program>, new: &Arc<Program>) {
        for slot in 0..self.voices.len() {
            let Some(seat) = self.voices[slot].seat else {
                continue;
            };
            let squad = &self.squads[seat.squad];
            let plays_old = squad.notes.programs[seat.lane]
                .as_ref()
                .is_some_and(|program| Arc::ptr_eq(program, old));
            if !plays_old || squad.stage.is_fading_out(seat.lane) {
                continue;
            }
            if old.shape == new.shape {
                self.turn_knobs(seat, new);
            } else {
                self.rewire(slot, seat, old, new);
            }
        }
    }

    /// Whether any note still plays this program.
    pub fn uses(&self, program: &Arc<Program>) -> bool {
        let playing = self.squads.iter().flat_map(|squad| &squad.notes.programs);
        playing.flatten().any(|other| Arc::ptr_eq(other, program))
    }

    fn turn_knobs(&mut self, Seat { squad, lane }: Seat, new: &Arc<Program>) {
        let squad = &mut self.squads[squad];
        let (values, targets) = self.states.vectors()[squad.state..].split_at_mut(new.knobs.len());
        for ((knob, value), target) in new.knobs.iter().zip(values).zip(targets) {
            target[lane] = knob.value;
            if !knob.glides {
                value[lane] = knob.value;
            }
        }
        squad.knobs_glide = true;
        squad.notes.disturbed = true;
        squad.notes.programs[lane] = Some(Arc::clone(new));
    }

    /// A note that there is no room to copy plays on as it was.
    fn rewire(&mut self, slot: usize, from: Seat, old: &Program, new: &Arc<Program>) {
        let note = self.squads[from.squad].notes.starts[from.lane];
        let Some(to) = self.take_seat(new, note, slot) else {
            return;
        };
        let Ok([before, after]) = self.squads.get_disjoint_mut([from.squad, to.squad]) else {
            return;
        };
        self.voices[slot].seat = Some(to);

        let kept = new
            .ops
            .iter()
            .filter(|op| op.half != Half::Absorb && !op.state.is_empty());
        for op in kept {
            let Some(former) = old.ops.iter().find(|former| former.identity == op.identity) else {
                continue;
            };
            let states = self.states.vectors();
            for (source, target) in former.state.clone().zip(op.state.clone()) {
                states[after.state + target][to.lane] = states[before.state + source][from.lane];
            }
            let source = self
                .timing
                .place(before.notes.memory[from.lane], &former.memory);
            let target = self.timing.place(after.notes.memory[to.lane], &op.memory);
            if source.len() == target.len() {
                self.memory.vectors().copy_within(source, target.start);
            } else if let Ok([source, target]) =
                self.memory.vectors().get_disjoint_mut([source, target])
            {
                delay::resize(
                    bytemuck::cast_slice(source),
                    bytemuck::cast_slice_mut(target),
                    self.clock,
                    self.timing.glide,
                );
            }
        }
        for (source, target) in before.stage.vectors().iter().zip(after.stage.vectors()) {
            target[to.lane] = source[from.lane];
        }
        if before.notes.released.contains(from.lane) {
            after.notes.released.insert(to.lane);
        }
        after.notes.rewired.insert(to.lane);
        before.ghosts.insert(from.lane);
        before.stage.fade_out(from.lane, self.timing.glide);
        after.stage.fade_in(to.lane, self.timing.glide);
    }
}
