-- # Phrases

-- | A dynamic, a change of tempo, an articulation or an ornament.
data PhraseAttribute = Dyn Dynamic | Tmp Tempo | Art Articulation | Orn Ornament

-- | `Loudness` sets the velocity of notes that have none of their own. `Accent` multiplies it.
-- `Crescendo x` multiplies it by 1 at the start of the phrase and by 1 + x at its end, and
-- `Diminuendo x` by 1 - x.
data Dynamic = Accent Rational | Crescendo Rational | Diminuendo Rational
  | StdLoudness StdLoudness | Loudness Rational

-- | Velocities from 40 to 120, in tens.
data StdLoudness = PPP | PP | P | MP | SF | MF | NF | FF | FFF

-- | `Ritardando x` slows steadily, making the phrase 1 + x times as long. `Accelerando x` makes
-- it 1 - x times as long.
data Tempo = Ritardando Rational | Accelerando Rational

-- | `Staccato` and `Legato` multiply how long notes sound. `Slurred` does so for all but the
-- last. `Marcato` plays a quarter louder and a quarter shorter. `Pedal` holds the sustain pedal.
-- A `Fermata` doubles the time from the last onset, and a `Breath` ends the last notes early.
-- The pizzicatos give bowed strings to `PizzicatoStrings`, and cut other notes to a third. The
-- others change nothing, and say so.
data Articulation = Staccato Rational | Legato Rational | Slurred Rational | Tenuto | Marcato
  | Pedal | Fermata | FermataDown | Breath | DownBow | UpBow | Harmonic | Pizzicato | LeftPizz
  | BartokPizz | Swell | Wedge | Thumb | Stopped

-- | Trills, mordents and turns decorate every note in 32nds, with neighbours from the scale of a
-- `keysig` around the phrase, or else a tone above and a semitone below. `Mordent` dips and
-- `InvMordent` rises. The arpeggios spread each chord. `DiatonicTrans` moves by steps of the
-- `keysig`, or of C major. The other two change nothing, and say so.
data Ornament = Trill | Mordent | InvMordent | DoubleMordent | Turn | TrilledTurn | ShortTrill
  | Arpeggio | ArpeggioUp | ArpeggioDown | Instruction String | Head NoteHead | DiatonicTrans Int

-- | Shapes for printed music. They change nothing.
data NoteHead = DiamondHead | SquareHead | XHead | TriangleHead | TremoloHead | SlashHead
  | ArtHarmonic | NoHead

-- Tells seeking how much longer than written the notes of this piece may sound.
holdingUpTo :: Rational -> Music a -> Music a

-- What the performer plays for a phrase. `around` holds the `KeySig` and the `Instrument` around it, if any.
interpretPhrase :: [Control] -> [PhraseAttribute] -> Music a -> Music a
interpretPhrase around attributes m = foldr apply (foldr Modify m key) attributes
  where
    key = [signature | signature@(KeySig _ _) <- around]
    apply (Dyn (Loudness level)) = Modify (SetLoudness level)
    apply (Dyn (StdLoudness level)) = Modify (SetLoudness (40 + 10 * fromEnum level))
    apply (Dyn (Accent gain)) = Modify (ScaleLoudness gain)
    apply (Dyn (Crescendo x)) = swell x
    apply (Dyn (Diminuendo x)) = swell (-x)
    apply (Tmp (Ritardando x)) = slacken x
    apply (Tmp (Accelerando x)) = slacken (-x)
    apply (Art (Staccato x)) = Modify (ScaleLengths x)
    apply (Art (Legato x)) = Modify (ScaleLengths x)
    apply (Art (Slurred x)) = slur x
    apply (Art Marcato) = Modify (ScaleLoudness (5/4)) . Modify (ScaleLengths (3/4))
    apply (Art Pedal) = control 64 (note 1 127)
    apply (Art Breath) = breathe
    apply (Art kind)
      | kind `elem` [Fermata, FermataDown] = linger
      | kind `elem` [Pizzicato, LeftPizz, BartokPizz] = plucked . flip (foldr Modify) [name | name@(Instrument _) <- around]
      | otherwise = unplayed kind
    apply (Orn (DiatonicTrans steps)) = diatonic (last (KeySig C Major : key)) steps
    apply (Orn kind) = ornament key kind

primWarn :: String -> a -> a

unplayed :: attribute -> Music a -> Music a
unplayed attribute = primWarn ("`" ++ takeWhile (/= ' ') (show attribute) ++ "` changes nothing that is heard")

lastOnset :: Items a -> Dur
lastOnset items = last (0 : foldSounds (\start _ _ _ -> (start :)) [] items)

linger :: Music a -> Music a
linger m = holdingUpTo 2 (wholePhrase (\_ _ -> stretched) m)
  where
    stretched items = from items
      where
        final = lastOnset items
        at t = max t (2 * t - final)
        from (Sound start len style x later) = Sound start (at (start + len) - start) style x (from later)
        from (Tick t later) = Tick (at t) (from later)
        from (End len) = End (at len)

breathe :: Music a -> Music a
breathe = wholePhrase $ \_ _ items ->
  let final = lastOnset items
      end = maximum (final : foldSounds (\start len _ _ -> (start + len :)) [] items)
      pause = end - min sn ((end - final) / 4)
  in mapSounds (\start len -> Sound start (min len (pause - start))) items

