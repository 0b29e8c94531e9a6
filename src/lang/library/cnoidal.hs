-- # Cnoidal

-- | Stands for the connection to a synthesizer, which here is Hocket itself.
openMidi :: IO ()
openMidi = effect id

-- | Do nothing: the host starts and stops the music.
closeMidi :: IO ()
closeMidi = effect id

-- | Players that keep time together.
data Ensemble = Ensemble

-- | It loops a piece, rounded up to whole notes, on a MIDI channel from 0. Channel 9 plays drums.
data Player = Player Int

-- | A new ensemble.
newEnsemble :: connection -> IO Ensemble
newEnsemble _ = effect id >> return Ensemble

-- | A player on a channel.
newPlayer :: Int -> IO Player
newPlayer number = effect id >> return (Player number)

-- | Does nothing: the host keeps the tempo.
setTempoBpm :: Ensemble -> Double -> IO ()
setTempoBpm _ _ = effect id

-- | Do nothing: a score leaves nothing to clear up.
dissolve, addFinalizerSession :: a -> IO ()
dissolve _ = effect id
addFinalizerSession _ = effect id

-- | Adds players to an ensemble. Given only a list of pieces, it is the usual `together`.
together :: Ensemble -> [Player] -> IO ()
together x = if isList x then Prelude.together x else \_ -> effect id

-- | Gives a player the piece to repeat, in place of its last. Given only a piece, it is the usual `play`.
play :: Player -> Music a -> IO ()
play x | not (primSameType (Player 0) x) = Prelude.play x
play (Player number) = effect . Looped number . channel (number + 1) . seated
  where seated = if number == 9 then instrument Percussion else id

-- | The key numbers of octave 1.
c1, cs1, d1, ds1, e1, f1, fs1, g1, gs1, a1, as1, b1 :: AbsPitch
[c1, cs1, d1, ds1, e1, f1, fs1, g1, gs1, a1, as1, b1] = [24 .. 35]

-- | The key numbers of octave 2.
c2, cs2, d2, ds2, e2, f2, fs2, g2, gs2, a2, as2, b2 :: AbsPitch
[c2, cs2, d2, ds2, e2, f2, fs2, g2, gs2, a2, as2, b2] = [36 .. 47]

-- | The key numbers of octave 3.
c3, cs3, d3, ds3, e3, f3, fs3, g3, gs3, a3, as3, b3 :: AbsPitch
[c3, cs3, d3, ds3, e3, f3, fs3, g3, gs3, a3, as3, b3] = [48 .. 59]

-- | The key numbers of octave 4.
c4, cs4, d4, ds4, e4, f4, fs4, g4, gs4, a4, as4, b4 :: AbsPitch
[c4, cs4, d4, ds4, e4, f4, fs4, g4, gs4, a4, as4, b4] = [60 .. 71]

-- | The key numbers of octave 5.
c5, cs5, d5, ds5, e5, f5, fs5, g5, gs5, a5, as5, b5 :: AbsPitch
[c5, cs5, d5, ds5, e5, f5, fs5, g5, gs5, a5, as5, b5] = [72 .. 83]

-- | The key numbers of octave 6.
c6, cs6, d6, ds6, e6, f6, fs6, g6, gs6, a6, as6, b6 :: AbsPitch
[c6, cs6, d6, ds6, e6, f6, fs6, g6, gs6, a6, as6, b6] = [84 .. 95]

-- | The key numbers of octave 7.
c7, cs7, d7, ds7, e7, f7, fs7, g7, gs7, a7, as7, b7 :: AbsPitch
[c7, cs7, d7, ds7, e7, f7, fs7, g7, gs7, a7, as7, b7] = [96 .. 107]
