-- tempo: 128
-- An acid line: one bar of sixteenths under a filter that opens over eight, with slides and drums.
-- Turn Macro 1 to open the filter further.

slide :: Double -> Music a -> Music a
slide semitones = bend (note sn 0 :+: ramp tn 0 semitones)

riff :: Music AbsPitch
riff = line
  [ note sn 33, note sn 33, slide 12 (note en 33), note sn 36, snr, note sn 33, note sn 43
  , slide (-2) (note en 45), note sn 33, note sn 31, snr, slide 5 (note den 28) ]

sweep :: Curve
sweep = forever (ramp 6 (-14) 22 :+: ramp 2 22 (-14))

-- Curves of one kind add: the slow sweep, an accent on some steps, and the knob.
bass :: Music AbsPitch
bass = instrument (CustomInstrument "Ladder Bass")
  $ cutoff sweep $ cutoff (mini "12 0 0 8 0 0 12 0") $ cutoff (note wn (24 * macro 1))
  $ control 71 (note wn 100) (forever riff)

drums :: Music AbsPitch
drums = gain (note wn (-6)) (mini "bd*4, [~ oh]*4, ~ cp ~ <cp [cp cp]>")

main = bass :=: drums
