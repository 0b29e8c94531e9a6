//! The host and the window agree on its size.

use serde_json::json;
use x11rb::protocol::xproto::{AtomEnum, PropMode};
use x11rb::wrapper::ConnectionExt;

use crate::clap_host;
use crate::screen::{Screen, View, run, until};
use crate::vst3_host::{Plugin, REAL_TIME};

fn set_dpi(screen: &Screen, dpi: u32) {
    let text = format!("Xft.dpi:\t{dpi}\n");
    let name = AtomEnum::RESOURCE_MANAGER;
    let set = (screen.server).change_property8(
        PropMode::REPLACE,
        screen.root,
        name,
        AtomEnum::STRING,
        text.as_bytes(),
    );
    set.unwrap().check().unwrap();
}

#[test]
#[ignore = "needs an X server"]
fn at_192_dpi_both_formats_tell_the_size_in_pixels_before_they_open() {
    let screen = Screen::new();
    set_dpi(&screen, 192);
    let plugin = Plugin::new(REAL_TIME, json!({}));
    let view = View::open(&screen, &plugin, 0).drawn();
    let mut clap = clap_host::Plugin::new(&clap_host::entry());
    let (window, size) = clap.open(&screen);
    set_dpi(&screen, 96);
    assert_eq!(view.size, (2400, 1560));
    assert_eq!(screen.editor_size(view.window), view.size);
    assert_eq!((size.width, size.height), (2400, 1560));
    assert_eq!(screen.editor_size(window), view.size);
}

#[test]
#[ignore = "needs an X server"]
fn dragging_the_corner_asks_the_host_and_then_resizes() {
    let screen = Screen::new();
    let drag =
        "mousemove 1195 775 sleep 0.3 mousedown 1 sleep 0.3 mousemove 1295 825 sleep 0.5 mouseup 1";
    let plugin = Plugin::new(REAL_TIME, json!({}));
    let view = View::open(&screen, &plugin, 0).drawn();
    run("xdotool", drag);
    view.until("the new size", || {
        view.document()["window"]["width"] == 1300.0
    });
    assert_eq!(
        plugin.application.sizes.lock().unwrap().last(),
        Some(&(1300, 830))
    );
    drop(view);
    assert_eq!(View::open(&screen, &plugin, 0).size, (1300, 830));

    let mut clap = clap_host::Plugin::new(&clap_host::entry());
    let (window, _) = clap.open(&screen);
    until("a drawn editor", || screen.is_drawn(window));
    run("xdotool", drag);
    until("the new size", || {
        clap.turn();
        screen.editor_size(window) == (1300, 830)
    });
    let asked = clap
        .0
        .access_shared_handler(|host| host.sizes.lock().unwrap().pop());
    assert_eq!(asked.map(|size| size.width), Some(1300));
}
