-- # Control.Monad.State

data WithState s m
class MonadState s m

-- | Actions with a state, over another monad.
type StateT s m = Action (WithState s m)

-- | Actions with a state.
type State s = StateT s Identity

-- | An action from a function of the state.
state :: (s -> (a, s)) -> m a
state step = Stateful step

-- | As `state`, over another monad.
capitalStateT :: (s -> m (a, s)) -> StateT s m a
capitalStateT step = StatefulOver step

-- | The result of an action and the last state, from a first state.
runState :: State s a -> s -> (a, s)
runState action now = case action of
  Stateful step -> step now
  Then before continue -> let (x, after) = runState before now in runState (continue x) after
  Returned x -> (x, now)
  _ -> runIdentity (runStateT action now)

-- | The result of `runState`, without the state.
evalState :: State s a -> s -> a
evalState action now = fst (runState action now)

-- | The last state of `runState`, without the result.
execState :: State s a -> s -> s
execState action now = snd (runState action now)

-- | `runState` over another monad.
runStateT :: StateT s m a -> s -> m (a, s)
runStateT action now = case action of
  Stateful step -> pure (step now)
  Then before continue -> runStateT before now >>= \ ~(x, after) -> runStateT (continue x) after
  Returned x -> pure (x, now)
  StatefulOver step -> step now
  Lifted inner -> liftM (\x -> (x, now)) inner
  Locally change inner -> Locally change (runStateT inner now)
  Passing inner finish ->
    Passing (liftM (\ ~((x, change), after) -> ((x, after), change)) (runStateT inner now))
      (\ ~(x, after) written -> (finish x written, after))
  _ -> liftM (\x -> (x, now)) action

-- | `evalState` over another monad.
evalStateT :: StateT s m a -> s -> m a
evalStateT action now = liftM fst (runStateT action now)

-- | `execState` over another monad.
execStateT :: StateT s m a -> s -> m s
execStateT action now = liftM snd (runStateT action now)

-- | Reads the state.
get :: m s
get = gets id

-- | Reads what a function makes of the state.
gets :: (s -> a) -> m a
gets view = Stateful (\now -> (view now, now))

-- | Replaces the state.
put :: s -> m ()
put new = modify (const new)

-- | Changes the state.
modify, modify' :: (s -> s) -> m ()
modify change = Stateful (\now -> ((), change now))
modify' change = Stateful (\now -> case change now of !after -> ((), after))