plucked :: Music a -> Music a
plucked m = Timeline (knownEndless m) (\t -> mapSounds pluckOne (itemsFrom t m))
  where
    pluckOne start len style
      | toGM (instrumentOf style) `elem` [40, 41, 42, 43, 44, 45, 48, 49, 110] = Sound start len (withInstrument 45 style)
      | otherwise = Sound start (len / 3) style

-- A note outside the scale keeps its distance from the one below it.
diatonic :: Control -> Int -> Music a -> Music a
diatonic (KeySig tonic mode) steps m = Timeline (knownEndless m) (\t -> mapSounds moveOne (itemsFrom t m))
  where
    degrees = modeSteps mode
    moveOne start len style x = Sound start len style (if isDrum style then x else rekey (moved style) x)
    moved style key = key + 12 * octaves + degrees !! to - degrees !! from
      where
        from = length (takeWhile (<= mod (round (key + transposition style) - pcToInt tonic) 12) degrees) - 1
        (octaves, to) = divMod (from + steps) (length degrees)

-- For attributes that need the whole phrase. `reshape` gets the first onset and the length.
wholePhrase :: (Dur -> Dur -> Items a -> Items a) -> Music a -> Music a
wholePhrase reshape m
  | knownEndless m =
      error "this phrase attribute needs a piece that ends\nput the phrase inside `forever`, or use `cut`"
  | otherwise = Timeline False (\_ -> reshape firstOnset (itemsLength items) items)
  where
    items = itemsFrom 0 m
    firstOnset = foldSounds (\start _ _ _ _ -> start) 0 items

swell :: Rational -> Music a -> Music a
swell amount = wholePhrase $ \first total ->
  let gainAt start = if start == first then 1 else 1 + amount * (start - first) / total
  in mapSounds (\start len style -> Sound start len (withGain (gainAt start) style))

slacken :: Rational -> Music a -> Music a
slacken amount = holdingUpTo 2 . wholePhrase stretched
  where
    stretched _ 0 items = items
    stretched first total items = foldr ($) (End total') (map snd (ordered moved))
      where
        moved = foldSounds (\start len style x -> (move (start - first) len style x :)) [] items
        rate = amount / total
        total' = (1 + amount) * total
        move t len style x = (start, Sound start (len * (1 + rate * (2 * t + len))) (movedStyle (rate * t * t) total' style) x)
          where start = first + t * (1 + rate * t)
    -- Past this much acceleration, time turns back.
    ordered = if amount < -1/2 then sortOn fst else id

slur :: Rational -> Music a -> Music a
slur hold = holdingUpTo hold . wholePhrase held
  where
    held _ _ items = mapSounds (\start len -> Sound start (if start < final then hold * len else len)) items
      where final = lastOnset items

ornament :: [Control] -> Ornament -> Music a -> Music a
ornament key kind m = case kind of
    Trill -> figure (\len -> take (ceiling (len / stepFor 2 len) - 1) (cycle [0, 1])) trillEnd
    ShortTrill -> opening [0, 1, 0, 1]
    Mordent -> opening [0, -1]
    InvMordent -> opening [0, 1]
    DoubleMordent -> opening [0, -1, 0, -1]
    Turn -> opening [1, 0, -1]
    TrilledTurn -> opening [1, 0, 1, 0, -1]
    Arpeggio -> spread keyOf m
    ArpeggioUp -> spread keyOf m
    ArpeggioDown -> spread (negate . keyOf) m
    _ -> unplayed kind m
  where
    opening steps = figure (const steps) (const 0)
    trillEnd steps = length steps `mod` 2
    stepFor count len = min tn (len / count)
    -- Short notes on these steps from the written one, and a last that fills its length.
    figure stepsFor lastStep = m `adornEach` \len x ->
      let steps = stepsFor len
          step = if kind == Trill then stepFor 2 len else stepFor (length steps + 1) len
          at direction = rekey (neighbour key direction) x
      in if kind == Trill && len == endless then forever (note tn x :+: note tn (at 1))
         else foldr (\direction -> (note step (at direction) :+:)) (note endless (at (lastStep steps))) steps

-- The next key up or down.
neighbour :: [Control] -> Int -> AbsPitch -> AbsPitch
neighbour _ 0 key = key
neighbour [KeySig tonic mode] direction key = head (filter inScale [key + direction, key + 2 * direction ..])
  where inScale k = ((k - pcToInt tonic) `mod` 12) `elem` modeSteps mode
neighbour _ direction key = if direction > 0 then key + 2 else key - 1

-- Starts the notes of each chord one after another, in the order of `rank`.
spread :: (a -> Int) -> Music a -> Music a
spread rank m = Timeline (knownEndless m) (\t -> chordwise (itemsFrom (max 0 (t - 4)) m))
  where
    chordwise items@(Sound start _ _ _ _) = Tick start (interleave staggered (chordwise later))
      where
        (notes, later) = atOnset start items
        step = min sfn (minimum [len | (len, _, _) <- notes] / (2 * length notes))
        ranked = sortOn (\(_, style, x) -> rank (raise (transposition style) x)) notes
        place lag (len, style, x) = Sound (start + lag) (len - lag) style x
        staggered = foldr ($) (End start) (zipWith place (iterate (+ step) 0) ranked)
    chordwise (Tick t later) = Tick t (chordwise later)
    chordwise end = end
