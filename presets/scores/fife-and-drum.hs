-- Trills for the fife and rolls for the drum.
-- tempo: 112

strain :: Music Pitch -> Music Pitch
strain ending = line
  [ d 6 den, a 5 sn, fs 5 en, a 5 en, d 6 qn, trilln 2 5 (e 6 qn)
  , fs 6 en, e 6 sn, d 6 sn, b 5 en, d 6 en, trill 2 tn (a 5 dqn), enr
  , b 5 den, g 5 sn, b 5 en, d 6 en, a 5 den, fs 5 sn, a 5 en, d 6 en
  , ending
  ]

fife :: Music Pitch
fife = strain (line [cs 6 en, d 6 en, e 6 en, fs 6 en, trill' 2 tn (e 6 hn)])
  :+: strain (line [fs 6 en, g 6 en, trilln 2 7 (e 6 qn), d 6 qn, qnr])

snare, bassDrum :: Music Pitch
snare = times 4 $ line
    [ hit en, hit sn, hit sn, hit en, hit en, rolln 6 (hit qn), hit qn
    , hit den, hit sn, hit en, hit en, swell
    ]
  where
    hit = perc AcousticSnare
    swell = phrase [Dyn (Crescendo 1), Dyn (Loudness 44)] (roll tn (hit hn))
bassDrum = times 16 (perc BassDrum1 qn :+: qnr)

main :: Music Pitch
main = times 2 $ chord
  [ instrument Piccolo (phrase [Dyn (Loudness 88), Art (Staccato 0.9)] fife)
  , phrase [Dyn (Loudness 72)] snare
  , phrase [Dyn (Loudness 92)] bassDrum
  ]
