//! Values on a grid, and the filters that pictures need.

use crate::parallel;

/// 1 in the fixed-point numbers that are blurred. Four of them still fit 16 bits.
pub const ONE: u16 = 16_383;

/// Values with x fastest, then y, then z.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    pub size: [usize; 3],
    pub values: Vec<T>,
}

/// The size of a grid with one node to `factor` cells along each axis.
pub fn coarser(size: [usize; 3], factor: usize) -> [usize; 3] {
    size.map(|n| n.div_ceil(factor))
}

/// The bytes of [`Grid::padded`].
pub fn padded_bytes([nx, ny, nz]: [usize; 3]) -> usize {
    ((nx + 4) * ny * nz).next_multiple_of(4)
}

/// The indices of the cells that share a face with a cell.
pub fn neighbours(size: [usize; 3], cell: usize) -> impl Iterator<Item = usize> {
    size.into_iter().zip([1, size[0], size[0] * size[1]]).flat_map(move |(n, stride)| {
        let at = cell / stride % n;
        [(at > 0).then(|| cell - stride), (at + 1 < n).then(|| cell + stride)].into_iter().flatten()
    })
}

impl<T: Copy + Default + Send + Sync> Grid<T> {
    /// `fill_row` is given y, z and the row along x.
    pub fn from_rows(size: [usize; 3], fill_row: impl Fn(usize, usize, &mut [T]) + Sync) -> Self {
        let mut values = vec![T::default(); size.iter().product()];
        parallel::for_chunks(&mut values, size[0], |index, row| fill_row(index % size[1], index / size[1], row));
        Self { size, values }
    }

    pub fn from_fn(size: [usize; 3], value: impl Fn([usize; 3]) -> T + Sync) -> Self {
        Self::from_rows(size, |y, z, row| row.iter_mut().enumerate().for_each(|(x, node)| *node = value([x, y, z])))
    }

    pub fn from_slice<S: Copy + Sync>(size: [usize; 3], source: &[S], convert: impl Fn(S) -> T + Sync) -> Self {
        Self::from_rows(size, |y, z, row| {
            row.iter_mut().zip(&source[(z * size[1] + y) * size[0]..]).for_each(|(node, &old)| *node = convert(old));
        })
    }

    /// Beyond the grid, the last row repeats.
    pub fn row(&self, y: usize, z: usize) -> &[T] {
        let [nx, ny, nz] = self.size;
        &self.values[(z.min(nz - 1) * ny + y.min(ny - 1)) * nx..][..nx]
    }

    pub fn map<U: Copy + Default + Send + Sync>(&self, convert: impl Fn(T) -> U + Sync) -> Grid<U> {
        Grid::from_slice(self.size, &self.values, convert)
    }

    pub fn combine<S, U>(&self, other: &Grid<S>, join: impl Fn(T, S) -> U + Sync) -> Grid<U>
    where
        S: Copy + Default + Send + Sync,
        U: Copy + Default + Send + Sync,
    {
        Grid::from_rows(self.size, |y, z, row| {
            let pairs = self.row(y, z).iter().zip(other.row(y, z));
            row.iter_mut().zip(pairs).for_each(|(node, (&a, &b))| *node = join(a, b));
        })
    }
}

impl Grid<u16> {
    /// The filter (1, 2, 1) / 4 along each axis. It adds a variance of half a cell squared.
    pub fn blurred(&self) -> Self {
        fn mean(target: &mut [u16], [a, b, c]: [&[u16]; 3]) {
            target.iter_mut().zip(a).zip(b).zip(c).for_each(|(((node, a), b), c)| *node = (a + 2 * b + c + 2) >> 2);
        }
        let [nx, ny, nz] = self.size;
        let around = |at: usize, n: usize| [at.saturating_sub(1), at, (at + 1).min(n - 1)];
        let mut values = vec![0; self.values.len()];
        parallel::for_chunks(&mut values, nx * ny, |z, target| {
            let (layer, line) = (&mut vec![0; nx * ny], &mut vec![0; nx + 2]);
            mean(layer, around(z, nz).map(|z| &self.values[z * nx * ny..]));
            for (y, row) in target.chunks_mut(nx).enumerate() {
                mean(&mut line[1..=nx], around(y, ny).map(|y| &layer[y * nx..]));
                (line[0], line[nx + 1]) = (line[1], line[nx]);
                mean(row, [&line[..], &line[1..], &line[2..]]);
            }
        });
        Self { size: self.size, values }
    }
}

impl Grid<u8> {
    /// The layout of shaders/render/volume.wgsl: each row with its end nodes twice more, in whole words.
    pub fn padded(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(padded_bytes(self.size));
        for row in self.values.chunks(self.size[0]) {
            bytes.extend([row[0]; 2]);
            bytes.extend_from_slice(row);
            bytes.extend([row[row.len() - 1]; 2]);
        }
        bytes.resize(padded_bytes(self.size), 0);
        bytes
    }
}

impl Grid<f32> {
    /// Replaces each NaN within `layers` cells of a number by the mean of its nearer neighbours.
    pub fn extend_into_gaps(&mut self, layers: usize) {
        for _ in 0..layers {
            let mean = |cell: usize| {
                let known = neighbours(self.size, cell).map(|other| self.values[other]).filter(|value| !value.is_nan());
                let (sum, count) = known.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
                sum / count
            };
            self.values = parallel::map(self.values.len(), |cell| {
                if self.values[cell].is_nan() { mean(cell) } else { self.values[cell] }
            });
        }
    }
}
