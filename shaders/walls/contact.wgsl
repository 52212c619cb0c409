// The solid cells in a fluid cell's block, as one wall.

#import common/walls

struct Contact {
    // One bit for each entry of DIRECTION that is solid.
    solids: u32,
    // Points into the fluid; zero if there is no wall, or one on both sides.
    normal: vec3r,
    cosine: real,
    hysteresis: real,
    wetting: bool,
    // The normal is that of the true wall, and not of its staircase.
    is_slanted: bool,
}

fn is_solid(contact: Contact, c: vec3i) -> bool {
    return has(contact.solids, 1u << entry_of(c));
}

fn contact_of(site: Site, flags: u32) -> Contact {
    var solids = 0u;
    if has(flags, NEAR_WALL) {
        @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
            solids |= select(0u, 1u << entry, has(flags_at(site, DIRECTION[entry]), SOLID));
        }
    }
    return contact_with(site, solids);
}

fn contact_with(site: Site, solids: u32) -> Contact {
    var contact = Contact(solids, vec3r(), 0.0, 0.0, false, false);
    if solids != 0u {
        let behind = vec3i(countOneBits(vec3u(solids) & BACKWARD));
        contact.normal = unit(vec3r(behind - vec3i(countOneBits(vec3u(solids) & FORWARD))));
    }
    if walls_wet && contact.solids != 0u {
        var slant = vec3r();
        for (var entry = 1u; entry < $BLOCK; entry++) {
            if has(contact.solids, 1u << entry) {
                let wall = flags_at(site, direction(entry));
                contact.cosine += wall_cosine(wall);
                if walls_pin {
                    contact.hysteresis += wall_value(wall_of(wall), WALL_HYSTERESIS) / real(countOneBits(solids));
                }
                contact.wetting = contact.wetting || is_wetting(wall);
                if is_slanted(wall) {
                    slant += slant_of(wall, contact.normal);
                }
            }
        }
        contact.is_slanted = any(slant != vec3r()) && any(contact.normal != vec3r());
        contact.normal = select(contact.normal, unit(slant), contact.is_slanted);
        contact.cosine /= real(countOneBits(contact.solids));
    }
    return contact;
}

// The direction along the wall that leads from the liquid to the gas.
fn along_wall(contact: Contact, n: vec3r) -> vec3r {
    return unit(n - dot(n, contact.normal) * contact.normal);
}

// The normal that meets the wall at its contact angle, turned from n in the plane of the two.
fn contact_normal(contact: Contact, n: vec3r) -> vec3r {
    return contact.cosine * contact.normal + sqrt(max(1.0 - contact.cosine * contact.cosine, 0.0)) * along_wall(contact, n);
}

// The direction along the surface that leads to the wall.
fn towards_wall(contact: Contact, n: vec3r) -> vec3r {
    return -unit(contact.normal - dot(contact.normal, n) * n);
}
