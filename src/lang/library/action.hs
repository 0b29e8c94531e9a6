-- # Monad transformers

-- State, readers and writers share one type, which only notes what is to be done. Each function
-- that runs one takes the steps that concern it and leaves the others to the monad underneath, so
-- no step needs to know how deep it lies.
data Action layers a
  = Returned a
  | Then (Action layers b) (b -> Action layers a)
  | Stateful (s -> (a, s))
  | Writing (a, w)
  | Reading (r -> a)
  | StatefulOver (s -> m (a, s))
  | WritingOver (m (a, w))
  | ReadingOver (r -> m a)
  | Locally (r -> r) (Action layers a)
  | Passing (Action layers (b, w -> w)) (b -> w -> a)
  | Lifted (m a)
  | LiftedIO (IO a)

instance Functor (Action layers) where
  fmap change action = Then action (Returned . change)

instance Applicative (Action layers) where
  pure x = Returned x
  functions <*> values = ap functions values

instance Monad (Action layers) where
  action >>= continue = Then action continue

instance MonadFail (Action layers) where
  fail message = Lifted (fail message)

class MonadTrans t
class MonadIO m

isAction :: a -> Bool
isAction x = primSameType (Returned ()) x

-- | An action of the monad underneath.
lift :: m a -> n a
lift action = Lifted action

-- | An action of `IO`, however deep that lies.
liftIO :: IO a -> m a
liftIO action = LiftedIO action

-- | The monad with no effects.
newtype Identity a = Identity { runIdentity :: a }

instance Applicative Identity where
  pure x = Identity x
  functions <*> values = ap functions values

instance Monad Identity where
  x >>= continue = continue (runIdentity x)
