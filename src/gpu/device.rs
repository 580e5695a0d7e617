//! Finding an adapter, and turning what its device reports into errors.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::task::{Context, Poll, Waker};

use pollster::block_on;

use crate::{Error, ErrorKind, Result};

const NO_ADAPTER: &str = if cfg!(target_os = "linux") {
    "no graphics adapter was found; install your GPU's Vulkan driver, or a software one \
     (on Debian and Ubuntu: apt install mesa-vulkan-drivers libvulkan1)"
} else {
    "no graphics adapter was found; install a driver for Vulkan, Metal or Direct3D 12"
};

/// A wgpu device and its queue. Clones share them.
#[derive(Clone, Debug)]
pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// Why the device can no longer be used.
    failure: Arc<OnceLock<String>>,
    submitting: Arc<Mutex<()>>,
    /// The error scopes that have been closed, and have not answered yet.
    unanswered: Arc<Mutex<Vec<Pending>>>,
}

type Pending = Pin<Box<dyn Answer>>;

/// What an error scope caught. A native device tells at once, and a browser's later.
trait Answer: Future<Output = Option<wgpu::Error>> + wgpu::WasmNotSend {}

impl<T: Future<Output = Option<wgpu::Error>> + wgpu::WasmNotSend> Answer for T {}

impl std::fmt::Debug for dyn Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Answer")
    }
}

impl Gpu {
    /// Opens the fastest adapter. wgpu's environment variables, such as `WGPU_BACKEND` and
    /// `WGPU_POWER_PREF`, change the choice.
    ///
    /// # Errors
    ///
    /// If there is no adapter. The message says what to install.
    pub fn new() -> Result<Self> {
        Self::open(&Self::find_adapter(&Self::instance(), None)?)
    }

    /// Works on a device of the caller's, whose error and loss callbacks stay as they are.
    pub fn from_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let (failure, submitting, unanswered) = Default::default();
        Self { device, queue, failure, submitting, unanswered }
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// The adapter's name, as its driver gives it.
    pub fn adapter_name(&self) -> String {
        self.device.adapter_info().name
    }

    /// Whether the adapter runs shaders on the CPU, as containers' and servers' usually do.
    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    /// The adapter's name for a person, which says when it is software.
    pub(crate) fn description(&self) -> String {
        self.adapter_name() + if self.is_software() { ", a software adapter" } else { "" }
    }

    pub(crate) fn instance() -> wgpu::Instance {
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
    }

    pub(crate) fn find_adapter(
        instance: &wgpu::Instance,
        compatible_surface: Option<&wgpu::Surface>,
    ) -> Result<wgpu::Adapter> {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env()
                .unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface,
            ..Default::default()
        };
        block_on(instance.request_adapter(&options)).map_err(|_| Self::no_adapter())
    }

    pub(crate) fn no_adapter() -> Error {
        failure(NO_ADAPTER)
    }

    /// Opens `adapter` with its own limits, and with timestamp queries if it has them.
    pub(crate) fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("trigsurf"),
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) = block_on(adapter.request_device(&descriptor)).map_err(|error| {
            failure(format_args!("cannot open {}: {error}", adapter.get_info().name))
        })?;
        let gpu = Self::from_device(device, queue);
        let (lost, uncaught) = (gpu.failure.clone(), gpu.failure.clone());
        gpu.device.set_device_lost_callback(move |_, why| {
            lost.get_or_init(|| format!("the graphics device was lost. {why}"));
        });
        // Without a handler, wgpu panics on an error outside every scope.
        gpu.device.on_uncaptured_error(Arc::new(move |error| {
            uncaught.get_or_init(|| describe(&error));
        }));
        Ok(gpu)
    }

    /// Runs `work`, and fails if meanwhile the device refused a call from this thread, ran out
    /// of memory or was lost. Such a cause is reported in place of whatever followed from it.
    /// This never waits: a refusal that is not known yet fails a later call.
    pub(crate) fn checked<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        self.check_alive()?;
        let validation = self.device.push_error_scope(Validation);
        let internal = self.device.push_error_scope(Internal);
        let memory = self.device.push_error_scope(OutOfMemory);
        let result = work();
        let closed = [memory, internal, validation].map(|scope| Box::pin(scope.pop()));
        let mut unanswered = self.unanswered.lock().unwrap_or_else(PoisonError::into_inner);
        let mut errors = Vec::new();
        unanswered.extend(closed.map(|answer| answer as Pending));
        unanswered.retain_mut(|answer| {
            let polled = answer.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            polled.map(|error| errors.extend(error)) == Poll::Pending
        });
        self.check_alive()?;
        errors.first().map_or(result, |error| Err(failure(describe(error))))
    }

    /// Runs `work` while no other thread submits. wgpu cannot configure a surface otherwise.
    pub(crate) fn without_submissions<T>(&self, work: impl FnOnce() -> T) -> T {
        let _turn = self.submitting.lock().unwrap_or_else(PoisonError::into_inner);
        work()
    }

    /// Blocks until all submitted work is done.
    pub(crate) fn wait(&self) -> Result<()> {
        self.poll(wgpu::PollType::wait_indefinitely())
    }

    pub(crate) fn poll(&self, how: wgpu::PollType) -> Result<()> {
        self.check_alive()?;
        // wgpu has no other way to report a device that is lost during the wait.
        let polled = catch_unwind(AssertUnwindSafe(|| self.device.poll(how)));
        self.check_alive()?;
        polled.map_err(|_| failure("the graphics device was lost"))?.map(drop).map_err(failure)
    }

    /// Fails if the device is lost.
    pub(crate) fn check_alive(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |why| Err(failure(why.trim_end())))
    }
}

pub(super) fn failure(cause: impl Display) -> Error {
    Error::new(ErrorKind::Gpu, cause)
}

/// wgpu's report, which is a tree of causes, as one line.
fn describe(error: &wgpu::Error) -> String {
    let report = error.to_string();
    format!(
        "the graphics device failed: {}",
        report.split_whitespace().collect::<Vec<_>>().join(" ")
    )
}
