//! Presets, fonts, imports and exports. The file dialog is passed by running its errand.

use std::fs;

use egui::{Key, Modifiers};

use super::rig::Rig;
use crate::document::{FontReference, Parameter, folders};
use crate::editor::files::FileAction;
use crate::midi::{Message, Song};
use crate::music::Meter;
use crate::sequencer::Transport;
use crate::soundfont::builder::FontBuilder;

fn type_into(rig: &mut Rig, field: &str, text: &str) {
    rig.click(field);
    rig.press(Modifiers::COMMAND, Key::A);
    rig.pick(text);
}

#[test]
fn an_endless_piece_exports_chosen_bars_with_the_hosts_tempo_and_meter_and_imports_again() {
    let mut rig = Rig::new("waltz = instrument Oboe (forever (line [c 4 dhn, d 4 dhn, e 4 dhn]))");
    let meter = Meter { beats: 3, unit: 4 };
    rig.instance().transport = Some(Transport {
        playing: false,
        meter,
        ..Transport::rolling(0.0, 100.0)
    });
    rig.click("Export MIDI");
    type_into(&mut rig, "First bar", "2");
    type_into(&mut rig, "Last bar", "3");
    rig.click("Resolution");
    rig.click("96 ticks");
    rig.click("MIDI channel of Oboe");
    rig.click("5");
    rig.click("Export");
    assert!(rig.shows("Saved waltz.mid"));

    let path = folders::clips().join("waltz.mid");
    let bytes = fs::read(&path).unwrap();
    let song = Song::read(&bytes).unwrap();
    let onsets = song.events.iter().filter_map(|event| match event.message {
        Message::NoteOn { channel, key, .. } => Some((channel, key)),
        _ => None,
    });
    assert!(onsets.eq([(4, 62), (4, 64)]));
    assert_eq!(
        (song.bpm().round(), song.meter(), &bytes[12..14]),
        (100.0, meter, &[0, 96][..])
    );

    FileAction::ImportMidi.run(rig.session(), path.clone());
    rig.settle();
    assert!(
        rig.session()
            .score()
            .clip
            .notes_between(0.0, 9.0)
            .map(|note| note.key)
            .eq([62, 64])
    );
    fs::remove_file(path).unwrap();
}

#[test]
fn audio_is_exported_under_a_free_name_and_a_cancelled_export_leaves_nothing() {
    let mut rig = Rig::new("blip = c 4 sn\ndrone = forever (c 3 wn)");
    rig.runtime
        .edit(|document| document.settings.reverb_level = 0.0);
    rig.click("Export audio");
    // Hours of audio, yet few enough to fit a WAV file, or the export would end by itself.
    type_into(&mut rig, "Last bar", "7000");
    rig.click_at(rig.rect("Export").center(), egui::PointerButton::Primary);
    rig.window.run_steps(3);
    rig.click("Cancel export");
    assert!(rig.shows("cancelled") && !folders::clips().join("drone.wav").exists());

    rig.host.values.lock().set(Parameter::Clip, 1.0);
    rig.until("the other piece", |rig| rig.shows("blip, 1 bar"));
    for name in ["blip.wav", "blip 2.wav"] {
        rig.click("Export audio");
        rig.click("Export");
        let mut reader = hound::WavReader::open(folders::clips().join(name)).unwrap();
        assert!(
            reader
                .samples::<i32>()
                .any(|sample| sample.unwrap().abs() > 10_000)
        );
    }
    ["blip.wav", "blip 2.wav"]
        .iter()
        .for_each(|name| fs::remove_file(folders::clips().join(name)).unwrap());
}

#[test]
fn a_saved_preset_comes_back_with_its_knobs() {
    let mut rig = Rig::new("main = c 4 wn");
    rig.host.values.lock().set(Parameter::Cutoff, -12.0);
    rig.click("Save");
    rig.pick("Dark/Étude");
    let name = rig.document().preset_name.clone().unwrap();
    rig.click("Next preset");
    assert_eq!(rig.host.values.lock()[Parameter::Cutoff], 0.0);
    assert_ne!(rig.document().score, "main = c 4 wn");
    rig.click("Previous preset");
    assert_eq!(
        (
            rig.document().score.as_str(),
            rig.host.values.lock()[Parameter::Cutoff]
        ),
        ("main = c 4 wn", -12.0)
    );
    rig.click("Save");
    assert!(rig.shows("Replace preset"));
    fs::remove_file(folders::presets().join(format!("{name}.hocket"))).unwrap();
}

#[test]
fn a_missing_font_is_relinked_and_a_false_one_refused() {
    let mut rig = Rig::new("");
    let folder = tempfile::tempdir().unwrap();
    let real = folder.path().join("Real.SF2");
    let fake = folder.path().join("fake.sf2");
    fs::write(&real, FontBuilder::sine().to_bytes()).unwrap();
    fs::write(&fake, "not a font").unwrap();
    rig.runtime.edit(|document| {
        document.soundfont = Some(FontReference::to(folder.path().join("gone for good.sf2")))
    });
    rig.settle();
    assert!(rig.shows("gone for good.sf2 is missing"));
    rig.click("Relink…");
    assert!(rig.session().is_asking_for_file());
    rig.press(Modifiers::NONE, Key::Escape);
    assert!(!rig.session().is_asking_for_file());

    FileAction::relink(folder.path().join("gone for good.sf2")).run(rig.session(), fake);
    rig.settle();
    assert!(rig.shows("fake.sf2") && rig.shows("Relink…"));
    FileAction::relink(folder.path().join("gone for good.sf2")).run(rig.session(), real.clone());
    rig.settle();
    assert_eq!(
        rig.document().soundfont.as_ref().map(|font| &font.path),
        Some(&real)
    );
    rig.click("Parts");
    assert!(rig.shows("1 preset in Real.SF2") && !rig.shows("Relink…"));
    rig.click("Patch of Channel 1");
    rig.click("Run it through a patch");
    assert!(
        rig.document()
            .patches
            .values()
            .any(|text| text.contains("soundfont"))
    );
}

