//! Passes the newest of a series of immutable things to the audio thread.
//!
//! The sender keeps a clone of each until nobody else has one, so the audio thread may clone and
//! drop them at will and never be the one that frees.

use std::sync::Arc;

pub fn channel<T: Send + Sync>() -> (Outbox<T>, Inbox<T>) {
    let (input, output) = triple_buffer::triple_buffer(&None);
    let outbox = Outbox {
        input,
        kept: Vec::new(),
        newest: 0,
    };
    (outbox, Inbox(output))
}

pub struct Outbox<T: Send + Sync> {
    input: triple_buffer::Input<Option<Arc<T>>>,
    kept: Vec<Arc<dyn Send + Sync>>,
    /// How many of them, at the end, have come with the newest item.
    newest: usize,
}

impl<T: Send + Sync + 'static> Outbox<T> {
    /// Replaces one that has not been taken yet.
    pub fn send(&mut self, item: Arc<T>) {
        self.newest = 0;
        self.keep(item.clone());
        self.input.write(Some(item));
        *self.input.input_buffer_mut() = None;
        self.sweep();
    }

    /// For what reaches the audio thread some other way, such as inside the item just sent.
    pub fn keep(&mut self, item: Arc<impl Send + Sync + 'static>) {
        let item: Arc<dyn Send + Sync> = item;
        self.kept.retain(|kept| !Arc::ptr_eq(kept, &item));
        self.kept.push(item);
        self.newest += 1;
    }

    /// Frees what is out of use, and tells whether any old item is still in use.
    pub fn sweep(&mut self) -> bool {
        self.kept.retain(|item| Arc::strong_count(item) > 1);
        self.kept.len() > self.newest
    }
}

pub struct Inbox<T: Send + Sync>(triple_buffer::Output<Option<Arc<T>>>);

impl<T: Send + Sync> Inbox<T> {
    /// Wait-free.
    pub fn take(&mut self) -> Option<Arc<T>> {
        self.0.update();
        self.0.output_buffer_mut().take()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_arrives_and_only_the_sender_frees() {
        let (mut outbox, mut inbox) = channel();
        let items = [1, 2, 3].map(Arc::new);
        let alive = items.each_ref().map(Arc::downgrade);
        let count_alive = || alive.iter().filter(|item| item.strong_count() > 0).count();
        items.into_iter().for_each(|item| outbox.send(item));
        assert_eq!(count_alive(), 1);
        assert_no_alloc::assert_no_alloc(|| {
            assert_eq!(inbox.take().as_deref(), Some(&3));
            assert_eq!(inbox.take(), None);
        });
        assert_eq!(count_alive(), 1);
        outbox.sweep();
        assert_eq!(count_alive(), 0);
    }
}
