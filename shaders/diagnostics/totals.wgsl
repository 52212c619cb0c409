// Volumes, centroids and momenta of both fluids, and the fastest cell.

#import diagnostics/cell
#import diagnostics/blocks

struct Body { volume: real, moment: vec3r, momentum: vec3r }

fn with_part(body: Body, volume: real, position: vec3r, velocity: vec3r) -> Body {
    return Body(body.volume + volume, body.moment + volume * position, body.momentum + volume * velocity);
}

fn put_body(id: u32, row: u32, body: Body) {
    put(id, row, body.volume);
    put_vector(id, row + 1u, body.moment);
    put_vector(id, row + 4u, body.momentum);
}

// The bits of the squared speed. As integers they rise with it, and are largest where it is not a number.
fn alarm_of(state: State) -> u32 {
    let bits = bitcast<u32>(f32(dot(state.velocity, state.velocity))) & 0x7fffffffu;
    return max(bits, select(bitcast<u32>(1.0f), 0u, state.in_bounds));
}

fn main(id: u32) {
    var liquid = Body();
    var gas = Body();
    var extra_mass: real = 0.0;
    var wet: real = 0.0;
    var gas_swelling: real = 0.0;
    var voids: real = 0.0;
    var alarm = 0u;
    var alarm_segment = 0u;
    for (var segment = first_segment(id); segment < end_segment(id); segment++) {
        let site = site_in(segment, id & 15u);
        let flags = flags_of(site.cell);
        if !has(flags, SOLID | OUTLET) {
            let state = state_of(site, flags);
            liquid = with_part(liquid, state.liquid, centre_of(site), state.velocity);
            extra_mass += state.extra_mass;
            wet += zero_unless(has(flags, WET), 1.0);
            alarm_segment = select(alarm_segment, segment - first_segment(id), alarm_of(state) > alarm);
            alarm = max(alarm, alarm_of(state));
#if MODEL == free_surface
            // The paper's method leaves voids behind that touch no gas cell. They have a volume, but do not move.
            let is_void = is_interface(flags) && (flags & RANK) == ENCLOSED;
            gas = with_part(gas, zero_unless(!is_void, 1.0 - state.liquid), centre_of(site), state.velocity);
            voids += zero_unless(is_void, 1.0 - state.liquid);
            // Gas cells have no velocity. Their momentum is the integral of x (u.n) over the links that lead to them.
            if is_interface(flags) {
                for (var i = 1u; i < $LINKS; i++) {
                    let c = vec3r(direction(i));
                    let to_gas = is_gas(flags_at(site, direction(i)));
                    let swelling = zero_unless(to_gas, -6.0 * f_weight(i) * dot(c, state.velocity));
                    gas.momentum += swelling * (centre_of(site) + 0.5 * c);
                    gas_swelling += swelling;
                }
            }
#else
            gas = with_part(gas, 1.0 - state.liquid, centre_of(site), state.velocity);
#endif
        }
    }
    put_body(id, 0u, liquid);
    put_body(id, 7u, gas);
    put_vector(id, 14u, vec3r(extra_mass, gas_swelling, voids));
    // The alarm goes in halves, which any float holds exactly.
    put_vector(id, 17u, vec3r(wet, real(alarm >> 16u), real(alarm & 0xffffu)));
    put(id, 20u, real(alarm_segment));
}
