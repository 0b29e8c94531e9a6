-- # Basics

infixr 9 .
infix 4 ==, /=, <, <=, >, >=
infixr 3 &&, ***, &&&
infixr 2 ||, |||, +++
infixl 1 &
infixr 1 >>>, <<<
infixr 0 $, $!, `seq`, `deepseq`
infixl 0 `on`

data Char
data Pure a
data Open

-- | Truth.
data Bool = False | True

-- | The result of a comparison.
data Ordering = LT | EQ | GT

-- | A value that may be missing.
data Maybe a = Nothing | Just a

-- | One of two kinds of value.
data Either a b = Left a | Right b

primSameType :: a -> b -> Bool
primIsOpen :: a -> Bool
primCompareHeads :: a -> a -> Ordering
primFields :: a -> [field]
primRebuild :: a -> [field] -> a
primIndex :: a -> Int
primSibling :: a -> Int -> a
primSiblingCount :: a -> Int
primCast :: Int -> a -> a
primExpected :: String -> a -> b

-- The second value, marked with the place where the first was written.
primWrittenLike :: a -> b -> b

isNumeric, isList, isPair, isFunction :: a -> Bool
isNumeric x = primSameType 0 x
isList x = primSameType [] x
isPair x = primSameType ((), ()) x
isFunction x = primSameType id x

-- The compiler hands these a long run of operators, and its operands.
joinRightwards, joinLeftwards :: [a -> a -> a] -> [a] -> a
joinRightwards (operator : operators) (x : xs) = operator x (joinRightwards operators xs)
joinRightwards _ (x : _) = x
joinLeftwards (operator : operators) (x : y : xs) = joinLeftwards operators (operator x y : xs)
joinLeftwards _ (x : _) = x

-- | Stops with a message.
error :: String -> a

-- | Stops if it is ever needed.
undefined :: a
undefined = error "`undefined` was needed"

-- | Evaluates the first value, then gives the second.
seq, deepseq :: a -> b -> b
deepseq x y = seq x y

-- | The value itself.
id, force, returnA :: a -> a
id x = x
force x = x
returnA x = x

-- | The first value, whatever the second.
const :: a -> b -> a
const x _ = x

-- | The first value, with the type of the second.
asTypeOf :: a -> a -> a

-- | Applies the right function, then the left.
(.), (<<<) :: (b -> c) -> (a -> b) -> a -> c
(after . before) x = after (before x)
after <<< before = after . before

-- | Applies the left function, then the right.
(>>>) :: (a -> b) -> (b -> c) -> a -> c
before >>> after = after . before

-- | Applies a function to all that follows, saving parentheses. `$!` evaluates the argument first.
($), ($!) :: (a -> b) -> a -> b
function $ x = function x
function $! x = x `seq` function x

-- | Hands a value to a function.
(&) :: a -> (a -> b) -> b
x & function = function x

-- | A function with its two arguments swapped.
flip :: (a -> b -> c) -> b -> a -> c
flip function x y = function y x

-- | Combines two values by what a function makes of each.
on :: (b -> b -> c) -> (a -> b) -> a -> a -> c
on combine view x y = combine (view x) (view y)

-- | The value that a function makes from that same value.
fix :: (a -> a) -> a
fix function = let x = function x in x

-- | Applies a function until a condition holds.
until :: (a -> Bool) -> (a -> a) -> a -> a
until done step x = if done x then x else until done step (step x)

-- | And, or. The right side is evaluated only if it is needed.
(&&), (||) :: Bool -> Bool -> Bool
x && y = if x then y else False
x || y = if x then True else y

-- | The opposite.
not :: Bool -> Bool
not x = if x then False else True

-- | `True`, for the last guard.
otherwise :: Bool
otherwise = True

-- | The first value for `False`, the second for `True`.
bool :: a -> a -> Bool -> a
bool no yes condition = if condition then yes else no

-- # Comparing and counting

-- | Types with equality. Every type has the derived instance unless it declares its own.
class Eq a where
  -- | Equal, unequal.
  (==), (/=) :: a -> a -> Bool
  x == y = not (x /= y)
  x /= y = not (x == y)

instance Eq a where
  x == y = sameStructure x y

instance Eq [a] where
  (x : xs) == (y : ys) = x == y && xs == ys
  xs == ys = null xs && null ys

instance Eq (a, b) where
  (a, b) == (x, y) = a == x && b == y

isAtom :: a -> Bool

-- Whether the heads of two values say all there is to compare.
headsSuffice :: a -> a -> Bool
headsSuffice x y = isAtom x || isAtom y || primIsOpen x && primIsOpen y

