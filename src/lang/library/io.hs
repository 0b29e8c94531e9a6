-- # Actions

-- An action is given what to do with its result, and the state of the world.
data IO a = IO ((a -> World -> Effects) -> World -> Effects)

-- The global random generator, the values of the `IORef`s, and the handlers of exceptions.
data World = World StdGen (Maybe cells) [exception -> World -> Effects]

newWorld :: World
newWorld = World (mkStdGen seed) Nothing []

type FilePath = String

data Effects = Finished | Halted String | Printed String Effects
  | Played (Music Note1) Effects | Saved (Music Note1) Effects | Looped Int (Music Note1) Effects
  | Sounding [instrument] [Double] Effects

instance Functor IO where
  fmap change (IO action) = IO (\next -> action (next . change))

instance Applicative IO where
  pure x = IO (\next -> next x)
  functions <*> values = ap functions values

instance Monad IO where
  action >>= continue = IO (\next -> runIO action (\x -> runIO (continue x) next))

instance MonadFail IO where
  fail message = IO (\_ _ -> error message)

runIO :: IO a -> (a -> World -> Effects) -> World -> Effects
runIO action | isAction action = runIO (withoutLayers action)
runIO (IO action) = action

-- What is left of a stack of transformers once each has been run.
withoutLayers :: Action layers a -> IO a
withoutLayers (Then before continue) = IO (\next -> runIO before (\x -> runIO (continue x) next))
withoutLayers (Returned x) = IO (\next -> next x)
withoutLayers (LiftedIO action) = action
withoutLayers _ = error "this action needs a state, a reader or a writer that nothing runs"

effect :: (Effects -> Effects) -> IO ()
effect add = IO (\next world -> add (next () world))

primPrint :: String -> a -> a

-- The music that a top-level value is or plays, as a list of one, or else why there is none.
playedBy :: a -> (String, [Music b])
playedBy x
  | primSameType (IO id) x || isAction x || isPure x && primSameType () (unpure x) =
      opening (runIO x (\_ _ -> Finished) newWorld)
  | isMusic x || primIsOpen x = ("", [x])
  -- Probably meant as music, so matching it as such gives the best message.
  | isFunction x || isList x && any isMusic (take 1 x) = knownEndless x `seq` ("", [x])
  | otherwise = ("is neither music nor an action that plays some", [])
  where
    opening (Printed text later) = primPrint text (opening later)
    opening (Played m later) = ("", [m :+: following True later])
    opening (Saved m later) = ("", [m :+: following False later])
    opening effects@(Looped _ _ _) = ("", [together (looped [] effects)])
    opening (Sounding _ _ later) = opening later
    opening (Halted reason) = (reason, [])
    opening Finished = ("plays no music", [])
    -- Each player keeps the last piece that it is given.
    looped known (Looped player m later) = looped (filter ((/= player) . fst) known ++ [(player, m)]) later
    looped known (Printed text later) = primPrint text (looped known later)
    looped known _ = map snd known
    following plays (Printed text later) = primPrint text (following plays later)
    following True (Played m later) = m :+: following True later
    following plays (Played _ later) = following plays later
    following plays (Saved _ later) = following plays later
    following plays (Sounding _ _ later) = following plays later
    following _ _ = rest 0

-- | In `main`, plays a piece. Several play one after another.
play, playS :: Music a -> IO ()
play m = effect (Played m)
playS m = play m

-- | As `play`. The device number is ignored.
playDev, playDevS :: Int -> Music a -> IO ()
playDev _ m = play m
playDevS _ m = play m

-- | Euterpea's playback settings. They are accepted and ignored.
data PlayParams = PlayParams { strict :: Bool, chanPolicy :: ChannelPolicy, devID :: Maybe Int,
  closeDelay :: Double, perfAlg :: Music1 -> Performance }

-- | The default playback settings.
defParams :: PlayParams
defParams = PlayParams False () Nothing 1 perform

