//! Every limit on size, nesting, duration, voices and modules. `docs/limits.md` lists them.

// Scores

// SoundFonts and the engine

// Patches

// MIDI files

// Documents and rendering