-- The fields of the second value, which takes the type of the first if it is open.
fieldsLike :: a -> a -> [field]
fieldsLike model x = primFields (asTypeOf x model)

sameStructure :: a -> a -> Bool
sameStructure x y = case primCompareHeads x y of
    EQ -> headsSuffice x y || sameFields (fieldsLike y x) (fieldsLike x y)
    _ -> False
  where
    sameFields [a] [b] = a == b
    sameFields (a : as) (b : bs) = a == b && sameFields as bs
    sameFields _ _ = True

-- | Types with an order. Every type has the derived instance unless it declares its own.
class Ord a where
  -- | How the first value stands to the second.
  compare :: a -> a -> Ordering
  -- | Less, at most, greater, at least.
  (<), (<=), (>), (>=) :: a -> a -> Bool
  compare x y = if x == y then EQ else if x <= y then LT else GT
  x < y = compare x y == LT
  x <= y = compare x y /= GT
  x > y = compare x y == GT
  x >= y = compare x y /= LT

instance Ord a where
  compare x y = compareStructure x y
  x < y = case compareStructure x y of { LT -> True; _ -> False }
  x <= y = case compareStructure x y of { GT -> False; _ -> True }
  x > y = case compareStructure x y of { GT -> True; _ -> False }
  x >= y = case compareStructure x y of { LT -> False; _ -> True }

instance Ord [a] where
  compare (x : xs) (y : ys) = case compare x y of { EQ -> compare xs ys; order -> order }
  compare xs ys = if not (null xs) then GT else if null ys then EQ else LT

instance Ord (a, b) where
  compare (a, b) (x, y) = case compare a x of { EQ -> compare b y; order -> order }

compareStructure :: a -> a -> Ordering
compareStructure x y = case primCompareHeads x y of
  EQ | not (headsSuffice x y) -> compare (fieldsLike y x) (fieldsLike x y)
  order -> order

-- | The larger, the smaller.
max, min :: a -> a -> a
max x y = if x <= y then y else x
min x y = if x <= y then x else y

-- | The nearest value between two bounds.
clamp :: (a, a) -> a -> a
clamp (low, high) x = max low (min high x)

-- | Compares two values by what a function makes of each.
comparing :: (a -> b) -> a -> a -> Ordering
comparing view x y = compare (view x) (view y)

-- | Reverses the order of what it holds.
newtype Down a = Down { getDown :: a }

instance Ord (Down a) where
  compare (Down x) (Down y) = compare y x

-- | Types that can be counted through, as ranges such as `[C .. G]` do.
class Enum a where
  -- | The position of a value, from 0.
  fromEnum :: a -> Int
  -- | The value at a position. Its type comes from an annotation or from what uses it.
  toEnum :: Int -> a
  -- | The next value, the one before.
  succ, pred :: a -> a
  -- | `[x ..]`
  enumFrom :: a -> [a]
  -- | `[x, y ..]` and `[x .. z]`
  enumFromThen, enumFromTo :: a -> a -> [a]
  -- | `[x, y .. z]`
  enumFromThenTo :: a -> a -> a -> [a]
  succ x = toEnum (fromEnum x + 1) `asTypeOf` x
  pred x = toEnum (fromEnum x - 1) `asTypeOf` x
  enumFrom x = positioned x [fromEnum x ..]
  enumFromThen x y = positioned x [fromEnum x, fromEnum y ..]
  enumFromTo x z = positioned (x `asTypeOf` z) [fromEnum (x `asTypeOf` z) .. fromEnum (z `asTypeOf` x)]
  enumFromThenTo x y z = positioned x [fromEnum x, fromEnum (y `asTypeOf` x) .. fromEnum (z `asTypeOf` x)]

positioned :: a -> [Int] -> [a]
positioned model positions = map (\position -> toEnum position `asTypeOf` model) positions

-- An instance for every type is first given a sample of the type, where no argument would tell it.
instance Enum a where
  fromEnum x = primIndex x
  toEnum sample position = primSibling sample position
  enumFrom x = [x .. maxBound `asTypeOf` x]
  enumFromThen x y = [x, y .. (if fromEnum y >= fromEnum x then maxBound else minBound) `asTypeOf` x]

-- | Types with a first and a last value.
class Bounded a where
  -- | The first and the last value. Their type comes from an annotation or from what uses them.
  minBound, maxBound :: a

instance Bounded a where
  minBound sample = withAll minBound (primSibling sample 0)
  maxBound sample = withAll maxBound (primSibling sample (primSiblingCount sample - 1))

