-- # Numbers

infixr 8 ^, ^^, **
infixl 7 *, /, %, `div`, `mod`, `quot`, `rem`
infixl 6 +, -, `xor`
infixl 8 `shiftL`, `shiftR`
infixl 7 .&.
infixl 5 .|.

data Int
data Double
data Ratio a
type Integer = Int
type Word = Int
type Float = Double
type Rational = Ratio Integer

primAdd, primSubtract, primMultiply, primDivide :: a -> a -> a
primIsWhole :: a -> Bool
primDecimal :: a -> b
primFloat :: a -> Double

-- | Types with arithmetic.
class Num a where
  -- | Add, subtract, multiply.
  (+), (-), (*) :: a -> a -> a
  -- | The negative, the size, and the sign as -1, 0 or 1.
  negate, abs, signum :: a -> a
  fromInteger :: Integer -> a
  x - y = x + negate y
  negate x = 0 - x

instance Num a where
  x + y = primAdd x y
  x - y = primSubtract x y
  x * y = primMultiply x y
  negate x = primSubtract 0 x
  abs x = if x < 0 then negate x else x
  signum x = if x < 0 then -1 else if x > 0 then 1 else x

-- | Types with division.
class Fractional a where
  -- | Divides exactly. `1/3 + 1/6 == 0.5`
  (/) :: a -> a -> a
  -- | One over a number.
  recip :: a -> a
  fromRational :: Rational -> a
  x / y = x * recip y
  recip x = 1 / x

instance Fractional a where
  x / y = primDivide x y

-- | Takes the first number from the second, as in `map (subtract 12)`.
subtract :: Num a => a -> a -> a
subtract x y = y - x

-- | Whole division and its remainder, rounding down. `div (-7) 2 == -4`
div, mod :: Int -> Int -> Int

-- | Whole division and its remainder, rounding towards zero. `quot (-7) 2 == -3`
quot, rem :: Int -> Int -> Int

-- | Whole division and its remainder, as a pair.
divMod, quotRem :: Int -> Int -> (Int, Int)
divMod x y = (div x y, mod x y)
quotRem x y = (quot x y, rem x y)

-- | Whole division of fractions, and its remainder.
div', mod' :: Real a => a -> a -> a
div' x y = floor (x / y)
mod' x y = x - y * div' x y

-- | Whether a number divides by two.
even, odd :: Int -> Bool
even x = x `mod` 2 == 0
odd x = x `mod` 2 == 1

-- | The greatest common divisor, the least common multiple.
gcd, lcm :: Int -> Int -> Int
gcd x y = if y == 0 then abs x else gcd y (x `rem` y)
lcm x y = if x == 0 || y == 0 then 0 else abs (x `quot` gcd x y * y)

-- | To a whole number: down, up, towards zero, and to the nearest. `round 2.5 == 2`
floor, ceiling, truncate, round :: RealFrac a => a -> Int

-- | The whole part and the rest.
properFraction :: RealFrac a => a -> (Int, a)
properFraction x = let whole = truncate x in (whole, x - whole)

-- | The number itself. Hocket needs no conversions, but GHC does.
fromIntegral, fromInteger, toInteger :: Num a => Int -> a
fromIntegral x = toInteger x
fromInteger x = toInteger x

-- | The number itself, as a fraction.
fromRational, realToFrac :: (Real a, Fractional b) => a -> b
fromRational x = primDecimal x
realToFrac x = primDecimal x

-- | The exact value of any number.
toRational :: Real a => a -> Rational

-- | A fraction. `3 % 8 == dqn`
(%) :: Int -> Int -> Rational
top % bottom = toRational top / bottom

-- | Above and below the line, in lowest terms.
numerator, denominator :: Rational -> Int
numerator x = truncate (toRational x * denominator x)

-- | The simplest fraction within a distance of a number. `approxRational pi 0.01 == 22/7`
approxRational :: RealFrac a => a -> a -> Rational
approxRational x distance = simplest (toRational x - toRational distance) (toRational x + toRational distance)
  where
    simplest low high
      | high < 0 = negate (simplest (-high) (-low))
      | low <= 0 = 0 % 1
      | ceiling low <= high = ceiling low % 1
      | otherwise = floor low + 1 / simplest (1 / (high - floor low)) (1 / (low - floor low))

-- | Raises to a whole power. With `^^` it may be negative.
(^), (^^) :: Num a => a -> Int -> a
x ^ power
  | power < 0 = error "`^` needs a power of zero or more\n`^^` takes negative powers"
  | power == 0 = 1
  | power == 1 = x
  | even power = (x * x) ^ (power `div` 2)
  | otherwise = x * x ^ (power - 1)
x ^^ power = if power < 0 then recip (x ^ negate power) else x ^ power

-- | Raises to any power.
(**) :: Double -> Double -> Double

-- | Half a turn, in radians.
pi :: Double
pi = primFloat 3.141592653589793

-- | The square root, and the natural exponential and logarithm.
sqrt, exp, log :: Double -> Double

-- | The logarithm to a base.
logBase :: Double -> Double -> Double
logBase base x = log x / log base

-- | Trigonometry, in radians.
sin, cos, tan, asin, acos, atan, sinh, cosh, tanh :: Double -> Double

-- | The inverse hyperbolic functions.
asinh, acosh, atanh :: Double -> Double
asinh x = log (x + sqrt (x * x + 1))
acosh x = log (x + sqrt (x * x - 1))
atanh x = log ((1 + x) / (1 - x)) / 2

-- | The angle of the point (x, y), given y first.
atan2 :: Double -> Double -> Double

-- | Tests for the floating values that are not finite.
isNaN, isInfinite :: Double -> Bool
isNaN x = x /= x
isInfinite x = abs x == endless

-- | And, or and exclusive or on binary digits. `12 .&. 10 == 8`
(.&.), (.|.), xor :: Int -> Int -> Int
x .&. y
  | x == 0 || y == -1 = x
  | y == 0 || x == -1 = y
  | otherwise = 2 * (x `div` 2 .&. (y `div` 2)) + (x `mod` 2) * (y `mod` 2)
x .|. y = x + y - (x .&. y)
xor x y = x + y - 2 * (x .&. y)

-- | Moves the binary digits up, or down.
shiftL, shiftR :: Int -> Int -> Int
shiftL x places = x * 2 ^ places
shiftR x places = x `div` 2 ^ places

-- | Whether a binary digit is 1.
testBit :: Int -> Int -> Bool
testBit x place = odd (shiftR x place)

-- | How many binary digits are 1, of a number that is not negative.
popCount :: Int -> Int
popCount x = if x <= 0 then 0 else x `mod` 2 + popCount (x `div` 2)

-- An instance for one kind of number serves the others too.
instance Enum Int where
  fromEnum x = truncate x
  toEnum position = position
  succ x = x + 1
  pred x = x - 1
  enumFrom x = countFrom x 1
  enumFromThen x y = countFrom x (y - x)
  enumFromTo x z = countTo x 1 z
  enumFromThenTo x y z = countTo x (y - x) z

countFrom :: a -> a -> [a]
countFrom x step = x `seq` x : countFrom (x + step) step

-- As in GHC, a range of fractions may pass its end by up to half a step.
countTo :: a -> a -> a -> [a]
countTo start step end = if step >= 0 then up start else down start
  where
    limit = if primIsWhole (start + step + end) then end else end + step / 2
    up x = if x > limit then [] else x : up (x + step)
    down x = if x < limit then [] else x : down (x + step)
