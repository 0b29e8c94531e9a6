//! Controller numbers.

pub const BANK: u8 = 0;
pub const MOD_WHEEL: u8 = 1;
pub const PORTAMENTO_TIME: u8 = 5;
pub const DATA: u8 = 6;
pub const VOLUME: u8 = 7;
pub const BALANCE: u8 = 8;
pub const PAN: u8 = 10;
pub const EXPRESSION: u8 = 11;
pub const BANK_FINE: u8 = 32;
pub const DATA_FINE: u8 = 38;
pub const SUSTAIN: u8 = 64;
pub const PORTAMENTO: u8 = 65;
pub const SOSTENUTO: u8 = 66;
pub const SOFT: u8 = 67;
pub const LEGATO: u8 = 68;
pub const FIRST_SOUND_CONTROL: u8 = 70;
pub const RESONANCE: u8 = 71;
pub const RELEASE: u8 = 72;
pub const ATTACK: u8 = 73;
pub const BRIGHTNESS: u8 = 74;
pub const DECAY: u8 = 75;
pub const VIBRATO_RATE: u8 = 76;
pub const VIBRATO_DEPTH: u8 = 77;
pub const VIBRATO_DELAY: u8 = 78;
pub const LAST_SOUND_CONTROL: u8 = 79;
pub const PORTAMENTO_FROM: u8 = 84;
pub const REVERB: u8 = 91;
pub const CHORUS: u8 = 93;
pub const LAST_EFFECT: u8 = 95;
pub const INCREMENT: u8 = 96;
pub const DECREMENT: u8 = 97;
pub const NRPN_FINE: u8 = 98;
pub const NRPN: u8 = 99;
pub const RPN_FINE: u8 = 100;
pub const RPN: u8 = 101;
pub const ALL_SOUND_OFF: u8 = 120;
pub const RESET_CONTROLLERS: u8 = 121;
pub const ALL_NOTES_OFF: u8 = 123;
pub const MONO: u8 = 126;
pub const POLY: u8 = 127;

/// What a controller is until it is set.
pub fn first_value(number: u8) -> u8 {
    match number {
        VOLUME => 100,
        EXPRESSION => 127,
        REVERB => 40,
        BALANCE | PAN | FIRST_SOUND_CONTROL..=LAST_SOUND_CONTROL => 64,
        _ => 0,
    }
}
