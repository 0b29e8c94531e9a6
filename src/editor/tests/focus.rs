//! Working without the mouse.

use egui::accesskit::Role;
use egui::{Key, Modifiers};
use egui_kittest::kittest::{NodeT, Queryable};

use super::rig::Rig;
use crate::document::{EffectSlot, Parameter};
use crate::editor::size;

const DUET: &str = "main = instrument Oboe (c 4 bn) :=: instrument Cello (c 3 bn)";
const CONTROLS: [Role; 7] = [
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
            // The patch's canvas has places of its own.
            let is_in_view = node.rect().center().to_vec2().max(size::LEAST) == size::LEAST;
            assert!(is_in_view || view == "Patch", "{name} in {view}");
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
    assert_eq!(focused_name(&rig), "Find");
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
