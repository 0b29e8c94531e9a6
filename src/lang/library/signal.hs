-- # Signal functions

-- A value that changes as it plays: a serial number, an operation and its inputs.
data Varying = Varying Int String [input]

primSignal :: String -> [input] -> a
primPerformances :: [signal] -> [played]
primSounding :: a -> a

isVarying :: a -> Bool
isVarying x = primSameType (Varying 0 "" []) x

instance Eq Varying where x == y = primSignal "equal" [x, y]

instance Ord Varying where
  x < y = primSignal "less" [x, y]
  x <= y = primSignal "atMost" [x, y]
  x > y = y < x
  x >= y = y <= x
  compare _ _ = error "`compare` cannot work on a signal\n`<` and `==` can"

instance Show Varying where show _ = "<signal>"

-- The evaluator calls this when a function for numbers is given a signal.
onSignals :: String -> [a] -> a
onSignals name inputs = case name of
  "primAdd" -> primSignal "add" inputs
  "primSubtract" -> primSignal "subtract" inputs
  "primMultiply" -> primSignal "multiply" inputs
  "primDivide" -> primSignal "divide" inputs
  "**" -> primSignal "power" inputs
  _ | name `elem` ["toInteger", "toRational", "primDecimal", "primFloat"] -> head inputs
    | name `elem` words "div mod quot rem floor ceiling truncate round sqrt exp log sin cos tan asin acos atan atan2 sinh cosh tanh" ->
        primSignal name inputs
    | otherwise -> error "this needs a fixed number, but it is given a signal"

isSample :: a -> Bool
isSample x = isVarying x || isBare x || primSameType True x

-- The evaluator calls this when a condition is a signal.
chooseBy :: Bool -> a -> a -> a
chooseBy condition yes no
  | isSample yes && isSample no = primSignal "select" [condition, yes, no]
  | isFunction yes = \x -> chooseBy condition (yes x) (no x)
  | isEventLike yes && isEventLike no = mergeEvents condition yes no
  | primSameType yes no && primCompareHeads yes no == EQ =
      primRebuild yes (zipWith (chooseBy condition) (primFields yes) (primFields no))
  | otherwise = error "a signal can only choose between values of the same shape\nchoose between numbers, or tuples of them"

eachSignal :: (b -> b) -> a -> a
eachSignal change x
  | isVarying x = change x
  | isSample x || isFunction x || primSameType ' ' x = x
  | otherwise = primRebuild x (map (eachSignal change) (primFields x))

-- Time stands still for a signal function while its gate is shut.
runWhile :: Bool -> (a -> b) -> a -> b
runWhile gate run x = eachSignal (\y -> primSignal "gated" [gate, y]) (run (fromOutside x))

fromOutside :: a -> a
fromOutside x = eachSignal (\y -> primSignal "outside" [y]) x

-- 1 while the signal function around it runs, and the frames for which it has.
running, framesRun, frameRate :: Double
running = primSignal "running" []
framesRun = primSignal "sum" [running]
frameRate = primSignal "rate" []

-- What bend and tuning multiply the note's frequencies by.
detuning :: Double
detuning = primSignal "detuning" []

-- | A function from one signal to another, at some clock.
type Signal clock a b = a -> b
type SigFun clock a b = a -> b
type ArrowP arrow clock a b = a -> b

-- | A signal function at the audio rate. Hocket runs `CtrSF` at that rate too.
type AudSF a b = a -> b
type CtrSF a b = a -> b

-- | A signal of one channel.
type Mono clock = () -> Double

-- | A signal of two channels.
type Stereo clock = () -> (Double, Double)

-- | An instrument: from a note's seconds, key, volume and `Params` to its signal.
type Instr a = Dur -> AbsPitch -> Volume -> [Double] -> a

-- | Which instrument plays which name.
type InstrMap a = [(InstrumentName, Instr a)]

data AudRate
data CtrRate
class Clock clock
class AudioSample a
class Arrow a
class ArrowChoice a
class ArrowCircuit a

-- | The sample rate, which is a signal: it is not known until the sound plays.
rate :: clock -> Double
rate _ = frameRate

-- | Gives its input as it is.
outA, identity :: a -> a
outA x = x
identity x = x

-- | Changes nothing: there is only one rate.
upsample :: (a -> b) -> a -> b
upsample run = run

-- | A signal that never changes.
constA, constant :: b -> a -> b
constA x _ = x
constant x _ = x

-- | A function and then a signal function.
(^>>) :: (a -> b) -> (b -> c) -> a -> c
before ^>> after = after . before

-- | A signal function and then a function.
(>>^) :: (a -> b) -> (b -> c) -> a -> c
before >>^ after = after . before

-- | `>>^` and `^>>` from right to left.
(^<<), (<<^) :: (b -> c) -> (a -> b) -> a -> c
after ^<< before = after . before
after <<^ before = after . before

