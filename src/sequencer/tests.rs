use proptest::prelude::*;

use super::*;
use crate::music::Meter;
use crate::testing::seeded;

/// At 120 bpm a whole note is then 1920 frames.
const RATE: f64 = 960.0;
const WHOLE: u64 = 1920;

/// SoundingNotes are a start, an end and a key.
fn clip(generation: u64, length: f64, notes: &[(f64, f64, u8)]) -> Clip {
    let page = |number: u64| {
        let sounding = notes
            .iter()
            .filter(|n| n.0 < number as f64 + 1.0 && n.1 > number as f64);
        let note = |&(start, end, key)| ClipNote {
            start,
            end,
            key,
            velocity: 100,
            ..ClipNote::default()
        };
        (
            number,
            Arc::new(Page {
                notes: sounding.map(note).collect(),
                ..Page::default()
            }),
        )
    };
    Clip {
        generation,
        length: Some(length),
        silent_from: Some(length as u64 + 1),
        pages: (0..=length as u64).map(page).collect(),
        ..Clip::default()
    }
}

fn quarters(generation: u64, first_key: u8) -> Clip {
    let notes = [0, 1, 2, 3].map(|n| (f64::from(n) / 4.0, f64::from(n + 1) / 4.0, first_key + n));
    clip(generation, 1.0, &notes)
}

struct Rig {
    sequencer: Sequencer,
    transport: Transport,
    settings: Settings,
    keys: Vec<(u32, KeyEvent)>,
    frame: u64,
    /// Absolute frames, with their cues.
    heard: Vec<(u64, Cue)>,
}

impl Rig {
    fn new(clip: Clip) -> Self {
        Self {
            sequencer: Sequencer::new(Arc::new(clip)),
            transport: Transport::rolling(0.0, 120.0),
            settings: Settings {
                looping: true,
                ..Settings::default()
            },
            keys: Vec::new(),
            frame: 0,
            heard: Vec::new(),
        }
    }

    fn block(&mut self, frames: u32) {
        self.sequencer
            .process(&self.transport, &self.settings, &self.keys, RATE, frames);
        self.keys.clear();
        let is_of_a_note = |cue: &&Cue| !matches!(cue.kind, CueKind::Takeover(_));
        for cue in self.sequencer.cues().iter().filter(is_of_a_note) {
            assert!(cue.frame < frames);
            self.heard.push((self.frame + u64::from(cue.frame), *cue));
        }
        self.frame += u64::from(frames);
        if self.transport.playing {
            let before = self.transport.position;
            self.transport.position +=
                f64::from(frames) * self.transport.whole_notes_per_frame(RATE);
            if let Some((start, end)) = self.transport.cycle.filter(|cycle| before < cycle.1) {
                let laps = ((self.transport.position - start) / (end - start))
                    .floor()
                    .max(0.0);
                self.transport.position -= laps * (end - start);
            }
        }
    }

    fn receive(&mut self, clip: Clip) {
        self.sequencer
            .receive(&[Arc::new(clip)], self.settings.choice);
    }

    fn run_to(&mut self, frame: u64, block: u32) {
        while self.frame < frame {
            self.block(block.min((frame - self.frame) as u32));
        }
    }

    fn cues(&self, starts: bool) -> Vec<(u64, u8)> {
        let kind = if starts { CueKind::Start } else { CueKind::End };
        let wanted = self.heard.iter().filter(|(_, cue)| cue.kind == kind);
        wanted.map(|(frame, cue)| (*frame, cue.note.key)).collect()
    }

    fn press(&mut self, frame: u32, key: u8) {
        self.keys.push((
            frame,
            KeyEvent::Down {
                channel: 0,
                key,
                velocity: 1.0,
            },
        ));
    }
}

#[test]
fn notes_land_on_the_nearest_frame_at_any_block_size() {
    let sevenths: Vec<_> = (0..7)
        .map(|n| (f64::from(n) / 7.0, f64::from(n + 1) / 7.0, 60))
        .collect();
    let wanted: Vec<_> = (0..21)
        .map(|n| ((f64::from(n) * 1920.0 / 7.0).round() as u64, 60))
        .collect();
    for block in [1, 7, 64, 1920, 5000] {
        let mut rig = Rig::new(clip(0, 1.0, &sevenths));
        rig.run_to(3 * WHOLE, block);
        assert_eq!(rig.cues(true), wanted, "blocks of {block}");
        assert_eq!(rig.cues(false), wanted[1..], "blocks of {block}");
    }
}

#[test]
fn a_clip_repeats_over_whole_bars_of_the_hosts_meter() {
    let mut rig = Rig::new(clip(0, 1.0, &[(0.0, 0.25, 60)]));
    rig.transport.meter = Meter { beats: 3, unit: 4 };
    rig.run_to(4 * WHOLE, 100);
    assert_eq!(rig.cues(true), [(0, 60), (2880, 60), (5760, 60)]);
}

