//! Signal processing that knows nothing of fonts, patches or hosts.

pub mod shaping;
