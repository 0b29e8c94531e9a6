-- Tuplets inside tuplets, over a steady pulse. `tempo (5/4)` fits five notes into the time of four.
-- tempo: 76

run :: Dur -> [AbsPitch] -> Music AbsPitch
run len = line . map (note len)

-- Each of these lasts one bar.
plain, triplets, fives, nested :: Music AbsPitch
plain = run en [69, 72, 76, 79, 81, 79, 76, 72]
triplets = tempo (3/2) (run en [69, 72, 74, 76, 79, 81, 84, 81, 79, 76, 74, 72])
fives = tempo (5/4) $ line
  [run en [67, 74, 79, 81, 86], tempo (3/2) (run en [84, 81, 79]), run en [76, 74, 72]]
nested = tempo (7/4) $ line
  [ run qn [69, 76]
  , tempo (5/4) (run en [81, 79, 76] :+: tempo (3/2) (run en [74, 76, 79]))
  , note dhn 81
  ]

pulse :: Music AbsPitch
pulse = line [run qn [root, root + 7, root + 12, root + 7] | root <- [45, 41, 43, 45]]

main :: Music AbsPitch
main = times 2 $
  instrument Marimba (phrase [Dyn (Loudness 96)] (line [plain, triplets, fives, nested]))
    :=: instrument AcousticGuitarNylon (phrase [Dyn (Loudness 84), Art (Legato 1.5)] pulse)
