-- A piece as its notes in order of onset. Everything here is private to the library.

-- A `Sound` has an onset, a length, a style and a value. A `Tick` promises that the piece lasts
-- until then and that nothing later in the list starts earlier. `End` has the piece's length.
data Items a = Sound Dur Dur Style a (Items a) | Tick Dur (Items a) | End Dur

-- The instrument, transposition, loudness and source of a note.
data Style

-- The notes that still sound at a time, and all later ones.
itemsFrom :: Dur -> Music a -> Items a

primNextItems :: cursor -> Items a

-- The first style where it says anything, else the second.
within :: Style -> Style -> Style

untransposed :: Style -> Style

withSourceOf :: Style -> Style -> Style

withGain :: Rational -> Style -> Style

transposition :: Style -> Int

-- With the transposition and the tuning.
soundingKey :: Style -> AbsPitch -> AbsPitch

withInstrument :: Int -> Style -> Style

isEuterpean :: Style -> Bool

-- For a note that is put later by a length: its curves go with it, and stop at the second time.
movedStyle :: Dur -> Dur -> Style -> Style

instrumentOf :: Style -> InstrumentName
instrumentOf style = case styleParts style of (name, _, _) -> last (AcousticGrandPiano : name)

isDrum :: Style -> Bool
isDrum style = instrumentOf style == Percussion

-- The length, style and value of the first notes, which start at this time, and what follows them.
atOnset :: Dur -> Items a -> ([(Dur, Style, a)], Items a)
atOnset start (Sound t len style x more) | t == start = first ((len, style, x) :) (atOnset start more)
atOnset _ more = ([], more)

-- The instrument and the loudness, if they are set, and the gains from the innermost out.
styleParts :: Style -> ([InstrumentName], [Rational], [Rational])

-- A note that keeps the source that its style records.
markedNote :: Style -> Dur -> a -> Primitive a

timeOf :: Items a -> Dur
timeOf (Sound start _ _ _ _) = start
timeOf (Tick t _) = t
timeOf (End len) = len

itemsLength :: Items a -> Dur
itemsLength (Sound _ _ _ _ later) = itemsLength later
itemsLength (Tick _ later) = itemsLength later
itemsLength (End len) = len

foldSounds :: (Dur -> Dur -> Style -> a -> b -> b) -> b -> Items a -> b
foldSounds step end (Sound start len style x later) = step start len style x (foldSounds step end later)
foldSounds step end (Tick _ later) = foldSounds step end later
foldSounds _ end _ = end

-- `step` must not move a note past another.
mapSounds :: (Dur -> Dur -> Style -> a -> Items b -> Items b) -> Items a -> Items b
mapSounds step (Sound start len style x later) = step start len style x (mapSounds step later)
mapSounds step (Tick t later) = Tick t (mapSounds step later)
mapSounds _ end = end

-- Replaces each note with any number that start no earlier.
expandSounds :: (Dur -> Dur -> Style -> a -> Items b) -> Items a -> Items b
expandSounds expand (Sound start len style x later) =
  Tick start (interleave (expand start len style x) (expandSounds expand later))
expandSounds expand (Tick t later) = Tick t (expandSounds expand later)
expandSounds _ end = end

-- Merges two lists of items. The length is that of the second.
interleave :: Items a -> Items a -> Items a
interleave (End _) main = main
interleave extra main = case main of
  Sound start len style x later | start < timeOf extra -> Sound start len style x (interleave extra later)
  Tick t later | t < timeOf extra -> Tick t (interleave extra later)
  _ -> case extra of
    Sound start len style x later -> Sound start len style x (interleave later main)
    Tick t later -> Tick t (interleave later main)

cutItems :: Dur -> Items a -> Items a
cutItems limit items | timeOf items >= limit = End limit
cutItems limit (Sound start len style x later) =
  Sound start (min len (limit - start)) style x (cutItems limit later)
cutItems limit (Tick t later) = Tick t (cutItems limit later)
cutItems _ end = end

