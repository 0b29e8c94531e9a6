//! Working without the mouse.

use egui::accesskit::Role;
use egui::{Key, Modifiers, ViewportCommand, ViewportId, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::rig::Rig;
use crate::document::{EffectSlot, Parameter, folders};
use crate::editor::size;

const DUET: &str = "main = instrument Oboe (c 4 bn) :=: instrument Cello (c 3 bn)";
const CONTROLS: [Role; 8] = [
    Role::Splitter,
    Role::Button,
    Role::Slider,
    Role::ComboBox,
    Role::CheckBox,
    Role::RadioButton,
    Role::SpinButton,
    Role::TextInput,
];

fn press(rig: &mut Rig, key: Key) {
    rig.window.key_press(key);
    rig.window.run_steps(4);
}

fn focused(rig: &Rig) -> Option<egui_kittest::Node<'_>> {
    let has_focus = rig.window.ctx.memory(|memory| memory.focused().is_some());
    let node = rig.window.query_all_by(|node| node.is_focused()).next();
    node.filter(|_| has_focus)
}

fn focused_name(rig: &Rig) -> String {
    let label = focused(rig).and_then(|node| node.accesskit_node().label());
    label.unwrap_or_default()
}

fn tab_to(rig: &mut Rig, name: &str) {
    let is_reached = (0..100).any(|_| {
        press(rig, Key::Tab);
        focused_name(rig) == name
    });
    assert!(is_reached, "Tab never came to {name}");
}

fn takes_space(rig: &mut Rig) -> bool {
    rig.instance()
        .wanted
        .takes(Some(Key::Space), Modifiers::NONE)
}

#[test]
fn tab_goes_round_every_control_of_every_view_and_changes_nothing() {
    let mut rig = Rig::new(DUET);
    (rig.runtime).edit(|document| document.effects = vec![EffectSlot::new("Hall".to_owned()); 12]);
    rig.settle();
    let before = rig.document();
    for view in ["Score", "Patch", "Parts", "Settings"] {
        tab_to(&mut rig, view);
        press(&mut rig, Key::Enter);
        assert_eq!(format!("{:?}", rig.session().tab()), view);
        let mut reached = Vec::new();
        loop {
            let node = focused(&rig).unwrap_or_else(|| panic!("the focus was lost in {view}"));
            let name = focused_name(&rig);
            // Twice round, since going to a module enables the buttons that act on it.
            let id = node.accesskit_node().id();
            if reached.iter().filter(|it| **it == id).count() == 2 {
                break;
            }
            reached.push(id);
            // The patch's canvas has places of its own, and the corner is in the harness's margin.
            let is_in_view = node.rect().center().to_vec2().max(size::LEAST) == size::LEAST;
            assert!(
                is_in_view || view == "Patch" || name == "Resize",
                "{name} in {view}"
            );
            let is_field = rig.window.ctx.text_edit_focused();
            assert_eq!(takes_space(&mut rig), is_field, "{name} in {view}");
            press(&mut rig, Key::Tab);
        }
        let controls = rig
            .window
            .query_all_by(|node| CONTROLS.contains(&node.role()) && !node.is_disabled());
        let missed: Vec<_> = controls
            .filter(|node| !reached.contains(&node.accesskit_node().id()))
            .map(|node| node.accesskit_node().label())
            .collect();
        assert_eq!(missed, [], "in {view}");
    }
    assert_eq!(rig.document(), before);
    assert!(rig.host.calls.lock().is_empty());
}

#[test]
fn enter_goes_into_the_text_and_escape_and_tab_lead_on_from_it() {
    let mut rig = Rig::new(DUET);
    tab_to(&mut rig, "Score text");
    rig.write("x");
    assert!(!takes_space(&mut rig) && !rig.session().has_draft());
    press(&mut rig, Key::Enter);
    press(&mut rig, Key::Tab);
    assert_eq!(rig.value("Score text"), format!("  {DUET}"));
    press(&mut rig, Key::Escape);
    assert!(!takes_space(&mut rig));
    rig.press(Modifiers::SHIFT, Key::Tab);
    assert_eq!(focused_name(&rig), "File");
    assert_eq!(rig.value("Score text"), format!("  {DUET}"));
}

#[test]
fn a_list_a_menu_and_the_browser_work_by_keys_and_give_the_focus_back() {
    let mut rig = Rig::new("low = c 2 wn\nmain = c 4 wn");
    tab_to(&mut rig, "Clip");
    for key in [Key::Enter, Key::ArrowDown, Key::Enter] {
        press(&mut rig, key);
    }
    assert_eq!(rig.host.values.lock()[Parameter::Clip], 1.0);
    assert_eq!(focused_name(&rig), "Clip");

    tab_to(&mut rig, "File");
    for key in [Key::Enter, Key::ArrowDown, Key::ArrowDown] {
        press(&mut rig, key);
    }
    assert_eq!(focused_name(&rig), "Follow a file…");
    press(&mut rig, Key::Escape);
    assert_eq!(focused_name(&rig), "File");

    tab_to(&mut rig, "Examples");
    press(&mut rig, Key::Enter);
    assert_eq!(focused_name(&rig), "Search");
    tab_to(&mut rig, "Cancel");
    assert!(!takes_space(&mut rig));
    press(&mut rig, Key::Enter);
    assert_eq!(focused_name(&rig), "Examples");
}

#[test]
fn the_space_bar_is_the_hosts_after_a_dialog_and_after_the_browser() {
    let mut rig = Rig::new(DUET);
    rig.click("Score text");
    rig.click("Export MIDI");
    assert!(!takes_space(&mut rig));
    assert!(
        rig.instance()
            .wanted
            .takes(Some(Key::Escape), Modifiers::NONE)
    );
    press(&mut rig, Key::Escape);
    rig.click("Examples");
    assert!(takes_space(&mut rig));
    rig.pick("round");
    assert!(!takes_space(&mut rig) && focused(&rig).is_none());
}

