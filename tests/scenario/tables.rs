//! Tables from CSV files.

use proptest::prelude::*;

use super::seeded;
use crate::scenario::TableFile;
use crate::scenario::table::{self, Request};

const FLOW: [[f64; 2]; 4] = [[0.0, 0.0], [0.1, 0.0015], [0.2, 0.0025], [0.3, 0.001]];

fn read_as(bytes: impl AsRef<[u8]>, file: &TableFile, is_si: bool) -> Result<Vec<[f64; 2]>, String> {
    table::read(bytes.as_ref(), &Request { file, dimension: "flow rate in 2D", is_si }).map(|table| table.rows)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<[f64; 2]>, String> {
    read_as(bytes, &TableFile::default(), true)
}

#[test]
fn table_reads_alike_however_it_was_saved() {
    let wide: Vec<u8> = "\u{feff}t\tQ\r\n0\t1,5\r\n0,25\t-2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "0,1.5\n0.25,-2",
        "\u{feff}time (s),flow; in m2/s\r\n\r\n0,1.5\r\n,\r\n0.25,-2\r\n",
        "Zeit;Wert;\n0;1,5;\n;;\n0,25;-2,0E+00;\n",
        "t,q\n\"0\",\"1,5\"\n\"0,25\",\"-2\"\n",
        "# from the gauge\n0   1.5\n0.25  -2\n",
        "Measured on 3 May\n0 1,5\n0,25 -2\nend of the log",
        "sep=;\n;0;;1.5\n;0.25;;-2\n",
        "0, 1.5\n#0.1, 7\n0.25, -2#closed",
    ];
    let latin_1 = &b"Zeit,Durchflu\xdf\n0,1.5\n0.25,-2"[..];
    for bytes in texts.map(str::as_bytes).into_iter().chain([&wide[..], latin_1]) {
        assert_eq!(read(bytes), Ok(vec![[0.0, 1.5], [0.25, -2.0]]), "{}", String::from_utf8_lossy(bytes));
    }
}

#[test]
fn headings_choose_the_columns_and_give_their_units() {
    let in_units = "0,0\n100,15\n200,25\n300,10\n";
    let headings = [
        "time (ms),flow (cm2/s)",
        "t [ms],Q [cm²/s]",
        "TIME_MS,FLOW_CM2_PER_S",
        "t/ms,q in cm^2/s",
        "time,flow\nms,cm2/s",
        "time (ms),flow (cm2/s)\nms,-",
        "time (logger),flow (inlet)\nms,cm2/s",
        "时间（ms）,流量（cm2/s）",
        "Logger,FM-200\nRate,10\nZeit,Menge\n[ms],[cm2/s]",
        "# time (ms),flow (cm2/s)",
        "\"time\n(ms)\",\"flow\n(cm2/s)\"",
    ];
    let others = [
        "time,flow,temperature\n0,0,\n0.1,0.0015,\n0.15,,0.004\n0.2,0.0025,\n0.3,0.001,\n",
        ",time,flow\n0,0,0\n1,0.1,0.0015\n2,0.2,0.0025\n3,0.3,0.001\n",
        "Sensor,FM-200\nRange,0,10\ntime,flow\n0,0\n0.1,0.0015 # valve opens\n0.2,0.0025\n0.3,0.001\nTotal,0.005\n",
        "flow,time\n0,0\n0.0015,0.1\n0.0025,0.2\n0.001,0.3\n",
        "date,t,T (°C),Q,remark\n2026-05-03,0,20,0,start\n2026-05-03,0.1,20,0.0015\n,0.2,21,0.0025\n,0.3,21,0.001,end",
        "time (ms) flow (cm2/s)\n0 0\n100 15\n200 25\n300 10\n",
    ];
    for text in headings.map(|heading| format!("{heading}\n{in_units}")).into_iter().chain(others.map(String::from)) {
        assert_eq!(read(&text), Ok(FLOW.into()), "{text}");
    }
    assert_eq!(read("flow,time\n0,0\n0.5,1\n0.7,2"), Ok(vec![[0.0, 0.0], [1.0, 0.5], [2.0, 0.7]]));
}

#[test]
fn keys_name_the_columns_where_the_headings_leave_a_choice() {
    let text = "clock,run time (min),inflow,outflow\n9,0,1,2\n10,1,3,4";
    assert!(read(text).unwrap_err().contains("`inflow`, `outflow`; name its heading with \"column\""));
    let named = |time: &str, column: &str| TableFile {
        time: Some(time.into()),
        column: Some(column.into()),
        ..Default::default()
    };
    assert_eq!(read_as(text, &named("Run time", "outflow"), true), Ok(vec![[0.0, 2.0], [60.0, 4.0]]));
    assert!(read_as(text, &named("clock", "outflw"), true).unwrap_err().contains("did you mean `outflow`"));
}

