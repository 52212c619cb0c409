//! Where the walls lie on the links of the cells beside them.

use std::collections::{HashMap, HashSet};

use super::apertures;
use crate::geometry::{Vector, block_offset, by_axis, shifted};
use crate::parallel;
use crate::problem::{Face, OpeningCell, Port, Problem, WallCell};
use crate::scene::{Scene, Stack};
use crate::sparse::Sparse;

/// The cells of a row that share one search for the shapes near them.
const RUN: usize = 16;
/// The longest link, rounded up.
const LINK: f64 = 1.8;
/// The depth by which a wall of radius 2 falls behind its tangent plane along the longest link.
const EDGE: f64 = 0.45;
/// The cosine between a wall and the mean of all that a cell touches, where they turn by 40 degrees.
const WEDGE: f64 = 0.94;
/// The least cosine between the normal and the way to the cell whose speed sets the friction.
const OUTWARD: f64 = 0.7;
/// A point this near to a wall is on it. Shares are rounded more coarsely.
const ON_WALL: f64 = 1.5e-3;

/// The cells whose walls need more than a half-way bounce-back.
pub fn find(scene: &Scene, problem: &Problem, solid: &Sparse<u8>, openings: &[OpeningCell]) -> Vec<WallCell> {
    let [nx, ny, nz] = problem.cells;
    let row_has_solid = |row: usize| solid.pieces(row * nx..(row + 1) * nx).flatten().any(|&wall| wall != 0);
    let has_solid: Vec<bool> = parallel::map(ny * nz, row_has_solid);
    if !problem.friction_law && !has_solid.contains(&true) {
        return Vec::new();
    }
    let openings = openings
        .iter()
        .filter_map(|it| Some(((it.cell, it.axis, it.side), problem.walls[usize::from(it.wall)].port?)))
        .collect();
    let finder = Finder { scene, problem, solid, openings };
    let in_row = |row: usize| {
        let (y, z) = (row % ny, row / ny);
        let mut rows = (0..27).skip(1).step_by(3).map(|place| finder.neighbour([0, y, z], place));
        let is_beside_walls = rows.any(|(_, end)| end.map_or(true, |[_, y, z]| has_solid[y + ny * z]));
        let xs: Vec<usize> = (0..nx).filter(|&x| is_beside_walls || x == 0 || x == nx - 1).collect();
        let runs = xs.chunk_by(|a, b| a / RUN == b / RUN);
        runs.flat_map(|run| finder.in_run(run.iter().map(|&x| [x, y, z]))).collect::<Vec<_>>()
    };
    let mut cells: Vec<_> = parallel::flat_map(ny * nz, in_row);
    let end = |cell, place| match finder.neighbour(cell, place) {
        (link, Ok(end)) if link.to_array() == block_offset(place).map(|by| by as f64) => Some(end),
        _ => None,
    };
    let is_at_inlet = |cell, axis| {
        problem.is_improved()
            && (0..2).any(|side| matches!(finder.openings.get(&(cell, axis, side)), Some(Port::Inlet(_))))
    };
    apertures::find(&mut cells, problem, end, is_at_inlet);
    cells.iter_mut().filter(|cell| cell.is_uneven()).for_each(|cell| cell.flat_neighbours = None);
    let slides = |cell: &WallCell| problem.friction_law || problem.walls[usize::from(cell.wall)].slips;
    let flat = cells.iter().filter(|cell| cell.is_flat() && slides(cell));
    let flat: HashSet<_> = flat.map(|cell| cell.cell).collect();
    for cell in cells.iter_mut().filter(|cell| flat.contains(&cell.cell)) {
        let is_flat = |place| end(cell.cell, place).is_some_and(|end| flat.contains(&end));
        cell.flat_neighbours = Some([1, 3, 9].map(|stride| [13 + stride, 13 - stride].map(is_flat)));
    }
    let has_friction = |cell: &WallCell| problem.has_sliding_walls() && !problem.walls[usize::from(cell.wall)].slips;
    for cell in cells.iter_mut().filter(|cell| has_friction(cell) && cell.is_uneven()) {
        let normal = Vector::from(cell.normal.map(f64::from));
        let cosine =
            |place: u8| Vector::from(block_offset(place.into()).map(|by| by as f64)).normalize_or_zero().dot(normal);
        let ends = (0..27).filter_map(|place| Some((place, end(cell.cell, place.into())?)));
        let outward = ends.filter(|&(place, end)| cosine(place) > OUTWARD && solid[problem.index_of(end)] == 0);
        cell.sample = outward.max_by(|a, b| cosine(a.0).total_cmp(&cosine(b.0)));
    }
    cells
}

