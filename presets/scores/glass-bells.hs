-- A sound of the score's own: bells made of four partials that fade at their own speeds.
-- tempo: 84

sine :: Table
sine = tableSinesN 4096 [1]

partial :: Double -> (Double, Double, Double) -> AudSF () Double
partial hertz (ratio, strength, seconds) = proc () -> do
  fade <- envExpon strength seconds (strength / 1000) -< ()
  tone <- oscI sine 0 -< hertz * ratio
  outA -< fade * tone

bell :: Instr (Mono AudRate)
bell len key volume _ = proc () -> do
  ring <- foldSF (+) 0 (map (partial (apToHz key)) partials) -< ()
  edges <- envLineSeg [0, 1, 1, 0] [0.002, fromRational len - 0.1, 0.098] -< ()
  outA -< ring * edges * fromIntegral volume / 1500
  where partials = [(1, 1, 5), (2.32, 0.5, 2.5), (4.25, 0.25, 1.2), (6.63, 0.12, 0.6)]

peal :: Music Pitch
peal = line [e 5 qn, b 4 qn, cs 5 qn, gs 4 qn, a 4 qn, cs 5 qn, b 4 hn]

main = instrument (CustomInstrument "bell") (phrase [Art (Legato 3)] (peal :+: retro peal) :=: times 2 (e 3 wn :+: a 3 wn))