infixr 1 ^>>, >>^, ^<<, <<^

-- | Gives several signal functions one input, and folds their outputs.
foldSF :: (b -> c -> c) -> c -> [a -> b] -> a -> c
foldSF combine end runs x = foldr (\run -> combine (run x)) end runs

-- | Its input a sample late, starting from a value. `delay` means this too.
delaySignal, iPre :: a -> a -> a
delaySignal start x
  | isSample start = let late = primSignal "delay" [primSignal "select" [running, x, late], start] in late
  | otherwise = primRebuild start [delaySignal field (primFields x !! at) | (at, field) <- zip [0 ..] (primFields start)]
iPre start x = delaySignal start x

-- | The integral of its input over seconds.
integral :: Double -> Double
integral x = primSignal "sum" [x * running] / frameRate

-- | Counts the samples.
countUp :: a -> Int
countUp _ = framesRun

-- | Counts the samples down from a number.
countDown :: Int -> a -> Int
countDown start _ = start - framesRun

-- | In `main`, plays a piece on these instruments. Nothing is written, or scaled to a peak.
writeWav, writeWavNorm :: FilePath -> InstrMap sound -> Music a -> IO ()
writeWav _ instruments m = sounding instruments [] m
writeWavNorm path instruments m = writeWav path instruments m

sounding :: InstrMap sound -> [Double] -> Music a -> IO ()
sounding instruments sides m = effect (primSounding . Sounding instruments sides . Saved m)

-- | In `main`, plays a signal for so many seconds at 120 beats a minute.
outFile, outFileNorm :: FilePath -> Double -> (() -> sample) -> IO ()
outFile _ seconds run = case primPerformances sides of
    [] -> sounding [(name, \_ _ _ _ -> run)] [] (instrument name (note len 60))
    [(m, instruments)] -> sounding instruments sides (cut len m :=: rest len)
    _ -> error "a signal can hold only one `renderSF`\njoin the pieces with `:=:`"
  where
    sides = sidesOf (run ())
    name = CustomInstrument "signal"
    len = toRational seconds / 2
outFileNorm path seconds run = outFile path seconds run

-- | A piece's seconds, and its sound on these instruments as a signal for `outFile`.
renderSF :: Music a -> InstrMap (() -> sample) -> (Double, () -> sample)
renderSF m instruments = (primDecimal (2 * dur m), \_ -> if isStereo then (side 0, side 1) else side 0)
  where
    shared = primSignal "running" []
    side number = primSignal "input" [number, shared, (m, instruments)]
    isStereo = or [isPair (sound len key volume params ())
      | MEvent _ name key len volume params <- take 1 (perform m), (known, sound) <- instruments, known == name]

sidesOf :: sample -> [Double]
sidesOf x = if isPair x then [fst x, snd x] else [x, x]

-- The instruments that a top-level value brings, by name, and the sides of its effect.
soundsOf :: a -> ([(String, instrument)], [Double])
soundsOf x = if primSameType (IO id) x || isAction x then first (runIO x (\_ _ -> Finished) newWorld) else ([], [])
  where
    first (Sounding instruments sides _) = ([(nameOf name, sound) | (name, sound) <- instruments], sides)
    first (Printed _ later) = first later
    first _ = ([], [])
    nameOf (CustomInstrument name) = name
    nameOf name = show name

-- The sides of an instrument for any note with parameters at these places.
anyNote :: Instr (() -> sample) -> [Int] -> [Double]
anyNote sound places = untilEnd len key (sound len key (primSignal "volume" []) params ())
  where
    len = primSignal "length" []
    key = primSignal "key" []
    params = [primSignal "param" [at] | at <- places]

-- The same for one note, from its length in whole notes, key, volume and parameters.
oneNote :: Instr (() -> sample) -> [Double] -> [Double]
oneNote sound (len : key : volume : params) =
  untilEnd (primSignal "length" []) key (sound seconds (round key) (round volume) params ())
  where seconds = if isInfinite len then 3600 else approxRational (2 * len) 1e-9

-- A note ends with its length, in three milliseconds.
untilEnd :: Double -> Double -> sample -> [Double]
untilEnd len key out = sidesOf (if isPair out then bimap (fade *) (fade *) out else fade * out) ++ [detune]
  where
    left = 1 + (len * frameRate - framesRun) * (1 / 0.003 / frameRate)
    fade = if left < 1 then max 0 left else 1
    detune = 2 ** (primSignal "pitch" [] + (60 - key) / 12)

-- The sides of an effect that takes so many. One that takes one is run on each.
asEffect :: (a -> b) -> [Int] -> [Double]
asEffect run [count]
  | count == 2 = sidesOf (run (side 0, side 1))
  | isPair (run (side 0)) = sidesOf (run ((side 0 + side 1) / 2))
  | otherwise = [run (side 0), run (side 1)]
  where side number = primSignal "input" [number]
