-- # Pitch

-- | A note name. `s` is sharp and `f` is flat, so `Cs` is C sharp and `Bff` is B double flat.
data PitchClass
  = Cff | Cf | C | Dff | Cs | Df | Css | D | Eff | Ds | Ef | Fff | Dss | E | Ff | Es | F | Gff
  | Ess | Fs | Gf | Fss | G | Aff | Gs | Af | Gss | A | Bff | As | Bf | Ass | B | Bs | Bss
  deriving Bounded

-- | Middle C is in octave 4.
type Octave = Int

-- | A note name and an octave, such as `(C, 4)`.
type Pitch = (PitchClass, Octave)

-- | A MIDI key number. Middle C is 60.
type AbsPitch = Int

-- | Semitones above C, from -2 for `Cff` to 13 for `Bss`.
pcToInt :: PitchClass -> Int

-- | The pitch of a key number, spelled with sharps. `pitch 61 == (Cs, 4)`
pitch :: AbsPitch -> Pitch

-- | The key number of a pitch. `absPitch (C, 4) == 60`
absPitch :: Pitch -> AbsPitch
absPitch (name, octave) = 12 * (octave + 1) + pcToInt name

-- | Moves a pitch by semitones. `trans 7 (C, 4) == (G, 4)`
trans :: Int -> Pitch -> Pitch
trans semitones p = pitch (semitones + absPitch p)

-- | The frequency of a key number, in hertz. `apToHz 69 == 440`
apToHz :: AbsPitch -> Double
apToHz key = 440 * 2 ** ((key - 69) / 12)

-- | The frequency of a pitch, in hertz.
pchToHz :: Pitch -> Double
pchToHz p = apToHz (absPitch p)

isPitch :: (a, b) -> Bool
isPitch (name, _) = primSameType C name || primIsOpen name

-- The key number in any value that can be played.
keyOf :: a -> AbsPitch
keyOf x
  | not (isPair x) = x
  | isPitch x = absPitch x
  | otherwise = keyOf (fst x)

-- Changes the key in a note's value, or in each of a chord's. Other values stay as they are.
rekey :: (AbsPitch -> AbsPitch) -> a -> a
rekey change x
  | isNumeric x || primIsOpen x = change x
  | isList x = map (rekey change) x
  | not (isPair x) = x
  | isPitch x = pitch (change (absPitch x))
  | otherwise = (rekey change (fst x), snd x)

raise :: Int -> a -> a
raise 0 x = x
raise semitones x = rekey (semitones +) x

-- # Notes

-- | The note C, from double flat to double sharp, given an octave and a length: `c 4 qn`.
cff, cf, c, cs, css :: Octave -> Dur -> Music Pitch
cff octave len = Prim (Note len (Cff, octave))
cf octave len = Prim (Note len (Cf, octave))
c octave len = Prim (Note len (C, octave))
cs octave len = Prim (Note len (Cs, octave))
css octave len = Prim (Note len (Css, octave))

-- | The note D, from double flat to double sharp, given an octave and a length: `d 4 qn`.
dff, df, d, ds, dss :: Octave -> Dur -> Music Pitch
dff octave len = Prim (Note len (Dff, octave))
df octave len = Prim (Note len (Df, octave))
d octave len = Prim (Note len (D, octave))
ds octave len = Prim (Note len (Ds, octave))
dss octave len = Prim (Note len (Dss, octave))

-- | The note E, from double flat to double sharp, given an octave and a length: `e 4 qn`.
eff, ef, e, es, ess :: Octave -> Dur -> Music Pitch
eff octave len = Prim (Note len (Eff, octave))
ef octave len = Prim (Note len (Ef, octave))
e octave len = Prim (Note len (E, octave))
es octave len = Prim (Note len (Es, octave))
ess octave len = Prim (Note len (Ess, octave))

-- | The note F, from double flat to double sharp, given an octave and a length: `f 4 qn`.
fff, ff, f, fs, fss :: Octave -> Dur -> Music Pitch
fff octave len = Prim (Note len (Fff, octave))
ff octave len = Prim (Note len (Ff, octave))
f octave len = Prim (Note len (F, octave))
fs octave len = Prim (Note len (Fs, octave))
fss octave len = Prim (Note len (Fss, octave))

-- | The note G, from double flat to double sharp, given an octave and a length: `g 4 qn`.
gff, gf, g, gs, gss :: Octave -> Dur -> Music Pitch
gff octave len = Prim (Note len (Gff, octave))
gf octave len = Prim (Note len (Gf, octave))
g octave len = Prim (Note len (G, octave))
gs octave len = Prim (Note len (Gs, octave))
gss octave len = Prim (Note len (Gss, octave))

-- | The note A, from double flat to double sharp, given an octave and a length: `a 4 qn`.
aff, af, a, as, ass :: Octave -> Dur -> Music Pitch
aff octave len = Prim (Note len (Aff, octave))
af octave len = Prim (Note len (Af, octave))
a octave len = Prim (Note len (A, octave))
as octave len = Prim (Note len (As, octave))
ass octave len = Prim (Note len (Ass, octave))

-- | The note B, from double flat to double sharp, given an octave and a length: `b 4 qn`.
bff, bf, b, bs, bss :: Octave -> Dur -> Music Pitch
bff octave len = Prim (Note len (Bff, octave))
bf octave len = Prim (Note len (Bf, octave))
b octave len = Prim (Note len (B, octave))
bs octave len = Prim (Note len (Bs, octave))
bss octave len = Prim (Note len (Bss, octave))

-- # Lengths

-- | A length or a time, in whole notes.
type Dur = Rational

-- | Note lengths: `bn` is a breve, `wn` a whole note, `hn` a half, `qn` a quarter, `en` an eighth,
-- `sn` a 16th, `tn` a 32nd and `sfn` a 64th.
bn, wn, hn, qn, en, sn, tn, sfn :: Dur
bn = 2 % 1
wn = 1 % 1
hn = 1 % 2
qn = 1 % 4
en = 1 % 8
sn = 1 % 16
tn = 1 % 32
sfn = 1 % 64

-- | Rests of the plain lengths.
bnr, wnr, hnr, qnr, enr, snr, tnr, sfnr :: Music a
bnr = rest bn
wnr = rest wn
hnr = rest hn
qnr = rest qn
enr = rest en
snr = rest sn
tnr = rest tn
sfnr = rest sfn

-- | Dotted lengths, from the whole note to the 32nd.
dwn, dhn, dqn, den, dsn, dtn :: Dur
dwn = 3 % 2
dhn = 3 % 4
dqn = 3 % 8
den = 3 % 16
dsn = 3 % 32
dtn = 3 % 64

-- | Dotted rests.
dwnr, dhnr, dqnr, denr, dsnr, dtnr :: Music a
dwnr = rest dwn
dhnr = rest dhn
dqnr = rest dqn
denr = rest den
dsnr = rest dsn
dtnr = rest dtn

-- | The double-dotted half, quarter and eighth notes.
ddhn, ddqn, dden :: Dur
ddhn = 7 % 8
ddqn = 7 % 16
dden = 7 % 32

-- | Double-dotted rests.
ddhnr, ddqnr, ddenr :: Music a
ddhnr = rest ddhn
ddqnr = rest ddqn
ddenr = rest dden
