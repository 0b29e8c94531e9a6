-- One theme forwards, upside down and backwards. Around D, inversion keeps to the white keys.
-- tempo: 92

theme :: Music Pitch
theme = line
  [ d 5 qn, a 5 qn, g 5 en, f 5 en, e 5 en, f 5 en, d 5 qn, f 5 en, g 5 en, a 5 hn
  , c 6 qn, a 5 en, g 5 en, f 5 qn, g 5 qn, a 5 en, g 5 en, e 5 qn, d 5 hn
  ]

upper, lower :: Music Pitch -> Music Pitch
upper = instrument Oboe . phrase [Dyn (Loudness 84)]
lower = instrument Harpsichord . phrase [Dyn (Loudness 92)] . transpose (-12)

drone :: Music Pitch
drone = instrument Cello (phrase [Dyn (Loudness 56)] (times 4 (chord [d 2 4, a 2 4])))

main :: Music Pitch
main = drone :=: line
  [ upper theme
  , lower (invert theme)
  , upper theme :=: lower (retro theme)
  , phrase [Tmp (Ritardando 0.08)] (upper (retro theme) :=: lower (retroInvert theme))
  ]
