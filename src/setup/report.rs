//! The description of a plan for people and for scripts.

use std::fmt;

/// What `check` prints: as text through `Display`, or as one JSON object.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Report {
    pub name: String,
}

impl Report {
    /// The lines of the text form as label and value, without the notes and warnings.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        vec![("scenario", self.name.clone())]
    }

    /// The text form, with further rows ahead of the notes and warnings.
    pub fn text(&self, further_rows: &[(&'static str, String)]) -> String {
        self.rows().iter().chain(further_rows).map(|(label, value)| format!("{label:<16}{value}\n")).collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text(&[]))
    }
}
