//! Runs a bounce's effects and encoding on a thread of their own, a little behind its voices.
//!
//! Only four values a frame pass between the cores, so this pays even where sharing voices does not.

use std::sync::mpsc;
use std::thread;

use crate::engine::Master;
use crate::files::{AudioWriter, FileError};

const BLOCKS_AHEAD: usize = 4;

/// A block as the voices leave it.
pub struct Unfinished {
    pub mix: [Vec<f32>; 2],
    pub sends: [Vec<f32>; 2],
}

/// Finishes and writes blocks until `next` has no more. If no thread can start, it asks for none.
pub fn finish_beside<E: From<FileError>>(
    master: &mut Master,
    writer: &mut AudioWriter,
    mut next: impl FnMut() -> Result<Option<Unfinished>, E>,
) -> Result<(), E> {
    thread::scope(|scope| {
        let (sender, blocks) = mpsc::sync_channel(BLOCKS_AHEAD);
        let finish = move || {
            blocks.iter().try_for_each(|Unfinished { mut mix, sends }| {
                master.finish_kept(&mut mix, &sends);
                writer.write(&mix[0], &mix[1])
            })
        };
        let Ok(finisher) = thread::Builder::new().spawn_scoped(scope, finish) else {
            return Ok(());
        };
        while let Some(block) = next()? {
            // It stops listening only when it has an error to give.
            if sender.send(block).is_err() {
                break;
            }
        }
        drop(sender);
        let written = finisher.join();
        Ok(written.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?)
    })
}
