//! Cells by their place in a list.

/// From a cell's centre to its corner, rounded up.
pub const HALF_DIAGONAL: f64 = 0.87;

/// The step to the cell with this place in a block.
pub fn block_offset(place: usize) -> [isize; 3] {
    [place % 3, place / 3 % 3, place / 9].map(|index| index as isize - 1)
}

/// The cell at a place in a list of `nx` by `ny` by any number of cells, with x fastest.
pub fn cell_at(index: usize, [nx, ny, _]: [usize; 3]) -> [usize; 3] {
    let row = index / nx;
    [index % nx, row % ny, row / ny]
}

pub fn cell_centre(index: usize, cells: [usize; 3]) -> [f64; 3] {
    cell_at(index, cells).map(|coordinate| coordinate as f64 + 0.5)
}
