-- # Functors and monads

infixr 6 <>
infixl 4 <$>, <$, $>, <*>, <*, *>
infixl 3 <|>
infixl 1 >>, >>=, <&>
infixr 1 =<<, >=>, <=<

primFieldDepths :: a -> [Int]

-- | Types whose values can be joined. Lists and music join in sequence.
class Semigroup a where
  -- | Joins two values.
  (<>) :: a -> a -> a

-- | Such types with an empty value.
class Monoid a where
  -- | The empty value. Its type comes from an annotation or from what uses it.
  mempty :: a

-- | The same as `<>`.
mappend :: a -> a -> a
mappend x y = x <> y

-- | Joins a list of values.
mconcat, fold :: [a] -> a
mconcat xs = foldr (<>) mempty xs
fold xs = mconcat xs

-- | Joins a number of copies.
stimes :: Int -> a -> a
stimes count x = mconcat (replicate count x)

-- | Joins by adding.
newtype Sum a = Sum { getSum :: a }

-- | Joins by multiplying.
newtype Product a = Product { getProduct :: a }

-- | Joins by `||`.
newtype Any = Any { getAny :: Bool }

-- | Joins by `&&`.
newtype All = All { getAll :: Bool }

instance Semigroup [a] where xs <> ys = xs ++ ys
instance Semigroup () where _ <> _ = ()
instance Semigroup Ordering where x <> y = if x == EQ then y else x
instance Semigroup (Maybe a) where x <> y = liftA2 (<>) x y <|> x <|> y
instance Semigroup (a, b) where (a, b) <> (x, y) = (a <> x, b <> y)
instance Semigroup (a -> b) where (left <> right) = \x -> left x <> right x
instance Semigroup (IO a) where x <> y = liftA2 (<>) x y
instance Semigroup (Sum a) where Sum x <> Sum y = Sum (x + y)
instance Semigroup (Product a) where Product x <> Product y = Product (x * y)
instance Semigroup Any where Any x <> Any y = Any (x || y)
instance Semigroup All where All x <> All y = All (x && y)

instance Monoid [a] where mempty = []
instance Monoid () where mempty = ()
instance Monoid Ordering where mempty = EQ
instance Monoid (Maybe a) where mempty = Nothing
instance Monoid (a, b) where mempty = (mempty, mempty)
instance Monoid (a -> b) where mempty = \_ -> mempty
instance Monoid (IO a) where mempty = pure mempty
instance Monoid (Sum a) where mempty = Sum 0
instance Monoid (Product a) where mempty = Product 1
instance Monoid Any where mempty = Any False
instance Monoid All where mempty = All True

-- | Containers whose values can be changed. Every type has the derived instance unless it
-- declares its own.
class Functor f where
  -- | Changes every value.
  fmap :: (a -> b) -> f a -> f b

instance Functor f where
  fmap change x = primRebuild x (zipWith inside (primFieldDepths x) (primFields x))
    where inside depth = if depth < 0 then id else iterate fmap change !! depth

instance Functor [] where fmap change xs = map change xs
instance Functor Maybe where fmap change x = maybe Nothing (Just . change) x
instance Functor ((->) r) where fmap change function = change . function

-- | The same as `fmap`.
(<$>), liftA :: (a -> b) -> f a -> f b
change <$> x = fmap change x
liftA change x = pure change <*> x

-- | `fmap` with the container first.
(<&>) :: f a -> (a -> b) -> f b
x <&> change = fmap change x

-- | Replaces every value. `42 <$ hasten 8 (beat "xxxx")`
(<$) :: a -> f b -> f a
value <$ x = fmap (const value) x

-- | `<$` with the container first.
($>) :: f a -> b -> f b
x $> value = value <$ x

-- | Replaces every value with `()`.
void :: f a -> f ()
void x = () <$ x

-- | Functors whose containers can be combined.
class Applicative f where
  -- | One value. Its container comes from an annotation or from what uses it.
  pure :: a -> f a
  -- | Applies the functions in one container to the values in another.
  (<*>) :: f (a -> b) -> f a -> f b
  -- | Combines two containers with a function.
  liftA2 :: (a -> b -> c) -> f a -> f b -> f c
  -- | Combines two containers, keeping the left values. On music it imposes a rhythm.
  (<*) :: f a -> f b -> f a
  -- | Combines two containers, keeping the right values.
  (*>) :: f a -> f b -> f b
  functions <*> values = liftA2 id functions values
  liftA2 combine x y = fmap combine x <*> y
  x <* y = liftA2 const x y
  x *> y = liftA2 (const id) x y

