//! Classes, numbers, and the names whose meaning depends on a type.

use super::{assert_plays, assert_shows, opening, spelled};

#[test]
fn numbers_are_exact_until_they_float() {
    assert_shows(
        "half :: Double -> Double
half x = x / 2
tenth :: Double
tenth = 0.1
data Point = Point Double deriving Show
chaos :: [Double]
chaos = iterate (\\x -> 4 * x * (1 - x)) start where start = 0.3 :: Double",
        r#"
        (0.1 + 0.2 == 0.3, tenth + 0.2, half 4, Point 1) ==> (True,0.30000000000000004,2.0,Point 1.0)
        (1 / 4, qn, 3 % (-6), toRational 0.75, fromRational dqn, 2 :: Dur) ==> (0.25,1 % 4,(-1) % 2,3 % 4,0.375,2 % 1)
        (sqrt 2, 1e7, 0.05, 2 ** 10) ==> (1.4142135623730951,1.0e7,5.0e-2,1024.0)
        (map round [0.5, 1.5, -2.5, sqrt 6.25], floor (-0.5), ceiling 0.1, truncate (-1.9)) ==> ([0,2,-2,2],-1,1,-1)
        (divMod (-7) 2, quotRem (-7) 2, 7 `mod` (-2), gcd 12 18, lcm 4 6, 2 ^^ (-2)) ==> ((-4,1),(-3,-1),-1,6,12,0.25)
        (2 ^ 70, 9223372036854775807 + 1, product [1 .. 25] `div` product [1 .. 24]) ==> (1180591620717411303424,9223372036854775808,25)
        (numerator dqn, denominator dqn, properFraction 3.25, mod' 5.5 2) ==> (3,8,(3,0.25),1.5)
        ([1, 3 .. 8], [5, 4 .. 3], [3 .. 1], [1.0 .. 2.5], [0, qn .. hn], take 2 [0.5 ..]) ==> ([1,3,5,7],[5,4,3],[],[1.0,2.0,3.0],[0,1 % 4,1 % 2],[0.5,1.5])
        round (1000 * (iterate (\x -> 3.2 * x * (1 - x)) 0.5 !! 500)) ==> 513
        chaos !! 3 ==> 0.9943449599999999
        (5 .|. 2, xor 5 (-1), shiftL 1 4, popCount 11, 1 / sqrt 0) ==> (7,-6,16,3,Infinity)
        "#,
    );
}

#[test]
fn open_values_take_their_type_from_annotations_and_consumers() {
    assert_shows(
        "data Suit = Clubs | Hearts | Spades deriving (Show, Read, Eq, Ord, Enum, Bounded)
data Card = Card Suit Int deriving (Show, Read)
turn :: Suit -> Suit
turn s = if s == maxBound then minBound else succ s
rotate x = toEnum ((fromEnum x + 1) `mod` 3)
suits :: [Suit]
suits = [minBound .. maxBound]
label :: Suit -> String
label s = show s
value Clubs = 0
value _ = 1
one :: a -> Maybe a
one x = pure x",
        r#"
        (toEnum 2 :: Suit, toEnum 65 :: Char, toEnum 2 :: PitchClass, maxBound :: Int) ==> (Spades,'A',C,9223372036854775807)
        (map turn suits, label (toEnum 1), value (rotate Spades), rotate Clubs == Hearts) ==> ([Hearts,Spades,Clubs],"Hearts",0,True)
        ([Hearts ..], [Spades, Hearts ..], [minBound .. Hearts], ['a', 'c' .. 'f']) ==> ([Hearts,Spades],[Spades,Hearts,Clubs],[Clubs,Hearts],"ace")
        (length ([minBound ..] :: [PitchClass]), map value [minBound ..], [minBound :: Bool ..]) ==> (35,[0,1,1],[False,True])
        (map toEnum [0, 1] :: [Suit], absPitch (toEnum 7, 4), fromEnum (toEnum 4), minBound :: (Bool, Suit)) ==> ([Clubs,Hearts],62,4,(False,Clubs))
        (read "12" + 1, read " -2.5" :: Double, read "3 % 8" == dqn, read "[1, 2]" :: [Int]) ==> (13,-2.5,True,[1,2])
        (read "(Cs,4)" :: Pitch, read "Card Hearts (-3)" :: Card, readMaybe "x" :: Maybe Int) ==> ((Cs,4),Card Hearts (-3),Nothing)
        (pure 1 :: [Int], one 1, return 1 == Just 1, 0 : pure 1, fromMaybe 0 (pure 2), pure 1 2) ==> ([1],Just 1,True,[0,1],2,1)
        (mempty ++ "a", mconcat ["a", mempty], mempty <> Just "b", getSum (foldMap Sum []), dur mempty) ==> ("a","a",Just "b",0,0 % 1)
        (empty <|> Just 1, (+) <$> pure 1 <*> [1, 2], sequence [] :: Maybe [Int], isNothing mzero) ==> (Just 1,[2,3],Just [],True)
        (do { x <- [1 .. 6]; guard (odd x); return x }, do { Just x <- [Just 1, Nothing]; pure x }) ==> ([1,3,5],[1])
        (mapM (\x -> if x > 0 then Right x else Left x) [1, 0], replicateM 2 "ab", traverse Just [1]) ==> (Left 0,["aa","ab","ba","bb"],Just [1])
        "#,
    );
    assert_plays(
        "instrument (toEnum 40) (note qn (toEnum 2, read \"4\"))",
        "60@0+1/4:Violin",
    );
    assert_plays("perc minBound qn <> mempty", "35@0+1/4:Percussion");
}

#[test]
fn users_own_monads() {
    assert_shows(
        "newtype State s a = State { runState :: s -> (a, s) }
instance Functor (State s) where fmap = liftM
instance Applicative (State s) where { pure = return; (<*>) = ap }
instance Monad (State s) where
  return x = State $ \\s -> (x, s)
  m >>= k = State $ \\s -> let (a, t) = runState m s in runState (k a) t
tick = do { n <- State (\\s -> (s, s + 1)); when (n > 9) (State (\\_ -> ((), 0))); return n }
newtype Parser a = Parser (String -> [(a, String)])
parse (Parser p) = p
instance Functor Parser where fmap f p = pure f <*> p
instance Applicative Parser where
  pure x = Parser (\\s -> [(x, s)])
  p <*> q = Parser (\\s -> [(f x, u) | (f, t) <- parse p s, (x, u) <- parse q t])
instance Monad Parser where p >>= k = Parser (\\s -> concat [parse (k x) t | (x, t) <- parse p s])
instance Alternative Parser where
  empty = Parser (const [])
  p <|> q = Parser (\\s -> take 1 (parse p s ++ parse q s))
digit = do { c <- Parser (maybeToList . uncons); if isDigit c then return (digitToInt c) else empty }
newtype Writer w a = Writer (a, w) deriving Show
instance Monoid w => Monad (Writer w) where
  Writer (a, w) >>= k = let Writer (b, v) = k a in Writer (b, w <> v)
instance Applicative (Writer w) where pure a = Writer (a, mempty)",
        r#"
        runState (replicateM 3 tick) 9 ==> ([9,10,0],1)
        (runState (return 'a') 0, runState ((,) <$> tick <*> tick) 0) ==> (('a',0),((0,1),2))
        take 3 (fst (runState (sequence (repeat tick)) 0)) ==> [0,1,2]
        parse (many digit <* pure ()) "12x" ==> [([1,2],"x")]
        Writer (1, "a") >>= \x -> Writer ((), "b") >> return (x + 1) ==> Writer (2,"ab")
        "#,
    );
}

#[test]
fn instances_are_chosen_by_values() {
    assert_shows(
        "class Describe a where
  describe :: a -> String
  describe _ = \"thing\"
  describeAll :: [a] -> String
  describeAll = concatMap describe
  usual :: a
instance Describe Bool where usual = True
instance Describe Int where { describe _ = \"int\"; usual = 7 }
instance Describe Double where describe _ = \"double\"
instance Describe Pitch where { describe _ = \"pitch\"; describeAll _ = \"pitches\" }
instance Describe (Pitch, Volume) where describe _ = \"loud\"
instance Describe (Music Pitch) where describe _ = \"tune\"
instance Describe (Music AbsPitch) where describe _ = \"keys\"
data V = V Int Int
instance Show V where show (V x y) = \"<\" ++ show x ++ \" \" ++ show y ++ \">\"
instance Num V where { V a b + V c d = V (a + c) (b + d); fromInteger n = V n n; negate (V a b) = V (-a) (-b) }
newtype Class = Class Int deriving Show
instance Eq Class where Class a == Class b = a `mod` 12 == b `mod` 12
instance Ord Class where Class a <= Class b = a `mod` 12 <= b `mod` 12
data Step = Down | Up deriving Show
instance Enum Step where { fromEnum Down = -1; fromEnum Up = 0; toEnum 0 = Up; toEnum _ = Down }",
        r#"
        map ($ ()) [\_ -> describe True, \_ -> describe 1, \_ -> describe 0.5] ==> ["thing","int","double"]
        (describe (C, 4), describe ((C, 4), 90), describe (qnr :+: c 4 qn), describe (note qn 60)) ==> ("pitch","loud","tune","keys")
        (describeAll [1, 2], describeAll [(C, 4)], usual + 1, not usual) ==> ("intint","pitches",8,False)
        (sum [V 1 2, V 3 4], 1 - V 1 2, Just [V 0 0]) ==> (<4 6>,<0 -1>,Just [<0 0>])
        (nub (map Class [0, 12, 1]), sort (map Class [11, 13]), [Class 0] == [Class 24]) ==> ([Class 0,Class 1],[Class 13,Class 11],True)
        (succ Down, [Down .. Up]) ==> (Up,[Down,Up])
        "#,
    );
}

#[test]
fn an_instance_makes_a_type_playable() {
    let score = "data Drum = Kick | Snare
instance ToMusic1 Drum where
  toMusic1 = mMap (\\hit -> case hit of { Kick -> ((C, 2), [Volume 90]); Snare -> ((D, 2), []) })
main = play (note qn Kick :+: toMusic1 (note qn Snare) :+: toMusic1 (c 4 qn))";
    assert_eq!(
        spelled(&opening(score, 1)),
        "36@0+1/4v90 38@1/4+1/4 60@1/2+1/4"
    );
}
