-- Cascades: `rep` piles up copies of one note into a run, and copies of the run into a wave.
-- tempo: 60

-- Values are steps of a pentatonic scale, so any pile of them sounds well together.
droplet, run, wave :: Music Int
droplet = note qn 0
run = rep (fmap (+ 2)) (offset (sn * 2 / 3)) 6 droplet
wave = rep (fmap (+ 1)) (offset qn) 6 run

pentatonic :: AbsPitch -> Int -> AbsPitch
pentatonic tonic step = tonic + 12 * (step `div` 5) + [0, 2, 4, 7, 9] !! (step `mod` 5)

-- A wave, its echo, and both running back.
tide :: AbsPitch -> Music AbsPitch
tide tonic = rising :+: retro rising
  where
    keys = fmap (pentatonic tonic) wave
    rising = rep (phrase [Dyn (Accent 0.5)]) (offset den) 2 keys :=: rest 2

drone :: AbsPitch -> Music AbsPitch
drone tonic = chord (map (note 4) [tonic - 12, tonic - 5, tonic + 4])

main :: Music AbsPitch
main = line
  [ instrument OrchestralHarp (phrase [Dyn (Loudness 84)] (tide tonic))
      :=: instrument Pad2Warm (phrase [Dyn (Loudness 60)] (drone tonic))
  | tonic <- [53, 56, 51, 53]
  ]
