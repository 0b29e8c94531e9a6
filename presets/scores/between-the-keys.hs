-- tempo: 76
-- One cadence in pure thirds, then a tune on the overtones of C, and a run in nineteen equal steps.

cadence :: Music AbsPitch
cadence = instrument ReedOrgan $ justly $ line
  [ chord (map (note hn) keys)
  | keys <- [[48, 55, 64, 72], [53, 57, 65, 72], [43, 59, 65, 74], [48, 55, 64, 72]] ]

-- Keys 60 to 68 become overtones 8 to 16.
overtones :: Tuning
overtones = ratios [n / 8 | n <- [9 .. 16]]

tune :: Music AbsPitch
tune = tuning overtones $ instrument Kalimba (cut 4 (mini "<[60 62 63 64] [66 64 63@2] [65 66 67 68] [66 64 60@2]>"))
  :=: instrument ReedOrgan (gain (ramp 1 (-24) (-6)) (chord [note 4 44, note 4 56]))

run :: Music AbsPitch
run = instrument Marimba $ tuning (edo 19) $ pace (ramp 2 1.2 0.7)
  $ line (map (note sn) [60 .. 79]) :+: chord (map (note dhn) [41, 60, 66, 71, 79])

main = phrase [Dyn (Loudness 88)] (cadence :+: tune :+: run)
