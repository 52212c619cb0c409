//! The liquid's boundary as a closed triangle mesh.
//!
//! This is marching cubes without a table: marching squares on the six faces of a cube gives closed loops, which are
//! then filled. Two cubes see the same segments on the face that they share, so the mesh has no holes.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::io::{self, Write};
use std::path::Path;

use super::atomic::{self, cannot_write};
use super::outline::{HALF, crossing, segments};
use crate::Result;
use crate::fields::{Fields, without_trace};
use crate::parallel;

/// The least distance of a vertex from a node, in cells. It keeps vertices apart in single precision.
const GAP: f64 = 0.01;

/// In cells.
const CHORD_ERROR: f64 = 0.02;

/// The corners of each face of a cube, anticlockwise from outside. Bit `a` of a corner is its offset on axis `a`.
const FACES: [[usize; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// A watertight mesh whose triangles go anticlockwise when seen from outside the liquid.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub vertices: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// The boundary of the liquid, closed at walls and solids. In a planar flow it is a prism, one cell thick.
    pub fn of_liquid(fields: &Fields, has_axis: bool) -> Self {
        let (mut cells, up) = (fields.cells, fields.dimensions - 1);
        cells[up] = cells[up].min(fields.wet_layers() + 1);
        let wet = Fields { cells, origin: fields.origin, cell_size: fields.cell_size, ..Default::default() };
        Self::of_flow(&wet, has_axis, |[x, y, z]| {
            let cell = x + fields.cells[0] * (y + fields.cells[1] * z);
            (!fields.solid[cell]).then(|| without_trace(fields.fill[cell]))
        })
    }

    /// The same on the grid of `fields`, from the fill level of each cell, which is `None` in solids.
    pub fn of_flow(fields: &Fields, has_axis: bool, level: impl Fn([usize; 3]) -> Option<f32> + Sync) -> Self {
        if has_axis { Self::revolved(fields, level) } else { Self::of_levels(fields, level) }
    }

    /// Sweeps the outline of the section's right half round the y axis.
    fn revolved(fields: &Fields, level: impl Fn([usize; 3]) -> Option<f32>) -> Self {
        let (rings, cell_size) = (fields.cells[0] / 2, fields.cell_size);
        let (cells, origin) = ([rings, fields.cells[1], 1], [0.0, fields.origin[1], 0.0]);
        let half = Fields { cells, origin, cell_size, ..Default::default() };
        let nodes = Nodes { fields: &half, level: |[x, y, z]: [usize; 3]| level([rings + x, y, z]) };
        // The outermost chord lies within CHORD_ERROR of its arc.
        let sectors = ((PI * (rings as f64 / (2.0 * CHORD_ERROR)).sqrt()) as u32).next_multiple_of(4);
        let (mut mesh, mut circles) = (Self::default(), HashMap::new());
        for [x, y] in (0..cells[1] + 3).flat_map(|y| (0..rings + 3).map(move |x| [x, y])) {
            let corners = [[x, y, 2], [x + 1, y, 2], [x + 1, y + 1, 2], [x, y + 1, 2]];
            for (from, to) in segments(corners.map(|node| nodes.fill(node).is_some_and(|fill| fill >= HALF))) {
                // The first vertex of each end's circle, and the step to the next, which is 0 on the axis.
                let edges = [[from, (from + 1) % 4], [(to + 1) % 4, to]].map(|edge| edge.map(|it| corners[it]));
                let is_on_axis = |[_, outside]: [[usize; 3]; 2]| outside[0] == 0;
                if edges.into_iter().all(is_on_axis) {
                    continue;
                }
                let [(a, a_step), (b, b_step)] = edges.map(|edge| {
                    let count = if is_on_axis(edge) { 1 } else { sectors };
                    let first =
                        circles.entry(edge).or_insert_with(|| mesh.add_circle(nodes.surface_between(edge), count));
                    (*first, u32::from(count > 1))
                });
                for (here, next) in (0..sectors).map(|sector| (sector, (sector + 1) % sectors)) {
                    let [a0, a1, b0, b1] = [a + a_step * here, a + a_step * next, b + b_step * here, b + b_step * next];
                    let halves = [[a0, b0, b1], [a0, b1, a1]];
                    mesh.triangles
                        .extend(halves.into_iter().filter(|[_, second, third]| second != third && a0 != *third));
                }
            }
        }
        mesh
    }

    /// Returns the first vertex.
    fn add_circle(&mut self, [radius, y, _]: [f32; 3], count: u32) -> u32 {
        let first = self.vertices.len() as u32;
        let turns = (0..count).map(|sector| (2.0 * PI * f64::from(sector) / f64::from(count)).sin_cos());
        self.vertices.extend(turns.map(|(sin, cos)| [radius * cos as f32, y, radius * sin as f32]));
        first
    }

    /// The boundary of the cells whose level is at least a half.
    pub fn of_levels(fields: &Fields, level: impl Fn([usize; 3]) -> Option<f32> + Sync) -> Self {
        let nodes = Nodes { fields, level };
        let [nx, ny, nz] = fields.cells.map(|n| n + 4);
        let in_layer = |z: usize| {
            let mut cubes = Vec::new();
            let mut lower = [z, z + 1].map(|z| nodes.liquid_row(0, z));
            for y in 0..ny - 1 {
                let upper = [z, z + 1].map(|z| nodes.liquid_row(y + 1, z));
                let side = |x: usize| lower[0][x] | upper[0][x] << 2 | lower[1][x] << 4 | upper[1][x] << 6;
                let all = (0..nx - 1).map(|x| ([x, y, z], side(x) | side(x + 1) << 1));
                cubes.extend(all.filter(|&(_, corners)| corners != 0 && corners != u8::MAX));
                lower = upper;
            }
            cubes
        };
        let cut_cubes: Vec<Vec<([usize; 3], u8)>> = parallel::map(nz - 1, in_layer);

        let loops: Vec<_> = (0..=u8::MAX).map(loops_in_cube).collect();
        let mut mesh = Self::default();
        // Vertices by the edge that they lie on, and by the parity of its lowest layer of nodes.
        let mut known: [HashMap<[[usize; 3]; 2], u32>; 2] = Default::default();
        let mut polygon = Vec::new();
        for (z, layer) in cut_cubes.into_iter().enumerate() {
            known[(z + 1) % 2].clear();
            for (cube, corners) in layer {
                for edges in &loops[usize::from(corners)] {
                    polygon.clear();
                    polygon.extend(edges.iter().map(|edge| {
                        let ends = edge.map(|corner| [0, 1, 2].map(|axis| cube[axis] + (corner >> axis & 1)));
                        let known = &mut known[ends[0][2].min(ends[1][2]) % 2];
                        *known.entry(ends).or_insert_with(|| mesh.add_vertex(nodes.surface_between(ends)))
                    }));
                    mesh.add_polygon(&polygon);
                }
            }
        }
        mesh
    }

    fn add_vertex(&mut self, position: [f32; 3]) -> u32 {
        self.vertices.push(position);
        self.vertices.len() as u32 - 1
    }

    fn add_polygon(&mut self, polygon: &[u32]) {
        let n = polygon.len();
        if n <= 4 {
            self.triangles.extend(polygon[1..].windows(2).map(|side| [polygon[0], side[0], side[1]]));
        } else {
            // A diagonal of a long loop could lie in a face of the cube, and be used by the neighbour too.
            let mean = |axis: usize| polygon.iter().map(|&v| self.vertices[v as usize][axis]).sum::<f32>() / n as f32;
            let centre = self.add_vertex([0, 1, 2].map(mean));
            self.triangles.extend((0..n).map(|i| [centre, polygon[i], polygon[(i + 1) % n]]));
        }
    }

    /// Writes binary PLY, binary STL or OBJ, as the extension of `path` says.
    pub fn write(&self, path: &Path) -> Result<()> {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("ply") => atomic::write_with(path, |file| self.write_ply(file)),
            Some("stl") => atomic::write_with(path, |file| self.write_stl(file)),
            Some("obj") => atomic::write_with(path, |file| self.write_obj(file)),
            _ => Err(cannot_write(path, "a mesh's name must end in .ply, .stl or .obj")),
        }
    }

    fn write_ply(&self, file: &mut impl Write) -> io::Result<()> {
        writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {}", self.vertices.len())?;
        writeln!(file, "property float x\nproperty float y\nproperty float z")?;
        writeln!(file, "element face {}\nproperty list uchar int vertex_indices\nend_header", self.triangles.len())?;
        self.vertices.iter().try_for_each(|vertex| file.write_all(vertex.map(f32::to_le_bytes).as_flattened()))?;
        self.triangles.iter().try_for_each(|triangle| {
            file.write_all(&[3])?;
            file.write_all(triangle.map(u32::to_le_bytes).as_flattened())
        })
    }

    fn write_stl(&self, file: &mut impl Write) -> io::Result<()> {
        let facets = self.triangles.iter().map(|triangle| {
            let corners = triangle.map(|vertex| self.vertices[vertex as usize]);
            let [u, v] = [1, 2].map(|i| [0, 1, 2].map(|axis| f64::from(corners[i][axis] - corners[0][axis])));
            let normal = [(1, 2), (2, 0), (0, 1)].map(|(a, b)| u[a] * v[b] - u[b] * v[a]);
            let length = normal.iter().map(|n| n * n).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
            let normal = stl_io::Normal::new(normal.map(|n| (n / length) as f32));
            stl_io::Triangle { normal, vertices: corners.map(stl_io::Vertex::new) }
        });
        stl_io::write_stl(file, facets)
    }

    fn write_obj(&self, file: &mut impl Write) -> io::Result<()> {
        self.vertices.iter().try_for_each(|[x, y, z]| writeln!(file, "v {x} {y} {z}"))?;
        self.triangles.iter().try_for_each(|[a, b, c]| writeln!(file, "f {} {} {}", a + 1, b + 1, c + 1))
    }
}

