-- # Data.Map

infixl 9 !, !?, \\

-- A search tree that keeps its sides within a factor of each other in size.
data Map k v = Empty | Branch Int k v (Map k v) (Map k v)

instance Eq (Map k v) where x == y = toList x == toList y
instance Ord (Map k v) where compare x y = compare (toList x) (toList y)
instance Show (Map k v) where
  showsPrec precedence x = showParen (precedence > 10) (showString "fromList " . shows (toList x))
instance Functor (Map k) where fmap change x = map change x
instance Foldable (Map k) where foldr step end x = foldrWithKey (const step) end x
instance Semigroup (Map k v) where x <> y = union x y
instance Monoid (Map k v) where mempty = Empty

branch :: k -> v -> Map k v -> Map k v -> Map k v
branch key value left right = case size left + size right + 1 of !count -> Branch count key value left right

-- As `branch`, after one side has gained or lost a key.
balanced :: k -> v -> Map k v -> Map k v -> Map k v
balanced key value left right
  | weight right > 3 * weight left, Branch _ k v inner outer <- right = case inner of
      Branch _ k' v' a b | weight inner >= 2 * weight outer ->
        branch k' v' (branch key value left a) (branch k v b outer)
      _ -> branch k v (branch key value left inner) outer
  | weight left > 3 * weight right, Branch _ k v outer inner <- left = case inner of
      Branch _ k' v' a b | weight inner >= 2 * weight outer ->
        branch k' v' (branch k v outer a) (branch key value b right)
      _ -> branch k v outer (branch key value inner right)
  | otherwise = branch key value left right

weight :: Map k v -> Int
weight x = size x + 1

-- | The map with no keys.
empty :: Map k v
empty = Empty

-- | A map with one key.
singleton :: k -> v -> Map k v
singleton key value = Branch 1 key value Empty Empty

-- | A map from pairs. Of equal keys the last wins.
fromList, fromAscList :: [(k, v)] -> Map k v
fromList pairs = fromListWith const pairs
fromAscList pairs = fromList pairs

-- | A map from pairs, combining the values of equal keys.
fromListWith :: (v -> v -> v) -> [(k, v)] -> Map k v
fromListWith combine pairs =
  Prelude.foldl' (\done (key, value) -> insertWith combine key value done) Empty pairs

-- | The pairs, by rising key.
toList, toAscList, assocs :: Map k v -> [(k, v)]
toList x = foldrWithKey (\key value later -> (key, value) : later) [] x
toAscList x = toList x
assocs x = toList x

-- | The pairs, by falling key.
toDescList :: Map k v -> [(k, v)]
toDescList x = reverse (toList x)

-- | The keys, rising.
keys :: Map k v -> [k]
keys x = Prelude.map fst (toList x)

-- | The values, by rising key.
elems :: Map k v -> [v]
elems x = Prelude.map snd (toList x)

-- | The number of keys.
size :: Map k v -> Int
size (Branch count _ _ _ _) = count
size Empty = 0

-- | Whether it has no keys.
null :: Map k v -> Bool
null x = size x == 0

-- | The value of a key, if it has one.
lookup :: k -> Map k v -> Maybe v
lookup wanted (Branch _ key value left right) = case compare wanted key of
  LT -> lookup wanted left
  GT -> lookup wanted right
  EQ -> Just value
lookup _ Empty = Nothing

-- | `Map.lookup` with the map first.
(!?) :: Map k v -> k -> Maybe v
x !? key = lookup key x

-- | The value of a key that must be there.
(!) :: Map k v -> k -> v
x ! key = findWithDefault (error ("this map has no key " ++ show key)) key x

-- | The value of a key, or a default.
findWithDefault :: v -> k -> Map k v -> v
findWithDefault fallback key x = fromMaybe fallback (lookup key x)

-- | Whether a key is there, whether it is not.
member, notMember :: k -> Map k v -> Bool
member key x = isJust (lookup key x)
notMember key x = not (member key x)

-- | The pair with the smallest key, with the largest.
findMin, findMax :: Map k v -> (k, v)
findMin x = head (toList x)
findMax x = last (toList x)

-- | The pair with the smallest key, or the largest, if there is one.
lookupMin, lookupMax :: Map k v -> Maybe (k, v)
lookupMin x = listToMaybe (toList x)
lookupMax x = listToMaybe (toDescList x)

-- | The nearest pair at or below a key, or at or above it.
lookupLE, lookupGE :: k -> Map k v -> Maybe (k, v)
lookupLE key x = find ((<= key) . fst) (toDescList x)
lookupGE key x = find ((>= key) . fst) (toList x)

