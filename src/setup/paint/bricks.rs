//! Visits cells one by one only near surfaces, and fills the bricks between them at once.

use crate::parallel;
use crate::scene::{Scene, Stack};
use crate::sparse::Sparse;

/// The thickness of the slabs that threads share out.
const SLAB: usize = 16;
/// Bricks with no longer side are not split further.
const LEAF: usize = 4;

/// Gives each cell a value from the zones whose surface is within `margin` of its centre.
pub struct Painter<'a, Uniform, Each> {
    pub scene: &'a Scene,
    pub margin: f64,
    /// The value, if these zones give every cell the same one.
    pub uniform: Uniform,
    pub each: Each,
}

impl<T, Uniform, Each> Painter<'_, Uniform, Each>
where
    T: Copy + Default + PartialEq + Send,
    Uniform: Fn(&Stack) -> Option<T> + Sync,
    Each: Fn(&Stack, [usize; 3]) -> T + Sync,
{
    pub fn paint(&self) -> Sparse<T> {
        let (cells, up) = (self.scene.cells, self.scene.frame.dimensions - 1);
        let layer_cells: usize = cells[..up].iter().product();
        let paint_slab = |&first: &usize| {
            let (mut min, mut max) = ([0; 3], cells);
            (min[up], max[up]) = (first, cells[up].min(first + SLAB));
            let mut values = vec![T::default(); layer_cells * (max[up] - first)];
            self.brick(&self.scene.stack(), [min, max], &mut values, first * layer_cells);
            Sparse::from(&values[..])
        };
        let slabs: Vec<Sparse<T>> = parallel::map(cells[up].div_ceil(SLAB), |slab| paint_slab(&(slab * SLAB)));
        let mut values = Sparse::default();
        for slab in slabs {
            values.extend(&Vec::from_iter(slab.pieces(0..slab.len())).concat());
        }
        values
    }

    /// `values` starts at the cell with the index `first`.
    fn brick(&self, stack: &Stack, [min, max]: [[usize; 3]; 2], values: &mut [T], first: usize) {
        let (low, high) = (self.scene.center(min), self.scene.center(max.map(|end| end - 1)));
        let stack = stack.near(low.midpoint(high), 0.5 * (high - low).length() + self.margin);
        let uniform = (self.uniform)(&stack);
        if uniform == Some(T::default()) {
            return;
        }
        let axis = (0..3).max_by_key(|&axis| max[axis] - min[axis]).unwrap_or_default();
        if uniform.is_none() && max[axis] - min[axis] > LEAF {
            let (mut lower_end, mut upper_start) = (max, min);
            lower_end[axis] = min[axis].midpoint(max[axis]);
            upper_start[axis] = lower_end[axis];
            self.brick(&stack, [min, lower_end], values, first);
            return self.brick(&stack, [upper_start, max], values, first);
        }
        let [nx, ny, _] = self.scene.cells;
        for (y, z) in (min[2]..max[2]).flat_map(|z| (min[1]..max[1]).map(move |y| (y, z))) {
            let row = &mut values[nx * (y + ny * z) - first..][min[0]..max[0]];
            match uniform {
                Some(value) => row.fill(value),
                None => row.iter_mut().zip(min[0]..).for_each(|(value, x)| *value = (self.each)(&stack, [x, y, z])),
            }
        }
    }
}
