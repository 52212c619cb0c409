// Normals of the fill level as it is.

#import free_surface/surface
#import free_surface/curvature/normal

fn level_at(site: Site, d: vec3i) -> real {
    return fill_at(site, d);
}