withAll :: field -> a -> a
withAll field x = primRebuild x (repeat field)

instance Bounded Int where
  minBound = -9223372036854775808
  maxBound = 9223372036854775807

instance Bounded Char where
  minBound = '\0'
  maxBound = '\1114111'

-- Classes that scores may name in instances, and whose methods are never called.
class NFData a
class Ix a
class Real a
class Integral a
class Floating a
class RealFrac a
class Traversable t
class Random a
class RandomGen a
class IsString a

-- # Pairs, Maybe and Either

-- | The first of a pair.
fst :: (a, b) -> a
fst (x, _) = x

-- | The second of a pair.
snd :: (a, b) -> b
snd (_, y) = y

-- | A pair the other way round.
swap :: (a, b) -> (b, a)
swap (x, y) = (y, x)

-- | Makes a function of a pair take two arguments.
curry :: ((a, b) -> c) -> a -> b -> c
curry function x y = function (x, y)

-- | Makes a function of two arguments take a pair.
uncurry :: (a -> b -> c) -> (a, b) -> c
uncurry function pair = function (fst pair) (snd pair)

-- | Changes the first of a pair.
first :: (a -> b) -> (a, c) -> (b, c)
first change pair = (change (fst pair), snd pair)

-- | Changes the second of a pair.
second :: (a -> b) -> (c, a) -> (c, b)
second change pair = (fst pair, change (snd pair))

-- | Changes both of a pair.
(***), bimap :: (a -> b) -> (c -> d) -> (a, c) -> (b, d)
(left *** right) pair = (left (fst pair), right (snd pair))
bimap left right = left *** right

-- | Pairs what two functions make of one value.
(&&&) :: (a -> b) -> (a -> c) -> a -> (b, c)
(left &&& right) x = (left x, right x)

-- | The function itself, as an arrow.
arr :: (a -> b) -> a -> b
arr function = function

-- | A default for `Nothing`, or a function of what `Just` holds.
maybe :: b -> (a -> b) -> Maybe a -> b
maybe _ function (Just x) = function x
maybe fallback _ Nothing = fallback

-- | What `Just` holds, or a default.
fromMaybe :: a -> Maybe a -> a
fromMaybe fallback x = maybe fallback id x

-- | What `Just` holds.
fromJust :: Maybe a -> a
fromJust x = fromMaybe (error "`fromJust` was given `Nothing`") x

-- | Which kind of `Maybe` it is.
isJust, isNothing :: Maybe a -> Bool
isJust x = maybe False (const True) x
isNothing x = not (isJust x)

-- | What the `Just`s of a list hold.
catMaybes :: [Maybe a] -> [a]
catMaybes xs = [x | Just x <- xs]

-- | Maps, and keeps what the `Just`s hold.
mapMaybe :: (a -> Maybe b) -> [a] -> [b]
mapMaybe function xs = catMaybes (map function xs)

-- | The first element, if there is one.
listToMaybe :: [a] -> Maybe a
listToMaybe xs = foldr (const . Just) Nothing xs

-- | A list of one element or none.
maybeToList :: Maybe a -> [a]
maybeToList x = maybe [] (: []) x

-- | One function for `Left` and one for `Right`.
either :: (a -> c) -> (b -> c) -> Either a b -> c
either left _ (Left x) = left x
either _ right (Right y) = right y

-- | The same as `either`.
(|||) :: (a -> c) -> (b -> c) -> Either a b -> c
left ||| right = either left right

-- | Changes either side, and keeps it on its side. `(succ +++ pred) (Right 1) == Right 0`
(+++) :: (a -> b) -> (c -> d) -> Either a c -> Either b d
left +++ right = either (Left . left) (Right . right)

-- | Which kind of `Either` it is.
isLeft, isRight :: Either a b -> Bool
isLeft x = either (const True) (const False) x
isRight x = not (isLeft x)

-- | What `Left` holds, or a default.
fromLeft :: a -> Either a b -> a
fromLeft fallback x = either id (const fallback) x

-- | What `Right` holds, or a default.
fromRight :: b -> Either a b -> b
fromRight fallback x = either (const fallback) id x

-- | What the `Left`s of a list hold.
lefts :: [Either a b] -> [a]
lefts xs = [x | Left x <- xs]

-- | What the `Right`s of a list hold.
rights :: [Either a b] -> [b]
rights xs = [y | Right y <- xs]

-- | `lefts` and `rights` at once.
partitionEithers :: [Either a b] -> ([a], [b])
partitionEithers xs = (lefts xs, rights xs)
