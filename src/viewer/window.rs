//! The event loop: it sleeps until something changes, and starts over when the device is lost.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::app::App;
use super::command::Command;
use super::screen::{Screen, failure};
use super::stage::Stage;
use super::ui::Interface;
use super::{Flags, Launch};
use crate::{Error, Result};

/// How often the file, the task at work and the last frame's statistics are looked at.
const TICK: Duration = Duration::from_millis(250);

/// Failures with no frame between them, after which the device is given up.
const MOST_FAILURES: u32 = 3;

/// Shows the window until it is closed. Returns the adapter's description.
pub(crate) fn run(launch: Launch) -> Result<String> {
    let size = launch.size;
    let app = App::new(launch)?;
    let no_display = "there is no display to open a window on; `trigsurf render` draws without one";
    let event_loop = EventLoop::new().map_err(|_| failure(no_display))?;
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
        failures: 0,
        error: None,
    };
    let ended = event_loop.run_app(&mut shell).map_err(failure);
    let outcome = shell.error.map_or(ended, Err);
    shell.app.close(outcome).map(|()| shell.adapter)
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
    failures: u32,
    error: Option<Error>,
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
            self.error = Some(error);
            event_loop.exit();
        }
    }

    fn request_redraw(&self) {
        self.window.iter().for_each(|window| window.request_redraw());
    }

    /// Lets the interface answer the input so far.
    fn think(&mut self) {
        let (Some(window), Some((screen, stage))) = (&self.window, &mut self.graphics) else {
            return;
        };
        let frame = screen.frame;
        let delay =
            screen.lay_out(window, |ui| self.interface.show(ui, &mut self.app, stage, frame));
        let has_acted = self.app.obey(stage);
        self.next_redraw =
            Instant::now().checked_add(if has_acted { Duration::ZERO } else { delay });
        if self.title != self.app.title() {
            self.title = self.app.title();
            window.set_title(&self.title);
        }
    }

    fn redraw(&mut self) -> Result<()> {
        self.think();
        let (Some(window), Some((screen, stage))) = (&self.window, &mut self.graphics) else {
            return Ok(());
        };
        let size = window.inner_size();
        if size.width == 0 || size.height == 0 || window.is_minimized() == Some(true) {
            self.next_redraw = None;
            return Ok(());
        }
        if let Some(frame) =
            self.app.view(stage)?.map(|view| stage.draw(view)).transpose()?.flatten()
        {
            if screen.frame.is_none() {
                window.request_redraw();
            }
            screen.set_frame(frame);
        }
        screen.present(window)?;
        self.failures = 0;
        Ok(())
    }

    fn tick(&mut self) -> Result<()> {
        let Some((_, stage)) = &mut self.graphics else { return Ok(()) };
        // Both must run, so neither may cut the other short.
        if stage.count()? | self.app.tick(stage) {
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

impl ApplicationHandler for Shell {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Err(error) = self.open(event_loop) {
            self.error = Some(error);
            event_loop.exit();
        }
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
        if self.app.is_done || event_loop.exiting() {
            return event_loop.exit();
        }
        let now = Instant::now();
        if now >= self.next_tick {
            self.next_tick = now + TICK;
            let result = self.tick();
            self.recover(event_loop, result);
        }
        if self.next_redraw.take_if(|when| *when <= now).is_some() {
            self.request_redraw();
        }
        let wake = self.next_redraw.map_or(self.next_tick, |when| when.min(self.next_tick));
        event_loop.set_control_flow(ControlFlow::WaitUntil(wake));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface must go before the connection to its display does.
        (self.graphics, self.window) = (None, None);
    }
}
