-- # Curves

-- | Numbers over time. `note d x` holds x, `ramp` moves, and a rest holds what came before.
type Curve = Music Double

-- | A curve that goes straight from one value to another. `ramp wn 0 12`
ramp :: Dur -> Double -> Double -> Curve
ramp len from to = Modify Sloped (note len from :+: note 0 to)

-- A ramp is held as its two ends, so that whatever changes values or turns time round works on it.
rampParts :: Music a -> (Dur, a, a)
rampParts m = case noteValues m of values -> (extent m, head values, last values)

playRamp :: Music a -> Music a
playRamp m = case rampParts m of (len, from, to) -> Modify (Rising (to - from)) (note len from)

-- The part of a ramp between two times.
rampBetween :: Dur -> Dur -> Music a -> Music a
rampBetween start end m
  | start <= 0 && end >= len || len == endless = Modify Sloped m
  | start >= len = rest 0
  | otherwise = ramp (min len end - start) (at start) (at (min len end))
  where
    (len, from, to) = rampParts m
    at t = from + (to - from) * t / len

-- | Bends the notes by a curve of semitones. `bend (ramp wn 0 12) (a 4 wn)`
bend :: Curve -> Music a -> Music a
bend curve m = Modify (Curved (-6) 0 curve) m

-- | Turns the notes up or down by a curve of decibels. `gain (ramp wn 0 (-24)) (a 4 wn)`
gain :: Curve -> Music a -> Music a
gain curve m = Modify (Curved (-5) 0 curve) m

-- | Places the notes by a curve from -1 on the left to 1 on the right.
pan :: Curve -> Music a -> Music a
pan curve m = Modify (Curved (-4) 0 curve) m

-- | Moves the notes' filters by a curve of semitones, as the Cutoff knob does.
cutoff :: Curve -> Music a -> Music a
cutoff curve m = Modify (Curved (-3) 0 curve) m

-- | Moves the pitch wheel of the parts by a curve of semitones. Unlike `bend`, it also moves the
-- notes that ring on, and all others of those parts.
wheel :: Curve -> Music a -> Music a
wheel curve m = Modify (Curved (-2) 0 curve) m

-- | Sets the channel pressure of the parts by a curve from 0 to 127.
pressure :: Curve -> Music a -> Music a
pressure curve m = Modify (Curved (-1) 0 curve) m

-- | Sets a MIDI controller of the parts by a curve from 0 to 127. The innermost wins.
-- `control 64 (note wn 127) (line [c 4 qn, e 4 qn, g 4 hn])`
control :: Int -> Curve -> Music a -> Music a
control number curve m
  | number `elem` [0, 32] = error "this controller chooses banks\nuse `bank` or `kit`"
  | number < 0 || number > 119 = error ("a controller goes from 1 to 119, but this one is " ++ show number)
  | otherwise = Modify (Curved number 0 curve) m

-- The length, first value and last value of each straight piece between two times.
curveLines :: Dur -> Dur -> Curve -> [(Double, Double, Double)]

-- What a curve does over a length, from its end to its start.
curveBackwards :: Dur -> Dur -> Curve -> Curve
curveBackwards skipped len curve = line (map turned (reverse (curveLines skipped (skipped + len) curve)))
  where turned (size, from, to) = if from /= from then note size 0 else ramp size to from

-- Written time to played time.
data Warp

warpOf :: Dur -> Dur -> Curve -> Warp

playedTime, writtenTime :: Warp -> Dur -> Dur

warpedStyle :: Warp -> Style -> Style

-- | Changes the tempo as the music goes, by a curve of factors over its written time.
-- `pace (ramp 2 1 0.5) (times 8 (c 4 qn))`
pace :: Curve -> Music a -> Music a
pace curve m
  | reach == endless = error "an endless piece needs a pace that ends\nput the `pace` inside `forever`"
  | otherwise = warp `seq` Timeline (knownEndless m) (\t -> played (itemsFrom (writtenTime warp t) m))
  where
    reach = if knownEndless curve then extent m else extent curve
    warp = warpOf 0 (reach + 1 / 1024) curve
    at = playedTime warp
    played (Sound start len style x later) = case at start of
      !onset -> Sound onset (at (start + len) - onset) (warpedStyle warp style) x (played later)
    played (Tick t later) = Tick (at t) (played later)
    played (End len) = End (at len)

