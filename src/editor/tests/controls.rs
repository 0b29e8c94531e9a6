//! The knobs, the keyboard, the mixer and the window.

use std::sync::atomic::Ordering;

use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::rig::{Call, Rig};
use crate::document::{Parameter, PartName, Quality};
use crate::editor::size;
use crate::music::Instrument;
use crate::music::Meter;
use crate::sequencer::Transport;

const DUET: &str = "main = instrument Oboe (c 4 bn) :=: instrument Cello (c 3 bn)";

fn value(rig: &Rig, parameter: Parameter) -> f32 {
    rig.host.values.lock()[parameter]
}

#[test]
fn a_drag_is_one_gesture_and_one_step_to_undo() {
    let mut rig = Rig::new("");
    let knob = Parameter::Macro(0);
    let dial = rig.rect("Macro 1").center();
    rig.drag(dial, dial - vec2(0.0, 100.0));
    assert_eq!(
        *rig.host.calls.lock(),
        [
            Call::Begin(knob),
            Call::Set(knob, 0.25),
            Call::Set(knob, 0.5),
            Call::End(knob)
        ]
    );
    rig.send(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag(dial, dial - vec2(0.0, 100.0));
    assert!((value(&rig, knob) - 0.55).abs() < 1e-5);
    rig.send(Event::ModifiersChanged(Modifiers::NONE));
    rig.click("Undo");
    assert_eq!(value(&rig, knob), 0.5);
}

#[test]
fn a_knob_takes_a_typed_value_resets_and_follows_automation() {
    let mut rig = Rig::new("");
    let knob = rig.rect("Release");
    rig.click_at(
        knob.center_bottom() - vec2(0.0, 6.0),
        PointerButton::Primary,
    );
    rig.settle();
    rig.pick("250ms");
    assert_eq!(value(&rig, Parameter::Release), 0.25);
    rig.window.run_steps(40);
    rig.click_at(knob.center(), PointerButton::Primary);
    rig.click_at(knob.center(), PointerButton::Primary);
    assert_eq!(value(&rig, Parameter::Release), 0.0);
    rig.host.values.lock().set(Parameter::Release, 2.0);
    rig.settle();
    assert_eq!(rig.value("Release"), "+2.00 s");
}

#[test]
fn closing_the_window_ends_a_gesture_and_a_held_note() {
    let mut rig = Rig::new("");
    rig.runtime.edit(|document| {
        document.patch = Some("Init".into());
        document.settings.reverb_level = 0.0;
    });
    rig.settle();
    rig.window.key_down(Key::A);
    let dial = rig.rect("Macro 8").center();
    rig.pull(dial, dial - vec2(0.0, 40.0));
    assert!(rig.loudness() > 1e-3);
    rig.close();
    assert_eq!(
        rig.host.calls.lock().last(),
        Some(&Call::End(Parameter::Macro(7)))
    );
    rig.until("silence", |rig| rig.loudness() < 1e-6);
}

#[test]
fn the_mouse_plays_the_keyboard_and_panic_silences_it() {
    let mut rig = Rig::new("");
    let key = rig.rect("Keyboard").center_bottom() - vec2(0.0, 5.0);
    rig.pull(key, key);
    assert!(rig.loudness() > 1e-3 && rig.shows("Voices 1"));
    rig.button(key, PointerButton::Primary, false);
    rig.click("Panic");
    assert_eq!(rig.loudness(), 0.0);
}

#[test]
fn a_part_takes_a_sound_from_a_search_and_can_be_muted() {
    let mut rig = Rig::new(DUET);
    let oboe = PartName::Score(Instrument::from_name("Oboe"));
    rig.runtime
        .edit(|document| document.settings.reverb_level = 0.0);
    rig.click("Parts");
    rig.click("Sound of Oboe");
    rig.pick("init");
    assert_eq!(rig.document().parts[&oboe].patch.as_deref(), Some("Init"));
    let pan = rig.rect("Pan of Oboe").center();
    rig.drag(pan, pan + vec2(0.0, 50.0));
    assert_eq!(
        (rig.document().parts[&oboe].pan, rig.value("Pan of Oboe")),
        (-0.5, "50 L".to_owned())
    );
    rig.click("Solo Oboe");
    rig.click("Play");
    assert!(rig.loudness() > 1e-3);
    rig.click("Mute Oboe");
    rig.until("silence", |rig| rig.loudness() < 1e-6);
    assert!(
        rig.session().playback().position < 2.0,
        "the notes ended by themselves"
    );
}

#[test]
fn settings_and_the_scale_reach_the_document() {
    let mut rig = Rig::new("");
    rig.click("Settings");
    rig.click("Standard");
    let switches: Vec<_> = rig
        .window
        .query_all_by_label("On")
        .map(|on| on.rect())
        .collect();
    for on in switches {
        rig.click_at(on.center(), PointerButton::Primary);
    }
    rig.click("Most voices");
    rig.click("64");
    let settings = rig.document().settings;
    assert_eq!(
        (settings.bounce_quality, settings.mpe, settings.voices),
        (Quality::Standard, true, 64)
    );
    assert!(settings.separate_outputs);
    rig.click("150%");
    assert_eq!(rig.document().window.map(|window| window.zoom), Some(1.5));
}

#[test]
fn every_control_has_a_name_and_fits_the_least_window() {
    let mut rig = Rig::new(DUET);
    for view in ["Score", "Patch", "Parts", "Settings"] {
        rig.click(view);
        let roles = [
            Role::Button,
            Role::Slider,
            Role::ComboBox,
            Role::CheckBox,
            Role::RadioButton,
            Role::SpinButton,
        ];
        for node in roles
            .into_iter()
            .flat_map(|role| rig.window.query_all_by_role(role))
        {
            let name = node.accesskit_node().label().unwrap_or_default();
            assert!(!name.is_empty(), "{node:?} in {view}");
            let may_be_on_canvas = view == "Patch" && node.accesskit_node().role() != Role::Button;
            let fits = node.rect().left() >= 8.0 && node.rect().right() <= size::LEAST.x + 8.0;
            assert!(fits || may_be_on_canvas, "{name} in {view}");
        }
    }
}

#[test]
fn a_panic_in_a_frame_goes_no_further_and_loses_nothing() {
    let mut rig = Rig::new(DUET);
    rig.host.faulty.store(true, Ordering::Relaxed);
    rig.window.run_steps(3);
    rig.click("Reopen the editor");
    assert_eq!(rig.value("Score text"), DUET);
}

#[test]
fn a_damaged_state_and_an_unknown_sound_are_announced() {
    let mut rig = Rig::new("");
    rig.runtime.restore(
        r#"{"format":1,"patch":"Nonesuch","parts":7}"#,
        &Default::default(),
    );
    rig.settle();
    assert!(rig.shows("could not be read whole") && rig.shows("Nonesuch"));
    assert!(
        rig.runtime.save().contains(r#""parts":7"#),
        "looking at the editor is not an edit"
    );
    rig.click("Dismiss");
    rig.click("Dismiss");
    assert!(!rig.shows("could not be read whole") && !rig.shows("Nonesuch"));
}

#[test]
fn the_list_of_parts_can_be_searched_though_the_score_has_one_instrument() {
    let mut rig = Rig::new("main = instrument Oboe (c 4 qn)");
    rig.click("Keyboard part");
    rig.pick("Channel 16");
    assert_eq!(rig.value("Keyboard part"), "Channel 16");
}

#[test]
fn the_counter_follows_the_hosts_bars_past_a_change_of_meter() {
    let mut rig = Rig::new("");
    rig.instance().transport = Some(Transport {
        meter: Meter { beats: 3, unit: 4 },
        bar_line: 4.0,
        ..Transport::rolling(4.6, 120.0)
    });
    rig.runtime.monitor().set_host_bar(Some(5));
    rig.settle();
    assert!(rig.paints("5.3"));
    rig.instance().transport = Some(Transport::rolling(1.3, 120.0));
    rig.runtime.monitor().set_host_bar(None);
    rig.settle();
    assert!(rig.paints("2.2"));
}
