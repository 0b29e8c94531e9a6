-- What a type with one field copies when it derives these classes.
data Newtype

unwrap :: a -> field
unwrap x = head (primFields x)

-- A literal or an open value stands for the field as it is.
fieldOf :: a -> a -> field
fieldOf model x = if primSameType model x then unwrap x else x

wrapLike :: a -> field -> a
wrapLike model field = primRebuild model [field]

onField :: (field -> field) -> a -> a
onField change x = wrapLike x (change (unwrap x))

onFields :: (field -> field -> field) -> a -> a -> a
onFields combine x y = wrapLike model (combine (fieldOf model x) (fieldOf model y))
  where model = if isBare x then y else x

isBare :: a -> Bool
isBare x = primIsOpen x || isNumeric x || primSameType 0.5 x || primSameType qn x

instance Num Newtype where
  x + y = onFields (+) x y
  x - y = onFields (-) x y
  x * y = onFields (*) x y
  negate x = onField negate x
  abs x = onField abs x
  signum x = onField signum x
  fromInteger sample n = wrapLike sample n

instance Fractional Newtype where
  x / y = onFields (/) x y
  fromRational sample n = wrapLike sample n

instance Enum Newtype where
  fromEnum x = fromEnum (unwrap x)
  toEnum sample position = wrapLike sample (toEnum position)

instance Semigroup Newtype where
  x <> y = onFields (<>) x y

instance Monoid Newtype where
  mempty sample = wrapLike sample mempty

instance Applicative Newtype where
  pure sample x = wrapLike sample (pure x)
  functions <*> values = onFields (<*>) functions values

instance Monad Newtype where
  x >>= continue = onField (>>= fieldOf x . continue) x
  x >> y = onFields (>>) x y
  return sample x = wrapLike sample (pure x)

instance Alternative Newtype where
  empty sample = wrapLike sample empty
  x <|> y = onFields (<|>) x y
