// The surface links by segment, so that the collision can close them while it has the populations at hand.
//
// The condition needs the cell's velocity and what it sent along the link behind, which are gone by the next collision.
// So the cell leaves those terms in the slot of the surface link, where its incoming population would lie.

#import common/row_bits
#import free_surface/populations
#import free_surface/vof/surface_links
#import free_surface/vof/surplus
#export ROW_WORDS

// By slot: the index of its row, or NO_ROW. The rows follow an idle word.
var<storage, read_write> slot_rows: array<u32>;
var<storage, read_write> link_rows: array<u32>;
const NO_ROW = 0u;

// The words of a row: its first link in the list, and its segment.
const FIRST_LINK = 0u;
const ROW_SEGMENT = 19u;
// Between them is a word for each direction. Its low half has the cells with such a link, and its high half the number
// of the row's links before them.
const ROW_WORDS = 20u;

fn nth_link_row(number: u32) -> u32 {
    return 1u + number * ROW_WORDS;
}

fn links_along(row: u32, i: u32) -> u32 {
    return link_rows[row + i];
}

fn crosses_surface(links: u32, lane: u32) -> bool {
    return has(links, 1u << lane);
}

// In this form, SIMD lanes need just one load and a permutation.
fn link_number(row: u32, links: u32, lane: u32) -> u32 {
    return link_rows[row + FIRST_LINK] + (links >> 16u) + (cells_before(links, lane) & 15u);
}

// What the cell leaves in the slot of its link along i, once it has sent these populations.
fn known_terms(row: u32, lane: u32, i: u32, sent: array<real, $LINKS>, density: real, u: vec3r) -> real {
    let link = link_number(row, links_along(row, i), lane);
    let twice_q = 2.0 * f_weight(i) * density * convected(DIRECTION[i], u);
    var terms = twice_q + link_terms_get(EXTRAPOLATION, link) * (twice_q - sent[opposite(i)]);
    if recursive {
        let twice_stress = sent[i] + sent[opposite(i)] - 2.0 * f_weight(i) * (density - 1.0) - twice_q;
        terms += link_terms_get(STRESS_SHARE, link) * max(dot(vec3r(DIRECTION[i]), u), 0.0) * twice_stress;
    }
    return terms;
}

// What comes in over the surface link along i. `held` is what the cell's own slots hold, by velocity.
fn closed_link(row: u32, lane: u32, i: u32, sent: real, held: array<real, $LINKS>) -> real {
    let link = link_number(row, links_along(row, i), lane);
    return link_terms_get(AT_SURFACE, link) + held[opposite(i)] - sent - link_terms_get(EXTRAPOLATION, link) * held[i];
}

// Completes the incoming populations, and returns the mass that the cell loses over the surface.
fn close_links(row: u32, site: Site, tails: Tails, incoming: ptr<function, array<real, $LINKS>>) -> real {
    let held = *incoming;
    var lost: real = 0.0;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if crosses_surface(links_along(row, i), site.lane) {
            let sent = f_theirs(f_link(tails, i), i);
            (*incoming)[opposite(i)] = closed_link(row, site.lane, i, sent, held);
            lost += widening(site.at, DIRECTION[i]) * (sent - (*incoming)[opposite(i)]);
        }
    }
    return lost;
}
