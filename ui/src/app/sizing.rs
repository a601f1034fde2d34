//! The window's size and its magnification.

use iced::{Size, Task, window};

use super::Message;
use crate::theme::{DEFAULT_SIZE, LEAST_SIZE};

/// The window cannot be dragged so small that the interface would have to shrink below this.
const LEAST_SCALE: f32 = 0.75;

pub(crate) struct Sizing {
    /// The interface scale that the settings ask for.
    wanted: f32,
    /// In the system's logical pixels, before our own scale.
    window: Size,
    /// Under Wayland a window that resizes itself gets no event, so the toolkit would move the frame and
    /// go on drawing at the old size.
    can_resize: bool,
    opens_maximized: bool,
}

impl Sizing {
    pub(super) fn new(wanted: f32, opens_maximized: bool) -> Self {
        Self {
            wanted,
            window: DEFAULT_SIZE * wanted,
            can_resize: !crate::display::is_wayland(),
            opens_maximized,
        }
    }

    /// The smallest window, in the system's logical pixels.
    pub(crate) fn least(wanted: f32) -> Size {
        LEAST_SIZE * wanted.min(LEAST_SCALE)
    }

    /// The scale in force: less than the one wanted where that would not leave room for everything.
    pub(super) fn scale(&self) -> f32 {
        let fitting = (self.window.width / LEAST_SIZE.width).min(self.window.height / LEAST_SIZE.height);
        // In steps, so that rounding in the sizes cannot make it drift.
        self.wanted.min((fitting * 40.0 + 0.05).floor().max(10.0) / 40.0)
    }

    /// The size that the panels have to fill.
    pub(super) fn size(&self) -> Size {
        self.window * self.scale().recip()
    }

    /// `window` is before our own scale. The toolkit's resize events will not do: each is at the scale of the
    /// moment when it was queued, which an earlier one may since have changed.
    pub(super) fn resized(&mut self, window: Size) {
        self.window = window;
    }

    /// Maximises the window if it was left so, or shrinks one that has opened larger than its screen.
    pub(super) fn opened(&self) -> Task<Message> {
        if self.opens_maximized {
            // X11 forgets what was asked for while the window was still hidden.
            return window::latest().and_then(|id| window::maximize(id, true));
        }
        self.resize(self.size(), false)
    }

    /// Grows or shrinks the window with its content.
    pub(super) fn rescale(&mut self, wanted: f32) -> Task<Message> {
        let window = self.window_at(wanted);
        self.wanted = wanted;
        self.resize(window * self.scale().recip(), true)
    }

    /// Content that a larger scale has squeezed gets its usual room back, as far as the window has it to give.
    fn window_at(&self, wanted: f32) -> Size {
        (self.size() * wanted).max((DEFAULT_SIZE * wanted).min(self.window))
    }

    /// `size` is at the scale in force. A maximised window is left as it is.
    fn resize(&self, size: Size, always: bool) -> Task<Message> {
        // What is left of a screen beside its title bar and its dock.
        const USABLE: [f32; 2] = [1.0, 0.92];
        if !self.can_resize {
            return Task::none();
        }
        let fit = move |id| {
            window::monitor_size(id).then(move |screen| {
                let screen = screen.unwrap_or(Size::INFINITE);
                let is_too_large = size.width > screen.width || size.height > screen.height;
                let usable = Size::new(screen.width * USABLE[0], screen.height * USABLE[1]);
                match (is_too_large, always) {
                    (true, _) => window::resize(id, size.min(usable)),
                    (false, true) => window::resize(id, size),
                    (false, false) => Task::none(),
                }
            })
        };
        window::latest().and_then(move |id| {
            window::is_maximized(id)
                .then(move |is_maximized| if is_maximized { Task::none() } else { fit(id) })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_that_cannot_resize_itself_rescales_within_its_frame() {
        let mut sizing = Sizing { can_resize: false, ..Sizing::new(1.0, false) };
        assert_eq!(sizing.rescale(2.0).units(), 0);
        assert_eq!((sizing.scale(), sizing.size()), (1.25, LEAST_SIZE));
    }

    #[test]
    fn a_window_that_its_screen_squeezed_gets_its_usual_size_back_with_the_usual_scale() {
        let mut sizing = Sizing::new(2.0, false);
        sizing.resized(Size::new(1600.0, 920.0));
        assert_eq!(sizing.window_at(1.0), DEFAULT_SIZE);
    }

    #[test]
    fn a_scale_too_large_for_the_window_gives_way() {
        let mut sizing = Sizing::new(2.0, false);
        sizing.resized(Size::new(1536.0, 1200.0));
        assert_eq!((sizing.scale(), sizing.size().width), (1.5, LEAST_SIZE.width));
        sizing.resized(Size::new(3000.0, 1800.0));
        assert_eq!(sizing.scale(), 2.0);
    }
}
