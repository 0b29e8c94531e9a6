-- Two endless figures of twelve and eleven notes drift apart and meet again.
-- `/=:` plays them only for as long as the bass lasts.
-- tempo: 100

figure :: [Music Pitch]
figure = [p sn | p <- [a 4, e 5, a 5, b 5, e 5, cs 6, a 5, e 5, b 5, gs 5, e 5, b 4]]

weave :: Music Pitch
weave = instrument Marimba (phrase [Dyn (Loudness 84)] (forever (line figure)))
  :=: instrument Kalimba (phrase [Dyn (Loudness 72)]
        (transpose (-12) (forever (line (init figure)))))

-- Eleven times twelve sixteenths, so the figures end together.
bass :: Music Pitch
bass = instrument StringEnsemble1 $ phrase [Dyn (Loudness 64)] $ line
  [ note len root :=: note len (trans 7 root)
  | (len, root) <- zip [dwn, dwn, dwn, dwn, dhn, dwn] [(A, 2), (Fs, 2), (D, 2), (Cs, 2), (E, 2), (A, 2)]
  ]

main :: Music Pitch
main = weave /=: bass
