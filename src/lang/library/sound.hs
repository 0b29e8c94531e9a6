-- # Oscillators, envelopes and filters

data Table
type TableSize = Int
type PartialNum = Double
type PartialStrength = Double
type PhaseOffset = Double
type StartPt = Double
type SegLength = Double
type EndPt = Double

-- | One cycle with these strengths of harmonics. The names that end in N scale the peak to 1.
tableSines, tableSinesN :: Int -> [Double] -> Table
tableSines size strengths = tableSines3 size (zip3 [1 ..] strengths (repeat 0))
tableSinesN size strengths = tableSines3N size (zip3 [1 ..] strengths (repeat 0))

-- | One cycle from partial numbers, strengths and phases in degrees.
tableSines3, tableSines3N :: Int -> [(Double, Double, Double)] -> Table
tableSines3 size partials = primSignal "sines" (size : False : concatMap primFields partials)
tableSines3N size partials = primSignal "sines" (size : True : concatMap primFields partials)

-- | Straight or curved lines: a first level, then lengths and levels. The whole table is 1 long.
tableLinear, tableLinearN, tableExpon, tableExponN :: Int -> Double -> [(Double, Double)] -> Table
tableLinear size start points = primSignal "lines" (size : False : start : concatMap primFields points)
tableLinearN size start points = primSignal "lines" (size : True : start : concatMap primFields points)
tableExpon size start points = primSignal "curves" (size : False : start : concatMap primFields points)
tableExponN size start points = primSignal "curves" (size : True : start : concatMap primFields points)

-- | The log of a modified Bessel function, from 0 up to a number.
tableBessel, tableBesselN :: Int -> Double -> Table
tableBessel size end = primSignal "bessel" [size, False, end]
tableBesselN size end = primSignal "bessel" [size, True, end]

-- | Reads a table at a place from 0 to 1, going round if told to. `tablei` interpolates.
table, tablei :: Table -> Bool -> Double -> Double
table values wraps at = primSignal "lookup" [if wraps then at - floor at else at, False, values]
tablei values wraps at = primSignal "lookup" [if wraps then at - floor at else at, True, values]

-- | A wavetable oscillator that starts at a phase. Its input is the frequency in hertz. As in
-- Euterpea, `osc` is silent while a negative frequency holds its phase below zero. `oscI`
-- interpolates, and goes through zero.
osc, oscI :: Table -> Double -> Double -> Double
osc values phase hertz = primSignal "oscillator" [hertz * pacing, phase, values, False]
oscI values phase hertz = primSignal "oscillator" [hertz * pacing, phase, values, True]

pacing :: Double
pacing = running * detuning

sineTable :: Table
sineTable = tableSines 4096 [1]

-- | A sine at a fixed frequency.
oscFixed :: Double -> a -> Double
oscFixed hertz _ = oscI sineTable (2 * hertz / frameRate) hertz

-- | Waits some seconds, and then reads through a table once in some more.
oscDur, oscDurI :: Table -> Double -> Double -> a -> Double
oscDur values wait len _ = table values False (min 0.999999 ((framesRun / frameRate - wait) / len))
oscDurI values wait len _ = tablei values False (min 0.9995 ((framesRun / frameRate - wait) / len))

-- | The mean of a table's first harmonics. Its inputs are the frequency and the number of
-- harmonics.
oscPartials :: Table -> Double -> (Double, Int) -> Double
oscPartials values phase ~(hertz, count) = primSignal "harmonics" [hertz * pacing, phase, values, count]

-- | White noise from a seed.
noiseWhite :: Int -> a -> Double
noiseWhite from _ = primSignal "noise" [from]

-- | Random levels, held or joined by lines. Its input is how many come in a second.
noiseBLH, noiseBLI :: Int -> Double -> Double
noiseBLH from hertz = primSignal "random" [floor (integral hertz), from]
noiseBLI from hertz = before + (level (whole + 1) - before) * (turns - whole)
  where
    turns = integral hertz
    whole = floor turns
    before = level whole
    level n = primSignal "random" [n, from]

