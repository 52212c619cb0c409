//! The frames of a view as a looping GIF.

use std::io;
use std::path::{Path, PathBuf};

use color_quant::NeuQuant;
use image::RgbImage;

use super::atomic;
use super::folder::{read_frame, spread};
use crate::Result;
use crate::parallel;

const LONGEST_SIDE: u32 = 1200;
const MOST_FRAMES: usize = 300;
/// The index of the pages' white, which is kept exact.
const WHITE: u8 = 255;
/// An ordered dither, which hides the steps between colours and does not flicker.
const BAYER: [[i16; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// Joins two or more PNG files into a GIF of a few seconds.
pub fn write(path: &Path, frames: &[PathBuf]) -> Result<()> {
    let frames = spread(frames, MOST_FRAMES);
    let read = |frame: &&PathBuf| read_frame(frame, LONGEST_SIDE);
    let sampled = spread(&frames, 4);
    let samples = parallel::map(sampled.len(), |it| read(sampled[it])).into_iter().collect::<Result<Vec<_>>>()?;
    let palette = Palette::of(&samples);
    let (width, height) = samples[0].dimensions();
    // In hundredths of a second.
    let delay = (400 / frames.len()).clamp(4, 20) as u16;
    let encode = |frame: &&PathBuf| {
        let mut picture = read(frame)?;
        if picture.dimensions() != (width, height) {
            picture = image::imageops::thumbnail(&picture, width, height);
        }
        let mut frame = gif::Frame::from_indexed_pixels(width as u16, height as u16, palette.indices(&picture), None);
        frame.delay = delay;
        frame.make_lzw_pre_encoded();
        Ok(frame)
    };
    let encoded = parallel::map(frames.len(), |it| encode(&frames[it])).into_iter().collect::<Result<Vec<_>>>()?;
    atomic::write_with(path, |file| {
        let mut encoder =
            gif::Encoder::new(file, width as u16, height as u16, &palette.colors).map_err(io::Error::other)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
        encoded.iter().try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame)).map_err(io::Error::other)?;
        encoder.into_inner().map(drop).map_err(io::Error::other)
    })
}

/// One set of colours for the whole animation.
struct Palette {
    colors: Vec<u8>,
    /// The nearest entry to each colour of six bits a channel.
    nearest: Vec<u8>,
}

impl Palette {
    fn of(pictures: &[RgbImage]) -> Self {
        let pixels = pictures.iter().flat_map(|picture| picture.pixels().step_by(7)).filter(|p| p.0 != [255; 3]);
        let mut sample: Vec<u8> = pixels.flat_map(|pixel| [pixel[0], pixel[1], pixel[2], 255]).collect();
        sample.extend((0..=255).flat_map(|grey| [grey, grey, grey, 255]));
        let network = NeuQuant::new(1 + (sample.len() / 200_000) as i32, usize::from(WHITE), &sample);
        let centre = |bits: u32| ((bits & 63) << 2 | 2) as u8;
        let nearest = |key: u32| network.index_of(&[centre(key >> 12), centre(key >> 6), centre(key), 255]) as u8;
        Self {
            colors: [network.color_map_rgb(), vec![255; 3]].concat(),
            nearest: parallel::map(1 << 18, |key| nearest(key as u32)),
        }
    }

    fn indices(&self, picture: &RgbImage) -> Vec<u8> {
        let mut indices = Vec::with_capacity(picture.len() / 3);
        for (row, thresholds) in picture.chunks(3 * picture.width() as usize).zip(BAYER.iter().cycle()) {
            let index = |(x, &pixel): (usize, &[u8; 3])| {
                let dither = thresholds[x % 4] / 3 - 2;
                let bits = |channel: usize| (i16::from(pixel[channel]) + dither).clamp(0, 255) as usize >> 2;
                if pixel == [255; 3] { WHITE } else { self.nearest[bits(0) << 12 | bits(1) << 6 | bits(2)] }
            };
            indices.extend(row.as_chunks().0.iter().enumerate().map(index));
        }
        indices
    }
}
