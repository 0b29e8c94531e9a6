-- # Temporal media

-- | Another name for `Music`: a set of timed values and a length. `pure x` is one endless note,
-- `<>` plays in sequence and `<|>` at once. `<*>`, `<*` and `*>` give a note wherever two notes
-- overlap. `>>=` replaces each note with a piece, moved to its onset and cut to its length.
type Media a = Music a

-- | A start, and an end unless it is endless.
type Interval = (Dur, Maybe Dur)

-- | Timing with no pitches.
type Rhythm = Music ()

instance Functor Music where
  fmap change m = mMap change m

instance Applicative Music where
  pure x = note endless x
  functions <*> values = overlap within ($) functions values
  left <* right = overlap (\l r -> within l (untransposed r)) const left right
  left *> right = overlap (\l r -> within (untransposed l) r) (const id) left right

instance Monad Music where
  m >>= figure = adornEach m (const figure)

instance MonadFail Music where
  fail _ = rest 0

instance Alternative Music where
  empty = rest 0
  x <|> y = x :=: y

instance Semigroup (Music a) where
  x <> y = x :+: y

instance Monoid (Music a) where
  mempty = rest 0

-- | Plays the piece that each note holds, as `join` does. Given a function first, it makes those
-- pieces with it. `adorn mordent (c 5 hn)`
adorn :: Music (Music a) -> Music a
adorn x
  | isFunction x = adornWith x
  | otherwise = adornEach x (const id)

adornWith :: (a -> Music b) -> Music a -> Music b
adornWith make m = m >>= make

-- | A whole note for each value. `fromList [60, 64, 67]`
fromList :: [a] -> Music a
fromList xs = line (map (note wn) xs)

-- | A piece of a length from intervals with values, cut to that length. `Nothing` is endless.
-- `fromIntervals (Just 2) [((0, Just 1), 60), ((1/2, Nothing), 67)]`
fromIntervals :: Maybe Dur -> [(Interval, a)] -> Music a
fromIntervals total intervals = foldr (:=:) (rest len) notes
  where
    len = fromMaybe endless total
    notes = [ offset start (note (stop - start) x)
            | ((start, end), x) <- intervals, let stop = maybe len (min len) end, stop > start ]

-- | The notes of a piece as intervals with values, by onset.
toIntervals :: Music a -> [(Interval, a)]
toIntervals m = foldSounds interval [] (itemsFrom 0 m)
  where
    interval start len style x later
      | len > 0 = ((start, finite (start + len)), raise (transposition style) x) : later
      | otherwise = later

finite :: Dur -> Maybe Dur
finite len = if len == endless then Nothing else Just len

-- | The length of a piece, or `Nothing` if `pure`, `forever` or `together` makes it endless.
duration :: Music a -> Maybe Dur
duration m = finite (extent m)

-- | Plays faster by a factor. `hasten 8 (60 <$ beat "x,xx")` has eighth notes.
hasten :: Rational -> Music a -> Music a
hasten rate m = tempo rate m

-- | Plays slower by a factor.
slow :: Rational -> Music a -> Music a
slow factor m = tempo (1 / factor) m

-- | Turns each note that holds a list into a chord. `polyphony (fromList (chords "C G"))`
polyphony :: Music [a] -> Music a
polyphony m = Timeline (knownEndless m) (\t -> mapSounds voices (itemsFrom t m))
  where voices start len style xs later = foldr (Sound start len style) later xs

-- | Plays pieces at once, each starting a length later than the one before.
-- `staircase qn [c 4 wn, e 4 wn, g 4 wn]`
staircase :: Dur -> [Music a] -> Music a
staircase _ [] = rest 0
staircase _ [m] = m
staircase step (m : ms) = m :=: offset step (staircase step ms)

-- | A pitch, the semitone above it, and the pitch again for ever. `c 5 hn >>= mordent`
mordent :: a -> Music a
mordent x = note tn x :+: note tn (raise 1 x) :+: note endless x

-- | A rhythm with a whole note for each character but spaces: `x` is a hit, `o` a soft one, `_`
-- ties, and anything else rests. `38 <$ hasten 8 (beat "x,o, x_,o")`
beat :: String -> Rhythm
beat text = line (steps (filter (not . isSpace) text))
  where
    steps [] = []
    steps (mark : more) = case span (== '_') more of
      (ties, later) -> step mark (wn + length ties) : steps later
    step mark len
      | mark == 'x' = hit mark len
      | mark == 'o' = phrase [Dyn (Loudness 60)] (hit mark len)
      | otherwise = rest len
    hit mark len = Prim (primWrittenLike mark (Note len ()))

-- | A guitarist's strum, a whole note long. `polyphony (fromList (chords "G")) <* campfire`
campfire :: Rhythm
campfire = hasten 16 (beat "x,xx ,xxx x,xx ,xxx")

-- | An ensemble. Each piece loops for ever over its own length, rounded up to whole notes.
-- `together [c 3 wn, line [g 4 dqn, e 4 dqn, d 4 dqn]]`
together :: [Music a] -> Music a
together ms = chord (map (Loop wn) ms)

-- | An endless piece made of slots of one length. The function gets each slot's number, from 0,
-- and what it makes is cut or padded to fit. Playback can jump to any slot at once.
-- `every hn (\n -> note hn (60 + mod n 5))`
every :: Dur -> (Int -> Music a) -> Music a
every len make
  | len <= 0 = error "the slots of `every` need a length above zero"
  | otherwise = Timeline True (\t -> slots t (floor (t / len)))
  where slots t n = Tick (n * len) (placed t (n * len) len (make n) (slots t (n + 1)))