-- The items of a piece that is put at `start` and cut to `len`, as heard from `t` on.
placed :: Dur -> Dur -> Dur -> Music a -> Items a -> Items a
placed t start len m after = shifted (cutItems len (itemsFrom (max 0 (min len (t - start))) m))
  where
    shifted (Sound onset lasting style x later) =
      Sound (start + onset) lasting (movedStyle start (start + len) style) x (shifted later)
    shifted (Tick onset later) = Tick (start + onset) (shifted later)
    shifted _ = after

-- Replaces each note with the piece made from its length and value.
adornEach :: Music a -> (Dur -> a -> Music b) -> Music b
adornEach m figure = Timeline (knownEndless m) (\t -> expandSounds (expand t) (itemsFrom t m))
  where
    expand t start len style x
      | len <= 0 = End start
      | otherwise = mapSounds restyle (placed t start len (figure len x) (End start))
      where restyle onset held inner = Sound onset held (source (within inner style))
            -- A figure lights up the note that it stands for, unless the note only held it.
            source = if isMusic x then id else withSourceOf style

-- One note for each overlapping pair. The two functions combine their styles and their values.
overlap :: (Style -> Style -> Style) -> (a -> b -> c) -> Music a -> Music b -> Music c
overlap blend combine left right =
  Timeline isEndless (\t -> sweep [] [] (itemsFrom t left) (itemsFrom t right))
  where
    isEndless = knownEndless left && knownEndless right
    -- `ls` and `rs` hold the notes of each side that may still sound, with their ends.
    sweep ls rs lefts rights
      | timeOf lefts <= timeOf rights = case lefts of
          Sound start len style x later -> case (sounding start ls, sounding start rs) of
            (!ls', !rs') -> let l = (start + len, style, x)
                            in foldr (pair start l) (sweep (ls' ++ [l]) rs' later rights) rs'
          Tick t later -> Tick t (sweep ls rs later rights)
          end -> end
      | otherwise = case rights of
          Sound start len style x later -> case (sounding start ls, sounding start rs) of
            (!ls', !rs') -> let r = (start + len, style, x)
                            in foldr (\l -> pair start l r) (sweep ls' (rs' ++ [r]) lefts later) ls'
          Tick t later -> Tick t (sweep ls rs lefts later)
          end -> end
    sounding t (first@(end, _, _) : others) =
      case sounding t others of !kept -> if end > t then first : kept else kept
    sounding _ none = none
    pair start (leftEnd, leftStyle, x) (rightEnd, rightStyle, y) later
      | end > start = Sound start (end - start) (blend leftStyle rightStyle) (combine x y) later
      | otherwise = later
      where end = min leftEnd rightEnd

-- Whether a glance proves a piece endless. It never looks past the start, so it is safe on
-- pieces that are defined in terms of themselves.
knownEndless :: Music a -> Bool
knownEndless m = glance 8 m
  where
    glance _ (Loop _ _) = True
    glance _ (Timeline isEndless _) = isEndless
    glance _ (Prim (Note len _)) = len == endless
    glance _ (Prim (Rest len)) = len == endless
    glance 0 _ = False
    glance depth (Modify _ x) = glance (depth - 1) x
    glance depth (x :=: y) = glance (depth - 1) x || glance (depth - 1) y
    glance _ _ = False

-- The same notes in plain constructors, given the time so far.
spellItems :: Dur -> Items a -> Music a
spellItems now items | timeOf items > now = case items of
  End len -> rest (len - now)
  _ -> rest (timeOf items - now) :+: spellItems (timeOf items) items
spellItems now (Sound _ len style x later) =
  foldl (flip Modify) (Prim (markedNote style len x)) controls :=: spellItems now later
  where
    (name, loudness, gains) = styleParts style
    dynamics = reverse (map Loudness loudness ++ map Accent gains)
    controls
      | isEuterpean style = [Transpose (transposition style) | transposition style /= 0]
          ++ [Phrase (map Dyn dynamics) | not (null dynamics)] ++ map Instrument name
      | otherwise = [Styled (movedStyle (-now) len style)]
spellItems now (Tick _ later) = spellItems now later
spellItems _ _ = rest 0
