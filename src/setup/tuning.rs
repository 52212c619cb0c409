//! Every constant behind the program's own choices and warnings, in lattice units.

// The time step is the largest that keeps all of these.

/// The expected speed. Splashes reach two or three times as much.
pub const SPEED: f64 = 0.08;
/// The relative rise in density from the liquid's weight, 3 g h, and from the friction between inlets and outlets.
pub const COMPRESSION: f64 = 0.015;
/// A sheet one cell thick retracts at sqrt(2 sigma), which this keeps near [`SPEED`].
pub const FREE_SURFACE_TENSION: f64 = 0.003;
pub const PHASE_FIELD_TENSION: f64 = 0.002;
/// Walls and surfaces lose accuracy as the relaxation time grows beyond 1.
pub const LIQUID_VISCOSITY: f64 = 0.25;
pub const GAS_VISCOSITY: f64 = 1.0;
/// The speed of a solid that may hit the liquid counts this many times. It drives out jets at about 3 / tan(deadrise)
/// times its speed (Wagner 1932), or twice as fast as the splash of a drop.
pub const SLAMMING_FACTOR: f64 = 2.5;
/// How many times liquid is taken to fall through a periodic axis, unless friction holds it back sooner.
pub const PERIODIC_FALLS: f64 = 10.0;

/// How much a column of liquid may yield, against the cushion of gas that it swings on. A sixth of this adds to the period.
pub const COLUMN_COMPLIANCE: f64 = 0.1;
/// That holds for a column of up to so many times the cushion's height.
pub const LONGEST_COLUMN_ON_CUSHION: f64 = 10.0;

// A time step that adapts is halved beyond any of these.

/// The speed of the fastest cell, and the root mean square over the liquid.
pub const MOST_SPEED: f64 = 0.2;
pub const MOST_MEAN_SPEED: f64 = 0.12;
/// The root mean square of the liquid's relative change in density. A chosen time step aims at a third of it.
pub const MOST_COMPRESSION: f64 = 0.03;

/// Above this Reynolds number of one cell, the grid is too coarse for the smallest eddies.
pub const COARSE_CELL_REYNOLDS: f64 = 30.0;
/// Above this one, the centre of a cell at a wall lies beyond the viscous sublayer, which ends at y u_tau / nu = 11.2.
pub const TURBULENT_CELL_REYNOLDS: f64 = 250.0;
/// The Smagorinsky constant on a coarse grid.
pub const SMAGORINSKY: f64 = 0.15;

/// The damping of vertical motion at an absorbing face, times the time that a long wave takes to cross the layer. It is
/// twice the angular frequency of a wave as long as the layer.
pub const ABSORPTION: f64 = 4.0 * std::f64::consts::PI;
/// The contact angle within an inlet of gas, in degrees. It keeps the liquid from creeping over the hole.
pub const GAS_INLET_ANGLE: f64 = 150.0;

/// An outlet that lets sound out returns to its pressure at this rate, times the time that sound takes along the box. That is a little
/// less than critical damping.
pub const OUTLET_RECOVERY: f64 = 0.35;
/// The standard atmosphere in Pa, and the ratio of air's heat capacities.
pub const AMBIENT_PRESSURE: f64 = 101_325.0;
pub const POLYTROPIC_INDEX: f64 = 1.4;

/// The fewest and the most steps in an interface step, with `subcycling`.
pub const INTERFACE_STEPS: [u64; 2] = [3, 12];
/// With more than this, the flow through a full outlet rings, and a gravity wave loses more of its height. So a longer one
/// needs a box without openings or bodies, and its length squared times gravity below a tenth of the usual limit.
pub const USUAL_INTERFACE_STEP: u64 = 6;
pub const CALM_INTERFACE_STIFFNESS: f64 = 0.1 * INTERFACE_STIFFNESS;
/// An interface step above the shortest keeps its length squared, times the surface tension or gravity, below this. That
/// is as stiff as the shortest one is at the highest tension of a chosen time step.
pub const INTERFACE_STIFFNESS: f64 = INTERFACE_STEPS[0].pow(2) as f64 * FREE_SURFACE_TENSION;
/// The shortest interface step softens the gas of a bubble that is less than 16 cells across. One that starts with this
/// many stays above that as it is squeezed.
pub const SMALLEST_SUBCYCLED_BUBBLE: f64 = 20.0;
/// A splash of this many times the expected speed must not cross more than a cell in an interface step.
pub const SPLASH_FACTOR: f64 = 3.0;

