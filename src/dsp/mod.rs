//! Signal processing that knows nothing of fonts, patches or hosts.

pub mod buses;
pub mod chunk;
pub mod effects;
pub mod lowpass;
pub mod ramp;
pub mod resampler;
pub mod section;
pub mod shaping;
pub mod simd;
pub mod smoother;
pub mod sound_edits;
pub mod units;
