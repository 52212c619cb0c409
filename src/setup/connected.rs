//! Connected pieces of cells, by union-find over the runs of each row.

use std::ops::Range;

/// Consecutive cells of one piece along x.
#[derive(Clone, Debug)]
pub struct Run {
    pub x: Range<usize>,
    pub y: usize,
    pub z: usize,
    /// The index of the piece's first run.
    pub piece: usize,
}

/// The cells that pass a test, grouped by contact across cell faces.
pub struct Pieces {
    cells: [usize; 3],
    runs: Vec<Run>,
    /// Where each row's runs begin, and the end of the last.
    row_starts: Vec<usize>,
}

impl Pieces {
    /// `inside` is asked about each cell by its place in a list with x fastest.
    pub fn find(cells: [usize; 3], periodic: [bool; 3], inside: impl Fn(usize) -> bool) -> Self {
        let [nx, ny, nz] = cells;
        let mut pieces = Self { cells, runs: Vec::new(), row_starts: vec![0] };
        for row in 0..ny * nz {
            let mut x = 0;
            while let Some(start) = (x..nx).find(|x| inside(row * nx + x)) {
                x = (start..nx).find(|x| !inside(row * nx + x)).unwrap_or(nx);
                pieces.runs.push(Run { x: start..x, y: row % ny, z: row / ny, piece: pieces.runs.len() });
            }
            pieces.row_starts.push(pieces.runs.len());
        }
        for z in 0..nz {
            for y in 0..ny {
                let row = pieces.row(y, z);
                let wraps =
                    !row.is_empty() && pieces.runs[row.start].x.start == 0 && pieces.runs[row.end - 1].x.end == nx;
                if periodic[0] && wraps {
                    pieces.join(row.start, row.end - 1);
                }
                if y + 1 < ny || periodic[1] {
                    pieces.join_rows(row.clone(), pieces.row((y + 1) % ny, z));
                }
                if z + 1 < nz || periodic[2] {
                    pieces.join_rows(row, pieces.row(y, (z + 1) % nz));
                }
            }
        }
        for run in 0..pieces.runs.len() {
            pieces.runs[run].piece = pieces.root(run);
        }
        pieces
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The piece that a cell belongs to.
    pub fn at(&self, [x, y, z]: [usize; 3]) -> Option<usize> {
        self.runs[self.row(y, z)].iter().find(|run| run.x.contains(&x)).map(|run| run.piece)
    }

    /// The piece with the most volume, counting the images that it joins across the mirror faces `unfolded`.
    pub fn largest(&self, unfolded: [Option<usize>; 3], has_axis: bool) -> Option<usize> {
        let mut sizes = vec![(0, u8::from(has_axis)); self.runs.len()];
        for run in &self.runs {
            let (size, mirrors) = &mut sizes[run.piece];
            *size += run.x.len() * if has_axis { run.x.start + run.x.end } else { 1 };
            for (axis, span) in [run.x.clone(), run.y..run.y + 1, run.z..run.z + 1].into_iter().enumerate() {
                let touches = unfolded[axis].is_some_and(|side| [span.start == 0, span.end == self.cells[axis]][side]);
                *mirrors |= u8::from(touches) << axis;
            }
        }
        (0..sizes.len()).rev().max_by_key(|&piece| sizes[piece].0 << sizes[piece].1.count_ones())
    }

    fn row(&self, y: usize, z: usize) -> Range<usize> {
        let row = y + self.cells[1] * z;
        self.row_starts[row]..self.row_starts[row + 1]
    }

    fn join_rows(&mut self, mut first: Range<usize>, mut second: Range<usize>) {
        while !first.is_empty() && !second.is_empty() {
            let (a, b) = (self.runs[first.start].x.clone(), self.runs[second.start].x.clone());
            if a.start < b.end && b.start < a.end {
                self.join(first.start, second.start);
            }
            if a.end < b.end { first.start += 1 } else { second.start += 1 }
        }
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.runs[a.max(b)].piece = a.min(b);
    }

    fn root(&mut self, mut run: usize) -> usize {
        while self.runs[run].piece != run {
            let grandparent = self.runs[self.runs[run].piece].piece;
            self.runs[run].piece = grandparent;
            run = grandparent;
        }
        run
    }
}
