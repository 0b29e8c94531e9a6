//! The list of what was wrong with a font, and what was done about it.

use crate::limits::MAX_FONT_REPAIRS;

#[derive(Default)]
pub struct Repairs {
    listed: Vec<String>,
    unlisted: usize,
}

impl Repairs {
    pub fn note(&mut self, repair: String) {
        // It quotes the file, and may be shown on a terminal.
        let repair = repair.replace(char::is_control, " ");
        if self.listed.contains(&repair) {
            return;
        }
        if self.listed.len() < MAX_FONT_REPAIRS {
            self.listed.push(repair);
        } else {
            self.unlisted += 1;
        }
    }

    pub fn to_lines(&self) -> Vec<String> {
        let rest = (self.unlisted > 0).then(|| format!("and {} more repairs", self.unlisted));
        self.listed.iter().cloned().chain(rest).collect()
    }
}
