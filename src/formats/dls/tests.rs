use proptest::prelude::*;

use super::builder::sine_bank;
use crate::font::{DRUM_BANK, Font};
use crate::testing::seeded;

#[test]
fn banks_are_numbered_as_songs_choose_them() {
    for (locale, bank) in [
        (0, 0),
        (8 << 8, 8),
        (3, 3),
        (121 << 8 | 2, 2),
        (1 << 31, DRUM_BANK),
        (120 << 8, DRUM_BANK),
    ] {
        let font = Font::from_bytes(&sine_bank(locale, &[])).unwrap();
        assert_eq!(
            (font.presets()[0].bank, &*font.presets()[0].name),
            (bank, "Sine")
        );
    }
}

#[test]
fn a_song_can_bring_one() {
    let font = Font::embedded(sine_bank(0, &[]).into(), 1).unwrap();
    assert_eq!(font.find(1, 0), Some(0));
    assert!(Font::embedded(b"<region> sample=*sine".to_vec().into(), 0).is_err());
}

#[test]
fn flaws_are_named() {
    let font = Font::from_bytes(&sine_bank(0, &[([4, 0, 4, 0], 9)])).unwrap();
    assert_eq!(
        font.ignored(),
        ["the connection from source 0x4 to destination 0x4"]
    );
    let error = Font::from_bytes(&sine_bank(0, &[])[..100]).unwrap_err();
    assert!(error.to_string().contains("cut off"), "{error}");
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_bank_gives_only_samples_that_it_has(damage in prop::collection::vec((0..330usize, any::<u8>()), 1..8)) {
        let mut bytes = sine_bank(0, &[([1, 0x81, 3, 0], 50)]);
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        if let Ok(font) = Font::from_bytes(&bytes) {
            for id in font.regions(0, 69, 100) {
                prop_assert!(font.samples().load(font.region(id).sample).length() <= bytes.len());
            }
        }
    }
}
