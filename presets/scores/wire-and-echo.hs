-- A string made of a delay line, and an echo that the whole piece goes through.
-- tempo: 120

-- A burst of noise goes round a loop one period long, and loses its top on each lap.
wire :: Instr (Mono AudRate)
wire len key volume _ = proc () -> do
  burst <- envLineSeg [1, 0, 0] [1 / hertz, 1] -< ()
  hiss <- noiseWhite 7 -< ()
  pick <- filterLowPassBW -< (burst * hiss, 2500)
  rec lap <- delayLine (1 / hertz - 0.00005) -< pick + 0.995 * soft
      soft <- filterLowPass -< (lap, 9000)
  damper <- envLineSeg [1, 1, 0] [fromRational len - 0.03, 0.03] -< ()
  outA -< lap * damper * fromIntegral volume / 400
  where hertz = apToHz key

echo :: AudSF Double (Double, Double)
echo = proc dry -> do
  rec left <- delayLine 0.375 -< 0.5 * (dry + right)
      right <- delayLine 0.375 -< 0.6 * left
  outA -< (dry + left, dry + right)

figure :: Music Pitch
figure = line [a 2 en, e 3 en, a 3 en, c 4 en, b 3 en, e 3 en, g 3 qn]

main :: IO ()
main = outFile "wire.wav" (seconds + 2) (strings >>> echo)
  where
    piece = line [transpose step figure | step <- [0, 0, -4, -2]]
    (seconds, strings) = renderSF (instrument (CustomInstrument "wire") piece) [(CustomInstrument "wire", wire)]