-- | A line from one level to another in some seconds. It goes on past the end.
envLine :: Double -> Double -> Double -> a -> Double
envLine from len to _ = primSignal "segment" [framesRun, 0, 0, from, perSecond (to - from) len]

perSecond :: Double -> Double -> Double
perSecond change len = change / max 1e-9 len

-- | An exponential curve from one level to another in some seconds. It goes on past the end.
envExpon :: Double -> Double -> Double -> a -> Double
envExpon from len to x = from * exp (envLine 0 len (log (to / from)) x)

-- | Lines through these levels, each taking its seconds. The last goes on past its end.
envLineSeg :: [Double] -> [Double] -> a -> Double
envLineSeg levels lengths _ = foldl joined 0 (zip4 starts lengths levels (tail levels))
  where
    -- As in Euterpea, each takes in both of its ends.
    starts = scanl (\start len -> start + ceiling (max 0 len * frameRate) + 1) 0 lengths
    joined before (start, len, from, to) = primSignal "segment" [framesRun, start, before, from, perSecond (to - from) len]

-- | Exponential curves through these levels, each taking its seconds. The first level is at least
-- 0.001.
envExponSeg :: [Double] -> [Double] -> a -> Double
envExponSeg levels lengths x = exp (envLineSeg (map (log . max 1e-30) (max 0.001 (head levels) : tail levels)) lengths x)

-- | Rises, holds and falls: the seconds of the rise, of the whole, and of the fall.
envASR :: Double -> Double -> Double -> a -> Double
envASR rise len fall x = envLineSeg [0, 1, 1, 0] [rise, len - rise - fall, fall] x

-- | As `envASR`, with a table for the rise, and the ratios by which the hold and the fall fade.
envCSEnvlpx :: Double -> Double -> Double -> Table -> Double -> Double -> a -> Double
envCSEnvlpx rise len fall shape holding falling x =
  oscDur shape 0 rise x * exp (envLineSeg [0, 0, log holding, log (holding * falling)] [rise, len - rise - fall, fall] x)

delayFrames :: Double -> Double -> Double -> Double
delayFrames room frames x = primSignal "line" [x, room, frames]

wholeFrames :: Double -> Double
wholeFrames seconds = floor (seconds * frameRate + 0.001)

-- A line this short sets a pitch, so it follows the note's tuning, with room for two octaves.
tunedLine :: Double -> Double -> Double
tunedLine seconds x
  | seconds < 0.05 = delayFrames (4 * seconds) (wholeFrames (seconds / detuning) + 1) x
  | otherwise = delayFrames seconds (wholeFrames seconds + 1) x

-- | Delays its input by some seconds.
delayLine :: Double -> Double -> Double
delayLine seconds x = tunedLine (fixedNumber seconds) x

fixedNumber :: Double -> Double
fixedNumber x = if isVarying x then error "a delay line needs a fixed size\n`delayLine1` has a length that can move" else x

-- | A variable delay of at most some seconds. Its inputs are a signal and the delay.
delayLine1 :: Double -> (Double, Double) -> Double
delayLine1 room ~(x, seconds) = delayFrames room (wholeFrames (min room seconds) + 1) x

-- | A delay line of so many samples, that starts out holding a table.
delayLineT :: Int -> Table -> Double -> Double
delayLineT size start x = filledLine (fixedNumber size / 22050) size start x

filledLine :: Double -> Double -> Table -> Double -> Double
filledLine room size start x =
  delayFrames room (size + 1) x + (if framesRun < size then table start False (framesRun / size) else 0)

-- | How a plucked string's treble decays. As in Euterpea, only the first and the weighted one play.
data PluckDecayMethod = SimpleAveraging | StretchedAveraging Double | SimpleDrum Double
  | StretchedDrum Double Double | WeightedAveraging Double Double | RecursiveFilter

