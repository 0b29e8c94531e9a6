-- # Scales and chords

-- | `Major` is `Ionian` and `Minor` is `Aeolian`.
data Mode = Major | Minor | Ionian | Dorian | Phrygian | Lydian | Mixolydian | Aeolian | Locrian
  | CustomMode String

-- | The semitones above the tonic of a mode's seven notes.
-- `modeSteps Dorian == [0, 2, 3, 5, 7, 9, 10]`
modeSteps :: Mode -> [Int]
modeSteps mode = scanl (+) 0 (take 6 (drop rotation (cycle [2, 2, 1, 2, 2, 2, 1])))
  where
    rotation = case mode of
      Major -> 0
      Minor -> 5
      CustomMode _ -> 0
      _ -> fromEnum mode - fromEnum Ionian

-- | An octave of a mode, rising from a note. `scale Dorian (d 4 en)`
scale :: Mode -> Music a -> Music a
scale mode tonic = line [shiftPitches step tonic | step <- modeSteps mode ++ [12]]

-- | A degree of a mode on a pitch or a key. 1 is the tonic, 8 its octave, and 0 the note below it.
-- `degree Minor 57 3 == 60`
degree :: Mode -> a -> Int -> a
degree mode tonic = \number -> rekey (+ above number) tonic
  where
    steps = modeSteps mode
    above number = primWrittenLike number (12 * ((number - 1) `div` 7) + steps !! ((number - 1) `mod` 7))

-- | The three-note chord on a degree of a mode. `triad Major 60 5 == [67, 71, 74]`
triad :: Mode -> a -> Int -> [a]
triad mode tonic number = map (degree mode tonic) [number, number + 2, number + 4]

-- | The keys of named chords, with roots from 60 to 71. After the root and any `#` or `b` come
-- `m`, `dim`, `aug`, `5`, `6`, `7`, `maj7`, `9`, `11`, `13`, `sus2`, `sus4`, `add9`, alterations such as
-- `b5`, and a bass such as `/G`. `chords "am G7" == [[69, 72, 76], [67, 71, 74, 77]]`
chords :: String -> [[AbsPitch]]
chords text = map named (words text)
  where
    named name = map (primWrittenLike (head name)) (bass ++ map (root +) (sort (quality [0, 4, 7] suffix)))
      where
        (symbol, slash) = break (== '/') name
        (root, suffix) = rootOf symbol
        bass = case slash of
          [] -> []
          _ : letters | (key, []) <- rootOf letters -> [root - 1 - (root - key - 1) `mod` 12]
          _ -> unknown
        rootOf (letter : more) | Just key <- lookup (toUpper letter) (zip "CDEFGAB" (modeSteps Major)) =
          let (signs, after) = span (`elem` "#b♯♭") more
          in (60 + (key + sum [if sign `elem` "#♯" then 1 else -1 | sign <- signs]) `mod` 12, after)
        rootOf _ = unknown
        quality steps [] = nub steps
        quality steps marks = fromMaybe unknown $ listToMaybe
          [quality (change steps) more | (mark, change) <- chordMarks, Just more <- [stripPrefix mark marks]]
        unknown =
          error ("`" ++ name ++ "` is not a chord name\nwrite names such as C, am, F#m7, Bbmaj7, Gsus4, bdim or C/G")

-- Longer marks come before the ones that they start with.
chordMarks :: [(String, [Int] -> [Int])]
chordMarks =
  [ ("maj7", adding [11]), ("maj9", adding [11, 14]), ("maj", id)
  , ("M7", adding [11]), ("M9", adding [11, 14]), ("M", id)
  , ("min", moving 4 3), ("m", moving 4 3), ("dim7", adding [9] . diminished), ("dim", diminished)
  , ("aug", moving 7 8), ("+", moving 7 8), ("sus2", moving 4 2), ("sus4", moving 4 5), ("sus", moving 4 5)
  , ("add9", adding [14]), ("add11", adding [17]), ("add2", adding [2]), ("add4", adding [5])
  , ("5", delete 4), ("69", adding [9, 14]), ("6", adding [9]), ("7", adding [10]), ("9", adding [10, 14])
  , ("11", adding [10, 14, 17]), ("13", adding [10, 14, 21])
  , ("b5", moving 7 6), ("#5", moving 7 8), ("b9", adding [13])
  , ("#9", adding [15]), ("#11", adding [18]), ("b13", adding [20])
  ]
  where
    adding = flip (++)
    moving from to = map (\step -> if step == from then to else step)
    diminished = moving 4 3 . moving 7 6

-- | Keeps the first chord, and puts each later one in the inversion and octave that moves the
-- voices least. `voiceLead (chords "C F") == [[60, 64, 67], [60, 65, 69]]`
voiceLead :: [[AbsPitch]] -> [[AbsPitch]]
voiceLead [] = []
voiceLead (opening : later) = scanl nearest opening later
  where
    nearest previous keys
      | null previous || null keys || null opening = keys
      | otherwise = snd (minimum [(cost previous voicing, voicing) | voicing <- voicings keys])
    -- Staying within an octave of the opening keeps a long progression from drifting.
    voicings keys =
      [ sort [low + (key - low) `mod` 12 | key <- keys] | low <- [minimum opening - 6 .. minimum opening + 5] ]
    cost xs ys = reach xs ys + reach ys xs
    reach xs ys = sum [minimum [abs (x - y) | y <- ys] | x <- xs]

-- | A chord in pitch normal form: rising from 0. `pitNormal [67, 60, 64] == [0, 4, 7]`
pitNormal :: [AbsPitch] -> [AbsPitch]
pitNormal keys = map (subtract (minimum keys)) (sort (nub keys))

-- | From pitch to interval normal form, whose last step returns to the start.
-- `pitToInt [0, 4, 7] == [4, 3, -7]`
pitToInt :: [AbsPitch] -> [Int]
pitToInt keys = zipWith (-) (drop 1 keys ++ take 1 keys) keys

-- | From interval to pitch normal form. `intToPit [4, 3, -7] == [0, 4, 7]`
intToPit :: [Int] -> [AbsPitch]
intToPit steps = init (scanl (+) 0 steps)

-- | The next inversion of a chord in pitch normal form. `pitInvert [0, 4, 7] == [0, 3, 8]`
pitInvert :: [AbsPitch] -> [AbsPitch]
pitInvert [] = []
pitInvert (lowest : others) = pitNormal (others ++ [lowest + 12])

-- | The next inversion of a chord in interval normal form.
intInvert :: [Int] -> [Int]
intInvert steps = pitToInt (pitInvert (intToPit steps))

-- | Whether chords in pitch normal form have the same quality, whatever their inversions.
-- `samePitChord [0, 4, 7] [0, 5, 9] == True`
samePitChord :: [AbsPitch] -> [AbsPitch] -> Bool
samePitChord x y = closed y `elem` take (length x + 1) (iterate pitInvert (closed x))
  where closed keys = pitNormal (map (`mod` 12) keys)

-- | `samePitChord` for interval normal form.
sameIntChord :: [Int] -> [Int] -> Bool
sameIntChord x y = samePitChord (intToPit x) (intToPit y)
