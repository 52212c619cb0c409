//! Triangles by the numbers of their vertices, and which of them hang together.

use crate::geometry::{Triangle, Vector};

pub type Face = [u32; 3];

/// Corners in exactly the same place are one vertex.
pub struct Indexed {
    pub vertices: Vec<Vector>,
    pub faces: Vec<Face>,
}

impl Indexed {
    pub fn new(triangles: &[Triangle]) -> Self {
        let corners = triangles.as_flattened();
        // Adding zero turns -0 into 0.
        let bits = |corner: &u32| (corners[*corner as usize] + 0.0).to_array().map(f64::to_bits);
        let mut order = Vec::from_iter(0..corners.len() as u32);
        order.sort_unstable_by_key(bits);
        let (mut vertices, mut faces) = (Vec::new(), vec![[0; 3]; triangles.len()]);
        for alike in order.chunk_by(|a, b| bits(a) == bits(b)) {
            alike.iter().for_each(|&corner| faces.as_flattened_mut()[corner as usize] = vertices.len() as u32);
            vertices.push(corners[alike[0] as usize]);
        }
        Self { vertices, faces }
    }

    pub fn at(&self, vertex: u32) -> Vector {
        self.vertices[vertex as usize]
    }

    pub fn triangle(&self, face: Face) -> Triangle {
        face.map(|vertex| self.at(vertex))
    }
}

pub fn edges_of([a, b, c]: Face) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Twice the area, along the normal.
pub fn normal([a, b, c]: Triangle) -> Vector {
    (b - a).cross(c - a)
}

/// Disjoint sets, by union-find. A set is known by its least member.
pub struct Groups(Vec<u32>);

impl Groups {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let above = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = above;
            member = above;
        }
        member
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