-- | Ways to assign MIDI channels. Hocket needs none, so they are accepted and ignored.
linearCP, dynamicCP :: Int -> Int -> ChannelPolicy
linearCP _ _ = ()
dynamicCP _ _ = ()

-- | A fixed table of MIDI channels. It is accepted and ignored.
predefinedCP :: [(InstrumentName, Int)] -> ChannelPolicy
predefinedCP _ = ()

-- | A device number, for `devID`.
unsafeOutputID :: Int -> Int
unsafeOutputID number = number

-- | As `play`. The settings are ignored.
playC :: PlayParams -> Music a -> IO ()
playC _ m = play m

-- | Writes nothing, but makes this the piece that plays if `main` has played none before.
writeMidi, writeMidi2 :: FilePath -> Music a -> IO ()
writeMidi _ m = effect (Saved m)
writeMidi2 path m = writeMidi path m

-- | As `writeMidi`, for the result of `toMidi`.
exportMidiFile, exportFile :: FilePath -> Midi -> IO ()
exportMidiFile path midi = writeMidi path midi
exportFile path midi = writeMidi path midi

-- | Does nothing: the host chooses the devices.
devices :: IO ()
devices = effect id

-- | Prints to the console, all but the first with a line break.
putStr, putStrLn, traceIO :: String -> IO ()
putStr text = effect (Printed text)
putStrLn text = putStr (text ++ "\n")
traceIO text = putStrLn text

-- | Prints a character.
putChar :: Char -> IO ()
putChar character = putStr [character]

-- | Prints any value.
print :: a -> IO ()
print x = putStrLn (show x)

-- | Does nothing: a score cannot write files.
writeFile, appendFile :: FilePath -> String -> IO ()
writeFile path _ = putStrLn ("(a score cannot write the file " ++ show path ++ ")")
appendFile path text = writeFile path text

halt :: String -> IO a
halt reason = IO (\_ _ -> Halted reason)

-- | Ends `main`: a score cannot read input.
getLine, getContents, getChar, readLn :: IO a
getLine = halt "waits for input, which a score cannot read"
getContents = getLine
getChar = getLine
readLn = getLine

-- | Ends `main`: a score cannot read files.
readFile :: FilePath -> IO String
readFile _ = halt "reads a file, which a score cannot do"

-- | No arguments.
getArgs :: IO [String]
getArgs = return []

-- | Does nothing: the host keeps time.
threadDelay :: Int -> IO ()
threadDelay _ = effect id

-- | The console.
stdout, stderr, stdin :: Handle
stdout = ()
stderr = ()
stdin = ()

-- | How a console might be buffered.
data BufferMode = NoBuffering | LineBuffering | BlockBuffering (Maybe Int)

-- | Does nothing.
hSetBuffering :: Handle -> BufferMode -> IO ()
hSetBuffering _ _ = effect id

-- | As `putStr` and `putStrLn`.
hPutStr, hPutStrLn :: Handle -> String -> IO ()
hPutStr _ text = putStr text
hPutStrLn _ text = putStrLn text

-- | Does nothing.
hFlush :: Handle -> IO ()
hFlush _ = effect id

-- | The result of an action, with random numbers drawn from `seed`.
unsafePerformIO :: IO a -> a
unsafePerformIO action = result (runIO action (\x _ -> Saved x Finished) newWorld)
  where
    result (Saved x Finished) = x
    result (Printed text later) = primPrint text (result later)
    result _ = error "`unsafePerformIO` can only print and draw random numbers"

-- | Prints some text when the value is first needed.
trace :: String -> a -> a
trace text x = primPrint (text ++ "\n") x

-- | Prints the first value when the second is first needed.
traceShow :: a -> b -> b
traceShow shown x = trace (show shown) x

-- | Prints a value when it is first needed.
traceShowId :: a -> a
traceShowId x = traceShow x x

-- | Prints a string when it is first needed.
traceId :: String -> String
traceId text = trace text text

-- | Prints some text from inside any `do` block.
traceM :: String -> m ()
traceM text = trace text (pure ())
