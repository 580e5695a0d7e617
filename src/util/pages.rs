//! Large lists in huge pages.
//!
//! The first write to each 4 kB page of new memory stops for the system, which takes longer than
//! working out a mesh to fill it. Linux gives pages of 2 MB, about ten times cheaper, when asked.

use bytemuck::Zeroable;

const HUGE_PAGE: usize = 2 << 20;

/// From this size, allocators take memory straight from the system, which has zeroed it.
const ALWAYS_NEW: usize = 32 << 20;

/// An empty list with room for `count` items, all of which are about to be written.
pub(crate) fn with_room<T>(count: usize) -> Vec<T> {
    let mut list = Vec::with_capacity(roomy::<T>(count));
    advise(&mut list);
    list
}

/// A list of zeros, all of which are about to be overwritten; unless there is no room for it.
pub(crate) fn try_zeros<T: Zeroable + Copy>(count: usize) -> Option<Vec<T>> {
    if count.saturating_mul(size_of::<T>()) < ALWAYS_NEW {
        return Some(zeros(count));
    }
    let mut list = bytemuck::try_zeroed_vec(count).ok()?;
    advise(&mut list);
    Some(list)
}

/// As [`try_zeros`], for a list no larger than those that the caller already has.
pub(crate) fn zeros<T: Zeroable + Copy>(count: usize) -> Vec<T> {
    let mut list = with_room(count);
    list.resize(count, T::zeroed());
    list
}

/// A capacity whose first `count` items lie wholly in huge pages, if they are worth any. What is
/// never written takes no memory.
fn roomy<T>(count: usize) -> usize {
    /// Left for the allocator, whose whole request is then a number of pages, and gets aligned.
    const HEADER: usize = 64;
    match count * size_of::<T>() {
        bytes if bytes < HUGE_PAGE / 2 => count,
        bytes => ((bytes.div_ceil(HUGE_PAGE) + 1) * HUGE_PAGE - HEADER) / size_of::<T>(),
    }
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn advise<T>(list: &mut Vec<T>) {
    let (start, bytes) = (list.as_mut_ptr(), list.capacity() * size_of::<T>());
    if bytes >= HUGE_PAGE {
        // Whole pages, since a small list between two large ones would otherwise spoil one.
        let before = start.addr() % HUGE_PAGE;
        let length = (before + bytes).next_multiple_of(HUGE_PAGE);
        // SAFETY: this advice changes how pages are backed, and neither what they hold nor who may
        // use them. Where it is refused, or nothing is mapped, it does nothing.
        unsafe {
            libc::madvise(start.wrapping_byte_sub(before).cast(), length, libc::MADV_HUGEPAGE)
        };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise<T>(_: &mut Vec<T>) {}
