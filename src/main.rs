//! The `trigsurf` program.

use std::env;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: trigsurf::cli::Allocator = trigsurf::cli::Allocator;

fn main() -> ExitCode {
    silence_device_selection();
    trigsurf::cli::main()
}

/// Outside a desktop session, Mesa's device-selection layer has libwayland print "error:
/// XDG_RUNTIME_DIR is invalid" while all is well. Unless the user asks for a device, the layer
/// has nothing to do there.
fn silence_device_selection() {
    let reasons_to_select = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if cfg!(target_os = "linux") && reasons_to_select.iter().all(|name| env::var_os(name).is_none())
    {
        #[allow(unsafe_code)]
        // SAFETY: no other thread exists yet to read the environment.
        unsafe {
            env::set_var("NODEVICE_SELECT", "1");
        }
    }
}
