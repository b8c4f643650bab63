//! Where one of two threads sits out while the two are no faster than one.
//!
//! They hand over every fraction of a millisecond. On a busy machine each handover waits until the other thread is
//! given a core again, which makes two several times slower than one.

use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

/// How long the threads work together before they are judged.
const TRIAL: Duration = Duration::from_millis(10);
/// They fail if their waits add up to this part of it. At 1, they have done just the work of one thread.
const MOST_WAITING: f64 = 0.9;
/// Rests grow while trials keep failing, so that one hold-up costs little, and a machine that stays busy too.
const SHORTEST_REST: Duration = Duration::from_millis(4);
const LONGEST_REST: Duration = Duration::from_secs(1);
const REST_GROWTH: u32 = 4;

struct Trial {
    start: Instant,
    waited: Duration,
    /// What follows if it fails.
    rest: Duration,
}

impl Trial {
    fn new(start: Instant, rest: Duration) -> Self {
        Self { start, waited: Duration::ZERO, rest: rest.min(LONGEST_REST) }
    }

    /// Adds a thread's waits. Returns a rest if the trial has failed.
    fn add(&mut self, waited: Duration, now: Instant) -> Option<Duration> {
        self.waited += waited;
        let length = Some(now - self.start).filter(|length| *length >= TRIAL)?;
        if self.waited >= length.mul_f64(MOST_WAITING) {
            return Some(self.rest);
        }
        *self = Self::new(now, SHORTEST_REST);
        None
    }
}

enum State {
    Together(Trial),
    OneIsOut,
    Closed,
}

pub(super) struct Sideline {
    state: Mutex<State>,
    has_closed: Condvar,
}

impl Sideline {
    pub(super) fn new() -> Self {
        let trial = Trial::new(Instant::now(), SHORTEST_REST);
        Self { state: Mutex::new(State::Together(trial)), has_closed: Condvar::new() }
    }

    /// Notes how long a thread has waited for the other. Returns a rest that it must now [take](Self::sit_out).
    pub(super) fn review(&self, waited: Duration) -> Option<Duration> {
        let mut state = self.state.lock();
        let State::Together(trial) = &mut *state else { return None };
        trial.add(waited, Instant::now()).inspect(|_| *state = State::OneIsOut)
    }

    /// Sleeps for `rest`, or until the work is done.
    pub(super) fn sit_out(&self, rest: Duration) {
        let mut state = self.state.lock();
        self.has_closed.wait_while_for(&mut state, |state| matches!(state, State::OneIsOut), rest);
        if matches!(*state, State::OneIsOut) {
            *state = State::Together(Trial::new(Instant::now(), rest * REST_GROWTH));
        }
    }

    /// A thread has left for good, so the other may not be out.
    pub(super) fn close(&self) {
        *self.state.lock() = State::Closed;
        self.has_closed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    /// One whose trial has run long enough to be judged.
    fn due() -> Sideline {
        let trial = Trial::new(Instant::now() - TRIAL, SHORTEST_REST);
        Sideline { state: Mutex::new(State::Together(trial)), has_closed: Condvar::new() }
    }

    #[test]
    fn a_trial_fails_when_the_waits_of_both_threads_fill_it() {
        let start = Instant::now();
        let mut trial = Trial::new(start, 2 * LONGEST_REST);
        assert_eq!(trial.add(TRIAL / 2, start + TRIAL / 2), None);
        assert_eq!(trial.add(TRIAL / 2, start + TRIAL), Some(LONGEST_REST));
    }

    #[test]
    fn a_trial_that_passes_makes_the_next_rest_short_again() {
        let start = Instant::now();
        let mut trial = Trial::new(start, LONGEST_REST);
        assert_eq!(trial.add(TRIAL / 2, start + TRIAL), None);
        assert_eq!(trial.add(TRIAL, start + 2 * TRIAL), Some(SHORTEST_REST));
    }

    #[test]
    fn only_one_thread_is_out_at_a_time_and_the_next_rest_is_longer() {
        let sideline = due();
        assert_eq!([HOUR, HOUR].map(|waited| sideline.review(waited)), [Some(SHORTEST_REST), None]);
        sideline.sit_out(SHORTEST_REST);
        assert!(matches!(&*sideline.state.lock(), State::Together(next) if next.rest == 4 * SHORTEST_REST));
    }

    #[test]
    fn the_end_of_the_work_ends_a_rest() {
        let sideline = due();
        assert!(sideline.review(HOUR).is_some());
        thread::scope(|scope| {
            scope.spawn(|| sideline.sit_out(HOUR));
            sideline.close();
        });
        assert!(matches!(*sideline.state.lock(), State::Closed));
    }
}
