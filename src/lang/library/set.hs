-- # Data.Set

infixl 9 \\

newtype Set a = Set (Map.Map a ())

instance Show (Set a) where
  showsPrec precedence x = showParen (precedence > 10) (showString "fromList " . shows (toList x))
instance Foldable Set where foldr step end x = Prelude.foldr step end (toList x)
instance Semigroup (Set a) where x <> y = union x y
instance Monoid (Set a) where mempty = empty

-- | The set with no members.
empty :: Set a
empty = Set Map.empty

-- | A set of one member.
singleton :: a -> Set a
singleton x = insert x empty

-- | The set of a list's elements.
fromList :: [a] -> Set a
fromList xs = Set (Map.fromList [(x, ()) | x <- xs])

-- | The members, rising.
toList, toAscList, elems :: Set a -> [a]
toList (Set members) = Map.keys members
toAscList x = toList x
elems x = toList x

-- | The number of members.
size :: Set a -> Int
size (Set members) = Map.size members

-- | Whether it has no members.
null :: Set a -> Bool
null x = size x == 0

-- | Whether a value is a member, whether it is not.
member, notMember :: a -> Set a -> Bool
member x (Set members) = Map.member x members
notMember x set = not (member x set)

-- | Adds a member, removes one.
insert, delete :: a -> Set a -> Set a
insert x (Set members) = Set (Map.insert x () members)
delete x (Set members) = Set (Map.delete x members)

-- | The members of either set, of the first alone, and of both.
union, difference, (\\), intersection :: Set a -> Set a -> Set a
union (Set x) (Set y) = Set (Map.union x y)
difference (Set x) (Set y) = Set (Map.difference x y)
x \\ y = difference x y
intersection (Set x) (Set y) = Set (Map.intersection x y)

-- | The members of all the sets.
unions :: [Set a] -> Set a
unions sets = Prelude.foldl union empty sets

-- | Whether the second set has all of the first.
isSubsetOf :: Set a -> Set a -> Bool
isSubsetOf x y = null (difference x y)

-- | The smallest member, the largest.
findMin, findMax :: Set a -> a
findMin x = head (toList x)
findMax x = last (toList x)

-- | The member at a position, from 0.
elemAt :: Int -> Set a -> a
elemAt position x = toList x !! position

-- | Changes every member.
map :: (a -> b) -> Set a -> Set b
map change x = fromList (Prelude.map change (toList x))

-- | Keeps the members that pass a test.
filter :: (a -> Bool) -> Set a -> Set a
filter keep x = fromList (Prelude.filter keep (toList x))

-- | Combines the members from the right.
foldr :: (a -> b -> b) -> b -> Set a -> b
foldr step end x = Prelude.foldr step end (toList x)

-- | Combines the members from the left.
foldl :: (b -> a -> b) -> b -> Set a -> b
foldl step done x = Prelude.foldl step done (toList x)
