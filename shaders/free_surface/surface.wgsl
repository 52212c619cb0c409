// What both schemes of the free surface keep for the cells at the surface.

#import common/numbers
#import common/flags
#import common/pool

// Two bits that order interface cells by their neighbours: no liquid one, both kinds, no gas one.
const INTERFACE_CLASS = 384u;
const SPRAY = 0u;
const ORDINARY = 128u;
const ENCLOSED = 256u;
// The link-wise scheme: became an interface cell in this step, from gas and from liquid.
const FRESH = 2048u;
const OPENED = 4096u;
const MARKS = TO_GAS | TO_LIQUID | FRESH | OPENED;
// The VOF scheme: an interface cell that is not deep, and holds no populations.
const SHALLOW = 8192u;
// The VOF scheme has no fresh cells, and this mark in its place: gas gets between the cell and its wall in this step.
const LEAVES_WALL = FRESH;

fn collides(flags: u32) -> bool {
    return (flags & (WET | SHALLOW)) == WET;
}

// Liquid fraction by cell. It is exactly 0 in gas and 1 in liquid.
var<storage, read_write> fills: array<real>;

// The mean curvature, positive on a drop, by address in the pool. Only the values of interface cells mean anything.
#channels curvature $REAL 1

// A cell with less than this of one fluid tells little about the surface.
const SLIVER: real = 1e-3;

// An axis has a share in a sum over columns if the normal's component along it is this near to the largest.
const SHARING_AXES: real = 0.9;

// Stands for a height or a curvature that does not exist.
const NONE: real = 1000.0;
// No real one is as large, and NONE is still larger after any that is added to it.
const LARGEST_VALUE: real = 100.0;

fn exists(value: real) -> bool {
    return abs(value) < LARGEST_VALUE;
}

fn curvature_at(address: u32) -> real {
    return curvature_get(0u, address);
}

fn set_curvature(address: u32, value: real) {
    curvature_set(0u, address, value);
}

override surface_tension: real;

// A pressure that changes the density by more would drive the liquid at a tenth of the speed of sound.
const LARGEST_LAPLACE_COMPRESSION: real = 0.1;

// The Laplace pressure 2 sigma kappa as a density.
fn laplace_compression(mean_curvature: real) -> real {
    return clamp(6.0 * surface_tension * mean_curvature, -LARGEST_LAPLACE_COMPRESSION, LARGEST_LAPLACE_COMPRESSION);
}

fn fill_at(site: Site, d: vec3i) -> real {
    return fills[cell_at(site, d)];
}
