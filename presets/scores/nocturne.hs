-- Phrasing: swells, a turn, and time that gives way at the cadence.
-- tempo: 66

question, answer :: Music Pitch
question = line
  [ g 5 dqn, f 5 en, ef 5 qn, bf 4 qn, c 5 qn, ef 5 en, g 5 en, bf 5 hn
  , af 5 dqn, g 5 en, turn (f 5 qn), c 5 qn, d 5 qn, ef 5 qn, f 5 hn
  ]
answer = line
  [ g 5 dqn, af 5 en, bf 5 qn, ef 6 qn, d 6 en, c 6 en, g 5 qn, ef 5 hn
  , c 5 qn, af 5 en, g 5 en, turn (f 5 qn), d 5 qn, ef 5 wn
  ]

turn :: Music Pitch -> Music Pitch
turn = phrase [Orn Turn]

-- Half a bar of broken chord for each name, held as if by the pedal.
leftHand :: String -> Music Pitch
leftHand names = phrase [Dyn (Loudness 46), Art (Legato 2)] (line (map broken (chords names)))
  where
    broken [root, third, fifth] =
      line (map (note en . pitch) [root - 24, fifth - 24, third - 12, fifth - 24])

main :: Music Pitch
main = keysig Ef Major $ line
  [ phrase [Dyn (Crescendo 0.3)]
      (singing 64 question :=: leftHand "Eb Eb cm gm fm fm Bb Bb")
  , phrase [Tmp (Ritardando 0.15), Dyn (Diminuendo 0.4)]
      (singing 88 answer :=: leftHand "Eb Eb cm cm Ab Bb Eb Eb")
  , phrase [Orn ArpeggioUp, Dyn (Loudness 44)]
      (chord [ef 2 bn, bf 2 bn, g 3 bn, ef 4 bn, bf 4 bn, g 5 bn])
  ]
  where singing level = phrase [Dyn (Loudness level), Art (Slurred 1.05)]