-- | A string at some hertz, that starts out in a table's shape.
pluck :: Table -> Double -> PluckDecayMethod -> a -> Double
pluck start hertz method _ = out
  where
    lap = filledLine (4 / fixedNumber hertz + 0.003) (max 64 (wholeFrames (1 / hertz / detuning))) start out
    out = case method of
      SimpleAveraging -> (lap + delaySignal 0 lap) / 2
      WeightedAveraging now before -> now * lap + before * delaySignal 0 lap
      _ -> error "`pluck` plays only `SimpleAveraging` and `WeightedAveraging`"

-- Radians in a sample.
angleOf :: Double -> Double
angleOf hertz = hertz * (2 * pi / frameRate)

biquad :: Double -> [Double] -> Double
biquad x gains = primSignal "biquad" (x : gains)

-- One pole, with its half power at these hertz.
smoothed :: Double -> Double -> Double
smoothed hertz x = biquad (share * x) [1, 0, 0, share - 1, 0]
  where
    gap = 2 * sin (angleOf hertz / 2) ^ 2
    share = sqrt (gap * (gap + 2)) - gap

-- | One-pole filters. The low-pass is a sample late, and the high-pass is what it leaves out. The
-- inputs are a signal and the cutoff in hertz.
filterLowPass, filterHighPass :: (Double, Double) -> Double
filterLowPass ~(x, hertz) = delaySignal 0 (smoothed hertz x)
filterHighPass ~(x, hertz) = x - filterLowPass (x, hertz)

-- | A resonator, and what it leaves out. The inputs are a signal, a centre and a bandwidth. The
-- number scales it: 1 gives the peak a gain of 1, 2 keeps the level of noise, and 0 does not scale.
filterBandPass, filterBandStop :: Int -> (Double, Double, Double) -> Double
filterBandPass scaling ~(x, centre, width) = biquad (level * x) [1, 0, 0, negate turn, decay]
  where
    decay = exp (negate (angleOf width))
    turn = 4 * decay * cos (angleOf centre) / (1 + decay)
    level | scaling == 1 = (1 - decay) * sqrt (1 - turn * turn / (4 * decay))
          | scaling == 2 = sqrt (((1 + decay) ^ 2 - turn * turn) * (1 - decay) / (1 + decay))
          | otherwise = 1
filterBandStop scaling inputs@(~(x, _, _)) = x - filterBandPass scaling inputs

-- | Two-pole Butterworth filters. The inputs are a signal and the cutoff in hertz.
filterLowPassBW, filterHighPassBW :: (Double, Double) -> Double
filterLowPassBW ~(x, hertz) = butterworth hertz (\warp -> map (warp * warp *) [1, 2, 1]) x
filterHighPassBW ~(x, hertz) = butterworth hertz (const [1, -2, 1]) x

butterworth :: Double -> (Double -> [Double]) -> Double -> Double
butterworth hertz forwards x = biquad x (map (scale *) (forwards warp ++ [2 * (square - 1), 1 - damping + square]))
  where
    warp = tan (angleOf hertz / 2)
    square = warp * warp
    damping = sqrt 2 * warp
    scale = 1 / (1 + damping + square)

-- | Butterworth band-pass and notch filters. The inputs are a signal, a centre and a bandwidth.
filterBandPassBW, filterBandStopBW :: (Double, Double, Double) -> Double
filterBandPassBW ~(x, centre, width) = biquad x (map (/ (1 + warp)) [warp, 0, negate warp, -2 * cos (angleOf centre), 1 - warp])
  where warp = tan (angleOf width / 2)
filterBandStopBW inputs@(~(x, _, _)) = x - filterBandPassBW inputs

-- | Echoes some seconds apart. Its inputs are a signal, and the seconds in which the echoes fall 60
-- dB.
filterComb :: Double -> (Double, Double) -> Double
filterComb gap ~(x, fading) = let echo = delayLine gap (x + echo * 0.001 ** (gap / fading)) in echo

-- | Brings a signal to the level of a second one, following at some hertz.
balance :: Int -> (Double, Double) -> Double
balance hertz ~(x, model) = x * sqrt (if own == 0 then wanted else wanted / own)
  where
    power y = delaySignal 0 (smoothed hertz (y * y))
    own = power x
    wanted = power model
