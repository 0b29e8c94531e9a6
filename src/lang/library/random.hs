-- # Random numbers

data StdGen = StdGen Int

-- | A generator from a seed. It repeats exactly, though not with GHC's numbers.
mkStdGen :: Int -> StdGen
mkStdGen from = StdGen (reseed (from `mod` 2 ^ 62) 0)

-- | A whole number from 0 to 2^31 - 1, and the next generator.
next :: StdGen -> (Int, StdGen)
next generator = first (`mod` 2147483648) (nextBits generator)

nextBits :: StdGen -> (Int, StdGen)
nextBits (StdGen state) = case reseed state 0 of !after -> (reseed state 1, StdGen after)

-- | Two independent generators.
split :: StdGen -> (StdGen, StdGen)
split (StdGen state) = (StdGen (reseed state 2), StdGen (reseed state 3))

-- Values made from random bits, once something has given them a type.
class Drawn a where
  anyValue :: Int -> a
  zeroToOne :: Int -> a

instance Drawn a where
  anyValue sample bits = primSibling sample (bits `mod` max 1 (primSiblingCount sample))

instance Drawn Int where
  anyValue bits = 4 * bits + bits `div` 7 `mod` 4 - 2 ^ 63
  zeroToOne bits = bits `mod` 2

instance Drawn Double where
  anyValue bits = unitFrom bits
  zeroToOne bits = unitFrom bits

-- What multiplying, dividing and rounding ask for.
instance Drawn (Ratio a) where
  anyValue bits = unitFrom bits
  zeroToOne bits = bits `mod` 2

unitFrom :: Int -> Double
unitFrom bits = primFloat (bits `div` 512) / 9007199254740992

-- | A value, and the next generator. A fraction lies from 0 up to 1. The type comes from an
-- annotation or from what uses it.
random, uniform :: StdGen -> (a, StdGen)
random generator = first anyValue (nextBits generator)
uniform generator = random generator

-- | A value between two bounds, and the next generator. It is whole if both bounds are.
randomR, uniformR :: (a, a) -> StdGen -> (a, StdGen)
randomR (low, high) generator = case nextBits generator of (bits, after) -> (between low high bits, after)
  where
    between x y bits
      | isPair x = (between (fst x) (fst y) bits, between (snd x) (snd y) (reseed bits 0))
      | not (isNumeric x) && not (isNumeric y) =
          let model = x `asTypeOf` y
          in toEnum (whole (fromEnum model) (fromEnum (y `asTypeOf` x)) bits) `asTypeOf` model
      | not (primIsWhole x && primIsWhole y) = x + (y - x) * unitFrom bits
      | x == 0 && y == 1 = zeroToOne bits
      | otherwise = whole x y bits
    whole x y bits = min x y + bits `mod` (abs (y - x) + 1)
uniformR bounds generator = randomR bounds generator

-- | Endless values from `random`.
randoms :: StdGen -> [a]
randoms generator = unfoldr (Just . random) generator

-- | Endless values from `randomR`. `fromList (take 4 (randomRs (60, 72) (mkStdGen seed)))`
randomRs :: (a, a) -> StdGen -> [a]
randomRs bounds generator = unfoldr (Just . randomR bounds) generator

-- | Draws with the global generator, which starts from `seed`.
getStdRandom :: (StdGen -> (a, StdGen)) -> IO a
getStdRandom draw = IO (\continue (World generator cells handlers) ->
  let (x, after) = draw generator in continue x (World after cells handlers))

-- | The global generator, or a new one split from it.
getStdGen, newStdGen, initStdGen :: IO StdGen
getStdGen = getStdRandom (\generator -> (generator, generator))
newStdGen = getStdRandom split
initStdGen = newStdGen

-- | Replaces the global generator.
setStdGen :: StdGen -> IO ()
setStdGen generator = getStdRandom (const ((), generator))

-- | `random` with the global generator.
randomIO :: IO a
randomIO = getStdRandom random

-- | `randomR` with the global generator.
randomRIO :: (a, a) -> IO a
randomRIO bounds = getStdRandom (randomR bounds)
