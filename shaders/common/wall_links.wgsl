// The links that end at a wall, a mirror or an outlet that reflects. Each turns back the population sent into it.
//
// The list is sorted into classes, by direction and by what the link meets. Each class is padded to a multiple of 16,
// so that SIMD lanes share the channels that they read and write.

#import common/pool
#export CLASSES_BY_DIRECTION

#channels wall_links u32 3
// The fluid cell's index plus one, or 0 in the padding.
const WALL_CELL = 0u;
// The cells that keep the link into which the population was sent, and the one by which it comes back.
const SENT_TAIL = 1u;
const RETURN_TAIL = 2u;

// The class of each 16 links.
var<storage, read> wall_classes: array<u32>;

// Within a direction, the class has one bit for each component that the reflection turns round. An outlet has none
// of them, although it turns all.
const CLASSES_BY_DIRECTION = 8u;
const BOUNCES = 7u;
const AT_OUTLET = 0u;

fn turned_signs(turned: u32) -> vec3i {
    return select(vec3i(1), vec3i(-1), (vec3u(select(turned, BOUNCES, turned == AT_OUTLET)) & vec3u(1u, 2u, 4u)) != vec3u());
}

struct WallLink {
    // Of the fluid cell.
    index: u32,
    // The direction in which the population left, and that of the link on which it comes back, seen from its end.
    sent: vec3i,
    back: vec3i,
    meets: u32,
    sent_address: u32,
    return_address: u32,
}

fn is_padding(id: u32) -> bool {
    return wall_links_get(WALL_CELL, id) == 0u;
}

fn wall_link(id: u32) -> WallLink {
    let link_class = wall_classes[id >> 4u];
    let c = direction(link_class / CLASSES_BY_DIRECTION);
    let meets = link_class % CLASSES_BY_DIRECTION;
    let sent_address = address_with_index(wall_links_get(SENT_TAIL, id));
    var return_address = sent_address;
    if meets != BOUNCES {
        return_address = address_with_index(wall_links_get(RETURN_TAIL, id));
    }
    return WallLink(wall_links_get(WALL_CELL, id) - 1u, c, -c * turned_signs(meets), meets, sent_address, return_address);
}
