//! What the page asks for: the state of a run, its series and its pictures.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use image::RgbImage;
use serde_json::{Value, json};

use super::mailbox::{Answer, Mailbox, Wishes};
use super::pictures::{Pictures, Source};
use crate::export::folder::read_json;
use crate::export::html;
use crate::output::{folder, layout};
use crate::scenario::{Plane, ViewKind};
use crate::{Error, Result, render, text};

/// A new flow is asked for only after this many times what the last one cost, which leaves the run 97% of the machine.
const REST_PER_COST: f64 = 40.0;
/// What a browser on the same cores takes to show the pictures, roughly.
const PAINTING_SECONDS: f64 = 0.06;
/// A run that has not answered for this long is busy, or has been killed.
const SILENCE: Duration = Duration::from_secs(10);
/// How long a section waits for the flow in its plane, and an ending run for the page to learn of it.
const LONGEST_WAIT: Duration = Duration::from_secs(3);
const WHILE_WAITING: Duration = Duration::from_millis(20);
/// The series goes to the page in pieces of at most this size.
const SERIES_BYTES: u64 = 4 << 20;

pub struct Viewer {
    folder: PathBuf,
    mailbox: Mailbox,
    pictures: Mutex<Pictures>,
    /// Also held while the wishes are being changed.
    times: Mutex<Times>,
}

struct Times {
    /// When the page last asked for the state, unless it has left.
    polled: Option<Instant>,
    /// Whether the server is about to end.
    is_leaving: bool,
    asked_for_flow: Instant,
    /// The beat of the last answer, and since when a newer one has been awaited.
    unanswered: (u64, Instant),
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn wait_until(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() && start.elapsed() < LONGEST_WAIT {
        std::thread::sleep(WHILE_WAITING);
    }
}

impl Viewer {
    pub fn open(folder: &Path) -> Result<Self> {
        let (pictures, now) = (Mutex::new(Pictures::open(folder)?), Instant::now());
        let times = Mutex::new(Times { polled: None, is_leaving: false, asked_for_flow: now, unanswered: (0, now) });
        Ok(Self { folder: folder.into(), mailbox: Mailbox::of_run(folder), pictures, times })
    }

    fn summary(&self) -> Value {
        read_json(&self.folder.join(layout::SUMMARY)).unwrap_or_else(|_| json!({"status": "running"}))
    }

    fn is_running(&self) -> bool {
        self.summary()["status"] == "running"
    }

    /// Changes the wishes, which another server may share.
    pub fn wish(&self, change: impl FnOnce(&mut Wishes)) -> Result<Wishes> {
        let _turn = lock(&self.times);
        let mut wishes = self.mailbox.wishes().unwrap_or_default();
        wishes.beat += 1;
        change(&mut wishes);
        let left = if self.is_running() { self.mailbox.leave_wishes(&wishes) } else { Ok(()) };
        left.map(|()| wishes)
            .map_err(|cause| Error::Other(format!("cannot reach the run in {}: {cause}", self.folder.display())))
    }

    pub fn keep_paused(&self) {
        if self.mailbox.wishes().is_some_and(|wishes| wishes.is_paused) {
            self.wish(|_| ()).ok();
        }
    }

    /// Gives a page that is open the time to learn that its run has ended.
    pub fn take_leave(&self) {
        lock(&self.times).is_leaving = true;
        wait_until(|| lock(&self.times).polled.is_none_or(|polled| polled.elapsed() > LONGEST_WAIT));
        if !self.is_running() {
            self.mailbox.remove();
        }
    }

    /// The page has all that it needs of a server that is about to end.
    pub fn note_departure(&self) {
        lock(&self.times).polled = None;
    }

    /// Asks the run for its news, and for its flow if that is due. Returns its last answer, unless it has fallen silent.
    fn visit(&self, drawing_seconds: f64) -> Option<Answer> {
        let answer = self.mailbox.answer().unwrap_or_default();
        let (now, mut times) = (Instant::now(), lock(&self.times));
        if times.unanswered.0 != answer.to.beat || times.polled.is_none_or(|polled| polled.elapsed() > SILENCE) {
            times.unanswered = (answer.to.beat, now);
        }
        let rest = Duration::from_secs_f64(
            (REST_PER_COST * (answer.flow_seconds + drawing_seconds + PAINTING_SECONDS)).clamp(0.0, 1e6),
        );
        let is_stale =
            answer.flow_step != answer.step && (answer.to.is_paused || times.asked_for_flow.elapsed() >= rest);
        let (is_due, is_silent) = (is_stale || answer.to.flow == 0, times.unanswered.1.elapsed() > SILENCE);
        if is_due {
            times.asked_for_flow = now;
        }
        drop(times);
        let wished = self.wish(|wishes| wishes.flow += u64::from(is_due && wishes.flow == answer.to.flow));
        Some(answer).filter(|_| !is_silent && wished.is_ok())
    }

