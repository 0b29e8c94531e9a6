-- # From a performance to a file

-- | The MIDI channel of each instrument, from 0.
type UserPatchMap = [(InstrumentName, Int)]

type Midi = Music Note1

-- | A performance, ready for `exportMidiFile`. A `UserPatchMap` may follow it.
toMidi, toMidi2, performToMidi :: Performance -> Midi
toMidi events = timed (const id) events
toMidi2 events = toMidi events
performToMidi events = toMidi events

timed :: (InstrumentName -> Midi -> Midi) -> Performance -> Midi
timed place events = from 0 events
  where
    from _ [] = rest 0
    from now (MEvent time name key len volume params : later) = offset ((time - now) / 2)
      (place name (instrument name (note (len / 2) (key, [Volume volume, Params params]))) :=: from time later)

-- | As `toMidi`, on the channels of a map. Instruments that it lacks take the free ones.
toMidiUPM, toMidiUPM2 :: UserPatchMap -> Performance -> Midi
toMidiUPM2 patches events = toMidiUPM patches events
toMidiUPM channels events = timed (\name -> maybe id (channel . (+ 1)) (lookup name channels)) events

midiWithMap :: Performance -> UserPatchMap -> Midi
midiWithMap events channels = toMidiUPM channels events

-- | An empty map.
defUpm :: UserPatchMap
defUpm = []

-- | Gives the drums channel 9, and up to fifteen other instruments the rest in turn.
makeGMMap :: [InstrumentName] -> UserPatchMap
makeGMMap names = snd (mapAccumL seat (delete 9 [0 .. 15]) names)
  where
    seat free Percussion = (free, (Percussion, 9))
    seat (number : free) name = (free, (name, number))
    seat [] _ = error "General MIDI has channels for fifteen instruments and the drums"

-- | The channel and the program number of an instrument.
upmLookup :: UserPatchMap -> InstrumentName -> (Int, Int)
upmLookup channels name = (fromMaybe (error ("the map has no " ++ show name)) (lookup name channels), toGM name)

-- | Whether a map has all these instruments.
allValid :: UserPatchMap -> [InstrumentName] -> Bool
allValid channels names = all (`elem` map fst channels) names

-- | The events of each instrument, in order of entry.
splitByInst :: Performance -> [(InstrumentName, Performance)]
splitByInst events = [(name, filter ((== name) . eInst) events) | name <- nub (map eInst events)]

-- | As `exportMidiFile`.
outputMidiFile :: FilePath -> Midi -> IO ()
outputMidiFile path midi = writeMidi path midi

-- # The Haskell School of Expression

-- | Where a performance starts in seconds, who plays it, the seconds in a whole note, and the
-- transposition. `map eDur (perform (Context 0 Flute (metro 60 qn) 0) (c 4 qn)) == [1]`
data Context = Context { cTime :: PTime, cInst :: InstrumentName, cDur :: DurT, cKey :: AbsPitch }

-- | A piano at 120 beats a minute.
defCon :: Context
defCon = Context 0 AcousticGrandPiano (metro 120 qn) 0

-- | The seconds in a whole note, at so many beats of this length a minute.
metro :: Rational -> Dur -> DurT
metro beats len = 60 / (beats * len)

-- | The same number, floating.
ratioToFloat, intToFloat :: Rational -> Double
ratioToFloat x = primFloat x
intToFloat x = primFloat x

type IName = InstrumentName

performIn :: Context -> Music a -> Performance
performIn (Context start name whole key) m =
  perform (offset (start / 2) (tempo (2 / whole) (transpose key (instrument name m))))

-- The book has `Note p d`, `Rest d` and `Tempo r m` as constructors of `Music`. These three make
-- them so, wherever one type meets a consumer of the other.
-- The type of `Note` in the Haskell School of Expression.
pitchFirst :: Pitch -> Dur -> Music Pitch
pitchFirst p len = Prim (Note len p)

asMusic :: Primitive a -> Music a
asMusic (Compound m) = m
asMusic written@(Note p len) | isPair p = case pitchFirst p len of Prim turned -> Prim (primWrittenLike written turned)
asMusic p = Prim p

asPrimitive :: Music a -> Primitive a
asPrimitive (Prim (Note len p)) | isPair p = Note p len
asPrimitive (Prim p) = p
asPrimitive m = Compound m

modifyWith :: Control -> Music a -> Music a
modifyWith change m = Modify change m
