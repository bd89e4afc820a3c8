//! Anonymous memory in whole pages.

use memmap2::MmapMut;
use std::io;

/// Maps `size` bytes of zeros, on huge pages where the system gives them for the asking.
pub fn map_pages(size: usize) -> io::Result<MmapMut> {
    let pages = MmapMut::map_anon(size)?;
    #[cfg(target_os = "linux")]
    let _ = pages.advise(memmap2::Advice::HugePage);
    Ok(pages)
}

/// Grows what [`map_pages`] gave without copying it, perhaps at another address. `None` means that
/// the system has no way to.
#[cfg(target_os = "linux")]
pub fn remap_pages(pages: &mut MmapMut, size: usize) -> Option<io::Result<()>> {
    // SAFETY: the memory is anonymous, so it has no file whose end it could pass.
    Some(unsafe { pages.remap(size, memmap2::RemapOptions::new().may_move(true)) })
}

#[cfg(not(target_os = "linux"))]
pub fn remap_pages(_: &mut MmapMut, _: usize) -> Option<io::Result<()>> {
    None
}
