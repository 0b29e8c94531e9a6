//! What the type checker says, and what it chooses.

use super::*;
use crate::lang::{EXAMPLES, Severity, review};

/// Each remark as the text it points at, its message and its hint.
fn remarks(text: &str) -> Vec<String> {
    let remark = |it: &Diagnostic| {
        let place = it.span.clone().map_or("", |span| &text[span]);
        format!(
            "{place} | {} | {}",
            it.message,
            it.hint.as_deref().unwrap_or("")
        )
    };
    review(&source(text))
        .diagnostics
        .iter()
        .map(remark)
        .collect()
}

#[test]
fn a_mistake_is_blamed_where_it_is_made() {
    let cases = [
        (
            "x = line [g 4 qn, e 4]",
            "e 4 | `e 4` needs a length, such as `qn` |",
        ),
        (
            "x = perc wn Cowbell",
            "wn | `perc` needs a drum as its first argument, but `wn` is a length | the first and second arguments seem to be swapped",
        ),
        (
            "x = transpose (c 4 qn) 5",
            "first and second arguments seem to be swapped",
        ),
        (
            "f :: Int -> Dur -> Music Pitch\nf n d = times n (c 4 d)\nx = f sn 8",
            "swapped",
        ),
        (
            "x = times 1.5 qnr",
            "1.5 | `times` needs a whole number as its first argument, but `1.5` is a fraction",
        ),
        (
            "f n = times n qnr\nx = f 1.5",
            "1.5 | `f` needs a whole number",
        ),
        (
            "n = 3 / 2\nx = times n qnr",
            "n | `times` needs a whole number",
        ),
        ("x = take (length \"ab\" / 2) [1]", "`div` divides"),
        (
            "x = addVolume 0.8 (c 4 qn)",
            "0.8 | `addVolume` needs a volume from 0 to 127",
        ),
        (
            "x = transpose -12 (c 4 qn)",
            "-12 | this subtracts from `transpose`, which is a function | a negative number needs brackets: `(-12)`",
        ),
        ("x = chord (c 4 wn)", "a list goes in brackets"),
        ("x = retro [c 4 qn]", "`line` plays a list"),
        (
            "x = phrase [Staccato 0.5] qnr",
            "write `Art (Staccato 0.5)`",
        ),
        (
            "x = c 4 qn d 4 qn",
            "d | `c` takes 2 arguments, but it is given 5 | a `:+:`",
        ),
        ("x = c 4 qn :+: note qn C", "C | `note` needs a pitch"),
        (
            "f :: Int -> Music Pitch\nf a b = qnr",
            "f | `f` takes 2 arguments here, but its type has one argument",
        ),
        (
            "f :: Int -> Music a\nf 0 = []\nf n = qnr",
            "[] | `[]` is a list, but music is needed here | music with nothing",
        ),
        (
            "x :: Music Pitch\nx = addVolume 9 (c 4 qn)",
            "the signature says that the notes are pitches",
        ),
        (
            "x :: Music Pitch\nx = note qn 60",
            "are numbers | such music has the type `Music AbsPitch`",
        ),
        ("f :: a -> a\nf x = c 4 qn", "a value of any type `a`"),
        ("f True = 1\nf [] = 0", "[] | this pattern is for a list"),
        (
            "x = if 1 then qnr else qnr",
            "1 | `1` is a number, but `True` or `False` is needed",
        ),
        (
            "x = instrument Piano qnr",
            "did you mean `AcousticGrandPiano`",
        ),
        ("main = do { c 4 qn; play qnr }", "play qnr | "),
        (
            "class K a where k :: a -> Int\ninstance K Bool where k _ = 1\nx = k 'c'",
            "k | `k` does not work on a character",
        ),
    ];
    let missed = cases.iter().filter_map(|(text, expected)| {
        let said = remarks(text);
        (said.len() != 1 || !said[0].contains(expected)).then(|| format!("{text}: {said:?}"))
    });
    assert_eq!(missed.collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn what_is_legal_draws_no_remark() {
    let texts = [
        "x = c 4 qn :+: note qn 60 :+: addVolume 80 (d 4 qn) :+: note qn ((E, 4), 70) :+: note qn (64, [Volume 3])",
        "x :: Music Pitch\nx = note qn 60 :+: c 4 qn",
        "x = line (map (note qn) [60, (C, 4), 60.5])",
        "f n = times n (note len 60) where len = n * qn\nx = f 2",
        "f :: Int -> Dur\nf n = n\nx = rest (length \"ab\" * qn) :+: transpose 0.5 (c 4 1)",
        "x = (transpose [[1], [2]], transpose 2 qnr, map (transpose 1) [qnr])\nf xs = transpose xs",
        "main = forever (play (forever (c 4 qn)))",
        "x = Tempo 2 (Note (C, 4) qn :+: Rest qn) :+: Modify (Tempo 2) (Prim (Note qn (C, 4)))",
        "both :: (forall x. [x] -> Int) -> Int\nboth f = f [1] + f \"a\"",
        "x = (perform defCon qnr, perform qnr)",
        "data T a = L | N (T a) a deriving Foldable\nx = sum (N L 1) + length (Just 1)",
        "f :: (Integral a, RandomGen g) => a -> g -> Int\nf n g = fst (randomR (0, n `div` 2) g)",
        "ev 0 = True\nev n = od (n - 1)\nod 0 = False\nod n = ev (n - 1)\ntwo = (same 1, same 'c') where same x = x",
        "import Missing.Module\nf (Odd x) = strange x\ninstance Odd Int\ng = proc x -> do\n  y <- h -< x\n  outA -< y",
    ];
    let examples = EXAMPLES.iter().map(|it| it.text);
    for text in texts.into_iter().chain(examples) {
        assert_eq!(remarks(text), [""; 0], "{text}");
    }
}

#[test]
fn a_type_error_is_a_warning_and_the_score_plays_on() {
    let score = compile(&source(
        "bridge = transpose qnr 5\nlost = vrse\nmain = c 4 qn",
    ));
    assert_eq!(
        score
            .piece(None)
            .unwrap()
            .perform()
            .unwrap()
            .unwrap()
            .notes
            .len(),
        1
    );
    let severities: Vec<_> = score.take_notices().iter().map(|it| it.severity).collect();
    assert_eq!(severities, [Severity::Warning; 2]);
    assert_eq!(
        score.piece(Some("lost")).err().unwrap().message,
        "`vrse` is not defined"
    );
}

#[test]
fn what_is_missing_matters_only_if_it_plays() {
    let text =
        "import Far.Away\ntype family F a\nsaw = line [x | x <- [] | y <- []]\nf (Odd n) = n\n";
    assert_eq!(
        spelled(&opening(&format!("{text}main = c 4 qn"), 1)),
        "60@0+1/4"
    );
    for (music, cause) in [
        ("tune", "`Far.Away`"),
        ("f 1", "`Far.Away`"),
        ("saw", "parallel"),
    ] {
        let source = source(&format!("{text}main = c 4 qn :+: {music}"));
        let said = report(&source, &errors(&source));
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn an_endless_piece_cannot_be_reversed() {
    for music in [
        "forever (c 4 qn)",
        "let m = c 4 qn :+: m in m",
        "line (cycle [c 4 qn])",
        "qnr :=: line (cycle [c 4 qn])",
    ] {
        let said = errors(&source(&format!("main = retro ({music})")));
        assert!(
            said[0].message.contains("an endless piece"),
            "{music}: {said:?}"
        );
    }
}

#[test]
fn names_have_their_types() {
    let text = "riff n = times n (c 4 len) where len = qn\ntwice f = f . f\nhalf x = x / 2";
    let names = review(&source(text)).names;
    let of = |name| {
        &*names
            .iter()
            .find(|it| &text[it.span.clone()] == name)
            .unwrap()
            .spelled
    };
    assert_eq!(of("riff"), "Int -> Music Pitch");
    assert_eq!(of("len"), "Dur");
    assert_eq!(of("twice"), "(a -> a) -> a -> a");
    assert_eq!(of("half"), "Num a => a -> a");
}

#[test]
fn types_that_blow_up_leave_the_score_unchecked() {
    on_the_full_stack(|| {
        let doubling: String = (1..40)
            .map(|n| format!("f{n} x = f{0} (f{0} x)\n", n - 1))
            .collect();
        let text = format!("f0 x = (x, x)\n{doubling}main = c 4 qn");
        assert!(remarks(&text)[0].contains("runs unchecked"));
        assert_eq!(opening(&text, 1).len(), 1);
    });
}

#[test]
fn mutated_scores_are_checked_to_the_end() {
    on_the_full_stack(|| {
        let mut random = fastrand::Rng::with_seed(7);
        let mut blamed = 0;
        for _ in 0..1500 {
            let text = EXAMPLES[random.usize(..EXAMPLES.len())].text;
            let mut words: Vec<_> = text.split(' ').collect();
            let names: Vec<_> = (0..words.len())
                .filter(|&at| words[at].chars().all(char::is_alphanumeric))
                .collect();
            for _ in 0..random.usize(1..6) {
                let [to, from] = [(); 2].map(|()| names[random.usize(..names.len())]);
                words[to] = words[from];
            }
            let mutated = source(&words.join(" "));
            let said = review(&mutated).diagnostics;
            assert!(said.iter().all(|it| {
                it.span
                    .clone()
                    .is_some_and(|span| mutated.text.get(span).is_some())
            }));
            blamed += usize::from(!said.is_empty());
        }
        assert!(blamed > 500, "{blamed}");
    });
}

#[test]
fn types_choose_instances() {
    assert_shows(
        "data A = A1 | A2 deriving (Show, Enum, Bounded)
data B = B1 | B2 | B3 deriving (Show, Enum, Bounded)
everything :: (Enum a, Bounded a) => [a]
everything = [minBound .. maxBound]
twice () = everything ++ everything
class Named a where names :: [(a, String)]
instance Named A where names = [(A1, \"a\")]
instance Named B where names = [(B2, \"b\")]
a A1 = 1
a _ = 0
data Step = Step Int deriving Show
instance Num Step where { fromInteger n = Step (2 * n); Step x + Step y = Step (x + y + 1); negate (Step x) = Step (100 - x) }
next x = x + 1
newtype Beats = Beats Int deriving (Show, Eq, Ord, Num, Enum)
newtype Riff = Riff [Int] deriving (Show, Semigroup, Monoid)",
        "(A1 : everything, B1 : everything) ==> ([A1,A1,A2],[B1,B1,B2,B3])
        A2 : twice () ==> [A2,A1,A2,A1,A2]
        [name | (x, name) <- names, a x > 0] ==> [\"a\"]
        [Step 0, 1 + 2, -4, next 5] ==> [Step 0,Step 7,Step 92,Step 13]
        (Beats 3 + 4, 2 * Beats 5, [Beats 1 .. 2]) ==> (Beats 7,Beats 10,[Beats 1,Beats 2])
        mconcat [Riff [1], Riff [2]] ==> Riff [1,2]",
    );
}

#[test]
fn containers_keep_their_shape_when_traversed() {
    assert_shows(
        "import qualified Data.Map as Map\ndata T a = L a | N [T a] deriving (Show, Functor, Foldable, Traversable)",
        "mapAccumL (\\n x -> (n + x, n)) 0 (N [L 1, N [L 2, L 3]]) ==> (6,N [L 0,N [L 1,L 3]])
        traverse (\\x -> [x, -x]) (N [L 1]) ==> [N [L 1],N [L (-1)]]
        mapM Just (Map.fromList (zip [1 .. 4] \"abcd\")) ==> Just (fromList [(1,'a'),(2,'b'),(3,'c'),(4,'d')])",
    );
}

#[test]
fn transformers_stack_in_any_order() {
    assert_shows(
        "import Control.Monad.State
import Control.Monad.Reader
import Control.Monad.Writer
step = do { n <- get; k <- local (* 2) ask; put (n + k); tell [n] }
newtype Pen a = Pen (State Int a) deriving (Functor, Applicative, Monad, MonadState Int)
count :: Pen Int
count = do { modify (+ 1); n <- Pen get; return (n * 10) }
draw (Pen inner) = runState inner 0",
        "runReader (runWriterT (execStateT (step >> step) 1)) 5 ==> (21,[1,11])
        runState (execWriterT (runReaderT (step >> step) 5)) 1 ==> ([1,11],21)
        runStateT (do { x <- lift [1, 2]; modify (+ x) }) 10 ==> [((),11),((),12)]
        runState (execStateT (put 1 >> lift (put 'x')) 0) ' ' ==> (1,'x')
        take 3 (evalState (mapM (\\x -> state (\\n -> (n, n + x))) [1 ..]) 0) ==> [0,1,3]
        take 3 (execWriter (evalStateT (forever (get >>= \\n -> tell [n] >> put (n + 1))) 0)) ==> [0,1,2]
        runWriter (listen (tell \"a\") >> censor reverse (tell \"bc\")) ==> ((),\"acb\")
        draw (count >> count) ==> (20,2)",
    );
    assert_plays(
        "Writer.execWriterT (State.evalStateT (State.get >>= \\k -> liftIO (play (note qn k)) >> Writer.tell [k + 2]) 60) >>= play . note qn . head",
        "60@0+1/4 62@1/4+1/4",
    );
}

#[test]
fn arrays_formats_variables_and_exceptions() {
    assert_shows(
        "import Data.Array\nimport Text.Printf\nimport Data.IORef\nimport Control.Exception",
        "listArray ((0, False), (1, True)) \"abcd\" ! (1, False) ==> 'c'
        accumArray (+) 0 (1, 3) [(1, 5), (3, 2), (1, 1)] // [(2, 9)] ==> array (1,3) [(1,6),(2,9),(3,2)]
        let t = listArray (0, 30) [if n < 2 then n else t ! (n - 1) + t ! (n - 2) | n <- [0 ..]] in t ! 30 ==> 832040
        printf \"%-3s|%03d|%6.2f|%x%%\" \"a\" (-7) 3.14159 255 :: String ==> \"a  |-07|  3.14|ff%\"
        unsafePerformIO (do { r <- newIORef 1; mapM_ (modifyIORef r . (*)) [2, 3]; readIORef r }) ==> 6
        unsafePerformIO (try (throwIO \"no\" >> return 1)) ==> Left \"no\"
        unsafePerformIO (catch (catch (return 1) (const (return 2)) >> throwIO 'x') (return . ord)) ==> 120",
    );
    assert_eq!(
        spelled(&opening(
            "{-# LANGUAGE NegativeLiterals #-}\nmain = transpose -2 (note qn (64 - 1-1))",
            1
        )),
        "60@0+1/4"
    );
}
