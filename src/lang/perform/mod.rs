//! Music values to notes in order of onset, lazily and from any starting time, and their curves.

mod automator;
mod curve;
mod expression;
mod items;
mod patterns;
mod placement;
mod style;
mod tuning;
mod value;
mod walker;

pub use automator::Automator;
pub use expression::EXPRESSION;
pub use items::ITEMS;
pub use patterns::PATTERNS;
pub use value::{Played, to_note};
pub use walker::{Progress, Walker};
