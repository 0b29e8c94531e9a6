-- Chords as shapes: each is written as its intervals, and climbs through its inversions.
-- tempo: 80

-- Interval normal form. The last step returns to the start.
major7, minor7, dominant7 :: [Int]
major7 = [4, 3, 4, -11]
minor7 = [3, 4, 3, -10]
dominant7 = [4, 3, 3, -10]

-- The keys of each inversion in turn, from a root.
inversions :: AbsPitch -> [Int] -> [[AbsPitch]]
inversions root shape = zipWith (map . (+)) lowest (map intToPit shapes)
  where
    shapes = iterate intInvert shape
    lowest = scanl (+) root (map head shapes)

bar :: (AbsPitch, [Int]) -> Music AbsPitch
bar (root, shape) = instrument RhodesPiano (phrase [Dyn (Loudness 68)] comping)
  :=: instrument FretlessBass (phrase [Dyn (Loudness 92)] bass)
  where
    comping = polyphony (line (zipWith note [dqn, dqn, qn] (inversions root shape)))
    bass = transpose (-12) (note dhn root :+: note qn (root + approach))
    -- A dominant leans on its seventh, whichever way up it is written.
    approach = if sameIntChord shape dominant7 then -2 else 7

main :: Music AbsPitch
main = times 2 $ line $ map bar
  [ (50, minor7), (55, dominant7), (48, major7), (53, major7)
  , (52, minor7), (57, dominant7), (50, minor7), (55, dominant7)
  ]
