-- tempo: 112
-- An arpeggiator: hold some keys. With none down, it plays a chord of its own.
-- Macro 1 adds octaves, and Macro 2 shortens the notes.

keys :: [AbsPitch]
keys = if null held then [57, 60, 64, 71] else held

climb :: [AbsPitch]
climb = [key + 12 * octave | octave <- [0 .. 1 + round (2 * macro 1)], key <- keys]

upAndDown :: [AbsPitch]
upAndDown = climb ++ reverse (tail (init climb))

main = instrument Vibraphone
  $ pan (forever (ramp wn (-0.7) 0.7 :+: ramp wn 0.7 (-0.7)))
  $ phrase [Dyn (Loudness 90), Art (Staccato (1 - 0.8 * macro 2))]
  $ forever (line (map (note sn) upAndDown))
