-- # Lists

infixl 9 !!, !?
infixr 5 ++
infix 5 \\
infix 4 `elem`, `notElem`

-- | Containers that list functions can read, as they do `Maybe`, `Map` and `Set`.
class Foldable t where
  foldr :: (a -> b -> b) -> b -> t a -> b
  foldMap :: (a -> m) -> t a -> m
  foldr step end container = foldr step end (foldMapMethod (: []) container `asTypeOf` [])

-- What `deriving Foldable` copies.
instance Foldable t where
  foldr step end container = foldr (uncurry fold) end (zip (primFieldDepths container) (primFields container))
    where
      fold 0 x later = step x later
      fold depth inner later = if depth < 0 then later else foldr (fold (depth - 1)) later inner

instance Foldable Maybe where
  foldr step end x = maybe end (`step` end) x

-- The evaluator calls this when a pattern for a list meets a container.
foldToList :: t a -> [a]
foldToList container = foldrMethod (:) [] container

-- The container with these values in place of its own, in the order in which it is folded.
shapedLike :: t a -> [b] -> t b
shapedLike container values
  | isList container || primIsOpen container = values
  | otherwise = snd (refill 1 (map snd (sortOn fst (zip (toList numbered) values))) container)
  where
    numbered = snd (refill 1 [0 ..] container)
    refill depth unused x
      | depth < 0 = (unused, x)
      | depth == 0 = (tail unused, head unused)
      | otherwise = second (primRebuild x) (mapAccumL field unused (zip (primFieldDepths x) (primFields x)))
      where field left (inner, y) = refill (if inner < 0 then inner else depth - 1 + inner) left y

-- | The elements of a container.
toList :: t a -> [a]
toList xs = xs ++ []

-- | Applies a function to every element.
map :: (a -> b) -> [a] -> [b]
map change (x : xs) = change x : map change xs
map _ [] = []

-- | One list after another.
(++) :: [a] -> [a] -> [a]
(x : xs) ++ ys = x : (xs ++ ys)
[] ++ ys = ys

-- | The elements that pass a test.
filter :: (a -> Bool) -> [a] -> [a]
filter keep (x : xs) = if keep x then x : filter keep xs else filter keep xs
filter _ [] = []

needsElements :: String -> a
needsElements name = error ("`" ++ name ++ "` was given an empty list")

-- | The first element, the last.
head, last :: [a] -> a
head (x : _) = x
head [] = needsElements "head"
last (x : xs) = if null xs then x else last xs
last [] = needsElements "last"

-- | All but the first element, all but the last.
tail, init :: [a] -> [a]
tail (_ : xs) = xs
tail [] = needsElements "tail"
init (x : xs) = if null xs then [] else x : init xs
init [] = needsElements "init"

-- | The first element and the rest, if there are any.
uncons :: [a] -> Maybe (a, [a])
uncons (x : xs) = Just (x, xs)
uncons [] = Nothing

-- | A list of one element.
singleton :: a -> [a]
singleton x = [x]

-- | Whether a list is empty.
null :: [a] -> Bool
null [] = True
null _ = False

-- | The number of elements.
length, genericLength :: [a] -> Int
length xs = count 0 xs
  where
    count n (_ : later) = count (n + 1) later
    count n [] = n
genericLength xs = length xs

-- | The element at a position, from 0.
(!!), genericIndex :: [a] -> Int -> a
xs !! position = if position < 0 then missing else find position xs
  where
    find n (x : later) = if n > 0 then find (n - 1) later else x
    find _ [] = missing
    missing = error ("this list has no element at position " ++ show position ++ "\npositions count from 0")
genericIndex xs position = xs !! position

-- | The element at a position, if there is one. `"ce" !? 2 == Nothing`
(!?) :: [a] -> Int -> Maybe a
xs !? position = if position < 0 then Nothing else listToMaybe (drop position xs)

-- | A list backwards.
reverse :: [a] -> [a]
reverse xs = onto [] xs
  where
    onto done (x : later) = onto (x : done) later
    onto done [] = done

