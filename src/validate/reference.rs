//! The paper's tables, measurements and the exact wave solutions. Each file opens with its credit.

/// A CSV file without quotes, whose lines that start with `#` are remarks.
#[derive(Clone, Copy)]
pub struct Reference(&'static str);

pub const BUBBLES: Reference = Reference(include_str!("reference/bubble_reynolds.csv"));
pub const IMPACTS: Reference = Reference(include_str!("reference/drop_impact.csv"));
pub const MARIN: Reference = Reference(include_str!("reference/marin_dam_break.csv"));
pub const TAYLOR_PROFILES: Reference = Reference(include_str!("reference/taylor_bubble_profiles.csv"));
pub const WAVES: Reference = Reference(include_str!("reference/waves_exact.csv"));

impl Reference {
    /// The first remark, which names the source.
    pub fn credit(self) -> &'static str {
        self.0.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// The numbers in `columns` of the rows in which each column of `filter` has the given text.
    pub fn select<const N: usize>(self, filter: &[(&str, &str)], columns: [&str; N]) -> Vec<[f64; N]> {
        let mut rows = self.0.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(',').collect());
        let header: Vec<&str> = rows.next().unwrap_or_default();
        let place = |name: &str| header.iter().position(|head| *head == name).expect("the table has this column");
        rows.filter(|row| filter.iter().all(|&(name, text)| row[place(name)] == text))
            .map(|row| columns.map(|name| row[place(name)].parse().expect("the column holds numbers")))
            .collect()
    }
}
