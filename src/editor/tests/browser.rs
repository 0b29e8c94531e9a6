//! Finding, hearing and loading things.

use std::fs;
use std::sync::atomic::Ordering;

use egui::{Key, Modifiers, PointerButton};

use super::rig::Rig;
use crate::document::{FontReference, Parameter, PartName, Preset, folders};
use crate::editor::session::{Direction, patch_folder};
use crate::lang::EXAMPLES;
use crate::music::Instrument;
use crate::soundfont::builder::FontBuilder;

const TUNE: &str = "main = instrument Oboe (c 4 wn)";

fn oboe() -> PartName {
    PartName::Score(Instrument::from_name("Oboe"))
}

fn keys(rig: &mut Rig, keys: &[Key]) {
    keys.iter().for_each(|key| rig.press(Modifiers::NONE, *key));
}

/// With text that is not applied and a knob that is turned, which nothing else holds.
fn rig_with_work() -> Rig {
    let mut rig = Rig::new(TUNE);
    rig.runtime.edit(|document| {
        document.draft = Some(format!("{TUNE} -- mine"));
        document.settings.reverb_level = 0.0;
    });
    rig.host.values.lock().set(Parameter::Cutoff, -1.0);
    rig.settle();
    rig
}

#[test]
fn an_audition_is_heard_but_is_not_saved_and_leaves_no_trace() {
    let mut rig = rig_with_work();
    let before = rig.document();
    let state = rig.runtime.save();
    rig.click("Preset");
    rig.write("campfire");
    assert_eq!(rig.document(), before, "searching alone plays nothing");
    keys(&mut rig, &[Key::ArrowDown]);
    assert_eq!(rig.document().preset_name.as_deref(), Some("Campfire"));
    rig.until("the preset sounding", |rig| rig.loudness() > 1e-3);
    assert_eq!(rig.runtime.save(), state);

    rig.press(Modifiers::COMMAND, Key::A);
    rig.write("hall");
    keys(&mut rig, &[Key::ArrowLeft, Key::ArrowLeft, Key::ArrowUp]);
    keys(
        &mut rig,
        &[Key::ArrowRight, Key::ArrowRight, Key::ArrowDown],
    );
    assert_eq!(rig.document().parts[&oboe()].effects[0].name, "Hall");
    assert_eq!(rig.document().draft, before.draft);
    assert_eq!(rig.runtime.save(), state);

    keys(&mut rig, &[Key::Escape]);
    assert_eq!(rig.document(), before);
    assert!(!rig.session().playback().playing && !rig.runtime.holds_state());
    assert!(rig.session().history().next(Direction::Back).is_none());
    assert!(rig.host.calls.lock().is_empty());
    assert_eq!(rig.host.marks.load(Ordering::Relaxed), 0);
}

#[test]
fn many_auditions_and_a_load_are_one_step_to_undo() {
    let mut rig = rig_with_work();
    let before = rig.document();
    rig.click("Examples");
    keys(
        &mut rig,
        &[Key::ArrowDown, Key::ArrowDown, Key::ArrowDown, Key::Enter],
    );
    assert_eq!(rig.document().score, EXAMPLES[2].text);
    assert_eq!(rig.runtime.save(), rig.document().to_state());
    rig.click("Undo");
    assert_eq!(rig.document(), before);
}

#[test]
fn closing_the_window_ends_an_audition_and_its_note() {
    let mut rig = rig_with_work();
    let before = rig.document();
    rig.press(Modifiers::COMMAND, Key::B);
    rig.write("church organ");
    keys(&mut rig, &[Key::ArrowDown]);
    assert!(rig.loudness() > 1e-3 && !rig.session().playback().playing);
    rig.close();
    assert_eq!(rig.document(), before);
    rig.until("silence", |rig| rig.loudness() < 1e-6);
}

#[test]
fn a_project_that_the_host_loads_during_an_audition_stays() {
    let mut rig = rig_with_work();
    rig.click("Examples");
    keys(&mut rig, &[Key::ArrowDown]);
    let state = r#"{"format":1,"score":"main = d 4 wn"}"#;
    rig.runtime.restore(state, &Default::default());
    keys(&mut rig, &[Key::Escape]);
    assert!(rig.runtime.save().contains("main = d 4 wn"));
}

