//! Everything that the editor opens and saves.

mod action;
mod drops;
mod export;
mod open;
mod save;

pub use action::{FileAction, ask};
pub use drops::take_drops;
pub use export::{ENDLESS_BARS, Export, Format, save_clip};
pub use open::{add_patch, free_patch_name, open_preset, put_example, stop_following};
pub use save::{Target, make_folder};