#[test]
fn a_followed_file_plays_as_it_is_saved_until_the_user_stops_following() {
    let mut rig = Rig::new("");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my song.hs");
    fs::write(&path, "main = c 4 wn\r\n").unwrap();
    FileAction::FollowScore.run(rig.session(), path.clone());
    rig.settle();
    rig.click("Score text");
    rig.write("x");
    fs::write(&path, "main = d 4 bn").unwrap();
    rig.until("the new text", |rig| {
        rig.shows("main, 2 bars. Following my song.hs")
    });
    rig.click("Stop following");
    let document = rig.document();
    assert_eq!(
        (
            document.score.as_str(),
            &document.score_file,
            &document.draft
        ),
        ("main = d 4 bn", &None, &None)
    );
}

#[test]
fn a_file_of_the_wrong_kind_is_named_and_changes_nothing() {
    let mut rig = Rig::new("main = c 4 wn");
    let folder = tempfile::tempdir().unwrap();
    let before = rig.document();
    for (action, name) in [
        (FileAction::ImportMidi, "a.mid"),
        (FileAction::OpenPatch, "b.patch"),
        (FileAction::OpenPreset, "c.hocket"),
    ] {
        fs::write(folder.path().join(name), "?").unwrap();
        action.run(rig.session(), folder.path().join(name));
        rig.settle();
        assert!(rig.shows(name), "{name}");
    }
    assert_eq!(rig.document(), before);
}

#[derive(Debug)]
struct Dropped(std::path::PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        unreachable!()
    }
}

fn drop_file(rig: &mut Rig, path: std::path::PathBuf) {
    let files = &mut rig.window.input_mut().dropped_files;
    files.push(std::sync::Arc::new(Dropped(path)));
    rig.settle();
    rig.settle();
}

#[test]
fn dropped_files_open_by_their_kind_and_others_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let mut rig = Rig::new("main = c 4 wn");
    let before = rig.document();
    drop_file(&mut rig, file("photo.png", b"\x89PNG"));
    assert!(rig.shows("is not a font, a sample, a score"));
    drop_file(&mut rig, file("take.wav", b"RIFF0000WAVE"));
    assert!(rig.shows("take.wav"));
    drop_file(&mut rig, file("empty.mid", b""));
    assert!(rig.shows("empty.mid"));
    assert_eq!(rig.document(), before);

    drop_file(&mut rig, file("Tune.HS", b"main = d 4 wn"));
    assert_eq!(rig.document().score, "main = d 4 wn");
    let patch = include_bytes!("../../../presets/patches/ladder-bass.patch");
    drop_file(&mut rig, file("bass.patch", patch));
    assert_eq!(rig.document().patches.len(), 1);
    let font = file("download.bin", &FontBuilder::sine().to_bytes());
    drop_file(&mut rig, font.clone());
    assert_eq!(rig.document().soundfont.as_ref().unwrap().path, font);
    drop_file(
        &mut rig,
        file("p.hocket", b"format = 1\nscore = 'main = e 4 wn'"),
    );
    assert_eq!(rig.document().score, "main = e 4 wn");
}

#[test]
fn a_dragged_clip_is_one_midi_file_that_can_be_dropped_back() {
    let mut rig = Rig::new("dragged = line [c 4 qn, g 4 qn]");
    let handle = rig.rect("Drag MIDI").center();
    for _ in 0..2 {
        rig.drag(handle, handle + egui::vec2(0.0, 40.0));
    }
    let path = folders::clips().join("dragged.mid");
    assert_eq!(*rig.host.dragged.lock(), [path.clone(), path.clone()]);
    drop_file(&mut rig, path.clone());
    assert!(!rig.document().score.contains("dragged ="));
    let clip = rig.session().score().clip.clone();
    let notes = clip.notes_between(0.0, 9.0).map(|it| (it.start, it.key));
    assert!(notes.eq([(0.0, 60), (0.25, 67)]));
    fs::remove_file(path).unwrap();
}

#[test]
fn dropped_fonts_stack_and_show_their_controls() {
    let folder = tempfile::tempdir().unwrap();
    let bank = folder.path().join("bank.sf2");
    let lead = folder.path().join("Lead.sfz");
    fs::write(&bank, FontBuilder::sine().to_bytes()).unwrap();
    fs::write(
        &lead,
        "<control> label_cc20=Bite <region> sample=*saw wobble=1",
    )
    .unwrap();
    let mut rig = Rig::new("");
    drop_file(&mut rig, bank.clone());
    drop_file(&mut rig, lead.clone());
    let paths =
        |rig: &Rig| -> Vec<_> { rig.document().fonts().map(|it| it.path.clone()).collect() };
    assert_eq!(paths(&rig), [bank.clone(), lead.clone()]);
    rig.click("Parts");
    rig.click("Controllers");
    rig.settle();
    assert!(rig.shows("CC 20: Bite") && rig.shows("1 ignored"));
    assert!(rig.rect("Unload").right() < rig.rect("Panic").right());
    rig.click("Raise");
    assert_eq!(paths(&rig), [lead, bank]);
}
