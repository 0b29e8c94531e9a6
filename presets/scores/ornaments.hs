-- Ornament by bind: `>>=` replaces each note with a figure, cut to the note's length.
-- tempo: 72

-- Scale degrees, so that every figure stays in the key.
air, ground :: Music Int
air = line (zipWith note [hn, qn, qn, hn, qn, qn, hn, qn, qn, wn]
                         [ 8,  7,  9, 10,  9,  7,  8,  6,  7,  5])
ground = hasten 2 (fromList [1, 5, 3, 7, 6, 4, 5, 5])

slide, circle, leap :: Int -> Music Int
slide step = note tn (step - 2) <> note tn (step - 1) <> pure step
circle step = line (map (note sn) [step, step + 1, step, step - 1]) <> pure step
leap step = forever (line (map (note sn) [step, step - 3, step - 1, step + 1]))

inKey :: AbsPitch -> Music Int -> Music AbsPitch
inKey tonic = fmap (degree Minor tonic)

main :: Music AbsPitch
main = instrument Recorder (phrase [Dyn (Loudness 88)] (line variations :+: note wn 74))
  :=: instrument Harpsichord (phrase [Dyn (Loudness 80)] (times 5 continuo :+: close))
  where
    variations = [inKey 62 air, inKey 62 air >>= mordent]
      ++ [inKey 62 (air >>= figure) | figure <- [slide, circle, leap]]
    continuo = inKey 38 (ground >>= \root -> staircase en (map pure [root, root + 7, root + 9]))
    close = chord (map (note wn) [38, 50, 57, 66])
