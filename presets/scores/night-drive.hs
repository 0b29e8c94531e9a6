-- A whole endless piece: a 32-bar form that loops, under a lead that is drawn afresh every two bars.
-- tempo: 102

progression :: [[AbsPitch]]
progression = chords "am F C G am F dm em"

voicings :: Music [AbsPitch]
voicings = forever (fromList (voiceLead progression))

player :: InstrumentName -> Rational -> Music a -> Music a
player name loudness = instrument name . phrase [Dyn (Loudness loudness)]

-- Lets a part through only in the sections marked `x`. Each is four bars long.
during :: String -> Music a -> Music a
during sections part = part <* forever (slow 4 (beat sections))

pad, bass, sparkle, lead, drums :: Music AbsPitch
pad = player Pad2Warm 62 (transpose (-12) (polyphony voicings))
bass = player SynthBass1 96 $ phrase [Art (Staccato 0.7)] $
  transpose (-24) (forever (fromList (map head progression)))
    <* forever (hasten 8 (beat "xoox ooxo"))
sparkle = player Lead1Square 46 $ phrase [Art (Staccato 0.5)] $
    thin seed 0.85 (arpeggiate sn (fmap upAndDown voicings))
  where upAndDown keys = keys ++ [head keys + 12, keys !! 2, keys !! 1]
lead = player RhodesPiano 92 (fresh seed 2 motif)
drums = player Percussion 100 $ forever $ hasten 16 $ chord
  [ 36 <$ beat "x,,, x,,, x,,, x,,,"
  , 39 <$ beat ",,,, x,,, ,,,, x,,,"
  , phrase [Dyn (Accent 0.7)] (42 <$ beat "o,x, o,x, o,x, o,xo")
  ]

-- Where each note of the pentatonic scale likes to go next.
leanings :: [(AbsPitch, [AbsPitch])]
leanings =
  [ (69, [72, 72, 76]), (72, [69, 74, 74, 76]), (74, [72, 76, 76])
  , (76, [74, 72, 79, 81]), (79, [76, 76, 81]), (81, [79, 76])
  ]

motif :: Int -> Music AbsPitch
motif s = sometimes s 0.25 echoed (line (zipWith note rhythm keys))
  where
    keys = markov s leanings (choose (reseed s 1) [69, 72, 76, 81])
    rhythm = choose (reseed s 2)
      [[dqn, dqn, qn, dhn], [qn, en, en, en, dqn, hn], [dqn, en, hn, en, en, hn], [en, en, qn, dhn]]
    echoed m = m :=: offset den (phrase [Dyn (Accent 0.4)] (transpose 12 m))

main :: Music AbsPitch
main = chord
  [ pad
  , during "xxxxxx,x" sparkle
  , during ",xxxxx,," bass
  , during ",,xxxxx," lead
  , during ",xxxxx,," drums
  ]
