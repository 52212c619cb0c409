//! The parts of a self-contained web page. Every function escapes the text that it is given.

use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::jpeg::JpegEncoder;
use rayon::prelude::*;

use super::atomic::cannot_read;
use super::folder::{read_frame, spread};
use super::plot::Plot;
use crate::Result;

const MOST_FRAMES: usize = 42;
const LONGEST_SIDE: u32 = 1200;
const ENTITIES: [(&str, &str); 5] = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];

/// Text that stays text in HTML and XML, within an attribute too.
pub fn escape(text: &str) -> String {
    ENTITIES.iter().fold(text.to_owned(), |text, (plain, entity)| text.replace(plain, entity))
}

pub fn unescape(text: &str) -> String {
    ENTITIES.iter().rfold(text.to_owned(), |text, (plain, entity)| text.replace(entity, plain))
}

/// A whole page. `sections` are headings with their HTML; empty ones are left out.
pub fn page(title: &str, description: &str, sections: &[(&str, String)]) -> String {
    let (title, description) = (escape(title), escape(description));
    let sections = sections.iter().filter(|(_, content)| !content.is_empty());
    let body: String =
        sections.map(|(heading, content)| format!("<h2>{}</h2>\n{content}\n", escape(heading))).collect();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{}</style>
</head>
<body>
<h1>{title}</h1>
<p id="description">{description}</p>
{body}<script>
{}</script>
</body>
</html>
"#,
        include_str!("page.css"),
        include_str!("page.js")
    )
}

/// Empty if there are none.
pub fn warnings(lines: &[String]) -> String {
    lines.iter().map(|line| format!("<p class=\"warning\">{}</p>\n", escape(line))).collect()
}

/// A table whose rows each begin with their name. `heads` may be empty.
pub fn table(heads: &[&str], rows: &[(String, Vec<String>)]) -> String {
    let cell = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escape(text));
    let mut html = String::from("<table>\n");
    if !heads.is_empty() {
        html += &format!("<tr><th></th>{}</tr>\n", heads.iter().map(|head| cell("th", head)).collect::<String>());
    }
    for (name, values) in rows {
        let values: String = values.iter().map(|value| cell("td", value)).collect();
        html += &format!("<tr>{}{values}</tr>\n", cell("th", name));
    }
    html + "</table>"
}

/// Text of fixed layout, folded away under its caption.
pub fn listing(caption: &str, text: &str) -> String {
    format!("<details><summary>{}</summary><pre>{}</pre></details>", escape(caption), escape(text))
}

/// Captioned sequences of frames side by side, under one slider.
pub fn player(films: &[(String, &[PathBuf])]) -> Result<String> {
    // The same picks for all, so that the frames of a run that stopped early stay beside their equals.
    let numbers: Vec<usize> = (0..films.iter().map(|(_, frames)| frames.len()).max().unwrap_or(0)).collect();
    let picks = spread(&numbers, MOST_FRAMES);
    let Some(last) = picks.len().checked_sub(1) else { return Ok(String::new()) };
    let mut html = String::from("<div class=\"player\"><div class=\"films\">\n");
    for (caption, frames) in films {
        let caption = escape(caption);
        let frames: Vec<&PathBuf> = picks.iter().filter_map(|&&number| frames.get(number)).collect();
        let image = |(index, path): (usize, &&PathBuf)| {
            let mut jpeg = Vec::new();
            let picture = read_frame(path, LONGEST_SIDE)?;
            JpegEncoder::new_with_quality(&mut jpeg, 88).encode_image(&picture).map_err(|e| cannot_read(path, e))?;
            let hidden = if index + 1 == frames.len() { "" } else { " hidden" };
            let data = BASE64_STANDARD.encode(jpeg);
            Ok(format!("<img alt=\"{caption}\"{hidden} src=\"data:image/jpeg;base64,{data}\">\n"))
        };
        let images = frames.par_iter().enumerate().map(image).collect::<Result<String>>()?;
        html += &format!("<figure><figcaption>{caption}</figcaption>\n{images}</figure>\n");
    }
    Ok(format!(
        r#"{html}</div><div class="controls"><button type="button">Play</button>
<input type="range" aria-label="frame" min="0" max="{last}" value="{last}"><output></output></div></div>
"#
    ))
}

/// Plots in a grid. Each is an image of its own, which a reader can save.
pub fn plots(plots: &[(String, Plot)]) -> Result<String> {
    let image = |(name, plot): &(String, Plot)| {
        let data = BASE64_STANDARD.encode(plot.svg()?);
        Ok(format!("<img alt=\"{}\" src=\"data:image/svg+xml;base64,{data}\">\n", escape(name)))
    };
    Ok(format!("<div class=\"plots\">\n{}</div>", plots.iter().map(image).collect::<Result<String>>()?))
}
