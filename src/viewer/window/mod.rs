//! The event loop: it sleeps until something changes, and starts over when the device is lost.

mod backdrop;
mod screen;
pub(super) mod signal;
mod surround;

use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::app::App;
use super::input::command::Command;
use super::launch::{Flags, Launch};
use super::stage::Stage;
use super::ui::Interface;
use crate::Result;
use screen::{Screen, failure};

/// How often the file and a task's progress are looked at.
const TICK: Duration = Duration::from_millis(250);

/// How often work on the GPU or on another thread is looked at, for as long as there is any.
const POLL: Duration = Duration::from_millis(2);

/// How long the window waits to open while a file is read. Most mistakes show sooner than that.
const FIRST_READ: Duration = Duration::from_millis(300);

/// Failures with no frame between them, after which the device is given up.
const MOST_FAILURES: u32 = 3;

/// Shows the window until it is closed. Returns the adapter's description.
pub(crate) fn run(launch: Launch) -> Result<String> {
    let (size, start) = (launch.size, Instant::now());
    let mut app = App::new(launch)?;
    app.read_first();
    let event_loop = event_loop();
    while app.task.as_ref().is_some_and(|task| !task.is_finished())
        && (event_loop.is_err() || start.elapsed() < FIRST_READ)
    {
        std::thread::sleep(POLL);
    }
    app.collect_task(None)?;
    let event_loop = event_loop?;
    let mut shell = Shell {
        app,
        interface: Interface::default(),
        size,
        graphics: None,
        window: None,
        title: String::new(),
        adapter: String::new(),
        next_tick: Instant::now(),
        next_redraw: None,
        is_redraw_put_off: false,
        failures: 0,
        outcome: Ok(()),
    };
    signal::note_opened();
    if let Err(error) = event_loop.run_app(&mut shell) {
        shell.outcome = shell.outcome.and(Err(failure(error)));
        shell.close();
    }
    shell.outcome.map(|()| shell.adapter)
}

fn event_loop() -> Result<EventLoop<()>> {
    let mut builder = EventLoop::builder();
    // Its Quit would take Cmd+Q, and end the process with no question about edits.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    let no_display = "there is no display to open a window on; `trigsurf render` draws without one";
    builder.build().map_err(|_| failure(no_display))
}

struct Shell {
    app: App,
    interface: Interface,
    size: [u32; 2],
    graphics: Option<(Screen, Stage)>,
    window: Option<Arc<Window>>,
    title: String,
    adapter: String,
    next_tick: Instant,
    /// When the interface wants to be drawn again, for an animation or a tooltip.
    next_redraw: Option<Instant>,
    /// Whether a redraw is waiting for the frame in flight.
    is_redraw_put_off: bool,
    failures: u32,
    outcome: Result<()>,
}

