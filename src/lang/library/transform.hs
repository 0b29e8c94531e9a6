-- # Transforming music

-- | The written length of a piece. `dur (c 4 qn :+: d 4 hn) == 3/4`
dur :: Music a -> Dur
dur m
  | len == endless = error "an endless piece has no duration\ntake a part of it with `cut`"
  | otherwise = len
  where len = extent m

endless :: Dur
endless = primFloat 1 / 0

-- As `dur`, but a piece that is known to be endless gives `endless`.
extent :: Music a -> Dur
extent m = after zero m
  where
    zero = 0 % 1
    after _ (Loop _ _) = endless
    after t (Timeline isEndless from) = if isEndless then endless else t + itemsLength (from 0)
    after t (x :+: y) = let t' = after t x in if t' == endless then t' else after t' y
    after t (Prim (Note len _)) = t + len
    after t (Prim (Rest len)) = t + len
    after t (x :=: y) = max (after t x) (after t y)
    after t (Modify (Tempo rate) x) = t + after zero x / rate
    after t (Modify _ x) = after t x

-- | The start of a piece, up to a length. It works on endless pieces.
-- `cut 2 (forever (c 4 qn))`
cut :: Dur -> Music a -> Music a
cut len _ | len <= 0 = rest 0
cut len (Loop 0 m) = cutLoop len m
cut len (Timeline _ from) = Timeline False (\t -> cutItems len (from (min t len)))
cut len (x@(Prim (Note old _)) :+: y) | old > 0 && old <= len = x :+: cut (len - old) y
cut len (x :+: y) = case cutMeasured len x of (x', used) -> x' :+: cut (len - used) y
cut len (Prim (Note old x)) = if old > 0 then note (min old len) x else rest 0
cut len (Prim (Rest old)) = rest (max 0 (min old len))
cut len (x :=: y) = cut len x :=: cut len y
cut len (Modify control@(Tempo rate) m) = Modify control (cut (len * rate) m)
cut len (Modify Sloped m) = rampBetween 0 len m
cut len (Modify control m) = Modify control (cut len m)

-- The rounds that fit whole share one body, which is known to end once it has been measured.
cutLoop :: Dur -> Music a -> Music a
cutLoop len m = case cutMeasured len m of
    (m', used) ->
      m' :+: (if used > 0 && used < len then rounds m' used (len - used) else cut (len - used) (forever m))
  where rounds whole period left =
          if period < left then whole :+: rounds whole period (left - period) else cut left (forever m)

-- Gives the length too, so that a line nested to the left is measured only once.
cutMeasured :: Dur -> Music a -> (Music a, Dur)
cutMeasured len _ | len <= 0 = (rest 0, 0)
cutMeasured len m@(Timeline _ _) = let m' = cut len m in (m', extent m')
cutMeasured len m@(Prim (Note old _)) | old > 0 && old <= len = (m, old)
cutMeasured len (x :+: y) = case cutMeasured len x of
  (x', used) -> let y' = cut (len - used) y in (x' :+: y', used + extent y')
cutMeasured len m = let m' = cut len m in (m', extent m')

-- | A piece without its start. `remove qn (c 4 hn)`
remove :: Dur -> Music a -> Music a
remove len m | len <= 0 = m
remove len (x :+: y) = case removeMeasured len x of (x', whole) -> x' :+: remove (len - whole) y
remove len (Prim (Note old x)) = if old > len then note (old - len) x else rest 0
remove len (Prim (Rest old)) = rest (max 0 (old - len))
remove len (x :=: y) = remove len x :=: remove len y
remove len (Modify control@(Tempo rate) m) = Modify control (remove (len * rate) m)
remove len (Modify Sloped m) = rampBetween len endless m
remove len (Modify (Curved target skipped curve) m) = Modify (Curved target (skipped + len) curve) (remove len m)
remove len (Modify control m) = Modify control (remove len m)

-- Also gives the length before anything was removed.
removeMeasured :: Dur -> Music a -> (Music a, Dur)
removeMeasured len (x :+: y) = (x' :+: remove (len - whole) y, whole + extent y)
  where (x', whole) = removeMeasured len x
removeMeasured len m = (remove len m, extent m)

-- | Drops the notes and rests that have no length.
removeZeros :: Music a -> Music a
removeZeros m = case m of
    x :+: y -> joinWith (:+:) (removeZeros x) (removeZeros y)
    x :=: y -> joinWith (:=:) (removeZeros x) (removeZeros y)
    Modify Sloped _ -> m
    Modify control x -> Modify control (removeZeros x)
    _ -> m
  where
    joinWith both x y
      | isZero x = y
      | isZero y = x
      | otherwise = both x y
    isZero (Prim p) = dur (Prim p) == 0
    isZero _ = False

-- | Plays a piece backwards.
retro :: Music a -> Music a
retro m = backwards 0 m
  where
    noEnd = error "an endless piece cannot be played backwards\ntake a part of it with `cut`"
    -- A line that goes on for a million pieces, as one of a `cycle` does, counts as endless.
    backwards depth x | depth > 1000000 || depth == 0 && knownEndless x = noEnd
    backwards _ (Loop _ _) = noEnd
    backwards depth (x :+: y) = backwards (depth + 1) y :+: backwards 1 x
    backwards depth x@(_ :=: _) = fst (measured depth x)
    backwards depth (Modify (Curved target skipped curve) x) =
      Modify (Curved target 0 (curveBackwards skipped (dur x) curve)) (backwards (depth + 1) x)
    backwards depth (Modify control x) = Modify control (backwards (depth + 1) x)
    backwards _ x = x
    -- Gives the length too, so that nested chords are measured only once.
    measured depth _ | depth > 400000 = noEnd
    measured _ (Loop _ _) = noEnd
    measured depth (x :+: y) = case (measured 1 x, measured (depth + 1) y) of
      ((x', a), (y', b)) -> (y' :+: x', a + b)
    measured depth (x :=: y) = case (measured 1 x, measured (depth + 1) y) of
      ((x', a), (y', b))
        | a > b -> (x' :=: offset (a - b) y', a)
        | otherwise -> (offset (b - a) x' :=: y', b)
    measured _ x = (backwards 1 x, dur x)

-- | Turns a piece upside down around its first note.
invert, invert1 :: Music a -> Music a
invert m = case noteValues m of
  first : _ -> invertAt first m
  [] -> m
invert1 m = invert m

-- | Turns a piece upside down around a pitch. `invertAt (D, 4) (c 4 qn)`
invertAt, invertAt1 :: Pitch -> Music a -> Music a
invertAt axis m = mMap (rekey (2 * keyOf axis -)) m
invertAt1 axis m = invertAt axis m

-- | Inverts, then plays backwards.
retroInvert :: Music a -> Music a
retroInvert m = retro (invert m)

-- | Plays backwards, then inverts.
invertRetro :: Music a -> Music a
invertRetro m = invert (retro m)

-- | The list that `line` was given.
lineToList :: Music a -> [Music a]
lineToList (m :+: ms) = m : lineToList ms
lineToList (Prim (Rest 0)) = []
lineToList _ = error "`lineToList` needs music that `line` made\nsuch music ends in `rest 0`"

-- | Changes the value of every note. It is `fmap` for music.
mMap :: (a -> b) -> Music a -> Music b
mMap change (Loop grid m) = Loop grid (mMap change m)
mMap change (Timeline isEndless from) =
  Timeline isEndless (mapSounds (\start len style x -> Sound start len style (change x)) . from)
mMap change (x :+: y) = mMap change x :+: mMap change y
mMap change (Prim p) = Prim (pMap change p)
mMap change (x :=: y) = mMap change x :=: mMap change y
mMap change (Modify control m) = Modify control (mMap change m)

-- | Changes the value of one note.
pMap :: (a -> b) -> Primitive a -> Primitive b
pMap change (Note len x) = Note len (change x)
pMap _ silence = silence

-- | Replaces each of the four constructors of a piece with a function.
mFold :: (Primitive a -> b) -> (b -> b -> b) -> (b -> b -> b) -> (Control -> b -> b) -> Music a -> b
mFold onPrimitive inSequence atOnce onControl = fold
  where
    fold (Prim p) = onPrimitive p
    fold (x :+: y) = inSequence (fold x) (fold y)
    fold (x :=: y) = atOnce (fold x) (fold y)
    fold (Modify control m) = onControl control (fold m)

-- The values of the notes, in the order they are written.
noteValues :: Music a -> [a]
noteValues m = before m []
  where
    before (Loop _ x) _ = before x []
    before (Prim (Note _ x)) later = x : later
    before (Prim _) later = later
    before (x :+: y) later = before x (before y later)
    before (x :=: y) later = before x (before y later)
    before (Modify _ x) later = before x later

-- | Moves the notes themselves by semitones, where `transpose` adds a control.
shiftPitches, shiftPitches1 :: AbsPitch -> Music a -> Music a
shiftPitches semitones m = mMap (rekey (semitones +)) m
shiftPitches1 semitones m = shiftPitches semitones m

-- | Divides the written lengths by a factor, where `tempo` adds a control.
scaleDurations :: Rational -> Music a -> Music a
scaleDurations rate (Loop grid m) = Loop (grid / rate) (scaleDurations rate m)
scaleDurations rate (x :+: y) = scaleDurations rate x :+: scaleDurations rate y
scaleDurations rate (Prim (Note len x)) = note (len / rate) x
scaleDurations rate (Prim (Rest len)) = rest (len / rate)
scaleDurations rate (x :=: y) = scaleDurations rate x :=: scaleDurations rate y
scaleDurations rate (Modify (Curved target skipped curve) m) =
  Modify (Curved target (skipped / rate) (tempo rate curve)) (scaleDurations rate m)
scaleDurations rate (Modify control m) = Modify control (scaleDurations rate m)

-- | Gives a whole piece to one instrument, whatever it had before.
changeInstrument :: InstrumentName -> Music a -> Music a
changeInstrument name m = instrument name (removeInstruments m)

-- | Takes out every choice of instrument.
removeInstruments :: Music a -> Music a
removeInstruments (Loop grid m) = Loop grid (removeInstruments m)
removeInstruments (x :+: y) = removeInstruments x :+: removeInstruments y
removeInstruments (x :=: y) = removeInstruments x :=: removeInstruments y
removeInstruments (Modify (Instrument _) m) = removeInstruments m
removeInstruments (Modify control m) = Modify control (removeInstruments m)
removeInstruments m = m

-- | Rising lower bounds on a length. The last, if there is one, is the length.
type LazyDur = [Dur]

-- | The length of a piece that may be endless, as a `LazyDur`.
durL :: Music a -> LazyDur
durL m = marks 0 1 m (const [])
  where
    marks t unit (x :+: y) next = marks t unit x (\t' -> marks t' unit y next)
    marks t unit x@(Prim _) next = let end = t + unit * extent x in end `seq` end : next end
    marks t unit (Modify (Tempo rate) x) next = marks t (unit / rate) x next
    marks t unit (Modify _ x) next = marks t unit x next
    marks t unit (x :=: y) next = continue t (mergeLD (alone x) (alone y))
      where
        alone voice = marks t unit voice (const [])
        continue end [] = next end
        continue _ (end : later) = end : continue end later

-- | The longer of two such lengths.
mergeLD :: LazyDur -> LazyDur -> LazyDur
mergeLD xs ys = mergeBy compare xs ys

-- | The shorter of such a length and a plain one.
minL :: LazyDur -> Dur -> Dur
minL [] len = len
minL (bound : later) len
  | bound >= len = len
  | null later = bound
  | otherwise = minL later len

-- | As `cut`, to a length from `durL`.
cutL :: LazyDur -> Music a -> Music a
cutL bounds m = from 0 1 bounds m
  where
    from t unit ends x = case dropWhile (<= t) ends of
      [] -> rest 0
      later -> inside t unit later x
    inside t unit ends (x :+: y) = case measured t unit ends x of
      (x', t', ends') -> x' :+: from t' unit ends' y
    inside t unit ends (Prim (Note len x)) = note (fitted t unit ends len) x
    inside t unit ends (Prim (Rest len)) = rest (fitted t unit ends len)
    inside t unit ends (x :=: y) = inside t unit ends x :=: inside t unit ends y
    inside t unit ends (Modify control@(Tempo rate) x) = Modify control (inside t (unit / rate) ends x)
    inside t unit ends (Modify Sloped x) = rampBetween 0 (fitted t unit ends (extent x)) x
    inside t unit ends (Modify control x) = Modify control (inside t unit ends x)
    -- Also gives the time and the bounds after it, so that nesting to the left costs nothing.
    measured t unit ends (x :+: y) = case measured t unit ends x of
      (x', t', ends') -> let later = dropWhile (<= t') ends'
                             y' = from t' unit later y
                         in (x' :+: y', t' + unit * extent y', later)
    measured t unit ends x = let x' = inside t unit ends x in (x', t + unit * extent x', ends)
    fitted t unit ends len = (minL ends (t + unit * len) - t) / unit

-- | Plays two pieces at once until the shorter ends. Either or both may be endless.
-- `forever (c 4 en) /=: g 4 wn`
(/=:) :: Music a -> Music a -> Music a
x /=: y = upTo y x :=: upTo x y
  where upTo limit m = if knownEndless limit then m else cutL (durL limit) m

-- # Trills and cascades

-- | Alternates each note with the one some semitones away, in steps of a length.
-- `trill 2 tn (c 5 hn)`
trill :: Int -> Dur -> Music a -> Music a
trill semitones step m = case m of
  Prim (Note len x)
    | step <= 0 -> error "the notes of a trill need a length above zero"
    | step < len -> note step x :+: trill (-semitones) step (note (len - step) (raise semitones x))
  x :+: y -> trill semitones step x :+: trill semitones step y
  x :=: y -> trill semitones step x :=: trill semitones step y
  Modify control@(Tempo rate) x -> Modify control (trill semitones (step * rate) x)
  Modify control x -> Modify control (trill semitones step x)
  _ -> m

-- | As `trill`, starting on the other note.
trill' :: Int -> Dur -> Music a -> Music a
trill' semitones step m = trill (-semitones) step (transpose semitones m)

-- | As `trill` and `trill'`, with a number of notes in place of their length.
-- `trilln 2 5 (c 5 qn)`
trilln, trilln' :: Int -> Int -> Music a -> Music a
trilln semitones count m = trill semitones (dur m / count) m
trilln' semitones count m = trill' semitones (dur m / count) m

-- | Repeats each note in steps of a length. `roll tn (perc AcousticSnare hn)`
roll :: Dur -> Music a -> Music a
roll step m = trill 0 step m

-- | As `roll`, with a number of notes in place of their length.
rolln :: Int -> Music a -> Music a
rolln count m = trilln 0 count m

-- | A cascade of copies. The first function makes each copy from the one before, and the second
-- applies to all that follow. `rep (transpose 5) (offset tn) 8 (c 4 tn)`
rep :: (Music a -> Music a) -> (Music a -> Music a) -> Int -> Music a -> Music a
rep vary place count m
  | count <= 0 = rest 0
  | otherwise = m :=: place (rep vary place (count - 1) (vary m))

-- | A step of a self-similar melody: semitones and a length.
type SNote = (AbsPitch, Dur)

-- | A step, and the melody that replaces it one level down.
data Cluster = Cluster SNote [Cluster]

-- | Every level of the melody in which each step is a copy of the whole.
selfSim :: [SNote] -> Cluster
selfSim germ = Cluster (0, 0) (map grow germ)
  where grow step@(key, len) = Cluster step [grow (key + k, len * l) | (k, l) <- germ]

-- | One level of such a melody. Level 1 is the pattern itself.
fringe :: Int -> Cluster -> [SNote]
fringe level (Cluster step below)
  | level <= 0 = [step]
  | otherwise = concatMap (fringe (level - 1)) below

-- | Plays one level of a self-similar melody, starting from key 0.
-- `transpose 60 (selfSimilar 3 [(0, 1/2), (7, 1/4), (4, 1/4)])`
selfSimilar :: Int -> [SNote] -> Music Pitch
selfSimilar level germ = line [note len (pitch key) | (key, len) <- fringe level (selfSim germ)]
