//! Standard streams that the caller has closed.

use rustix::fs::{Mode, OFlags, open};
use rustix::io::{Errno, fcntl_getfd};
use rustix::stdio::{stderr, stdin, stdout};

/// Fills each closed one with a descriptor that is open the wrong way round. Using it then fails as
/// it should, and no file that is opened later takes its number.
pub fn keep_closed() {
    for (stream, wrong_way) in
        [(stdin(), OFlags::WRONLY), (stdout(), OFlags::RDONLY), (stderr(), OFlags::RDONLY)]
    {
        if fcntl_getfd(stream) == Err(Errno::BADF) {
            std::mem::forget(open("/dev/null", wrong_way, Mode::empty()));
        }
    }
}
