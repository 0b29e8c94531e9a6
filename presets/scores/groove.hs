-- An endless groove. `together` loops each player over its own length.
-- tempo: 104

drum :: PercussionSound -> Rational -> Rhythm -> Music Pitch
drum sound loudness rhythm = perc sound 4 <* phrase [Dyn (Loudness loudness)] (hasten 16 rhythm)

kit, bass, keys :: Music Pitch
kit = chord
  [ drum BassDrum1 110     (beat "x,,x ,,x, ,,x, ,,,,  x,,x ,,x, ,,x, ,x,,")
  , drum AcousticSnare 100 (beat ",,,, x,,o ,o,, x,,,  ,,,, x,,o ,o,, x,oo")
  , drum ClosedHiHat 84    (beat "x,o, x,oo x,o, x,o,  x,o, x,oo x,o, x,,,")
  , drum OpenHiHat 76      (beat ",,,, ,,,, ,,,, ,,,,  ,,,, ,,,, ,,,, ,,x_")
  ]
bass = instrument ElectricBassFingered $ phrase [Dyn (Loudness 104), Art (Staccato 0.8)] $ line
  [ e 2 den, e 2 sn, enr, g 2 en, enr, a 2 en, b 2 sn, d 3 sn, b 2 en
  , a 2 den, a 2 sn, enr, g 2 en, enr, e 2 sn, d 2 den, ds 2 en
  ]
keys = instrument Clavinet $ phrase [Dyn (Loudness 72), Art (Staccato 0.6)] $
  fmap pitch (polyphony (slow 2 (fromList (voiceLead (chords "em7 A7")))))
    <* forever (hasten 16 (beat ",,x, ,x,, ,,xo ,,x,"))

main :: Music Pitch
main = swing 0.56 sn $ together
  [kit, bass, keys, drum LowConga 64 (euclid 5 16), drum Cabasa 52 (euclid 7 16)]
