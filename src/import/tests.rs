use super::import;
use crate::midi::read::tests::song_of;

#[test]
fn a_melody_is_a_line_with_a_bar_to_each_row() {
    let heading =
        b"\0\xff\x03\x04Lead\0\xff\x51\x03\x0a\x2c\x2b\0\xff\x58\x04\x03\x02\x18\x08\0\xc0\x44";
    let notes = b"\x30\x90\x3c\x50\x30\x3c\0\0\x3d\x50\0\x41\x50\x48\x3d\0\0\x41\0\x83\x48\x45\x50\x10\x45\0";
    let expected = "\
-- tempo: 90
-- A MIDI file in 3/4 time.

import Euterpea

main :: IO ()
main = play song

song :: Music (Pitch, Volume)
song = chord
  [ leadTrack
  ]

-- Track 1: Lead
leadTrack :: Music (Pitch, Volume)
leadTrack = instrument Oboe $ addVolume 80 $ line
  [ {-   1 -} rest qn, c 4 qn, chord [cs 4 dqn, f 4 dqn]
  , {-   2 -} rest (hn + en)
  , {-   3 -} rest dwn
  , {-   5 -} rest qn, a 4 (qn/3)
  ]
";
    assert_eq!(import(&song_of(&[&heading[..], notes].concat())), expected);
}

#[test]
fn instruments_voices_and_velocities_are_kept_apart() {
    let events = b"\0\x99\x24\x64\0\x90\x30\x40\x18\x3c\x41\0\x89\x24\0\x18\x80\x30\0\x18\x3c\0\x78\xff\x51\x03\x01\0\0";
    let score = import(&song_of(events));
    let expected = "\
-- Track 1
track1 :: Music (Pitch, Volume)
track1 = chord
  [ track1_Percussion
  , track1_AcousticGrandPiano
  ]

track1_Percussion :: Music (Pitch, Volume)
track1_Percussion = instrument Percussion $ addVolume 100 $ line
  [ {-   1 -} perc BassDrum1 en
  ]

track1_AcousticGrandPiano :: Music (Pitch, Volume)
track1_AcousticGrandPiano = instrument AcousticGrandPiano $ chord
  [ line
      [ {-   1 -} c 3 qn ! 64
      ]
  , line
      [ {-   1 -} rest en, c 4 qn ! 65
      ]
  ]
";
    assert!(score.ends_with(expected), "{score}");
    for part in ["  [ track1\n  , rest wn\n  ]", "infixl 8 !", "song = chord"] {
        assert!(score.contains(part), "{part}");
    }
}

#[test]
fn a_track_name_stays_inside_its_comment() {
    let name = "x\nmain = 1\r{- \u{2028}\\begin{code}".as_bytes();
    let score = import(&song_of(
        &[
            b"\0\xff\x03",
            &[name.len() as u8][..],
            name,
            b"\0\x90\x3c\x40\x30\x3c\0",
        ]
        .concat(),
    ));
    assert!(
        score.contains("\n-- Track 1: x main = 1 - begin code\nxMain1BeginCodeTrack ::"),
        "{score}"
    );
}
