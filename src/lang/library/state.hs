-- # Control.Monad.State

newtype State s a = State (s -> (a, s))

instance Functor (State s) where
  fmap change action = State (first change . runState action)

instance Applicative (State s) where
  pure x = State (\now -> (x, now))
  functions <*> values = ap functions values

instance Monad (State s) where
  action >>= continue = State (\now -> let (x, after) = runState action now in runState (continue x) after)

-- | An action from a function of the state.
state :: (s -> (a, s)) -> State s a
state step = State step

-- | The result of an action and the last state, from a first state.
runState :: State s a -> s -> (a, s)
runState (State step) now = step now

-- | The result alone.
evalState :: State s a -> s -> a
evalState action now = fst (runState action now)

-- | The last state alone.
execState :: State s a -> s -> s
execState action now = snd (runState action now)

-- | Reads the state.
get :: State s s
get = gets id

-- | Reads what a function makes of the state.
gets :: (s -> a) -> State s a
gets view = State (\now -> (view now, now))

-- | Replaces the state.
put :: s -> State s ()
put new = modify (const new)

-- | Changes the state.
modify, modify' :: (s -> s) -> State s ()
modify change = State (\now -> ((), change now))
modify' change = State (\now -> case change now of !after -> ((), after))
