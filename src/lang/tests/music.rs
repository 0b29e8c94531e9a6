//! The music library, against notes worked out by hand from its definitions.

use super::{assert_plays, assert_shows, opening};

#[test]
fn controls_and_note_values() {
    assert_plays(
        "tempo (3/2) (c 4 en :+: transpose 2 (cf 4 en)) :+: bss 3 qn",
        "60@0+1/12 61@1/12+1/12 61@1/6+1/4",
    );
    assert_plays(
        "instrument Oboe (c 4 qn :=: instrument (CustomInstrument \"bell\") (e 4 hn)) :+: g 4 qn",
        "60@0+1/4:Oboe 64@0+1/2:bell 67@1/2+1/4",
    );
    assert_plays(
        "transpose 5 (perc Cowbell qn :=: Instr Percussion (Trans 1 (note qn 36)))",
        "37@0+1/4:Percussion 56@0+1/4:Percussion",
    );
    assert_plays(
        "line [note qn (60, 200), note qn ((D, 4), 10), note qn ((E, 4), [Fingering 1, Volume 5, Volume 9]), note 0 1, note qn 128]",
        "60@0+1/4 62@1/4+1/4v10 64@1/2+1/4v5",
    );
    assert_plays("c 4 hn :+: rest (-qn) :+: e 4 qn", "60@0+1/2 64@1/4+1/4");
    let notes = opening("main = note qn (60, [Params [0.5, 2, 3, 4, 5]])", 1);
    assert_eq!(notes[0].params.as_deref(), Some(&[0.5, 2.0, 3.0, 4.0][..]));
}

#[test]
fn library_functions_build_euterpeas_shapes() {
    assert_shows(
        "x = note 1 'x'\ny = note 2 'y'",
        r#"
        (line [x] == (x :+: rest 0), chord [x] == (x :=: rest 0), line1 [x, y] == (x :+: y), times 1 x == line [x]) ==> (True,True,True,True)
        retro (x :=: y) == ((rest 1 :+: x) :=: y) && retro (y :=: y) == ((rest 0 :+: y) :=: y) ==> True
        (cut 1 (x :+: y) == (x :+: rest 0), remove 2 (x :+: y) == (rest 0 :+: note 1 'y'), removeZeros (line [x]) == x) ==> (True,True,True)
        case forever x of { a :+: b :+: _ -> a == b; _ -> False } ==> True
        perc Cowbell qn ==> Modify (Instrument Percussion) (Prim (Note (1 % 4) (Gs,3)))
        (durL (x :+: (x :=: y)), take 2 (durL (forever y)), lineToList (line [x, y]) == [x, y]) ==> ([1 % 1,2 % 1,3 % 1],[2 % 1,4 % 1],True)
        perform (tempo 2 (qnr :+: addVolume 9 (c 4 hn))) ==> [MEvent {eTime = 1 % 4, eInst = AcousticGrandPiano, ePitch = 60, eDur = 1 % 2, eVol = 9, eParams = []}]
        map ePitch (take 3 (perform (transpose 1 (forever (c 4 qn))))) ==> [61,61,61]
        "#,
    );
}

#[test]
fn transformations() {
    assert_plays(
        "invert (line [qnr, e 4 qn, g 4 qn])",
        "64@1/4+1/4 61@1/2+1/4",
    );
    assert_plays(
        "shiftPitches 2 (scaleDurations 2 (changeInstrument Tuba (instrument Oboe (note 1 40))))",
        "42@0+1/2:Tuba",
    );
    assert_plays(
        "(line (cycle [c 4 dqn]) /=: tempo 2 (g 4 1)) :+: e 4 qn",
        "60@0+3/8 67@0+1/2 60@3/8+1/8 64@1/2+1/4",
    );
    assert_plays(
        "cut qn (line (repeat (c 4 en)) /=: line (repeat (g 4 qn)))",
        "60@0+1/8 67@0+1/4 60@1/8+1/8",
    );
    assert_plays(
        "trill 2 en (c 4 (5/16)) :+: trilln' 1 2 (e 4 qn)",
        "60@0+1/8 62@1/8+1/8 60@1/4+1/16 65@5/16+1/8 64@7/16+1/8",
    );
    assert_plays(
        "rep (transpose 5) (delay en) 3 (c 4 qn)",
        "60@0+1/4 65@1/8+1/4 70@1/4+1/4",
    );
    assert_plays(
        "transpose 60 (selfSimilar 2 [(0, 1), (3, 1/2)])",
        "60@0+1 63@1+1/2 63@3/2+1/2 66@2+1/4",
    );
    assert_plays(
        "playC defParams (cut 1 (scale Dorian (d 4 qn)))",
        "62@0+1/4 64@1/4+1/4 65@1/2+1/4 67@3/4+1/4",
    );
    assert_plays(
        "exportMidiFile \"x\" (toMidi (perform (c 4 hn :=: offset qn (e 4 qn))))",
        "60@0+1/2 64@1/4+1/4",
    );
}

#[test]
fn phrases() {
    let phrase = |attributes: &str| format!("phrase [{attributes}] (c 4 hn :+: d 4 hn) :+: e 4 1");
    assert_plays(
        &phrase("Dyn (Crescendo 1), Dyn (StdLoudness PP)"),
        "60@0+1/2v50 62@1/2+1/2v75 64@1+1",
    );
    assert_plays(
        &phrase("Dyn (Accent 0.5), Dyn (Diminuendo 0.5)"),
        "60@0+1/2v64 62@1/2+1/2v48 64@1+1",
    );
    assert_plays(&phrase("Tmp (Ritardando 1)"), "60@0+3/4 62@3/4+5/4 64@2+1");
    assert_plays(
        &phrase("Tmp (Accelerando 0.25), Art (Staccato 0.5)"),
        "60@0+15/64 62@7/16+11/64 64@3/4+1",
    );
    assert_plays(
        &phrase("Art (Slurred 1.5), Art Tenuto"),
        "60@0+3/4 62@1/2+1/2 64@1+1",
    );
    assert_plays(
        "phrase [Dyn (Loudness 50), Dyn (Crescendo 1)] (hnr :+: note qn (60, 20) :+: d 4 qn)",
        "60@1/2+1/4v20 62@3/4+1/4v62",
    );
}

