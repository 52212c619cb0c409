//! The live page's server, without a browser. tests/python has the page itself.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;

use serde_json::Value;

use super::resuming::{ENDLESS, saved_step};
use super::{Desk, Running, assert_mentions, json};

struct Page {
    child: Running,
    host: String,
    token: String,
}

impl Page {
    /// `line` must make the program print its address first.
    fn of(desk: &Desk, line: &str) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = desk.command(line);
        let child =
            Running(command.stdin(Stdio::null()).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap());
        drop(command);
        let first = BufReader::new(reader).lines().next().unwrap().unwrap();
        let (host, token) =
            first.strip_prefix("watch: http://").and_then(|it| it.split_once("/?token=")).expect(&first);
        assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
        Self { child, host: host.into(), token: token.into() }
    }

    /// The status and the body. In the request, TOKEN and HOST stand for the right ones.
    fn send(&self, target: &str, headers: &str) -> (u16, String) {
        let request = format!("{target} HTTP/1.1\r\n{headers}\r\nConnection: close\r\n\r\n");
        let (mut stream, mut reply) = (TcpStream::connect(&self.host).unwrap(), Vec::new());
        stream.write_all(request.replace("TOKEN", &self.token).replace("HOST", &self.host).as_bytes()).unwrap();
        stream.read_to_end(&mut reply).unwrap();
        let reply = String::from_utf8_lossy(&reply);
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.into())
    }

    #[track_caller]
    fn ask(&self, target: &str) -> String {
        let (status, body) = self.send(target, "Host: HOST");
        assert_eq!(status, 200, "{target}: {body}");
        body
    }

    fn state_when(&self, holds: impl Fn(&Value) -> bool) -> Value {
        let pause = |_: &Value| std::thread::sleep(std::time::Duration::from_millis(20));
        (0..10_000).map(|_| json(&self.ask("GET /state?token=TOKEN"))).inspect(pause).find(holds).unwrap()
    }
}

#[test]
fn only_requests_with_the_token_from_the_page_itself_are_served() {
    let desk = Desk::new();
    desk.run("--out o");
    let page = Page::of(&desk, "watch o -q");
    let cases = [
        ("GET /?token=TOKEN", "Host: HOST", 200),
        ("GET /series?token=TOKEN", "Host: localhost:8123\r\nOrigin: http://localhost:8123", 200),
        ("GET /", "Host: HOST", 403),
        ("GET /state?token=", "Host: HOST", 403),
        ("GET /series?token=TOKEN0", "Host: HOST", 403),
        ("POST /pause", "Host: HOST", 403),
        ("GET /?token=TOKEN", "Host: example.org", 403),
        ("GET /?token=TOKEN", "Host: localhost.example.org", 403),
        ("GET /?token=TOKEN", "Accept: */*", 403),
        ("POST /pause?token=TOKEN", "Host: HOST\r\nOrigin: http://example.org", 403),
        ("POST /pause?token=TOKEN", "Host: HOST\r\nOrigin: null", 403),
        ("GET /pause?token=TOKEN", "Host: HOST", 404),
        ("GET /../tank.json?token=TOKEN", "Host: HOST", 404),
        ("GET /%2e%2e/tank.json?token=TOKEN", "Host: HOST", 404),
        ("GET /picture.png?token=TOKEN&view=%7B", "Host: HOST", 400),
    ];
    for (target, headers, expected) in cases {
        assert_eq!(page.send(target, headers).0, expected, "{target} {headers}");
    }
    assert_eq!(page.ask("GET /series?token=TOKEN"), desk.text("o/series.csv"));
    let taken = format!("run tank.json --out other --watch {}", page.host.rsplit(':').next().unwrap());
    assert_mentions(&desk.expect(2, &taken).stderr, &["cannot listen on port"]);
    assert_mentions(&desk.expect(2, "watch other").stderr, &["not the folder of a run"]);
}

#[test]
fn a_run_that_is_watched_from_its_own_process_or_another_keeps_its_bits() {
    let section = "GET /picture.png?token=TOKEN&view=%7B%22type%22:%22section%22%7D";
    for (model, is_apart) in [("free-surface", true), ("phase-field", false)] {
        let (desk, flags) = (Desk::new(), format!("{ENDLESS} --model {model}"));
        let mut run = is_apart.then(|| desk.spawn(&format!("{flags} --out o")));
        run.iter_mut().for_each(|run| run.wait_until(|| desk.path("o/summary.json").exists()));
        let line = if is_apart {
            "watch o -q".into()
        } else {
            format!("run tank.json --threads 1 -q {flags} --out o --watch")
        };
        let page = Page::of(&desk, &line);
        page.state_when(|state| state["flow"]["source"]["Live"].is_u64());
        let first = page.ask(section);
        page.state_when(|state| state["flow"]["source"]["Live"].as_u64() > Some(1));
        assert!(page.ask(section) != first);

        page.ask("POST /pause?token=TOKEN");
        let step = page.state_when(|state| state["status"] == "paused")["step"].clone();
        page.ask("POST /checkpoint?token=TOKEN");
        assert_eq!(page.state_when(|state| state["saved_step"] == step)["step"], step);
        drop((run, page.child));
        let end = saved_step(&desk).unwrap() + 50;
        desk.run(&format!("{flags} --out o --resume --steps {end}"));
        desk.run(&format!("{flags} --out whole --steps {end}"));
        desk.assert_same_results("whole", "o");
    }
}
