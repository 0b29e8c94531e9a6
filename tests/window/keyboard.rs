//! Real key presses, by their codes, in real layouts.

use serde_json::json;
use x11rb::protocol::xproto::{ConnectionExt, InputFocus};

use crate::screen::{Screen, View, run};
use crate::vst3_host::{Plugin, REAL_TIME};

const SPACE: u8 = 65;
const SHIFT: u8 = 50;
const CONTROL: u8 = 37;
const ALT_GR: u8 = 108;
/// The same in each layout here.
const KEY_X: u8 = 53;

fn press(keys: &str) {
    run("xdotool", &format!("key --delay 1 {keys}"));
}

/// With the caret in a comment, where nothing is completed.
fn typing_in(layout: &str, test: impl FnOnce(&Screen, &Plugin, &View)) {
    let screen = Screen::new();
    run("setxkbmap", &format!("-layout {layout}"));
    let plugin = Plugin::new(REAL_TIME, json!({"score": "main = c 4 qn\n-- "}));
    let view = View::open(&screen, &plugin, 0).drawn();
    run("xdotool", "mousemove 500 250 click 1");
    test(&screen, &plugin, &view);
    run("setxkbmap", "-layout us");
}

fn typed(view: &View) -> String {
    let draft = view.document()["draft"].as_str().map(str::to_owned);
    draft.unwrap_or_default().replace("main = c 4 qn\n-- ", "")
}

#[test]
#[ignore = "needs an X server"]
fn every_ascii_symbol_can_be_typed_in_common_layouts() {
    let codes = (10..=21)
        .chain(24..=35)
        .chain(38..=49)
        .chain(51..=61)
        .chain([94, 97]);
    let levels = [String::new(), format!("{SHIFT}+"), format!("{ALT_GR}+")];
    let strokes = codes.flat_map(|code| {
        levels
            .iter()
            .map(move |held| format!("{held}{code} {SPACE} "))
    });
    let strokes: String = strokes.collect();
    for layout in [
        "us", "gb", "de", "ch", "fr", "be", "es", "it", "pt", "br", "se", "pl", "cz",
    ] {
        typing_in(layout, |_, _, view| {
            press(&format!("{strokes} {KEY_X} {KEY_X} {KEY_X}"));
            view.until("the last key", || typed(view).ends_with("xxx"));
            let text = typed(view);
            let missing: String = ('!'..='~').filter(|it| !text.contains(*it)).collect();
            assert_eq!(missing, "", "in the layout {layout}: {text}");
        });
    }
}

#[test]
#[ignore = "needs an X server"]
fn in_german_a_dead_key_quotes_a_name_and_control_z_undoes() {
    typing_in("de", |_, _, view| {
        // An accent, d, i, v, an accent and a space; then an accent and e.
        press(&format!("{SHIFT}+21 40 31 55 {SHIFT}+21 {SPACE} 21 26"));
        view.until("the text", || typed(view) == "`div`é");
        press(&format!("{CONTROL}+29"));
        view.until("undoing", || typed(view).is_empty());
    });
}

#[test]
#[ignore = "needs an X server"]
fn the_host_gets_the_keys_that_are_not_typed_and_edits_on_its_own_thread() {
    typing_in("us", |screen, plugin, view| {
        press(&format!("{SPACE} {CONTROL}+39 {KEY_X} Escape {SPACE}"));
        let mut keys = Vec::new();
        view.until("the space bar", || {
            keys.extend(screen.keys());
            keys.contains(&SPACE)
        });
        assert_eq!(keys, [39, SPACE]);
        assert_eq!(typed(view), " x");
        let edits = || plugin.application.edits.lock().unwrap().clone();
        view.until("an edit", || !edits().is_empty());
        assert!(edits().iter().all(|it| *it == std::thread::current().id()));
    });
}

#[test]
#[ignore = "needs an X server"]
fn typing_goes_on_when_the_pointer_leaves_a_window_that_was_focused_under_it() {
    typing_in("us", |screen, _, view| {
        for window in [x11rb::NONE, view.window] {
            let set = (screen.server).set_input_focus(InputFocus::PARENT, window, 0u32);
            set.unwrap().check().unwrap();
        }
        run("xdotool", "sleep 1 click 1 sleep 0.5 mousemove 1400 900");
        press(&KEY_X.to_string());
        view.until("the letter", || typed(view) == "x");
    });
}

#[test]
#[ignore = "needs an X server"]
fn a_click_keeps_the_keyboard_though_the_host_takes_it_for_the_same_click() {
    typing_in("us", |screen, _, view| {
        let focus = || {
            screen
                .server
                .get_input_focus()
                .unwrap()
                .reply()
                .unwrap()
                .focus
        };
        let is_editors = || {
            let tree = screen.server.query_tree(view.window).unwrap();
            tree.reply().unwrap().children.contains(&focus())
        };
        let give_to_host = || {
            let set = (screen.server).set_input_focus(InputFocus::PARENT, view.window, 0u32);
            set.unwrap().check().unwrap();
        };
        give_to_host();
        run("xdotool", "mousedown 1");
        view.until("the focus", is_editors);
        give_to_host();
        view.until("the focus again", is_editors);
        run("xdotool", "mouseup 1 mousemove 1400 900");
        press(&KEY_X.to_string());
        view.until("the letter", || typed(view).contains('x'));
    });
}
