//! The program's allocator, with which running out of memory is an error and not an abort.
//!
//! Readers ask for large blocks in a way that can be refused, and then name the file. This is for
//! every other allocation, those of other crates included.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{Write, stderr, stdout};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The system's allocator, but a refusal ends the program with a message and status 1.
pub struct Allocator;

/// Whether the command must print a JSON object.
pub(super) static PRINTS_JSON: AtomicBool = AtomicBool::new(false);

// SAFETY: each method passes its arguments to `System` and returns its result, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() && !crate::util::memory::can_fail() {
        give_up();
    }
    block
}

#[cold]
fn give_up() -> ! {
    const CAUSE: &str = "out of memory: the job needs more than is available";
    static HAS_BEGUN: AtomicBool = AtomicBool::new(false);
    // Another thread may run out too, and so may the tidying.
    if HAS_BEGUN.swap(true, Relaxed) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    } else {
        let _ = writeln!(stderr(), "error: {CAUSE}");
        if PRINTS_JSON.load(Relaxed) {
            let _ = writeln!(stdout(), "{{\"error\":\"{CAUSE}\"}}");
        }
        crate::io::discard_unfinished_files();
    }
    std::process::exit(1)
}
