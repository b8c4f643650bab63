//! Something that threads use one at a time, in an order fixed beforehand.

use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::{Condvar, Mutex};

use super::pace::Pace;

/// Gives a value to the holder of ticket 0, then to that of ticket 1, and so on.
pub(super) struct Turns<T> {
    next: AtomicU64,
    value: Mutex<T>,
    has_moved_on: Condvar,
}

impl<T> Turns<T> {
    pub(super) fn new(value: T) -> Self {
        Self { next: AtomicU64::new(0), value: Mutex::new(value), has_moved_on: Condvar::new() }
    }

    /// Whether all lower tickets have had their turn.
    fn is_due(&self, ticket: u64) -> bool {
        self.next.load(Ordering::Acquire) >= ticket
    }

    /// Waits until the ticket is due.
    pub(super) fn take<R>(&self, ticket: u64, pace: &mut Pace, work: impl FnOnce(&mut T) -> R) -> R {
        let is_early = || !self.is_due(ticket);
        let mut value = pace.wait(is_early, || {
            let mut value = self.value.lock();
            self.has_moved_on.wait_while(&mut value, |_| is_early());
            value
        });
        let result = work(&mut value);
        self.next.fetch_max(ticket + 1, Ordering::Release);
        self.has_moved_on.notify_all();
        result
    }

    /// Lets everyone through, since a ticket's holder will never come.
    pub(super) fn abandon(&self) {
        let _value = self.value.lock();
        self.next.store(u64::MAX, Ordering::Release);
        self.has_moved_on.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    #[test]
    fn tickets_are_served_in_order_whoever_comes_first() {
        let turns = Turns::new(Vec::new());
        thread::scope(|scope| {
            for ticket in (0..8).rev() {
                let turns = &turns;
                scope.spawn(move || turns.take(ticket, &mut Pace::new(), |served| served.push(ticket)));
            }
        });
        assert_eq!(turns.value.into_inner(), [0, 1, 2, 3, 4, 5, 6, 7]);
    }
}
