-- # Text.Printf

class PrintfArg a

-- Whoever uses the result says whether it is text or an action.
class PrintfType r where
  formatted :: String -> r

instance PrintfType [a] where formatted text = text
instance PrintfType (IO a) where formatted text = putStr text

-- | Fills in a format with as many values as it asks for, giving text or printing it. It knows
-- `%d`, `%s`, `%c`, `%f`, `%g`, `%x`, `%o`, `%b` and `%v`, with flags, width and precision.
printf :: String -> r
printf format = fill "" format
  where
    fill done "" = formatted (reverse done)
    fill done ('%' : '%' : later) = fill ('%' : done) later
    fill done ('%' : later) = case span (`elem` "-+ #.0123456789") later of
      (options, letter : rest) -> \x -> fill (reverse (field options letter x) ++ done) rest
      _ -> error "this format ends in the middle of a `%`"
    fill done (character : later) = fill (character : done) later

field :: String -> Char -> a -> String
field options letter x
  | '-' `elem` flags = text ++ gap ' '
  | '0' `elem` flags = sign ++ gap '0' ++ body
  | otherwise = gap ' ' ++ text
  where
    (flags, sizes) = span (`elem` "-+ #0") options
    (width, decimals) = break (== '.') sizes
    number digits = foldl (\total digit -> 10 * total + digitToInt digit) 0 digits
    precision = number <$> stripPrefix "." decimals
    text = sign ++ body
    gap filler = replicate (number width - length text) filler
    sign | isList x || letter == 'c' = ""
         | x < 0 = "-"
         | otherwise = take 1 (filter (`elem` "+ ") flags)
    body | isList x = maybe id take precision x
         | letter == 'c' = [x]
         | letter `elem` "fFgG" = maybe (show (primFloat (abs x))) (fixed (abs x)) precision
         | letter `elem` "diuv" = show (abs x)
         | Just base <- lookup letter [('x', 16), ('X', 16), ('o', 8), ('b', 2)] =
             map (if letter == 'X' then toUpper else id) (inBase base (abs x))
         | otherwise = error ("`printf` cannot show " ++ show x ++ " with `%" ++ [letter] ++ "`")

fixed :: Double -> Int -> String
fixed x places = show whole ++ if places == 0 then "" else '.' : tail (show (10 ^ places + part))
  where (whole, part) = floor (x * 10 ^ places + 0.5) `divMod` (10 ^ places)

inBase :: Int -> Int -> String
inBase base n = (if n < base then "" else inBase base (n `div` base)) ++ [intToDigit (n `mod` base)]