/// The width of the phase field's interface.
pub const INTERFACE_WIDTH: f64 = 4.0;
/// A rising bubble flattens to a third of its diameter, and breaks unless that leaves room for two profiles. So the
/// interface is narrower where a bubble is less than this many widths across.
pub const WIDTHS_ACROSS_A_BUBBLE: f64 = 8.0;
/// With fewer cells, the profile sticks to the grid.
pub const LEAST_INTERFACE_WIDTH: f64 = 2.5;
/// Speed times width over mobility: the profile must recover about as fast as the flow distorts it.
pub const INTERFACE_PECLET: f64 = 4.0;
pub const LEAST_MOBILITY: f64 = 0.02;
pub const GREATEST_MOBILITY: f64 = 0.1;

// Warnings start beyond these.

pub const RISKY_SPEED: f64 = 0.2;
pub const RISKY_COMPRESSION: f64 = 0.1;
pub const RISKY_TENSION: f64 = 0.05;
pub const RISKY_VISCOSITY: f64 = 1.0;
/// That of most liquids in air is below this, in N/m.
pub const USUAL_TENSION: f64 = 0.07;
/// Surface tension bends the surface over the capillary length. A shorter one than this leaves no trace on the grid.
pub const SHORTEST_CAPILLARY_LENGTH: f64 = 0.5;
/// Over so many depths, a friction factor of 0.04 costs a channel a tenth of its velocity head.
pub const DEPTHS_OF_A_LONG_CHANNEL: f64 = 10.0;
/// With no subgrid model.
pub const RISKY_CELL_REYNOLDS: f64 = 300.0;
/// With fewer, the added mass of a ball is more than a tenth too high.
pub const FEWEST_CELLS_ACROSS_BODY: f64 = 16.0;
/// A free solid has at least the inertia of this many cells of liquid on its wetted surface. It answers the fluid a step
/// late, so with less it would feed the lattice's sound. A wide plate needs 1, and two that face each other more.
pub const LEAST_LAYER: f64 = 1.5;
/// A ball that the liquid wets draws no cavity below this mu U / sigma (Duez, Ybert, Clanet and Bocquet 2007).
pub const CAVITY_CAPILLARY_NUMBER: f64 = 0.1;
/// Cells across a drop, bubble, layer or inlet with the free surface.
pub const FEWEST_CELLS_ACROSS: f64 = 6.0;
/// Interface widths across the same with the phase field.
pub const FEWEST_WIDTHS_ACROSS: f64 = 3.0;
/// Cells across a gap with the free surface. The phase field needs one interface width.
pub const FEWEST_CELLS_IN_GAP: f64 = 2.0;
/// The height over the length of a wave in deep water: half of what breaks (Miche 1944).
pub const STEEPEST_WAVES: f64 = 0.07;
/// H L^2 / h^3, beyond which waves are cnoidal (Hedges 1995).
pub const GREATEST_URSELL_NUMBER: f64 = 40.0;
/// With 11 significant bits, a change of less than this share of a population is lost.
pub const F16_RESOLUTION: f64 = 1.0 / 2048.0;
pub const MANY_STEPS: u64 = 10_000_000;
pub const MANY_FILES: f64 = 10_000.0;
/// Of the series, at least, where the file gives no interval.
pub const ROWS: f64 = 200.0;
/// Coulomb's coefficient between solids. Wet wood, steel, plastics and concrete have about 0.3 to 0.7.
pub const CONTACT_FRICTION: f64 = 0.5;
/// Above this viscosity of the lattice, no flow at a wall can be turbulent, and the grid resolves its layers.
pub const MOST_SLIDING_VISCOSITY: f64 = 0.05;
