-- # Building music

infixr 5 :+:, :=:

-- | A note or a rest, two pieces in sequence, two at once, or a piece under a control.
data Music a = Prim (Primitive a) | Music a :+: Music a | Music a :=: Music a
  | Modify Control (Music a)
  | Loop Dur (Music a)
  | Timeline Bool (Dur -> Items a)

-- The last two are shorthands that let playback seek. `Loop grid m` repeats `m` over its length,
-- rounded up to `grid` unless that is 0. A `Timeline` gives its items from any time on, and says
-- whether it is known to be endless. A pattern for another constructor sees them spelled out.
spellOut :: Music a -> Music a
spellOut loop@(Loop 0 m) = m :+: loop
spellOut loop@(Loop grid m) = m :+: rest (grid * max 1 (ceiling (len / grid)) - len) :+: loop
  where len = dur m
spellOut (Timeline _ from) = spellItems 0 (from 0)
spellOut m = m

-- | A note with its length and value, or a rest.
data Primitive a = Note Dur a | Rest Dur | Compound (Music a)

-- | What `Modify` does to a piece.
data Control = Tempo Rational | Transpose AbsPitch | Instrument InstrumentName
  | Phrase [PhraseAttribute] | KeySig PitchClass Mode | Custom String
  | SetLoudness Rational | ScaleLoudness Rational | ScaleLengths Rational
  | Curved Int Dur Curve | Sloped | Rising Double | Retuned [Double]
  | InBank Int | InKit Int | OnChannel Int | Styled Style

-- | Plays one piece after the other.
(:+:) :: Music a -> Music a -> Music a

-- | Plays two pieces at once. It lasts as long as the longer.
(:=:) :: Music a -> Music a -> Music a

-- | A note of a length and a value: a pitch or a key number, with a volume or attributes if
-- you like. `note qn (C, 4)`
note :: Dur -> a -> Music a
note len x = Prim (Note len x)

-- | Silence of a length.
rest :: Dur -> Music a
rest len = Prim (Rest len)

-- | Plays a list in sequence. `line [c 4 qn, e 4 qn, g 4 hn]`
line :: [Music a] -> Music a
line (m : ms) = m :+: line ms
line [] = rest 0

-- | Plays a list all at once. `chord [c 4 wn, e 4 wn, g 4 wn]`
chord :: [Music a] -> Music a
chord (m : ms) = m :=: chord ms
chord [] = rest 0

-- | As `line` and `chord`, without the closing `rest 0`. The list must not be empty.
line1, chord1 :: [Music a] -> Music a
line1 ms = foldr1 (:+:) ms
chord1 ms = foldr1 (:=:) ms

-- | Repeats a piece a number of times. `times 4 (c 4 qn)`
times :: Int -> Music a -> Music a
times count m = if toInteger count == 0 then rest 0 else m :+: times (count - 1) m

-- | Repeats a piece, or an action, without end.
forever :: Music a -> Music a
forever m
  | isMusic m || primIsOpen m || isList m || isFunction m = Loop 0 m
  | otherwise = repeatAction m

repeatAction :: m a -> m b
repeatAction action = let again = action >>= \_ -> again in again

-- | Starts a piece later. `offset hn (c 4 qn)`
offset :: Dur -> Music a -> Music a
offset len m = rest len :+: m

-- | Plays faster by a factor. A triplet is three in the time of two.
-- `tempo (3/2) (line [c 4 en, d 4 en, e 4 en])`
tempo :: Dur -> Music a -> Music a
tempo rate m = Modify (Tempo rate) m

-- | Moves a piece by semitones, and leaves alone the drums of any `instrument` inside it. Given a list of lists, it swaps rows
-- and columns, as in Data.List.
transpose :: AbsPitch -> Music a -> Music a
transpose x
  | isList x = columns x
  | otherwise = Modify (Transpose x)

-- | Chooses who plays. The innermost choice wins. `instrument Flute (c 5 hn)`
instrument :: InstrumentName -> Music a -> Music a
instrument name m = Modify (Instrument name) m

-- | Shapes loudness, tempo and articulation, or adds ornaments. The first attribute applies last.
-- `phrase [Dyn (StdLoudness MP), Art (Staccato 0.5)] (c 4 qn)`
phrase :: [PhraseAttribute] -> Music a -> Music a
phrase attributes m = Modify (Phrase attributes) m

-- | Names the key. Ornaments inside it take their neighbouring notes from its scale.
keysig :: PitchClass -> Mode -> Music a -> Music a
keysig tonic mode m = Modify (KeySig tonic mode) m

-- | A drum hit. `perc AcousticSnare qn`
perc :: PercussionSound -> Dur -> Music Pitch
perc sound len = instrument Percussion (note len (pitch (35 + fromEnum sound)))

-- | The General MIDI program number of an instrument, from 0.
toGM :: InstrumentName -> Int
toGM name = if fromEnum name < 128 then fromEnum name else 0

