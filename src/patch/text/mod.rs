//! The text format of `.patch` files, which `docs/patches.md` describes.

mod parse;
mod setting;
mod tokens;
mod write;
