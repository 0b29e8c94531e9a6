-- # Control.Monad.Reader

data WithSettings r m
class MonadReader r m

-- | Actions that read shared settings, over another monad.
type ReaderT r m = Action (WithSettings r m)

-- | Actions that read shared settings.
type Reader r = ReaderT r Identity

-- | Reads the settings.
ask :: m r
ask = Reading id

-- | Reads what a function makes of the settings.
asks, reader :: (r -> a) -> m a
asks view = Reading view
reader view = Reading view

-- | An action from a function of the settings, over another monad.
capitalReaderT :: (r -> m a) -> ReaderT r m a
capitalReaderT view = ReadingOver view

-- | Does an action with changed settings.
local :: (r -> r) -> m a -> m a
local change action = Locally change action

-- | The result of an action, with these settings.
runReader :: Reader r a -> r -> a
runReader action settings = case action of
  Reading view -> view settings
  Then before continue -> runReader (continue (runReader before settings)) settings
  Returned x -> x
  Locally change inner -> runReader inner (change settings)
  _ -> runIdentity (runReaderT action settings)

-- | `runReader` over another monad.
runReaderT :: ReaderT r m a -> r -> m a
runReaderT action settings = case action of
  Reading view -> pure (view settings)
  Then before continue -> runReaderT before settings >>= \x -> runReaderT (continue x) settings
  Returned x -> pure x
  ReadingOver view -> view settings
  Locally change inner -> runReaderT inner (change settings)
  Passing inner finish -> Passing (runReaderT inner settings) finish
  Lifted inner -> inner
  _ -> action
