-- # Data.IORef

newtype IORef a = IORef Int

withCells :: (Map.Map Int a -> (b, Map.Map Int a)) -> IO b
withCells change = IO (\next (World generator cells handlers) ->
  case change (fromMaybe Map.empty cells) of
    (x, !changed) -> next x (World generator (Just changed) handlers))

-- | A variable that actions can change.
newIORef :: a -> IO (IORef a)
newIORef x = withCells (\cells -> (IORef (Map.size cells), Map.insert (Map.size cells) x cells))

-- | A variable's value.
readIORef :: IORef a -> IO a
readIORef (IORef at) = withCells (\cells -> case Map.lookup at cells of
  Just x -> (x, cells)
  Nothing -> error "this `IORef` was made outside the action that reads it")

-- | Replaces its value.
writeIORef :: IORef a -> a -> IO ()
writeIORef (IORef at) x = withCells (\cells -> ((), Map.insert at x cells))

-- | Changes its value.
modifyIORef, modifyIORef' :: IORef a -> (a -> a) -> IO ()
modifyIORef variable change = readIORef variable >>= writeIORef variable . change
modifyIORef' variable change = readIORef variable >>= \x -> writeIORef variable $! change x

-- | Changes its value, and gives a result.
atomicModifyIORef, atomicModifyIORef' :: IORef a -> (a -> (a, b)) -> IO b
atomicModifyIORef variable change =
  readIORef variable >>= \x -> let (new, result) = change x in result <$ writeIORef variable new
atomicModifyIORef' variable change = atomicModifyIORef variable change
