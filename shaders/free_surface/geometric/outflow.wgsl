// Divides what flows out of a cell into liquid and gas, by its plane, and leaves it for the neighbours to gather.
//
// As in Weymouth and Yue (2010), a deep cell counts the gas that crosses its faces and a shallow one the liquid, so
// full and empty cells stay so whatever the divergence. All faces move at once, which favours no axis.

#import common/mass_budget
#import free_surface/geometric/layer
#import free_surface/curvature/plic

// A value for each face, in the order of DIRECTION; the first entry is unused.
alias ByFace = array<real, $FACES>;

// The liquid's share of the slab that the face along c sweeps. The plane is moved along the face by half a step.
fn liquid_share(n: vec3r, offset: real, u: vec3r, c: vec3r, flux: real) -> real {
    let along_face = 1.0 - abs(c);
    let centred = offset - dot(n, c) * 0.5 * (1.0 - flux) + 0.5 * dot(n * along_face, u);
    return volume_below(n * (along_face + flux * abs(c)), centred);
}

// `flux` is the volume that leaves through each face.
fn give_away(here: Pooled, flags: u32, flux: ByFace) {
    let fill = fills[here.site.cell];
    let n = layer_vector(NORMAL, here.own);
    // The fill levels of spray and of voids say nothing about where in a cell they lie.
    let has_plane = (flags & INTERFACE_CLASS) == ORDINARY && fill > 0.0 && fill < 1.0 && dot(n, n) > 0.5;
    var liquid: ByFace;
    var all_liquid: real = 0.0;
    var all_gas: real = 0.0;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let leaving = max(flux[face], 0.0);
        var share = fill;
        if has_plane && leaving > 0.0 {
            let u = layer_vector(VELOCITY, here.own);
            share = liquid_share(n, layer_get(OFFSET, here.own), u, vec3r(DIRECTION[face]), leaving);
        }
        liquid[face] = share * leaving;
        all_liquid += liquid[face];
        all_gas += leaving - liquid[face];
    }
    // The slabs of two faces can overlap, but no cell gives more of a fluid than it has.
    let liquid_overdraft = max(all_liquid - fill, 0.0) / max(all_liquid, 1e-30);
    let gas_overdraft = max(all_gas - (1.0 - fill), 0.0) / max(all_gas, 1e-30);
    var change: real = 0.0;
    var drained: real = 0.0;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let other = flags_at(here.site, DIRECTION[face]);
        let leaving = max(flux[face], 0.0);
        let given = liquid[face] * (1.0 - liquid_overdraft) + (leaving - liquid[face]) * gas_overdraft;
        let drawn = zero_unless(collides(flags) && is_open(other), min(flux[face], 0.0));
        layer_set(GIFTS + face - 1u, here.own, given - zero_unless(collides(other), leaving) + drawn);
        // Only gas comes in through an outlet.
        change += zero_unless(collides(flags), leaving) - given + zero_unless(has(other, OUTLET), drawn);
        drained += zero_unless(has(other, OUTLET), given);
    }
    layer_set(OWN_CHANGE, here.own, change);
    if drained != 0.0 {
        mass_budget_add(OUTFLOW, quantized(drained));
        owe(here.own, drained - real(quantized(drained)) / QUANTA);
    }
}
