-- # Control.Exception and System.Exit

data IOException = IOException String
type IOError = IOException

instance Show IOException where show (IOException text) = "user error (" ++ text ++ ")"

class Exception e

withHandlers :: ([e -> World -> Effects] -> [e -> World -> Effects]) -> World -> World
withHandlers change (World generator cells handlers) = World generator cells (change handlers)

-- | Does an action, and goes on with the handler if it throws. The innermost handler takes every
-- exception, whatever its type. A call of `error` is a mistake in the score, and is not caught.
catch, catchIOError :: IO a -> (e -> IO a) -> IO a
catch action handler = IO (\next ->
  runIO action (\x -> next x . withHandlers tail) . withHandlers ((\e -> runIO (handler e) next) :))
catchIOError action handler = catch action handler

-- | `catch` with the handler first.
handle :: (e -> IO a) -> IO a -> IO a
handle handler action = catch action handler

-- | An action's result, or what it throws.
try :: IO a -> IO (Either e a)
try action = catch (Right <$> action) (pure . Left)

-- | Throws an exception.
throwIO, ioError :: e -> IO a
throwIO e = IO (\_ world@(World _ _ handlers) -> case handlers of
  handler : _ -> handler e (withHandlers tail world)
  [] -> throw e)
ioError e = throwIO e

-- | Stops the score, as `error` does.
throw :: e -> a
throw e = error (show e)

-- | An exception with a message.
userError :: String -> IOError
userError text = IOException text

-- | The same as `show`.
displayException :: e -> String
displayException e = show e

-- | Does the second action if the first throws, and throws again.
onException :: IO a -> IO b -> IO a
onException action after = catch action (\e -> after >> throwIO e)

-- | Does the second action after the first, even if that throws.
finally :: IO a -> IO b -> IO a
finally action after = onException action after <* after

-- | Acquires something, uses it, and releases it.
bracket :: IO a -> (a -> IO b) -> (a -> IO c) -> IO c
bracket acquire release use = acquire >>= \x -> use x `finally` release x

-- | Works a value out now.
evaluate :: a -> IO a
evaluate x = IO (\next -> x `seq` next x)

-- | How a program ends.
data ExitCode = ExitSuccess | ExitFailure Int

-- | Ends `main`. What it has played so far is the piece.
exitWith :: ExitCode -> IO a
exitWith _ = halt "exits before it plays any music"

-- | Ends `main`, as `exitWith` does.
exitSuccess, exitFailure :: IO a
exitSuccess = exitWith ExitSuccess
exitFailure = exitWith (ExitFailure 1)

-- | Prints a message, and ends `main`.
die :: String -> IO a
die message = putStrLn message >> exitFailure
