-- An endless twelve-bar blues with a soloist who never repeats. Change Seed for another night.
-- tempo: 116

changes :: [[AbsPitch]]
changes = chords "F7 Bb7 F7 F7 Bb7 Bb7 F7 F7 C7 Bb7 F7 C7"

blues :: [AbsPitch]
blues = [60, 63, 65, 68, 70, 71, 72, 75, 77, 80]

-- Two bars: a walk along the blues scale, then a note to rest on.
lick :: Int -> Music AbsPitch
lick s = offset (choose s [0, en, qn]) (line (zipWith note rhythm keys) :+: ending)
  where
    ending = note hn (choose (reseed s 3) [65, 72, 77, 68])
    rhythm = choose (reseed s 1)
      [ replicate 8 en, [qn, en, en, en, qn, en]
      , [en, en, qn, 1/12, 1/12, 1/12, qn], [dqn, en, en, en]
      ]
    keys = map (blues !!) (randomWalk (reseed s 2) (0, 9) 2 (choose (reseed s 4) [2, 6, 8]))

-- One bar: the root, two more chord notes, and a step into the next root.
walking :: Int -> Music AbsPitch
walking bar = hasten 4 (fromList (map (subtract 24) keys))
  where
    keys = root : take 2 (shuffle s others) ++ [target + choose s [-1, 1, 2]]
    s = reseed seed bar
    root : others = changes !! (bar `mod` 12)
    target = head (changes !! ((bar + 1) `mod` 12))

piano, cymbals :: Music AbsPitch
piano = polyphony (fromList (voiceLead changes))
  <* forever (hasten 8 (beat "x_,x ,,,, ,x_, x,,,"))
cymbals = hasten 8 (51 <$ beat "x,xo x,xo" <|> 44 <$ beat ",,x, ,,x,")

main :: Music AbsPitch
main = humanize seed 0.3 $ swing (2/3) en $ together
  [ instrument TenorSax (phrase [Dyn (Loudness 92)] (offset 4 (fresh seed 2 lick)))
  , instrument AcousticBass (phrase [Dyn (Loudness 108)] (every wn walking))
  , phrase [Dyn (Loudness 64)] (transpose (-12) piano)
  , instrument Percussion (phrase [Dyn (Loudness 76)] cymbals)
  ]
