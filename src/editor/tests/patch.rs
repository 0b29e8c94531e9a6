//! Editing a patch.

use egui::{Key, Modifiers, PointerButton, vec2};

use super::rig::Rig;
use crate::editor::files::FileAction;
use crate::patch::Patch;

const SAW: &str = "hocket patch 1\nname \"Mine\"\n\
    osc: saw frequency = 900\nenv: adsr sustain = 1\nout: output in = osc";

fn rig_with_saw() -> Rig {
    let mut rig = Rig::new("");
    rig.runtime.edit(|document| {
        document.patches.insert("Mine".into(), SAW.into());
        document.patch = Some("Mine".into());
        document.settings.reverb_level = 0.0;
    });
    rig.settle();
    rig.click("Patch");
    rig
}

fn patch(rig: &Rig) -> Patch {
    Patch::parse(&rig.document().patches["Mine"]).unwrap()
}

fn cables(rig: &Rig) -> Vec<String> {
    patch(rig)
        .cables
        .keys()
        .map(|cable| format!("{}>{}", cable.from.module, cable.to.module))
        .collect()
}

fn title(rig: &Rig, module: &str) -> egui::Pos2 {
    rig.on_canvas(&format!("Module {module}")).center_top() + vec2(0.0, 8.0)
}

#[test]
fn a_filter_wired_in_is_heard_on_a_held_note_and_can_be_undone() {
    let mut rig = rig_with_saw();
    rig.window.key_down(Key::A);
    rig.settle();
    let open = rig.loudness();
    rig.click_at(
        rig.on_canvas("out input in").center(),
        PointerButton::Secondary,
    );
    rig.settle();
    assert!(cables(&rig).is_empty());
    rig.click("Add module");
    rig.pick("ladder");
    rig.drag(
        rig.on_canvas("osc output out").center(),
        rig.on_canvas("ladder input in").center(),
    );
    rig.drag(
        rig.on_canvas("ladder output out").center(),
        rig.on_canvas("out input in").center(),
    );
    assert_eq!(cables(&rig), ["osc>ladder", "ladder>out"]);
    assert!(rig.shows("Response of ladder"));

    // Typing in the search field let go of the note.
    rig.window.key_down(Key::S);
    rig.settle();
    let filtered = rig.loudness();
    let cutoff = rig.on_canvas("cutoff").left_center() + vec2(8.0, 0.0);
    rig.drag(cutoff, cutoff + vec2(0.0, 40.0));
    rig.loudness();
    let closed = rig.loudness();
    assert!(
        open > filtered && filtered > 4.0 * closed && closed > 0.0,
        "{open} {filtered} {closed}"
    );

    (0..5).for_each(|_| rig.click("Undo"));
    assert_eq!(rig.document().patches["Mine"], SAW);
}

#[test]
fn a_cable_let_go_over_nothing_offers_a_module_for_it() {
    let mut rig = rig_with_saw();
    let jack = rig.on_canvas("osc output out").center();
    rig.drag(jack, jack + vec2(35.0, 20.0));
    rig.pick("waveshaper");
    assert_eq!(cables(&rig), ["osc>out", "osc>shaper"]);
}

#[test]
fn modules_are_moved_duplicated_and_deleted_and_the_layout_is_saved() {
    let mut rig = rig_with_saw();
    let before = title(&rig, "osc");
    rig.drag(before, before - vec2(60.0, 0.0));
    assert!((title(&rig, "osc").x - (before.x - 60.0)).abs() < 1.5);
    assert!(
        patch(&rig)
            .modules
            .iter()
            .all(|module| module.position.is_some())
    );
    rig.press(Modifiers::COMMAND, Key::D);
    assert_eq!(
        patch(&rig).module("saw").unwrap().knobs,
        patch(&rig).module("osc").unwrap().knobs
    );
    rig.press(Modifiers::NONE, Key::Delete);
    assert!(patch(&rig).module("saw").is_none() && patch(&rig).module("osc").is_some());
}

#[test]
fn dragging_an_envelopes_point_turns_its_knobs() {
    let mut rig = rig_with_saw();
    let point = rig.on_canvas("Point 2 of env").center();
    rig.drag(point, point + vec2(10.0, 20.0));
    let (_, shape) = patch(&rig).module("env").unwrap().points().unwrap();
    assert!(
        shape.segments[1].seconds > 0.6 && (0.2..0.7).contains(&shape.segments[1].level),
        "{shape:?}"
    );
}

#[test]
fn a_factory_patch_is_copied_only_once_it_is_changed() {
    let mut rig = Rig::new("");
    rig.click("Patch");
    rig.click("Tidy");
    assert!(rig.document().patches.is_empty());
    rig.click("Add module");
    rig.pick("noise");
    assert_eq!(rig.document().patches.len(), 1);
    rig.click("Patches");
    rig.click("Revert to the factory patch");
    assert!(rig.document().patches.is_empty());
}

#[test]
fn a_patch_is_renamed_saved_and_opened_without_overwriting_another() {
    let mut rig = rig_with_saw();
    let folder = tempfile::tempdir().unwrap();
    rig.click("Patches");
    rig.click("Rename…");
    rig.press(Modifiers::COMMAND, Key::A);
    rig.pick("Büzz");
    assert_eq!(rig.document().patch.as_deref(), Some("Büzz"));
    let text = rig.document().patches["Büzz"].clone();
    FileAction::SavePatch {
        name: "Büzz".into(),
        text,
    }
    .run(rig.session(), folder.path().join("saw"));
    rig.settle();
    FileAction::OpenPatch.run(rig.session(), folder.path().join("saw.patch"));
    rig.settle();
    assert!(rig.document().patches.keys().eq(["Büzz", "Büzz 2"]));
}

#[test]
fn effects_are_added_moved_bypassed_opened_and_removed() {
    let mut rig = rig_with_saw();
    let mix = |rig: &Rig| -> Vec<String> {
        let mark = |bypass| if bypass { "-" } else { "" };
        rig.document()
            .effects
            .iter()
            .map(|it| format!("{}{}", mark(it.bypass), it.name))
            .collect()
    };
    rig.click("Parts");
    for name in ["Hall", "Chorus"] {
        rig.click("Add an effect to the mix");
        rig.pick(name);
    }
    rig.click("Move Chorus earlier");
    rig.click("Hall on");
    assert_eq!(mix(&rig), ["Chorus", "-Hall"]);

    rig.click("Open Chorus");
    rig.click("Add module");
    rig.pick("noise");
    assert!(rig.document().patches["Chorus"].contains("noise") && rig.document().parts.is_empty());
    rig.click("Leave the effect");
    assert!(rig.shows("Module osc"));

    rig.click("Parts");
    rig.click("Remove Chorus");
    assert_eq!(mix(&rig), ["-Hall"]);
    rig.click("Undo");
    assert_eq!(mix(&rig), ["Chorus", "-Hall"]);
}