#[test]
fn ornaments() {
    let ornament = |name: &str, music: &str| format!("phrase [Orn {name}] ({music})");
    assert_plays(
        &ornament("Trill", "e 4 en"),
        "64@0+1/32 66@1/32+1/32 64@1/16+1/32 66@3/32+1/32",
    );
    assert_plays(
        &format!("keysig C Major ({})", ornament("Turn", "e 4 qn")),
        "65@0+1/32 64@1/32+1/32 62@1/16+1/32 64@3/32+5/32",
    );
    assert_plays(
        &ornament("Mordent", "c 4 (3/64)"),
        "60@0+1/64 59@1/64+1/64 60@1/32+1/64",
    );
    assert_plays(
        &ornament("ArpeggioUp", "(g 4 1 :=: c 4 1) :+: d 4 1"),
        "60@0+1 67@1/64+63/64 62@1+1",
    );
    assert_plays(
        &ornament("ArpeggioDown", "c 4 1 :=: g 4 1"),
        "67@0+1 60@1/64+63/64",
    );
}

#[test]
fn temporal_media() {
    assert_plays("pure 60 <|> pure 64", "60@0+endless 64@0+endless");
    assert_plays(
        "const <$> (pure 57 <|> pure 60) <*> beat \"x_ ,o\"",
        "57@0+2 60@0+2 57@3+1v60 60@3+1v60",
    );
    assert_plays(
        "instrument Oboe (note 1 60) <* instrument Tuba (transpose 5 (beat \"o\"))",
        "60@0+1v60:Oboe",
    );
    assert_plays(
        "phrase [Dyn (Loudness 9)] (beat \"x\") *> instrument Tuba (transpose 1 (60 <$ beat \"o\"))",
        "61@0+1v9:Tuba",
    );
    assert_plays(
        "instrument Oboe (transpose 1 (c 4 qn)) >>= mordent",
        "61@0+1/32:Oboe 62@1/32+1/32:Oboe 61@1/16+3/16:Oboe",
    );
    assert_plays(
        "join (fromList [c 4 hn, forever (d 4 dhn)]) <> e 4 1",
        "60@0+1/2 62@1+3/4 62@7/4+1/4 64@2+1",
    );
    assert_plays(
        "cut 4 (together [note (5/4) 60, slow 4 (note 1 40)])",
        "40@0+4 60@0+5/4 60@2+5/4",
    );
    assert_plays(
        "retro (instrument Oboe (polyphony (fromList [[60, 64], [62]])) <* beat \"xo\")",
        "62@0+1v60:Oboe 60@1+1:Oboe 64@1+1:Oboe",
    );
    assert_shows(
        "",
        r#"
        toIntervals (transpose 1 (fromIntervals Nothing [((1, Nothing), 60), ((0, Just hn), 62)])) ==> [((0 % 1,Just (1 % 2)),63),((1 % 1,Nothing),61)]
        map duration [campfire, forever qnr, pure (), pure () <* hnr, staircase 1 [hnr, hnr], pure 1 >>= const qnr] ==> [Just (1 % 1),Nothing,Nothing,Just (1 % 2),Just (3 % 2),Nothing]
        chords "Bb F#m7 Cmaj7 bdim Eaug Dsus4" ==> [[70,74,77],[66,69,73,76],[60,64,67,71],[71,74,77],[64,68,72],[62,67,69]]
        chords "C/G am7b5 G7sus4 Cb bbm C/C" ==> [[55,60,64,67],[69,72,75,79],[67,72,74,77],[71,75,78],[70,73,77],[48,60,64,67]]
        "#,
    );
}

#[test]
fn generators() {
    assert_plays("60 <$ euclid 5 8", "60@0+1 60@2+1 60@3+1 60@5+1 60@6+1");
    assert_plays(
        "arpeggiate dqn (fromList [[60, 64]])",
        "60@0+3/8 64@3/8+3/8 60@3/4+1/4",
    );
    assert_plays(
        "swing (2/3) en (times 2 (c 4 en) :+: d 4 qn)",
        "60@0+1/6 60@1/6+1/12 62@1/4+1/4",
    );
    assert_plays(
        "cut 3 (every 1 (\\n -> note (n + hn) (60 + n)))",
        "60@0+1/2 61@1+1 62@2+1",
    );
    assert_shows(
        "walk = take 200 (randomWalk seed (3, 9) 2 5)",
        r#"
        (map (degree Minor (A, 3)) [0, 1, 8], sameIntChord [4, 3, -7] [3, 4, -7], intInvert [4, 3, -7]) ==> ([(G,3),(A,3),(A,4)],False,[3,5,-8])
        (minimum walk, maximum walk, sort (nub (zipWith (-) walk (tail walk)))) ==> (3,9,[-2,-1,1,2])
        (sort (shuffle 3 [1 .. 5]), markov 0 [(1, [2]), (2, [3])] 1, [sometimes s p succ 0 | s <- [1], p <- [0, 1]]) ==> ([1,2,3,4,5],[1,2,3],[0,1])
        abs (length (filter id [sometimes s 0.25 not False | s <- [1 .. 1000]]) - 250) < 40 ==> True
        "#,
    );
}
