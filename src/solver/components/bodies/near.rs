//! The list of the segments that are near a body, and the table of the bodies. shaders/bodies describes both.

use lbm_gpu_shaders::buffers::{BODY_DISTANCES, BODY_TABLE, NEAR_CELLS, NEAR_SEGMENTS};
use lbm_gpu_shaders::constants::body_table::{BODY_VALUES, NODE_PAGE};
use lbm_gpu_shaders::constants::near::NEAR_DISTANCE;
use lbm_gpu_shaders::constants::pool::VACANT;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::geometry::Vector;
use crate::rigid::spatial::Six;
use crate::rigid::{State, World};
use crate::scene::moving::Placed;
use crate::solver::storage::{LANES, Storage};

/// A list holds until a body has moved this many cells.
pub const SLACK: f64 = 1.0;

fn pages(nodes: usize) -> usize {
    nodes.div_ceil(NODE_PAGE as usize)
}

pub fn send_distances(storage: &mut Storage, world: &World) -> Result<()> {
    let grids = world.moving.solids().iter().map(|solid| &solid.distances().values);
    storage.allocate(
        BODY_DISTANCES,
        grids.clone().map(|values| pages(values.len())).sum::<usize>() * NODE_PAGE as usize,
    )?;
    let mut first = 0;
    for values in grids {
        storage.engine.write_as(storage.buffer(BODY_DISTANCES), 0, first, values)?;
        first += pages(values.len()) * NODE_PAGE as usize;
    }
    Ok(())
}

/// What the table tells of a body beside its state.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Entry {
    /// Its place until the next interface step.
    pub shown: State,
    /// Its twist and the fluid's load, as means over the last interface step and as sums over the steps since.
    pub means: [Six; 2],
    pub sums: [Six; 2],
    /// The mass that its links have passed in all, and what a unit of its surface gives back of that in a step.
    pub passed: f64,
    #[serde(rename = "refund")]
    pub flux_correction: f64,
    /// What else the liquid has gained at it, as cells came and went: the part that waits for the flux correction, and the rest.
    #[serde(default)]
    pub gained: [f64; 2],
    /// The liquid between the faces of its cells and its true wall.
    #[serde(default)]
    pub beside: Option<f64>,
}

/// `share` ends the table.
pub fn send_table(storage: &Storage, world: &World, entries: &[Entry], share: f64) -> Result<()> {
    let (mut table, mut first_page) = (Vec::new(), 0);
    for (index, (body, entry)) in world.bodies.iter().zip(entries).enumerate() {
        let placed = world.moving.placed(index, body.pose_of(&entry.shown));
        // The image that is nearest to the origin keeps its digits.
        table.extend((-placed.way_to(Vector::ZERO)).to_array());
        table.extend((placed.middle - Vector::from(entry.shown.center)).to_array());
        table.extend(body.state.twist.iter().chain(&entry.means[0]));
        table.extend(placed.rotation.to_cols_array());
        table.extend(placed.distances.nodes.map(|count| count as f64));
        table.extend([placed.distances.spacing, first_page as f64, body.radius, entry.flux_correction]);
        first_page += pages(placed.distances.values.len());
    }
    debug_assert_eq!(table.len(), BODY_VALUES as usize * entries.len());
    table.push(share);
    storage.write_reals(BODY_TABLE, 0, &table)
}

/// Lists the own segments and the first layer of the halo. With `is_whole`, it lists all that the rank stores, and the
/// bodies' insides too. Returns whether the buffers are new, which makes every kernel that uses them useless.
pub fn list(storage: &mut Storage, bodies: &[Placed], is_whole: bool) -> Result<bool> {
    let (grid, partition) = (storage.grid, &storage.partition);
    let beside = Vec::from_iter(partition.halo(storage.ranks.rank()).filter(|it| it.depth == 1).map(|it| it.layer));
    let reach = NEAR_DISTANCE + SLACK + 0.1;
    let shell = [if is_whole { f64::NEG_INFINITY } else { -reach }, reach];
    let (mut list, mut near) = (Vec::new(), vec![0_u32; grid.row_segments]);
    for first in (0..grid.segments()).step_by(grid.row_segments) {
        let cell @ [_, y, z] = grid.position(first * LANES);
        let is_wanted = is_whole || storage.owns(cell) || beside.contains(&cell[partition.axis]);
        if is_wanted && y < grid.cells[1] && z < grid.cells[2] {
            let row =
                Vector::new(0.0, y as f64 + 0.5, if storage.problem.dimensions == 2 { 0.0 } else { z as f64 + 0.5 });
            for (body, wall) in bodies.iter().zip(1..) {
                body.trace_row(row, grid.cells[0], shell, |x| {
                    near[x / LANES] |= 1_u32.rotate_left(wall);
                    (x + 1).next_multiple_of(LANES)
                });
            }
            for (column, near) in near.iter_mut().enumerate().filter(|(_, near)| **near != 0) {
                // Where bodies overlap, the segment may lie deep inside another.
                let start = row.with_x((column * LANES) as f64 + 0.5);
                let around = bodies.iter().zip(1..).filter(|(body, _)| bodies.len() > 1 && body.distance(start) < 0.0);
                let bits = around.fold(std::mem::take(near), |bits, (_, wall)| bits | 1_u32.rotate_left(wall));
                list.extend([(first + column) as u32, bits]);
            }
        }
    }
    let (entries, capacity) = (list.len() / 2, storage.buffer(NEAR_SEGMENTS).len() / 2);
    let is_new = entries > capacity || capacity > 2 * entries + 64;
    if is_new {
        storage.allocate(NEAR_SEGMENTS, 2 * (entries + entries / 4 + 16))?;
        storage.allocate(NEAR_CELLS, storage.buffer(NEAR_SEGMENTS).len() / 2 * LANES)?;
    }
    list.resize(storage.buffer(NEAR_SEGMENTS).len(), VACANT);
    storage.write_words(NEAR_SEGMENTS, 0, &list).map(|()| is_new)
}