#[test]
fn tab_goes_down_the_window() {
    let mut rig = Rig::new(DUET);
    let names = [
        "Settings",
        "Score text",
        "Resize the roll",
        "Piano roll",
        "Seed",
        "Cutoff",
        "Resize",
    ];
    let mut reached = Vec::new();
    while reached.len() < names.len() {
        press(&mut rig, Key::Tab);
        reached.extend(
            names
                .iter()
                .find(|name| **name == focused_name(&rig))
                .copied(),
        );
    }
    assert_eq!(reached, names);
}

#[test]
fn the_roll_and_the_window_are_resized_by_keys() {
    let mut rig = Rig::new(DUET);
    let top = |rig: &Rig| rig.rect("Piano roll").top();
    let before = top(&rig);
    tab_to(&mut rig, "Resize the roll");
    press(&mut rig, Key::ArrowUp);
    assert_eq!(top(&rig), before - 20.0);
    let edge = rig.rect("Resize the roll").center();
    rig.drag(edge, edge + vec2(0.0, 30.0));
    assert_eq!(top(&rig), before + 10.0);

    tab_to(&mut rig, "Resize");
    let wanted = rig.window.ctx.content_rect().size() + vec2(40.0, 0.0);
    rig.window.key_down(Key::ArrowRight);
    rig.window.step();
    let commands = &rig.window.output().viewport_output[&ViewportId::ROOT].commands;
    assert_eq!(*commands, [ViewportCommand::InnerSize(wanted)]);
}

#[test]
fn enter_saves_the_clip_from_its_handle_and_from_the_export_dialog() {
    let mut rig = Rig::new("entered = c 4 qn");
    tab_to(&mut rig, "Drag MIDI");
    rig.press(Modifiers::NONE, Key::Enter);
    assert!(rig.shows("Saved entered.mid") && rig.host.dragged.lock().is_empty());
    tab_to(&mut rig, "Export MIDI");
    rig.press(Modifiers::NONE, Key::Enter);
    assert!(rig.shows("Export as MIDI"));
    rig.press(Modifiers::NONE, Key::Enter);
    assert!(!rig.shows("Export as MIDI"));
    for name in ["entered.mid", "entered 2.mid"] {
        std::fs::remove_file(folders::clips().join(name)).unwrap();
    }
}

#[test]
fn keys_step_a_number_start_and_stop_the_score_and_reset_a_knob() {
    let mut rig = Rig::new("main = flip transpose (c 4 wn) 1");
    tab_to(&mut rig, "Score text");
    press(&mut rig, Key::Enter);
    press(&mut rig, Key::End);
    for (key, number) in [
        (Key::ArrowDown, "0"),
        (Key::ArrowDown, "(-1)"),
        (Key::ArrowUp, "0"),
    ] {
        rig.press(Modifiers::ALT, key);
        assert_eq!(
            rig.document().score,
            format!("main = flip transpose (c 4 wn) {number}")
        );
    }
    for is_playing in [true, false] {
        rig.press(Modifiers::COMMAND, Key::Period);
        assert_eq!(rig.session().playback().playing, is_playing);
    }
    press(&mut rig, Key::Escape);
    rig.host.values.lock().set(Parameter::Cutoff, -12.0);
    tab_to(&mut rig, "Cutoff");
    press(&mut rig, Key::Home);
    assert_eq!(rig.host.values.lock()[Parameter::Cutoff], 0.0);
}

#[test]
fn the_roll_zooms_and_scrolls_in_pitch_by_keys() {
    let mut rig = Rig::new("main = c 4 wn");
    let shows_key = |rig: &Rig, name: &str| {
        let roll = rig.rect("Piano roll");
        (rig.texts().iter()).any(|(_, it)| it.galley.text() == name && roll.contains(it.pos))
    };
    tab_to(&mut rig, "Piano roll");
    assert!(!shows_key(&rig, "C5"));
    (0..3).for_each(|_| rig.press(Modifiers::SHIFT, Key::ArrowDown));
    assert!(shows_key(&rig, "C5") && shows_key(&rig, "C3"));
    (0..3).for_each(|_| press(&mut rig, Key::ArrowUp));
    assert!(shows_key(&rig, "C6") && !shows_key(&rig, "C3"));
}

#[test]
fn tab_crosses_each_toolbar_from_left_to_right() {
    let mut rig = Rig::new(DUET);
    let check = |rig: &mut Rig, names: &[&str]| {
        tab_to(rig, names[0]);
        for name in &names[1..] {
            let before = focused(rig).unwrap().rect();
            press(rig, Key::Tab);
            assert_eq!(focused_name(rig), *name);
            assert!(
                focused(rig).unwrap().rect().left() >= before.right(),
                "{name}"
            );
        }
    };
    check(
        &mut rig,
        &[
            "Settings",
            "Previous preset",
            "Preset",
            "Next preset",
            "Save",
            "Play",
            "Tempo",
        ],
    );
    check(&mut rig, &["Find", "Examples", "File"]);
    check(
        &mut rig,
        &["Import MIDI", "Drag MIDI", "Export MIDI", "Export audio"],
    );
    rig.click("Export audio");
    rig.click("Some bars");
    check(&mut rig, &["First bar", "Last bar"]);
    check(&mut rig, &["Cancel", "Save as…", "Export"]);
    rig.click("Cancel");
    rig.click("Patch");
    check(
        &mut rig,
        &["Add module", "Tidy", "Zoom out", "Zoom in", "Fit the patch"],
    );
}
