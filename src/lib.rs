//! Hocket plays Euterpea-style Haskell scores on SoundFonts and modular patches.

#![allow(dead_code, unused_imports)]

mod dsp;
mod limits;
mod music;
#[cfg(test)]
mod testing;