#[test]
fn wrong_or_ambiguous_table_is_refused_with_the_cause() {
    for (text, cause) in [
        ("0,1,5\n1,2,5", "two columns"),
        ("t,q\n0,1\n1,2,5\n2,3", "line 3: it has more numbers"),
        ("0,1\n1,high\n2,3", "line 2"),
        ("t,q\nn/a,1\n1,2", "line 2"),
        ("Rate,10\n0,1\n1,2", "line 1"),
        ("t,q\n0,1\n,2\n3,4", "line 3: it has a value, but no time"),
        ("time,flow\n#DIV/0!,0\n0.1,0.0015", "line 2: `#DIV/0!` is a spreadsheet's error"),
        ("time,flow\n0,1\n0.1,#N/A\n1,2", "line 3: `#N/A`"),
        ("time,flow (mm2/s)\n0,\"1,500\"\n1,\"2,500\"", "line 2: `1,500` is ambiguous"),
        ("t;q\n0;1.500\n1;2.500", "`1.500` is ambiguous"),
        ("t,q\n0,\"1,500.5\"\n1,2", "thousands"),
        ("time,flow\n12:00:00,1\n12:00:05,2", "a time of day"),
        ("time,flow,level\n12:00:00,1,3\n12:00:05,2,4", "a time of day"),
        ("time,flow (l/s)\n0,1", "a unit of flow rate, but this needs a unit of flow rate in 2D"),
        ("time,flow gal/min\n0,1", "unknown unit `gal/min`"),
        ("time (days),flow\n0,1", "unknown unit `days`"),
        ("time,flow\ns,gpm\n0,1", "unknown unit `gpm`"),
        ("time (ms),flow\ns,-\n0,1", "two different units"),
        ("time (ms);flow\n0,1\n1,2", "do not match"),
        ("time,flow,temperature\n0,,20\n1,,21", "no rows"),
        ("t,q,remark\n0,1,\"open\n1,2\n2,3", "line 2: a quote is never closed"),
        ("PK\x03\x04", "save it as CSV"),
    ] {
        let error = read(text).expect_err(text);
        assert!(error.contains(cause), "{text}: {error}");
    }
    assert!(["", "t,q\n", "1,1\n0,2"].iter().all(|text| read(text).is_err()));
    assert!(read(b"t,q (cm\xb2/s)\n0,1").unwrap_err().contains("not Unicode"));
}

#[test]
fn a_scenario_in_other_units_takes_no_conversion() {
    let read = |text| read_as(text, &TableFile::default(), false);
    assert_eq!(read("time (s),flow [U D]\n0,2"), Ok(vec![[0.0, 2.0]]));
    assert!(read("time (ms),flow\n0,2").unwrap_err().contains("not in SI"));
}

#[test]
fn times_of_a_clock_are_refused_but_a_late_start_is_not() {
    let table = |first: f64| table::Table { rows: vec![[first, 0.0], [first + 0.3, 1.0]], note: None };
    assert!(table(1.767e9).require_start_near(0.4).unwrap_err().contains("clock"));
    assert_eq!(table(5.0).require_start_near(0.4), Ok(()));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn no_layout_changes_the_rows(
        values in prop::collection::vec(-9999..9999, 2..6),
        separator in prop::sample::select(vec![",", ", ", ";", "\t", " | "]),
        order in Just(vec![0, 1, 2, 3, 4]).prop_shuffle(),
        kept in 2..6_usize,
        [in_millis, has_commas, has_preamble, has_remarks] in any::<[bool; 4]>(),
    ) {
        let number = |value: f64| format!("{value:.2}").replace('.', if has_commas && separator == ";" { "," } else { "." });
        let line = |cells: [String; 5]| {
            Vec::from_iter(order.iter().filter(|&&column| column < kept).map(|&column| cells[column].as_str())).join(separator)
        };
        let time = if in_millis { "time (ms)" } else { "time" };
        let mut text = if has_preamble { format!("Pump test 7\nRate{separator}10\n\n") } else { String::new() };
        text += &line([time, "flow", "temperature", "", "note"].map(String::from));
        let rows = Vec::from_iter((0..).zip(values).map(|(row, value)| [f64::from(row) / 4.0, f64::from(value) / 100.0]));
        for &[time, value] in &rows {
            let time = number(if in_millis { 1000.0 * time } else { time });
            text += &format!("\n{}", line([time, number(value), number(20.5), String::new(), "ok".into()]));
            text += if has_remarks { " # checked, 2" } else { "" };
        }
        prop_assert_eq!(read(&text), Ok(rows), "{}", text);
    }
}
