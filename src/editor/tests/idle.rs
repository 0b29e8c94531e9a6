//! An editor in which nothing moves asks for no frames, and still misses nothing.

use std::sync::atomic::Ordering;
use std::time::Duration;

use egui::{Event, Key, Modifiers, ViewportId};

use super::rig::Rig;
use crate::document::Parameter;
use crate::engine::Part;
use crate::sequencer::Transport;

fn wants_frame(rig: &mut Rig) -> bool {
    let delay = rig.window.output().viewport_output[&ViewportId::ROOT].repaint_delay;
    delay < Duration::MAX || rig.instance().editor.has_news()
}

fn rest(rig: &mut Rig) {
    rig.send(Event::PointerGone);
    rig.until("rest", |rig| !wants_frame(rig));
}

#[test]
fn every_view_comes_to_rest() {
    let mut rig = Rig::new("main = c 4 wn");
    for view in ["Patch", "Parts", "Settings", "Score"] {
        rig.click(view);
        rest(&mut rig);
        for _ in 0..50 {
            rig.window.step();
            assert!(!wants_frame(&mut rig), "in {view}");
        }
    }
}

#[test]
fn what_the_host_does_is_news() {
    let mut rig = Rig::new("main = c 4 wn");
    let changes: [fn(&mut Rig); 4] = [
        |rig| rig.host.values.lock().set(Parameter::Cutoff, -12.0),
        |rig| rig.runtime.restore(r#"{"format":1}"#, &Default::default()),
        |rig| {
            rig.instance().transport = Some(Transport {
                playing: false,
                ..Transport::rolling(2.0, 90.0)
            });
        },
        |rig| rig.runtime.audition(Part::channel(0), 60, Some(1.0)),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        rest(&mut rig);
        change(&mut rig);
        rig.instance().process();
        assert!(rig.instance().editor.has_news(), "change {index}");
    }
    rig.window.step();
    assert!(wants_frame(&mut rig), "the meters move");
}

#[test]
fn it_rests_only_once_the_host_is_told_and_the_toast_is_gone() {
    let mut rig = Rig::new("main = c 4 wn");
    rig.click("Settings");
    rig.click("Standard");
    rig.press(Modifiers::COMMAND, Key::Z);
    assert!(rig.shows("Undid"));
    rest(&mut rig);
    assert!(!rig.shows("Undid"));
    assert_eq!(rig.host.marks.load(Ordering::Relaxed), 2);
}
