//! The main flows, driven as a user drives them, against a real runtime and a fake host.

mod browser;
mod controls;
mod files;
mod focus;
mod idle;
mod patch;
mod rig;
mod score;
