-- # Text

-- | A list of characters.
type String = [Char]

primName :: a -> String
primLabels :: a -> [String]
primPrecedence :: a -> Int
primShowNumber :: a -> String

-- The number that a literal stands for, as a list of one or none.
primReadNumber :: String -> [a]

-- | The code of a character.
ord :: Char -> Int
ord character = primIndex character

-- | The character with a code.
chr :: Int -> Char
chr code = primSibling ' ' code

-- | Changes the case of a letter.
toUpper, toLower :: Char -> Char

-- | Tests for kinds of character.
isSpace, isAlpha, isLetter, isUpper, isLower, isDigit, isNumber, isHexDigit,
  isAlphaNum, isPunctuation, isAscii :: Char -> Bool
isLetter x = isAlpha x
isUpper x = toLower x /= x
isLower x = toUpper x /= x
isDigit x = x >= '0' && x <= '9'
isNumber x = isDigit x
isHexDigit x = isDigit x || toLower x `elem` "abcdef"
isAlphaNum x = isAlpha x || isDigit x
isPunctuation x = x `elem` "!\"#%&'()*,-./:;?@[\\]_{}"
isAscii x = ord x < 128

-- | Tests for kinds of character.
isAsciiUpper, isAsciiLower, isOctDigit, isSymbol, isSeparator, isControl, isPrint :: Char -> Bool
isAsciiUpper x = isAscii x && isUpper x
isAsciiLower x = isAscii x && isLower x
isOctDigit x = x >= '0' && x <= '7'
isSymbol x = x `elem` "$+<=>^`|~♯♭♮"
isSeparator x = isSpace x && isPrint x
isControl x = x < ' ' || x >= '\DEL' && x < '\160'
isPrint x = not (isControl x)

-- | The value of a decimal or hexadecimal digit.
digitToInt :: Char -> Int
digitToInt x
  | isDigit x = primWrittenLike x (ord x - ord '0')
  | isHexDigit x = primWrittenLike x (ord (toLower x) - ord 'a' + 10)
  | otherwise = error (show x ++ " is not a digit")

-- | The digit for a number from 0 to 15.
intToDigit :: Int -> Char
intToDigit value = "0123456789abcdef" !! value

-- | Splits at white space, or at line breaks.
words, lines :: String -> [String]
words text = case break isSpace (dropWhile isSpace text) of
  ([], _) -> []
  (word, later) -> word : words later
lines [] = []
lines text = case break (== '\n') text of (row, later) -> row : lines (drop 1 later)

-- | Joins with spaces, or with line breaks.
unwords, unlines :: [String] -> String
unwords parts = intercalate " " parts
unlines rows = concatMap (++ "\n") rows

-- | Types that can be written as text. Every type has the derived instance unless it declares its own.
class Show a where
  -- | A value as text. `show (Just (C, 4)) == "Just (C,4)"`
  show :: a -> String
  -- | Puts a value before some text, in parentheses if the precedence calls for them.
  showsPrec :: Int -> a -> String -> String
  show x = showsPrec 0 x ""
  showsPrec _ x later = show x ++ later

instance Show a where
  showsPrec precedence x
    | isNumeric x =
        let text = primShowNumber x
        in showParen (precedence > 6 && head text == '-' || precedence > 7 && '%' `elem` text) (text ++)
    | isFunction x = primExpected "a value that can be shown" x
    | otherwise = showsStructure precedence x

instance Show Char where
  show '\'' = "'\\''"
  show character = "'" ++ escaped character ++ "'"

instance Show [a] where
  show text@(x : _) | primSameType ' ' x =
    "\"" ++ concatMap (\y -> if y == '"' then "\\\"" else escaped y) text ++ "\""
  show xs = "[" ++ intercalate "," (map show xs) ++ "]"

escaped :: Char -> String
escaped '\n' = "\\n"
escaped '\t' = "\\t"
escaped '\\' = "\\\\"
escaped x = if x < ' ' || x > '~' then '\\' : show (ord x) else [x]

