//! The general library. Its doc comments hold further examples, which `documents` runs.

use proptest::prelude::*;

use super::assert_shows;
use crate::testing::seeded;

#[test]
fn lists() {
    assert_shows(
        "",
        r#"
        (foldl (-) 0 [1, 2], foldr (-) 0 [1, 2], foldr1 (-) [9, 4, 1], scanr (+) 0 [1, 2], scanl1 (+) [1, 2]) ==> (-3,-1,6,[3,2,0],[1,3])
        (splitAt 1 "abc", span even [2, 1, 4], partition odd [1 .. 4], dropWhileEnd even [2, 1, 4]) ==> (("a","bc"),([2],[1,4]),([1,3],[2,4]),[2,1])
        (inits [1, 2], tails [1], subsequences [1, 2, 3]) ==> ([[],[1],[1,2]],[[1],[]],[[],[1],[2],[1,2],[3],[1,3],[2,3],[1,2,3]])
        permutations "abc" ==> ["abc","bac","cba","bca","cab","acb"]
        map (concatMap show) (permutations [1 .. 4]) ==> ["1234","2134","3214","2314","3124","1324","4321","3421","3241","4231","2431","2341","4123","1423","1243","4213","2413","2143","4132","1432","1342","4312","3412","3142"]
        (group "aab", nub "abab", "abca" \\ "ab", union "ab" "bcc", intersect "aab" "a") ==> (["aa","b"],"ab","ca","abc","aa")
        (sortOn snd [(1, 'b'), (2, 'a'), (3, 'b')], sortBy (comparing Down) [1, 3, 2], insert 2 [1, 3]) ==> ([(2,'a'),(1,'b'),(3,'b')],[3,2,1],[1,2,3])
        (maximumBy (comparing fst) [(1, 'a'), (1, 'b')], minimumBy (comparing fst) [(1, 'a'), (1, 'b')]) ==> ((1,'b'),(1,'a'))
        (mapAccumL (\s x -> (s + x, s)) 0 [1, 2, 3], mapAccumR (\s x -> (s + x, s)) 0 [1, 2, 3]) ==> ((6,[0,1,3]),(6,[5,3,0]))
        (elemIndex 2 [1, 2], findIndices odd [1, 2, 3], lookup 1 [], isInfixOf "b" "abc", stripPrefix "a" "ab") ==> (Just 1,[0,2],Nothing,True,Just "b")
        (words " a  b ", lines "a\n\nb", unwords ["a", "b"], intercalate "-" ["a", "b"], map toUpper "aß!") ==> (["a","b"],["a",[],"b"],"a b","a-b","A\223!")
        (zip3 [1] "a" [True], unzip [(1, 'a')], take 3 (unfoldr (\n -> Just (n, n * 2)) 1), until (> 9) (* 2) 1) ==> ([(1,'a',True)],([1],"a"),[1,2,4],16)
        (take 2 (transpose (repeat [1, 2]) !! 1), take 3 (map (take 1) (subsequences [1 ..])), sum (Just 3)) ==> ([2,2],[[],[1],[2]],3)
        ((succ *** pred) (1, 1), (succ &&& pred) 1, (succ >>> show) 1, ((==) `on` abs) 1 (-1), fix (1 :) !! 5) ==> ((2,0),(2,0),"2",True,1)
        "#,
    );
}

#[test]
fn maps_and_sets() {
    assert_shows(
        "counts = Map.fromListWith (+) [(x, 1) | x <- \"abracadabra\"]",
        r#"
        counts ==> fromList [('a',5),('b',2),('c',1),('d',1),('r',2)]
        (Map.lookup 'b' counts, Map.findWithDefault 0 'z' counts, sum counts, Map.keys (Map.filter (> 1) counts)) ==> (Just 2,0,11,"abr")
        Map.unionWith (-) (Map.singleton 1 5) (Map.fromList [(1, 2), (2, 0), (2, 7)]) ==> fromList [(1,3),(2,7)]
        (fmap succ (Map.adjust (* 2) 1 (Map.singleton 1 4)), Map.fromList [(1, 1), (2, 2)] == Map.fromList [(2, 2), (1, 1)]) ==> (fromList [(1,9)],True)
        (Set.fromList [3, 1] <> Set.singleton 2, elem 1 (Set.fromList [1]), Set.map (`mod` 12) (Set.fromList [0, 12])) ==> (fromList [1,2,3],True,fromList [0])
        "#,
    );
}

#[test]
fn random_numbers_keep_to_their_bounds_and_types() {
    assert_shows(
        "g = mkStdGen 7\nspread xs = (minimum xs, maximum xs)",
        r#"
        (spread (take 200 (randomRs (60, 64) g)), spread (take 200 (randomRs (C, D) g)), spread (take 50 (randomRs (0, 1) g))) ==> ((60,64),(C,D),(0,1))
        all (\x -> x > 0 && x < 1) (take 99 (randoms g :: [Double]) ++ take 99 (randomRs (0, 1) g :: [Double])) ==> True
        (sort (nub (take 50 (randoms g :: [Bool]))), spread [floor (x * 3) | x <- take 99 (randoms g)]) ==> ([False,True],(0,2))
        (fst (next (fst (split g))) /= fst (next (snd (split g))), unsafePerformIO (randomRIO (5, 5))) ==> (True,5)
        "#,
    );
}

/// Saved scores depend on these draws, so they may never change.
#[test]
fn seeded_draws_are_the_same_for_ever() {
    assert_shows(
        "",
        r#"
        (reseed 0 0, take 6 (choices 1 [0 .. 9]), shuffle 1 [0 .. 5], take 6 (randomWalk 1 (0, 9) 2 5)) ==> (3008887562355236763,[4,9,7,6,1,8],[5,4,0,2,1,3],[5,6,8,7,5,7])
        (take 6 (randomRs (0, 99) (mkStdGen 1)), take 6 (markov 1 [(0, [0, 1]), (1, [0])] 0)) ==> ([50,41,58,5,93,18],[0,0,1,0,0,1])
        map fst (toIntervals (thin 1 0.5 (humanize 1 1 (times 6 (c 4 wn))))) ==> [(7 % 1024,Just (1 % 1)),(4 % 1,Just (5 % 1)),(1281 % 256,Just (6 % 1))]
        "#,
    );
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn a_map_agrees_with_a_sorted_set(added in prop::collection::vec(0..60u8, 0..80), removed in prop::collection::vec(0..60u8, 0..40)) {
        let kept: std::collections::BTreeSet<_> = added.iter().filter(|key| !removed.contains(key)).collect();
        let expected = format!("({:?},{})", kept.iter().collect::<Vec<_>>(), kept.len()).replace(' ', "");
        let set = format!("set = foldr Set.delete (Set.fromList {added:?}) {removed:?}");
        assert_shows(&set, &format!("(Set.toList set, Set.size set) ==> {expected}"));
    }
}
