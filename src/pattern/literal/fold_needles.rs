//! Folding the case of a whole list.

use crate::Error;
use crate::arch::Cpu;
use crate::engine::Needles;
use crate::memory::Store;
use crate::text::case::{self, Folder, Folding};
use crate::workers::{Workers, pieces, split_mut};

/// The needles folded, under the same ids; `None` if they are folded already.
pub fn fold_needles(
    needles: &Needles,
    folding: Folding,
    cpu: Cpu,
    workers: &Workers,
) -> Result<Option<Needles>, Error> {
    if folding == Folding::None {
        return Ok(None);
    }
    let batches = || pieces(0..needles.len(), 1 << 12);
    let text = |ids| needles.run(ids);
    let effects = workers.map(batches(), |ids| {
        let text = text(ids);
        let (folded, _) = case::folded(folding, cpu, text);
        (folded != text, folded.len() < text.len())
    });
    if effects.iter().all(|&(changed, _)| !changed) {
        return Ok(None);
    }
    let mut folded = Needles::default();
    if effects.iter().any(|&(_, shortened)| shortened) {
        let mut folder = Folder::default();
        needles.iter().try_for_each(|needle| folded.push(folder.fold(folding, cpu, needle).0))?;
    } else {
        folded.contents = needles.contents;
        folded.starts = Store::copy_of(&needles.starts)?;
        folded.bytes = Store::zeroed(needles.bytes.len())?;
        let parts = split_mut(&mut folded.bytes, batches().map(|ids| text(ids).len()));
        workers.map(batches().zip(parts), |(ids, part)| {
            Folder::default().fold_into(folding, cpu, text(ids), part)
        });
    }
    Ok(Some(folded))
}
