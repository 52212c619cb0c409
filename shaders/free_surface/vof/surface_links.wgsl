// The list of the links that lead from a deep cell across the surface. Each interface step makes it anew. It is sorted by
// segment, then by direction, then by cell.

#import common/numbers

// The deep cell's entry times LINK_DIRECTIONS, plus the link's direction.
var<storage, read_write> link_owners: array<u32>;
const LINK_DIRECTIONS = 32u;

// incoming = AT_SURFACE + 2 (1 + EXTRAPOLATION) q - sent - EXTRAPOLATION (the sum of both populations of the link behind)
//
// q is the part of the cell's equilibrium that is quadratic in its velocity. It has to be that of the very step: held
// during an interface step, it would make a fast surface of low viscosity shake itself apart.
#channels link_terms $REAL 3
const AT_SURFACE = 0u;
const EXTRAPOLATION = 1u;
// Where the liquid moves along the link, it gains STRESS_SHARE c.u times the part of both sent populations that is stress.
// That is the rise of q towards the surface, as the cell's own strain tells it. The recursive collision carries stress with
// the flow, and without this term it would come back from a surface or an outlet larger than it went.
const STRESS_SHARE = 2u;