impl Shell {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let window = match self.window.take() {
            Some(window) => window,
            None => {
                let size = LogicalSize::new(self.size[0], self.size[1]);
                let attributes =
                    Window::default_attributes().with_title("trigsurf").with_inner_size(size);
                Arc::new(event_loop.create_window(attributes).map_err(failure)?)
            }
        };
        // A window takes one surface at a time.
        self.graphics = None;
        self.app.picker.set_parent(&window);
        let screen = Screen::new(self.window.insert(window))?;
        let stage = self.app.set_stage(&screen.gpu)?;
        self.adapter = screen.gpu.description();
        self.graphics = Some((screen, stage));
        self.request_redraw();
        Ok(())
    }

    /// After a failure, makes everything on the GPU again.
    fn recover(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        let Err(error) = result else { return };
        self.failures += 1;
        if self.failures <= MOST_FAILURES && self.open(event_loop).is_ok() {
            self.app.warn(format_args!("{error}; the graphics were started again"));
        } else {
            self.give_up(event_loop, Err(error));
        }
    }

    fn give_up(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if result.is_err() {
            self.outcome = result;
            event_loop.exit();
        }
    }

    /// Keeps what is unsaved. On macOS the process may end as soon as this returns.
    fn close(&mut self) {
        let is_signal = signal::is_asked_to_close();
        let cause =
            if is_signal { "the program was told to end" } else { "the window was destroyed" };
        let outcome = std::mem::replace(&mut self.outcome, Ok(()));
        self.outcome = self.app.close(outcome, cause);
        signal::note_closed(|| {
            if let Err(error) = &self.outcome {
                // The terminal may have gone, which is one reason for a signal.
                let _ = writeln!(std::io::stderr(), "error: {error}");
            }
        });
    }

    fn request_redraw(&self) {
        self.window.iter().for_each(|window| window.request_redraw());
    }

    /// Lets the interface answer the input so far.
    fn think(&mut self) {
        let (Some(window), Some((screen, stage))) = (&self.window, &mut self.graphics) else {
            return;
        };
        let delay = screen.lay_out(window, |ui| self.interface.show(ui, &mut self.app, stage));
        let has_acted = self.app.obey(stage);
        self.app.want_preview();
        self.next_redraw =
            Instant::now().checked_add(if has_acted { Duration::ZERO } else { delay });
        if self.title != self.app.title() {
            self.title = self.app.title();
            window.set_title(&self.title);
        }
    }

    fn redraw(&mut self) -> Result<()> {
        self.poll_frame()?;
        self.is_redraw_put_off = self.graphics.as_ref().is_some_and(|(_, stage)| stage.is_busy());
        if self.is_redraw_put_off {
            return Ok(());
        }
        // The rest may come during this frame, too late for the interface to see it.
        let was_provisional =
            self.graphics.as_ref().is_some_and(|(_, stage)| stage.is_provisional());
        self.think();
        let (Some(window), Some((screen, stage))) = (&self.window, &mut self.graphics) else {
            return Ok(());
        };
        if !is_shown(window) {
            self.next_redraw = None;
            return Ok(());
        }
        let view = self.app.view(stage);
        if let Some(frame) = view.map(|view| stage.draw(view)).transpose()?.flatten() {
            screen.set_frame(&frame, stage.draft_scale().is_some());
        }
        screen.present(window)?;
        if view.is_some() && (was_provisional || stage.is_provisional()) {
            self.redraw_at_rest();
        }
        self.failures = 0;
        Ok(())
    }

    /// A frame's statistics are shown with the next, or once the picture is at rest.
    fn poll_frame(&mut self) -> Result<()> {
        let Some((_, stage)) = &mut self.graphics else { return Ok(()) };
        if stage.poll()? {
            self.redraw_at_rest();
        }
        Ok(())
    }

    fn redraw_at_rest(&mut self) {
        let at_rest = self.graphics.as_ref().map(|(_, stage)| stage.rests_at());
        self.next_redraw = self.next_redraw.into_iter().chain(at_rest).min();
    }

    fn collect(&mut self) -> Result<()> {
        let Some((_, stage)) = &mut self.graphics else { return Ok(()) };
        // All must run, so none may cut the others short.
        let has_any = self.app.collect_task(Some(stage))?
            | self.app.collect_rebuild(stage)?
            | self.app.collect_background()
            | self.app.collect_name();
        if has_any {
            self.think();
            self.request_redraw();
        }
        Ok(())
    }

    fn pass_on(&mut self, event: &WindowEvent) {
        // egui sees a press, a move and a release within one pass as no drag at all, and a slow
        // frame gathers that many. A pass without painting is cheap, so each gets its own.
        let is_button =
            matches!(event, WindowEvent::MouseInput { .. } | WindowEvent::KeyboardInput { .. });
        if is_button {
            self.think();
        }
        if let (Some(window), Some((screen, _))) = (&self.window, &mut self.graphics)
            && screen.input.on_window_event(window, event).repaint
        {
            window.request_redraw();
        }
        if is_button {
            self.think();
        }
    }
}

fn is_shown(window: &Window) -> bool {
    let size = window.inner_size();
    size.width > 0 && size.height > 0 && window.is_minimized() != Some(true)
}

impl ApplicationHandler for Shell {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let result = self.open(event_loop);
        self.give_up(event_loop, result);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            _ if event_loop.exiting() => {}
            WindowEvent::RedrawRequested => {
                let result = self.redraw();
                self.recover(event_loop, result);
            }
            WindowEvent::CloseRequested => {
                self.app.ask(Command::Quit);
                self.think();
            }
            WindowEvent::DroppedFile(ref path) => {
                self.app.ask(Command::Open(path.clone(), Flags::Ignore));
                self.pass_on(&event);
            }
            WindowEvent::Destroyed => event_loop.exit(),
            _ => self.pass_on(&event),
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if self.app.is_done || event_loop.exiting() || signal::is_asked_to_close() {
            return event_loop.exit();
        }
        let result = self.poll_frame();
        self.recover(event_loop, result);
        let result = self.collect();
        self.give_up(event_loop, result);

        let (now, stage) = (Instant::now(), self.graphics.as_ref().map(|(_, stage)| stage));
        let mut is_due = self.is_redraw_put_off && !stage.is_some_and(Stage::is_busy);
        is_due |= self.next_redraw.take_if(|when| *when <= now).is_some();
        if now >= self.next_tick {
            self.next_tick = now + TICK;
            is_due |= self.app.tick();
        }
        if is_due {
            self.is_redraw_put_off = false;
            self.request_redraw();
        }
        let is_working = stage.is_some_and(Stage::is_waiting) || self.app.is_working();
        let times = [self.next_redraw, is_working.then(|| now + POLL)];
        let wake = times.into_iter().flatten().fold(self.next_tick, Instant::min);
        event_loop.set_control_flow(ControlFlow::WaitUntil(wake));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.close();
        // A surface must go before the connection to its display does.
        (self.graphics, self.window) = (None, None);
    }
}
