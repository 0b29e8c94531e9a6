//! Writing and playing a score.

use std::sync::atomic::Ordering;

use egui::{Event, Key, Modifiers, PointerButton, vec2};

use super::rig::Rig;
use crate::document::Parameter;
use crate::editor::WantedKeys;
use crate::editor::wording::titled;
use crate::lang::EXAMPLES;

const TUNE: &str = "main = line [c 4 wn, e 4 wn]\n";

fn put_cursor_at_the_end(rig: &mut Rig) {
    rig.click_at(
        rig.rect("Score text").left_top() + vec2(60.0, 15.0),
        PointerButton::Primary,
    );
    rig.press(Modifiers::CTRL, Key::End);
}

#[test]
fn the_first_screen_plays_an_example_in_one_click() {
    let mut rig = Rig::new("");
    assert_eq!(rig.loudness(), 0.0);
    rig.click(&format!("Hear {}", titled(EXAMPLES[0].name)));
    assert_eq!(rig.document().score, EXAMPLES[0].text);
    rig.until("the example sounding", |rig| rig.loudness() > 1e-3);
    rig.click("Stop");
    assert!(!rig.session().playback().playing);
}

#[test]
fn a_broken_score_is_explained_while_the_last_good_one_plays_and_can_be_mended() {
    let mut rig = Rig::new(TUNE);
    put_cursor_at_the_end(&mut rig);
    rig.write(" :+: lin []");
    assert_eq!(
        rig.document().score,
        TUNE,
        "typing alone must not change what plays"
    );
    rig.press(Modifiers::COMMAND, Key::Enter);
    assert!(rig.shows("1 error. The last good score plays on") && rig.shows("`line`"));
    assert_eq!(rig.session().score().playing.text, TUNE);

    rig.click("Line 2");
    rig.write("line");
    rig.click("Apply");
    assert_eq!(
        rig.session().score().playing.text,
        format!("{TUNE} :+: line []")
    );
    assert!(rig.shows("main, 2 bars") && !rig.shows("error"));
}

#[test]
fn a_mistake_is_shown_before_it_is_applied() {
    let mut rig = Rig::new(TUNE);
    put_cursor_at_the_end(&mut rig);
    rig.write("bass = line [e 2]");
    rig.until("the warning", |rig| rig.shows("needs a length"));
    assert!(rig.session().has_draft());
}

#[test]
fn text_is_found_and_replaced() {
    let mut rig = Rig::new(TUNE);
    put_cursor_at_the_end(&mut rig);
    rig.press(Modifiers::COMMAND, Key::F);
    rig.write("wn");
    assert!(rig.shows("2 found"));
    rig.click("Replace with");
    rig.write("hn");
    rig.click("Replace all");
    assert_eq!(
        rig.document().draft.as_deref(),
        Some("main = line [c 4 hn, e 4 hn]\n")
    );
}

#[test]
fn tab_leads_to_the_replacement_enter_replaces_and_a_new_search_overwrites_the_last() {
    let mut rig = Rig::new(TUNE);
    put_cursor_at_the_end(&mut rig);
    rig.press(Modifiers::COMMAND, Key::F);
    rig.write("wn");
    rig.press(Modifiers::NONE, Key::Tab);
    rig.write("hn");
    rig.press(Modifiers::NONE, Key::Enter);
    assert_eq!(rig.value("Score text"), "main = line [c 4 hn, e 4 wn]\n");
    rig.press(Modifiers::COMMAND, Key::F);
    rig.write("4");
    assert!(rig.shows("2 found"));
}

#[test]
fn a_length_is_replaced_as_a_whole_word_and_the_bar_fits_the_least_window() {
    let mut rig = Rig::new("main = instrument Oboe (c 4 en :+: d 4 den)");
    rig.click("Find");
    rig.write("en");
    assert!(rig.shows("3 found"));
    rig.click("Whole words");
    assert!(rig.rect("1 found").right() < rig.rect("File").right());
    rig.click("Replace with");
    rig.write("sn");
    rig.click("Replace all");
    assert_eq!(
        rig.value("Score text"),
        "main = instrument Oboe (c 4 sn :+: d 4 den)"
    );
}

