// Kutta's condition: liquid leaves a sharp edge in line with the face that it has come along, at the speed of the cell across the edge.
//
// The importer defines
//     fn collides(flags: u32) -> bool
//     fn wets_face(cell: u32) -> bool
//     fn velocity_across_edge(cell: u32) -> vec3r

#import walls/motion

// The speed with which liquid comes to an edge of the solid cell at c. The face before the edge has to lie along the grid for two cells.
// Where the flow does not come from it, the speed fades.
fn edge_speed(site: Site, c: vec3i) -> real {
    var speed: real = 0.0;
    let behind = flags_at(site, 2 * c);
    for (var side = 1u; side < $FACES && has(behind, SOLID) && !is_slanted(behind); side++) {
        let t = direction(side);
        if dot(c, t) == 0 && wets_face(cell_at(site, c + t)) && wets_face(cell_at(site, 2 * c + t)) && collides(flags_at(site, t)) {
            let velocity = velocity_across_edge(cell_at(site, t)) - solid_velocity(site, c);
            let parts = vec2<real>(-dot(vec3r(c), velocity), abs(dot(vec3r(t), velocity)));
            speed = max(speed, length(parts) * parts.x / max(max(parts.x, parts.y), TINY));
        }
    }
    return speed;
}
