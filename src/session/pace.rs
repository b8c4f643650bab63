//! How one of two threads keeps step with the other.

use std::{
    mem, thread,
    time::{Duration, Instant},
};

/// How long a busy thread looks before it sleeps. Most waits are over sooner than a thread can be woken, above all
/// in a virtual machine, whose host gives an idle core away.
const PATIENCE: Duration = Duration::from_millis(3);

/// How long a batch should take. Cores differ in speed, and with batches of one size the faster would wait.
const BATCH_TIME: Duration = Duration::from_micros(80);
const FEWEST_PAYLOADS: u32 = 2;
const FIRST_PAYLOADS: u32 = 16;
const MOST_PAYLOADS: u32 = 200;
/// The latest batch counts for one part in so many of the running mean.
const SMOOTHING: u32 = 16;

pub(super) struct Pace {
    /// Input that keeps pausing is slower than the threads are, and looking would only burn time.
    pub(super) is_leisurely: bool,
    /// When the present batch was begun, put off by all waiting since.
    start: Instant,
    /// The running mean of the work on one payload.
    cost: Duration,
    /// All waiting since it was last asked for.
    waited: Duration,
}

impl Pace {
    pub(super) fn new() -> Self {
        Self { is_leisurely: false, start: Instant::now(), cost: BATCH_TIME / FIRST_PAYLOADS, waited: Duration::ZERO }
    }

    /// Waits without sleeping for as long as that pays, and leaves the rest to `sleep`.
    pub(super) fn wait<T>(&mut self, is_early: impl Fn() -> bool, sleep: impl FnOnce() -> T) -> T {
        let since = is_early().then(Instant::now);
        while !self.is_leisurely && since.is_some_and(|since| since.elapsed() < PATIENCE) && is_early() {
            thread::yield_now();
        }
        let result = sleep();
        let waited = since.map_or(Duration::ZERO, |since| since.elapsed());
        self.start += waited;
        self.waited += waited;
        result
    }

    /// How long it has waited since the last call.
    pub(super) fn take_waited(&mut self) -> Duration {
        mem::take(&mut self.waited)
    }

    /// How many payloads the next batch is to take.
    pub(super) fn room(&self) -> usize {
        BATCH_TIME.div_duration_f64(self.cost).round() as usize
    }

    /// Notes that a batch of so many payloads is done.
    pub(super) fn lap(&mut self, payloads: usize) {
        let now = Instant::now();
        let work = now - mem::replace(&mut self.start, now);
        work.checked_div(payloads as u32).into_iter().for_each(|cost| self.note_cost(cost));
    }

    fn note_cost(&mut self, cost: Duration) {
        // One hold-up says nothing of the core's speed.
        let cost = cost.min(2 * self.cost).clamp(BATCH_TIME / MOST_PAYLOADS, BATCH_TIME / FEWEST_PAYLOADS);
        self.cost = (self.cost * (SMOOTHING - 1) + cost) / SMOOTHING;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_come_to_take_the_same_time_at_any_speed() {
        let mut pace = Pace::new();
        let mut room_at = |nanos| {
            (0..300).for_each(|_| pace.note_cost(Duration::from_nanos(nanos)));
            pace.room()
        };
        // A line takes about 2 µs, and a tree about 8.
        assert_eq!([2000, 4000, 8000, 16_000, 1_000_000_000, 0].map(&mut room_at), [40, 20, 10, 5, 2, 200]);
    }
}
