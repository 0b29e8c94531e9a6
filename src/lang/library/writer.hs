-- # Control.Monad.Writer

data WithOutput w m
class MonadWriter w m

-- | Actions that collect output, over another monad.
type WriterT w m = Action (WithOutput w m)

-- | Actions that collect output, such as a list or music.
type Writer w = WriterT w Identity

-- | An action from its result and its output.
writer :: (a, w) -> m a
writer both = Writing both

-- | As `writer`, over another monad.
capitalWriterT :: m (a, w) -> WriterT w m a
capitalWriterT both = WritingOver both

-- | Adds to the output.
tell :: w -> m ()
tell output = Writing ((), output)

-- | Gives an action's output with its result.
listen :: m a -> m (a, w)
listen action = Passing (Then action (\x -> Returned (x, id))) (,)

-- | Changes an action's output by the function that it gives.
pass :: m (a, w -> w) -> m a
pass action = Passing action const

-- | Changes an action's output.
censor :: (w -> w) -> m a -> m a
censor change action = pass (Then action (\x -> Returned (x, change)))

-- | The result of an action, and its output.
runWriter :: Writer w a -> (a, w)
runWriter action = second joined (pieces action [])
  where
    pieces step later = case step of
      Writing ~(x, output) -> (x, output : later)
      Then before continue ->
        let (x, all) = pieces before rest
            (y, rest) = pieces (continue x) later
        in (y, all)
      Returned x -> (x, later)
      Passing inner finish ->
        let ((x, change), output) = runWriter inner in (finish x output, change output : later)
      _ -> second (: later) (runIdentity (runWriterT step))

-- Looks no further ahead than it must, so that endless output can be used.
joined :: [w] -> w
joined [] = mempty
joined (output : later) = output <> joined later

-- | The output of an action, without its result.
execWriter :: Writer w a -> w
execWriter action = snd (runWriter action)

-- | `runWriter` over another monad.
runWriterT :: WriterT w m a -> m (a, w)
runWriterT action = liftM (second (joined . reverse)) (pieces action [])
  where
    pieces step earlier = case step of
      Writing ~(x, output) -> pure (x, output : earlier)
      Then before continue -> pieces before earlier >>= \ ~(x, sofar) -> pieces (continue x) sofar
      Returned x -> pure (x, earlier)
      WritingOver both -> liftM (second (: earlier)) both
      Passing inner finish ->
        liftM (\ ~((x, change), output) -> (finish x output, change output : earlier)) (runWriterT inner)
      Lifted inner -> liftM (\x -> (x, earlier)) inner
      Locally change inner -> Locally change (pieces inner earlier)
      _ -> liftM (\x -> (x, earlier)) step

-- | `execWriter` over another monad.
execWriterT :: WriterT w m a -> m w
execWriterT action = liftM snd (runWriterT action)
