//! Editing a patch.

use egui::{Event, Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::Queryable;

use super::rig::Rig;
use crate::document::{Document, Parameter};
use crate::editor::files::FileAction;
use crate::editor::opening_window;
use crate::patch::{Patch, bank};

const SAW: &str = "hocket patch 1\nname \"Mine\"\n\
    osc: saw frequency = 900\nenv: adsr sustain = 1\nout: output in = osc";

const SWEPT: &str = "hocket patch 1\nname \"Mine\"\nosc: saw\nenv: adsr attack = 0.6, sustain = 1\n\
    filter: ladder in = osc, cutoff = 200 + 600 * env\nout: output in = filter";

fn rig_with_saw() -> Rig {
    rig_with(SAW)
}

fn rig_with(text: &str) -> Rig {
    let mut rig = Rig::new("");
    rig.runtime.edit(|document| {
        document.patches.insert("Mine".into(), text.into());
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

fn focus(rig: &mut Rig, name: &str) {
    rig.window.query_all_by_label(name).last().unwrap().focus();
    rig.settle();
}

#[test]
fn every_factory_patch_opens_whole_with_text_of_eleven_pixels() {
    let mut rig = Rig::new("");
    let window = opening_window(&Document::default());
    // The harness has a margin.
    (rig.window).set_size(vec2(window.width, window.height) + vec2(16.0, 16.0));
    rig.click("Patch");
    let layer = egui::LayerId::new(egui::Order::Background, egui::Id::new("patch graph"));
    let mut faults = Vec::new();
    for entry in bank().patches() {
        let name = &entry.patch.name;
        match entry.patch.is_effect() {
            true => rig.session().open_effect(name),
            false => {
                let part = rig.session().part().clone();
                rig.session().choose_part(part);
                rig.runtime.edit(|it| it.patch = Some(name.clone()));
            }
        }
        rig.window.run_steps(2);
        assert!(rig.paints(&entry.patch.about), "{name} is not open");
        let scale = (rig.window.ctx.layer_transform_to_global(layer)).map_or(1.0, |it| it.scaling);
        let modules = entry.patch.modules.iter();
        let places: Vec<_> = modules
            .map(|it| rig.on_canvas(&format!("Module {}", it.id)))
            .collect();
        let mut on_modules = rig.texts();
        on_modules.retain(|(_, text)| places.iter().any(|it| it.contains(text.pos)));
        assert!(on_modules.len() > places.len(), "{name}");
        for (canvas, text) in on_modules {
            let pixels = scale * text.galley.job.sections[0].format.font_id.size;
            let is_seen = canvas
                .expand(1.0)
                .contains_rect(text.visual_bounding_rect());
            if pixels < 11.0 || text.galley.elided || !is_seen {
                faults.push(format!("{name}: {:?} at {pixels}", text.galley.text()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn unused_ports_unfold_without_changing_the_patch_and_a_reset_knob_stays() {
    let mut rig = rig_with_saw();
    assert!(!rig.shows("osc input sync"));
    for button in ["Unfold osc", "Fold osc"] {
        rig.click_at(rig.on_canvas(button).center(), PointerButton::Primary);
        rig.window.run_steps(30);
        assert_eq!(rig.shows("osc input sync"), button == "Unfold osc");
    }
    assert_eq!(rig.document().patches["Mine"], SAW);
    let dial = rig.on_canvas("frequency").left_center() + vec2(8.0, 0.0);
    (0..2).for_each(|_| rig.click_at(dial, PointerButton::Primary));
    rig.settle();
    assert_eq!(rig.value("frequency"), "262 Hz");
}

#[test]
fn a_cable_let_go_over_a_module_offers_its_folded_ports() {
    let mut rig = rig_with_saw();
    rig.drag(rig.on_canvas("env output out").center(), title(&rig, "osc"));
    rig.click("osc ratio");
    assert_eq!(cables(&rig), ["env>osc", "osc>out"]);
    assert!(rig.shows("osc input ratio"));
}

#[test]
fn pointing_at_a_cable_shows_its_signal_and_a_right_click_cuts_it() {
    let mut rig = rig_with(SWEPT);
    let jack = rig.on_canvas("env output out").center();
    let end = rig.on_canvas("out input in").center();
    rig.send(Event::PointerMoved(end - vec2(14.0, 0.0)));
    rig.settle();
    assert!(rig.shows("Scope of filter → out in: Play a note"));
    rig.window.key_down(Key::A);
    rig.window.run_steps(40);
    rig.send(Event::PointerMoved(jack));
    rig.window.run_steps(4);
    assert!(rig.shows("Scope of env: 1"));
    rig.click_at(end - vec2(14.0, 0.0), PointerButton::Secondary);
    rig.settle();
    assert_eq!(cables(&rig), ["osc>filter", "env>filter"]);
}

#[test]
fn a_knob_and_an_envelope_follow_the_newest_note_and_rest_after_it() {
    let mut rig = rig_with(SWEPT);
    assert!(rig.paints("200 Hz") && !rig.shows("Newest note"));
    rig.window.key_down(Key::A);
    rig.window.run_steps(8);
    let early = rig.on_canvas("Newest note in env").center();
    rig.window.run_steps(40);
    let held = rig.on_canvas("Newest note in env").center();
    assert!(held.x > early.x && held.y < early.y, "{early} {held}");
    assert!(rig.paints("800 Hz") && !rig.paints("200 Hz"));
    rig.window.key_up(Key::A);
    rig.until("the note's end", |rig| !rig.shows("Newest note"));
    assert!(rig.paints("200 Hz"));
}

#[test]
fn a_macro_is_dragged_onto_a_knob_and_named() {
    let mut rig = rig_with(SWEPT);
    rig.drag(
        rig.rect("Jack of Macro 3").center(),
        rig.on_canvas("cutoff").center(),
    );
    assert!(rig.document().patches["Mine"].contains("1900 * macros.m3"));
    rig.host.values.lock().set(Parameter::Macro(2), 1.0);
    rig.send(Event::PointerGone);
    rig.window.key_down(Key::A);
    rig.window.run_steps(50);
    assert!(rig.paints("2.7 kHz"));

    rig.click("Rename Macro 3");
    rig.pick("Growl");
    assert!(rig.shows("Jack of Growl") && rig.shows("+ Growl") && !rig.paints("Macro 3"));
    rig.click("Undo");
    assert!(rig.shows("+ Macro 3"));
}

#[test]
fn the_keyboard_wires_cuts_and_moves() {
    let mut rig = rig_with(SWEPT);
    focus(&mut rig, "filter input resonance");
    rig.press(Modifiers::NONE, Key::Enter);
    // The list ends with the macros.
    (0..30).for_each(|_| rig.press(Modifiers::NONE, Key::ArrowDown));
    rig.press(Modifiers::NONE, Key::Enter);
    assert_eq!(
        cables(&rig),
        ["osc>filter", "env>filter", "macros>filter", "filter>out"]
    );
    // The jack has the focus again, and the first thing that it offers is the cut.
    (0..2).for_each(|_| rig.press(Modifiers::NONE, Key::Enter));
    assert_eq!(cables(&rig), ["osc>filter", "env>filter", "filter>out"]);

    let left = |rig: &Rig| patch(rig).module("env").unwrap().position.unwrap()[0];
    let before = left(&rig);
    focus(&mut rig, "Module env");
    rig.press(Modifiers::NONE, Key::ArrowLeft);
    assert_eq!(left(&rig), before - 8.0);
    rig.press(Modifiers::NONE, Key::Delete);
    assert!(patch(&rig).module("env").is_none());
}

#[test]
fn the_keyboard_moves_and_adds_an_envelopes_points() {
    let mut rig = rig_with(
        "hocket patch 1\nenv: envelope segment = 0.5 1, segment = 1 0\nout: output in = env",
    );
    let segments = |rig: &Rig| patch(rig).module("env").unwrap().envelope.segments.clone();
    focus(&mut rig, "Point 1 of env");
    rig.press(Modifiers::NONE, Key::ArrowDown);
    rig.press(Modifiers::NONE, Key::ArrowRight);
    let first = segments(&rig)[0];
    assert!(first.level < 1.0 && first.seconds > 0.5, "{first:?}");
    rig.press(Modifiers::NONE, Key::Enter);
    focus(&mut rig, "Add a point after it");
    rig.press(Modifiers::NONE, Key::Enter);
    assert_eq!(segments(&rig).len(), 3);
}

#[test]
fn the_dock_collapses_is_remembered_and_still_takes_the_computers_keys() {
    let mut rig = rig_with_saw();
    rig.click("Hide the knobs and the keyboard");
    assert!(!rig.shows("Macro 1") && rig.shows("Panic"));
    let saved = Document::from_state(&rig.runtime.save()).document;
    assert!(opening_window(&saved).dock_collapsed);
    rig.window.key_down(Key::A);
    assert!(rig.loudness() > 0.001);
    rig.click("Show the knobs and the keyboard");
    assert!(rig.shows("Macro 1"));
}

#[test]
fn a_scores_own_sound_shows_its_operations_and_constants() {
    let mut rig = Rig::new(
        "beep :: Instr (Mono AudRate)\n\
         beep _ _ _ _ = proc () -> do\n  \
           tone <- oscI (tableSinesN 4096 [1]) 0 -< 440\n  \
           low <- filterLowPassBW -< (tone, 6000)\n  \
           outA -< 0.125 * low\n\
         main = instrument (CustomInstrument \"beep\") (c 4 qn)",
    );
    rig.click("Patch");
    assert_eq!(
        rig.on_canvas("Module out").size(),
        rig.rect("Module out").size()
    );
    rig.click("Fit the patch");
    for text in ["Oscillator", "hertz", "440", "Multiply", "0.125"] {
        assert!(rig.paints(text), "{text}");
    }
    assert!(rig.paints("Filter") && !rig.paints("Sample rate"));
    rig.send(Event::PointerMoved(rig.on_canvas("out input in").center()));
    rig.window.key_down(Key::A);
    rig.window.run_steps(20);
    assert!(rig.shows("Scope of Multiply → Output in: -0.125 to 0.125"));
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

#[test]
fn in_the_least_window_a_wide_patch_opens_at_full_size_and_buttons_fit_and_zoom_it() {
    let mut rig = rig_with(&bank().by_name("Ladder Bass").unwrap().patch.to_text());
    let scale = |rig: &Rig| rig.on_canvas("Module out").width() / rig.rect("Module out").width();
    assert!((scale(&rig) - 1.0).abs() < 1e-3);
    assert!(rig.on_canvas("Module note").left() > 0.0);
    assert!(rig.shows("the rest of the patch"));
    rig.click("Fit the patch");
    let fitted = scale(&rig);
    assert!(fitted < 0.9 && !rig.shows("the rest of the patch"));
    rig.click("Zoom in");
    assert!((scale(&rig) / fitted - 1.25).abs() < 1e-3);
}

#[test]
fn a_module_added_at_the_edge_comes_into_view_and_a_folded_wavetable_shows_its_position() {
    let mut rig = rig_with_saw();
    let foot = rig.rect("Hide the knobs and the keyboard").top() - 22.0;
    rig.click_at(egui::pos2(60.0, foot - 30.0), PointerButton::Secondary);
    rig.settle();
    rig.pick("wavetable");
    assert!(rig.on_canvas("Module wavetable").bottom() < foot);
    rig.click("Tidy");
    assert!(rig.paints("position") && !rig.paints("detune"));
}

#[test]
fn a_folded_compressor_shows_its_threshold_and_ratio() {
    let rig = rig_with("hocket patch 1\nosc: saw\nc: compressor left = osc\nout: output in = c");
    assert!(rig.paints("threshold") && rig.paints("ratio") && !rig.paints("knee"));
}
