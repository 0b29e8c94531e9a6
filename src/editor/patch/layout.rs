//! Lays a patch out to be read at full size in the default window.

use super::node::Node;
use crate::patch::Patch;

/// The canvas at the default size, less the room for cables around the modules. Going by it gives
/// a patch the same layout in any window.
pub const ROOM: [f32; 2] = [1172.0, 460.0];

pub fn tidy(patch: &mut Patch) {
    let measured = patch.clone();
    patch.arrange(ROOM, |module| {
        Node::folded_rect(&measured, module).size().into()
    });
}
