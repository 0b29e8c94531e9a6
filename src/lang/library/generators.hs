-- # Generators

-- | Some hits spread as evenly as they can be over a number of steps, each a whole note long.
-- `37 <$ hasten 8 (euclid 3 8)`
euclid :: Int -> Int -> Rhythm
euclid hits steps = line (map step (deal (replicate count [True]) (replicate (steps - count) [False])))
  where
    count = max 0 (min steps hits)
    step isHit = if isHit then note wn () else rest wn
    deal front back
      | null front || length back <= 1 = concat (front ++ back)
      | otherwise = let paired = zipWith (++) front back
                    in deal paired (drop (length paired) front ++ drop (length paired) back)

-- | Plays the notes of each chord in turn, over and over, in steps of a length.
-- `arpeggiate sn (fromList (chords "am F"))`
arpeggiate :: Dur -> Music [a] -> Music a
arpeggiate step m = adornEach m $ \_ xs -> if null xs then rest 0 else forever (line (map (note step) xs))

-- | Makes the first of each pair of steps last this fraction of the pair. 1/2 is straight.
-- `swing (2/3) en (times 8 (c 4 en))`
swing :: Rational -> Dur -> Music a -> Music a
swing share step m
  | share <= 0 || share >= 1 || step <= 0 =
      error "`swing` needs a share between 0 and 1, and a step above zero\ntry `swing (2/3) en`"
  | otherwise = Timeline (knownEndless m) (\t -> swung (itemsFrom (pairStart t) m))
  where
    pairStart t = 2 * step * floor (t / (2 * step))
    warp t
      | t == endless = t
      | into <= step = t + (2 * share - 1) * into
      | otherwise = t + (2 * share - 1) * (2 * step - into)
      where into = t - pairStart t
    swung (Sound start len style x later) =
      let moved = warp start in Sound moved (warp (start + len) - moved) style x (swung later)
    swung (Tick t later) = Tick (warp t) (swung later)
    swung (End len) = End (warp len)

-- | The plugin's Seed parameter. The same score and seed always give the same notes.
seed :: Int

-- | Another seed for each number, for draws that should not move together.
reseed :: Int -> Int -> Int

-- A fraction from 0 up to 1, in few enough parts to keep times simple.
fractionFrom :: Int -> Rational
fractionFrom bits = (bits `mod` 1024) % 1024

-- A draw that depends only on the note, so that it is the same wherever playback starts.
drawFor :: Int -> Dur -> a -> Int
drawFor from start x = reseed (reseed from (floor (start * 3840))) key
  where key =
          if isNumeric x || isPair x && (isPitch x || isPair (fst x) || isNumeric (fst x)) then floor (keyOf x) else 0

-- | From a seed, plays each note a little late and a little softer. An amount of 1 is up to a
-- 64th note and a third of the velocity. `humanize seed 0.5 (times 8 (c 4 en))`
humanize :: Int -> Rational -> Music a -> Music a
humanize from amount m = Timeline (knownEndless m) (\t -> expandSounds loosen (itemsFrom t m))
  where
    loosen start len style x = Sound (start + lag) (len - lag) (withGain gain style) x (End start)
      where
        draw = drawFor from start x
        lag = max 0 (min (len / 2) (sfn * floor (16 * amount * fractionFrom draw) / 16))
        gain = 1 - amount * fractionFrom (reseed draw 1) / 3

-- | From a seed, keeps each note with a probability. `thin seed 0.7 (times 16 (c 4 sn))`
thin :: Int -> Rational -> Music a -> Music a
thin from chance m = Timeline (knownEndless m) (\t -> mapSounds keep (itemsFrom t m))
  where keep start len style x =
          if fractionFrom (drawFor from start x) < chance then Sound start len style x else Tick start

-- | One element of a list, from a seed. `note qn (choose seed [60, 64, 67])`
choose :: Int -> [a] -> a
choose _ [] = error "there is nothing to choose from in an empty list"
choose from xs = xs !! (reseed from 0 `mod` length xs)

-- | Endless choices from a list. `line (map (note en) (take 8 (choices seed [60, 64, 67])))`
choices :: Int -> [a] -> [a]
choices from xs = [choose draw xs | draw <- seedsFrom from]

seedsFrom :: Int -> [Int]
seedsFrom from = map (reseed from) [1 ..]

-- | A list in a random order, from a seed. `line (shuffle seed [c 4 qn, e 4 qn, g 4 qn])`
shuffle :: Int -> [a] -> [a]
shuffle from xs = map snd (sortOn fst (zip (seedsFrom from) xs))

-- | From a seed, applies a function with a probability. `sometimes seed 0.5 retro (c 4 qn :+: g 4 en)`
sometimes :: Int -> Rational -> (a -> a) -> a -> a
sometimes from chance change x = if fractionFrom (reseed from (-1)) < chance then change x else x

-- | From a seed, an endless walk between two bounds, in moves of up to a size, from a start.
-- `fromList (take 8 (randomWalk seed (55, 79) 3 67))`
randomWalk :: Int -> (Int, Int) -> Int -> Int -> [Int]
randomWalk from (low, high) size start = scanl' move (clamp (low, high) start) (seedsFrom from)
  where
    move here draw =
      case [there | there <- [max low (here - size) .. min high (here + size)], there /= here] of
      [] -> here
      options -> choose draw options

-- | From a seed, a chain in which each value is chosen from those listed for the one before.
-- List a value twice to make it likelier. The chain ends at a value that has no list.
-- `fromList (take 8 (markov seed [(60, [62, 67]), (62, [60]), (67, [60, 62])] 60))`
markov :: Int -> [(a, [a])] -> a -> [a]
markov from table start = walk start (seedsFrom from)
  where
    walk here (draw : later) = here : case lookup here table of
      Just options@(_ : _) -> walk (choose draw options) later
      _ -> []

-- | An endless piece with a fresh seed for each slot of a length. As with `every`, playback can
-- jump to any slot at once. `fresh seed wn (\s -> line (shuffle s [c 4 qn, e 4 qn, g 4 hn]))`
fresh :: Int -> Dur -> (Int -> Music a) -> Music a
fresh from len make = every len (make . reseed from)
