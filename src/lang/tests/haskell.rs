//! Syntax and scope.

use super::{assert_shows, compile, errors, notes_between, opening, source, spelled};
use crate::lang::{Source, TokenClass, highlight, imported_modules};
use crate::music::Time;

#[test]
fn expressions() {
    assert_shows(
        "",
        r#"
        1 + 2 * 3 ^ 2 - 4 ==> 15
        (-2 ^ 2, - 7 `mod` 3, (-7) `mod` 3, 2 * (-3), 5 - 3 - 1) ==> (-4,-1,2,-6,1)
        map ($ 6) [(`div` 2), (12 `div`), subtract 1, (10 -), negate, (^ 2)] ==> [3,2,5,4,-6,36]
        (0x1F, 0o17, 0b101, 1_000, 1.5e2, 25e-2) ==> (31,15,5,1000,150.0,0.25)
        ("a\tb\65\&1\x41\SOH\    \c", '\'', '\n') ==> ("a\tbA1A\1c",'\'','\n')
        [(x, y) | x <- [1 .. 4], even x, let z = x * x, Just y <- [Just z, Nothing]] ==> [(2,4),(4,16)]
        (map (,'a') [1], (,) 1 2, (1,,3) 2, ()) ==> ([(1,'a')],(1,2),(1,2,3),())
        (\(a, b) [c] ~(_, _) -> a + b + c) (1, 2) [3] undefined ==> 6
        (\case { 0 -> "none"; n | n < 0 -> "less" | otherwise -> "more" }) (-1) ==> "less"
        if | 1 > 2 -> 'a' | 2 > 1 -> 'b' ==> 'b'
        let (xs, n) = (take n ones, 3); ones = 1 : ones in xs ==> [1,1,1]
        let even' 0 = True; even' n = odd' (n - 1); odd' 0 = False; odd' n = even' (n - 1) in even' 9 ==> False
        let infixr 5 +++; a +++ b = a - b in 10 +++ 4 +++ 1 ==> 7
        let whole@(x : _) = "ab" in (whole, x) ==> ("ab",'a')
        let f (length -> 2) = 1; f _ = 0 in map f ["ab", "c"] ==> [1,0]
        let f "go" = 1; f ('g' : _) = 2; f _ = 3 in map f ["go", "got", ""] ==> [1,2,3]
        let f (-1) = 'm'; f 0.5 = 'h'; f _ = '?' in map f [-1, 1/2, 2] ==> "mh?"
        fst (1, error "never needed") ==> 1
        do { x <- [1, 2]; let { y = x * 10 }; [y, y + 1] } ==> [10,11,20,21]
        (1 - 1 - 1 - 1 - 1 - 1 - 1 - 1 - 1 - 1 - 1 - 1 - 1 - 1 - 2 * 3, 1:2:3:4:5:6:7:8:9:0:1:2:3:4:[]) ==> (-18,[1,2,3,4,5,6,7,8,9,0,1,2,3,4])
        (Prelude.map succ [1], Euterpea.qn, [C .. Cs]) ==> ([2],1 % 4,[C,Dff,Cs])
        "#,
    );
}