/// The loops in a cube with these liquid corners, as lists of edges [liquid corner, gas corner].
fn loops_in_cube(liquid_corners: u8) -> Vec<Vec<[usize; 2]>> {
    let mut links: Vec<([usize; 2], [usize; 2])> = Vec::new();
    for face in FACES {
        // The surface runs against the segment, which borders the liquid's part of the face.
        let pieces = segments(face.map(|corner| liquid_corners >> corner & 1 == 1));
        links.extend(pieces.map(|(from, to)| ([face[(to + 1) % 4], face[to]], [face[from], face[(from + 1) % 4]])));
    }
    let mut loops = Vec::new();
    while let Some((start, mut next)) = links.pop() {
        let mut edges = vec![start];
        while let Some(link) = links.iter().position(|link| link.0 == next) {
            edges.push(next);
            next = links.swap_remove(link).1;
        }
        loops.push(edges);
    }
    loops
}

/// The cell centres, and two more nodes at each face of the box: one just inside, which repeats the nearest cell,
/// and one just outside, which is solid. The mesh thus keeps the box's sharp edges.
struct Nodes<'a, Level> {
    fields: &'a Fields,
    level: Level,
}

impl<Level: Fn([usize; 3]) -> Option<f32>> Nodes<'_, Level> {
    /// `None` in solids and outside the box.
    fn fill(&self, node: [usize; 3]) -> Option<f32> {
        let cells = self.fields.cells;
        if (0..3).any(|axis| node[axis] == 0 || node[axis] == cells[axis] + 3) {
            return None;
        }
        (self.level)(std::array::from_fn(|axis| node[axis].clamp(2, cells[axis] + 1) - 2))
    }

    fn liquid_row(&self, y: usize, z: usize) -> Vec<u8> {
        (0..self.fields.cells[0] + 4).map(|x| u8::from(self.fill([x, y, z]).is_some_and(|f| f >= HALF))).collect()
    }

    /// In cells from the origin.
    fn coordinate(&self, axis: usize, node: usize) -> f64 {
        let n = self.fields.cells[axis];
        let gap = if node == 0 || node == n + 3 { -GAP } else { GAP };
        (node as f64 - 1.5).clamp(gap, n as f64 - gap)
    }

    fn surface_between(&self, [inside, outside]: [[usize; 3]; 2]) -> [f32; 3] {
        let t = self.fill(inside).zip(self.fill(outside)).map_or(HALF, |(liquid, gas)| crossing(liquid, gas));
        let t = f64::from(t).clamp(GAP, 1.0 - GAP);
        [0, 1, 2].map(|axis| {
            let (a, b) = (self.coordinate(axis, inside[axis]), self.coordinate(axis, outside[axis]));
            (self.fields.origin[axis] + (a + t * (b - a)) * self.fields.cell_size) as f32
        })
    }
}