-- | Combines three containers with a function.
liftA3 :: (a -> b -> c -> d) -> f a -> f b -> f c -> f d
liftA3 combine x y z = liftA2 combine x y <*> z

-- | Applicatives in which each value can choose what comes next, as `do` blocks need.
class Monad m where
  -- | Hands each value to a function that makes a container, and joins those.
  (>>=) :: m a -> (a -> m b) -> m b
  -- | As `>>=`, ignoring the values.
  (>>) :: m a -> m b -> m b
  -- | The same as `pure`.
  return :: a -> m a
  x >> y = x >>= \_ -> y
  return x = pure x

-- | Monads in which a pattern of a `do` block can fail.
class MonadFail m where
  -- | No values, or an error.
  fail :: String -> m a

failedPattern :: a -> m b
failedPattern _ = fail "a value does not match this pattern"

-- | Applicatives with a choice. Music plays both sides at once.
class Alternative f where
  -- | No values. Its container comes from an annotation or from what uses it.
  empty :: f a
  -- | The values of either side.
  (<|>) :: f a -> f a -> f a

class MonadPlus m

-- | The same as `empty`.
mzero :: m a
mzero = empty

-- | The same as `<|>`.
mplus :: m a -> m a -> m a
mplus x y = x <|> y

-- | The values of all.
asum, msum :: [f a] -> f a
asum xs = foldr (<|>) empty xs
msum xs = asum xs

-- | Goes on only if a condition holds.
guard :: Bool -> f ()
guard condition = if condition then pure () else empty

-- | Keeps the values that pass a test. `mfilter even (Just 3) == Nothing`
mfilter :: (a -> Bool) -> m a -> m a
mfilter keep x = x >>= \value -> if keep value then pure value else empty

-- | `Just` each value, or else `Nothing`.
optional :: f a -> f (Maybe a)
optional x = fmap Just x <|> pure Nothing

-- | As many times as it succeeds: at least once for `some`.
many, some :: f a -> f [a]
many x = some x <|> pure []
some x = x >>= \value -> fmap (value :) (many x)

-- What `pure x` does before anything has given it a type.
unpure :: Pure a -> a
unpure x = head (primFields x)

isPure :: a -> Bool
isPure x = primSameType (pure ()) x

instance Functor Pure where
  fmap change x = pure (change (unpure x))

instance Monad Pure where
  x >>= continue = case continue (unpure x) of
    result | isMusic result -> result :=: rest endless
           | otherwise -> result
  x >> y = x >>= \_ -> y

instance Applicative [] where
  pure x = [x]
  functions <*> xs = [function x | function <- functions, x <- xs]

instance Monad [] where
  xs >>= continue = concatMap continue xs

instance MonadFail [] where
  fail _ = []

instance Alternative [] where
  empty = []
  xs <|> ys = xs ++ ys

instance Applicative Maybe where
  pure x = Just x
  functions <*> x = ap functions x

instance Monad Maybe where
  x >>= continue = maybe Nothing continue x `asTypeOf` x

instance MonadFail Maybe where
  fail _ = Nothing

instance Alternative Maybe where
  empty = Nothing
  x <|> y = maybe y Just x

instance Applicative (Either e) where
  pure x = Right x
  functions <*> x = ap functions x

instance Monad (Either e) where
  x >>= continue = either Left continue x `asTypeOf` x

instance Applicative ((->) r) where
  pure x = const x
  functions <*> values = \x -> functions x (values x)

instance Monad ((->) r) where
  function >>= continue = \x -> continue (function x) x

instance Applicative ((,) w) where
  pure x = (mempty, x)
  functions <*> x = ap functions x

instance Monad ((,) w) where
  (before, x) >>= continue = first (before <>) (continue x)

-- | A list whose `<*>` works element by element.
newtype ZipList a = ZipList { getZipList :: [a] }

instance Applicative ZipList where
  pure x = ZipList (repeat x)
  ZipList functions <*> ZipList xs = ZipList (zipWith ($) functions xs)

-- | The same as `>>=`, with the function first.
(=<<) :: (a -> m b) -> m a -> m b
continue =<< x = x >>= continue