showsStructure :: Int -> a -> String -> String
showsStructure precedence x
  | head name == '(' = showParen True (joined "," (map shows fields))
  | null fields = showString name
  | labels@(_ : _) <- primLabels x =
      showParen (precedence > 10) (showString (name ++ " {") . joined ", " (zipWith labelled labels fields) . showChar '}')
  | head name == ':' =
      showParen (precedence > own) (joined (" " ++ name ++ " ") (map (showsPrec (own + 1)) fields))
  | otherwise = showParen (precedence > 10) (joined " " (showString name : map (showsPrec 11) fields))
  where
    (name, fields, own) = (primName x, primFields x, primPrecedence x)
    joined between parts = foldr (.) id (intersperse (showString between) parts)
    labelled label field = showString (label ++ " = ") . shows field

-- | Puts a value before some text.
shows :: a -> String -> String
shows x = showsPrec 0 x

-- | Puts a string before some text.
showString :: String -> String -> String
showString text later = text ++ later

-- | Puts a character before some text.
showChar :: Char -> String -> String
showChar character later = character : later

-- | Adds parentheses if the condition holds.
showParen :: Bool -> (String -> String) -> String -> String
showParen needed inside = if needed then showChar '(' . inside . showChar ')' else inside

class Read a

class Readable a where
  -- | The value that some text shows. Its type comes from an annotation or from what uses it.
  -- `read "60" + 7 == 67`
  read :: String -> a

instance Readable a where
  read sample text
    | isNumeric sample = fromMaybe unreadable (readNumber text)
    | primSameType ' ' sample, ['\'', character, '\''] <- trimmed = character
    | isList sample, Just inside <- enclosed '"' '"' trimmed = inside
    | isList sample, Just inside <- enclosed '[' ']' trimmed = map read (splitOutside (== ',') inside)
    | isList sample || primSameType ' ' sample = unreadable
    | Just inside <- enclosed '(' ')' trimmed =
        if head (primName sample) == '(' then build sample (splitOutside (== ',') inside) else read inside `asTypeOf` sample
    | name : parts <- splitOutside isSpace trimmed, Just x <- find ((== name) . primName) variants =
        build x parts
    | otherwise = unreadable
    where
      trimmed = trim text
      variants = map (primSibling sample) [0 .. primSiblingCount sample - 1]
      build x parts =
        if length parts == length (primFields x) then primRebuild x (map read parts) else unreadable
      unreadable = error ("cannot read " ++ show text)

-- | As `read`, or `Nothing` if the text is no number, name, list or tuple.
readMaybe :: String -> Maybe a
readMaybe text = case (readNumber text, trim text) of
  (Nothing, x : _) | isUpper x || x `elem` "([\"'" -> Just (read text)
  (number, _) -> number

readNumber :: String -> Maybe a
readNumber text = case break (== '%') (trim text) of
  (top, _ : bottom) -> liftA2 (%) (readNumber top) (readNumber bottom)
  ('-' : digits, _) -> fmap negate (readNumber digits)
  (digits, _) -> maybe (listToMaybe (primReadNumber digits)) readNumber (enclosed '(' ')' digits)

trim :: String -> String
trim text = dropWhileEnd isSpace (dropWhile isSpace text)

enclosed :: Char -> Char -> String -> Maybe String
enclosed open close (x : more@(_ : _)) | x == open && last more == close = Just (init more)
enclosed _ _ _ = Nothing

-- Splits at the separators that are outside all brackets, and drops empty parts.
splitOutside :: (Char -> Bool) -> String -> [String]
splitOutside separates text = parts (zip (scanl deeper 0 text) text)
  where
    deeper depth x = depth + fromEnum (x `elem` "([") - fromEnum (x `elem` ")]")
    parts [] = []
    parts marked = case break (\(depth, x) -> depth == 0 && separates x) marked of
      (part, later) -> [map snd part | not (null part)] ++ parts (drop 1 later)