-- # Parts

-- | Takes the General MIDI instruments from a bank of the font. `bank 8 (instrument Harpsichord (c 4 qn))`
bank :: Int -> Music a -> Music a
bank number m = Modify (InBank number) m

-- | Plays the drums on the font's kit of this program number. `kit 25 (perc BassDrum1 qn)`
kit :: Int -> Music a -> Music a
kit number m = Modify (InKit number) m

-- | Gives music controllers of its own, apart from other music on its instruments, and this MIDI
-- channel in an export. Channels from 17 on are on further ports.
channel :: Int -> Music a -> Music a
channel number m = Modify (OnChannel number) m

-- # Tuning

-- | The steps of a scale, for `tuning`.
data Tuning = Steps [Double]

-- | Gives the keys new pitches, with key 60 where it was. The innermost wins, and drums stay.
-- `tuning (edo 19) (line (map (note en) [60 .. 79]))`
tuning :: Tuning -> Music a -> Music a
tuning (Steps steps) m = Modify (Retuned steps) m

-- | The octave in equal steps.
edo :: Double -> Tuning
edo count = if count > 0 then Steps [12 / count] else error "an octave needs more than zero steps"

-- | The frequencies of the steps above key 60, as ratios to it. The last is the period.
-- `tuning (ratios [9/8, 5/4, 3/2, 7/4, 2]) (note qn 61)`
ratios :: [Double] -> Tuning
ratios steps = Steps (map semitonesOf steps)

semitonesOf :: Double -> Double
semitonesOf ratio = if ratio > 0 then 12 * logBase 2 ratio else error "a ratio must be above zero"

withDetune :: Double -> Style -> Style

-- | Tunes each chord pure around its root, which keeps its pitch. A held note stays as it began.
justly :: Music a -> Music a
justly m = Timeline (knownEndless m) (\t -> chordwise [] (itemsFrom (max 0 (t - 4)) m))
  where
    -- `ringing` holds the ends and keys of earlier notes.
    chordwise ringing items@(Sound start _ _ _ _) = foldr retuned (length sounding `seq` chordwise sounding later) notes
      where
        (notes, later) = atOnset start items
        sounding = filter ((> start) . fst) ringing
          ++ [(start + len, keyIn style x) | (len, style, x) <- notes, not (isDrum style)]
        keys = map (round . snd) sounding
        classes = nub (map (`mod` 12) (sort keys))
        root = snd (maximumBy (comparing fst) [(rootedness key, key) | key <- reverse classes])
        rootedness key = sum [[10, 0, 1, 1, 3, 0, 0, 5, 0, 0, 2, 0] !! mod (other - key) 12 | other <- classes]
        seventh = if mod (root + 4) 12 `elem` classes then 7/4 else 9/5
        pureRatios = [1, 16/15, 9/8, 6/5, 5/4, 4/3, 7/5, 3/2, 8/5, 5/3, seventh, 15/8]
        retuned (len, style, x)
          | isDrum style = Sound start len style x
          | otherwise = Sound start len (withDetune (semitonesOf (pureRatios !! step) - step) style) x
          where step = mod (round (keyIn style x) - root) 12
    chordwise ringing (Tick t later) = Tick t (chordwise ringing later)
    chordwise _ end = end
    keyIn style x = soundingKey style (keyOf x)

-- # Listening

-- | The Macro knob of this number, from 0 to 1. `note wn (60 + round (12 * macro 1))`
macro :: Int -> Double

-- | The keys that are down, lowest first. While a playing score reads them, they do not sound by themselves.
held :: [AbsPitch]

-- # Mini-notation

data Pattern

parsePattern :: String -> Pattern

-- In whole cycles.
longestStep :: Pattern -> Int

patternCycle :: Pattern -> Int -> [(Dur, Dur, Style, AbsPitch)]

-- | A pattern in the notation of Tidal and Strudel, endless, with a cycle to the whole note.
-- `mini "c4 [e4 g4] <a4 b4>*2 ~"`
mini :: String -> Music AbsPitch
mini text = steps `seq` Timeline True (\t -> cycles (max 0 (floor t - longestStep steps)))
  where
    steps = parsePattern text
    cycles n = Tick n (foldr sound (cycles (n + 1)) (patternCycle steps n))
    sound (start, len, style, key) = Sound start len style key
