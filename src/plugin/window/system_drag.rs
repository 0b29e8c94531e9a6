//! Drags a file out of the window, on Windows and macOS.

use std::path::Path;

use baseview::WindowContext;
use drag::{DragItem, Image, Options};

/// On Windows this returns only once the file has been dropped.
pub fn drag_out(window: &WindowContext, file: &Path) {
    let image = Image::Raw(include_bytes!("clip.png").to_vec());
    let item = DragItem::Files(vec![file.to_owned()]);
    // If it cannot start, the file is still in the Clips folder.
    let _ = drag::start_drag(window, item, image, |_, _| {}, Options::default());
}
