//! A clip is dragged from one editor and dropped on another.

use serde_json::json;

use crate::screen::{Screen, View, run};
use crate::vst3_host::{Plugin, REAL_TIME};

/// In a window of the usual size.
const HANDLE: &str = "700 418";

#[test]
#[ignore = "needs an X server"]
fn a_clip_dragged_out_of_one_window_opens_in_another() {
    let screen = Screen::new();
    let score = "main = instrument Oboe (line [c 4 qn, fs 5 dhn])";
    let giver = Plugin::new(
        REAL_TIME,
        json!({"score": score, "preset_name": "Été 100%"}),
    );
    let taker = Plugin::new(REAL_TIME, json!({}));
    let from = View::open(&screen, &giver, 0).drawn();
    let to = View::open(&screen, &taker, 1250).drawn();
    run(
        "xdotool",
        &format!("mousemove {HANDLE} sleep 0.3 mousedown 1 sleep 0.3 mousemove 600 300"),
    );
    let owner = || {
        use x11rb::protocol::xproto::ConnectionExt;
        let name = screen.server.intern_atom(false, b"XdndSelection").unwrap();
        let owner = screen
            .server
            .get_selection_owner(name.reply().unwrap().atom);
        owner.unwrap().reply().unwrap().owner
    };
    from.until("a drag", || owner() != x11rb::NONE);
    run("xdotool", "mousemove 1800 300 sleep 1 mouseup 1");
    to.until("an import", || to.document()["score"] != "");
    let imported = to.document()["score"].to_string();
    assert!(
        imported.contains("Oboe") && imported.contains("5 dhn"),
        "{imported}"
    );
    from.until("the drag's end", || owner() == x11rb::NONE);
    assert_eq!(from.document()["score"], score);
}
