//! System Exclusive messages: the universal ones, Roland's GS and Yamaha's XG.

mod effects;
mod gs;
#[cfg(test)]
mod tests;
mod tuning;
mod universal;
mod xg;

use super::message::{Message, fourteen_bits};
use super::settings::PartSetting;

pub const START: u8 = 0xf0;
pub const END: u8 = 0xf7;
/// With F0 and F7. The longest that means anything retunes 127 keys, in 517 bytes.
pub const MAX_SYSEX_BYTES: usize = 520;

/// What kind of message was passed over, as a report names it.
pub type Ignored = &'static str;
type Parsed = Result<(), Ignored>;
type Emit<'a> = &'a mut dyn FnMut(Message);

const MALFORMED: Ignored = "SysEx that is cut short or out of range";

/// Hands over each thing that a message sets. It may lack its F0 and F7: some hosts strip them.
/// Any device number is accepted, since songs are written for whichever unit their author owned.
/// Never allocates.
pub fn parse_sysex(bytes: &[u8], mut emit: impl FnMut(Message)) -> Parsed {
    let bytes = bytes.strip_prefix(&[START]).unwrap_or(bytes);
    let body = bytes.split(|&byte| byte == END).next().unwrap_or_default();
    let emit = &mut emit;
    match *body {
        _ if body.len() > MAX_SYSEX_BYTES => Err("SysEx bulk dump"),
        [0x41, _, 0x42, 0x12, ref rest @ ..] => gs::parse(rest, emit),
        _ if !body.is_ascii() => Err(MALFORMED),
        [kind @ (0x7e | 0x7f), _, 0x08, ref rest @ ..] => tuning::parse(rest, kind == 0x7f, emit),
        [kind @ (0x7e | 0x7f), _, ref rest @ ..] => universal::parse(rest, kind == 0x7f, emit),
        [0x43, 0x10..=0x1f, 0x4c, ref rest @ ..] => xg::parameter_change(rest, emit),
        [0x43, 0x00..=0x0f, 0x4c, ref rest @ ..] => xg::bulk_dump(rest, emit),
        [0x41, _, 0x45, ..] => Err("GS display text or picture"),
        [] => Err(MALFORMED),
        _ => Err("SysEx for another device"),
    }
}

/// Reads settings that lie one after another. `parameter` takes the last byte of an address and the
/// data from there on, and returns how many bytes it has used. An unknown one spoils no other.
fn each_parameter(
    first: u8,
    data: &[u8],
    mut parameter: impl FnMut(u8, &[u8]) -> Result<usize, Ignored>,
) -> Parsed {
    let mut parsed = Ok(());
    let mut at = 0;
    while at < data.len() && usize::from(first) + at < 128 {
        let used = parameter(first + at as u8, &data[at..]);
        parsed = parsed.and(used.map(drop));
        at += used.unwrap_or(1);
    }
    parsed
}

fn has_checksum(bytes: &[u8]) -> bool {
    bytes.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte)) % 128 == 0
}

fn control(channel: u8, number: u8, value: u8) -> Message {
    Message::Control {
        channel,
        number,
        value,
    }
}

/// Repeating the seven bits maps 127 to full volume.
fn master_volume(level: u8) -> Message {
    Message::MasterVolume(fourteen_bits(level, level))
}

fn master_key_shift(shift: u8) -> Message {
    Message::MasterCoarseTuning {
        semitones: shift as i8 - 64,
    }
}

fn nibbles(bytes: &[u8]) -> u16 {
    bytes
        .iter()
        .fold(0, |sum, nibble| sum << 4 | u16::from(nibble & 0x0f))
}

/// GS and XG count tenths of a cent from 1024, in four nibbles of which eleven bits are used.
fn master_tuning(bytes: [u8; 4]) -> Message {
    Message::MasterFineTuning {
        cents: (f32::from(nibbles(&bytes).min(0x7ff)) - 1024.0) / 10.0,
    }
}

fn detune(bytes: [u8; 2]) -> PartSetting {
    PartSetting::DetuneHertz((f32::from(nibbles(&bytes)) - 128.0) / 10.0)
}

/// Two octaves either way from 64.
fn semitones(value: u8) -> Result<i8, Ignored> {
    (0x28..=0x58)
        .contains(&value)
        .then(|| value as i8 - 64)
        .ok_or(MALFORMED)
}

/// Both standards start at 10, where fonts give the mod wheel 50 cents.
fn modulation_depth(value: u8) -> PartSetting {
    PartSetting::ModulationCents(5 * u16::from(value))
}

fn scale_tuning(channel: u8, note: u8, value: u8) -> Message {
    Message::ScaleTuning {
        channel,
        note,
        cents: f32::from(value) - 64.0,
        at_once: true,
    }
}
