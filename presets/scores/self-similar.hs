-- A melody in which each note of a germ becomes the whole germ,
-- played against its own slower levels.
-- tempo: 72

-- Steps of the scale, and shares of the time.
germ :: [SNote]
germ = [(0, 1/4), (2, 1/8), (1, 1/8), (4, 1/4), (-2, 1/4)]

level :: Int -> AbsPitch -> Music AbsPitch
level depth tonic = slow 16 $ line
  [ note share (degree Lydian tonic (1 + step))
  | (step, share) <- fringe depth (selfSim germ)
  ]

voice :: InstrumentName -> Rational -> Music AbsPitch -> Music AbsPitch
voice player loudness = instrument player . phrase [Dyn (Loudness loudness)]

main :: Music AbsPitch
main = chord
  [ voice Cello 70 (level 1 41 :+: note 2 41)
  , voice Clarinet 66 (level 2 53 :+: note 2 60)
  , voice Vibraphone 86 (level 3 65 :+: note 2 69)
  ]
