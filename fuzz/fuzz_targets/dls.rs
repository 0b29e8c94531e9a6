#![no_main]

mod sound;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The input is laid over a sound bank, so that most of it reaches past the header.
    let mut bank = hocket::internals::formats::dls::builder::sine_bank(0, &[([1, 0x81, 3, 0], 50)]);
    bank.resize(bank.len().max(12 + bytes.len()), 0);
    for (own, byte) in bank[12..].iter_mut().zip(bytes) {
        *own ^= byte;
    }
    sound::play_font(&bank);
});