-- | Combines the elements from the right, starting with a value.
foldr :: (a -> b -> b) -> b -> [a] -> b
foldr step end (x : xs) = step x (foldr step end xs)
foldr _ end [] = end

-- | Combines the elements from the left, starting with a value. `foldl'` evaluates as it goes.
foldl, foldl' :: (b -> a -> b) -> b -> [a] -> b
foldl step done (x : xs) = foldl step (step done x) xs
foldl _ done [] = done
foldl' step done (x : xs) = case step done x of !next -> foldl' step next xs
foldl' _ done [] = done

-- | `foldr` and `foldl`, starting with an element.
foldr1, foldl1, foldl1' :: (a -> a -> a) -> [a] -> a
foldr1 step (x : xs) = if null xs then x else step x (foldr1 step xs)
foldr1 _ [] = needsElements "foldr1"
foldl1 step (x : xs) = foldl step x xs
foldl1 _ [] = needsElements "foldl1"
foldl1' step (x : xs) = foldl' step x xs
foldl1' _ [] = needsElements "foldl1'"

-- | Maps, and joins the results with `<>`.
foldMap :: (a -> m) -> [a] -> m
foldMap change xs = mconcat (map change xs)

-- | Every step of `foldl`. `scanl (+) 0 [1, 2, 3] == [0, 1, 3, 6]`
scanl, scanl' :: (b -> a -> b) -> b -> [a] -> [b]
scanl step done xs = done : case xs of { x : later -> scanl step (step done x) later; [] -> [] }
scanl' step !done xs = done : case xs of { x : later -> scanl' step (step done x) later; [] -> [] }

-- | Every step of `foldr`.
scanr :: (a -> b -> b) -> b -> [a] -> [b]
scanr step end (x : xs) = let later = scanr step end xs in step x (head later) : later
scanr _ end [] = [end]

-- | `scanl` and `scanr`, starting with an element.
scanl1, scanr1 :: (a -> a -> a) -> [a] -> [a]
scanl1 step xs = if null xs then [] else scanl step (head xs) (tail xs)
scanr1 step xs = if null xs then [] else scanr step (last xs) (init xs)

-- | Maps while carrying a state from the left, or from the right.
mapAccumL, mapAccumR :: (s -> a -> (s, b)) -> s -> [a] -> (s, [b])
mapAccumL step state xs = (fst (last steps), shapedLike xs (map snd (tail steps)))
  where steps = scanl (step . fst) (state, undefined) xs
mapAccumR step state xs = second (shapedLike xs . reverse) (mapAccumL step state (reverse xs))

-- | Grows a list from a state until the function gives `Nothing`.
unfoldr :: (s -> Maybe (a, s)) -> s -> [a]
unfoldr step state = case step state of
  Just (x, next) -> x : unfoldr step next
  Nothing -> []

-- | Joins lists.
concat :: [[a]] -> [a]
concat xss = foldr (++) [] xss

-- | Maps, and joins the lists.
concatMap :: (a -> [b]) -> [a] -> [b]
concatMap change (x : xs) = change x ++ concatMap change xs
concatMap _ [] = []

-- | Whether all are true, whether any is.
and, or :: [Bool] -> Bool
and xs = all id xs
or xs = any id xs

-- | Whether all pass a test, whether any does.
all, any :: (a -> Bool) -> [a] -> Bool
all test (x : xs) = test x && all test xs
all _ [] = True
any test (x : xs) = test x || any test xs
any _ [] = False

-- | The sum, the product, the largest, the smallest.
sum, product, maximum, minimum :: [a] -> a
sum xs = adding 0 xs
  where
    adding !total (x : later) = adding (total + x) later
    adding total [] = total
product xs = foldl' (*) 1 xs
maximum xs = if null xs then needsElements "maximum" else foldl1' max xs
minimum xs = if null xs then needsElements "minimum" else foldl1' min xs