#[test]
fn a_name_leads_to_its_definition() {
    let mut rig = Rig::new("tune = c 4 wn\nmain = tune");
    put_cursor_at_the_end(&mut rig);
    rig.write(" :+: e 4");
    rig.until("the check", |rig| rig.shows("needs a length"));
    (0..8).for_each(|_| rig.press(Modifiers::NONE, Key::ArrowLeft));
    rig.press(Modifiers::NONE, Key::F12);
    rig.write("air");
    assert!(
        rig.document()
            .draft
            .as_ref()
            .unwrap()
            .starts_with("air = c 4 wn")
    );
}

#[test]
fn a_dragged_number_reaches_the_roll_and_the_music_before_it_is_let_go() {
    drag_a_number(Modifiers::COMMAND);
    drag_a_number(Modifiers::ALT);
}

fn drag_a_number(held: Modifiers) {
    let mut rig = Rig::new("main = transpose\n 0 (c 4 wn)");
    rig.click("Play");
    let number = rig.rect("Score text").left_top() + vec2(55.0, 38.0);
    rig.send(Event::ModifiersChanged(held));
    rig.pull(number, number + vec2(31.0, 0.0));
    rig.until("the roll", |rig| {
        let clip = &rig.session().score().clip;
        clip.notes_between(0.0, 1.0).map(|note| note.key).eq([65])
    });
    rig.until("the music", |rig| {
        rig.session()
            .sounding_notes()
            .iter()
            .any(|note| note.key == 65)
    });
    rig.button(number, PointerButton::Primary, false);
    rig.send(Event::ModifiersChanged(Modifiers::NONE));
    rig.click("Undo");
    assert_eq!(rig.value("Score text"), "main = transpose\n 0 (c 4 wn)");
    assert_eq!(rig.document().score, "main = transpose\n 0 (c 4 wn)");
    rig.click("Redo");
    assert_eq!(rig.document().score, "main = transpose\n 5 (c 4 wn)");
}

#[test]
fn a_change_is_shown_to_wait_for_the_bar_line() {
    let mut rig = Rig::new(TUNE);
    rig.runtime
        .edit(|document| document.draft = Some("main = g 4 wn".to_owned()));
    rig.runtime.edit(|document| document.settings.bpm = 20.0);
    rig.runtime.monitor().set_internal_play(true);
    rig.settle();
    rig.click("Apply");
    assert!(rig.shows("Takes over at the next bar line"));
    assert_eq!(rig.session().sounding_notes()[0].key, 60);
    rig.runtime.edit(|document| document.settings.bpm = 900.0);
    rig.until("the bar line", |rig| rig.shows("main, 1 bar"));
    assert_eq!(rig.session().sounding_notes()[0].key, 67);
}

#[test]
fn tab_completes_a_name_and_enter_does_not() {
    let mut rig = Rig::new(TUNE);
    put_cursor_at_the_end(&mut rig);
    rig.write("x = transp");
    rig.press(Modifiers::NONE, Key::Tab);
    rig.write(" 1 mai");
    rig.press(Modifiers::NONE, Key::Enter);
    assert_eq!(
        rig.value("Score text"),
        format!("{TUNE}x = transpose 1 mai\n")
    );
}

#[test]
fn hovering_over_a_library_name_gives_its_type() {
    let mut rig = Rig::new("main =\n line [c 4 wn]");
    rig.send(Event::PointerMoved(
        rig.rect("Score text").left_top() + vec2(68.0, 38.0),
    ));
    rig.until("the help", |rig| rig.shows("line :: "));
}

#[test]
fn a_note_in_the_roll_leads_to_its_source() {
    let mut rig = Rig::new("main = c 4 wn :+: c 4 wn");
    let roll = rig.rect("Piano roll");
    rig.click_at(
        roll.lerp_inside(vec2(0.75, 0.5)) + vec2(0.0, 8.5),
        PointerButton::Primary,
    );
    rig.settle();
    rig.window
        .ctx
        .memory_mut(|memory| memory.request_focus(egui::Id::new("score text")));
    rig.press(Modifiers::NONE, Key::Enter);
    rig.write("wnr");
    assert_eq!(rig.value("Score text"), "main = c 4 wn :+: wnr");
}