#[test]
fn with_audition_off_only_loading_changes_anything() {
    let mut rig = rig_with_work();
    let before = rig.document();
    rig.click("Examples");
    rig.click("Audition");
    rig.click("Round");
    assert_eq!(rig.document(), before);
    rig.click("Load example");
    assert_eq!(rig.document().preset_name.as_deref(), Some("Round"));
}

#[test]
fn categories_narrow_the_sounds_and_a_double_click_loads_a_font_preset() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Tiny.sf2");
    fs::write(&path, FontBuilder::sine().to_bytes()).unwrap();
    let mut rig = Rig::new(TUNE);
    (rig.runtime).edit(|document| document.soundfont = Some(FontReference::to(path.clone())));
    rig.click("Parts");
    rig.click("Sound of Oboe");
    rig.click("Organ");
    assert!(rig.shows("Accordion") && !rig.shows("Grand Piano"));
    rig.click("Tiny.sf2");
    let name = rig.session().sound().library().0[0].1.presets()[0]
        .name
        .clone();
    let row = rig.rect(&name).center();
    rig.click_at(row, PointerButton::Primary);
    rig.click_at(row, PointerButton::Primary);
    rig.settle();
    assert!(!rig.shows("Audition") && !rig.runtime.holds_state());
    assert_eq!(rig.document().parts[&oboe()].font, Some(path));
}

#[test]
fn the_users_own_presets_and_patches_are_found_and_overwrite_nothing() {
    let text = |module: &str| {
        format!("hocket patch 1\nname \"Zither\"\nosc: {module}\nout: output in = osc")
    };
    let patch = patch_folder().join("zither.patch");
    fs::create_dir_all(patch_folder()).unwrap();
    fs::write(&patch, text("noise")).unwrap();
    // Other tests step through the same folder, in the order of the names.
    let file = folders::presets().join("Zydeco.hocket");
    let mut preset = Preset::default();
    preset.document.score = "main = g 4 wn".to_owned();
    fs::create_dir_all(folders::presets()).unwrap();
    preset.save(&file).unwrap();

    let mut rig = Rig::new(TUNE);
    (rig.runtime).edit(|document| drop(document.patches.insert("Zither".into(), text("saw"))));
    rig.press(Modifiers::COMMAND, Key::B);
    rig.write("zydeco");
    keys(&mut rig, &[Key::ArrowDown]);
    rig.until("the preset", |rig| rig.document().score == "main = g 4 wn");
    rig.press(Modifiers::COMMAND, Key::A);
    rig.pick("zither your");
    let document = rig.document();
    assert_eq!(document.score, TUNE);
    assert_eq!(document.patches["Zither"], text("saw"));
    assert!(document.patches["Zither 2"].contains("noise"));
    assert_eq!(document.parts[&oboe()].patch.as_deref(), Some("Zither 2"));
    fs::remove_file(patch).unwrap();
    fs::remove_file(file).unwrap();
}

#[test]
fn a_score_is_auditioned_in_any_mode_and_the_mode_holds_again_afterwards() {
    for mode in [1.0, 2.0] {
        let mut rig = rig_with_work();
        rig.host.values.lock().set(Parameter::Mode, mode);
        rig.click("Examples");
        keys(&mut rig, &[Key::ArrowDown]);
        rig.until("the example sounding", |rig| rig.loudness() > 1e-3);
        keys(&mut rig, &[Key::Escape]);
        rig.runtime.monitor().set_internal_play(true);
        rig.settle();
        assert!(rig.session().sounding_notes().is_empty());
        assert!(rig.host.calls.lock().is_empty());
    }
}

#[test]
fn the_list_of_everything_opens_on_the_presets() {
    let mut rig = Rig::new(TUNE);
    rig.press(Modifiers::COMMAND, Key::B);
    assert!(rig.shows("Load preset"));
}