-- | The largest and the smallest by a comparison.
maximumBy, minimumBy :: (a -> a -> Ordering) -> [a] -> a
maximumBy order xs = foldl1' (\x y -> if order x y == GT then x else y) xs
minimumBy order xs = foldl1' (\x y -> if order x y == GT then y else x) xs

-- | A value, what a function makes of it, what it makes of that, and so on without end.
iterate, iterate' :: (a -> a) -> a -> [a]
iterate step x = x : iterate step (step x)
iterate' step !x = x : iterate' step (step x)

-- | One value without end.
repeat :: a -> [a]
repeat x = let xs = x : xs in xs

-- | One value a number of times.
replicate, genericReplicate :: Int -> a -> [a]
replicate count x = if count > 0 then x : replicate (count - 1) x else []
genericReplicate count x = replicate count x

-- | A list over and over without end.
cycle :: [a] -> [a]
cycle [] = needsElements "cycle"
cycle xs = let again = xs ++ again in again

-- | The first few elements, and all but those.
take, drop, genericTake, genericDrop :: Int -> [a] -> [a]
take count xs | count > 0, x : later <- xs = x : take (count - 1) later
take _ _ = []
drop count xs | count > 0, _ : later <- xs = drop (count - 1) later
drop _ xs = xs
genericTake count xs = take count xs
genericDrop count xs = drop count xs

-- | `take` and `drop` at once.
splitAt, genericSplitAt :: Int -> [a] -> ([a], [a])
splitAt count xs = (take count xs, drop count xs)
genericSplitAt count xs = splitAt count xs

-- | The elements before the first that fails a test, those from there on, and all but the last
-- ones that pass it.
takeWhile, dropWhile, dropWhileEnd :: (a -> Bool) -> [a] -> [a]
takeWhile test (x : xs) | test x = x : takeWhile test xs
takeWhile _ _ = []
dropWhile test (x : xs) | test x = dropWhile test xs
dropWhile _ xs = xs
dropWhileEnd test xs = foldr (\x later -> if test x && null later then [] else x : later) [] xs

-- | Splits at the first element that fails a test, at the first that passes, or into those that
-- pass and those that fail.
span, break, partition :: (a -> Bool) -> [a] -> ([a], [a])
span test xs = (takeWhile test xs, dropWhile test xs)
break test xs = span (not . test) xs
partition test xs = (filter test xs, filter (not . test) xs)

-- | Whether a value is in a list, whether it is not.
elem, notElem :: a -> [a] -> Bool
elem wanted (x : xs) = wanted == x || elem wanted xs
elem _ [] = False
notElem wanted xs = not (elem wanted xs)

-- | The value paired with a key.
lookup :: k -> [(k, v)] -> Maybe v
lookup wanted ((key, value) : later) = if wanted == key then Just value else lookup wanted later
lookup _ [] = Nothing

-- | The first element that passes a test.
find :: (a -> Bool) -> [a] -> Maybe a
find test xs = listToMaybe (filter test xs)

-- | The positions of the elements that pass a test.
findIndices :: (a -> Bool) -> [a] -> [Int]
findIndices test xs = [position | (position, x) <- zip [0 ..] xs, test x]

-- | The position of the first element that passes a test.
findIndex :: (a -> Bool) -> [a] -> Maybe Int
findIndex test xs = listToMaybe (findIndices test xs)

-- | The positions of a value.
elemIndices :: a -> [a] -> [Int]
elemIndices wanted xs = findIndices (== wanted) xs

-- | The first position of a value.
elemIndex :: a -> [a] -> Maybe Int
elemIndex wanted xs = findIndex (== wanted) xs

-- | Pairs two lists, as far as the shorter goes.
zip :: [a] -> [b] -> [(a, b)]
zip (x : xs) (y : ys) = (x, y) : zip xs ys
zip _ _ = []

-- | `zip` for three lists.
zip3 :: [a] -> [b] -> [c] -> [(a, b, c)]
zip3 xs ys zs = zipWith3 (,,) xs ys zs

-- | `zip` for four lists.
zip4 :: [a] -> [b] -> [c] -> [d] -> [(a, b, c, d)]
zip4 ws xs ys zs = zipWith4 (,,,) ws xs ys zs

