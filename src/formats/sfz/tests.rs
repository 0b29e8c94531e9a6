//! What is read from text. How it sounds is tested with the engine.

use std::fs;

use proptest::prelude::*;

use super::lexer;
use crate::font::{Font, Repairs};
use crate::formats::paths::Finder;
use crate::testing::seeded;

fn opcodes(text: &str) -> Vec<String> {
    let mut finder = Finder::new("nowhere".as_ref());
    let blocks = lexer::read(text.as_bytes(), &mut finder, &mut Repairs::default()).unwrap();
    let pairs = blocks.into_iter().flat_map(|it| it.opcodes);
    pairs
        .map(|(name, value)| format!("{name}={value}"))
        .collect()
}

#[test]
fn values_run_up_to_whatever_else_begins() {
    let text =
        "<REGION>sample=Soft C#4.wav\tKey = 60// x=1\rtune=1 /* y=2 */ pan=\"3\"<region>a=b c";
    assert_eq!(
        opcodes(text),
        ["sample=Soft C#4.wav", "key=60", "tune=1", "pan=3", "a=b c"]
    );
}

#[test]
fn the_longest_definition_fits() {
    let text = "#define $A 1\n#define $AB two words // no\n#define $SET pan=5\n<region> x$A=$AB y=$AC\n$SET";
    assert_eq!(opcodes(text), ["x1=two words", "y=1C", "pan=5"]);
}

#[test]
fn endless_text_meets_a_limit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.sfz");
    let doubling = format!("#define $A xxxxxxxx\n{}", "#define $A $A$A\n".repeat(40));
    for (text, cause) in [
        ("#include \"A.SFZ\"", "nest more than 32 deep"),
        (
            "#define $A $B\n#define $B $A\n<region> key=$A",
            "expands without end",
        ),
        (&doubling, "longer than 64 MB"),
        ("// nothing", "no <region>"),
    ] {
        fs::write(&path, text).unwrap();
        let error = Font::open(&path).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn what_is_missing_damaged_or_ignored_is_listed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.sfz");
    fs::write(folder.path().join("bad.wav"), "no sound").unwrap();
    let text = "<control> label_cc7=Level <group> wobble=1 fil_type=comb sw_last=c1 sw_label=Muted
        <region> sample=gone.wav <region> sample=bad.wav tune=1,5 <effect> type=reverb";
    fs::write(&path, text).unwrap();
    let font = Font::open(&path).unwrap();
    while font.load_next() {}
    assert_eq!(
        font.ignored(),
        ["<effect>", "fil_type=comb (2 times)", "wobble (2 times)"]
    );
    let repairs = font.repairs().join("\n");
    for words in [
        "\"gone.wav\": it is missing",
        "`tune=1,5`",
        "\"bad.wav\": it is not a WAV",
    ] {
        assert!(repairs.contains(words), "{repairs}");
    }
    let labels = font.labels().sections();
    assert_eq!(labels[0].1, ["CC 7: Level, at first 100"]);
    assert_eq!(labels[1].1, ["C1 (24): Muted"]);
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_text_is_read_or_refused(text in r##"(<region>|<curve>|<|#define |#include |\$A|"|/\*|//|\n| |é|=|key|lfo1_pitch|eg2_time|_oncc|sample=\*sine|-?[0-9]{1,12}|c#4){0,30}"##) {
        match Font::from_bytes(format!("<region> {text}").as_bytes()) {
            Ok(font) => prop_assert_eq!(font.presets().len(), 1),
            Err(error) => prop_assert!(error.to_string().contains("limit"), "{error}"),
        }
    }
}