#[test]
fn repeats_follow_the_bar_lines_after_a_meter_change() {
    let mut rig = Rig::new(clip(0, 0.5, &[(0.0, 0.25, 60)]));
    rig.run_to(2 * WHOLE, 480);
    rig.transport.meter = Meter { beats: 3, unit: 4 };
    rig.transport.bar_line = 2.0;
    rig.run_to(4 * WHOLE, 480);
    let frames: Vec<u64> = rig.cues(true).iter().map(|cue| cue.0).collect();
    assert_eq!(frames, [0, 1920, 3840, 5280, 6720]);
}

#[test]
fn with_loop_off_a_clip_plays_once() {
    let mut rig = Rig::new(quarters(0, 60));
    rig.settings.looping = false;
    rig.run_to(3 * WHOLE, 333);
    assert_eq!((rig.cues(true).len(), rig.cues(false).len()), (4, 4));
}

#[test]
fn pre_roll_is_silent_and_keeps_the_downbeat() {
    let mut rig = Rig::new(quarters(0, 60));
    rig.transport.position = -0.5;
    rig.run_to(1000, 77);
    assert_eq!(rig.cues(true), [(960, 60)]);
}

#[test]
fn starting_inside_a_note_sounds_it_unless_it_is_a_drum_hit() {
    let mut piece = clip(0, 4.0, &[(0.0, 4.0, 48), (2.0, 2.5, 50), (2.25, 3.0, 36)]);
    let drums = |note: &ClipNote| ClipNote {
        percussion: note.key == 36,
        ..*note
    };
    let notes = piece.pages[2].1.notes.iter().map(drums).collect();
    piece.pages[2].1 = Arc::new(Page {
        notes,
        ..Page::default()
    });
    let mut rig = Rig::new(piece);
    rig.transport.position = 2.5;
    rig.run_to(2881, 64);
    assert_eq!(rig.cues(true), [(0, 48), (2880, 48)]);
    assert_eq!(rig.cues(false), [(2880, 48)]);
}

#[test]
fn a_host_loop_that_ends_in_mid_block_neither_doubles_nor_loses() {
    for block in [1, 100, 480, 959, 960, 961, 4000] {
        let mut rig = Rig::new(quarters(0, 60));
        rig.transport.position = 0.25;
        rig.transport.cycle = Some((0.25, 0.75));
        rig.run_to(4 * WHOLE, block);
        let wanted: Vec<_> = (0..16).map(|n| (n * 480, 61 + n as u8 % 2)).collect();
        assert_eq!(rig.cues(true), wanted, "blocks of {block}");
    }
}

#[test]
fn a_tempo_change_that_the_host_reports_late_neither_doubles_nor_loses() {
    for (bpm, reported) in [(60.0, 0.2), (240.0, 0.45)] {
        let mut rig = Rig::new(quarters(0, 60));
        rig.block(500);
        rig.transport.bpm = bpm;
        rig.transport.position = reported;
        while rig.transport.position < 0.9 {
            rig.block(100);
        }
        let keys: Vec<u8> = rig.cues(true).iter().map(|cue| cue.1).collect();
        assert_eq!(keys, [60, 61, 62, 63]);
    }
}

#[test]
fn ten_hours_do_not_drift() {
    let mut rig = Rig::new(clip(0, 1.0, &[(0.0, 0.5, 60)]));
    rig.transport.bpm = 97.0;
    rig.run_to(10 * 3600 * RATE as u64, 509);
    for (bar, (frame, _)) in rig.cues(true).into_iter().enumerate() {
        assert_eq!(frame, (bar as f64 * 240.0 * RATE / 97.0).round() as u64);
    }
}

#[test]
fn a_new_clip_takes_over_at_the_bar_line_and_old_notes_finish() {
    let mut rig = Rig::new(clip(0, 2.0, &[(0.75, 1.5, 40), (1.0, 1.25, 41)]));
    rig.run_to(500, 100);
    rig.receive(quarters(1, 60));
    rig.run_to(1900, 100);
    assert!(rig.sequencer.awaits_bar_line());
    rig.run_to(2881, 100);
    assert_eq!(
        rig.cues(true),
        [(1440, 40), (1920, 60), (2400, 61), (2880, 62)]
    );
    assert!(rig.cues(false).contains(&(2880, 40)));
}

#[test]
fn an_endless_note_ends_when_its_clip_is_replaced() {
    let mut rig = Rig::new(Clip {
        length: None,
        ..clip(0, 4.0, &[(0.0, f64::INFINITY, 40)])
    });
    rig.run_to(500, 100);
    rig.receive(Clip {
        generation: 1,
        ..Clip::silence()
    });
    rig.run_to(2 * WHOLE, 100);
    assert_eq!(rig.cues(false), [(1920, 40)]);
}

#[test]
fn a_seed_changed_on_the_bar_line_takes_that_bar_even_if_its_notes_come_late() {
    let mut rig = Rig::new(quarters(0, 40));
    rig.run_to(WHOLE, 480);
    rig.settings.choice.seed = 1;
    rig.block(10);
    rig.receive(Clip {
        choice: rig.settings.choice,
        ..quarters(1, 60)
    });
    rig.run_to(2401, 480);
    assert_eq!(rig.cues(true)[4..], [(1930, 60), (2400, 61)]);
}

