//! Sharing many texts among threads.

use crate::workers::Workers;

/// The text that a thread takes at a time: some 100 µs of work, which repays starting the thread.
const PART_BYTES: usize = 128 << 10;

/// Even an empty text costs a call, which takes about as long as searching this many bytes.
const CALL_BYTES: usize = 16;

/// Runs of `texts`, each for a thread to take at a time.
pub fn parts<T: AsRef<[u8]> + Sync>(texts: &[T]) -> impl Iterator<Item = &[T]> + Send {
    let mut bytes = 0;
    texts.split_inclusive(move |text| {
        bytes += text.as_ref().len() + CALL_BYTES;
        bytes >= PART_BYTES && std::mem::take(&mut bytes) > 0
    })
}

/// Applies `work` to each of `texts`, and returns the results in order.
pub fn map<T: AsRef<[u8]> + Sync, R: Send>(
    workers: &Workers,
    texts: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let mut results = Vec::with_capacity(texts.len());
    for part in workers.map(parts(texts), |part| part.iter().map(&work).collect::<Vec<_>>()) {
        results.extend(part);
    }
    results
}
