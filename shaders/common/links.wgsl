// In-place streaming for the lattice NAME: the one place that maps a cell and a direction to an address.
//
// A link joins two cells and has two slots, kept at the earlier cell (its tail). In a step each end reads its incoming
// population from one slot and writes its outgoing one to the same slot. The host then swaps the buffers `tail` and
// `head`, which is the streaming. So, before a cell collides, for the link along velocity i:
//     mine(i) came in against i, and theirs(i) is what the cell sent along i in the step before.
//
// Arguments: NAME, Q, PAIRS = (Q - 1) / 2, the STORED type, and the VALUE type of the arithmetic. The importer defines
//     fn NAME_from_wall(site: Site, i: u32, outgoing: VALUE) -> VALUE

#setting STORED f32 f16 f64 i32
#import common/lattice NAME=$NAME Q=$Q
#import common/pool
#import common/wall_links
#import common/walls

#channels ${NAME}_rest $STORED 1
#channels ${NAME}_tail $STORED $PAIRS
#channels ${NAME}_head $STORED $PAIRS

#if STORED == f16
// Moves populations, which are well below 1, into the normal range of 16-bit floats.
const ${NAME}_SCALE: $VALUE = 16384.0;
#else
const ${NAME}_SCALE: $VALUE = 1;
#endif

fn ${NAME}_load(in_tail: bool, i: u32, address: u32) -> $VALUE {
    var stored: $VALUE;
    if i == 0u {
        stored = ${NAME}_rest_get(0u, address);
    } else if in_tail {
        stored = ${NAME}_tail_get((i - 1u) >> 1u, address);
    } else {
        stored = ${NAME}_head_get((i - 1u) >> 1u, address);
    }
    return stored * (1 / ${NAME}_SCALE);
}

fn ${NAME}_store(in_tail: bool, i: u32, address: u32, value: $VALUE) {
    let stored = value * ${NAME}_SCALE;
    if i == 0u {
        ${NAME}_rest_set(0u, address, stored);
    } else if in_tail {
        ${NAME}_tail_set((i - 1u) >> 1u, address, stored);
    } else {
        ${NAME}_head_set((i - 1u) >> 1u, address, stored);
    }
}

// Where the cell's link along velocity i is kept.
fn ${NAME}_link(tails: Tails, i: u32) -> u32 {
    return tails[select(${NAME}_entry(i) / 2u, 0u, (i & 1u) == 1u)];
}

// The same for the cell at `offset`, or for an i that is known only at run time.
fn ${NAME}_link_at(here: Pooled, offset: vec3i, i: u32) -> u32 {
    return adjacent_address(here, offset + ${NAME}_velocity(i) * i32(1u - (i & 1u)));
}

fn ${NAME}_mine(link: u32, i: u32) -> $VALUE {
    return ${NAME}_load((i & 1u) == 1u, i, link);
}

fn ${NAME}_theirs(link: u32, i: u32) -> $VALUE {
    return ${NAME}_load((i & 1u) == 0u, i, link);
}

fn ${NAME}_set_mine(link: u32, i: u32, value: $VALUE) {
    ${NAME}_store((i & 1u) == 1u, i, link, value);
}

// Makes `value` arrive in the next step over a blocked link. No cell uses that slot now.
fn ${NAME}_deliver(link: u32, i: u32, value: $VALUE) {
    ${NAME}_store((i & 1u) == 0u, i, link, value);
}

// The populations that have streamed in, by their velocity.
fn ${NAME}_incoming(tails: Tails) -> array<$VALUE, $Q> {
    var f: array<$VALUE, $Q>;
    f[0] = ${NAME}_mine(tails[0], 0u);
    @unroll for (var i = 1u; i < $Q; i++) {
        f[opposite(i)] = ${NAME}_mine(${NAME}_link(tails, i), i);
    }
    return f;
}

// The populations that the cell sent in the step before.
fn ${NAME}_sent(tails: Tails) -> array<$VALUE, $Q> {
    var f: array<$VALUE, $Q>;
    @unroll for (var i = 0u; i < $Q; i++) {
        f[i] = ${NAME}_theirs(${NAME}_link(tails, i), i);
    }
    return f;
}

// The populations that the cell has sent in this step's collision.
fn ${NAME}_just_sent(tails: Tails) -> array<$VALUE, $Q> {
    var f: array<$VALUE, $Q>;
    @unroll for (var i = 0u; i < $Q; i++) {
        f[i] = ${NAME}_mine(${NAME}_link(tails, i), i);
    }
    return f;
}

// Sends the populations after a collision.
fn ${NAME}_send(tails: Tails, f: array<$VALUE, $Q>) {
    @unroll for (var i = 0u; i < $Q; i++) {
        ${NAME}_set_mine(${NAME}_link(tails, i), i, f[i]);
    }
}

// Half-way bounce-back on all blocked links, from the values at hand. The pass over the wall links has to follow for
// those that need more.
fn ${NAME}_bounce(tails: Tails, flags: u32, f: array<$VALUE, $Q>) {
    if has(flags, NEAR_WALL) {
        @unroll for (var i = 1u; i < $Q; i++) {
            if has(flags, blocked_bit(${NAME}_entry(i))) {
                ${NAME}_deliver(${NAME}_link(tails, i), i, f[i]);
            }
        }
    }
}

// Half-way bounce-back at a wall, and specular reflection at a mirror.
fn ${NAME}_reflect(link: WallLink) {
    let i = ${NAME}_index_of(link.sent);
    var value = ${NAME}_mine(link.sent_address, i);
    if walls_move && (link.meets == BOUNCES || link.meets == AT_OUTLET) {
        value = ${NAME}_from_wall(dense_site(link.index), i, value);
    }
    ${NAME}_deliver(link.return_address, ${NAME}_index_of(link.back), value);
}
