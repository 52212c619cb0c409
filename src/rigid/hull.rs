//! The surface of a moving solid as triangles, and the mass properties and nearest points that parry finds from those.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use glam::DMat3;
use parry3d_f64::mass_properties::MassProperties;
use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::TriMesh;

use crate::export::mesh::Mesh;
use crate::fields::Fields;
use crate::geometry::{Frame, Vector};
use crate::scene::moving::Distances;

/// All is as at the start, in cells, and for a density of 1. A vessel has the properties of its hollow.
pub struct Hull {
    mesh: TriMesh,
    /// Whether it stands for a body of revolution about x = 0. Its volume and its centroid are then those of that body.
    pub is_revolved: bool,
    pub volume: f64,
    pub centroid: Vector,
    /// About the centroid.
    pub inertia: DMat3,
    /// About one to a cell of the surface, with its corners among them.
    pub points: Vec<Vector>,
}

impl Hull {
    /// `None` if there is no surface. In 2D it is a prism of the depth 1.
    pub fn new(distances: &Distances, &Frame { dimensions, has_axis: is_revolved, .. }: &Frame) -> Option<Self> {
        let ([nx, ny, _], spacing) = (distances.nodes, distances.spacing);
        let slope = if distances.is_hollow() { 0.1 } else { -0.1 };
        let distance = |[x, y, z]: [usize; 3]| distances.values[x + nx * (y + ny * z)] - Distances::SHRINKAGE as f32;
        let level = |node| Some(0.5 + slope * distance(node).clamp(-4.0, 4.0));
        let frame = Fields { dimensions, cells: distances.nodes, cell_size: 1.0, ..Default::default() };
        let Mesh { vertices, triangles } = Mesh::of_levels(&frame, level);
        let scale = Vector::new(spacing, spacing, if dimensions == 2 { 1.0 } else { spacing });
        let place = |vertex: &[f32; 3]| distances.first + scale * (Vector::from(vertex.map(f64::from)) - 0.5);
        let vertices = Vec::from_iter(vertices.iter().map(place));
        let mesh = TriMesh::new(vertices.iter().map(|vertex| vertex.to_array().into()).collect(), triangles).ok()?;
        let properties = MassProperties::from_trimesh(1.0, mesh.vertices(), mesh.indices());
        let in_plane = |point: Vector| if dimensions == 2 { point.with_z(0.0) } else { point };
        let centroid = in_plane(properties.local_com.to_array().into());

        let mut outermost = BTreeMap::new();
        // The lids of a prism are no part of the surface.
        let is_on_surface = |point: &Vector| distances.at(*point).abs() < 0.1;
        for point in vertices.into_iter().map(in_plane).filter(is_on_surface) {
            let known = outermost.entry(point.to_array().map(|part| part.floor() as i64)).or_insert(point);
            *known = if point.distance(centroid) > known.distance(centroid) { point } else { *known };
        }
        let inertia = DMat3::from_cols_array(&properties.reconstruct_inertia_matrix().to_cols_array());
        let points = Vec::from_iter(outermost.into_values());
        let (volume, centroid) = if is_revolved { revolved(&mesh) } else { (properties.mass(), centroid) };
        (!points.is_empty() && volume > 0.0).then_some(Self { is_revolved, volume, centroid, inertia, points, mesh })
    }

    pub fn nearest_to(&self, point: Vector) -> Vector {
        self.mesh.project_local_point(point.to_array().into(), false).point.to_array().into()
    }
}

/// The volume and the centroid of a prism's part at x > 0, turned about the y axis. By Gauss, the volume is the integral of
/// pi x^2 n_x over the prism's surface.
fn revolved(prism: &TriMesh) -> (f64, Vector) {
    let (mut volume, mut moment) = (0.0, 0.0);
    for triangle in prism.triangles() {
        let [a, b, c] = [triangle.a, triangle.b, triangle.c].map(|corner| Vector::from(corner.to_array()));
        for middle in [a + b, b + c, c + a].map(|sum| 0.5 * sum) {
            let part = PI * middle.x.max(0.0).powi(2) * (b - a).cross(c - a).x / 6.0;
            (volume, moment) = (volume + part, moment + part * middle.y);
        }
    }
    (volume, Vector::new(0.0, moment / volume, 0.0))
}