#[test]
fn what_was_typed_survives_closing_and_an_example_and_marks_the_project() {
    let mut rig = Rig::new(TUNE);
    put_cursor_at_the_end(&mut rig);
    rig.write("-- mine");
    rig.close();
    assert!(rig.runtime.save().contains("-- mine") && rig.host.marks.load(Ordering::Relaxed) > 0);
    rig.settle();
    rig.click("Examples");
    rig.pick(&titled(EXAMPLES[1].name));
    assert_eq!(rig.value("Score text"), EXAMPLES[1].text);
    rig.click("Bring it back");
    assert_eq!(rig.value("Score text"), format!("{TUNE}-- mine"));
    rig.click("Undo");
    assert_eq!(rig.value("Score text"), TUNE);
    rig.press(Modifiers::COMMAND, Key::Y);
    assert_eq!(rig.value("Score text"), format!("{TUNE}-- mine"));
}

#[test]
fn the_clip_picker_chooses_a_piece_and_the_console_shows_what_is_printed() {
    let mut rig = Rig::new("low = c 2 wn\nmain = do\n  print (6 * 7)\n  play (c 5 wn)");
    assert!(rig.shows("42"));
    rig.click("Clip");
    rig.click("low");
    assert_eq!(rig.host.values.lock()[Parameter::Clip], 1.0);
    rig.until("the other piece", |rig| rig.shows("low, 1 bar"));
}

#[test]
fn the_host_keeps_the_keys_until_the_text_is_clicked() {
    let mut rig = Rig::new(TUNE);
    rig.host
        .is_daw
        .store(true, std::sync::atomic::Ordering::Relaxed);
    rig.settle();
    let only_tab = WantedKeys::Only(vec![Key::Tab]);
    assert_eq!(rig.instance().wanted, only_tab);
    put_cursor_at_the_end(&mut rig);
    assert_eq!(rig.instance().wanted, WantedKeys::All);
    assert!(!WantedKeys::All.takes(Some(Key::S), Modifiers::COMMAND));
    rig.press(Modifiers::NONE, Key::Escape);
    assert_eq!(rig.instance().wanted, only_tab);
    rig.click("Computer keys");
    assert!(
        matches!(&rig.instance().wanted, WantedKeys::Only(keys) if keys.contains(&Key::A) && !keys.contains(&Key::Space))
    );
}

#[test]
fn the_roll_of_an_endless_piece_follows_a_stopped_host() {
    let mut rig = Rig::new("main = forever (c 4 wn)");
    for (position, shows_bar) in [(40.0, true), (0.0, false)] {
        rig.instance().transport = Some(crate::sequencer::Transport {
            playing: false,
            ..crate::sequencer::Transport::rolling(position, 120.0)
        });
        rig.settle();
        assert_eq!(rig.paints("41"), shows_bar);
    }
}

#[test]
fn the_editors_keyboard_reaches_a_score_that_reads_held_keys() {
    let mut rig = Rig::new("main = if null held then c 3 wn else note wn (head held + 7)");
    rig.click("Play");
    rig.window.key_down(Key::A);
    rig.until("the fifth above the key", |rig| {
        rig.session().sounding_notes().iter().any(|it| it.key == 67)
    });
}

#[test]
fn a_controllers_lane_covers_no_note() {
    let mut rig = Rig::new("main = control 1 (ramp wn 0 127) (line [c 4 hn, c 6 hn])");
    rig.settle();
    let middle = |name: &str| {
        let texts = rig.texts();
        let (_, text) = texts.iter().find(|it| it.1.galley.text() == name).unwrap();
        text.pos.y + 0.5 * text.galley.size().y
    };
    assert!(middle("C4") + 12.0 < middle("CC 1"));
}
