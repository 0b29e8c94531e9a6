-- # Events, and the modular synthesizer paper's names

-- | A signal function, as Yampa names it.
type SF a b = a -> b
type Time = Double
type CV = Double
type Sample = Double
type Frequency = Double
type Resonance = Double
type SampleRate = Double
type NoteNumber = Int

-- | What may happen at one sample. Take it apart with `isEvent`, `event` and `hold`, not by a pattern.
data Event a = NoEvent | Event a

-- An event whose moment is a signal, with the value that it would have. One that comes from a list
-- has a number for that list, and how many more switches it can cause.
data Pending a = Pending Bool a (Maybe (Int, Int))

pending :: Bool -> a -> Event a
pending happens value = Pending happens value Nothing

originOf :: Event a -> Maybe (Int, Int)
originOf x = if primSameType NoEvent x then Nothing else case x of Pending _ _ origin -> origin

-- | The same as `NoEvent`.
noEvent :: Event a
noEvent = NoEvent

isEventLike :: a -> Bool
isEventLike x = primSameType NoEvent x || primSameType (pending () ()) x

-- Whether it happens, and its value unless it never does.
eventParts :: Event a -> (Bool, [a])
eventParts x
  | primSameType NoEvent x = case x of { NoEvent -> (False, []); Event value -> (True, [value]) }
  | Pending happens value _ <- x = (happens, [value])

mergeEvents :: Bool -> Event a -> Event a -> Event a
mergeEvents condition yes no = case (eventParts yes, eventParts no) of
  ((a, [x]), (b, [y])) -> pending (if condition then a else b) (if condition then x else y)
  ((a, [x]), _) -> Pending (condition && a) x (originOf yes)
  (_, (b, [y])) -> Pending (not condition && b) y (originOf no)
  _ -> NoEvent

-- | Whether it happens now.
isEvent :: Event a -> Bool
isEvent x = fst (eventParts x)

-- | A default, or a function of the event's value when it happens.
event :: b -> (a -> b) -> Event a -> b
event none some x = case eventParts x of
  (happens, [value]) -> if happens then some value else none
  _ -> none

-- | Gives an event another value.
tag :: Event a -> b -> Event b
tag x value = Pending (isEvent x) value (originOf x)

-- | Either event, and the left one if both happen.
lMerge :: Event a -> Event a -> Event a
lMerge x y = if isEvent x then x else y

-- | No events.
never :: a -> Event b
never _ = NoEvent

-- | An event after some seconds.
after :: Time -> b -> a -> Event b
after seconds value _ = pending (framesRun == ceiling (seconds * frameRate - 0.001) && running > 0) value

-- | Events, each some seconds after the one before.
afterEach :: [(Time, b)] -> a -> Event b
afterEach events x = case eventParts (foldr lMerge NoEvent each) of
    -- A few switches more than events, since several may happen at one.
    (happens@(Varying serial _ _), [value]) -> Pending happens value (Just (serial, length events + 4))
    _ -> NoEvent
  where each = zipWith (\at value -> after at value x) (scanl1 (+) (map fst events)) (map snd events)

-- | An event each time that some seconds have passed.
repeatedly :: Time -> b -> a -> Event b
repeatedly seconds value _ = pending (count > delaySignal 0 count) value
  where count = floor (framesRun / (seconds * frameRate))

-- | An event when its input becomes true.
edge :: Bool -> Event ()
edge x = pending (x && not (delaySignal True x)) ()

-- | Its input, but for an event at the very start.
notYet :: Event a -> Event a
notYet x = if framesRun > 0 then x else NoEvent

-- | The value of the latest event, or a first one.
hold :: a -> Event a -> a
hold start x = let now = event (delaySignal start now) id x in now

-- | A signal function until its first event, and from then on the one that is made of the event's
-- value. It may switch into itself only on the events of an `afterEach`.
switch :: (a -> (b, Event c)) -> (c -> a -> b) -> a -> b
switch before continue x = case eventParts trigger of
    (happens, [value]) | maybe True ((> 0) . snd) (originOf trigger) ->
      let switched = happens || was
          was = delaySignal False switched
          kept = if was then delaySignal (eachSignal (const 0) value) kept else value
      in if switched then runWhile switched (continue (fromOutside kept)) (spent x) else out
    _ -> out
  where
    (out, trigger) = before x
    spent y | isPair y = bimap spent spent y
            | isEventLike y, Just (list, left) <- originOf y, originOf y == originOf trigger =
                case y of Pending happens value _ -> Pending happens value (Just (list, left - 1))
            | otherwise = y

-- | A sine and a saw at a frequency in hertz. The input moves the pitch, in octaves.
oscSine, oscSaw :: Frequency -> CV -> Sample
oscSine hertz octaves = oscI sineTable 0 (hertz * 2 ** octaves)
oscSaw hertz octaves = oscI (tableLinear 4096 (-1) [(1, 1)]) 0.5 (hertz * 2 ** octaves)

-- | An envelope from a first level, through seconds and levels. It may hold after so many of them
-- until it is given an event. It gives its level, and an event at its end.
envGen :: CV -> [(Time, CV)] -> Maybe Int -> Event () -> (CV, Event ())
envGen start points Nothing x = (envLineSeg (start : levels ++ [last (start : levels)]) (lengths ++ [1]) x, after (sum lengths) () x)
  where (lengths, levels) = unzip points
envGen start points (Just count) x = switch opening (\level -> envGen level (drop count points) Nothing) x
  where opening release = let level = fst (envGen start (take count points) Nothing release) in ((level, NoEvent), tag release level)

-- | A four-pole low-pass with a cutoff in hertz, and a resonance from 0 to 1. Its inputs are a
-- signal, and octaves to move the cutoff by. The first argument, a sample rate, is ignored.
moogVCF :: SampleRate -> Frequency -> Resonance -> (Sample, CV) -> Sample
moogVCF _ hertz resonance ~(x, octaves) = out
  where
    share = 1 - exp (negate (angleOf (hertz * 2 ** octaves)))
    pole y = biquad (share * y) [1, 0, 0, share - 1, 0]
    out = pole (pole (pole (pole (tanh (x - 4 * resonance * delaySignal 0 out)))))

-- | The hertz of a key.
toFreq :: AbsPitch -> Frequency
toFreq key = apToHz key
