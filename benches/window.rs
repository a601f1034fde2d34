//! Measures the window with the software renderer, on an X server of its own: `cargo bench --bench window`.
//!
//! A path after `--` names another build of the program to measure.

#[cfg(target_os = "linux")]
#[path = "../tests/window/desktop.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod desktop;

#[cfg(not(target_os = "linux"))]
fn main() {
    eprintln!("This benchmark needs Linux and Xvfb.");
}

#[cfg(target_os = "linux")]
fn main() {
    use std::thread::sleep;
    use std::time::{Duration, Instant};

    use syncline_testing::sandbox::Sandbox;
    use syncline_testing::servers::wait_until;
    use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};

    const SPAN: Duration = Duration::from_secs(10);
    /// Low enough for all 1,024 partials of each note to lie under 20 kHz: C0, C#0, D0 and D#0.
    const CHORD: &str = "key z key z key z key z keydown a keydown w keydown s keydown e";

    let given = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let sandbox = Sandbox::new(given.unwrap_or(env!("CARGO_BIN_EXE_syncline").into()));
    let args = ["--audio", "none", "--set", "additive.partials=1024", "--set", "filter.type=off"];
    let Some(mut desktop) = desktop::Desktop::start(sandbox, &args) else { return };
    let (connection, window) = (desktop.connect(), desktop.window);
    let row = |y| {
        connection.get_image(ImageFormat::Z_PIXMAP, window, 0, y, 1280, 1, !0).unwrap().reply().unwrap().data
    };

    // The on-screen keys light when the engine says that they are down.
    use desktop::KEYS;
    let unlit = row(KEYS);
    desktop.xdotool("keydown a");
    wait_until("the first note", || row(KEYS) != unlit);
    println!("From launch to a key that sounds and shows: {:.2} s", desktop.launched.elapsed().as_secs_f64());
    desktop.xdotool("keyup a key Escape");

    let pid = desktop.xdotool(&format!("getwindowpid {window}"));
    let proc = |name: &str| std::fs::read_to_string(format!("/proc/{}/{name}", pid.trim())).unwrap();
    // Of all its threads, and of the first, which is the window's.
    let cpu_seconds = || {
        let seconds = |thread: &str| {
            let nanoseconds =
                proc(&format!("task/{thread}/schedstat")).split(' ').next().unwrap().parse::<f64>();
            nanoseconds.unwrap() / 1e9
        };
        let threads = std::fs::read_dir(format!("/proc/{}/task", pid.trim())).unwrap().flatten();
        [threads.map(|thread| seconds(&thread.file_name().to_string_lossy())).sum(), seconds(pid.trim())]
    };
    sleep(Duration::from_secs(5));
    let [process, thread] = cpu_seconds();
    sleep(SPAN);
    let share = |now: f64, then: f64| 100.0 * (now - then) / SPAN.as_secs_f64();
    let now = cpu_seconds();
    println!(
        "Idle: the window's thread {:.2}% of a core, the whole process {:.2}%",
        share(now[1], thread),
        share(now[0], process)
    );

    // A change in a row through the pointer's read-out is a frame. One that leaves the row as it was goes uncounted.
    desktop.xdotool(CHORD);
    for (view, page, read_out, [left, right]) in [
        ("the Play page", 1, 57, [460.0, 1220.0]),
        ("the curve", 2, 85, [120.0, 660.0]),
        ("the spectrogram", 2, 85, [760.0, 1200.0]),
    ] {
        desktop.xdotool(&format!("key ctrl+{page} sleep 1 mousemove {left} 200 mousedown 1"));
        let (began, [_, thread], mut frames, mut last) = (Instant::now(), cpu_seconds(), 0, row(read_out));
        while began.elapsed() < SPAN {
            let time = began.elapsed().as_secs_f32();
            let x = left + (right - left) * (1.0 - (2.0 * time).cos()) / 2.0;
            let y = 200.0 + 60.0 * (9.0 * time).sin();
            connection.warp_pointer(x11rb::NONE, window, 0, 0, 0, 0, x as i16, y as i16).unwrap();
            frames += u32::from(std::mem::replace(&mut last, row(read_out)) != last);
            sleep(Duration::from_millis(4));
        }
        let cost = 1000.0 * (cpu_seconds()[1] - thread) / f64::from(frames);
        let rate = f64::from(frames) / SPAN.as_secs_f64();
        println!("Drawing on {view}, over a chord: {rate:.0} frames a second, at {cost:.1} ms of CPU each");
        desktop.xdotool("mouseup 1");
    }
    println!(
        "Peak memory: {}",
        proc("status").lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap().trim()
    );
    desktop.close();
}