-- | Combines two lists element by element. `line (zipWith note [qn, en, en] [60, 62, 64])`
zipWith :: (a -> b -> c) -> [a] -> [b] -> [c]
zipWith combine (x : xs) (y : ys) = combine x y : zipWith combine xs ys
zipWith _ _ _ = []

-- | `zipWith` for three lists.
zipWith3 :: (a -> b -> c -> d) -> [a] -> [b] -> [c] -> [d]
zipWith3 combine xs ys zs = zipWith ($) (zipWith combine xs ys) zs

-- | `zipWith` for four lists.
zipWith4 :: (a -> b -> c -> d -> e) -> [a] -> [b] -> [c] -> [d] -> [e]
zipWith4 combine ws xs ys zs = zipWith ($) (zipWith3 combine ws xs ys) zs

-- | `zipWith` for five lists.
zipWith5 :: (a -> b -> c -> d -> e -> f) -> [a] -> [b] -> [c] -> [d] -> [e] -> [f]
zipWith5 combine vs ws xs ys zs = zipWith ($) (zipWith4 combine vs ws xs ys) zs

-- | Splits pairs into two lists.
unzip :: [(a, b)] -> ([a], [b])
unzip pairs = (map fst pairs, map snd pairs)

-- | Splits triples into three lists.
unzip3 :: [(a, b, c)] -> ([a], [b], [c])
unzip3 triples = ([x | (x, _, _) <- triples], [y | (_, y, _) <- triples], [z | (_, _, z) <- triples])

-- | Splits tuples of four into four lists.
unzip4 :: [(a, b, c, d)] -> ([a], [b], [c], [d])
unzip4 rows =
  ([w | (w, _, _, _) <- rows], [x | (_, x, _, _) <- rows], [y | (_, _, y, _) <- rows], [z | (_, _, _, z) <- rows])

-- | Puts a value between the elements.
intersperse :: a -> [a] -> [a]
intersperse between xs = drop 1 (concatMap (\x -> [between, x]) xs)

-- | Joins lists with another between them.
intercalate :: [a] -> [[a]] -> [a]
intercalate between xss = concat (intersperse between xss)

-- What `transpose` does to lists.
columns :: [[a]] -> [[a]]
columns rows = case filter (not . null) rows of
  [] -> []
  filled -> map head filled : columns (map tail filled)

-- | Every start of a list, every end of it, every choice of its elements, and every order of them.
inits, tails, subsequences, permutations :: [a] -> [[a]]
inits xs = [] : zipWith (\count _ -> take count xs) [1 ..] xs
tails xs = xs : if null xs then [] else tails (tail xs)
subsequences xs = let chosen = [] : concat (zipWith extend (iterate (* 2) 1) xs)
                      extend count x = map (++ [x]) (take count chosen)
                  in chosen
-- In GHC's order: each element in turn goes before each of the earlier ones, in all their orders.
permutations xs = xs : concat (zipWith moving (map reverse (inits xs)) (tails xs))
  where
    moving earlier (x : later) =
      [front ++ x : back ++ later | order <- permutations earlier, (front, back@(_ : _)) <- zip (inits order) (tails order)]
    moving _ [] = []

-- | Whether the first list starts the second, ends it, lies within it, or is a choice of its elements.
isPrefixOf, isSuffixOf, isInfixOf, isSubsequenceOf :: [a] -> [a] -> Bool
isPrefixOf xs ys = isJust (stripPrefix xs ys)
isSuffixOf xs ys = isPrefixOf (reverse xs) (reverse ys)
isInfixOf xs ys = any (isPrefixOf xs) (tails ys)
isSubsequenceOf (x : xs) ys =
  case dropWhile (/= x) ys of { _ : later -> isSubsequenceOf xs later; [] -> False }
isSubsequenceOf [] _ = True

-- | The second list without the first at its start.
stripPrefix :: [a] -> [a] -> Maybe [a]
stripPrefix [] ys = Just ys
stripPrefix (x : xs) (y : ys) | x == y = stripPrefix xs ys
stripPrefix _ _ = Nothing