#[test]
fn layout_and_guards() {
    assert_shows(
        "{-# LANGUAGE LambdaCase #-}
module Layout (main, Shape(..), module Layout,) where
{- outer {- inner -} -}
size n
  | n < small = \"small\"
  | Just name <- lookup n names, not (null name) = name
  where small = 3
        names = [(5, \"five\"), (6, \"\")]
size _ = \"large\"
x --> y = x + y -- two dashes and more make an operator
(f `after` g) x = f (g x)
choice flag = do
  let a = 1
      b = case flag of
        True -> a
        False -> 2
        where a = 10
  if flag
  then [a, b]
  else [b]
tabs = let\ta = 1
\t\tb = 2
\tin a + b
semis = 1; more = 2;
aligned = do
  x <- [1]
  [x, y]
  where y = 5
closing = [ 1
          , 2
  ]
(low, high) = (1, 9)",
        r#"
        map size [1, 5, 6] ==> ["small","five","large"]
        (1 --> 2, (succ `after` (* 2)) 4) ==> (3,9)
        (choice True, choice False) ==> ([1,10],[2])
        (tabs, semis + more, aligned, closing, low + high) ==> (3,3,[1,5],[1,2],10)
        "#,
    );
}

#[test]
fn data_and_records() {
    assert_shows(
        "{-# LANGUAGE RecordWildCards #-}
data Voice = Solo { name :: String, low, high :: !Int } | Silent { name :: String } deriving (Eq, Show)
data Tree a = Leaf | Node (Tree a) a (Tree a) deriving (Show, Functor, Foldable)
infixr 6 :>
data Row = Int :> Row | Stop deriving Show
newtype Wrap a = Wrap { unwrap :: a } deriving newtype Eq
alto = Solo { high = 74, low = 53, name = \"alto\" }
width Solo{..} = high - low
width Silent{} = 0
lowest Solo{low} = low
build name = Solo{..} where (low, high) = (1, 2)
tree = Node (Node Leaf 1 Leaf) 2 Leaf",
        r#"
        alto { low = -5 } ==> Solo {name = "alto", low = -5, high = 74}
        map name [alto { name = "a" }, (Silent "b") { name = "c" }] ==> ["a","c"]
        (width alto, width (Silent ""), lowest alto, width (build "x")) ==> (21,0,53,1)
        (fmap (+ 1) tree, sum tree, length tree, toList tree) ==> (Node (Node Leaf 2 Leaf) 3 Leaf,3,2,[1,2])
        Just (1 :> -2 :> Stop) ==> Just (1 :> ((-2) :> Stop))
        (Wrap 1 == Wrap 1, alto < Silent "", compare (Just 2) (Just 1), max (C, 5) (D, 4)) ==> (True,True,GT,(D,4))
        "#,
    );
}

#[test]
fn extensions_of_type_syntax() {
    assert_shows(
        "data Expr a where
  Lit, Neg ∷ Int → Expr Int
  Add :: Expr Int -> Expr Int -> Expr Int
  deriving Show
data Shown = forall a. Show a => Shown a
data Held = Pitch `For` Dur
default (Int, Double)
deriving instance Ord Held
class Convert a b | a -> b where convert :: a -> b
instance Convert Held Dur where
  convert :: Held -> Dur
  convert (_ `For` len) = len",
        r#"
        (Add (Lit 1) (Neg 2), [show x | Shown x <- [Shown 1, Shown C]]) ==> (Add (Lit 1) (Neg 2),["1","C"])
        (convert (For (C, 4) qn), (\(x :: Double) -> x) 1) ==> (1 % 4,1.0)
        "#,
    );
}

#[test]
fn imports_and_shadowing() {
    assert_shows(
        "import Euterpea hiding (line)
import qualified Euterpea as E
import Data.List as L (sort, transpose)
import Data.Map (Map, (!), fromList)
import Data.Set qualified as S
import Control.Monad.State
line = 3
seed = 'x'
data Mode = Major | Blues deriving Show",
        r#"
        (line, seed, [Major, Blues], dur (E.line [qnr, qnr])) ==> (3,'x',[Major,Blues],1 % 2)
        (L.sort [2, 1], transpose [[1, 2], [3]], fromList [(1, 'a')] ! 1) ==> ([1,2],[[1,3],[2]],'a')
        (S.toList (S.fromList "bab"), evalState (modify (+ 1) >> get) 1) ==> ("ab",2)
        "#,
    );
}

#[test]
fn files_beside_the_score() {
    let text = "import Parts.Bass hiding (top)\nimport qualified Tune as T\nimport Data.List\ntop = 1\nmain = line [bass, T.tune, note qn (root Low + top)]";
    assert_eq!(imported_modules(text), ["Parts.Bass", "Tune"]);
    let imports = [
        (
            "Parts.Bass",
            "module Parts.Bass (bass, top, module Roots) where\nimport Roots\nline = 0\ntop = 9\nbass = c 2 qn",
        ),
        (
            "Roots",
            "module Roots (Root(..), root) where\ndata Root = Low\nroot Low = 40",
        ),
        ("Tune", "Prose.\n\n> module Tune where\n> tune = e 4 qn"),
    ];
    let mut score = Source {
        imports: imports
            .map(|(name, text)| (name.into(), text.into()))
            .into(),
        ..source(text)
    };
    let notes =
        notes_between(&compile(&score).piece(None).unwrap(), Time::ZERO, Time::ONE).unwrap();
    assert_eq!(spelled(&notes), "36@0+1/4 64@1/4+1/4 41@1/2+1/4");

    score
        .imports
        .insert("Roots".into(), "import Parts.Bass".into());
    let error = errors(&score)
        .into_iter()
        .find(|error| error.module.is_some())
        .unwrap();
    assert!(
        error.render(&score).contains("Roots.hs:1:8") && error.message.contains("imports itself")
    );
}

#[test]
fn files_as_people_save_them() {
    let plain = "tune = line [c 4 qn,\n    e 4 qn] -- é\nmain = play x\n  where x = tune\n";
    let expected = spelled(&opening(plain, 1));
    let variants = [
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        plain.replace("  ", "\t"),
        plain.replace(' ', "\u{a0}"),
        format!("\u{feff}{plain}\u{1a}"),
        format!("#!/usr/bin/env runghc\n{plain}"),
        format!(
            "It's \"prose.\n\n> {}\nMore prose.",
            plain.replace('\n', "\n> ")
        ),
        format!("Prose\n\\begin{{code}}\n{plain}\\end{{code}}\nMore"),
        format!("{{-\n> not code\n-}}\n{plain}"),
        format!(
            "module Main where {{\n{}}}",
            plain.replace("\nmain", "\n;main")
        ),
        plain.replace("play x\n  where x = tune", "do\nlet x = tune\nplay x"),
    ];
    for text in variants {
        assert_eq!(spelled(&opening(&text, 1)), expected, "{text:?}");
    }
}

#[test]
fn highlighting_covers_all_but_white_space() {
    use TokenClass::*;
    let classes = |text: &'static str| -> Vec<_> {
        highlight(text)
            .into_iter()
            .map(|(range, class)| (text[range].trim(), class))
            .collect()
    };
    assert_eq!(
        classes("let x = (C, 4) :+: \"a\" -- b\n“"),
        [
            ("let", Keyword),
            ("x", Name),
            ("=", Punctuation),
            ("(", Punctuation),
            ("C", Constructor),
            (",", Punctuation),
            ("4", Number),
            (")", Punctuation),
            (":+:", Operator),
            ("\"a\"", Text),
            ("-- b", Comment),
            ("“", Invalid),
        ]
    );
    assert_eq!(
        classes("Café\n> x\nend"),
        [("Café\n>", Comment), ("x", Name), ("end", Comment)]
    );
}
