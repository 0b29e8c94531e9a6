//! Finds the table of each wavetable module: built in, in a file, or already read.

use std::sync::Arc;

use super::{CYCLE_FRAMES, Wavetable, built_in};
use crate::files::{Audio, read_bounded};
use crate::limits::{MAX_PATCH_WAVETABLES, MAX_WAVETABLE_CYCLES, MAX_WAVETABLE_FILE_BYTES};
use crate::patch::{Patch, PatchError};

/// One for each module. A file that the `former` tables hold is not read again.
pub fn of_patch(
    patch: &Patch,
    former: &[Option<Arc<Wavetable>>],
) -> Result<Vec<Option<Arc<Wavetable>>>, PatchError> {
    let mut tables = Vec::new();
    let mut files = Vec::new();
    for module in &patch.modules {
        if !module.kind.has_file || module.file.is_empty() {
            tables.push(
                module
                    .kind
                    .has_file
                    .then(|| built_in::table(module.choices[0])),
            );
            continue;
        }
        let fail = |problem: String| {
            PatchError::new(problem)
                .in_module(&module.id)
                .at_port("file")
        };
        if !files.contains(&&module.file) {
            files.push(&module.file);
        }
        if files.len() > MAX_PATCH_WAVETABLES {
            return Err(fail(format!(
                "a patch can have {MAX_PATCH_WAVETABLES} wavetable files at most"
            )));
        }
        let known = tables
            .iter()
            .chain(former)
            .flatten()
            .find(|it| it.file == module.file);
        let table = match known {
            Some(table) => Arc::clone(table),
            None => Arc::new(read(&module.file).map_err(fail)?),
        };
        tables.push(Some(table));
    }
    Ok(tables)
}

fn read(file: &str) -> Result<Wavetable, String> {
    let bytes = read_bounded(file, MAX_WAVETABLE_FILE_BYTES).map_err(|error| error.to_string())?;
    let audio = Audio::from_bytes(&bytes, MAX_WAVETABLE_CYCLES * CYCLE_FRAMES);
    let mut frames = audio
        .map_err(|error| format!("{file}: {error}"))?
        .channels
        .swap_remove(0);
    for frame in &mut frames {
        *frame = if frame.is_finite() {
            frame.clamp(-16.0, 16.0)
        } else {
            0.0
        };
    }
    let cycle_frames = match frames.len() {
        2..CYCLE_FRAMES => frames.len(),
        count if count > 0 && count.is_multiple_of(CYCLE_FRAMES) => CYCLE_FRAMES,
        count => {
            return Err(format!(
                "{file} has {count} frames; a wavetable is cycles of {CYCLE_FRAMES} frames each, or one shorter cycle"
            ));
        }
    };
    Ok(Wavetable::new(file.to_owned(), &frames, cycle_frames))
}
