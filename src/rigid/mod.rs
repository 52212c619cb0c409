//! The mechanics of the solids that move, in lattice units. It runs on the host, and alike on every rank.

mod body;
mod contact;
mod friction;
mod hull;
pub mod impulses;
pub mod spatial;

pub use body::{Body, Change, Load, State};

use crate::Result;
use crate::geometry::Vector;
use crate::problem::Units;
use crate::scene::moving::Moving;

pub struct World {
    pub moving: Moving,
    pub bodies: Vec<Body>,
    leeway: contact::Leeway,
}

impl World {
    pub fn new(moving: &Moving) -> Result<Self> {
        let bodies: Vec<Body> = moving.solids().iter().map(|solid| Body::new(moving, solid)).collect::<Result<_>>()?;
        Ok(Self { moving: moving.clone(), leeway: vec![0.0; bodies.len()], bodies })
    }

    pub fn restore(&mut self, states: &[State]) {
        self.bodies.iter_mut().zip(states).for_each(|(body, state)| body.state = *state);
        self.leeway.fill(0.0);
    }

    /// For a time step that is `ratio` times the old one.
    pub fn rescale(&mut self, ratio: f64) {
        let Units { system, length, time, density, .. } = self.moving.units;
        let space = if self.moving.scene.frame.has_axis { 3 } else { self.moving.dimensions() };
        self.moving.units = Units::new(system, space, length.factor, time.factor * ratio, density.factor);
        self.moving.walls.iter_mut().for_each(|wall| wall.rescale(ratio));
        self.bodies.iter_mut().for_each(|body| body.state.rescale(ratio));
    }

    pub fn has_free_body(&self) -> bool {
        self.bodies.iter().any(Body::is_free)
    }

    /// Moves the bodies by `steps` steps to `step`, and finds their new velocities. With a free body, it is one step.
    pub fn advance(&mut self, loads: &[Load], gravity: Vector, step: u64, steps: u64) -> Result<()> {
        let (time_step, steps) = (self.moving.units.time_step(), steps as f64);
        let mut changes = Vec::new();
        for (index, (body, solid)) in self.bodies.iter_mut().zip(self.moving.solids()).enumerate() {
            body.travel(&self.moving, &loads[index], gravity, steps);
            self.leeway[index] -= steps * body.speed_with(body.state.twist);
            let prescribed = solid.prescribed(body.state.center.into(), step as f64 * time_step, steps * time_step)?;
            changes.push(body.respond(&loads[index], gravity, spatial::joined(prescribed.map(|it| it * time_step))));
        }
        if self.has_free_body() {
            contact::resolve(&self.moving, &self.bodies, &mut changes, &mut self.leeway);
        }
        self.bodies.iter_mut().zip(&changes).for_each(|(body, change)| body.state.twist = change.twist);
        Ok(())
    }
}
