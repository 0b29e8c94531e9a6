-- A round: one tune, entering three times, two bars apart.
-- tempo: 108

tune :: Music Pitch
tune = line
  [ g 4 qn, b 4 qn, c 5 qn, e 5 qn, d 5 qn, fs 4 qn, g 4 hn
  , b 4 en, c 5 en, d 5 qn, e 5 en, fs 5 en, g 5 qn, fs 5 qn, a 5 qn, g 5 hn
  , g 5 hn, g 5 qn, c 5 qn, a 4 en, b 4 en, c 5 qn, b 4 hn
  , g 4 hn, c 4 hn, d 4 hn, g 4 qn, qnr
  ]

voice :: Dur -> InstrumentName -> Int -> Music Pitch
voice start player semitones = offset start (instrument player (transpose semitones (times 2 tune)))

main :: Music Pitch
main = phrase [Dyn (StdLoudness MF), Art (Legato 0.95)] $ chord
  [ voice 0 Flute 0
  , voice 2 Clarinet 0
  , voice 4 Bassoon (-12)
  ]
