//! Music values to notes in order of onset, lazily and from any starting time.

mod items;
mod style;
mod value;
mod walker;

pub use items::ITEMS;
pub use value::{Played, to_note};
pub use walker::{Progress, Walker};
