//! The files that a patch names.

use std::path::Path;

use super::Patch;

/// The text of a patch that was read from `origin`, with relative paths counted from its folder.
/// Text that has none, or is no patch, is kept word for word.
pub fn with_files_beside(text: String, origin: &Path) -> String {
    let Ok(mut patch) = Patch::parse(&text) else {
        return text;
    };
    let mut has_changed = false;
    for module in &mut patch.modules {
        if !module.file.is_empty() && Path::new(&module.file).is_relative() {
            let beside = origin.with_file_name("").join(&module.file);
            module.file = std::path::absolute(&beside)
                .unwrap_or(beside)
                .to_string_lossy()
                .into_owned();
            has_changed = true;
        }
    }
    if has_changed { patch.to_text() } else { text }
}