    pub fn state(&self) -> Value {
        let (summary, mut pictures) = (self.summary(), lock(&self.pictures));
        pictures.refresh();
        let is_running = summary["status"] == "running";
        let answer = if is_running { self.visit(pictures.seconds()) } else { None };
        let is_busy = is_running && answer.is_none() && folder::is_claimed(&self.folder);
        match &answer {
            Some(answer) if answer.to.flow > 0 => pictures.show(Source::Live(answer.to.flow)),
            Some(_) => {}
            None if is_busy => {}
            None => pictures.show(Source::Stored(summary["steps"].as_u64().unwrap_or(0))),
        }
        let mut times = lock(&self.times);
        times.polled = Some(Instant::now());
        let plan = &pictures.plan;
        let mut state = json!({
            "name": std::path::absolute(&self.folder).ok().as_deref().and_then(Path::file_name).map(|it| it.to_string_lossy()),
            "description": plan.scenario.description,
            "status": if is_running && answer.is_none() { json!(if is_busy { "busy" } else { "killed" }) } else { summary["status"].clone() },
            "error": summary["error"],
            "warnings": summary["warnings"],
            "step": summary["steps"],
            "last_step": plan.steps,
            "time": text::with_unit(summary["time"].as_f64().unwrap_or(0.0), plan.units.time.label),
            "time_unit": plan.units.time.label,
            "series_bytes": self.folder.join(layout::SERIES).metadata().map_or(0, |file| file.len()),
            "is_leaving": times.is_leaving,
            "flow": pictures.describe(),
        });
        if let Some(answer) = answer.filter(|answer| answer.to.beat > 0) {
            state["status"] = json!(if answer.to.is_paused { "paused" } else { "running" });
            state["time"] = json!(text::with_unit(answer.time, plan.units.time.label));
            state["left"] = json!((answer.seconds_left > 0.0).then(|| text::duration(answer.seconds_left.ceil())));
            [state["step"], state["last_step"]] = [answer.step, answer.last_step].map(Value::from);
            (state["warnings"], state["saved_step"]) = (json!(answer.warnings), json!(answer.saved_step));
        }
        state
    }

    /// The whole rows of `series.csv` from this byte on.
    pub fn series(&self, from: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        let read = |mut file: File| {
            file.seek(SeekFrom::Start(from)).and_then(|_| file.take(SERIES_BYTES).read_to_end(&mut bytes))
        };
        File::open(self.folder.join(layout::SERIES)).and_then(read).ok();
        bytes.truncate(bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1));
        bytes
    }

    pub fn jpeg(&self, view: &str) -> Result<Vec<u8>> {
        html::to_jpeg(&self.picture(view)?)
    }

    pub fn png(&self, view: &str) -> Result<Vec<u8>> {
        render::to_png(&self.picture(view)?)
    }

    fn picture(&self, view: &str) -> Result<RgbImage> {
        let mut pictures = lock(&self.pictures);
        let view = render::view_from_json(&pictures.plan, view)?;
        if matches!(pictures.source(), Some(Source::Live(_))) && pictures.plan.problem.dimensions == 3 {
            match view.kind {
                ViewKind::Section => self.fetch_plane(view.plane).into_iter().for_each(|source| pictures.show(source)),
                _ if view.color.is_some() => {
                    return Err(Error::Input("a running flow has colours only in its section".into()));
                }
                _ => {}
            }
        }
        pictures.draw(&view)
    }

    /// The run sends the motion of one plane only. If that is another, this asks for a new flow and waits for it.
    fn fetch_plane(&self, plane: Option<Plane>) -> Option<Source> {
        let answer = self.mailbox.answer()?;
        if answer.to.plane != plane {
            let wishes = self.wish(|wishes| (wishes.plane, wishes.flow) = (plane, wishes.flow + 1)).ok()?;
            wait_until(|| self.mailbox.answer().is_none_or(|answer| answer.to.flow >= wishes.flow));
        }
        Some(Source::Live(self.mailbox.answer()?.to.flow))
    }
}
