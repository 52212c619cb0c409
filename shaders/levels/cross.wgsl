// Carries populations across the boundary between two levels. Over one level's links there, before it collides.
//
// The coarse side is `send` before the fine level's two steps, and `receive` after them. Each of those two has `swap`.
// What is carried is the excess over liquid at rest, so a hydrostatic gradient stirs up nothing.
//
// A part of a coarse population has its value at the middle of its two fine links. In a steady flow it gains c.grad f from the first
// to the second. So a fine link takes half of that off in one step, and adds it in the other, which conserves mass and momentum.
#variant STAGE send swap receive

#define SITES scattered
#import levels/slopes

// The links come in runs of one direction, each padded to a multiple of 16. For each 16: their direction, and
// their first place in `crossed`.
var<storage, read> crossing_groups: array<u32>;
// Rows of 16, several for each group. The first has the index plus one of the cell that keeps the link, or 0 in the padding.
// A fine link has places in `crossed`: its source in either step, and its gains. A coarse one has the sources of its parts, and its cell.
var<storage, read> crossing_words: array<u32>;
var<storage, read> crossings_at_rest: array<real>;
// Rows of 16. A fine link has what it sends in either step. A coarse one has its parts, then half their gain, and half that of the opposite ones.
var<storage, read_write> crossed: array<real>;

#if DIMENSIONS == 2
#define PART_COUNT 4
#else
#define PART_COUNT 8
#endif
const PARTS = ${PART_COUNT}u;
#if STAGE == swap
const WORDS = 4u;
#else
const WORDS = PARTS + 2u;
#endif

// 0 or 1.
override fine_step: u32;

fn word(id: u32, row: u32) -> u32 {
    return crossing_words[16u * (WORDS * (id >> 4u) + row) + (id & 15u)];
}

fn main(id: u32) {
    let i = crossing_groups[2u * (id >> 4u)];
    let own = crossing_groups[2u * (id >> 4u) + 1u] + (id & 15u);
    if word(id, 0u) == 0u {
        return;
    }
    let link = address_with_index(word(id, 0u) - 1u);
    let at_rest = crossings_at_rest[id];
#if STAGE == send
    let here = pooled(dense_site(word(id, PARTS + 1u)));
    let c = direction(i);
    // From one fine cell to the next.
    var rises = vec3r();
    var opposite_rises = vec3r();
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        let slope = slope_along(here, axis_vector(axis));
        rises[axis] = 0.5 * f_weight(i) * slope_of_population(slope, c);
        opposite_rises[axis] = 0.5 * f_weight(i) * slope_of_population(slope, -c);
    }
    let sent = f_theirs(link, i) - at_rest;
    @unroll for (var part = 0u; part < $PART_COUNT; part++) {
        crossed[own + 16u * part] = sent + dot(rises, vec3r((vec3u(part) >> vec3u(0u, 1u, 2u)) & vec3u(1u)) - 0.5);
    }
    crossed[own + 16u * PARTS] = 0.5 * dot(rises, vec3r(c));
    crossed[own + 16u * (PARTS + 1u)] = -0.5 * dot(opposite_rises, vec3r(c));
#endif
#if STAGE == swap
    let sign = select(1.0, real(-1.0), fine_step == 0u);
    let gains = word(id, 3u);
    let incoming = crossed[word(id, 1u + fine_step)] + sign * crossed[gains];
    crossed[own + 16u * fine_step] = f_theirs(link, i) - at_rest - sign * crossed[gains + 16u];
    f_set_mine(link, i, incoming + at_rest);
#endif
#if STAGE == receive
    var sum: real = 0.0;
    @unroll for (var part = 0u; part < $PART_COUNT; part++) {
        sum += crossed[word(id, 1u + part)];
    }
    f_set_mine(link, i, sum / real(PARTS) + at_rest);
#endif
}
