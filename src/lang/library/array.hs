-- # Data.Array

infixl 9 !, //

data Array i e = Array (i, i) (Map.Map Int e)

instance Eq (Array i e) where x == y = assocs x == assocs y
instance Show (Array i e) where
  showsPrec outer x = showParen (outer > 9) (showString ("array " ++ show (bounds x) ++ " " ++ show (assocs x)))
instance Functor (Array i) where fmap change (Array ends entries) = Array ends (Map.map change entries)
instance Foldable (Array i) where foldr step end x = Prelude.foldr step end (elems x)

isTuple :: a -> Bool
isTuple x = isPair x || primSameType ((), (), ()) x || primSameType ((), (), (), ()) x

-- The bounds of each component of a tuple.
sides :: (i, i) -> [(j, j)]
sides (low, high) = zip (primFields low) (primFields high)

-- | Every index between two bounds.
range :: (i, i) -> [i]
range ends@(low, high)
  | isTuple low = map (primRebuild low) (foldr (\side later -> [x : xs | x <- range side, xs <- later]) [[]] (sides ends))
  | otherwise = [low .. high]

-- | How many indices lie between two bounds.
rangeSize :: (i, i) -> Int
rangeSize ends@(low, high)
  | isTuple low = product (map rangeSize (sides ends))
  | otherwise = max 0 (fromEnum high - fromEnum low + 1)

-- | Whether an index is one of them.
inRange :: (i, i) -> i -> Bool
inRange ends@(low, high) at
  | isTuple low = and (zipWith inRange (sides ends) (primFields at))
  | otherwise = low <= at && at <= high

-- | The place of an index between two bounds, from 0.
index :: (i, i) -> i -> Int
index ends@(low, _) at
  | not (inRange ends at) = error ("the index " ++ show at ++ " is outside the bounds " ++ show ends)
  | isTuple low = foldl (\outer (side, x) -> outer * rangeSize side + index side x) 0 (zip (sides ends) (primFields at))
  | otherwise = fromEnum at - fromEnum low

-- | An array from its bounds and its entries. An index is a whole number, a character, a value of an
-- enumeration, or a tuple of those.
listArray :: (i, i) -> [e] -> Array i e
listArray ends entries = Array ends (Map.fromList (zip [0 .. rangeSize ends - 1] entries))

-- | An array from pairs of an index and an entry.
array :: (i, i) -> [(i, e)] -> Array i e
array ends pairs = Array ends Map.empty // pairs

-- | An array that starts with one value everywhere, and folds each pair into its entry.
accumArray :: (e -> a -> e) -> e -> (i, i) -> [(i, a)] -> Array i e
accumArray step start ends pairs = accum step (listArray ends (repeat start)) pairs

-- | Folds each pair into its entry.
accum :: (e -> a -> e) -> Array i e -> [(i, a)] -> Array i e
accum step (Array ends entries) pairs =
  Array ends (foldl' (\done (at, x) -> Map.adjust (`step` x) (index ends at) done) entries pairs)

-- | The entry at an index.
(!) :: Array i e -> i -> e
Array ends entries ! at = Map.findWithDefault (error ("the array has no entry at " ++ show at)) (index ends at) entries

-- | Replaces entries.
(//) :: Array i e -> [(i, e)] -> Array i e
Array ends entries // pairs = Array ends (foldl' (\done (at, x) -> Map.insert (index ends at) x done) entries pairs)

-- | The lowest and the highest index.
bounds :: Array i e -> (i, i)
bounds (Array ends _) = ends

-- | Every index.
indices :: Array i e -> [i]
indices x = range (bounds x)

-- | Every entry.
elems :: Array i e -> [e]
elems (Array _ entries) = Map.elems entries

-- | Every index with its entry.
assocs :: Array i e -> [(i, e)]
assocs x = [(at, x ! at) | at <- indices x]

-- | An array with new bounds, whose entries are found through a function.
ixmap :: (i, i) -> (i -> j) -> Array j e -> Array i e
ixmap ends source x = listArray ends [x ! source at | at <- range ends]