-- | The instrument with a General MIDI program number. `fromGM 40 == Violin`
fromGM :: Int -> InstrumentName
fromGM program = toEnum program `asTypeOf` Percussion

-- | A velocity, from 0 to 127.
type Volume = Int

-- | Details of one note. The first four `Params` reach its patch.
data NoteAttribute = Volume Int | Fingering Integer | Dynamics String | Params [Double]

-- | A pitch with attributes.
type Note1 = (Pitch, [NoteAttribute])

-- | Music of pitches with attributes.
type Music1 = Music Note1

-- | Gives every note a velocity. `addVolume 80 (c 4 qn)`
addVolume :: Volume -> Music a -> Music (a, Volume)
addVolume volume m = mMap (\p -> (p, volume)) m

-- | Note values that can be played. An instance makes a type of your own playable.
class ToMusic1 a where
  -- | Turns every note's value into a pitch with attributes.
  toMusic1 :: Music a -> Music1

instance ToMusic1 a where
  toMusic1 m = mMap toNote1 m

toNote1 :: a -> Note1
toNote1 x
  | primIsOpen x = (pitch x, [])
  | isNumeric x = (if x == round x then pitch (round x) else x, [])
  | not (isPair x) = unplayable
  | isPitch x = (x, [])
  | (p, extra) <- x, isList extra = (fst (toNote1 p), extra)
  | (p, volume) <- x, isNumeric volume || primIsOpen volume = (fst (toNote1 p), [Volume volume])
  | otherwise = unplayable
  where
    unplayable = flip primExpected x "a pitch or a key number as this note's value\n\
      \a pitch looks like `(C, 4)`; give a rhythm one with `60 <$ rhythm`"

-- For values that the performer cannot read by itself.
convertNote :: a -> Note1
convertNote x = head (noteValues (toMusic1 (note 1 x)))

isMusic :: a -> Bool
isMusic x = primSameType qnr x || primSameType (Rest 0) x

instance Eq (Music a) where
  x == y = sameStructure (spellOut x) (spellOut y)

instance Ord (Music a) where
  compare x y = compareStructure (spellOut x) (spellOut y)

instance Show (Music a) where
  showsPrec precedence m = showsStructure precedence (spellOut m)

-- # Performance

-- | A performed note. Its times are seconds at 120 beats a minute.
data MEvent = MEvent { eTime :: PTime, eInst :: InstrumentName, ePitch :: AbsPitch,
  eDur :: DurT, eVol :: Volume, eParams :: [Double] }

-- | A time in seconds.
type PTime = Rational

-- | A length in seconds.
type DurT = Rational

-- | Performed notes, by onset.
type Performance = [MEvent]

-- | The notes of a piece, with all its controls applied. A `Context` may come first.
perform, perform1 :: Music a -> Performance
perform context | primSameType defCon context = performIn context
perform m = foldSounds event [] (itemsFrom 0 (toMusic1 m))
  where
    event start len style (p, attributes) later =
      MEvent (2 * start) (last (AcousticGrandPiano : name)) key (2 * len) volume params : later
      where
        (name, loudness, gains) = styleParts style
        key = soundingKey style (keyOf p)
        written = head ([v | Volume v <- attributes] ++ map round loudness ++ [127])
        volume = foldl (\v gain -> round (v * gain)) written gains
        params = head ([ps | Params ps <- attributes] ++ [[]])
perform1 m = perform m

-- | The notes of a piece, and its length in seconds.
perform1Dur :: Music1 -> (Performance, DurT)
perform1Dur m = (perform m, 2 * itemsLength (itemsFrom 0 m))

-- | Joins two performances, keeping them in order.
merge :: Performance -> Performance -> Performance
merge xs ys = mergeBy (comparing eTime) xs ys

-- | Works every `Tempo` and `Transpose` into the notes themselves.
applyControls :: Music a -> Music a
applyControls m = mFold Prim (:+:) (:=:) apply m
  where
    apply (Tempo rate) = scaleDurations rate
    apply (Transpose semitones) = shiftPitches semitones
    apply control = Modify control

-- # Older names

-- | The same as `retro`.
revM :: Music a -> Music a
revM m = retro m

-- | The same as `forever`.
repeatM :: Music a -> Music a
repeatM m = forever m

-- | The same as `times`.
timesM :: Int -> Music a -> Music a
timesM count m = times count m

-- | The same as `cut`.
takeM :: Dur -> Music a -> Music a
takeM len m = cut len m

-- | The same as `remove`.
dropM :: Dur -> Music a -> Music a
dropM len m = remove len m

-- | The same as `offset`.
delayM, delay :: Dur -> Music a -> Music a
delayM len m = offset len m
delay len m = if isMusic m || primIsOpen m || isList m then offset len m else delaySignal len m

-- | The same as `transpose`.
capitalTrans :: AbsPitch -> Music a -> Music a
capitalTrans semitones m = Modify (Transpose semitones) m

-- | The same as `instrument`.
capitalInstr :: InstrumentName -> Music a -> Music a
capitalInstr name m = instrument name m
