// Where the surface crosses a link.

#import free_surface/vof/interface_list

// The lead is for the liquid's weight. Where inertia sets the pressure, the late turn of the cells makes up for the wait, and a lead
// would make the flow depend on the interface step. In a wave, inertia is (k a)^2 of the weight.
fn share_of_weight(velocity: vec3r, slope: vec3r) -> real {
    let weight = dot(gravity(), gravity());
    return weight / (weight + dot(velocity, velocity) * dot(slope, slope) + TINY);
}

// The share of the link along c that lies in the liquid, from the distances of its ends to their cells' planes, once the surface
// has moved on by the lead. The deep cell has this velocity, which changes by `slope` along the link.
//
// The plane of a cell that is nearly full or empty may be that of a wisp, so such a cell measures to that of the other end.
fn depth_along(site: Site, c: vec3i, own: u32, other: u32, velocity: vec3r, slope: vec3r) -> real {
    let levels = vec2<real>(entry_reals_get(FILL, own), entry_reals_get(FILL, other));
    let cut = levels * (1.0 - levels);
    let trust = (cut.x - cut.y) / (cut.x + cut.y + TINY);
    let normal = entry_reals_vector(NORMAL, own);
    let own_offset = entry_reals_get(OFFSET, own);
    let other_offset = entry_reals_get(OFFSET, other);
    let by_other = dot(entry_reals_vector(NORMAL, other), vec3r(c * mirror_signs(site, c))) + other_offset;
    let by_own = dot(normal, vec3r(c)) - own_offset;
    let below = own_offset + max(-trust, 0.0) * max(by_other - own_offset, 0.0);
    let above = max(trust, 0.0) * max(by_own + other_offset, 0.0) - other_offset;
    let inverse = 1.0 / max(below + above, TRACE);
    let speed = dot(velocity + clamp(below * inverse, 0.0, 1.0) * slope, normal);
    return clamp((below + lead() * share_of_weight(velocity, slope) * speed) * inverse, 0.0, 1.0);
}