-- | One such function, then another.
(>=>) :: (a -> m b) -> (b -> m c) -> a -> m c
(before >=> after) x = before x >>= after

-- | `>=>` from right to left.
(<=<) :: (b -> m c) -> (a -> m b) -> a -> m c
after <=< before = before >=> after

-- | Flattens a container of containers.
join :: m (m a) -> m a
join x = x >>= id

-- | `fmap`, made from `>>=`.
liftM :: (a -> b) -> m a -> m b
liftM change x = x >>= \value -> return (change value)

-- | `liftA3`, made from `>>=`.
liftM3 :: (a -> b -> c -> d) -> m a -> m b -> m c -> m d
liftM3 combine x y z = liftM2 combine x y `ap` z

-- | `liftA2`, made from `>>=`.
liftM2 :: (a -> b -> c) -> m a -> m b -> m c
liftM2 combine x y = x >>= \value -> liftM (combine value) y

-- | `<*>`, made from `>>=`.
ap :: m (a -> b) -> m a -> m b
ap functions values = liftM2 id functions values

-- | Does something only if a condition holds, or only if it does not.
when, unless :: Bool -> m () -> m ()
when condition action = if condition then action else pure ()
unless condition action = when (not condition) action

-- | Does each in turn and collects the results.
sequence, sequenceA :: [m a] -> m [a]
sequence actions = keepShape liftM actions (foldr (liftM2 (:)) (return []) actions)
sequenceA actions = keepShape fmap actions (foldr (liftA2 (:)) (pure []) actions)

keepShape :: (([b] -> t b) -> m [b] -> m (t b)) -> t a -> m [b] -> m (t b)
keepShape over container results = if isList container then results else over (shapedLike container) results

-- | Does each in turn.
sequence_, sequenceA_ :: [m a] -> m ()
sequence_ actions = foldr (>>) (return ()) actions
sequenceA_ actions = foldr (*>) (pure ()) actions

-- | Does something for each element and collects the results.
mapM, traverse :: (a -> m b) -> [a] -> m [b]
mapM act xs = keepShape liftM xs (sequence (map act xs))
traverse act xs = keepShape fmap xs (sequenceA (map act xs))

-- | Does something for each element.
mapM_, traverse_ :: (a -> m b) -> [a] -> m ()
mapM_ act xs = sequence_ (map act xs)
traverse_ act xs = mapM_ act xs

-- | `mapM` with the list first.
forM, for :: [a] -> (a -> m b) -> m [b]
forM xs act = mapM act xs
for xs act = traverse act xs

-- | `mapM_` with the list first.
forM_, for_ :: [a] -> (a -> m b) -> m ()
forM_ xs act = mapM_ act xs
for_ xs act = mapM_ act xs

-- | Does something a number of times and collects the results.
replicateM :: Int -> m a -> m [a]
replicateM count action = sequence (replicate count action)

-- | Does something a number of times.
replicateM_ :: Int -> m a -> m ()
replicateM_ count action = sequence_ (replicate count action)

-- | `zipWith` for actions.
zipWithM :: (a -> b -> m c) -> [a] -> [b] -> m [c]
zipWithM act xs ys = sequence (zipWith act xs ys)

-- | `zipWithM` without the results.
zipWithM_ :: (a -> b -> m c) -> [a] -> [b] -> m ()
zipWithM_ act xs ys = sequence_ (zipWith act xs ys)

-- | `foldl` for actions.
foldM :: (b -> a -> m b) -> b -> [a] -> m b
foldM step done (x : xs) = step done x >>= \next -> foldM step next xs
foldM _ done [] = return done

-- | `foldM` without the result.
foldM_ :: (b -> a -> m b) -> b -> [a] -> m ()
foldM_ step done xs = void (foldM step done xs)

-- | `foldM`, by its other name.
foldlM :: (b -> a -> m b) -> b -> [a] -> m b
foldlM step done xs = foldM step done xs

-- | `foldM` from the right.
foldrM :: (a -> b -> m b) -> b -> [a] -> m b
foldrM step done xs = foldM (flip step) done (reverse xs)

-- | `filter` for actions.
filterM :: (a -> m Bool) -> [a] -> m [a]
filterM test xs = liftM (\keeps -> [x | (True, x) <- zip keeps xs]) (mapM test xs)