#[test]
fn a_page_that_comes_late_is_joined_without_doubling_held_notes() {
    let whole = clip(0, 2.0, &[(0.0, 2.0, 40), (1.0, 1.5, 60)]);
    let mut rig = Rig::new(Clip {
        pages: whole.pages[..1].to_vec(),
        ..whole.clone()
    });
    rig.run_to(2000, 100);
    rig.receive(whole);
    rig.run_to(3000, 100);
    assert_eq!(rig.cues(true), [(0, 40), (2000, 60)]);
}

#[test]
fn keys_launch_transposed_layer_and_stop_when_lifted() {
    let mut rig = Rig::new(quarters(0, 60));
    rig.settings.mode = Mode::Keys;
    rig.transport.playing = false;
    rig.press(10, 60);
    rig.press(100, 67);
    rig.keys.push((
        550,
        KeyEvent::Up {
            channel: 0,
            key: Some(60),
        },
    ));
    rig.block(1100);
    assert_eq!(
        rig.cues(true),
        [(10, 60), (100, 67), (490, 61), (580, 68), (1060, 69)]
    );
    assert!(rig.cues(false).contains(&(550, 61)));
}

#[test]
fn keys_wait_for_the_beat_or_bar() {
    for (launch, pressed, launched) in [
        (Launch::NextBeat, 500, 960),
        (Launch::NextBeat, 480, 480),
        (Launch::NextBar, 500, 1920),
    ] {
        let mut rig = Rig::new(quarters(0, 60));
        rig.settings.mode = Mode::Keys;
        rig.settings.launch = launch;
        rig.press(pressed, 62);
        rig.block(2000);
        assert_eq!(rig.cues(true)[0], (launched, 62));
    }
}

#[derive(Clone, Debug)]
enum Move {
    Block(u32),
    Jump(f64),
    Tempo(f64),
    Cycle(Option<(f64, f64)>),
    PlayOrStop,
    NewClip,
    Mode(Mode),
    Key(u32, u8, bool),
    Transpose(i32),
    Silence,
}

fn any_move() -> impl Strategy<Value = Move> {
    prop_oneof![
        10 => prop_oneof![0..4u32, 0..3000u32].prop_map(Move::Block),
        1 => (-1.0..9.0).prop_map(Move::Jump),
        1 => (20.0..900.0).prop_map(Move::Tempo),
        1 => prop::option::of((0.0..2.0, 0.0..1.0).prop_map(|(a, b)| (a, a + b))).prop_map(Move::Cycle),
        1 => Just(Move::PlayOrStop),
        1 => Just(Move::NewClip),
        1 => prop_oneof![Just(Mode::Timeline), Just(Mode::Keys)].prop_map(Move::Mode),
        3 => (0..4u32, 58..62u8, any::<bool>()).prop_map(|(frame, key, down)| Move::Key(frame, key, down)),
        1 => (-70..70).prop_map(Move::Transpose),
        1 => Just(Move::Silence),
    ]
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_start_is_followed_by_one_end(moves in prop::collection::vec(any_move(), 0..80)) {
        let notes = [(0.0, f64::INFINITY, 30), (0.0, 1e-7, 31), (0.3, 1.9, 32), (0.5, 0.6, 32), (1.0, 1.5, 33)];
        let mut rig = Rig::new(clip(0, 1.5, &notes));
        for (step, change) in moves.into_iter().enumerate() {
            match change {
                Move::Block(frames) => rig.block(frames),
                Move::Jump(position) => rig.transport.position = position,
                Move::Tempo(bpm) => rig.transport.bpm = bpm,
                Move::Cycle(cycle) => rig.transport.cycle = cycle,
                Move::PlayOrStop => rig.transport.playing ^= true,
                Move::NewClip => rig.receive(clip(step as u64 + 1, 1.5, &notes)),
                Move::Mode(mode) => rig.settings.mode = mode,
                Move::Key(frame, key, true) => rig.press(frame, key),
                Move::Key(frame, key, false) => rig.keys.push((frame, KeyEvent::Up { channel: 0, key: Some(key) })),
                Move::Transpose(semitones) => rig.settings.transpose = semitones,
                Move::Silence => rig.sequencer.silence(),
            }
            rig.keys.sort_by_key(|key| key.0);
        }
        rig.transport.playing = false;
        rig.keys = vec![(0, KeyEvent::Up { channel: 0, key: None })];
        rig.block(1);
        let mut open = std::collections::BTreeMap::new();
        for (frame, cue) in &rig.heard {
            if cue.starts() {
                prop_assert_eq!(open.insert(cue.id, *frame), None);
            } else {
                prop_assert!(open.remove(&cue.id).is_some_and(|start| start < *frame));
            }
        }
        prop_assert!(open.is_empty());
    }
}