-- | The pair at a position, from 0.
elemAt :: Int -> Map k v -> (k, v)
elemAt position x = toList x !! position

-- | Adds, changes or removes the value of a key.
alter :: (Maybe v -> Maybe v) -> k -> Map k v -> Map k v
alter change wanted Empty = maybe Empty (singleton wanted) (change Nothing)
alter change wanted (Branch count key value left right) = case compare wanted key of
  LT -> balanced key value (alter change wanted left) right
  GT -> balanced key value left (alter change wanted right)
  EQ | Just new <- change (Just value) -> Branch count wanted new left right
     | Just (k, v) <- lookupMin right -> balanced k v left (delete k right)
     | otherwise -> left

-- | Sets the value of a key.
insert :: k -> v -> Map k v -> Map k v
insert key value x = alter (const (Just value)) key x

-- | Sets the value of a key, combining it with any old value.
insertWith :: (v -> v -> v) -> k -> v -> Map k v -> Map k v
insertWith combine key value x = alter (Just . maybe value (combine value)) key x

-- | Removes a key.
delete :: k -> Map k v -> Map k v
delete key x = alter (const Nothing) key x

-- | Changes the value of a key that is there.
adjust :: (v -> v) -> k -> Map k v -> Map k v
adjust change key x = alter (fmap change) key x

-- | Changes or removes the value of a key that is there.
update :: (v -> Maybe v) -> k -> Map k v -> Map k v
update change key x = alter (>>= change) key x

-- | The keys of either map, of the first alone, and of both. Values come from the first.
union, difference, (\\), intersection :: Map k v -> Map k v -> Map k v
union x y = unionWith const x y
difference x y = filterWithKey (\key _ -> notMember key y) x
x \\ y = difference x y
intersection x y = intersectionWith const x y

-- | The keys of either map, or of both, combining the values of equal keys.
unionWith, intersectionWith :: (v -> v -> v) -> Map k v -> Map k v -> Map k v
unionWith combine x y = foldrWithKey (insertWith combine) y x
intersectionWith combine x y = fromList [(key, combine a b) | (key, a) <- toList x, Just b <- [lookup key y]]

-- | The keys of all the maps.
unions :: [Map k v] -> Map k v
unions xs = unionsWith const xs

-- | The keys of all the maps, combining the values of equal keys.
unionsWith :: (v -> v -> v) -> [Map k v] -> Map k v
unionsWith combine xs = Prelude.foldl (unionWith combine) Empty xs

-- | Changes every value.
map :: (a -> b) -> Map k a -> Map k b
map change x = mapWithKey (const change) x

-- | Changes every value, given its key too.
mapWithKey :: (k -> a -> b) -> Map k a -> Map k b
mapWithKey change (Branch count key value left right) =
  Branch count key (change key value) (mapWithKey change left) (mapWithKey change right)
mapWithKey _ Empty = Empty

-- | Changes every key.
mapKeys :: (j -> k) -> Map j v -> Map k v
mapKeys change x = fromList (Prelude.map (first change) (toList x))

-- | Changes or removes every value.
mapMaybe :: (a -> Maybe b) -> Map k a -> Map k b
mapMaybe change x = fromList [(key, new) | (key, value) <- toList x, Just new <- [change value]]

-- | Keeps the values that pass a test.
filter :: (v -> Bool) -> Map k v -> Map k v
filter keep x = filterWithKey (const keep) x

-- | Keeps the keys and values that pass a test.
filterWithKey :: (k -> v -> Bool) -> Map k v -> Map k v
filterWithKey keep x = fromList (Prelude.filter (uncurry keep) (toList x))

-- | The values that pass a test, and those that fail it.
partition :: (v -> Bool) -> Map k v -> (Map k v, Map k v)
partition keep x = (filter keep x, filter (not . keep) x)

-- | Combines the values from the right.
foldr :: (v -> b -> b) -> b -> Map k v -> b
foldr step end x = Prelude.foldr step end (elems x)

-- | Combines the values from the left.
foldl, foldl' :: (b -> v -> b) -> b -> Map k v -> b
foldl step done x = Prelude.foldl step done (elems x)
foldl' step done x = Prelude.foldl' step done (elems x)

-- | Combines the keys and values from the right.
foldrWithKey :: (k -> v -> b -> b) -> b -> Map k v -> b
foldrWithKey step end (Branch _ key value left right) =
  foldrWithKey step (step key value (foldrWithKey step end right)) left
foldrWithKey _ end Empty = end

-- | Combines the keys and values from the left.
foldlWithKey :: (b -> k -> v -> b) -> b -> Map k v -> b
foldlWithKey step done x = Prelude.foldl (uncurry . step) done (toList x)
