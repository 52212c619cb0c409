//! What the system does to a run: signals, kills, and files that cannot be written.

use std::fs;

use super::resuming::{CHECKPOINT, ENDLESS, saved_step};
use super::{Desk, Running, assert_mentions};

fn rows(desk: &Desk) -> usize {
    if desk.path("o/series.csv").exists() { desk.steps_of_rows("o").len() } else { 0 }
}

/// Resumes an endless run for a while, and compares it with one that was never stopped.
fn assert_resumes(desk: &Desk) {
    let end = saved_step(desk).unwrap().next_multiple_of(100) + 100;
    desk.run(&format!("{ENDLESS} --out o --resume --steps {end}"));
    desk.run(&format!("{ENDLESS} --out whole --steps {end}"));
    desk.assert_same_results("whole", "o");
}

fn assert_was_interrupted(desk: &Desk, mut child: Running) {
    assert_eq!(child.0.wait().unwrap().code(), Some(130));
    let summary = desk.json("o/summary.json");
    assert!(summary["status"] == "interrupted" && summary["steps"] == saved_step(desk).unwrap());
    assert_resumes(desk);
}

#[test]
fn a_run_with_default_settings_survives_a_kill_and_keeps_a_second_run_out() {
    let desk = Desk::new();
    let mut child = desk.spawn(&format!("{ENDLESS} --out o"));
    child.wait_until(|| desk.path(CHECKPOINT).exists());
    assert_mentions(&desk.expect(2, "run tank.json --out o --force").stderr, &["another run"]);
    drop(child);
    assert_resumes(&desk);
}

#[test]
fn a_result_that_cannot_be_written_is_set_aside_and_the_state_is_saved() {
    for blocked in ["frames/section_0001.png", "profiles/upward_0002.csv", "fields/fields_0000.vti"] {
        let desk = Desk::new();
        desk.run("--out whole");
        let obstacle = desk.path(&format!("o/{blocked}.part"));
        fs::create_dir_all(obstacle.parent().unwrap()).unwrap();
        fs::create_dir(&obstacle).unwrap();
        assert_mentions(&desk.expect(1, "run tank.json --out o").stderr, &["cannot write", "is saved; add --resume"]);
        assert!(desk.json("o/summary.json")["status"] == "failed" && saved_step(&desk) >= Some(80));
        fs::remove_dir(&obstacle).unwrap();
        desk.run("--out o --resume");
        desk.assert_same_results("whole", "o");
    }
}

#[test]
fn a_summary_that_cannot_be_written_does_not_end_the_run() {
    let desk = Desk::new();
    fs::create_dir_all(desk.path("o/summary.json.part")).unwrap();
    assert_mentions(&desk.run("--out o").stderr, &["warning: cannot write", "summary.json"]);
    assert_eq!(desk.steps_of_rows("o").last(), Some(&200));
    assert_mentions(&desk.text("o/report.html"), &["finished"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_leaves_the_last_good_checkpoint() {
    let desk = Desk::new();
    desk.run("--out whole");
    desk.run("--out o --steps 100");
    // A limit on the size of files stands for the disk.
    let limited = format!("ulimit -f 16; exec {} run tank.json --out o --resume", env!("CARGO_BIN_EXE_lbm-gpu"));
    let output = std::process::Command::new("sh").args(["-c", &limited]).current_dir(desk.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["cannot write", "too large", "step 100 is saved"]);
    assert_eq!(saved_step(&desk), Some(100));
    assert_eq!(desk.json("o/summary.json")["status"], "failed");
    desk.run("--out o --resume");
    desk.assert_same_results("whole", "o");
}

#[cfg(unix)]
mod unix {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;

    use nix::sys::signal::{SigHandler, Signal, kill, signal};

    use super::*;

    /// Starts an endless run that has inherited this treatment of the signal, and sends it that signal.
    fn signalled(desk: &Desk, which: Signal, inherited: SigHandler) -> Running {
        let mut command = desk.command(&format!("run tank.json --threads 1 -q {ENDLESS} --out o"));
        // SAFETY: the call may be made between fork and exec.
        unsafe { command.pre_exec(move || Ok(signal(which, inherited).map(drop)?)) };
        let mut child = Running(command.stdout(Stdio::null()).spawn().unwrap());
        child.wait_until(|| rows(desk) > 1);
        send(&child, which);
        child
    }

    fn send(child: &Running, which: Signal) {
        kill(nix::unistd::Pid::from_raw(child.0.id() as i32), which).unwrap();
    }

    #[test]
    fn a_signal_saves_the_state() {
        for which in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGXCPU] {
            let desk = Desk::new();
            assert_was_interrupted(&desk, signalled(&desk, which, SigHandler::SigDfl));
        }
    }

    #[test]
    fn under_nohup_a_hang_up_is_ignored() {
        let desk = Desk::new();
        let mut child = signalled(&desk, Signal::SIGHUP, SigHandler::SigIgn);
        let before = rows(&desk);
        // That is more steps than lie between two looks for a signal.
        child.wait_until(|| rows(&desk) > before + 30);
        send(&child, Signal::SIGTERM);
        assert_was_interrupted(&desk, child);
    }
}

#[cfg(windows)]
mod windows {
    use std::os::windows::fs::OpenOptionsExt;
    use std::os::windows::io::AsRawHandle;
    use std::ptr::{null, null_mut};

    use windows_sys::Win32::Foundation::FARPROC;
    use windows_sys::Win32::System::Console::CTRL_CLOSE_EVENT;
    use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleA, GetProcAddress};
    use windows_sys::Win32::System::Threading::{CreateRemoteThread, LPTHREAD_START_ROUTINE};

    use super::*;

    #[test]
    fn a_file_that_a_scanner_holds_is_waited_for() {
        const SHARE_READ: u32 = 1;
        let desk = Desk::new();
        desk.run("--out whole");
        desk.run("--out o --steps 100");
        let hold = |file| fs::File::options().read(true).share_mode(SHARE_READ).open(desk.path(file)).unwrap();
        let held = [hold(CHECKPOINT), hold("o/summary.json")];
        let mut child = desk.spawn("--out o --resume");
        child.wait_until(|| desk.path(&format!("{CHECKPOINT}.part")).exists());
        std::thread::sleep(std::time::Duration::from_secs(1));
        assert!(child.0.try_wait().unwrap().is_none());
        drop(held);
        assert!(child.0.wait().unwrap().success());
        desk.assert_same_results("whole", "o");
    }

    /// Windows tells a process of the event by starting a thread in it at `CtrlRoutine`, and so does this test.
    #[test]
    fn closing_the_console_saves_the_state() {
        let desk = Desk::new();
        let mut child = desk.spawn(&format!("{ENDLESS} --out o"));
        child.wait_until(|| rows(&desk) > 1);
        // SAFETY: the routine has this type, and the same address in all processes. The process is the test's own child.
        let thread = unsafe {
            let routine =
                GetProcAddress(GetModuleHandleA(c"kernelbase".as_ptr().cast()), c"CtrlRoutine".as_ptr().cast());
            let routine = std::mem::transmute::<FARPROC, LPTHREAD_START_ROUTINE>(routine);
            CreateRemoteThread(child.0.as_raw_handle(), null(), 0, routine, CTRL_CLOSE_EVENT as _, 0, null_mut())
        };
        assert!(!thread.is_null());
        assert_was_interrupted(&desk, child);
    }
}
