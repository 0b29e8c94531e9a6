-- Rhythm applied to harmony: `<*` keeps the chords on its left and the timing on its right.
-- tempo: 84

progression :: [[AbsPitch]]
progression = chords "G D em C G D C G"

harmony, roots :: Music AbsPitch
harmony = polyphony (fromList (voiceLead progression))
roots = fromList (map head progression)

guitar, bass, whistle :: Music AbsPitch
guitar = instrument AcousticGuitarSteel $ phrase [Dyn (Loudness 66), Orn ArpeggioUp] $
  transpose (-12) harmony <* forever campfire
bass = instrument AcousticBass $ phrase [Dyn (Loudness 96)] $
  transpose (-24) roots <* forever (hasten 8 (beat "x__x x_,,"))
whistle = instrument Ocarina $ phrase [Dyn (Loudness 84)] $ line $ zipWith note
  [dqn, en, hn, dqn, en, hn, qn, qn, qn, qn, wn, dqn, en, hn, dqn, en, hn, qn, qn, qn, qn, wn]
  [71, 72, 74, 74, 76, 78, 79, 78, 76, 74, 76, 74, 76, 79, 81, 79, 78, 76, 79, 76, 72, 71]

main :: Music AbsPitch
main = times 2 (guitar :=: bass) :=: offset 8 whistle