struct Finder<'a> {
    scene: &'a Scene,
    problem: &'a Problem,
    solid: &'a Sparse<u8>,
    openings: HashMap<([usize; 3], usize, usize), Port>,
}

/// Where a link meets a wall.
#[derive(Clone, Copy)]
struct Hit {
    place: usize,
    wall: u8,
    share: f64,
    link: Vector,
    /// Known at once for a face of the box.
    normal: Option<Vector>,
}

impl Finder<'_> {
    /// The link to a place in a cell's block, less any step across a mirror. It ends in a cell, or at the axis and the
    /// side of a face.
    fn neighbour(&self, mut cell: [usize; 3], place: usize) -> (Vector, Result<[usize; 3], [usize; 2]>) {
        let (mut link, mut beyond) = (Vector::ZERO, None);
        for (axis, step) in block_offset(place).into_iter().enumerate().take(self.problem.dimensions) {
            let (next, count, side) =
                (cell[axis] as isize + step, self.problem.cells[axis] as isize, usize::from(step > 0));
            link[axis] = step as f64;
            match self.problem.faces[axis][side] {
                face if face == Face::Periodic || (0..count).contains(&next) => {
                    cell[axis] = next.rem_euclid(count) as usize
                }
                Face::Mirror => link[axis] = 0.0,
                Face::Wall(_) => beyond = Some([axis, side]),
                _ => beyond = beyond.or(Some([axis, side])),
            }
        }
        (link, beyond.map_or(Ok(cell), Err))
    }

    fn in_run(&self, cells: impl Iterator<Item = [usize; 3]>) -> Vec<WallCell> {
        let mut near = None;
        let fluid = cells.filter(|&cell| self.solid[self.problem.index_of(cell)] == 0);
        let found = fluid.filter_map(|cell| {
            let mut hits: Vec<_> = (0..27).filter_map(|place| self.half_way_hit(cell, place)).collect();
            let centre = self.scene.center(cell);
            if !self.problem.subcell_walls || hits.iter().all(|hit| hit.normal.is_some()) {
                return self.wall_cell(cell, &hits, |_| 0.0);
            }
            let near = near.get_or_insert_with(|| self.scene.stack().near(centre, RUN as f64 + LINK + 0.5));
            let near = near.near(centre, LINK + 0.5);
            self.place_truly(&mut hits, &near, centre);
            self.wall_cell(cell, &hits, |link| self.distance(&near, centre + link))
        });
        found.collect()
    }

    fn half_way_hit(&self, cell: [usize; 3], place: usize) -> Option<Hit> {
        if self.problem.dimensions == 2 && place / 9 != 1 {
            return None;
        }
        let (link, end) = self.neighbour(cell, place);
        let (wall, normal) = match end {
            Ok(other) => (self.solid[self.problem.index_of(other)], None),
            Err([axis, side]) => {
                if let Some(hit) = self.hit_beyond_outlet(cell, place, [axis, side]) {
                    return Some(hit);
                }
                let Face::Wall(wall) = self.problem.faces[axis][side] else { return None };
                let is_open = !self.openings.is_empty() && self.meets_opening(cell, link);
                (if is_open { 0 } else { wall }, Some(shifted(Vector::ZERO, axis, -link[axis])))
            }
        };
        (wall != 0).then_some(Hit { place, wall, share: 0.5, link, normal })
    }

    /// A solid goes on straight through an outlet, or the flow would widen there. So the link meets it as its part along the face does.
    fn hit_beyond_outlet(&self, cell: [usize; 3], place: usize, [axis, side]: [usize; 2]) -> Option<Hit> {
        let port = self.openings.get(&(cell, axis, side));
        let is_outlet = port.map_or(self.problem.faces[axis][side] == Face::Outflow, |port| port.is_outlet());
        let (link, end) = self.neighbour(cell, place + 3_usize.pow(axis as u32) - 2 * side * 3_usize.pow(axis as u32));
        let wall = self.solid[self.problem.index_of(end.ok()?)];
        (wall != 0 && is_outlet && self.problem.is_improved()).then_some(Hit {
            place,
            wall,
            share: 0.5,
            link,
            normal: None,
        })
    }

    /// Whether a link that leaves the box ends at an opening, or takes the velocity of its own cell's inlet.
    fn meets_opening(&self, cell: [usize; 3], link: Vector) -> bool {
        let next = |axis: usize| cell[axis].wrapping_add_signed(link[axis] as isize);
        let leaving: Vec<usize> = (0..3).filter(|&axis| next(axis) >= self.problem.cells[axis]).collect();
        let passed = std::array::from_fn(|axis| if leaving.contains(&axis) { cell[axis] } else { next(axis) });
        let port = |cell, axis: usize| self.openings.get(&(cell, axis, usize::from(link[axis] > 0.0)));
        leaving.iter().any(|&axis| port(cell, axis).is_some_and(|port| !port.is_outlet()))
            || matches!(leaving[..], [axis] if port(passed, axis).is_some())
    }

    /// From a point to the solids. `near` has those that matter, unless the point lies beyond a periodic face.
    fn distance(&self, near: &Stack, point: Vector) -> f64 {
        let wrapped = by_axis(|axis| match self.problem.faces[axis][0] {
            Face::Periodic if axis < self.problem.dimensions => point[axis].rem_euclid(self.problem.cells[axis] as f64),
            _ => point[axis],
        });
        if wrapped == point { near.solid_distance(point).0 } else { self.scene.stack().solid_distance(wrapped).0 }
    }

    /// Moves the hits onto the solids' true surface, and gives the shortest links their normals.
    fn place_truly(&self, hits: &mut [Hit], near: &Stack, centre: Vector) {
        let distance = |point: Vector| self.distance(near, point);
        let (here, shortest) = (distance(centre), shortest_link(hits));
        for hit in hits.iter_mut().filter(|hit| hit.normal.is_none()) {
            hit.share = crossing(|share| distance(centre + share * hit.link), here, hit.link.length());
            if hit.link.length_squared() == shortest {
                // A little before the wall, so that a thin plate has one side.
                let point = centre + (hit.share - 0.05) * hit.link;
                let rise = |axis| distance(shifted(point, axis, 0.01)) - distance(shifted(point, axis, -0.01));
                let gradient = by_axis(|axis| if axis < self.problem.dimensions { rise(axis) } else { 0.0 });
                hit.normal = gradient.try_normalize().filter(|normal| normal.dot(hit.link) < 0.0);
            }
        }
    }

    /// `clearance` is the distance from the end of a link to the solids.
    fn wall_cell(&self, cell: [usize; 3], hits: &[Hit], clearance: impl Fn(Vector) -> f64) -> Option<WallCell> {
        let reach = |hit: &&Hit| hit.share * hit.link.length();
        let nearest = hits.iter().min_by(|a, b| reach(a).total_cmp(&reach(b)))?;
        let wall_of = |hit: &Hit| self.problem.walls[usize::from(hit.wall)];
        let shortest = shortest_link(hits);
        let facing = || hits.iter().filter(|hit| hit.link.length_squared() == shortest);
        let normal_of = |hit: &Hit| hit.normal.unwrap_or(-hit.link.normalize());
        let distance = facing().map(|hit| -hit.share * hit.link.dot(normal_of(hit))).fold(1.0, f64::min);
        // Between two walls, any one of them has to do.
        let normal = facing().map(normal_of).sum::<Vector>();
        let normal = if normal.length() > 0.5 { normal.normalize() } else { normal_of(facing().next()?) };
        let mut shares = [0; 27];
        for hit in hits.iter().filter(|hit| wall_of(hit).velocity == wall_of(nearest).velocity) {
            shares[hit.place] = (hit.share * f64::from(WallCell::WHOLE_LINK)).round().max(1.0) as u8;
        }
        // The links that cross the tangent plane and miss the wall, with their depth below it.
        let is_open = |end: Result<_, _>| end.is_ok_and(|end| self.solid[self.problem.index_of(end)] == 0);
        let open_links = (0..27).map(|place| self.neighbour(cell, place)).filter(|&(_, end)| is_open(end));
        let mut misses = open_links.map(|(link, _)| (link, -link.dot(normal) - distance)).filter(|it| it.1 > -ON_WALL);
        let passes_edge = misses.clone().any(|(link, depth)| depth + clearance(link) > EDGE);
        // Only the corner of two aligned walls takes as much flow in as it gives out.
        let is_aligned = facing().all(|hit| normal_of(hit).abs().max_element() > WallCell::ALIGNED);
        let least_cosine = facing().map(|hit| normal_of(hit).dot(normal)).fold(1.0, f64::min);
        // Where a curved wall touches a plane of the grid, its diagonal links are longer or shorter, or miss it.
        let is_level = hits.iter().all(|hit| facing().any(|face| (face.share - hit.share).abs() < 2.0 * ON_WALL));
        let is_flat = is_aligned && shortest == 1.0 && is_level && (passes_edge || misses.next().is_none());
        // In a wedge and at an edge, no boundary layer follows the wall, and the staircase stays.
        let is_in_wedge = !is_aligned && least_cosine < WEDGE;
        if is_in_wedge || ((least_cosine < 0.0 || passes_edge) && !wall_of(nearest).slips) {
            return None;
        }
        let found = WallCell {
            cell,
            wall: nearest.wall,
            distance: distance as f32,
            normal: normal.as_vec3().into(),
            shares,
            excess_apertures: [0; 27],
            sample: None,
            flat_neighbours: is_flat.then_some(Default::default()),
        };
        (self.problem.friction_law || wall_of(nearest).slips || found.is_cut()).then_some(found)
    }
}

/// The square of its length.
fn shortest_link(hits: &[Hit]) -> f64 {
    hits.iter().map(|hit| hit.link.length_squared()).fold(3.0, f64::min)
}

/// The share of a link at which the distance to the solids first vanishes. It is 1 where the link ends in a cell that
/// only seals a thin plate.
fn crossing(distance: impl Fn(f64) -> f64, at_start: f64, length: f64) -> f64 {
    let (mut outside, mut inside) = ((0.0, at_start), (1.0, distance(1.0)));
    for _ in 0..32 {
        // False position where the end is inside. Else steps as long as the distance, which cannot pass a wall.
        let share = match inside.1 < 0.0 {
            true => outside.0 + (inside.0 - outside.0) * outside.1 / (outside.1 - inside.1),
            false => outside.0 + outside.1 / length,
        };
        if outside.1 < ON_WALL || share >= 1.0 {
            return if outside.1 < ON_WALL { outside.0 } else { 1.0 };
        }
        match distance(share) {
            gap if gap.abs() < ON_WALL => return share,
            gap if gap < 0.0 => inside = (share, gap),
            gap => outside = (share, gap),
        }
    }
    outside.0
}
