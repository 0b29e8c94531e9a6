//! Runs a bounce's effects one block behind its voices, and its encoding one behind those.

use crate::engine::Master;
use crate::files::{AudioWriter, FileError};
use crate::thread_pool;

/// A block as the voices leave it.
pub struct Unfinished {
    pub mix: [Vec<f32>; 2],
    pub sends: [Vec<f32>; 2],
}

/// Finishes and writes blocks until `next` has no more, on the threads of the current pool.
pub fn finish_beside<E: From<FileError> + Send>(
    master: &mut Master,
    writer: &mut AudioWriter,
    mut next: impl FnMut() -> Result<Option<Unfinished>, E> + Send,
) -> Result<(), E> {
    let (mut unfinished, mut finished) = (next()?, None::<[Vec<f32>; 2]>);
    while unfinished.is_some() || finished.is_some() {
        let finish = |Unfinished { mut mix, sends }| {
            master.finish_kept(&mut mix, &sends);
            mix
        };
        let write = |[left, right]: [Vec<f32>; 2]| writer.write(&left, &right);
        // The voices stay on this thread. The others take the rest first, and then come to help.
        let (played, (to_write, written)) = thread_pool::join(&mut next, || {
            thread_pool::join(|| unfinished.map(finish), || finished.map(write))
        });
        written.transpose()?;
        (unfinished, finished) = (played?, to_write);
    }
    Ok(())
}