-- | A list in pieces of a size. `chunksOf 2 [1, 2, 3] == [[1, 2], [3]]`
chunksOf :: Int -> [a] -> [[a]]
chunksOf size xs = if null xs then [] else take size xs : chunksOf size (drop size xs)

-- | The parts between the occurrences of a separator. `splitOn "," "c,e" == ["c", "e"]`
splitOn :: [a] -> [a] -> [[a]]
splitOn separator xs
  | Just later <- stripPrefix separator xs, not (null separator) = [] : splitOn separator later
  | x : later <- xs = let parts = splitOn separator later in (x : head parts) : tail parts
  | otherwise = [[]]

-- | Runs of equal elements.
group :: [a] -> [[a]]
group xs = groupBy (==) xs

-- | Runs of elements that match their first.
groupBy :: (a -> a -> Bool) -> [a] -> [[a]]
groupBy same (x : xs) = (x : takeWhile (same x) xs) : groupBy same (dropWhile (same x) xs)
groupBy _ [] = []

-- | A list without repeats.
nub :: [a] -> [a]
nub xs = nubBy (==) xs

-- | `nub`, with a test for what counts as equal.
nubBy :: (a -> a -> Bool) -> [a] -> [a]
nubBy same xs = unseen [] xs
  where
    unseen seen (x : later) = if any (`same` x) seen then unseen seen later else x : unseen (x : seen) later
    unseen _ [] = []

-- | Removes the first such element, or adds one to a sorted list.
delete, insert :: a -> [a] -> [a]
delete x xs = deleteBy (==) x xs
insert x xs = insertBy compare x xs

-- | Removes the first element that matches.
deleteBy :: (a -> a -> Bool) -> a -> [a] -> [a]
deleteBy same unwanted (x : xs) = if same unwanted x then xs else x : deleteBy same unwanted xs
deleteBy _ _ [] = []

-- | Adds an element to a list that is sorted by a comparison.
insertBy :: (a -> a -> Ordering) -> a -> [a] -> [a]
insertBy order new (x : xs) | order new x == GT = x : insertBy order new xs
insertBy _ new xs = new : xs

-- | The difference, union and intersection of lists.
(\\), union, intersect :: [a] -> [a] -> [a]
xs \\ ys = foldl (flip delete) xs ys
union xs ys = unionBy (==) xs ys
intersect xs ys = intersectBy (==) xs ys

-- | The difference, union and intersection of lists, with a test for what counts as equal.
deleteFirstsBy, unionBy, intersectBy :: (a -> a -> Bool) -> [a] -> [a] -> [a]
deleteFirstsBy same xs ys = foldl (flip (deleteBy same)) xs ys
unionBy same xs ys = xs ++ deleteFirstsBy same (nubBy same ys) xs
intersectBy same xs ys = [x | x <- xs, any (same x) ys]

-- | A list in rising order.
sort :: [a] -> [a]
sort xs = sortBy compare xs

-- | Sorts by what a function makes of each element.
sortOn :: (a -> b) -> [a] -> [a]
sortOn view xs = map snd (sortBy (\(a, _) (b, _) -> compare a b) [(view x, x) | x <- xs])

-- | Sorts by a comparison. Equal elements keep their order.
sortBy :: (a -> a -> Ordering) -> [a] -> [a]
sortBy order xs = mergeAll (map singleton xs)
  where
    mergeAll [] = []
    mergeAll [run] = run
    mergeAll runs = mergeAll (mergePairs runs)
    mergePairs (a : b : runs) = mergeBy order a b : mergePairs runs
    mergePairs runs = runs

mergeBy :: (a -> a -> Ordering) -> [a] -> [a] -> [a]
mergeBy order left@(x : xs) right@(y : ys) = case order x y of
  GT -> y : mergeBy order left ys
  _ -> x : mergeBy order xs right
mergeBy _ [] right = right
mergeBy _ left _ = left
